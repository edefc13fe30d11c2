from xml.etree import ElementTree

from scheduler.ui.common.tables import Cell, table_html

MARKUP = '<img src=x> & "quoted"'


def test_markup_stays_text_wherever_it_is_put():
    cell = Cell(MARKUP, "bad", detail=MARKUP, swatch="#ff0000")
    tree = ElementTree.fromstring(table_html(MARKUP, [MARKUP, "B"], [[MARKUP, cell]]))
    assert tree.find(".//img") is None
    assert list(tree.itertext()) == [MARKUP, "B", MARKUP, MARKUP, MARKUP]
    assert tree.find("table").get("aria-label") == tree.find(".//td").get("data-label") == MARKUP


def test_zero_is_shown_and_a_missing_value_is_blank():
    tree = ElementTree.fromstring(table_html("T", "ABC", [[0, None, 1200]]))
    assert ["".join(cell.itertext()) for cell in tree.iter("td")] == ["0", "", "1,200"]
