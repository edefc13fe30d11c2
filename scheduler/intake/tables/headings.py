"""What one column's heading says: its field, its unit, and how sure that is."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from scheduler.intake.cells.dates import DateOrder
from scheduler.intake.cells.durations import HOUR, MINUTE, UNIT_WORDS
from scheduler.model.limits import DAY

HEADER_SEARCH_ROWS = 40

# Headings are matched whole, so that "Lead time" and "Order date" are never taken for more than
# they are. Within a field, the earlier name wins.
_NAMES = {
    "time": """print time, printing time, duration, print duration, printing duration, build time,
        machine time, printer time, job time, job duration, run time, processing time, cycle time,
        production time, time to print, time needed, time required, print time needed,
        print time required, druckzeit, druckdauer, dauer, temps d impression,
        duree d impression, duree, tiempo de impresion, duracion, tempo di stampa, durata,
        tempo de impressao, duracao, printtijd, czas druku, doba tisku, время печати, 打印时间,
        印刷時間, time, times, print times, durations, zeit, temps, tiempo, tempo, tijd, czas,
        время""",
    "order": """order, order id, order number, order no, order nr, order num, order ref,
        order reference, order code, order name, orders, sales order, work order, auftrag,
        auftragsnummer, auftrags nr, bestellung, bestellnummer, bestell nr, commande,
        numero de commande, n commande, pedido, numero de pedido, ordine, заказ, 订单号, job id,
        job number, job no, ticket, invoice, invoice number, invoice no, po, po number, reference,
        ref, job, id, number, no, nr""",
    "name": """lineitem name, item name, product name, part name, print name, model name, job name,
        product title, item title, product, item, part, model, stl name, stl name link, name,
        file name, file, stl, stl file, gcode, gcode file, title, print, object, design, artikel,
        produkt, bezeichnung, teil, bauteil, modell, datei, produit, article, piece, nom, producto,
        pieza, nombre, archivo, prodotto, nome, naam, nazwa, название, 名称, description,
        item description, beschreibung, descripcion""",
    "quantity": """quantity, qty, lineitem quantity, quantity to print, qty to print, order qty,
        order quantity, quantity ordered, qty ordered, quantity purchased, item quantity, item qty,
        quantity needed, qty needed, qty required, quantity required, print qty, print quantity,
        copies, number of copies, no of copies, of copies, number of prints, prints, count, pcs,
        pieces, units, qnty, how many, anzahl, menge, stuckzahl, stuck, stk, quantite, qte,
        cantidad, quantita, quantidade, aantal, ilosc, количество, 数量,
        pcs ordered, pieces ordered, units ordered, no off, number off, total qty,
        total quantity""",
    "material": """material, filament type, material type, filament, filament material, materials,
        material name, resin, plastic, werkstoff, materiau, matiere, materiale, filamento,
        materiaal, материал, 材料""",
    "colour": """colour, color, filament colour, filament color, material colour, material color,
        farbe, couleur, colore, kleur""",
    "due": """due, due date, due by, due at, due on, date due, due date time, deadline, ship by,
        ship by date, dispatch by, need by, needed by, need by date, date needed, required by,
        required date, date required, deliver by, ready by, wanted by, finish by, promised,
        promised date, promised for, promised by, collection date, collect by, pickup date,
        delivery date, fallig, fallig am, falligkeit, falligkeitsdatum, liefertermin, lieferdatum,
        termin, frist, echeance, date limite, date de livraison,
        fecha de entrega, fecha limite, entrega, scadenza, prazo, срок""",
    "not_before": """not before, not before date, earliest start, earliest start date, earliest,
        start after, release date, release, release time, available from, hold until, fruhestens,
        nicht vor, pas avant, no antes de""",
    "priority": """priority, prio, urgency, priority level, prioritat, priorite, prioridad,
        priorita, rush, rush order, urgent""",
    "needs": """needs, requires, requirements, printer needs, printer tags, required tags,
        printer requirements, capabilities""",
    "printer": """printer, printer name, assigned printer, pinned printer, only on printer,
        drucker, imprimante, impresora""",
    "grams": "grams, filament weight, filament weight total, material weight, print weight",
    "sku": """sku, lineitem sku, product sku, item sku, variant sku, product code, item code,
        part number, part no, item number, article number, artikelnummer, artikel nr""",
    "variation": "variations, variation, variant, lineitem variant, variant title",
}
# Spaces are dropped, so that PrintTime, print_time and printtime are one name.
_FIELD_OF = {
    "".join(unicodedata.normalize("NFKD", name).split()): (field, rank)
    for field, names in _NAMES.items()
    for rank, name in enumerate(names.split(","))
}
_PLAIN_TIME_RANK = _FIELD_OF["time"][1]
_TIMED = {"", "print", "printing", "machine", "printer", "build", "run", "job", "toprint", "length"}
_WEIGHED = {"", "filament", "material", "weight", "mass", "filamentweight", "gewicht", "peso"}
_GRAM_WORDS = {"g", "gr", "gram", "grams", "gramm", "kg"}
_OTHER_MEASURES = {"m", "mm", "cm3", "ml", "l", "eur", "usd", "bytes"}
_ESTIMATED = {"estimated", "estimate", "est", "approx", "approximate", "expected", "planned"}
_ESTIMATED |= {"predicted", "slicer", "sliced", "geschatzte", "estimado", "estime"}
_MEASURED = {"actual", "real", "elapsed"}
_OTHER_TIMES = {"remaining", "left", "start", "end", "cost", "price", "layer", "utc"}
_TOTAL = {"total", "gesamt", "totale"}
_FILLER = {"in", "en", "used", "usage", "optional", "decimal", "estimation"}
_EACH = re.compile(r"\b(?:per|pro) (?:unit|item|part|piece|copy|print|plate|stuck)\b|\beach\b")
_CLOCK_FORMAT = re.compile(
    r"\b(h+|hours?|m+|min|minutes?) ?: ?(?:m+|min|minutes?|s+|sec|seconds?)\b(?::s+)?"
)
_DATE_FORMAT = re.compile(r"\b(?:(dd?|tt|jj)[-./]mm?|(mm?[-./]dd?)|yyyy-mm-dd)(?:[-./][yja]+)?\b")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_LONGEST = 100


class Heading(NamedTuple):
    """`name` is the heading in lower case without spaces or marks; a lower `rank` is surer."""

    name: str = ""
    field: str | None = None
    rank: int = 0
    unit: int | None = None
    clock_unit: int | None = HOUR
    date_order: DateOrder | None = None
    in_kilos: bool = False


@lru_cache(maxsize=4096)
def read_heading(written: str) -> Heading:
    """
    >>> heading = read_heading("Estimated print time (h)")
    >>> heading.field, heading.unit, read_heading("Filament (g)").field
    ('time', 3600, 'grams')
    """
    if len(written) > _LONGEST:
        return Heading()
    text = _simplify(written)
    name = "".join(_words(text))
    clock, date_format = _CLOCK_FORMAT.search(text), _DATE_FORMAT.search(text)
    text = _DATE_FORMAT.sub(" ", _CLOCK_FORMAT.sub(" ", text))
    aside = _words(" ".join(_BRACKETED.findall(text)))
    words = _words(_BRACKETED.sub(" ", text))

    units = {UNIT_WORDS[word] for word in words + aside if word in UNIT_WORDS}
    if "d" in words:
        units.discard(DAY)  # As in "temps d'impression".
    if "mm" in aside:
        units.clear()  # 1.30 under "h.mm" is not 1.3 hours.
    unit = units.pop() if len(units) == 1 else None
    field, rank = _field(words, aside, is_timed=bool(clock or unit))
    clock_unit = None if unit in (1, MINUTE) else HOUR
    if clock:
        clock_unit = HOUR if clock[1].startswith("h") else MINUTE
    order: DateOrder | None = None
    if date_format and date_format.lastindex:
        order = "dmy" if date_format[1] else "mdy"
    return Heading(name, field, rank, unit, clock_unit, order, "kg" in words + aside)


def header_score(row: list[str]) -> float:
    """How much a row looks like the header: 0 for not at all."""
    fields = {read_heading(cell).field for cell in row if cell} - {None}
    return len(fields) + 0.5 * ("time" in fields)


def _simplify(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text).casefold()
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced))


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", _EACH.sub(" ", text))


def _field(words: list[str], aside: list[str], is_timed: bool) -> tuple[str | None, int]:
    everything = {*words, *aside}
    core = [word for word in words if word not in _ESTIMATED | _MEASURED | _FILLER]
    if everything & _GRAM_WORDS and "".join(w for w in core if w not in _GRAM_WORDS) in _WEIGHED:
        return "grams", 0
    field, rank = _FIELD_OF.get("".join(core), (None, 0))
    if field not in (None, "time"):
        # "Filament [m]" is a length, and "Filament used" an amount: neither names a material.
        is_amount = field != "grams" and everything & (_OTHER_MEASURES | {"used", "usage"})
        return (None, 0) if is_amount else (field, rank)
    return _time_field(core, everything, is_timed)


def _time_field(core: list[str], everything: set[str], is_timed: bool) -> tuple[str | None, int]:
    rest = "".join(word for word in core if word not in UNIT_WORDS and word not in _TOTAL)
    field, rank = _FIELD_OF.get("".join(core)) or _FIELD_OF.get(rest) or (None, 0)
    if everything & _OTHER_TIMES:
        return None, 0
    if field == "time":
        rank = 20 if rank >= _PLAIN_TIME_RANK else 10
    elif is_timed and rest in _TIMED:
        # A lone H, M or S is more often a height or a size, and "Days" a lead time.
        if not rest and any(len(word) == 1 or UNIT_WORDS.get(word) == DAY for word in core):
            return None, 0
        rank = 10 if rest else 15
    elif re.search("print(?:ing)?time", rest):
        rank = 25
    else:
        return None, 0
    rank += 20 * bool(everything & _MEASURED) - 11 * bool(everything & _ESTIMATED)
    return ("total_time" if everything & _TOTAL else "time"), rank
