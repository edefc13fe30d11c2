"""Opens zip files and the XML inside them, with a bound on what they may unpack to."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from scheduler.intake.limits import MAX_UNPACKED_BYTES, MB
from scheduler.model import InputError

DAMAGED = "It is cut off or damaged. Save, export or download it again."
HAS_ENTITIES = (
    "It holds XML with entity definitions, which no slicer or spreadsheet writes and "
    "printplan does not read. Save or export it again."
)
_LARGEST_METADATA = 16 * MB
_UTF8_FLAG = 0x800


class Allowance:
    """The bytes that one file may still unpack to, shared with the archives inside it."""

    def __init__(self) -> None:
        self.left = MAX_UNPACKED_BYTES

    def spend(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise InputError(
                f"It unpacks to more than {MAX_UNPACKED_BYTES // MB:,} MB, the limit for an "
                "archive. Unpack it yourself and give the files in it."
            )


class Archive:
    """Members are named in lower case and without a leading slash, however they were written."""

    def __init__(self, file: zipfile.ZipFile, allowance: Allowance) -> None:
        self._file = file
        self.allowance = allowance
        self.entries = [entry for entry in file.infolist() if not entry.filename.endswith("/")]
        for entry in self.entries:
            entry.filename = _member_name(entry)
        self.members = {
            entry.filename.replace("\\", "/").lstrip("/").lower(): entry for entry in self.entries
        }

    def open(self, entry: zipfile.ZipInfo) -> IO[bytes]:
        if entry.flag_bits & 1:
            raise InputError("It is locked with a password. Unpack it and give the files in it.")
        # zipfile unpacks the other methods without regard to the size that a member declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("It is packed in an unusual way. Unpack it and give the files in it.")
        return self._file.open(entry)

    def read(self, name: str, limit: int = _LARGEST_METADATA) -> bytes:
        entry = self.members[name]
        if entry.file_size > limit:
            raise InputError(
                f"Its part {name} unpacks to more than the limit of {limit // MB} MB. "
                "Save or export it again."
            )
        self.allowance.spend(entry.file_size)
        with self.open(entry) as member:
            return member.read(entry.file_size)

    def xml(self, name: str) -> Element:
        data = self.read(name)
        try:
            return ElementTree.fromstring(data)
        except DefusedXmlException:
            raise InputError(HAS_ENTITIES) from None
        except (ParseError, LookupError, ValueError):
            raise InputError(DAMAGED) from None


def _member_name(entry: zipfile.ZipInfo) -> str:
    """macOS and Linux tools write UTF-8 without saying so, which zipfile takes for DOS's code."""
    if not entry.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            return entry.filename.encode("cp437").decode("utf-8")
    return entry.filename


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turns the many errors that zipfile raises on a broken archive into one message."""
    try:
        yield
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        NotImplementedError,
        ValueError,
        OverflowError,
    ):
        raise InputError(DAMAGED) from None


@contextmanager
def open_archive(stream: IO[bytes], allowance: Allowance) -> Iterator[Archive]:
    with damage_reported(), zipfile.ZipFile(stream) as file:
        yield Archive(file, allowance)
