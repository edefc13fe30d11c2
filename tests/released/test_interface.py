"""Programs written against release 62a2959. They must keep working, so never edit their calls."""

import json
from datetime import UTC, date, datetime

import pytest

import scheduler
from scheduler import Calendar, InputError, Order, Plan, Print, Printer, Result, Shop
from scheduler.cli import _parser, main
from scheduler.search.control import Control

START = datetime(2027, 3, 1, 9, tzinfo=UTC)
SEARCH = {"time_limit": None, "seed": 1, "temperature": 10, "decay": 0.9, "a": 1, "p": 1.01}
SEARCH |= {"r": 0.5, "compare": "pair", "max_steps": 2000}
ENGINES = ("auto", "paper", "first-come", "lpt", "multifit")
PLAN_COLUMNS = (
    "printer,position,order,copy,name,material,setup_start,start,end,ready,due,late_minutes,"
    "duration_minutes"
)


def full_shop():
    busy = datetime(2027, 3, 1, 10)
    return Shop(
        printers=(
            Printer("A", material="PLA red", tags=("large",), busy_until=busy),
            Printer("B", out_of_service=True),
        ),
        calendar=Calendar.weekly({"mon": ["09:00-17:00"]}, closed=[date(2027, 3, 8)]),
        timezone="UTC",
        changeover_minutes=5,
        material_change_minutes=10,
        staff=1,
        safety_margin_percent=10,
    )


def full_order():
    return Order(
        order="7",
        seconds=3000,
        name="Hook",
        quantity=2,
        material="PLA blue; matte",
        due=date(2027, 3, 1),
        not_before=datetime(2027, 3, 1, 9),
        priority="rush",
        needs=("large",),
        printer="A",
        grams=12.5,
        sku="H1",
        id=4,
    )


def test_every_name_is_still_exported():
    names = "Calendar InputError Order Plan Print Printer Result Shop plan read_catalogue"
    for name in [*names.split(), "read_orders", "read_shop", "solve"]:
        assert name in scheduler.__all__ and getattr(scheduler, name)
    assert issubclass(InputError, ValueError)


@pytest.mark.parametrize("engine", ENGINES)
def test_solve(engine):
    result = scheduler.solve(
        durations=[2, 2, 2, 2], printers=2, engine=engine, initial=[0, 1, 0, -1], **SEARCH
    )
    assert isinstance(result, Result) and sorted(result.assignment) == [0, 0, 1, 1]
    assert (result.makespan, result.lower_bound, result.optimal) == (4, 4, True)
    assert result.engine == engine and result.runtime >= 0 and result.steps >= 0
    assert (result.target is None) == (result.target_reached is None) == (engine != "paper")


@pytest.mark.parametrize("engine", ENGINES)
def test_plan(engine):
    shop, orders = full_shop(), [full_order()]
    plan = scheduler.plan(orders=orders, shop=shop, start=START, engine=engine, **SEARCH)
    assert isinstance(plan, Plan) and (plan.orders, plan.shop) == (tuple(orders), shop)
    assert plan.prints == (
        Print(0, 1, "A", 1, 3600, 4500, 7800, 7800, 0, True),
        Print(0, 2, "A", 2, 7800, 8100, 11400, 11400, 0, False),
    )
    assert plan.prints[0]._fields == tuple(
        "line copy printer position setup_start start end ready late changes_material".split()  # noqa: SIM905
    )
    assert plan.score == (0, 11400, 1, 19200) and plan.score.material_changes == 1
    assert (plan.makespan, plan.finish, plan.late_prints) == (11400, 11400, 0)
    assert (plan.start, plan.engine, plan.running) == (START, engine, ())
    assert plan.outstanding == plan.prints and plan.lower_bound <= 11400 and plan.runtime >= 0
    assert isinstance(plan.optimal, bool) and isinstance(plan.notes, tuple)
    assert plan.clock.local(3600) == datetime(2027, 3, 1, 10) and plan.clock.moment(0) == START
    assert plan.windows.opens[0] == 0 and plan.placements()[0] == (0, 1, 0, 3600)

    done = {plan.key(plan.prints[0])}
    again = scheduler.plan(
        orders, shop, start=START, previous=plan, keep_close=True, done=done, control=Control()
    )
    assert again.done == {(4, 1)} and [item.copy for item in again.prints] == [2]


def test_the_models_own_methods():
    shop, order = full_shop(), full_order()
    assert (order.weight, order.label, order.needs) == (10, "7", ("large",))
    assert [printer.can_print(order) for printer in shop.printers] == [True, False]
    assert shop.printers[0].material == "PLA red"
    assert (shop.changeover_seconds, shop.material_change_seconds) == (300, 600)
    assert shop.planned_seconds(order) == 3300
    assert shop.calendar.hours == {"mon": ["09:00-17:00"]} and Calendar().always_staffed
    assert Calendar(shop.calendar.shifts, shop.calendar.closed) == shop.calendar
    assert [p.name for p in Shop.with_printers(2, staff=1).printers] == ["P01", "P02"]
    assert scheduler.plan([Order(order="1", seconds=60)], 3).makespan == 60


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "order,sku,time,due\n1,,90,03/04/2027\n2,H1,,\n3,,soon,\n"
    (tmp_path / "orders.csv").write_text(rows)
    (tmp_path / "products.csv").write_text("sku,time\nH1,30\n")
    (tmp_path / "shop.toml").write_text(
        'timezone = "UTC"\nchangeover_minutes = 5\nmaterial_change_minutes = 10\nstaff = 1\n'
        'safety_margin_percent = 0\nclosed = [2027-12-25]\n[hours]\nmon = ["09:00-17:00"]\n'
        '[[printers]]\nname = "A"\nmaterial = "PLA red; old"\ntags = ["large"]\n'
        "busy_until = 2027-03-01T10:00:00\nout_of_service = false\n"
    )
    return tmp_path


def test_the_readers(files):
    catalogue = scheduler.read_catalogue("products.csv", unit="min")
    assert [(p.name, p.sku, p.seconds, p.material, p.grams) for p in catalogue] == [
        ("", "H1", 1800, "", None)
    ]
    read = scheduler.read_orders(
        "orders.csv", unit="min", dates="dmy", skip_bad_rows=True, catalogue=catalogue
    )
    assert [order.seconds for order in read] == [5400, 1800] and len(read) == len(read.orders)
    assert read[0].due.month == 4 and isinstance(read.notes, tuple)
    (bad,) = read.problems
    assert (bad.file, bad.row, bad.column, bad.value) == ("orders.csv", 4, "time", "soon")
    assert bad.message
    assert scheduler.read_shop("shop.toml").printers[0].material == "PLA red; old"


def test_the_commands(files, capsys):
    reading = "orders.csv --unit min --dates dmy --skip-bad-rows --catalogue products.csv --json"
    assert main(["orders", *reading.split()]) == 0
    read = json.loads(capsys.readouterr().out)
    assert {"orders", "problems", "notes"} <= read.keys()
    assert {"order", "name", "seconds", "quantity", "material", "due"} <= read["orders"][0].keys()
    assert {"file", "row", "column", "value", "message"} <= read["problems"][0].keys()

    planning = "--shop shop.toml --start 2027-03-01T09:00 --engine auto --time-limit 0.1 --seed 1"
    outputs = "--out p.csv --out p.xlsx --out p.ics --out p.html --run-sheets sheets.html"
    assert main(f"plan {reading} {planning} {outputs}".split()) == 0
    keys = (
        "prints printers start finish timezone makespan_seconds lower_bound_seconds optimal "
        "late_prints weighted_late_seconds material_changes engine runtime_seconds notes"
    )
    assert set(keys.split()) <= json.loads(capsys.readouterr().out).keys()
    assert (files / "p.csv").read_text("utf-8-sig").startswith(PLAN_COLUMNS)
    assert all((files / name).stat().st_size for name in outputs.split()[1::2])
    assert main(["orders", "missing.csv"]) == 2


def test_the_commands_on_saved_work(files, store, capsys):
    folder = str(files / "data")
    assert main(["backup", "copy.db", "--data", folder]) == 0
    assert main(["restore", "copy.db", "--data", folder]) == 0
    capsys.readouterr()
    command = "plan products.csv --unit min --printers 2 --stored --json --data"
    assert main([*command.split(), folder]) == 0
    assert json.loads(capsys.readouterr().out)["makespan_seconds"] == 1800


def test_the_dashboards_flags():
    given = _parser().parse_args(["--port", "9", "--host", "::1", "--data", "d", "--no-browser"])
    assert (given.port, given.host, given.data, given.no_browser) == (9, "::1", "d", True)
