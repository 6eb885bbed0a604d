"""From bytes to text, whatever program saved them."""

import codecs
import re
from contextlib import suppress

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = ("äöüßé", "àâçéèêëîïôùûœ", "áéíóúñüºª", "àèéìòù", "ãõáàâçéêíóôúºª", "åäöé", "æøåé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžľôä", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",)
# Code pages, likeliest first, and the alphabets that they are used for.
_CODE_PAGES = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1253": ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ",),
    "cp1251": _CYRILLIC,
    "cp1254": ("çğıöşüİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
    "iso8859_2": _CENTRAL,
    "koi8_r": _CYRILLIC,
}
_SAMPLE_BYTES = 50_000


def decode(content: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a warning if its encoding had to be guessed."""
    known = next((name for mark, name in _MARKS if content.startswith(mark)), None) or encoding
    known = known or _unmarked_utf16(content)
    try:
        return _repaired(content.decode(known or "utf-8").lstrip("\ufeff").rstrip("\x00\x1a")), []
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if known and known == encoding:
            raise ValueError(f"line {line} is not {encoding}; set another encoding, or none.") from None
    if declared := re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", content):
        with suppress(LookupError, UnicodeDecodeError):
            return content.decode(declared[1].decode()), []
    text = content.decode(known or "utf-8", errors="replace").lstrip("\ufeff")
    if known or len(re.findall(r"[^\x00-\x7f\ufffd]", text)) > text.count("\ufffd"):
        return text, [f"The file has broken characters, the first in line {line}."]
    guess = _guess(content[:_SAMPLE_BYTES])
    text = content.decode(guess, errors="replace")
    sample = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    return text, [
        f"The file is not UTF-8. It was read as {guess}, which gives {sample[0] if sample else ''!r}; "
        "if that is wrong, set the encoding or save it as UTF-8."
    ]


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) * 8 < len(content[:400]) or min(even, odd) * 4 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _repaired(text: str) -> str:
    """Undo a round trip of UTF-8 through Windows' code page, which turns ä into Ã¤."""
    with suppress(UnicodeError):
        return text.encode("cp1252").decode("utf-8").lstrip("\ufeff")
    return text


def _guess(content: bytes) -> str:
    """Statistical detectors fail on a few accented letters, so first see which alphabet they spell."""
    fits = {name: _fit(content.decode(name, errors="replace"), sets) for name, sets in _CODE_PAGES.items()}
    best = max(fits, key=fits.__getitem__)
    words = re.findall(rb"(?:[\x80-\xff].){2,}", content)
    if fits[best] >= 0.8 or not words:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(b" ".join(words), cp_isolation=["cp932", "gb18030", "cp949", "big5"]).best()
    return match.encoding if match else best


def _fit(text: str, alphabets: tuple[str, ...]) -> float:
    """The share of the characters beyond ASCII that are at home in one alphabet, in plausible words."""
    words = (word for word in re.findall(r"[^\W\d_]+", text) if not word.isascii() and _plausible(word))
    letters = "".join(words)
    signs = len(re.findall(r"[\xa0°€£№]|(?<= )[–—](?= )|(?<=\b\w)’", text))
    fitting = max(sum(map(letters.count, set(abc + abc.upper()) - {"S", "I"})) for abc in alphabets)
    return (fitting + signs) / max(len(re.findall(r"[^\x00-\x7f]", text)), 1)


def _plausible(word: str) -> bool:
    if not (word[1:] == word[1:].lower() or word.isupper()):
        return False
    latin = bool(re.search("[A-Za-z]", word))
    if max(word) < "\u0370":
        return latin or len(word) < 3
    if max(word) < "\u0400" and len(word) > 3 and not word.isupper():  # Greek stresses one vowel
        return not latin and len(re.findall("[άέήίόύώ]", word.lower())) == 1
    return not latin
