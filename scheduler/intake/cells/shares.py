"""Amounts that say what they cover: "45 min each", "2h total", "90 g per plate"."""

import re
from typing import Literal

Covers = Literal["", "each", "piece", "plate", "all"]
"""A piece is one of the parts on a plate. "each" could be either."""

_PER = r"(?:per |pro |par |por |je |an? |/ ?)"
_WORDS: dict[Covers, str] = {
    "plate": _PER + r"(?:plate|bed|print|batch|tray|build|platte|druck|plateau|placa|cama)",
    "piece": _PER + r"(?:piece|pc|pcs|part|item|unit|copy|stück|stk|teil|pièce|unité|pieza|unidad)",
    "each": r"/? ?each(?: one)?|/? ?ea|apiece|je|jeweils|chacune?|cada un[oa]|c/u",
    "all": r"(?:in |en |au )?total|tot|(?:for |in )?all(?: \w+)?|for both|altogether|together"
    r"|combined|overall|(?:ins)?gesamt|zusammen|en tout",
}
_ANY = "|".join(f"(?P<{covers}>{words})" for covers, words in _WORDS.items())
_AFTER = re.compile(rf"(?P<amount>.*?\d.*?)(?:[ ,(\[]+|(?=/))(?:{_ANY})\.?[)\]]?", re.IGNORECASE)
_BEFORE = re.compile(rf"(?:{_ANY})[ :=]+(?P<amount>[~\d].*)", re.IGNORECASE)
_SECOND_AMOUNT = re.compile(r" ?(?:[,;=] |\(|/ )(?=[~\d]|total)", re.IGNORECASE)
_LONGEST = 80


def split_share(text: str) -> tuple[str, Covers]:
    """The amount, and what it covers. Of "45m each (3h total)", the first is taken.

    >>> split_share("30 min ea."), split_share("Total: 2h"), split_share("45m each (3h total)")
    (('30 min', 'each'), ('2h', 'all'), ('45m', 'each'))
    """
    if len(text) <= _LONGEST:
        for part in (_SECOND_AMOUNT.split(text)[0], text):
            if found := _AFTER.fullmatch(part) or _BEFORE.fullmatch(part):
                return found["amount"], next(covers for covers in _WORDS if found[covers])
    return text, ""
