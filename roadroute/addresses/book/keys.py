"""When two spellings are one address. Stricter than matching on a map, as nothing checks the result."""

import re
import unicodedata
from itertools import groupby

from roadroute.maps.houses.spelling import fold
from roadroute.stops.cells.text import text_of

_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe", "æ": "ae"})


def exact_key(address: str) -> str:
    """The address without case, spacing and punctuation, except where they set numbers apart."""
    text = re.sub("['’`´ʼ]", "", text_of(address).casefold().replace("i\u0307", "i"))
    runs = [(kind, "".join(run)) for kind, run in groupby(text, _kind)]
    parts = []
    for index, (kind, run) in enumerate(runs):
        if kind == "letter":
            parts.append(run if run[1:] else f" {run} ")  # 12 A, Rona is not 12, Arona
        elif kind != "gap":
            parts.append(f" {run} ")
        elif 0 < index < len(runs) - 1 and runs[index - 1][0] == runs[index + 1][0] == "digit":
            parts.append(re.sub("[‐‑‒–—−]", "-", re.sub(r"[\s,;]", "", run)))  # 1-2 is not 1/2
    return " ".join("".join(parts).split())


def _kind(letter: str) -> str:
    category = unicodedata.category(letter)
    return (
        "digit" if category == "Nd" else {"L": "letter", "M": "letter", "N": "sign"}.get(category[0], "gap")
    )


def plain_keys(key: str) -> set[str]:
    """An exact key as it is typed on a keyboard without accents."""
    return {fold(key), fold(key.translate(_SPELT_OUT))}


def accents_clash(one: str, other: str) -> bool:
    """An accent may be left out, but another accent is another letter: Härkatu is not Hårkatu."""
    pairs = zip(one, other, strict=True) if len(one) == len(other) else ()
    return any(a != b and fold(a) != a and fold(b) != b for a, b in pairs)
