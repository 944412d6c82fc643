"""A table's named columns, what their first values show, and the rows below them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse, islice, pairwise
from typing import Any

import numpy as np

from ..diagnostics import Finding, Place, Remedy, SrgmError, TooLittleData
from ..names import fold, match_name, normalise
from .cells import NOT_ENTERED, NOT_RECORDED, looks_like_number, number_with_mark, read_any_number
from .dates import DayReader, is_date_number, looks_like_date
from .header_row import PREVIEW_ROWS, Header, find_header, is_totals_row, is_value
from .options import NONE, Reading, option
from .periods import calendar_label, day_in_label, period_numbers
from .schema import COLUMN, FILTER, NOT_USED, Schema, TableKind, role_word
from .table import Cell, Row, Table, cell_text, column_letter, filled, quoted
from .tracker_words import is_no_date
from .vocabulary import SURE, Role, is_not_observed, key_of, roles_of, time_unit_of, words_of

# Of several columns with one name, these take the first. Labels, versions and the like take them all.
SINGLE_ROLES = ("date", "closed", "id", "status", "resolution")
_SPREAD_ROLES = ("by", "type", "severity", "version", "component", "labels", FILTER)
# A schema may list these, and the table lack them.
_OPTIONAL_ROLES = (FILTER, "copy")
_CELLS_JUDGED, _LABELS_JUDGED = 25, 5
_FEWEST_DAYS_OF_A_CALENDAR = 5
# 1 January 2000 and 2050.
_THIS_CENTURY = (36526, 54789)
_MISSING = {*NOT_ENTERED, *NOT_RECORDED, *map(str.upper, NOT_RECORDED)}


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
    def given_name(self) -> str:
        return self.name or column_letter(self.index)

    @property
    def given_as(self) -> str:
        """What to type to choose this column."""
        return quoted(self.name)[1:-1] or column_letter(self.index)

    @cached_property
    def roles(self) -> dict[Role, int]:
        return roles_of(self.name) or roles_of(self.full_name)

    def may_be(self, *roles: Role) -> bool:
        """Return whether its name allows any of these roles."""
        return not self.roles.keys().isdisjoint(roles)

    def is_surely(self, role: Role) -> bool:
        return self.roles.get(role) == SURE

    @property
    def words(self) -> tuple[str, ...]:
        return words_of(self.name)

    @property
    def key(self) -> str:
        return key_of(self.name)

    @property
    def is_observed(self) -> bool:
        """False if its name speaks of fixes, plans or results."""
        return not is_not_observed(self.name)

    @cached_property
    def numbers(self) -> list[float]:
        return [number for number in map(read_any_number, self.sample) if number is not None]

    @cached_property
    def steps(self) -> list[float]:
        return [after - before for before, after in pairwise(self.numbers)]

    @cached_property
    def holds_numbers(self) -> bool:
        sample = [cell for cell in self.sample if cell not in _MISSING][:_CELLS_JUDGED]
        return 2 * sum(map(looks_like_number, sample)) > len(sample)

    @property
    def holds_whole_numbers(self) -> bool:
        return all(number >= 0 and number.is_integer() for number in self.numbers)

    @property
    def counts_from_one(self) -> bool:
        return bool(self.numbers) and self.numbers == [*range(1, len(self.numbers) + 1)]

    @property
    def is_ordered(self) -> bool:
        return all(step > 0 for step in self.steps) or all(step < 0 for step in self.steps)

    @property
    def is_serial(self) -> bool:
        """Whether it numbers its rows, perhaps with a few numbers missing."""
        return self.is_ordered and 3 * sum(abs(step) == 1 for step in self.steps) >= 2 * len(self.steps)

    @property
    def is_unique(self) -> bool:
        return len(set(self.sample)) == len(self.sample)

    def is_running_total_of(self, other: "Column") -> bool:
        totals, parts = self.numbers, other.numbers
        return (
            len(totals) == len(parts) and len(set(parts)) > 1 and np.allclose(totals, np.cumsum(parts), 1e-3)
        )

    @cached_property
    def label_unit(self) -> str | None:
        """The unit of labels such as "Week 3" or "12 Jan"."""
        labels = [cell for cell in self.sample[:_CELLS_JUDGED] if not is_totals_row([cell])][:_LABELS_JUDGED]
        numbers = period_numbers(labels, None) if len(labels) > 1 else None
        return numbers.unit if numbers and np.diff(numbers.values).all() else None

    @cached_property
    def holds_dates(self) -> bool:
        """Bare numbers pass for dates only under a name that says so."""
        sample, words = self.sample[:_CELLS_JUDGED], {*self.words}
        if all(isinstance(cell, float) and not is_date_number(cell) for cell in sample[:_LABELS_JUDGED]):
            return "week" in words and bool(sample) and all(map(_is_year_and_week, sample[:_LABELS_JUDGED]))
        if words & {"version", "versions", "build", "release"} and "date" not in words:
            return False
        # "Jan 12" is a day, not January 2012, where the rows then follow each other closely.
        if "month" not in words and self.label_unit in ("day", "week"):
            return False
        names_days = time_unit_of(self.name) in ("day", "week", "month")
        named = (names_days or self.may_be(Role.DATE, Role.CREATED, Role.FIXED)) and not {
            "number",
            "id",
        } & words
        dates = [
            cell
            for cell in sample
            if _is_date(day_in_label(cell)[0], named)
            or calendar_label(cell_text(cell), weeks="week" in words)
        ]
        return 2 * len(dates) > len(sample)

    @property
    def holds_day_numbers(self) -> bool:
        """Whether it has a spreadsheet's numbers for days of this century, whatever its name."""
        numbers = [read_any_number(cell) for cell in self.sample[:_CELLS_JUDGED]]
        return bool(numbers) and all(each and _THIS_CENTURY[0] <= each < _THIS_CENTURY[1] for each in numbers)

    @cached_property
    def holds_days(self) -> bool:
        """Whether it has dates, written as such or as day numbers, among any blanks."""
        dates = replace(self, sample=[*filterfalse(is_no_date, self.sample)])
        return bool(dates.sample) and (dates.holds_dates or dates.holds_day_numbers)

    def days(self, order: str | None) -> list[int]:
        """Return the sample's dates as ordinals, or none if they cannot be read without asking."""
        reader = DayReader(lambda _: Place(self.name), order)
        for cell in self.sample:
            reader.add(cell, 0)
        try:
            return reader.days().tolist()
        except SrgmError:
            return []

    def follows_calendar(self, order: str | None) -> bool:
        """Return whether dates come like a report's periods: at mostly even steps, with as many rows each."""
        rows_a_day = Counter(self.days(order))
        if len(rows_a_day) < _FEWEST_DAYS_OF_A_CALENDAR:
            return False
        steps, rows = np.diff(sorted(rows_a_day)), np.array([*rows_a_day.values()])
        return all(np.mean(np.abs(each / np.median(each) - 1) < 0.15) > 0.7 for each in (steps, rows))


def sample_total(columns: list[Column]) -> float:
    return sum(sum(column.numbers) for column in columns)


def _is_year_and_week(cell: Cell) -> bool:
    """Such as 202447, which a sheet holds as a number and a text file as text."""
    return len(text := cell_text(cell)) == len("yyyyww") and bool(calendar_label(text, weeks=True))


def _is_date(cell: Cell, named: bool) -> bool:
    if looks_like_number(cell):
        numbers = (number_with_mark(cell, mark) for mark in ".,")
        return named and any(number is not None and is_date_number(number) for number in numbers)
    return not isinstance(cell, str) or looks_like_date(cell)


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
        # What was read of a list of defects, so that detecting and parsing share one pass.
        self.stores: dict[tuple[Column, str | None], Any] = {}

    def place(self, row: int | None = None, column: Column | None = None) -> Place:
        if column and column.argument:
            return Place(column.argument, row and row + column.rows_above)
        return self.source.place(row, str(column) if column else None)

    def error(self, code: str, remedy: Remedy | None = None, **facts: Any) -> SrgmError:
        """Return an error about the table as a whole."""
        return SrgmError(Finding(code, self.place(), remedy, **facts))

    def which_column(self, columns: list[Column], role: str) -> SrgmError:
        return self.error("which_column", Remedy(f"{role}_column"), names=[*map(str, columns)], role=role)

    def given(self, reading: Reading, role: str) -> list[Column] | None:
        """Return the columns chosen for a role: none for "none", and None if the options do not say."""
        names, flag = reading.columns(role), role if role == "by" else f"{role}_column"
        found = [self.columns_named(name, flag) for name in names if name.lower() != NONE]
        for same in found:
            # Only labels may be spread over several columns of one name, as Jira does.
            if same[1:] and role not in _SPREAD_ROLES:
                letters = [column_letter(column.index) for column in same]
                raise self.error("same_names", Remedy(flag, letters[0]), name=str(same[0]), letters=letters)
        return [column for same in found for column in same] if names else None

    def given_roles(self, reading: Reading, roles: Iterable[str]) -> dict[str, list[Column]]:
        """Return the columns of those roles that the options speak of."""
        return {role: columns for role in roles if (columns := self.given(reading, role)) is not None}

    def row_name(self, row: int) -> str:
        """Return how the user finds a row, such as "line 7"."""
        place = self.source.place(row)
        name = f"{self.source.row_word} {place.row}"
        return f"{name} of {place.name}" if place.name != self.source.name else name

    @cached_property
    def _by_name(self) -> dict[str, list[Column]]:
        by_name: dict[str, list[Column]] = {}
        for column in self.columns:
            by_name.setdefault(normalise(fold(column.name)), []).append(column)
        return by_name

    def columns_headed(self, name: str) -> list[Column]:
        """Return the columns with this header, whatever its case and spacing."""
        if not (key := normalise(fold(name))):
            return [column for column in self.columns if column.name == name != ""]
        # `json_normalize` calls Jira's issuetype "fields.issuetype.name".
        return self._by_name.get(key) or [each for each in self.columns if each.key == key]

    def schema_name(self, column: Column) -> str:
        """Return a column's header, or its letter if it has none or an earlier column has the same."""
        if self.columns_headed(column.name)[:1] == [column]:
            return column.name
        letter = column_letter(column.index)
        # The letter may be another column's header.
        return f"column {letter}" if self.columns_headed(letter) else letter

    def schema_names(self, columns: list[Column]) -> list[str]:
        """Return the names of these columns for a schema. All the columns with one header need it once."""
        whole = [each for each in columns if each.name and {*self.columns_headed(each.name)} <= {*columns}]
        return [*dict.fromkeys(each.name if each in whole else self.schema_name(each) for each in columns)]

    def columns_in_schema(self, name: str) -> list[Column]:
        """Return the columns that a schema's name stands for, if this table has them."""
        if (named := self.columns_headed(name)) or not re.fullmatch("(column )?[A-Z]{1,3}", name):
            return named
        lettered = [each for each in self.columns if column_letter(each.index) == name.split()[-1]]
        return [each for each in lettered if self.schema_name(each) == name]

    def columns_by_role(self, schema: Schema, but: Collection[str] = ()) -> dict[str, list[Column]]:
        """Return a schema's columns in this table, `but` for some roles. One that has gone is an error."""
        roles: dict[str, list[Column]] = {}
        for item, name, role in schema.entries:
            if item != COLUMN or role == NOT_USED or role in but:
                continue
            word, same = role_word(role, schema.kind), self.columns_in_schema(name)
            if not same and role not in _OPTIONAL_ROLES:
                raise self.error("column_gone", name=name, role=word)
            if role in roles and role != FILTER and schema.kind is TableKind.DEFECTS:
                raise SrgmError(Finding("two_columns_in_one_role", names=schema.columns(role)[:2], role=word))
            if same:
                roles.setdefault(role, []).extend(same if role in _SPREAD_ROLES else same[:1])
        return roles

    def columns_named(self, given: str, flag: str) -> list[Column]:
        """Return the columns with this header, letter or number. `flag` is the option that gave it."""
        key, named = normalise(fold(given)), self.columns_headed(given)
        placed = [
            each for each in self.columns if key in (column_letter(each.index).lower(), str(each.index + 1))
        ]
        if not named and not placed:
            match_name(given, [column.given_as for column in self.columns[:60]], option(flag))
        return named or placed

    def check_size(self, limit: int, defects: bool) -> None:
        if self.source.has_more_rows_than(limit + self._rows_above):
            raise self.error("too_many_rows", limit=limit, defects=defects)

    @property
    def is_empty(self) -> bool:
        return not any(column.sample for column in self.columns)

    def no_data(self, column: Column | None = None) -> TooLittleData:
        return TooLittleData(Finding("no_rows", self.place(None, column)))

    def rows(self, used: Collection[Column], *, whole: bool = True) -> Iterator[Row]:
        """Yield the rows below the header, at least as wide as it. Unless `whole`, only `used` is filled."""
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
                cells = rearranged(cells, later_names, names)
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
        """Return the findings, after what was read and before what was left out."""
        source, header = self.source, self.header
        names = (header.first_row, header.last_row) if header.has_names else None
        shift, word = self.columns[0].rows_above, source.row_word
        left_out = [
            Finding("rows_left_out", reason=reason, rows=[row + shift for row in rows], row_word=word)
            for reason, rows in self.left_out.items()
        ]
        opening = Finding("table_read", self.place(), form=source.form, names=names, row_word=word)
        return [*dict.fromkeys([opening, *findings, *source.notes, *source.paging.warnings(), *left_out])]


def _are_names(cells: list[Cell], names: set[str]) -> bool:
    """A pivot table's last row and last column are both called Grand Total."""
    texts = [*map(cell_text, cells)]
    is_total = is_totals_row(cells[:1], exactly=True) and any(map(is_value, cells))
    return 2 * len(names.intersection(texts)) > len(names) and not is_total


def rearranged(cells: list[Cell], have: list[str], want: list[str]) -> list[Cell]:
    """Return a row under other column names.

    Jira repeats a column for each label, so the pages of one export differ in their columns.
    """
    by_name: dict[str, list[Cell]] = {}
    for name, cell in zip(have, cells, strict=False):
        by_name.setdefault(name, []).append(cell)
    room = Counter(want)
    for name, values in by_name.items():
        if len(values) > room[name] > 0:
            values[room[name] - 1 :] = [",".join(map(cell_text, values[room[name] - 1 :]))]
    return [by_name[name].pop(0) if by_name.get(name) else "" for name in want]
