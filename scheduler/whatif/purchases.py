"""The shop as it would be with more printers, or with better equipped ones."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from scheduler.model import Printer, Shop
from scheduler.model.fields import model_key
from scheduler.model.shop import resized
from scheduler.whatif.study import Study

UNIT_SLOTS, KIT_MINUTES = 4, 10
_MOST_KINDS = 4


def demand_by_kind(study: Study) -> dict[Printer, float]:
    """A new printer of each kind that the shop has, and the seconds of work that fall to that kind.

    Where the shop has not told its printers apart, a new one is taken to run any unpinned order.
    """
    shop, orders = study.present.shop, study.present.orders_left
    kinds = list(dict.fromkeys(map(_as_new, study.working_printers)))
    if len(untagged := {replace(kind, tags=()) for kind in kinds}) == 1:
        kinds = [replace(untagged.pop(), tags=tuple({t for o in orders for t in o.needs}))]
    demand = dict.fromkeys(kinds, 0.0)
    for order in orders:
        for kind in (able := [kind for kind in kinds if shop.can_run(kind, order)]):
            demand[kind] += order.seconds * order.quantity / len(able)
    return demand


def with_printer_count(study: Study, fleet: Sequence[Printer], count: int) -> Shop:
    """The first `count` of `fleet`, topped up with whichever kind has most work for each one."""
    demand, bought = demand_by_kind(study), []
    owned = Counter(map(_as_new, fleet))
    for _ in range(count - len(fleet)):
        bought.append(kind := max(demand, key=lambda kind: demand[kind] / (owned[kind] + 1)))
        owned[kind] += 1
    return _with(study, fleet[:count], bought)


def one_more_of_each_kind(study: Study) -> dict[str, Shop | str]:
    demand, fleet = demand_by_kind(study), study.working_printers
    wanted = sorted(demand, key=lambda kind: -demand[kind])[:_MOST_KINDS]
    return {
        f"One more {_described(kind, len(demand) > 1)}": _with(study, fleet, [kind])
        for kind in wanted
    }


def upgrades(study: Study) -> dict[str, Shop | str]:
    """A slot unit and a self-clearing kit, for one printer of each of the commonest models."""
    shop, by_model = study.present.shop, defaultdict(list)
    for printer in study.working_printers:
        by_model[model_key(printer.model)].append(printer)

    def fitted(printer: Printer, upgraded: Printer) -> Shop:
        return replace(shop, printers=tuple(upgraded if p is printer else p for p in shop.printers))

    changes: dict[str, Shop | str] = {}
    for group in sorted(by_model.values(), key=len, reverse=True)[: _MOST_KINDS - 1]:
        which = f"one {group[0].model or 'printer'}"
        if plain := next((p for p in group if p.slots == 1 and ";" not in p.material), None):
            unit = replace(plain, slots=UNIT_SLOTS)
            changes[f"A {UNIT_SLOTS}-slot unit on {which}"] = fitted(plain, unit)
        if tended := next((p for p in group if p.clear_minutes is None), None):
            kit = replace(tended, clear_minutes=KIT_MINUTES)
            changes[f"A self-clearing kit on {which}"] = fitted(tended, kit)
    return changes


def _as_new(printer: Printer) -> Printer:
    return replace(printer, name="New", material="", busy_until=None)


def _with(study: Study, kept: Sequence[Printer], bought: Sequence[Printer]) -> Shop:
    owned = study.present.shop.printers
    names = resized(owned, len(owned) + len(bought))[len(owned) :]
    new = (replace(kind, name=named.name) for kind, named in zip(bought, names, strict=True))
    return replace(study.present.shop, printers=(*kept, *new))


def _described(kind: Printer, in_detail: bool) -> str:
    details = [
        *([f"{kind.slots} slots"] if kind.slots > 1 else []),
        *(["self-clearing"] if kind.clear_minutes is not None else []),
        *([f"{kind.time_percent:g}% time"] if kind.time_percent != 100 and not kind.model else []),
        *kind.tags,
    ]
    name = kind.model or "printer"
    return f"{name} ({', '.join(details)})" if details and in_detail else name
