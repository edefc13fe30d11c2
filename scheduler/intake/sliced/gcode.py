"""Text G-code. Slicers write their estimates as comments near one end of the file or the other."""

import re
from typing import IO

from scheduler.intake.limits import MB
from scheduler.intake.sliced.estimate import Estimate, Settings, estimate_from

END_BYTES = MB

_COMMENT = re.compile(r"^[ \t]*;[ \t]*([A-Za-z][^=:,\n]{0,60})[=:,](.{0,500})", re.MULTILINE)
_BAMBU_TOTAL = re.compile(r"total estimated time: *([^;\n]{1,60})")
_FIRST_SLOT = re.compile(r"^ *M620 S(\d{1,2})A", re.MULTILINE)
_COMMAND = re.compile(rb"^(?:G[01] +[XYZEF]-?[\d.]|M1[0-9]{2} +[ST]\d|G28\s)", re.MULTILINE)
_SIGNATURE = re.compile(
    rb"^;\s*(?:FLAVOR:|START_OF_HEADER|HEADER_BLOCK_START|TIME:\d|estimated printing time"
    rb"|(?:G-Code )?generated (?:by|with) |Sliced by )",
    re.MULTILINE | re.IGNORECASE,
)


def looks_like_gcode(head: bytes) -> bool:
    return bool(_SIGNATURE.search(head)) or len(_COMMAND.findall(head)) >= 5


def read_gcode(stream: IO[bytes], size: int) -> Estimate:
    return estimate_from(read_settings(stream, size))


def read_settings(stream: IO[bytes], size: int) -> Settings:
    stream.seek(0)
    if size <= 2 * END_BYTES:
        return settings_in(stream.read(size))
    head = read_head(stream)
    stream.seek(size - END_BYTES)
    return settings_in(head + b"\n" + stream.read(END_BYTES).partition(b"\n")[2])


def read_head(stream: IO[bytes]) -> bytes:
    """Whole lines only, since half of "1h 20m" is another time."""
    head = stream.read(END_BYTES)
    return head.rpartition(b"\n")[0] if len(head) == END_BYTES else head


def settings_in(data: bytes) -> Settings:
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = data.decode(encoding, "replace").replace("\r", "\n")
    settings: dict[str, str] = {}
    for written, value in _COMMENT.findall(text):
        key = written.strip().lower()
        # Cura's running total is the one key whose last value counts.
        if key == "time_elapsed" or not settings.get(key):
            settings[key] = value.strip()
    if total := _BAMBU_TOTAL.search(text):
        settings["total estimated time"] = total[1].strip()
    if slot := _FIRST_SLOT.search(text):
        settings["first slot"] = slot[1]
    return settings
