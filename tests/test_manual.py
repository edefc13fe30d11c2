"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from scheduler.cli import main
from scheduler.model.settings import shop_from_toml

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
REFERENCE = ROOT / "docs" / "command-and-api.md"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "checkout" / "data")
    monkeypatch.chdir(tmp_path / "checkout")


def test_the_python_examples_give_what_they_show(checkout):
    failed, attempted = doctest.testfile(str(REFERENCE), module_relative=False, encoding="utf-8")
    assert attempted > 0 == failed


@pytest.mark.parametrize("line", "".join(blocks(REFERENCE, "sh")).splitlines())
def test_the_command_examples_succeed(checkout, line):
    assert main(shlex.split(line)[1:]) == 0


def test_the_example_settings_load():
    (text,) = blocks(ROOT / "docs" / "shop-settings.md", "toml")
    assert [printer.name for printer in shop_from_toml(text).printers] == ["P01", "P02"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_to_a_file_leads_to_one(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+\.\w+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
