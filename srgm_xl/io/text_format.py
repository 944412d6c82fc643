"""Finding a text file's encoding and separator."""

import codecs
import re
from collections.abc import Callable

from ..diagnostics import Finding, Place
from ..errors import SrgmError
from .table import quoted

SEPARATOR_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_OTHER_PAGES = [
    *("cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253"),
    *("koi8_r", "cp866", "euc_jp", "cp1255", "cp1256", "cp874"),
]
# The letters beyond a to z of each language, by its code page. A wrong page mixes several languages.
_ALPHABETS = {
    "cp1252": ("äöüß", "àâæçéèêëîïôœùûü", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé"),
    "cp1254": ("çğıİöşüâ",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
}
# Signs that a wrong page puts in place of letters.
_STRAY_SIGN = re.compile(r"[\u00a1-\u00af\u00b1-\u00b9\u00bb-\u00bf\u2500-\u259f\ufffd]")
_SAMPLE_BYTES = 4096


def checked_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, UnicodeError):
        raise SrgmError(Finding("unknown_encoding", Place("options", key="encoding"), value=name)) from None
    return codecs.lookup(name).name


def possible_separators(start: str, given: str | None) -> list[str]:
    """The one that the user or the file's first line states, or else all the usual ones."""
    if not given:
        declared = re.match(r'"?sep=([^"\r\n])', start, re.IGNORECASE)
        return [declared[1]] if declared else list(SEPARATOR_NAMES)
    by_name = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {r"\t": "\t"}
    separator = by_name.get(given.lower(), given)
    if len(separator) != 1 or separator in '"\r\n':
        raise SrgmError(Finding("bad_separator", Place("options", key="separator"), value=quoted(given)))
    return [separator]


def detect_encoding(head: bytes, is_known_name: Callable[[str], bool]) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    sample = head[:_SAMPLE_BYTES]
    for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    if 2 * text.count("\ufffd") <= len(text) - len(text.encode("ascii", "ignore")):
        return "utf-8"

    def known_names(encoding: str) -> int:
        cells = re.split(r"[,;\t|\r\n]", sample.decode(encoding, "replace"))[:60]
        return sum(
            not cell.isascii() and not _STRAY_SIGN.search(cell) and is_known_name(cell) for cell in cells
        )

    # A few letters do not tell a code page as surely as the column names that it makes.
    return max(_likely_pages(head), key=known_names)


def _likely_pages(head: bytes) -> list[str]:
    """Accents stand alone among plain letters, where other scripts fill whole words."""
    from charset_normalizer import from_bytes

    words = list(dict.fromkeys(re.findall(rb"[@-\xff]*[\x80-\xff][@-\xff]*", head[: 1 << 16])))
    text = b" ".join(words or [head[:_SAMPLE_BYTES]])[:_SAMPLE_BYTES]
    few_accents = 5 * len(re.findall(rb"[\x80-\xff]", text)) < 2 * len(text)
    fitting = [page for page in _ALPHABETS if _fits_an_alphabet(text, page)]
    is_latin = few_accents or (fitting and all(re.search(rb"[A-Za-z]{2}|^[A-Za-z]", word) for word in words))
    matches = from_bytes(text, cp_isolation=_LATIN_PAGES if is_latin else _OTHER_PAGES)
    ranked = [match.encoding for match in matches]
    if is_latin and not re.search(r"\w[^\w\s\x00-\x7f\u2013\u2019]\w|[¹³]", text.decode("cp1252", "replace")):
        ranked.insert(0, "cp1252")
    return (fitting if is_latin else []) + ranked + _LATIN_PAGES + _OTHER_PAGES


def _fits_an_alphabet(text: bytes, page: str) -> bool:
    letters = set(re.findall(r"[^\x00-\x7f]", text.decode(page, "replace")))
    return any(letters <= {*alphabet, *alphabet.upper()} for alphabet in _ALPHABETS[page])
