"""Real files from other people's slicers and spreadsheets, against their manifests."""

import csv

import pytest

from scheduler.intake import OrderFileError, read_orders


def manifest(folder):
    with (folder / "manifest.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert rows
    return [(folder / row["file"], row) for row in rows]


def test_sliced_files_give_their_time_material_and_grams(samples):
    for path, expected in manifest(samples / "files" / "sliced"):
        if not expected["expected_seconds"]:
            with pytest.raises(OrderFileError, match="no print time"):
                read_orders(path)
            continue
        orders = read_orders(path)
        assert len(orders) == int(expected["plates"]), path
        assert sum(order.seconds for order in orders) == round(float(expected["expected_seconds"]))
        colour = " black" if path.name == "orca_1.6_bambu_x1c.gcode" else ""
        assert {order.material for order in orders} == {expected["material"] + colour}, path
        grams = sum(order.grams or 0 for order in orders)
        assert grams == pytest.approx(float(expected["grams"] or 0)), path


def test_tables_give_their_total_and_account_for_every_row(samples):
    for path, expected in manifest(samples / "files" / "tables"):
        reading = read_orders(path, unit="min", skip_bad_rows=True)
        assert sum(order.seconds for order in reading) == int(expected["total_seconds"]), path
        assert len(reading) + len(reading.problems) == int(expected["rows"]), path
