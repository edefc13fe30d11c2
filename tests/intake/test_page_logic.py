"""What the Orders page does between the browser and the store."""

import io
from dataclasses import replace

import pytest

from scheduler.intake.documents import load
from scheduler.model import InputError, Order
from scheduler.store import ConflictError, Store
from scheduler.ui.common.cells import ORDER_FIELDS, frame_of
from scheduler.ui.common.live_table import View, apply_edits
from scheduler.ui.orders.delivery import Delivery


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.fixture
def edit(store):
    """Reports edits to a table of two stored lines, as the browser does: all of them, each time."""
    store.orders.add([Order(order="A", seconds=60), Order(order="B", seconds=120)])
    view = View("key", list(store.orders.all()), frame_of(store.orders.all(), ORDER_FIELDS))

    def save(changed, removed):
        store.orders.edit(changed=changed, removed=removed)

    return lambda rows: apply_edits(view, {"edited_rows": rows, "deleted_rows": []}, save)


def deliver(store, text, for_catalogue=False):
    delivery = Delivery(store, for_catalogue)
    delivery.receive(load("a.csv", io.BytesIO(text.encode())))
    return delivery


def test_edits_build_on_each_other_and_can_be_taken_back(store, edit):
    edit({0: {"seconds": "2h"}})
    edit({0: {"seconds": "2h", "due": "2027-03-15"}, 1: {"quantity": 3}})
    edit({0: {"due": "2027-03-15"}, 1: {"quantity": 3}})
    first, second = store.orders.all()
    assert (first.seconds, first.due.day, second.quantity) == (60, 15, 3)


def test_a_stale_edit_is_refused_and_overwrites_nothing(store, edit):
    first = store.orders.all()[0]
    store.orders.edit(changed=[(first, replace(first, name="Theirs"))])
    with pytest.raises(ConflictError):
        edit({0: {"name": "Mine"}})
    assert store.orders.all()[0].name == "Theirs"


def test_a_bad_cell_is_named_and_not_saved(store, edit):
    with pytest.raises(InputError, match="Print time “90” was not saved"):
        edit({0: {"seconds": "90"}})
    assert store.orders.all()[0].seconds == 60


def test_columns_are_remembered_but_the_unit_is_asked_again(store):
    first = deliver(store, "Part,Time,Amount\nA,90,2\n")
    first.choose_column(0, "quantity", 2)
    first.choices[0].unit = "min"
    first.read()
    first.take_in()
    second = deliver(store, "PART,Time,Amount\nB,3,4\n")
    assert second.columns(0)["quantity"] == 2
    assert second.is_stuck
    assert second.remembered(0)["unit"] == "min"


@pytest.mark.parametrize(
    ("text", "is_plain"),
    [
        ("name,minutes,Notes\nA,5,x\n", True),
        ("2h\n3h\n", True),
        ("Hook,2h,3\n", False),
        ("name,minutes,Wanted\nA,5,4\nB,5,12\n", False),
        ("name,minutes,Wanted\nA,5,03/04/2027\n", False),
        ("name,minutes,Status\nA,5,Done\nB,5,Waiting\n", False),
        ("name,minutes,Status\nA,5,Waiting\n", True),
        ("name,minutes,Order date,Price\nA,5,2027-03-01,12\n", True),
        ("name,minutes,qty,due,Bin,Seen\nA,5,2,2027-03-05,7,2027-03-01\n", True),
        ("Line,name,minutes\n1,A,5\n2,B,5\n3,C,5\n4,D,5\n", True),
        ("Qty,Total print time\n2,4h\n", False),
        ("name,minutes,Date Shipped\nA,5,2027-03-01\n", False),
    ],
)
def test_only_a_file_that_reads_one_way_goes_in_unseen(store, text, is_plain):
    assert deliver(store, text).needs_no_decision == is_plain


def test_a_table_of_products_fills_the_catalogue_and_no_orders(store):
    deliver(store, "SKU,minutes\nH-1,5\n", for_catalogue=True).take_in()
    assert store.orders.all() == ()
    assert [order.seconds for order in deliver(store, "sku,qty\nh-1,2\n").reading] == [300]


def test_a_newer_copy_of_a_sheet_is_told_apart_from_its_new_lines(store):
    deliver(store, "order,name,minutes\nA,Hook,5\nA,Lid,6\n").take_in()
    newer = deliver(store, "order,name,minutes\nA,Hook,7\nA,Hook,5\nB,Lid,6\n").overlap()
    assert newer.repeated_ids == {store.orders.all()[0].id}
    assert [(line.order, line.seconds) for line in newer.new_lines] == [("A", 300), ("B", 360)]


def test_a_replacement_keeps_only_the_details_that_it_has_no_column_for(store):
    store.orders.add([Order(order="A", seconds=60, needs=("large",), priority="rush")])
    newer = deliver(store, "order,minutes,priority\nA,7,\nB,5,\n").overlap()
    assert newer.details_at_risk() == ["needs"]
    assert newer.with_stored_details() == [
        Order(order="A", seconds=420, needs=("large",)),
        Order(order="B", seconds=300),
    ]


def test_lines_without_a_label_are_repeats_only_if_their_times_agree(store):
    deliver(store, "minutes\n5\n6\n").take_in()
    other = deliver(store, "minutes\n5\n7\n8\n").overlap()
    assert [line.seconds for line in other.new_lines] == [420, 480]
