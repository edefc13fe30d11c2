"""What the reader asks, what each answer does, and what it remembers."""

import io

import pytest

from scheduler import plan
from scheduler.intake.batch import read_documents
from scheduler.intake.choices import Choices, Context
from scheduler.intake.documents import load
from scheduler.intake.models import model_questions, with_answers
from scheduler.model import Printer, Product, Shop
from tests.intake.files import prusa_gcode, sliced_for

FLEET = Shop(
    printers=(
        Printer("Ant", model="P1S", slots=4),
        Printer("Bee", model="MK4"),
        Printer("Cow", model="X1C", slots=4, tags=("enclosed",)),
    )
)


def reading_of(text, name="a.csv", catalogue=(), choices=None, **context):
    documents = load(name, io.BytesIO(text.encode()))
    return read_documents(documents, [choices or Choices()], catalogue, Context(**context))[0]


def answered(text, value, **arguments):
    [question] = reading_of(text, **arguments).questions
    assert value in [option.value for option in question.options]
    return reading_of(text, choices=Choices(answers={question.key: value}), **arguments)


def test_a_unit_is_asked_every_time_and_the_last_answer_suggested():
    table = "Part,Time\nA,90\n"
    reading = answered(table, "min")
    assert (reading.orders[0].seconds, reading.questions[0].answer) == (5400, "min")
    assert reading.questions[0].options[1].preview == "90 is 1 h 30 min"
    again = reading_of(table, lessons=reading.lessons)
    assert again.is_stuck and again.questions[0].last_time == "min"


@pytest.mark.parametrize("heading", ["Due", "Not before"])
def test_the_order_of_a_date_is_asked_and_can_be_changed(heading):
    reading = answered(f"Part,Time,{heading}\nA,1h,03/04/2027\n", "mdy")
    assert (reading.orders[0].due or reading.orders[0].not_before).month == 3
    assert reading.questions[0].options[0].preview == "03/04/2027 is 3 April 2027"


def test_an_unread_column_can_be_the_quantity_from_then_on():
    table = "Part,Time,Wanted\nA,1h,4\n"
    assert reading_of(table).deserves_a_look
    again = reading_of(table, lessons=answered(table, "yes").lessons)
    assert again.orders[0].quantity == 4 and not again.deserves_a_look


@pytest.mark.parametrize(
    "table",
    [
        "filename,status,print_duration,estimated_time\na,completed,60,60\nb,cancelled,5,90\n"
        "c,klippy_shutdown,5,90\n",
        "Print Name,Status,Print Time (s)\na,completed,60\nb,failed,0\nc,aborted,9\n",
        "File,Started,Ended,Duration,Result\na,1,2,1h,Success\nb,1,2,3m,Error\nc,1,2,9m,Stopped\n",
        "Part,Time,Order Status\na,1h,processing\nb,5h,wc-cancelled\nc,2h,Failed\n",
    ],
)
def test_cancelled_and_failed_rows_are_named_and_can_be_left_out(table):
    assert any("rows 3, 4 as" in note for note in reading_of(table).notes)
    reading = answered(table, "leave")
    assert [order.name for order in reading.orders] == ["a"] and not reading.problems


def test_a_failed_print_in_a_list_of_orders_is_still_to_make():
    assert not reading_of("Part,Time,Status\na,1h,failed\n").questions


def test_a_row_that_was_taken_for_a_total_can_be_printed():
    assert len(answered("Part,Time\nA,1h\nB,2h\nAll,3h\n", "order").orders) == 3


@pytest.mark.parametrize(
    "name", ["foot_x4", "4x foot", "foot (x4)", "foot-4pcs", "foot_qty4_PLA_1h"]
)
def test_a_count_in_a_files_name_is_asked_about(name):
    file = {"text": prusa_gcode(), "name": f"{name}.gcode"}
    [order] = reading_of(**file).orders
    assert order.quantity == 1 and "one print" in reading_of(**file).notes[0]
    assert answered(value="count", **file).orders[0].quantity == 4
    plate = answered(value="per_plate", **file)
    assert (plate.orders[0].quantity, plate.orders[0].pieces) == (1, 4)
    [line] = reading_of("Item,Qty\nFoot,10\n", catalogue=plate.products).orders
    assert (line.quantity, line.pieces) == (3, 10)


@pytest.mark.parametrize(
    "name",
    ["bin_2x4", "M3x12", "M3 x 12", "box_20_x4", "lid_X1C", "lid_x1", "max4", "Sidewinder_X2"],
)
def test_a_size_or_a_printer_in_a_files_name_is_no_count(name):
    assert not reading_of(prusa_gcode(), f"{name}.gcode").questions


def test_a_missing_size_can_be_given_the_plain_products_time():
    table, known = "Item,Variations\nVase,Size:XL\n", [Product(name="Vase", seconds=60)]
    assert reading_of(table, catalogue=known).unmatched == [("Vase (XL)", "")]
    assert answered(table, "same", catalogue=known).orders[0].seconds == 60
    known.append(Product(name="Vase (XL)", seconds=99))
    assert reading_of(table, catalogue=known).orders[0].seconds == 99


PINS = "Part,Time,Printer\na,1h,Prusa MK4\nb,5h,AMS\nc,1h,P1S only\nd,1h,bee\ne,1h,Enclosed\n"


def test_a_printer_column_of_models_is_offered_as_what_the_print_needs():
    reading = reading_of(PINS, shop=FLEET)
    assert reading.deserves_a_look and not reading.is_stuck
    assert [(order.printer, order.runs_on, order.needs) for order in reading.orders] == [
        ("", ("MK4",), ()),
        ("", ("P1S", "X1C"), ()),
        ("", ("P1S",), ()),
        ("bee", (), ()),
        ("", (), ("enclosed",)),
    ]


def test_a_printer_column_that_the_shop_cannot_meet_must_be_answered():
    shop = Shop.with_printers(2)
    reading = reading_of(PINS, shop=shop)
    assert reading.is_stuck and "No printer is called" in reading.problems[0].message
    free = answered(PINS, "any", shop=shop)
    assert {order.printer for order in free.orders} == {""} and "printer" in free.fields
    assert answered(PINS, "pins", shop=shop).orders[1].printer == "AMS"


def test_a_column_of_models_does_not_stop_a_shop_that_has_none():
    table, shop = "Part,Time,Printer model\na,1h,X1 Carbon\n", Shop.with_printers(2)
    assert reading_of(table, shop=shop).orders[0].runs_on == ()
    assert reading_of(table, shop=FLEET).orders[0].runs_on == ("X1C",)


def test_a_typed_fix_is_remembered_wherever_its_row_moves():
    mends = Choices(mends={(2, "time"): "2h"})
    lessons = reading_of("Order,Time\nA,tbd\nB,1h\n", choices=mends).lessons
    again = reading_of("Qty,Order,Time\n1,C,tbd\n1,A,tbd\n", lessons=lessons)
    assert [(order.order, order.seconds) for order in again.orders] == [("A", 7200)]
    assert [problem.row for problem in again.problems] == [2]
    assert "Mended as last time" in again.notes[-1] and again.fixes_used == 1
    afresh = Choices(uses_earlier_fixes=False)
    assert reading_of("Order,Time\nA,tbd\n", choices=afresh, lessons=lessons).problems
    assert reading_of("Order,Time\nA,3h\n", lessons=lessons).orders[0].seconds == 10800
    assert reading_of("Order,Time\nA,soon\n", lessons=lessons).problems


def test_a_sliced_file_is_planned_only_on_its_model_once_the_shop_has_models():
    reading = reading_of(sliced_for("Bambu Lab X1 Carbon"), "a.gcode", shop=FLEET)
    orders = reading.orders * 4
    assert not reading.questions
    assert {item.printer for item in plan(orders, FLEET, engine="lpt").prints} == {"Cow"}
    assert len({item.printer for item in plan(orders, 4, engine="lpt").prints}) == 4


def test_an_unknown_model_is_asked_about_once():
    file = {"text": sliced_for("MK4S", "2h"), "name": "a.gcode", "shop": FLEET}
    reading = reading_of(**file)
    assert reading.is_stuck and "sliced for MK4S" in reading.problems[0].message
    [order] = reading_of(**file, lessons=answered(value="MK4", **file).lessons).orders
    assert (order.sliced_for, order.seconds_on("MK4")) == (("MK4",), 7200)
    assert order.file_for("MK4") == "a.gcode"
    assert answered(value="*any", **file).orders[0].sliced_for == ()
    assert not answered(value="*none", **file).orders


def test_lines_stored_before_the_shop_had_models_are_asked_about():
    [order] = reading_of(sliced_for("P1P"), "a.gcode").orders
    [question] = model_questions([order, order], FLEET)
    assert model_questions([with_answers(order, {question.key: "P1S"})], FLEET) == []
