import io
import re
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest

from tests.intake.files import ods, unzipped, xlsx, zipped

PLAIN = {"Sheet1": [["order", "minutes"], ["A", 5]]}


def test_cells_are_read_as_the_sheet_shows_them(read):
    rows = [
        ["Week 11"],
        [],
        [None, "Order", "Print time (h)", "Qty", "Due"],
        [None, "0071", (0.04375, "h:mm"), 2, (date(2027, 3, 4), "dd/mm/yy")],
        [None, (72, "0000"), (1.25, "[h]:mm"), 1, (datetime(2027, 3, 4, 17), "dd/mm/yy hh:mm")],
        [None, 73, (1.25, "h:mm")],
        [None, 74, 1.125],
        [None, "Total", 62.2, 5],
    ]
    reading = read(xlsx({"Sheet1": rows}), "a.xlsx")
    assert [(order.order, order.seconds, order.quantity, order.due) for order in reading] == [
        ("0071", 3780, 2, datetime(2027, 3, 4, 23, 59, 59)),
        ("0072", 108000, 1, datetime(2027, 3, 4, 17)),
        ("73", 108000, 1, None),
        ("74", 4050, 1, None),
    ]


def test_the_sheet_of_orders_is_picked_and_named(read):
    sheets = {
        "Read me": [["Fill in the next sheets"]],
        "Products": [["SKU", "Product", "minutes", "Material"], ["H", "Hook", 1, "PLA"]],
        "Hidden": [["order", "minutes", "qty"], ["H", 2, 1]],
        "Empty": [],
        "March": [["order", "minutes"], ["A", 3]],
    }
    content = xlsx(sheets, lambda book: book.get_worksheet_by_name("Hidden").hide())
    reading = read(content, "a.xlsx")
    assert [order.seconds for order in reading] == [180]
    assert 'Read the sheet "March", and not "Products"' in reading.notes[0]


def test_a_merged_cell_speaks_for_each_of_its_rows(read):
    rows = [["order", "minutes"], [None, 5], [None, 6]]
    content = xlsx({"S": rows}, lambda book: book.worksheets()[0].merge_range("A2:A3", "A7"))
    assert [order.order for order in read(content, "a.xlsx")] == ["A7", "A7"]


def test_a_broken_or_uncalculated_quantity_is_not_taken_for_one(refusal):
    def break_it(book):
        book.worksheets()[0].write_formula("B2", "=1/0", None, "#DIV/0!")

    broken = xlsx({"S": [["minutes", "qty", "name"], [5, None, "A"]]}, break_it)
    assert 'row 2, column "qty", value "#DIV/0!"' in str(refusal(broken, "a.xlsx"))

    book, uncalculated = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["minutes", "qty"])
    book.active.append([5, "=2*3"])
    book.save(uncalculated)
    assert 'row 2, column "qty"' in str(refusal(uncalculated.getvalue(), "a.xlsx"))


def test_an_opendocument_sheet_is_read(read):
    rows = [
        ["order", "Print time", "qty", "due"],
        ["0071", ("time", "PT01H03M00S"), ("float", 2), ("date", "2027-03-04")],
        ["0072", ("time", "PT30H00M00S"), ("float", 1), ""],
    ]
    first, second = read(ods(rows), "a.ods")
    assert (first.order, first.seconds, first.quantity, first.due.day) == ("0071", 3780, 2, 4)
    assert second.seconds == 108000


def test_an_excel_97_sheet_is_read(read):
    first, second = read(Path(__file__).with_name("excel_97.xls").read_bytes(), "a.xls")
    assert (first.order, first.seconds, first.quantity, first.due.day) == ("0071", 3780, 2, 4)
    assert second.seconds == 108000


def test_content_counts_for_more_than_the_file_name(read):
    assert read(xlsx(PLAIN), "a.csv").orders == read("order\tminutes\nA\t5\n", "a.xls").orders


def test_a_cell_in_the_far_corner_gets_a_message_and_not_a_crash(refusal):
    content = xlsx(PLAIN, lambda book: book.worksheets()[0].write("XFD1048576", 1))
    assert "far outside its table" in str(refusal(content, "a.xlsx"))


def test_damaged_workbooks_get_a_message(refusal):
    whole = xlsx(PLAIN)
    bad_sheet = zipped(unzipped(whole) | {"xl/worksheets/sheet1.xml": b"<worksheet><sheetData><"})
    for content in (whole[: len(whole) // 2], bad_sheet, b"\xd0\xcf\x11\xe0" + bytes(600)):
        assert "damaged" in str(refusal(content, "a.xlsx"))


def test_xml_with_entities_is_refused(refusal):
    parts = unzipped(xlsx(PLAIN))
    entity = b'<!DOCTYPE sst [<!ENTITY a "aaaa">]><sst '
    parts["xl/sharedStrings.xml"] = parts["xl/sharedStrings.xml"].replace(b"<sst ", entity)
    assert "entity" in str(refusal(zipped(parts), "a.xlsx"))


def _edited(workbook, part, edit):
    parts = unzipped(workbook)
    return zipped(parts | {part: edit(parts[part].decode())})


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace('<c r="C2" t="e">', "<c t='e'\n r='C2'>"),
        lambda xml: re.sub(r' r="\w+"', "", xml),
    ],
    ids=["prefixes", "other quotes and order", "no places"],
)
def test_an_error_is_found_however_the_xml_is_spelled(refusal, respell):
    def with_error(xml):
        return respell(xml.replace('<c r="C2"><v>7</v>', '<c r="C2" t="e"><v>#N/A</v>'))

    workbook = xlsx({"Orders": [["name", "minutes", "qty"], ["A", 5, 7], ["B", 9, 2]]})
    content = _edited(workbook, "xl/worksheets/sheet1.xml", with_error)
    [problem] = refusal(content, "a.xlsx").reading.problems
    assert (problem.row, problem.column, problem.value) == (2, "qty", "#N/A")


@pytest.mark.parametrize(
    "cell",
    [
        'table:formula="of:=NA()" office:value-type="string" office:string-value="" '
        'xmlns:x="urn:calcext" x:value-type="error"><text:p>#N/A</text:p></table:table-cell>',
        'table:formula="of:=1/0" office:value-type="float" office:value="0">'
        "<text:p>#DIV/0!</text:p></table:table-cell>",
        'table:formula="of:=A9"/>',
    ],
    ids=["marked as an error", "only shown", "never calculated"],
)
def test_an_error_in_an_ods_is_no_quantity(refusal, cell):
    def with_errors(xml):
        xml = xml.replace('office:value-type="float" office:value="7"/>', cell)
        first = '<table:table-cell office:value-type="string"><text:p>A<'
        row = '<table:table-row table:number-rows-repeated="2">'
        gap = '<table:table-cell table:number-columns-repeated="2"/>'
        xml = xml.replace(f"<table:table-row>{first}", row + first)
        return xml.replace('<table:table-cell office:value-type="float" office:value="0.5"/>', gap)

    rows = [["name", "x", "y", "minutes", "qty"], ["A", ("float", 0.5), ("float", 5), ("float", 7)]]
    problems = refusal(_edited(ods(rows), "content.xml", with_errors), "a.ods").reading.problems
    assert [(problem.row, problem.column) for problem in problems] == [(2, "qty"), (3, "qty")]
    assert "shows an error" in problems[0].message
