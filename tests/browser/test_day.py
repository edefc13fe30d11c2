from playwright.sync_api import expect
from scheduler.ui.floor_view import DOUBLE_TAP_SECONDS

from scheduler.store import Store
from tests.browser.steps import button, see, type_into, upload


def tap(page, label, then):
    page.wait_for_timeout(1000 * DOUBLE_TAP_SECONDS)
    button(page, label).first.click()
    see(page, then)


def test_a_day_survives_a_failure_a_rush_order_and_a_killed_server(page, dashboard):
    page.goto(dashboard.url)
    upload(page, "monday.csv", "order,hours,quantity,material\nA1,3,2,PLA\nA2,2,3,PETG\n")
    type_into(page, "Printers", "2")
    button(page, "Plan").click()
    see(page, "All 5 prints done")

    page.get_by_role("link", name="Floor").click()
    phone = page.context.new_page()
    phone.set_viewport_size({"width": 390, "height": 800})
    phone.goto(f"{dashboard.url}/floor")
    tap(phone, "Start", "0 done, 1 printing, 4 to start")
    tap(phone, "Start", "0 done, 2 printing, 3 to start")
    tap(phone, "Done", "1 done, 1 printing")
    tap(phone, "Undo", "0 done, 2 printing")
    tap(phone, "Failed", "0 done, 1 printing, 4 to start")
    see(page, "1 print failed and must be run again")

    page.get_by_role("link", name="Orders").click()
    see(page, "2 orders, 5 prints")
    upload(page, "rush.csv", "order,hours,priority,due\nR9,1,rush,2020-01-01 09:00\n")
    page.get_by_role("button", name="Add to").click()
    see(phone, "The plan does not include 1 print")

    button(phone, "Re-plan from now").click()
    see(phone, "Newly late: R9")
    see(phone, "Plan 1:")
    button(phone, "Use this plan on the floor").click()
    see(phone, "Plan 2: 0 done, 1 printing, 5 to start")

    dashboard.stop()
    dashboard.start()
    page.goto(f"{dashboard.url}/floor")
    see(page, "Plan 2: 0 done, 1 printing, 5 to start")
    see(page, "start R9")
    expect(button(page, "Done")).to_have_count(1)
    store = Store(dashboard.folder)
    assert sorted(attempt.state for attempt in store.attempts.all()) == ["failed", "running"]
    assert [order.order for order in store.orders.all()] == ["A1", "A2", "R9"]
