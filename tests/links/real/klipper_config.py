"""A Klipper printer with one extruder, no axes and no board, for Kalico to run in batch mode."""

import json

PRINTER = {
    "mcu": {"serial": "/dev/null"},
    "printer": {"kinematics": "none", "max_velocity": 200, "max_accel": 1000},
    # The time spent printing stays 0 until something is extruded.
    "extruder": {
        **{f"{role}_pin": f"P{at}" for at, role in enumerate(("step", "dir", "heater", "sensor"))},
        "sensor_type": "Generic 3950",
        "microsteps": 16,
        "rotation_distance": 32,
        "nozzle_diameter": 0.4,
        "filament_diameter": 1.75,
        "control": "watermark",
        "min_temp": 0,
        "max_temp": 280,
        "min_extrude_temp": 0,
    },
    "virtual_sdcard": {"path": "data/gcodes"},
    "pause_resume": {},
    "display_status": {},
    "telemetry": {"enabled": False},
    # With no board, nothing else takes any time.
    "gcode_shell_command wait": {"command": "sleep 0.2", "verbose": False},
}

# The messages of Klipper's protocol that such a printer uses.
_COMMANDS = (
    "get_config",
    "get_clock",
    "get_uptime",
    "emergency_stop",
    "allocate_oids count=%c",
    "finalize_config crc=%u",
    "config_stepper oid=%c step_pin=%c dir_pin=%c invert_step=%c step_pulse_ticks=%u",
    "config_analog_in oid=%c pin=%u",
    "config_digital_out oid=%c pin=%u value=%c default_value=%c max_duration=%u",
    "queue_step oid=%c interval=%u count=%hu add=%hi",
    "queue_digital_out oid=%c clock=%u on_ticks=%u",
    "set_next_step_dir oid=%c dir=%c",
    "set_digital_out_pwm_cycle oid=%c cycle_ticks=%u",
    "reset_step_clock oid=%c clock=%u",
    "stepper_get_position oid=%c",
    "query_analog_in oid=%c clock=%u sample_ticks=%u sample_count=%c rest_ticks=%u"
    " min_value=%hu max_value=%hu range_check_count=%c",
)
_RESPONSES = (
    "config is_config=%c crc=%u is_shutdown=%c move_count=%hu",
    "analog_in_state oid=%c next_clock=%u value=%hu",
    "stepper_position oid=%c pos=%i",
)
BOARD = json.dumps(
    {
        "app": "Kalico",
        "version": "none",
        "config": {"CLOCK_FREQ": 1_000_000, "STATS_SUMSQ_BASE": 256, "ADC_MAX": 4095},
        "enumerations": {"pin": {"P0": [0, 4]}},
        "commands": {command: at for at, command in enumerate(_COMMANDS, 2)},
        "responses": {response: at for at, response in enumerate(_RESPONSES, 40)},
    }
)


def as_ini(sections):
    return "".join(
        f"[{name}]\n" + "".join(f"{key}: {value}\n" for key, value in options.items())
        for name, options in sections.items()
    )
