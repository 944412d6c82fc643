"""Telling the row of column names from titles, notes, units, totals and rows of data."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import takewhile, zip_longest

from ..names import fold, normalise
from .cells import is_duration, looks_like_number
from .dates import looks_like_date
from .options import Reading
from .schema import COLUMN, NOT_USED
from .table import Cell, Row, Table, cell_text, filled, has_digit
from .vocabulary import Role, is_bare, is_not_observed, is_tracker_name, is_unit, roles_of

PREVIEW_ROWS = 200
_DEEPEST_HEADER = 100
_WIDEST_JUDGED = 50
_FEWEST_USES_OF_A_VALUE = 3
# Pages and blocks repeat such names in headers that are otherwise not alike.
_NAMING_ROLES = {Role.ID, Role.CREATED, Role.DATE, Role.PERIOD}
_TWO_DIGITS = re.compile(r"\d\d")
_RULE = re.compile(r"[\s\-=:+_]*")
_TIMES_SAID = re.compile(r"(?i)(\w+ )?between (\w+ )?(failures|faults)|inter-?failure|failure times")
_ORDINALS = ("first", "second", "third", "fourth", "1", "2", "3", "4")
_DESCRIBED = re.compile(
    r"(?i)\W*(?:(\d|[a-z]+)(?:st|nd|rd|th)?? col(?:umn)?|col(?:umn|\.)? ?(\d))\W+(?:is )?(.+)"
)
_TOTALS_WORDS = (
    "total totals subtotal sum average mean summe gesamt gesamtergebnis ergebnis insgesamt somme totale "
    "totaal suma summa razem итого всего 合計 総計 合计 总计 합계"
)
_TOTALS = set(_TOTALS_WORDS.split())


@dataclass(frozen=True)
class Header:
    """`qualifiers` is the text of a group row above each name and of a units row below it.

    It runs from `first_row` to `last_row`, and the data start below. `score` counts the known names.
    """

    names: list[str]
    first_row: int = 1
    last_row: int = 0
    qualifiers: tuple[str, ...] = ()
    score: int = 0

    @property
    def has_names(self) -> bool:
        return self.last_row >= self.first_row

    def qualifier(self, index: int) -> str:
        return self.qualifiers[index] if self.qualifiers else ""


def is_value(cell: Cell) -> bool:
    return looks_like_number(cell) or is_date(cell) or (is_duration(cell) and str(cell).count(":") == 2)


def is_date(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not isinstance(cell, float)
    return len(cell) < 80 and bool(_TWO_DIGITS.search(cell)) and looks_like_date(cell)


def is_totals_row(cells: list[Cell], *, exactly: bool = False) -> bool:
    """Return whether a cell is a label such as "Grand total:" or, unless `exactly`, "Total for March"."""
    texts = (cell for cell in cells if isinstance(cell, str) and len(cell) < 30 and not cell.isdecimal())
    labels = ({*fold(text).replace(":", " ").split()} - {"grand"} for text in texts)
    return any(words & _TOTALS and len(words) <= (1 if exactly else 4) for words in labels)


def is_note(cells: list[Cell]) -> bool:
    """Return whether a row is a lone sentence, or the fence around a table pasted from Markdown."""
    texts = [cell_text(cell) for cell in filled(cells)]
    return len(texts) == 1 and (len(texts[0].split()) > 2 or texts[0] == "```") and not is_value(texts[0])


def asked_names(reading: Reading) -> set[str]:
    """Return the names of the columns that the options or a stored schema ask for."""
    names = [name for role in ("time", "failures", "effort", "date") for name in reading.columns(role)]
    if reading.schema:
        names += {*reading.schema.names(COLUMN)} - {*reading.schema.columns(NOT_USED)}
    return {normalise(name) for name in names if len(name) > 2 or not name.isascii()}


def find_header(source: Table, preview: list[Row], reading: Reading) -> Header:
    asked = asked_names(reading)
    if preview and source.form.get("records"):
        return Header(_texts(preview[0][1]), 0, 0)
    if reading.header_row is not None:
        candidates = [at for at, (number, _) in enumerate(preview) if number == reading.header_row]
        return _header_at(preview, candidates[0], asked) if candidates else _no_header(preview)
    best, best_merit, widest_data = None, (0, False, 0), 0
    bare = next((row for row in preview if _all_values(row[1])), None)
    list_rows = _ListRows(preview)
    for at, (_, cells) in enumerate(preview[:_DEEPEST_HEADER]):
        width = len(filled(cells))
        if list_rows.holds(at):
            widest_data = max(widest_data, width)
            continue
        score = _score(cells, asked)
        values = sum(map(is_value, cells[:50])) if score or width > widest_data else 0
        if values and (values >= score or any(map(is_date, cells))):
            widest_data = max(widest_data, width)
            continue
        if not score and width <= widest_data:
            continue
        header = _header_at(preview, at, asked)
        rest = [row for row in preview[at:] if row[0] > header.last_row]
        below = rest[0][1] if rest else []
        if (
            bare
            and bare in rest
            and _is_prose(cells, rest[: rest.index(bare) + 1], source.form.get("separator") == " ")
        ):
            continue
        leads_data = any(map(is_value, below)) and 2 * width > min(len(filled(below)), 8)
        score += list_rows.tracker_names(at)
        merit = (score, leads_data, width)
        if (score or leads_data) and merit > best_merit:
            best, best_merit = header, merit
    return best or _no_header(preview)


class _ListRows:
    """Tells the rows of a list from its header. "Bug, Major, Resolved, Fixed" could all name columns too.

    But such words come again further down their columns, and a header's do not.
    """

    def __init__(self, preview: list[Row]) -> None:
        self._words = [self._words_in(cells) for _, cells in preview]
        self._uses = Counter(word for words in set(self._words) for word in words)
        self._under_names = False

    @staticmethod
    def _words_in(cells: list[Cell]) -> tuple[tuple[int, Cell], ...]:
        return tuple((at, cell) for at, cell in enumerate(cells[:_WIDEST_JUDGED]) if cell != "")

    def tracker_names(self, at: int) -> int:
        """Return how many of a tracker's usual names a row has, if it has several."""
        names = {cell for _, cell in self._words[at] if isinstance(cell, str) and is_tracker_name(cell)}
        return len(names) if len(names) > 1 else 0

    def holds(self, at: int) -> bool:
        """Return whether a row is one of a list's. The rows must be asked about from the top."""
        cells = [cell for _, cell in self._words[at]]
        if self.tracker_names(at) and not any(map(is_value, cells)):
            self._under_names = True
            return False
        if self._under_names and any(map(is_value, cells)):
            return True
        repeated = [word[1] for word in self._words[at] if self._uses[word] >= _FEWEST_USES_OF_A_VALUE]
        roles = [roles_of(cell).keys() for cell in repeated if isinstance(cell, str)]
        return at > 0 and any(each and not each & _NAMING_ROLES for each in roles)


def _is_prose(cells: list[Cell], below: list[Row], spaced: bool) -> bool:
    """Whether a row has known words, but does not stand over the row of bare values that ends `below`."""
    *between, (number, values) = below
    width = len(filled(cells))
    if between and between[-1][0] < number - 1 and any(map(_is_sentence, cells)):
        return True
    if spaced and _TIMES_SAID.fullmatch(" ".join(_texts(cells))):
        return True
    return (spaced or width == 1) and (width != len(filled(values)) or len(between) > 1)


def _all_values(cells: list[Cell]) -> bool:
    return all(map(is_value, filled(cells[:50])))


def _is_sentence(cell: Cell) -> bool:
    return len(cell_text(cell).split()) > 2


def _score(cells: list[Cell], asked: set[str]) -> int:
    return sum(isinstance(cell, str) and bool(roles_of(cell) or normalise(cell) in asked) for cell in cells)


def _header_at(preview: list[Row], at: int, asked: set[str]) -> Header:
    if _splits_names(preview[at : at + 3]):
        at += 1
    number, cells = preview[at]
    names = _texts(cells)
    # pandas renames a repeated column, as "Labels.1".
    names = [stem if (stem := re.sub(r"\.\d+$", "", name)) in names else name for name in names]
    groups = _group_texts(preview[at - 1][1]) if at and _groups_names(preview[at - 1], preview[at]) else []
    units = list(takewhile(lambda row: _is_units_row(row[1]), preview[at + 1 : at + 3]))
    qualifiers = tuple(
        " ".join(
            row[index] for row in (groups, *(_texts(row) for _, row in units)) if index < len(row)
        ).strip()
        for index in range(max(len(names), len(groups)))
    )
    names = _joined(groups, names) if groups else names
    last_row = units[-1][0] if units else number
    return Header(names, number - bool(groups), last_row, qualifiers, _score([*names], asked))


def _texts(cells: list[Cell]) -> list[str]:
    return [" ".join(cell_text(cell).split()) for cell in cells]


def _group_texts(cells: list[Cell]) -> list[str]:
    """pandas names the blank parts of a merged cell "Unnamed: 2", and so on."""
    return ["" if text.startswith("Unnamed: ") else text for text in _texts(cells)]


def _groups_names(above: Row, row: Row) -> bool:
    """Whether the row above the names heads groups of them, and is not a title or a "Project:" line."""
    first = next(index for index, text in enumerate([*_texts(row[1]), "."]) if text)
    texts = _group_texts(above[1])
    labels = any(texts[first + 1 :]) or (any(texts[:first]) and any(texts[first:]))
    return above[0] == row[0] - 1 and labels and not any(is_value(text) or text[-1:] == ":" for text in texts)


def _splits_names(rows: list[Row]) -> bool:
    """Whether the second row is more names, as "Found" and "Fixed" are under a merged "Defects"."""
    if len(rows) < 3 or not _groups_names(rows[0], rows[1]):
        return False
    upper, lower = _group_texts(rows[0][1]), _texts(rows[1][1])
    if any(map(has_digit, lower)) or _RULE.fullmatch("".join(lower)):
        return False
    over_values = [text for text, cell in zip(lower, rows[2][1], strict=False) if text and is_value(cell)]
    heads = [head for head, text in zip_longest(upper, lower, fillvalue="") if text]
    merged = "" in heads or len(set(heads)) < len(heads)
    return merged and len(over_values) > 1 and any(roles_of(text) or is_unit(text) for text in over_values)


def _joined(groups: list[str], names: list[str]) -> list[str]:
    """A name that says too little by itself takes its group's, which a merged cell holds only once."""
    joined, group = [], ""
    for own, name in zip_longest(groups, names, fillvalue=""):
        group = own or (group if name else "")
        is_informative = roles_of(group) or is_not_observed(group) or names.count(name) > 1 or not name
        needs_prefix = is_not_observed(own) or (is_informative and (is_bare(name) or names.count(name) > 1))
        joined.append(f"{group} {name}".strip() if needs_prefix else name)
    return joined


def _is_units_row(cells: list[Cell]) -> bool:
    texts = [cell_text(cell) for cell in filled(cells)]
    if all(_RULE.fullmatch(text) for text in texts):
        return len(texts) > 1 or len("".join(texts)) > 2 or not cells[0]
    if any(map(has_digit, texts)):
        return False
    return 2 * sum(map(is_unit, texts)) > len(texts)


def _no_header(preview: list[Row]) -> Header:
    data = [(number, cells) for number, cells in preview if any(map(is_value, cells[:50]))]
    widths = [len(cells) for _, cells in data]
    width = max(widths, key=widths.count, default=0)
    starts = [row for row in data if len(row[1]) >= width] or [(1, [])]
    # A line of prose may hold a number too.
    bare = next((row for row in starts if _all_values(row[1])), starts[0])
    wordy = len(starts[0][1]) > width or any(map(_is_sentence, starts[0][1]))
    first = bare[0] if wordy else starts[0][0]
    above = [" ".join(_texts(cells)).strip() for number, cells in preview if number < first]
    return Header(_described_names(above, width), first, first - 1)


def _described_names(lines: list[str], width: int) -> list[str]:
    """Names from prose: "Column 2: faults", or a title that says these are times between failures."""
    names = [""] * width
    for line in lines if width else ():
        parts = _DESCRIBED.fullmatch(line[:200])
        ordinal = (parts[1] or parts[2]).lower() if parts else ""
        if parts and ordinal in _ORDINALS and _ORDINALS.index(ordinal) % 4 < width:
            names[_ORDINALS.index(ordinal) % 4] = parts[3]
        elif not names[-1] and (said := _TIMES_SAID.search(line)):
            names[-1] = said[0]
    return names
