"""A table's named columns, and the rows of data below them."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from ...diagnostics import Finding, Place, Remedy
from ...errors import SrgmError, TooLittleData
from ...io.table import Cell, Row, Table, cell_text, column_letter, filled, quoted
from ...names import fold, match_name, normalise
from ..reading import NONE, Reading, option
from ..vocabulary.roles import Role, roles_of
from ..vocabulary.trackers import key_of
from .header import PREVIEW_ROWS, Header, find_header, is_value

_TOTALS_WORDS = (
    "total totals subtotal sum average mean summe gesamt gesamtergebnis ergebnis insgesamt somme totale "
    "totaal suma summa razem итого всего 合計 総計 合计 总计 합계"
)
_TOTALS = set(_TOTALS_WORDS.split())


@dataclass(frozen=True, eq=False)
class Column:
    """`sample` is its first cells that are not blank.

    One that was given as a range of its own has the `argument` to name, and `rows_above` its first value.
    """

    index: int
    name: str
    qualifier: str
    sample: list[Cell]
    argument: str | None = None
    rows_above: int = 0

    def __str__(self) -> str:
        return quoted(self.name) if self.name else self.argument or f"column {column_letter(self.index)}"

    @property
    def full_name(self) -> str:
        return f"{self.name} {self.qualifier}".strip()

    @property
    def given_as(self) -> str:
        """What to type to choose this column."""
        return quoted(self.name)[1:-1] or column_letter(self.index)

    @cached_property
    def roles(self) -> dict[Role, int]:
        return roles_of(self.name) or roles_of(self.full_name)


class HeadedTable:
    def __init__(self, source: Table, reading: Reading, columns: list[Column] | None = None) -> None:
        """Finds the header, unless the `columns` are known and the source has only their data."""
        self.source = source
        self.preview = [] if columns else list(islice(source.rows(), PREVIEW_ROWS))
        self.header = Header([""] * len(columns)) if columns else find_header(source, self.preview, reading)
        if reading.header_row and not columns and not self.header.has_names:
            raise SrgmError(Finding("no_such_header_row", option("header_row"), limit=PREVIEW_ROWS))
        body = [cells for number, cells in self.preview if number > self.header.last_row]
        self._rows_above = len(self.preview) - len(body)
        self.columns = columns or [
            Column(at, name, self.header.qualifier(at), filled(row[at] for row in body if at < len(row)))
            for at, name in enumerate(self.header.names)
        ]
        above = [number for number, _ in self.preview if number < self.header.first_row]
        self.left_out: dict[str, list[int]] = {"above": above} if above else {}

    def place(self, row: int | None = None, column: Column | None = None) -> Place:
        if column and column.argument:
            return Place(column.argument, row and row + column.rows_above)
        return self.source.place(row, str(column) if column else None)

    def given(self, reading: Reading, role: str) -> list[Column] | None:
        """The columns that the user chose for a role: none for "none", and None if they did not say."""
        names, flag = reading.columns(role), role if role == "by" else f"{role}_column"
        found = [self.columns_named(name, flag) for name in names if name.lower() != NONE]
        for same in found:
            # Only labels may be spread over several columns of one name, as Jira does.
            if same[1:] and role not in ("by", "severity", "version"):
                letters = [column_letter(column.index) for column in same]
                remedy = Remedy(flag, letters[0])
                raise SrgmError(
                    Finding("same_names", self.place(), remedy, name=str(same[0]), letters=letters)
                )
        return [column for same in found for column in same] if names else None

    def columns_named(self, given: str, flag: str) -> list[Column]:
        key = normalise(fold(given))
        named = [column for column in self.columns if column.name and normalise(fold(column.name)) == key]
        # `json_normalize` calls Jira's issuetype "fields.issuetype.name".
        named = named or [column for column in self.columns if column.name and key_of(column.name) == key]
        placed = [
            each for each in self.columns if key in (column_letter(each.index).lower(), str(each.index + 1))
        ]
        if not named and not placed:
            match_name(given, [column.given_as for column in self.columns[:60]], option(flag))
        return named or placed

    def check_size(self, limit: int, defects: bool) -> None:
        if self.source.has_more_rows_than(limit + self._rows_above):
            raise SrgmError(Finding("too_many_rows", self.place(), limit=limit, defects=defects))

    def no_data(self, column: Column | None = None) -> TooLittleData:
        return TooLittleData(Finding("no_rows", self.place(None, column)))

    def rows(self, used: Collection[Column], *, whole: bool = True) -> Iterator[Row]:
        """The rows below the header, each at least as wide as it. Unless `whole`, only `used` is filled."""
        names, last_row = self.header.names, self.header.last_row
        width, wanted = len(names), {names[column.index] for column in used} - {""}
        telltales = {spelling for name in wanted for spelling in (name, f"{name} ")}
        later_names: list[str] | None = None
        for number, cells in self.source.rows(None if whole else [column.index for column in used]):
            if number <= last_row:
                continue
            if telltales and not telltales.isdisjoint(cells) and _are_names(cells, wanted):
                texts = [cell_text(cell) for cell in cells]
                later_names = None if all(a in ("", b) for a, b in zip(texts, names, strict=False)) else texts
                self.leave_out(number, "names")
                continue
            if later_names:
                cells = _rearranged(cells, later_names, names)
            if len(cells) != width:
                # In a text file, a stray separator moves every later value into the wrong column.
                if (extra := filled(cells[width:])) and self.source.row_word == "line":
                    counts = {"values": len(cells), "columns": width, "extra": quoted(extra[0])}
                    raise SrgmError(
                        Finding("too_many_values", self.place(number), Remedy("separator"), **counts)
                    )
                cells = cells + [""] * (width - len(cells))
            yield number, cells

    def leave_out(self, row: int, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(row)

    def report(self, findings: list[Finding]) -> list[Finding]:
        """The findings, after what was read and before what was left out."""
        source, header = self.source, self.header
        names = (header.first_row, header.last_row) if header.has_names else None
        shift, word = self.columns[0].rows_above, source.row_word
        left_out = [
            Finding("rows_left_out", reason=reason, rows=[row + shift for row in rows], row_word=word)
            for reason, rows in self.left_out.items()
        ]
        opening = Finding("table_read", self.place(), form=source.form, names=names, row_word=word)
        return [*dict.fromkeys([opening, *findings, *source.notes, *left_out])]


def is_totals_row(cells: list[Cell], *, exactly: bool = False) -> bool:
    """Whether some cell is a label such as "Grand total:" or, unless `exactly`, "Total for March"."""
    texts = (cell for cell in cells if isinstance(cell, str) and len(cell) < 30 and not cell.isdecimal())
    labels = ({*fold(text).replace(":", " ").split()} - {"grand"} for text in texts)
    return any(words & _TOTALS and len(words) <= (1 if exactly else 4) for words in labels)


def is_note(cells: list[Cell]) -> bool:
    """A lone sentence, or the fence around a table pasted from Markdown."""
    texts = [cell_text(cell) for cell in filled(cells)]
    return len(texts) == 1 and (len(texts[0].split()) > 2 or texts[0] == "```") and not is_value(texts[0])


def _are_names(cells: list[Cell], names: set[str]) -> bool:
    """A pivot table's last row and last column are both called Grand Total."""
    texts = [*map(cell_text, cells)]
    is_total = is_totals_row(cells[:1], exactly=True) and any(map(is_value, cells))
    return 2 * len(names.intersection(texts)) > len(names) and not is_total


def _rearranged(cells: list[Cell], have: list[str], want: list[str]) -> list[Cell]:
    """Jira repeats a column for each label, so the pages of one export differ in their columns."""
    by_name: dict[str, list[Cell]] = {}
    for name, cell in zip(have, cells, strict=False):
        by_name.setdefault(name, []).append(cell)
    room = Counter(want)
    for name, values in by_name.items():
        if len(values) > room[name] > 0:
            values[room[name] - 1 :] = [",".join(map(cell_text, values[room[name] - 1 :]))]
    return [by_name[name].pop(0) if by_name.get(name) else "" for name in want]
