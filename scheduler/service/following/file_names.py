"""How much a file's name says that it is a certain order line."""

import re
from enum import IntEnum
from functools import lru_cache

from scheduler.model import Order
from scheduler.model.colours import colour_of

Words = tuple[str, ...]

_ENDINGS = re.compile(r"(\.(b?gcode|gco|gc|g|gx|3mf|ufp|stl|obj|step|stp|gz|zip))+$")
# What slicers add: nozzle and layer sizes, times, weights, and the printer's or material's name.
_SLICERS_NUMBERS = re.compile(
    r"(?<![^\W_])(0[.,]\d+(n|mm)?|[\d.]+g|(\d+d)?(\d+h)?\d+m(in)?(\d+s)?)(?![^\W_])"
)
_SLICERS_WORDS = re.compile(
    r"(pla|petg?|abs|asa|tpu|flex|pc|pa|nylon|pva|cf|gf|mk[2-4]s?|mini|xl|coreone)(is|mmu\d)?"
    r"|[apxh][12][cpsde]?|ce3\w*|mmu\d|is|nozzle"
)
_NO_NAME = re.compile(r"plate|untitled|print|model|test|file|job|output|project|new|cache|\d+")


class Likeness(IntEnum):
    NONE = 0
    SOME = 1  # They share a name, but the file's says more: "Bracket large" and "Bracket".
    SAME_NAME = 2
    SAME_FILE = 3


def stem(file: str) -> str:
    """
    >>> stem("orders/Wall_Hook.gcode.3mf")
    'wall_hook'
    """
    return _ENDINGS.sub("", file.casefold().replace("\\", "/").rpartition("/")[2].strip())


@lru_cache(maxsize=8192)
def words(name: str) -> Words:
    """
    >>> words("Wall_Hook-v2"), words("WallHook #7")
    (('wall', 'hook', 'v2'), ('wallhook', '7'))
    """
    return tuple(re.findall(r"[^\W_]+", _ENDINGS.sub("", name.casefold())))


def says_nothing(file: str) -> bool:
    """Tomorrow's "plate_1" is another print than today's, so it is never remembered."""
    return all(_NO_NAME.fullmatch(word) for word in words(stem(file)))


def names_order(file: str, order: Order) -> bool:
    number = words(order.order)
    return bool(number) and _without(_own_words(file), number) is not None


def likeness(file: str, order: Order, model: str) -> Likeness:
    """
    >>> hook = Order(order="A7", name="Wall hook", seconds=60)
    >>> [likeness(name, hook, "").name for name in
    ...  ("WallHook_0.4n_0.2mm_PLA_MK4_1h5m.bgcode", "wall_hook_large.gcode", "hooks.gcode")]
    ['SAME_NAME', 'SOME', 'NONE']
    """
    if any(stem(own) == stem(file) for _, own in order.files):
        return Likeness.SAME_FILE
    said = _own_words(file)
    known = {*words(order.order), *words(order.material), *words(model), *words(order.sku)}
    known |= set(words(order.name))
    best = Likeness.NONE
    for name in (order.name, order.sku, order.order, *(stem(own) for _, own in order.files)):
        if (rest := _without(said, _own_words(name))) is not None:
            is_all = all(word in known or _is_slicers(word, order) for word in rest)
            # A bare 1 or 2 is as likely a plate's number as an order's.
            is_short_number = "".join(words(name)).isdecimal() and len(name) < 3
            if is_all and not (is_short_number and rest):
                return Likeness.SAME_NAME
            best = best if is_short_number else Likeness.SOME
    is_part_of_name = bool(said) and _without(words(order.name), said) is not None
    return Likeness.SOME if is_part_of_name else best


@lru_cache(maxsize=8192)
def _own_words(name: str) -> Words:
    return words(_SLICERS_NUMBERS.sub(" ", name.casefold()))


def _is_slicers(word: str, order: Order) -> bool:
    if colour_of(word):
        return colour_of(order.material) in (None, colour_of(word))
    return bool(_SLICERS_WORDS.fullmatch(word))


def _without(said: Words, name: Words) -> Words | None:
    """The rest, if some run of whole words spells the name, however it is spaced."""
    wanted = "".join(name)
    for first in range(len(said)):
        run = ""
        for last in range(first, len(said)):
            if not wanted.startswith(run := run + said[last]):
                break
            if run == wanted:
                return said[:first] + said[last + 1 :]
    return None
