from dataclasses import replace
from datetime import datetime

import pytest

from scheduler.model import InputError, Printer, Product
from scheduler.store import ConflictError, Store
from tests.builders import MONDAY, OFFICE, order, shop


def numbers(store):
    return [line.order for line in store.orders.all()]


def test_every_field_of_an_order_is_kept(store):
    full = order(
        "0071",
        name="'); DROP TABLE orders; --",
        quantity=3,
        material="PLA",
        due=datetime(2027, 3, 2, 17),
        not_before=datetime(2027, 3, 1, 12),
        priority="rush",
        needs=("large", "enclosed"),
        printer="P01",
        grams=1.5,
        sku="007",
    )
    store.orders.add([full])
    assert Store(store.database.path.parent).orders.all() == (replace(full, id=1),)


@pytest.mark.parametrize("replacement", [[], [order("C")]])
def test_replacing_or_clearing_can_be_undone_and_redone(store, replacement):
    store.orders.add([order("A"), order("B")])
    before = store.orders.all()
    store.orders.replace(replacement)
    store.orders.undo(store.orders.last_change())
    assert store.orders.all() == before
    store.orders.undo(store.orders.last_change())
    assert numbers(store) == [line.order for line in replacement]


def test_a_double_tap_on_undo_counts_once(store):
    store.orders.add([order("A")])
    store.orders.replace([])
    change = store.orders.last_change()
    store.orders.undo(change)
    with pytest.raises(ConflictError):
        store.orders.undo(change)
    assert numbers(store) == ["A"]


def test_a_stale_edit_is_refused_whole(store):
    store.orders.add([order("A"), order("B")])
    seen, (first, second) = store.orders.snapshot()
    store.orders.edit(changed=[(second, replace(second, quantity=2))])
    with pytest.raises(ConflictError, match="order B"):
        store.orders.edit(changed=[(line, replace(line, quantity=9)) for line in (first, second)])
    with pytest.raises(ConflictError):
        store.orders.replace([], seen=seen)
    assert [line.quantity for line in store.orders.all()] == [1, 2]


def test_too_many_prints_change_nothing(store):
    store.orders.add([order("A", quantity=60_000)])
    with pytest.raises(InputError, match="120,000 prints"):
        store.orders.add([order("B", quantity=60_000)])
    assert numbers(store) == ["A"]


def test_a_file_is_known_while_its_orders_are_there(store):
    store.orders.add([order("A")], digests=["abc"])
    assert store.orders.has_file("abc")
    store.orders.replace([order("B")])
    assert not store.orders.has_file("abc")


def test_the_sample_never_overwrites_the_shops_own_data(store):
    own = shop(3, staff=1)
    store.shop.edit(store.shop.get(), own)
    store.orders.load_sample([order("S")], shop(8, calendar=OFFICE))
    store.shop.edit(store.shop.get(), shop(9))
    store.orders.replace([order("Mine")])
    assert store.shop.get() == own
    with pytest.raises(ConflictError):
        store.orders.load_sample([order("S")], shop(8))
    assert numbers(store) == ["Mine"]


def test_two_peoples_shop_edits_merge_unless_they_clash(store):
    seen = store.shop.get()
    first, second, *rest = seen.printers
    store.shop.edit(
        seen, replace(seen, staff=2, printers=(replace(first, tags="a"), second, *rest))
    )
    store.shop.edit(seen, replace(seen, printers=(first, replace(second, tags="b"), *rest)))
    with pytest.raises(ConflictError, match="staff"):
        store.shop.edit(seen, replace(seen, staff=3))
    merged = store.shop.get()
    assert (merged.staff, [p.tags for p in merged.printers[:2]]) == (2, [("a",), ("b",)])


def test_an_updated_sheet_can_keep_the_progress_of_the_lines_that_it_repeats(store):
    store.orders.add([order("A"), order("B")])
    before = store.orders.all()
    store.attempts.start((2, 1), "P01", MONDAY)
    store.orders.replace([order("New"), order("B", 2)], keep_progress=True)
    assert [(line.order, line.id) for line in store.orders.all()] == [("New", 3), ("B", 2)]
    store.orders.edit(changed=[(store.orders.all()[1], order("B", 5))])
    store.orders.undo(store.orders.last_change())
    assert store.orders.all() == before


def test_leaving_the_sample_keeps_orders_that_were_typed_beside_it(store):
    store.orders.load_sample([order("S")], shop(8))
    store.orders.add([order("Mine")])
    store.orders.leave_sample(store.orders.revision())
    assert (numbers(store), store.shop.in_sample()) == (["Mine"], False)


def test_the_weeks_hours_are_remembered_while_the_shop_is_round_the_clock(store):
    store.shop.edit(store.shop.get(), shop(calendar=OFFICE))
    store.shop.edit(store.shop.get(), shop())
    assert store.shop.earlier_hours() == OFFICE.hours


def test_lowering_the_printer_count_loses_no_details(store):
    seen = store.shop.get()
    tagged = replace(seen, printers=(*seen.printers[:3], Printer("Big", tags="large")))
    store.shop.edit(seen, tagged)
    for count in (2, 1, 5):
        store.shop.resize(store.shop.get(), count)
    assert store.shop.get().printers == (*tagged.printers, Printer("P05"))
    with pytest.raises(ConflictError, match="number of printers"):
        store.shop.resize(tagged, 3)


def test_a_stale_catalogue_edit_is_refused(store):
    hook = Product(name="Hook", seconds=60)
    store.catalogue.learn([hook])
    store.catalogue.edit(removed=[hook], added=[replace(hook, seconds=90)])
    with pytest.raises(ConflictError):
        store.catalogue.edit(removed=[hook], added=[replace(hook, seconds=30)])
    assert store.catalogue.products() == (replace(hook, seconds=90),)
