"""Exports of web shops and print servers, and the catalogue that gives times to the former."""

from scheduler.intake import read_catalogue, read_orders
from scheduler.model import Product
from tests.intake.files import prusa_gcode, sliced_3mf

ETSY = """\
Sale Date,Item Name,Buyer,Quantity,Date Shipped,Ship Name,Ship Address1,Order ID,Variations,SKU
03/04/27,Wall hook,buyer1,2,,Buyer One,1 Secret Lane,501,"Colour:Red,Personalization:Secret",HK-1
03/04/27,Desk tidy,buyer2,1,03/05/27,Buyer Two,2 Secret Lane,502,,
"""
SHOPIFY = """\
Name,Email,Lineitem quantity,Lineitem name,Lineitem sku,Shipping Name,Shipping Address1,Id
#1001,secret@example.com,2,Hook - red,hk-1,Buyer One,1 Secret Lane,77
,,1,Desk Tidy,,,,
"""
CATALOGUE = (
    Product(name="Hook", sku="HK-1", seconds=600, material="PETG", grams=4),
    Product(name="desk_tidy", seconds=3600),
)


def lines(reading):
    return [(order.order, order.name, order.seconds, order.quantity) for order in reading]


def test_etsy_times_come_from_the_catalogue_by_sku_or_name(read):
    reading = read(ETSY, catalogue=CATALOGUE)
    assert lines(reading) == [
        ("501", "Wall hook (Colour:Red)", 600, 2),
        ("502", "Desk tidy", 3600, 1),
    ]
    assert (reading[0].material, reading[0].grams) == ("PETG red", 4)
    assert "row 3 as shipped" in reading.notes[0]


def test_shopify_lines_share_their_orders_number(read):
    reading = read(SHOPIFY, catalogue=CATALOGUE)
    assert lines(reading) == [("#1001", "Hook - red", 600, 2), ("#1001", "Desk Tidy", 3600, 1)]


def test_unmatched_products_are_listed(refusal):
    [problem] = refusal(ETSY, catalogue=CATALOGUE[:1]).reading.problems
    assert (problem.row, problem.value) == (3, "Desk tidy")
    assert "not in the catalogue" in problem.message


def test_addresses_are_in_neither_orders_nor_problems(read):
    slipped = "03/04/27,Hook, large,buyer3,1,,Buyer Three,3 Secret Lane,503,,HK-1\n"
    for export in (ETSY + slipped, SHOPIFY):
        reading = read(export, catalogue=CATALOGUE, skip_bad_rows=True)
        assert "secret" not in repr(reading).lower()
        assert "Buyer One" not in repr(reading)


def test_a_name_never_stands_in_for_another_sku_or_for_two_products(refusal):
    sizes = [Product(name="Vase", sku=sku, seconds=60) for sku in ("V-S", "V-M")]
    error = refusal("Product,SKU\nVase,V-L\nVase,\n", catalogue=sizes)
    assert [problem.row for problem in error.reading.problems] == [2, 3]


def test_sliced_files_beside_an_export_give_times_and_are_no_orders_themselves(save):
    reading = read_orders(
        save(ETSY),
        save(prusa_gcode("10m"), "HK-1_0.4n_0.2mm_PETG_MK4_10m.gcode"),
        save(sliced_3mf(100, 200), "Desk_Tidy.gcode.3mf"),
        save(prusa_gcode(), "Not ordered.gcode"),
    )
    assert lines(reading) == [
        ("501", "Wall hook (Colour:Red)", 600, 2),
        ("502", "Desk tidy (plate 1)", 100, 1),
        ("502", "Desk tidy (plate 2)", 200, 1),
    ]


def test_a_time_in_the_table_beats_the_catalogue_which_fills_only_gaps(read):
    reading = read("name,minutes\nHook,3\nHook,\n", catalogue=CATALOGUE)
    assert [order.seconds for order in reading] == [180, 600]


def test_a_catalogue_is_read_from_tables_and_sliced_files(save):
    table = save("SKU,Product,Print time,Material,Grams\nHK-1,Hook,10m,PETG,4\n")
    products = read_catalogue(table, save(prusa_gcode(), "Vase.gcode"))
    assert products == (
        CATALOGUE[0],
        Product(name="Vase", seconds=3723, material="PETG", grams=7.5, files=(("", "Vase.gcode"),)),
    )


def test_mainsail_prefers_the_estimate_and_counts_in_seconds(read):
    history = "filename;status;print_duration;estimated_time\na.gcode;ok;700,25;600\nb;ok;90,5;--\n"
    assert [order.seconds for order in read(history)] == [600, 91]


def test_a_history_pins_nothing_and_parts_on_a_plate_are_no_quantity(read):
    [order] = read(
        "Print Name,Printer,Items Printed,Print Time (s),"
        "Filament Type,Filament (g),Filament Color\n"
        "Clips,X1C,12,5400,PLA,31.5,#FF8000\n"
    )
    assert (order.seconds, order.quantity, order.printer) == (5400, 1, "")
    assert (order.material, order.grams) == ("PLA", 31.5)
