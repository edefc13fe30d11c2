"""Order lists as shops write them. Each kind has its variations, and near misses that must stay."""

from datetime import date, datetime

import pytest

from scheduler.model import Calendar, Shop

MONDAY = date(2027, 3, 15)


def prints(reading):
    return [(order.quantity, order.seconds // 60) for order in reading]


def names(reading):
    return [order.name or order.order for order in reading]


def notes(reading):
    return " ".join(reading.notes)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Part,Quantity,Parts per plate,Print time per plate\nClip,50,12,2h", (5, 120, 50)),
        ("Item,Qty,Qty per plate,Time\nClip,50,12,2h", (5, 120, 50)),
        ("Item,Pcs/plate,Qty,Time/plate (min)\nClip,10,30,90", (3, 90, 30)),
        ("Item,Qty,Per bed,Plate time\nClip,7,6,2h", (2, 120, 7)),
        ("Item,Qty,Items on a plate,Print time\nClip,7,6,2h", (2, 120, 7)),
        ("Item,Qty,Clips per plate,Cost per plate,Print time\nClip,7,6,3,2h", (2, 120, 7)),
        ("Item,Qty,Batch size,Print time\nClip,7,6,2h", (2, 120, 7)),
        ("Teil;Menge;Teile pro Platte;Druckzeit pro Platte\nClip;50;12;2 Std", (5, 120, 50)),
        ("Pièce;Quantité;Pièces par plateau;Durée\nClip;50;12;2h", (5, 120, 50)),
        ("Pieza;Cantidad;Piezas por placa;Tiempo\nClip;50;12;2h", (5, 120, 50)),
        ("Part,Qty,Per plate,Time per part\nClip,24,12,10m", (2, 120, 24)),
        ("Part,Qty,Per plate,Time per part,Time per plate\nClip,24,12,10m,1h50", (2, 110, 24)),
        ("Part,Qty,Per plate,Print time\nClip,24,12,10 min each", (2, 120, 24)),
        ("Part,Qty,Per plate,Total print time\nClip,24,12,4h", (2, 120, 24)),
        ("Part,Qty,Plates,Time per plate\nClip,50,5,2h", (5, 120, 50)),
        ("Part,Plates,Time per plate\nClip,5,2h", (5, 120, None)),
        ("Part,Qty,Parts per plate,Print time\nClip,3,,2h", (3, 120, None)),
        ("Part,Qty,Plates,Print time\nClip,2,3,2h", (2, 120, None)),
    ],
)
def test_parts_share_a_plate(read, table, expected):
    [order] = read(table)
    assert (order.quantity, order.seconds // 60, order.pieces) == expected


PARTS = "Part,Qty,Print time\nHinge,2,1h 15m\nLid,1,3h\n"


@pytest.mark.parametrize(
    "last",
    [
        "Kit total,,5h 30m",
        "Kit total,3,4h 15m",
        "TOTAL FOR THE KIT,,5.5h",
        "Total - lamp,3,5:30",
        "Lamp (total),,5h30",
        "Total lamp,3,5h 30m",
        "**Total**,,5h 30m",
        "== Sum ==,,5h 30m",
        "Gesamtzeit,,5h 30m",
        "Zwischensumme Lampe,,5h 30m",
        "Sous-total,,5h 30m",
        "Tiempo total,,5h 30m",
        "All parts,3,5h 30m",
        "Complete lamp,1,5h 30m",
        "Desk lamp,,5h 30m",
        "Desk lamp,3,5h 30m",
        "Estimated total,,~6h",
        ",,5h 30m",
    ],
)
def test_a_total_is_left_out_under_any_name(read, last):
    reading = read(PARTS + last)
    assert names(reading) == ["Hinge", "Lid"]
    assert "row 4: totals" in notes(reading)


@pytest.mark.parametrize(
    "last",
    [
        "Total station mount,1,2h",
        "Total station mount,1,5h 30m",
        "Totally tubular vase,1,5h 30m",
        "Summer sign,1,5h 30m",
        "Total eclipse,1,2h",
        "Complete lamp,1,7h",
        "Shade,1,5h 30m",
    ],
)
def test_a_part_that_only_sounds_like_a_total_stays(read, last):
    assert len(read(PARTS + last)) == 3


def test_subtotals_and_their_total_are_left_out(read):
    table = (
        "Order,Part,Print time\n7,Leg,1h\n7,Top,2h\n7,Order total,3h\n8,Pin,20m\n"
        "8,Order total,20m\n,Everything,3h 20m\n"
    )
    assert names(read(table)) == ["Leg", "Top", "Pin"]
    assert names(read("Part,Time\nTotal,3h\nLeg,1h\nTop,2h\n")) == ["Leg", "Top"]


@pytest.mark.parametrize("last", ["Full cover,1", "Chess set,1", "Shade,3"])
def test_round_times_add_up_by_chance(read, last):
    assert len(read(f"Part,Qty,Time\nLeg,1,1h\nTop,2,2h\n{last},3h\n")) == 3


def test_a_row_that_may_be_a_total_is_named(read):
    reading = read("Part,Print time\nHinge,1h 15m\nLid,3h\nLamp,4h 15m\n")
    assert len(reading) == 3 and '"Lamp", was read as a print' in notes(reading)


@pytest.mark.parametrize(
    "text",
    [
        "Part | Qty | Time\n--- | --- | ---\nHinge | 2 | 1h\nLid | 1 | 3h\nPrint, then glue.",
        "|Part|Qty|Time|\n|-|-|-|\n|*Hinge*|2|`1h`|\n|__Lid__|**1**|3h[^1]|\n\n[^1]: Roughly, 3h",
        "| | Part | Qty | Time |\n|:-:|:--|--:|:-:|\n| ![x](a.png) | [Hinge](stl/h_(1).stl) |"
        " 2 | 1h |\n| <img src='b'> | [Lid][l] | 1 | ~~2h~~ 3h |",
        "Use a | b.\n\n> | Part | Qty | Time |\n> |---|---|---|\n> | Hinge | 2 | 1h\n"
        "> | Lid | 1 | 3h",
        "```\n+------+---+---+\n| Part | Qty | Time |\n+======+===+===+\n| Hinge | 2 | 1h |\n"
        "+------+---+---+\n| Lid | 1 | 3h |\n+------+---+---+\n```",
        "## Frame\n| Part | Qty | Time |\n|---|---|---|\n| Hinge | 2 | 1h |\n## Top\n"
        "| Print time | Name | Quantity |\n|---|---|---|\n| 3h | Lid | 1 |\n## Hardware\n"
        "| Part | Qty |\n|---|---|\n| M3 screw | 8 |",
        "| Part | Qty | Time |\n|---|---|---|\n| **Frame** | | |\n| Hinge | 2 | 1h |\n"
        "| ~~Old lid~~ | 1 | 2h |\n| <b>Lid</b> | 1 | 3h |\n| **Box** | **3** | **5h** |",
        "| Part | Qty | Time |\n|---|---|---|\n| **Box** | 1 | **5h** |\n| Hinge | 2 | 1h |\n"
        "| Lid | 1 | 3h |",
        "| **Part** | **Qty** | **Print<br>time** |\n|---|---|---|\n| Hinge | 2&times; | 1h |\n\n"
        "| Lid | 1 | **3h**\\* |\n<!--\n| Old | 1 | 2h |\n-->",
    ],
    ids=range(9),
)
def test_markdown_as_people_write_it(read, text):
    reading = read(text, "README.md")
    assert (names(reading), prints(reading)) == (["Hinge", "Lid"], [(2, 60), (1, 180)])


def test_marks_that_are_no_markdown_stay(read):
    table = "| Part | Time |\n|--|--|\n| foot_left_v2 | 1h |\n| 2*4*8 | 5h |\n| A \\| B | ~2h |"
    assert names(read(table, "a.md")) == ["foot_left_v2", "2*4*8", "A | B"]
    assert names(read("Part,Time\n**Star**,1h\n")) == ["**Star**"]


@pytest.mark.parametrize(
    ("heading", "cells", "field", "expected"),
    [
        ("Filament", ("14 g", "0.05kg"), "grams", [14, 50]),
        ("Material", ("14g", "~52 g"), "material", ["", ""]),
        ("Filament", ("4.2 m", "17m"), "material", ["", ""]),
        ("Filament", ("14", "52.5"), "material", ["", ""]),
        ("Material", ("$0.40", "1.20 €"), "material", ["", ""]),
        ("Colour", ("2", "4"), "material", ["", ""]),
        ("Due", ("$12.00", "$0.00"), "due", [None, None]),
        ("Units", ("mm", "inch"), "quantity", [1, 1]),
        ("Time", ("9:14 AM", "2:05 PM"), "seconds", [3600, 7200]),
        ("Model", ("P1S", "Prusa MK4"), "runs_on", [("P1S",), ("Prusa MK4",)]),
    ],
)
def test_a_heading_yields_to_its_values(read, heading, cells, field, expected):
    reading = read(f"Part,Print time,{heading}\nA,1h,{cells[0]}\nB,2h,{cells[1]}\n")
    assert [getattr(order, field) for order in reading] == expected
    assert f'"{heading}" holds' in notes(reading)


def test_a_weight_is_no_part_of_a_material(read):
    reading = read("Part,Time,Filament\nA,1h,14 g PLA\nB,5h,PLA (52g)\nC,2h,9g\n")
    assert [order.material for order in reading] == ["PLA", "PLA", ""]


@pytest.mark.parametrize(
    ("heading", "cell", "left"),
    [("Printed", 3, 7), ("Remaining", 3, 3), ("Qty shipped", 1, 9), ("Printed", 1, 10)],
)
def test_only_what_is_still_to_make_is_printed(read, heading, cell, left):
    assert read(f"Part,Time,Qty,{heading}\nA,1h,10,{cell}\n")[0].quantity == left


def test_materials_with_numbers_are_materials(read):
    reading = read("Part,Time,Filament\nA,1h,PA12\nB,5h,95A TPU\nC,2h,3D870\n")
    assert [order.material for order in reading] == ["PA12", "95A TPU", "3D870"]


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *[(cell, 45) for cell in ("45 min each", "45m ea.", "45m/pc", "0:45 (each)", "je 45 min")],
        *[(cell, 45) for cell in ("45 min per part", "45m apiece", "45m each (3h total)")],
        *[(cell, 45) for cell in ("3h total", "Total: 3h", "3 hours (total)", "3h for all 4")],
        *[(cell, 45) for cell in ("3h in total", "3 Std. insgesamt", "3h au total", "45 min c/u")],
        ("3h", 180),
    ],
)
def test_a_time_says_whether_it_is_for_each_or_for_all(read, cell, minutes):
    assert prints(read(f"Part,Qty,Print time\nFoot,4,{cell}\n")) == [(4, minutes)]


def test_a_cell_overrules_its_heading_on_what_it_covers(read):
    [order] = read("Part,Qty,Total time (min),Grams\nFoot,4,45 each,80 g total\n")
    assert (order.seconds, order.grams) == (2700, 20)


@pytest.mark.parametrize(
    ("cell", "due"),
    [
        ("23 Dec", "2026-12-23"),
        ("Apr 2nd", "2027-04-02"),
        ("2 Nov", "2027-11-02"),
        ("the 18th of March", "2027-03-18"),
        ("Thu 18 Mar 5pm", "2027-03-18 17:00"),
        ("18/3", "2027-03-18"),
        ("18.3.", "2027-03-18"),
        ("18. März", "2027-03-18"),
        ("18 de marzo", "2027-03-18"),
        ("Friday", "2027-03-19"),
        ("by Fri 14:00", "2027-03-19 14:00"),
        ("Monday", "2027-03-15"),
        ("next Monday", "2027-03-22"),
        ("Freitag", "2027-03-19"),
        ("lundi prochain", "2027-03-22"),
        ("tomorrow", "2027-03-16"),
        ("end of week", "2027-03-19"),
    ],
)
def test_a_date_with_no_year_is_the_nearest_sensible_one(read, cell, due):
    reading = read(f"Part,Time,Due\nA,1h,{cell}\n", today=MONDAY)
    assert reading[0].due == datetime.fromisoformat(due if ":" in due else f"{due} 23:59:59")
    assert f'"{cell}" as' in notes(reading)


@pytest.mark.parametrize("cell", ["soon", "March", "1.5", "2-3", "31 Feb", "Fridays or so"])
def test_what_is_no_date_stays_a_problem(refusal, cell):
    assert "Write it like" in str(refusal(f"Part,Time,Due\nA,1h,{cell}\n"))


def test_asap_is_rush_and_due_on_the_next_working_day(read):
    table, friday = "Part,Time,Due\nA,1h,ASAP!\nB,3h,\n", date(2027, 3, 19)
    first, second = read(table, today=friday)
    assert (first.priority, first.due.day, second.priority) == ("rush", 22, "normal")
    hours = Calendar.weekly({"tue": ["09:00-17:00"]}, closed=[date(2027, 3, 23)])
    assert read(table, today=friday, shop=Shop.with_printers(1, calendar=hours))[0].due.day == 30


@pytest.mark.parametrize(
    "table",
    [
        "Part,Time,runs_on,model_times\nA,2h,P1S; MK4,MK4=130min; P1S=2h",
        'Part,Time,Printer model,Times by model\nA,2h,any P1S or MK4,"MK4: 2:10, P1S: 2 hours"',
        "Part,Compatible printers,P1S time,Time on MK4 (min)\nA,P1S/MK4,2h,130",
        "Part,Print time (P1S),Print time (MK4),Runs on\nA,2h,2h10,P1S; MK4",
    ],
)
def test_a_sheet_gives_models_and_their_times(read, table):
    [order] = read(table)
    assert (order.seconds, order.runs_on) == (7200, ("P1S", "MK4"))
    assert dict(order.model_times) == {"MK4": 7800, "P1S": 7200}


@pytest.mark.parametrize(
    ("customer", "note"), [("Customer", "Notes"), ("Client name", "Comment"), ("Kunde", "Notiz")]
)
def test_a_sheet_gives_the_customer_and_a_note(read, customer, note):
    [order] = read(f"Part,Time,{customer},{note}\nA,1h,Acme 3D,Put 4 screws in place: 2 each way")
    assert (order.customer, order.note) == ("Acme 3D", "Put 4 screws in place: 2 each way")


@pytest.mark.parametrize(
    "secret",
    [
        "secret@example.com",
        "<a.secret+1@mail.example.org>",
        "12 Secret Lane, Leeds",
        "221B Secret St",
        "Secretstraße 5, 10115 Berlin",
        "8 rue Secret",
        "Calle Secret 14",
        "Ship to: Secret House",
    ],
)
def test_contact_details_are_never_kept(read, secret):
    [order] = read(
        "Part,Time,Customer,Notes,Customer email,Customer address\n"
        f'A,1h,"Acme\n{secret}","Fragile. {secret}",secret@example.com,Secret'
    )
    assert (order.customer, order.note) == ("Acme", "Fragile.")
    assert "secret" not in repr(order).lower()


def test_a_column_of_sliced_files_says_what_to_print(read):
    [order] = read("Product,File,Time\nHook,hook_v2.gcode,1h\n")
    assert (order.name, order.file_for("P1S")) == ("Hook", "hook_v2.gcode")
