"""Prusa's binary G-code, as libbgcode specifies it. Only the metadata blocks are unpacked."""

import io
import struct
import zlib
from typing import IO

from scheduler.intake.archive import DAMAGED
from scheduler.intake.limits import MB
from scheduler.intake.sliced.estimate import Estimate, estimate_from
from scheduler.model import InputError

MAGIC = b"GCDE"

_GCODE, _SLICER_SETTINGS, _PRINTER_METADATA, _PRINT_METADATA, _THUMBNAIL = 1, 2, 3, 4, 5
_STORED, _DEFLATED = 0, 1
_CRC32 = 1
_LARGEST_METADATA = 4 * MB
_MOST_BLOCKS = 200


def read_bgcode(stream: IO[bytes], size: int) -> Estimate:
    stream.seek(0)
    _, _, checksum_type = struct.unpack("<4sIH", _take(stream, 10))
    checksum_size = 4 if checksum_type == _CRC32 else 0
    settings: dict[str, str] = {}
    for _ in range(_MOST_BLOCKS):
        if settings and stream.tell() == size:
            break
        header = _take(stream, 8)
        kind, compression, length = struct.unpack("<HHI", header)
        if compression != _STORED:
            header += _take(stream, 4)
            length = int.from_bytes(header[-4:], "little")
        header += _take(stream, 6 if kind == _THUMBNAIL else 2)
        if stream.tell() + length + checksum_size > size:
            raise InputError(DAMAGED)
        if kind == _GCODE:
            break
        # The settings add only the filaments' colours, so odd packing there is no fault.
        has_colours = kind == _SLICER_SETTINGS and compression in (_STORED, _DEFLATED)
        if not (has_colours or kind in (_PRINTER_METADATA, _PRINT_METADATA)):
            stream.seek(length + checksum_size, io.SEEK_CUR)
            continue
        data, checksum = _take(stream, length), _take(stream, checksum_size)
        if checksum and zlib.crc32(header + data) != int.from_bytes(checksum, "little"):
            raise InputError(DAMAGED)
        for line in _unpack(data, compression).decode("utf-8", "replace").splitlines():
            key, _, value = line.partition("=")
            settings.setdefault(key.strip().lower(), value.strip())
    return estimate_from(settings)


def _take(stream: IO[bytes], length: int) -> bytes:
    if length > _LARGEST_METADATA or len(data := stream.read(length)) < length:
        raise InputError(DAMAGED)
    return data


def _unpack(data: bytes, compression: int) -> bytes:
    if compression == _STORED:
        return data
    if compression != _DEFLATED:
        raise InputError(
            "Its details are packed in a way that printplan cannot read. "
            "Export it again as plain G-code."
        )
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(data, _LARGEST_METADATA)
    except zlib.error:
        raise InputError(DAMAGED) from None
    if not inflater.eof:
        raise InputError(DAMAGED)
    return text
