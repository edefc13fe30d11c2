import random
import re
import signal
from collections import Counter
from itertools import pairwise

from playwright.sync_api import expect

from tests.browser.steps import button, downloaded_rows, metric, see, type_into, upload

AWKWARD = ["=1+1", "<b>x</b>", "![x](y)"]


def test_upload_run_reheat_stop_and_download(page, dashboard):
    rng = random.Random(0)
    names = [*AWKWARD, *(f"A{number}" for number in range(57))]
    page.goto(dashboard.url)
    rows = "".join(f"{name},{rng.randint(9_000, 90_000)}\n" for name in names)
    upload(page, "orders.csv", f"order,seconds\n{rows}")
    see(page, "60 orders, 60 prints")
    type_into(page, "Printers", "17")
    page.get_by_text("Watch and tune the search").click()
    page.get_by_text("Watch pace").click()
    button(page, "Plan").click()

    see(page, "at Watch pace")
    expect(metric(page, "Temperature")).to_have_text(re.compile(r"^[0-4](\.|$)"))
    page.get_by_role("slider", name="Temperature T").press("End")
    expect(metric(page, "Temperature")).to_have_text(re.compile(r"^([2-9]\d|100)"))
    see(page, "T = 100")

    second_tab = page.context.new_page()
    second_tab.goto(dashboard.url)
    button(second_tab, "Stop").click()
    see(page, "All 60 prints done")

    rows = downloaded_rows(page)
    assert Counter(row["order"] for row in rows) == Counter(["'=1+1", *names[1:]])
    assert len({row["printer"] for row in rows}) == 17
    for before, after in pairwise(rows):
        assert before["printer"] != after["printer"] or before["end"] <= after["start"]

    page.get_by_role("slider", name="Strictness a").press("End")
    see(page, "Continue from this plan")
    type_into(page, "Printers", "18")
    see(page, "This plan is out of date")
    assert dashboard.stop(signal.SIGINT) == 0


def test_users_text_stays_text_on_the_chart_and_the_floor(page, dashboard):
    names = [*AWKWARD[1:], ":red[x] :smile: www.example.com a@example.com $x$ -> *y*"]
    page.goto(dashboard.url)
    upload(page, "orders.csv", "order,hours\n" + "".join(f"{name},5\n" for name in names))
    button(page, "Plan").click()
    for name in names:
        expect(page.locator(".bartext").get_by_text(name, exact=True)).to_be_visible()
    page.get_by_role("link", name="Floor").click()
    expect(button(page, "Start")).to_have_count(3)
    cards = page.get_by_role("tabpanel").first
    assert all(name in cards.inner_text().replace("\u2060", "") for name in names)
    expect(cards.locator("img, a, em, .katex")).to_have_count(0)


def test_a_deep_link_to_a_cold_server_is_guarded_by_the_password(page, launch):
    dashboard = launch(PRINTPLAN_PASSWORD="open sesame")
    page.goto(f"{dashboard.url}/shop")
    type_into(page, "The shop's password", "wrong")
    see(page, "That is not the password")
    type_into(page, "The shop's password", "open sesame")
    see(page, "Staffed hours")
    expect(page.get_by_role("link", name="What if")).to_be_visible()
    page.reload()
    see(page, "Staffed hours")
