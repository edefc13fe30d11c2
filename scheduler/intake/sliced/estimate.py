"""A slicer's estimate for one print, and how it is found among the slicer's `key = value` lines."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from scheduler.intake.cells.durations import TimeStyle, parse_duration
from scheduler.intake.cells.values import tidy
from scheduler.model import InputError
from scheduler.model.order import MAX_GRAMS

Settings = Mapping[str, str]
"""Keys are in lower case."""

# The first key present wins. Silent-mode and first-layer times have other keys, and never count.
_TIME_KEYS = (
    "total estimated time",  # Bambu Studio; its "model printing time" omits the warm-up
    "estimated printing time (normal mode)",  # PrusaSlicer, SuperSlicer, Orca, Creality Print 6
    "estimated printing time",  # Slic3r Prusa Edition, SuperSlicer
    "print.time",  # Cura, for UltiMaker printers
    "time",  # Cura, Creality Print 4
    "build time",  # Simplify3D
    "print time",  # ideaMaker
    "estimated_time(s)",  # Snapmaker Luban
    "calculated-during-export build time",  # KISSlicer
)
_CURA_PLACEHOLDERS = ("6666", "0")
_GRAMS_KEYS = (
    "total filament used [g]",
    "total filament weight [g]",
    "filament used [g]",
    "plastic weight",
    "material weight",
    "filament weight",
)
_MATERIAL_KEYS = (
    "filament_type",
    "filament type",
    "material type",
    "printmaterial",
    "right_extruder_material",
)
_USE_BY_SLOT_KEYS = ("filament used [g]", "filament used [mm]", "filament used")
_SPOOL_GRAMS = 1000
_NUMBER = re.compile(r"\d{1,12}(?:\.\d+)?")
_IN_SECONDS = TimeStyle(unit=1)
_LONGEST_MATERIAL = 200


class Estimate(NamedTuple):
    seconds: int
    material: str = ""
    grams: float | None = None
    plate: str = ""


class NoEstimate(InputError):
    def __init__(self) -> None:
        super().__init__(
            "There is no print time in this file: the slicer wrote none, or the file is cut off. "
            "Slice it again, or enter the order and its time in a table."
        )


def estimate_from(settings: Settings) -> Estimate:
    return Estimate(_seconds(settings), clean_material(_material(settings)), _grams(settings))


def slicer_seconds(text: str) -> int:
    """Slicers write plain seconds, with a decimal point, or a time with its units."""
    try:
        return parse_duration(f"{float(text):f}" if _NUMBER.fullmatch(text) else text, _IN_SECONDS)
    except InputError as error:
        cause = str(error).partition(". ")[0]
        raise InputError(f'Its print time reads "{text[:40]}". {cause}. Slice it again.') from None


def numbers_in(text: str) -> list[float]:
    return [float(number) for number in _NUMBER.findall(text)]


def total_grams(text: str) -> float | None:
    """The sum of a list such as "4.53, 0.00, 2.51". Slicers write 0 when they do not know."""
    grams = round(sum(numbers_in(text.partition("(")[0])), 6)
    return grams if 0 < grams <= MAX_GRAMS else None


def clean_material(text: str) -> str:
    material = tidy(text[:_LONGEST_MATERIAL]).strip('" ')
    # A start script's placeholder, which the slicer did not fill in.
    return "" if material.startswith(("{", "[")) else material


def _seconds(settings: Settings) -> int:
    for key in _TIME_KEYS:
        text = settings.get(key, "")
        if key in ("time", "print.time") and (
            text in _CURA_PLACEHOLDERS or not _NUMBER.fullmatch(text)
        ):
            continue
        if text[:1].isdigit():
            return slicer_seconds(text)
    if "time_elapsed" in settings:
        return slicer_seconds(settings["time_elapsed"])
    raise NoEstimate


def _grams(settings: Settings) -> float | None:
    for key in _GRAMS_KEYS:
        grams = total_grams(settings.get(key, ""))
        if grams and (key, grams) != ("filament weight", _SPOOL_GRAMS):
            return grams
    return None


def _material(settings: Settings) -> str:
    """The material that the print uses most. Slot lists name every spool, used or not."""
    if numbered := [slot for slot in range(1, 9) if f"filament type #{slot}" in settings]:
        slot = max(numbered, key=lambda at: numbers_in(settings.get(f"material#{at} used", "")))
        return settings[f"filament type #{slot}"]
    listed = next((settings[key] for key in _MATERIAL_KEYS if settings.get(key)), "")
    slots = [material.strip() for material in re.split("[;,]", listed)]
    if len(set(slots)) == 1:
        return slots[0]
    use = {
        slot: amount for slot, amount in _use_by_slot(settings).items() if 0 <= slot < len(slots)
    }
    return slots[max(use, key=use.__getitem__)] if use else ""


def _use_by_slot(settings: Settings) -> dict[int, float]:
    # Bambu Studio numbers the slots in use, and gives a weight for those alone.
    used = [int(slot) - 1 for slot in numbers_in(settings.get("filament", ""))]
    weights = numbers_in(settings.get("total filament weight [g]", ""))
    if used and len(used) == len(weights):
        return dict(zip(used, weights, strict=True))
    for key in _USE_BY_SLOT_KEYS:
        if any(amounts := numbers_in(settings.get(key, ""))):
            return dict(enumerate(amounts))
    if len(weights) > 1:
        return dict(enumerate(weights))
    return dict.fromkeys(used or map(int, numbers_in(settings.get("first slot", ""))), 1.0)
