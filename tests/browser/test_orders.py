"""The Orders page in a real browser. The tests share one server and read its store directly."""

import time
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from scheduler.model import Order
from scheduler.store import Store
from tests.browser.server import Dashboard
from tests.intake.files import prusa_gcode

HOOK = Order(order="A1", name="Hook", seconds=600)
VASE = Order(order="A2", name="Vase", seconds=7200)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    dashboard = Dashboard(tmp_path_factory.mktemp("orders") / "data")
    yield dashboard.start()
    dashboard.stop()


@pytest.fixture
def store(server):
    store = Store(server.folder)
    store.orders.replace(())
    return store


def visit(page, server):
    page.goto(f"{server.url}/orders")
    expect(page.get_by_text("Type in a product")).to_be_attached()


def upload(page, **files):
    settle(page)
    page.locator("input[type=file]").first.set_input_files(
        [
            {"name": name.replace("_", "."), "mimeType": "text/plain", "buffer": text.encode()}
            for name, text in files.items()
        ]
    )


def settle(page):
    """While a script runs, the last draw's widgets are still on the page beside the new ones."""
    expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-script-state", "notRunning")


def fill(page, label, text):
    settle(page)
    page.get_by_role("textbox", name=label).fill(text)


def press(page, label):
    settle(page)
    page.get_by_role("button", name=label).click()


def await_lines(store, expected):
    def lines():
        return [(order.order, order.seconds, order.quantity) for order in store.orders.all()]

    deadline = time.monotonic() + 30
    while lines() != expected and time.monotonic() < deadline:
        time.sleep(0.05)
    assert lines() == expected


def test_a_messy_file_is_answered_mapped_and_mended(page, server, store):
    visit(page, server)
    upload(page, week_csv="Order;![x](y);Time;Amount\n=1+1;a;90;2\n![x](y);b;<b>x</b>;1\n")
    expect(page.get_by_text("90 is 1 h 30 min")).to_be_visible()
    press(page, "Minutes")
    expect(page.get_by_role("button", name="Read as minutes")).to_be_visible()
    expect(page.get_by_role("button", name="Take in these orders")).to_be_disabled()

    expect(page.get_by_text("Is “Amount” the quantity?")).to_be_visible()
    page.get_by_text("Correct the columns", exact=True).click()
    page.get_by_role("combobox", name="Quantity").click()
    expect(page.get_by_role("option", name="![x](y)")).to_be_visible()
    page.get_by_role("option", name="Amount").click()
    expect(page.get_by_text("Quantity from “Amount”")).to_be_visible()
    assert page.locator("img[src$='y']").count() == 0
    fill(page, "Row 3", "2h")
    press(page, "Check again")
    expect(page.get_by_text("Read: 2 orders, 3 prints")).to_be_visible()
    assert store.orders.all() == ()
    press(page, "Take in these orders")
    await_lines(store, [("=1+1", 5400, 2), ("![x](y)", 7200, 1)])


def test_a_clean_file_goes_straight_in_and_a_replacement_can_be_undone(page, server, store):
    visit(page, server)
    upload(page, a_csv="order,minutes\nA1,10\n")
    expect(page.get_by_role("button", name="Undo adding 1 line")).to_be_visible()
    upload(page, bad_csv="order,minutes\n", again_csv="order,minutes\nA1,10\n")
    expect(page.get_by_text("You have already taken in again.csv")).to_be_visible()
    expect(page.get_by_text("bad.csv: It has no orders")).to_be_visible()
    await_lines(store, [("A1", 600, 1)])

    page.get_by_text("Paste from a spreadsheet").first.click()
    fill(page, "Copy the cells", "Order\tPrint time\nB1\t1:30\n")
    press(page, "Read the pasted text")
    expect(page.get_by_text("Read: 1 order")).to_be_visible()
    press(page, "Replace the 1 line there")
    await_lines(store, [("B1", 5400, 1)])
    press(page, "Undo replacing 1 line")
    await_lines(store, [("A1", 600, 1)])


def test_a_newer_sheet_doubles_nothing_and_keeps_what_was_set_here(page, server, store):
    store.orders.add([Order(order="A1", seconds=600, priority="rush")])
    visit(page, server)
    upload(page, a_csv="order,minutes\nA1,10\nA2,20\n")
    expect(page.get_by_text("You already have 1 line")).to_be_visible()
    press(page, "Add only the 1 new line")
    await_lines(store, [("A1", 600, 1), ("A2", 1200, 1)])
    settle(page)
    upload(page, b_csv="order,minutes\nA1,30\n")
    expect(page.get_by_text("has no column for: Priority")).to_be_visible()
    press(page, "Replace the 2 lines there")
    await_lines(store, [("A1", 1800, 1)])
    assert store.orders.all()[0].priority == "rush"


def test_a_web_shop_export_gets_its_times_and_leaves_no_address(page, server, store):
    visit(page, server)
    upload(
        page,
        etsy_csv="Order ID,Item Name,Quantity,SKU,Ship Address1\n"
        "501,Hook,2,,1 Secret Lane\n502,Lamp,1,L-1,2 Secret Lane\n",
    )
    expect(page.get_by_text("No print time is known for 2 products")).to_be_visible()
    upload(page, Hook_gcode=prusa_gcode("10m"))
    expect(page.get_by_text("No print time is known for 1 product.")).to_be_visible()
    fill(page, "Print time of Lamp", "3h")
    press(page, "Save to the catalogue")
    expect(page.get_by_text("Read: 2 orders")).to_be_visible()
    press(page, "Take in these orders")
    await_lines(store, [("501", 600, 2), ("502", 10800, 1)])
    expect(page.get_by_role("button", name="Undo adding 2 lines")).to_be_visible()
    assert {product.name for product in store.catalogue.products()} == {"Hook", "Lamp"}
    assert b"Secret" not in store.database.path.read_bytes()


def test_the_table_saves_each_change_and_keeps_other_peoples(page, server, store):
    store.orders.add([HOOK, VASE])
    visit(page, server)
    grid = page.get_by_test_id("data-grid-canvas").first

    grid.dblclick(position={"x": 70, "y": 52}, force=True)
    page.locator("#portal textarea").fill("Z9")
    page.keyboard.press("Enter")
    await_lines(store, [("Z9", 600, 1), ("A2", 7200, 1)])
    first = store.orders.all()[0]
    store.orders.edit(changed=[(first, replace(first, quantity=5))])
    expect(page.get_by_text("2 orders, 6 prints")).to_be_visible()

    page.get_by_text("Type in an order").click()
    fill(page, "Print time", "soon")
    press(page, "Add the order")
    expect(page.get_by_text("Print time “soon” was not saved")).to_be_visible()
    fill(page, "Print time", "45 min")
    press(page, "Add the order")
    await_lines(store, [("Z9", 600, 5), ("A2", 7200, 1), ("Order 3", 2700, 1)])

    expect(page.get_by_text("3 orders, 7 prints")).to_be_visible()
    grid.click(position={"x": 15, "y": 52}, force=True)
    press(page, "Delete row")
    await_lines(store, [("A2", 7200, 1), ("Order 3", 2700, 1)])
    expect(page.get_by_role("button", name="Undo removing 1 line")).to_be_visible()
    press(page, "Clear all")
    await_lines(store, [])
