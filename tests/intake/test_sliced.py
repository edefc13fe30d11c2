import io
import zipfile

import pytest

from scheduler.intake import OrderFileError, archive, read_orders
from scheduler.intake.documents import load
from tests.intake.files import (
    MOVES,
    bgcode,
    flashprint,
    prusa_gcode,
    sl1,
    sliced_3mf,
    ufp,
    unzipped,
    zipped,
)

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
        (300, "PLA; PVA", 7.04),
    ),
    "Bambu Studio": (
        "; model printing time: 11m 15s; total estimated time: 18m 15s\n"
        "; total filament weight [g] : 1.5,6\n; filament: 1,3\n; filament_type = PLA;ABS;PETG\n",
        (1095, "PETG; PLA", 7.5),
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
    "Kiri:Moto": (
        "; --- filament used: 225.03 mm ---\n; --- print time: 806s ---",
        (806, "", None),
    ),
    "KISSlicer 1": ("; Estimated Build Time:   7.94 minutes\n", (476, "", None)),
    "KISSlicer 2": (
        "; Calculated-during-export Build Time: 1.83 minutes\n"
        "; Estimated-in-GUI Build Time:         2.23 minutes\n",
        (110, "", None),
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
        ("a.gcode.3mf", sliced_3mf(1216), (1216, "PLA; PVA", 6.5)),
        ("a.3mf", zipped({"Metadata/plate_1.gcode": prusa_gcode()}), (3723, "PETG", 7.5)),
        ("a.ufp", ufp(), (545, "Nylon; PVA", None)),
        ("a.sl1", sl1(), (2722, "Tough Resin", None)),
        ("a.gx", flashprint(525), (525, "PLA", None)),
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


def test_little_of_a_large_file_is_read():
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            data = super().read(size)
            self.count += len(data)
            return data

    stream = Counting(prusa_gcode(moves=3_000_000).encode())
    [document] = load("big.gcode", stream)
    assert document.prints[0].seconds == 3723
    assert stream.count < len(stream.getvalue()) / 5


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.stl", bytes(84), "Slice this first"),
        ("a.3mf", sliced_3mf(), "Slice this first"),
        ("a.3mf", zipped({"3D/3dmodel.model": "<model/>"}), "Slice this first"),
        ("a.gcode", prusa_gcode()[:200], "no print time"),
        ("a.gcode", ";TIME:6666\n" + MOVES, "no print time"),
        ("a.gcode", prusa_gcode("91d"), "longer than 90 days"),
        ("a.gx", flashprint(0), "no print time"),
        ("a.gx", flashprint(525)[:40], "cut off"),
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


def test_a_zip_may_write_utf8_names_without_saying_so(read):
    content = zipped({"TXXr.gcode": prusa_gcode()}).replace(b"TXXr", "Tür".encode())
    assert read(content, "a.zip")[0].name == "Tür"
    dos = zipped({"TXr.gcode": prusa_gcode()}).replace(b"TXr", "Tür".encode("cp437"))
    assert read(dos, "a.zip")[0].name == "Tür"


@pytest.mark.parametrize(
    ("settings", "material"),
    [
        ("filament_type = PLA|filament_colour = #C12E1F", "PLA red"),
        ("filament_type = PLA|filament_colour = #FFFFFFFF", "PLA white"),
        ("filament_type = PLA|filament_colour = #FF8000|extruder_colour = #FCE94F", "PLA"),
        ("filament_type = PLA|filament_colour = #00AE42|extruder_colour = #018001", "PLA"),
        ("filament_type = PLA|filament_colour = #FF8000|extruder_colour = #0000FF", "PLA blue"),
        ("filament_type = PLA|default_filament_colour = |extruder_colour = #0000FF", "PLA"),
        ("filament_type = PLA;PLA|filament_colour = #FF0000;#000000", "PLA"),
        (
            "filament_type = PLA;PLA;PLA|filament_colour = #FF0000;#000000;#FFFFFF"
            "|filament used [g] = 2, 0, 5",
            "PLA white; PLA red",
        ),
    ],
)
def test_a_colour_counts_where_someone_chose_it(read, settings, material):
    comments = "".join(f"; {line}\n" for line in f"print time = 60|{settings}".split("|"))
    assert read(MOVES + comments, "a.gcode")[0].material == material


def test_a_3mf_gives_each_used_colour_and_its_model(read):
    parts = unzipped(sliced_3mf(60))
    parts["Metadata/slice_info.config"] = (
        parts["Metadata/slice_info.config"]
        .replace(b'"PVA"', b'"PLA" color="#FFFFFF"')
        .replace(b'used_g="6"/>', b'color="#C12E1F" used_g="6"/>')
        .replace(b"<plate>", b'<plate><metadata key="printer_model_id" value="C12"/>')
    )
    [order] = read(zipped(parts), "a.gcode.3mf")
    assert (order.material, order.files) == ("PLA red; PLA white", (("P1S", "a.gcode.3mf"),))


def bambu(minutes, moves=3):
    header = f"; model printing time: 1m; total estimated time: {minutes}m\n"
    return f"; HEADER_BLOCK_START\n{header}; HEADER_BLOCK_END\n{MOVES * moves}"


def cura(seconds, layers=2, moves=3):
    layer = MOVES * moves + ";TIME_ELAPSED:{}\n"
    body = "".join(layer.format(seconds * (at + 1) / layers) for at in range(layers))
    return f";FLAVOR:Marlin\n;TIME:{seconds}\n{body}"


JOINED = {
    "Bambu": (lambda: bambu(30) + bambu(60), 5400),
    "the same print thrice": (lambda: prusa_gcode("10m") * 3, 1800),
    "Cura": (lambda: cura(100) + cura(200), 300),
    "large, with no progress": (lambda: bambu(30, 250_000) + bambu(60, 250_000), 5400),
    "large copies": (lambda: prusa_gcode("1h", 150_000) * 4, 14400),
    "short, then long": (lambda: prusa_gcode("1h", 80_000) + prusa_gcode("9h", 900_000), 36000),
    "long, then short": (lambda: prusa_gcode("9h", 900_000) + prusa_gcode("1h", 80_000), 36000),
    "large Cura": (lambda: cura(100, 100, 1000) + cura(90_000, 400, 1000), 90_100),
}


@pytest.mark.parametrize("case", JOINED)
def test_joined_prints_are_added_up(read, case):
    make, seconds = JOINED[case]
    reading = read(make(), "a.gcode")
    assert reading[0].seconds == seconds
    assert "joined" in reading.notes[0]


def test_prints_joined_inside_a_3mf_are_added_up(read):
    parts = unzipped(sliced_3mf(1800)) | {"Metadata/plate_1.gcode": bambu(30) * 2}
    assert read(zipped(parts), "a.3mf")[0].seconds == 3600


def test_joined_prints_that_cannot_be_added_up_are_refused(refusal):
    untimed = "; generated by PrusaSlicer\n" + MOVES
    headless = prusa_gcode("2h").partition("\n")[2]
    for second in (untimed, headless):
        assert "joined" in str(refusal(prusa_gcode() + second, "a.gcode"))


def test_a_repeated_or_quoted_header_is_no_second_print(read):
    script = "; start_gcode = G28\\n;FLAVOR:Marlin\n"
    reading = read(";FLAVOR:Marlin\n;TIME:100\n" + cura(100) + script + MOVES, "a.gcode")
    assert (reading[0].seconds, reading.notes) == (100, ())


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
