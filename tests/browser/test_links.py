"""A printer is linked on Shop, and its print reaches Floor with one answer and one tap."""

from datetime import UTC, datetime

from playwright.sync_api import expect

from scheduler.store import Store
from tests.browser.steps import button, field
from tests.builders import order
from tests.links.following import record, stock
from tests.links.stand_ins import StandIn, octoprint

KEY, TOPIC = "very-secret-key", "very-secret-topic"
FILE = "<img src=x> **hk**.gcode"


def test_a_linked_printer_runs_its_own_card(page, dashboard):
    store = Store(dashboard.folder)
    stock(store, [order("A1", name="Hook")], {"P01": [(0, 1)]}, datetime.now(UTC))
    printer = StandIn({"/api/job": (403, {}), f"/{TOPIC}": (200, {})})
    received = []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda f: received.append(f)))
    try:
        page.goto(f"{dashboard.url}/shop")
        page.get_by_text("Printer links").click()
        page.get_by_role("textbox", name="Address", exact=True).fill(printer.address)
        field(page, "API key").fill(KEY)
        button(page, "Test").click()
        expect(page.get_by_text("Wrong key")).to_be_visible()
        printer.replies |= octoprint("Printing", FILE, printTimeLeft=3600)
        button(page, "Save link").click()
        expect(page.get_by_text(f"Printing {FILE}")).to_be_visible()
        expect(field(page, "API key")).to_have_value("")

        page.get_by_text("Alerts", exact=True).click()
        page.get_by_label("Address of the webhook").fill(f"{printer.address}/{TOPIC}")
        button(page, "Switch alerts on").click()
        button(page, "Send a test message").click()
        expect(page.get_by_text("A test message has been sent")).to_be_visible()

        page.goto(f"{dashboard.url}/floor")
        card = page.get_by_role("group", name="P01")
        expect(card).to_contain_text(f"is printing {FILE}. Which order is that?")
        card.get_by_role("button", name="A1 Hook").click()
        printer.replies |= octoprint("Operational", FILE, completion=100)
        card.get_by_role("button", name="Good").click()
        expect(page.get_by_text("1 done")).to_be_visible()
    finally:
        printer.close()
    assert record(store) == [("A1 Hook", "done")]
    assert received and not any(b"very-secret" in frame for frame in received)
