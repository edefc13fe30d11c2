import io
import zipfile

import pytest

from scheduler.intake import OrderFileError, archive, read_orders
from scheduler.intake.documents import load
from tests.intake.files import MOVES, bgcode, prusa_gcode, sl1, sliced_3mf, ufp, zipped

COMMENTS = {
    "PrusaSlicer": (
        "; filament used [g] = 0.00, 0.00, 39.45\n"
        "; estimated first layer printing time (normal mode) = 4m\n"
        "; estimated printing time (silent mode) = 2d\n"
        "; estimated printing time (normal mode) = 1d 6h 12m 5s\n"
        "; estimated printing time (normal mode) = 1d 6h 12m 5s\n"
        "; filament_type = PLA;PLA;PETG-CF\n",
        (108725, "PETG-CF", 39.45),
    ),
    "two materials": (
        "; filament used [g] = 2.51, 0.00, 4.53\n; estimated printing time = 5m\n"
        "; filament_type = PVA;ABS;PLA\n",
        (300, "PLA", 7.04),
    ),
    "Bambu Studio": (
        "; model printing time: 11m 15s; total estimated time: 18m 15s\n"
        "; total filament weight [g] : 1.5,6\n; filament: 1,3\n; filament_type = PLA;ABS;PETG\n",
        (1095, "PETG", 7.5),
    ),
    "early Bambu Studio": (
        "; model printing time: 1m; total estimated time: 7m\n"
        "; filament_type = PLA;ABS\nM620 S1A\n",
        (420, "ABS", None),
    ),
    "Cura": (";FLAVOR:Marlin\n;TIME:1010\n;TIME_ELAPSED:4.5\n", (1010, "", None)),
    "Cura's placeholder": (
        ";TIME:6666\n;TIME_ELAPSED:4.5\n;TIME_ELAPSED:812.250\n",
        (812, "", None),
    ),
    "Simplify3D 4": (
        ";   printMaterial,PLA\n;   Build time: 7 hours 1 minute\n"
        ";   Plastic weight: 1.93 g (0.01 lb)\n",
        (25260, "PLA", 1.93),
    ),
    "Simplify3D 5": (";   Build Time: 0 hours 2 minutes 5 seconds\n", (125, "", None)),
    "ideaMaker": (
        ";Filament Type #1: PLA\n;Filament Type #2: TPU\n;Print Time: 744\n"
        ";Material#1 Used: 0.0\n;Material#2 Used: 422.7\n",
        (744, "TPU", None),
    ),
    "Creality Print 4": (
        ";TIME:2628.38\n;Filament Weight:1000\n;Material Type:PLA\n;Infill Time:26\n",
        (2628, "PLA", None),
    ),
}


def facts(reading):
    return [(order.seconds, order.material, order.grams) for order in reading]


@pytest.mark.parametrize("slicer", COMMENTS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_each_slicers_estimate_is_read(read, slicer, line_end):
    comments, expected = COMMENTS[slicer]
    assert facts(read((MOVES + comments).replace("\n", line_end), "a.gcode")) == [expected]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.bgcode", bgcode(), (480, "ASA", 2.5)),
        ("a.bgcode", bgcode(deflate=True, checksums=False), (480, "ASA", 2.5)),
        ("a.gcode", bgcode(deflate=True), (480, "ASA", 2.5)),
        ("a.gcode.3mf", sliced_3mf(1216), (1216, "PLA", 6.5)),
        ("a.3mf", zipped({"Metadata/plate_1.gcode": prusa_gcode()}), (3723, "PETG", 7.5)),
        ("a.ufp", ufp(), (545, "Nylon", None)),
        ("a.sl1", sl1(), (2722, "Tough Resin", None)),
        ("a.txt", prusa_gcode(), (3723, "PETG", 7.5)),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_each_kind_of_sliced_file_is_an_order_named_after_it(read, name, content, expected):
    reading = read(content, name)
    assert facts(reading) == [expected]
    assert (reading[0].order, reading[0].name) == ("a", "a")


def test_each_plate_is_a_print(read):
    reading = read(sliced_3mf(1216, 1094), "Dragon.gcode.3mf")
    assert [(order.order, order.name, order.seconds) for order in reading] == [
        ("Dragon", "Dragon (plate 1)", 1216),
        ("Dragon", "Dragon (plate 2)", 1094),
    ]


def test_only_the_ends_of_a_large_file_are_read():
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            data = super().read(size)
            self.count += len(data)
            return data

    stream = Counting(prusa_gcode(moves=1_500_000).encode())
    [document] = load("big.gcode", stream)
    assert document.prints[0].seconds == 3723
    assert stream.count < 5 * 2**20


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.stl", bytes(84), "Slice this first"),
        ("a.3mf", sliced_3mf(), "Slice this first"),
        ("a.3mf", zipped({"3D/3dmodel.model": "<model/>"}), "Slice this first"),
        ("a.gcode", prusa_gcode()[:200], "no print time"),
        ("a.gcode", ";TIME:6666\n" + MOVES, "no print time"),
        ("a.gcode", prusa_gcode("91d"), "longer than 90 days"),
        ("a.bgcode", bgcode()[:-9], "cut off"),
        ("a.bgcode", bgcode().replace(b"=8m", b"=7m"), "damaged"),
        ("a.3mf", sliced_3mf(60)[:-30], "cut off"),
        ("a.3mf", sliced_3mf(60, prologue='<!DOCTYPE c [<!ENTITY a "b">]>'), "entity"),
        ("a.zip", zipped({"photo.png": "x"}), "no sliced files"),
        ("a.zip", zipped({"b.zip": zipped({"a.gcode": prusa_gcode()})}), "zip inside a zip"),
        ("a.zip", zipped({"a.gcode": prusa_gcode()}, zipfile.ZIP_BZIP2), "unusual way"),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_a_file_with_no_usable_time_says_why(refusal, name, content, cause):
    assert cause in str(refusal(content, name, skip_bad_rows=True))


def test_a_zip_gives_its_sliced_files_and_names_the_bad_ones(read, refusal):
    content = zipped(
        {
            "week/part10.gcode": prusa_gcode(),
            "week/part2.gcode.3mf": sliced_3mf(60),
            "week/part2.stl": bytes(84),
            "week/raw.stl": bytes(84),
            "week/photo.png": "x",
            "__MACOSX/week/._part10.gcode": "x",
        }
    )
    assert "a.zip/week/raw.stl: This is a model" in str(refusal(content, "a.zip"))
    reading = read(content, "a.zip", skip_bad_rows=True)
    assert [order.order for order in reading] == ["part2", "part10"]
    assert "2 other files left out" in reading.notes[0]


def test_an_archive_may_unpack_to_only_so_much(refusal, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 2**20)
    half = prusa_gcode(moves=30_000)
    assert "limit for an archive" in str(
        refusal(zipped({"a.gcode": half, "b.gcode": half}), "a.zip")
    )


def test_a_sliced_file_over_the_size_limit_is_refused(save):
    path = save(prusa_gcode(), "a.gcode")
    with path.open("ab") as file:
        file.truncate(501 * 2**20)
    with pytest.raises(OrderFileError, match="limit for a sliced file is 500 MB"):
        read_orders(path)
