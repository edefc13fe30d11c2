import tomllib
from datetime import date, datetime

import pytest

from scheduler import Calendar, InputError, Printer, Shop, read_shop
from scheduler.model.settings import shop_from_toml, shop_to_toml

EVERYTHING = Shop(
    printers=(
        Printer('The "big" one', material="PLA Black", tags=("large", "enclosed")),
        Printer("P2", busy_until=datetime(2027, 3, 1, 13, 29), out_of_service=True),
    ),
    calendar=Calendar.weekly(
        {"mon": "08:30-12:00, 13:00-24:00", "sat": "22:00-06:00"}, [date(2027, 12, 25)]
    ),
    timezone="Europe/Berlin",
    changeover_minutes=2.5,
    material_change_minutes=10,
    staff=2,
    safety_margin_percent=5,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_setting_survives_a_file(tmp_path, encoding):
    (tmp_path / "shop.toml").write_text(shop_to_toml(EVERYTHING), encoding)
    assert read_shop(tmp_path / "shop.toml") == EVERYTHING


def test_a_printer_count_is_enough():
    assert shop_from_toml("printers = 3") == Shop.with_printers(3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("printers = 2\nchangover_minutes = 5", "Did you mean changeover_minutes"),
        ('[[printers]]\nname = "A"\ncolour = "red"', "'colour' is not a setting of printer 1"),
        ('printers = 2\n[hours]\nmonday = ["09:00-17:00"]', "'monday' is not a weekday"),
        ("printers = 2\n[hours]\nstaff = 1", "Move it to the top"),
        ("printers = 2\n[hours]", "never staffed"),
        ('printers = 2\ntimezone = "Mars/Olympus"', "not a time zone"),
        ("printers = 2\nstaff = 0", "staff must be"),
        ("printers = 2\nchangeover_minutes = -1", "changeover_minutes must be"),
        ('printers = 2\nclosed = ["soon"]', "closed day must be a date"),
        ('[[printers]]\nname = "a"\n[[printers]]\nname = "A"', "Two printers"),
        ("printers = 5001", "5,000"),
        ("staff = 1", "No printers"),
        ("printers = ", "not valid TOML"),
    ],
)
def test_a_bad_setting_names_the_file_and_the_cause(tmp_path, text, cause):
    (tmp_path / "shop.toml").write_text(text)
    with pytest.raises(InputError, match=f"shop.toml: .*{cause}"):
        read_shop(tmp_path / "shop.toml")


def test_pasted_spaces_and_quoted_numbers_are_read_as_meant():
    plain = (
        'staff = 2\nchangeover_minutes = 2.5\nclosed = [2027-12-25]\n[hours]\nmon = ["9-17"]\n'
        '[[printers]]\nname = "7"\nslots = 4\n'
    )
    quoted = plain.replace("= 2\n", '= "2"\n').replace("2.5", '"2.5"').replace("= 4", "= ' 4'")
    quoted = quoted.replace("2027-12-25", '"2027-12-25"')
    for space in (" ", "\u00a0", "\u202f", " \u200b"):
        assert shop_from_toml(quoted.replace(" ", space, 8)) == shop_from_toml(plain)
    assert len(shop_from_toml('printers = "8"').printers) == 8


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('printers = 2\nchangeover_minutes = "5 min"', "changeover_minutes must be a plain number"),
        ('printers = 2\nchangeover_minutes = "1,000"', "plain number"),
        ("printers = 2\ntimezone = “UTC”", "straight quotes"),
        ('printers = 2\n[extra_hours]\nsat = ["9-12"]', "'sat' is not a date"),
    ],
)
def test_what_cannot_be_read_as_meant_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        shop_from_toml(text)


def test_several_materials_are_written_as_a_list_and_extra_hours_are_kept():
    shop = shop_from_toml(
        '[extra_hours]\n2027-03-06 = "10-12"\n'
        '[[printers]]\nname = "A"\nslots = 4\nmaterial = "PLA red; PLA white"\n'
        '[[printers]]\nname = "B"\nslots = 4\nmaterial = ["PETG"]\n'
    )
    written = tomllib.loads(shop_to_toml(shop))
    assert [p["material"] for p in written["printers"]] == [["PLA red", "PLA white"], "PETG"]
    assert written["extra_hours"] == {"2027-03-06": ["10:00-12:00"]}
    assert shop_from_toml(shop_to_toml(shop)) == shop
