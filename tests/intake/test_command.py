"""`printplan orders`, and the files that commands read and write."""

import json

import pytest

from scheduler.cli import main
from scheduler.commands.files import expanded
from tests.intake.files import prusa_gcode, sliced_for


@pytest.fixture
def orders(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        assert main(["orders", *arguments, "--json"]) == 0
        return json.loads(capsys.readouterr().out)["orders"]

    return run


def test_json_shows_models_files_pieces_and_the_customer(save, orders):
    save("Item,Qty,Per plate,Customer,Note\nHook,5,2,Acme,Gift\n")
    save(sliced_for("Bambu Lab P1S"), "hook.gcode")
    [line] = orders("orders.csv", "hook.gcode")
    assert line.items() >= {"quantity": 3, "pieces": 5, "customer": "Acme", "note": "Gift"}.items()
    assert (line["runs_on"], line["model_times"]) == (["P1S"], {"P1S": 3600})
    assert line["files"] == {"P1S": "hook.gcode"}


def test_a_pattern_is_expanded_where_the_shell_did_not(save, orders):
    for number in (10, 2):
        save(prusa_gcode(f"{number}m"), f"[a] {number}.gcode")
    assert [line["name"] for line in orders("[a] *.gcode")] == ["[a] 2", "[a] 10"]
    assert expanded(["*.csv", "[a] 2.gcode"]) == ["*.csv", "[a] 2.gcode"]
