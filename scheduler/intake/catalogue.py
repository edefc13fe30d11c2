"""Finds the print time of a product that an order names by SKU or by name."""

import re
from collections import defaultdict
from collections.abc import Iterable

from scheduler.model import Product
from scheduler.model.fields import fold

_FILE_SUFFIX = re.compile(r"(?:\.gcode)?\.(?:b?gcode|3mf|ufp|sl1s?|stl)$")
_PLATE = re.compile(r" \(plate \d+\)$")
# What slicers add to a model's name by default: _0.4n_0.2mm_PLA_MK4_1h2m, or _PLA_1h2m.
_SLICER_DETAILS = re.compile(r"_(?:\d\.\d+n_)?\d\.\d+mm_.*|_[a-z+-]+_(?:\d+[dhms])+$")


def name_key(name: str) -> str:
    """
    >>> name_key("Desk_Tidy.gcode.3mf") == name_key("desk tidy")
    True
    """
    return " ".join(re.split(r"[\s_,:()-]+", _FILE_SUFFIX.sub("", fold(name)))).strip()


class Catalogue:
    """A later product replaces an earlier one with the same key."""

    def __init__(self, products: Iterable[Product]) -> None:
        self._by_sku: dict[str, Product] = {}
        self._by_name: dict[str, list[Product]] = defaultdict(list)
        self._by_model: dict[str, list[Product]] = defaultdict(list)
        for product in {product.key: product for product in products}.values():
            if product.sku:
                self._by_sku[fold(product.sku)] = product
            self._by_name[name_key(product.name)].append(product)
            file_name = _PLATE.sub("", fold(product.name))
            for model in {name_key(file_name), name_key(_SLICER_DETAILS.sub("", file_name))}:
                self._by_model[model].append(product)

    def find(self, sku: str, names: Iterable[str]) -> tuple[Product, ...]:
        """The product, or each of its plates; nothing when it is unknown or could be several."""
        if product := self._by_sku.get(fold(sku)):
            return (product,)
        for key in filter(None, map(name_key, (sku, *names))):
            for index in (self._by_name, self._by_model):
                # Under one name, another SKU is another size or version.
                found = [product for product in index.get(key, ()) if not (sku and product.sku)]
                if len(found) == 1 or _are_plates(found):
                    return tuple(found)
                if found:
                    return ()
        return ()


def plate_of(product: Product) -> str:
    """The ending of a name such as "Dragon (plate 2)", or nothing."""
    plate = _PLATE.search(product.name)
    return plate[0] if plate else ""


def _are_plates(products: list[Product]) -> bool:
    files = {_PLATE.sub("", product.name) for product in products}
    return len(files) == 1 and all(map(plate_of, products))
