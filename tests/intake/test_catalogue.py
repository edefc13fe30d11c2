"""Products of several parts, in sizes and colours, and sliced for several printer models."""

import pytest

from scheduler.intake import OrderFileError, read_catalogue, read_orders
from scheduler.model import Product
from tests.intake.files import prusa_gcode, sliced_for, zipped

LAMPS = "Order,SKU,Quantity\n1041,LAMP,2\n"


@pytest.fixture
def catalogue(save):
    return lambda table: read_catalogue(save(table, "catalogue.csv"))


@pytest.mark.parametrize(
    "table",
    [
        "SKU,Part,Qty,Print time\nLAMP,Base,1,2h\nLAMP,Clip,3,30m",
        "SKU,Product,Part name,Qty per product,Time\nLAMP,Lamp,Base,,2h\nLAMP,Lamp,Clip,3,30m",
        "Product,Component,Count,Time\nLamp,Base,1,2h\nLamp,Clip,3,30m\nVase,,1,1h",
        "Product,SKU,Part,Qty,Time\nDesk lamp,LAMP,Base,1,2h\n,,Clip,3,30m",
        "SKU,Part,Per kit,Time\nLAMP,Base,1,2h\n,Clip,3,30m",
        "SKU,Name,Copies,Time\nLAMP,Base,1,2h\nVASE,Vase,1,1h\nlamp,Clip,3,30m",
        "Kit,Part,Needed,Time\nLamp,Base,1,2h\nLamp,Clip,3,30m",
        "Product,File,Qty,Time\nLamp,Base.stl,1,2h\nLamp,Clip.stl,3,30m",
        "Artikelnummer;Produkt;Teil;Anzahl;Druckzeit\nLAMP;Lampe;Base;1;2h\nLAMP;Lampe;Clip;3;30m",
    ],
    ids=range(9),
)
def test_every_part_of_a_product_is_printed(read, catalogue, table):
    base, clip = read(LAMPS, catalogue=catalogue(table))
    assert [(line.quantity, line.seconds) for line in (base, clip)] == [(2, 7200), (6, 1800)]
    assert "Base" in base.name and "Clip" in clip.name and base.order == clip.order == "1041"


def test_parts_fill_plates_and_carry_their_details(read, catalogue):
    products = catalogue(
        "SKU,Part,Qty,Per plate,Time,Runs on,Model times,Notes\n"
        "LAMP,Base,1,,2h,P1S; MK4,MK4=3h,Brim\nLAMP,Clip,7,6,1h,,,\n"
    )
    base, clip = read(LAMPS, catalogue=products)
    assert (base.runs_on, base.seconds_on("MK4"), base.note) == (("P1S", "MK4"), 10800, "Brim")
    assert (clip.quantity, clip.pieces, clip.seconds) == (3, 14, 3600)


def test_a_stock_count_is_no_count_of_parts(read, catalogue):
    assert read(LAMPS, catalogue=catalogue("SKU,Quantity,Time\nLAMP,40,2h"))[0].quantity == 2


def test_a_product_listed_twice_is_not_settled_in_silence(catalogue):
    assert len(catalogue("SKU,Time\nLAMP,2h\nLAMP,2h")) == 1
    with pytest.raises(OrderFileError, match=r"row 3.*listed above"):
        catalogue("SKU,Time\nLAMP,2h\nLAMP,5h")


def test_a_row_for_each_model_is_one_product(catalogue):
    [product] = catalogue("SKU,Printer model,Time\nLAMP,P1S,2h\nLAMP,MK4,3h")
    assert product.model_times == (("P1S", 7200), ("MK4", 10800))


def test_the_store_keeps_parts_and_replaces_them_together(store, catalogue):
    first = catalogue("SKU,Part,Qty,Time,Runs on\nLAMP,Base,1,2h,P1S\nLAMP,Clip,3,30m,")
    store.catalogue.learn(first)
    assert store.catalogue.products() == first
    store.catalogue.learn(second := catalogue("SKU,Part,Time\nLAMP,Base,2h\nLAMP,Top,1h"))
    assert store.catalogue.products() == second


PLANTERS = [
    Product(name="Planter", seconds=100, material="PLA white"),
    Product(name="Planter (Size:Medium)", seconds=200, material="PLA"),
    Product(name="planter_small", seconds=50, material="PLA"),
]


@pytest.mark.parametrize(
    ("item", "variation", "expected"),
    [
        ("Planter", "Color:Red", (100, "PLA red")),
        ("Planter", "Primary color:Galaxy Purple,Size:Medium", (200, "PLA galaxy purple")),
        ("Planter", "Farbe: Rot | Größe: Small", (50, "PLA rot")),
        ("Planter", "Material:PETG,Colour:Black", (100, "PETG black")),
        ("Planter", "Pot colour:Red,Rim colour:Gold", (100, "PLA red; PLA gold")),
        ("Planter", "Gift wrap:Yes,Personalization:Size:Large", (100, "PLA white")),
        ("Planter[Medium,Red]", "[Size:Medium,Colour:Red]", (200, "PLA red")),
        ("Planter - Medium / Matte Black", "", (200, "PLA matte black")),
        ("Planter (Blue)", "", (100, "PLA blue")),
        ("Planter - Medium", "", (200, "PLA")),
    ],
)
def test_a_variation_chooses_the_size_and_the_colour(read, item, variation, expected):
    [order] = read(f'Item Name,Quantity,Variations\n"{item}",1,"{variation}"\n', catalogue=PLANTERS)
    assert (order.seconds, order.material) == expected


@pytest.mark.parametrize(
    "table",
    [
        'Item,Qty,Variations\nPlanter,1,"Color:Red,Size:Large"',
        "Item,Qty,Variations\nPlanter,1,Height:Large",
        "Item,Qty,Variant\nPlanter,1,Large / Red",
        "Item,Qty,Size\nPlanter,1,Large",
        "Lineitem name,Lineitem quantity\nPlanter - Large,1",
        "Item,SKU,Variations\nVase,V1,Size:Large\nVase,V1,Size:Small",
    ],
)
def test_a_size_that_the_catalogue_lacks_is_named(refusal, table):
    products = [*PLANTERS, Product(name="Vase small", sku="V1", seconds=60)]
    [problem] = refusal(table, catalogue=products).reading.problems
    assert "no time for Large" in problem.message


def test_a_size_that_is_timed_by_its_sku_alone_is_noted(read):
    table = "Item,SKU,Variations\nVase,V1,Size:Large"
    assert "Large" in read(table, catalogue=[Product(name="", sku="V1", seconds=60)]).notes[0]


def test_a_catalogue_may_have_a_column_of_sizes(read, catalogue):
    products = catalogue("Name,Size,Time\nVase,Small,1h\nVase,Large,4h")
    assert read("Item,Variations\nVase,Size:Large", catalogue=products)[0].seconds == 14400


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Hook_P1S.gcode", "Hook_MK4.gcode"),
        ("Hook_PETG_1h.gcode", "Hook_0.4n_0.2mm_PETG_MK4IS_2h.gcode"),
        ("Hook (Bambu P1S).gcode", "hook for Prusa MK4.gcode"),
        ("a/Hook.gcode", "b/Hook.gcode"),
    ],
)
def test_one_product_sliced_for_two_models_is_one_order(read, first, second):
    files = {first: sliced_for("Bambu Lab P1S", "1h"), second: sliced_for("MK4IS", "2h")}
    [order] = read(zipped(files), "a.zip")
    assert (order.name.lower(), order.seconds_on("P1S"), order.seconds_on("MK4")) == (
        "hook",
        3600,
        7200,
    )
    assert order.file_for("MK4") == second.removeprefix("b/")


@pytest.mark.parametrize(
    "files",
    [
        {"Hook_P1S.gcode": sliced_for("P1S"), "Lid_MK4.gcode": sliced_for("MK4")},
        {"a/Hook.gcode": sliced_for("P1S"), "b/Hook.gcode": sliced_for("P1S", "2h")},
        {"a/Hook.gcode": sliced_for("P1S"), "b/Hook.gcode": prusa_gcode()},
        {
            "a/Hook.gcode": sliced_for("P1S"),
            "b/Hook.gcode": sliced_for("MK4").replace("PETG", "PC"),
        },
    ],
    ids=["two products", "one model", "no model", "two materials"],
)
def test_other_pairs_of_files_stay_two_orders(read, files):
    assert len(read(zipped(files), "a.zip")) == 2


@pytest.mark.parametrize("names", [("Hook", "Hook"), ("Hook_P1S", "Hook_MK4")])
def test_the_catalogue_gathers_a_products_models_over_time(store, save, names):
    for name, model, time in zip(names, ("P1S", "MK4"), ("1h", "2h"), strict=True):
        store.catalogue.learn(read_catalogue(save(sliced_for(model, time), f"{name}.gcode")))
    [order] = read_orders(save("Item,Qty\nHook,3\n"), catalogue=store.catalogue.products())
    assert dict(order.model_times) == {"P1S": 3600, "MK4": 7200}
    assert set(order.sliced_for) == {"P1S", "MK4"}
