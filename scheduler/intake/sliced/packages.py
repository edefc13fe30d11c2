"""Sliced files that are zip archives: Bambu's and Orca's 3MF, Cura's UFP and Prusa's SL1."""

import re
from xml.etree.ElementTree import Element

from scheduler.intake.archive import Archive
from scheduler.intake.sliced import gcode
from scheduler.intake.sliced.estimate import (
    Estimate,
    NoEstimate,
    clean_material,
    estimate_from,
    numbers_in,
    slicer_seconds,
    total_grams,
)
from scheduler.model import InputError

SLICE_THIS_FIRST = (
    "This is a model, with no print time yet. Slice this first, and give the sliced file "
    "(.gcode, .bgcode, .gcode.3mf, .ufp or .sl1)."
)

_SLICE_INFO = "metadata/slice_info.config"
_PLATE_GCODE = re.compile(r"metadata/plate_(\d{1,4})\.gcode")
_UFP_GCODE = "3d/model.gcode"
_SL1_CONFIG = "config.ini"


def read_package(archive: Archive) -> list[Estimate] | None:
    """An estimate for each print, or None when the archive is no slicer's package."""
    members = archive.members
    if _UFP_GCODE in members:
        return [_read_ufp(archive)]
    if any(
        name == _SLICE_INFO or name.endswith(".model") or _PLATE_GCODE.fullmatch(name)
        for name in members
    ):
        return _read_3mf(archive)
    if _SL1_CONFIG in members:
        return _read_sl1(archive)
    return None


def _read_3mf(archive: Archive) -> list[Estimate]:
    gcodes = {
        str(int(plate[1])): name
        for name in archive.members
        if (plate := _PLATE_GCODE.fullmatch(name))
    }
    plates = archive.xml(_SLICE_INFO).findall("plate") if _SLICE_INFO in archive.members else []
    estimates = [_read_plate(archive, plate, gcodes) for plate in plates]
    for number in sorted(gcodes.keys() - {estimate.plate for estimate in estimates}, key=int):
        estimates.append(_read_gcode(archive, gcodes[number])._replace(plate=number))
    if not estimates:
        raise InputError(SLICE_THIS_FIRST)
    return estimates


def _read_plate(archive: Archive, plate: Element, gcodes: dict[str, str]) -> Estimate:
    details = {item.get("key"): item.get("value", "") for item in plate.findall("metadata")}
    number, prediction = details.get("index", "1")[:4], details.get("prediction", "")
    if not any(numbers_in(prediction)):
        if number not in gcodes:
            raise InputError(
                f"Plate {number} has no print time. Slice this first, with all plates."
            )
        return _read_gcode(archive, gcodes[number])._replace(plate=number)
    use = [(spool.get("used_g", ""), spool.get("type", "")) for spool in plate.findall("filament")]
    _, material = max(use, key=lambda spool: numbers_in(spool[0]), default=("", ""))
    grams = total_grams(details.get("weight", "")) or total_grams(" ".join(used for used, _ in use))
    return Estimate(slicer_seconds(prediction), clean_material(material), grams, number)


def _read_gcode(archive: Archive, name: str) -> Estimate:
    """Reaching the tail means unpacking everything, so it is read only if the head has no time."""
    entry = archive.members[name]
    with archive.open(entry) as member:
        archive.allowance.spend(min(entry.file_size, gcode.END_BYTES))
        try:
            return estimate_from(gcode.settings_in(gcode.read_head(member)))
        except NoEstimate:
            archive.allowance.spend(entry.file_size)
            return gcode.read_gcode(member, entry.file_size)


def _read_ufp(archive: Archive) -> Estimate:
    estimate = _read_gcode(archive, _UFP_GCODE)
    profiles = [archive.xml(name) for name in archive.members if name.endswith(".fdm_material")]
    if not profiles:
        return estimate
    with archive.open(archive.members[_UFP_GCODE]) as member:
        settings = gcode.settings_in(gcode.read_head(member))
    # With two extruders, the header says how much each one uses, and of which profile.
    use = {
        settings.get(f"extruder_train.{at}.material.guid"): numbers_in(volume)
        for at in range(4)
        if (volume := settings.get(f"extruder_train.{at}.material.volume_used"))
    }
    profile = max(profiles, key=lambda profile: use.get(profile.findtext(".//{*}GUID", ""), []))
    material = clean_material(profile.findtext(".//{*}name/{*}material", ""))
    return estimate._replace(material=material or estimate.material)


def _read_sl1(archive: Archive) -> list[Estimate] | None:
    lines = archive.read(_SL1_CONFIG).decode("utf-8-sig", "replace").splitlines()
    pairs = (line.partition("=") for line in lines)
    config = {key.strip(): value.strip() for key, _, value in pairs}
    if "printTime" in config:
        material = clean_material(config.get("materialName", ""))
        return [Estimate(slicer_seconds(config["printTime"]), material)]
    if "expTime" in config or "jobDir" in config:
        raise NoEstimate
    return None
