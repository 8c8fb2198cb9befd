"""Bytes to text, and text to a form that can be compared."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from typing import Any

from slotwise.common.errors import SlotwiseError
from slotwise.common.wording import setting

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "gb18030",
    "cp950",
    "cp932",
    "cp949",
]
WESTERN_PAGES = ("cp1252", "mac_roman", "cp850")  # Windows', the Mac's and DOS's; a tie goes to the first
SMALL, CAPITAL = "àáâãäåæçèéêëíîïñóôöøùúûüßœ", "ÀÁÂÃÄÅÆÇÈÉÊÍÑÓÔÕÖØÚÜŒŠ"
# A letter or sign where Western text would have it. Under the wrong page it turns into one that is out of place.
IN_ITS_PLACE = re.compile(
    rf"(?<=[A-Za-z{SMALL}])(?:[{SMALL}](?![A-Z])|õe)|(?<![\w’])[àáåèéíóøúäöü](?=[a-z ])"
    rf"|(?<!\w)[{CAPITAL}](?=[A-Za-z])|(?<=[A-Z])[{CAPITAL}](?![a-z])"
    r"|’(?=[A-Zst]\b|[A-Z]|\W)|(?<=\b[A-Za-z])’|(?<=qu)’"
    r"|(?<![a-z])[–—‘“£€]|[–—](?=[A-Z\d ]|up\b)|[”…\xa0](?![a-z])|(?<=[\dNn])[°º]"
)
INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\u200e\u200f\ufeff\ufdd0-\ufdef]")
PUNCTUATION = re.compile(r"[\s_\-–—()\[\]:/']|[.,](?!\d)|(?<!\d)[.,]")
Knows = Callable[[str], bool]  # recognises the names that a reader hopes for


def _as_cp1252(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("slotwise-cp1252", _as_cp1252)


def decode(data: bytes, name: str, encoding: str | None = None, knows: Knows | None = None) -> tuple[str, str | None]:
    """Decode a file's bytes. Returns the text, and the encoding if it had to be guessed."""
    encoding = next((marked for mark, marked in BYTE_ORDER_MARKS if data.startswith(mark)), encoding)
    if encoding is None and data[:400].count(0) * 3 > len(data[:400]):
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), None
    except (ValueError, LookupError) as error:
        if encoding not in (None, "utf-8-sig"):
            raise SlotwiseError(
                f"{name} cannot be read as {encoding} ({error}). Check {setting('encoding')}."
            ) from None
    sample = b"\n".join(re.findall(rb"(?m)^[^\n\x80-\xff]*+[\x80-\xff].*", data)[:500])
    lenient = sample.decode("utf-8", "replace")
    broken = lenient.count("\ufffd")
    if encoding or sum(ord(letter) > 127 for letter in lenient) > 3 * broken:
        return data.decode("utf-8-sig", "slotwise-cp1252"), "UTF-8 with stray cp1252 letters"
    guess = _code_page(sample)
    if knows:
        # Ties go to the first, so the detector decides unless another page yields more known names.
        guess = max([guess, *CODE_PAGES, *WESTERN_PAGES, "euc_jp"], key=lambda page: _known_names(sample, page, knows))
    return data.decode(guess, "replace"), guess


def _known_names(sample: bytes, page: str, knows: Knows) -> int:
    cells = set(re.split(r'[,;\t|"\r\n]', sample[:4000].decode(page, "replace")))
    return sum(knows(cell.strip()) for cell in cells if not cell.isascii())


def _code_page(sample: bytes) -> str:
    # Western text has its accents one or two at a time; a detector needs more than that to go on.
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return max(WESTERN_PAGES, key=lambda page: len(IN_ITS_PLACE.findall(sample.decode(page, "replace"))))
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=CODE_PAGES).best()
    if best and best.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(best)):
        return "gb18030"  # the two share their bytes, but Korean is rarely mixed with Chinese characters
    return best.encoding if best else "cp1252"


def readable(text: str) -> str:
    """A file name or argument without the escapes that stand for bytes which the locale could not decode."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "replace")


def clean(cell: str) -> str:
    """A cell without invisible characters or surrounding spaces, in Unicode's composed form."""
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", INVISIBLE.sub("", cell)).strip()


def clean_all(cells: list[str]) -> list[str]:
    """`clean` of each cell."""
    joined = "".join(cells)
    return list(map(str.strip if joined.isascii() and joined.isprintable() else clean, cells))


def unaccented(text: str) -> str:
    """Text without its accents."""
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFKD", text)
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def key(text: str) -> str:
    """Normalise text for comparing, by removing its case, width, spacing and punctuation."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return re.sub(r"^(\d+)\.0+$", r"\1", PUNCTUATION.sub("", folded)) or folded
