"""What a newer file changes, and the user's own work on a sheet, which stays with its defect or period."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.reading.schema import COLUMN, Schema
from srgm_xl.report.wording import WORKBOOK_COMMAND, describe_all
from srgm_xl.report.words import amount, number

from ..xlsx.area import place
from ..xlsx.book import RULES, Book
from ..xlsx.sheet import Sheet, Value

# A file with less than this share of the old data is an old copy, a part, or a cut export.
_MUCH_SHORTER = 0.8
_REVISIONS_LISTED = 8


class Revision(NamedTuple):
    """An earlier period whose number of `what` (failures, effort, and so on) is not what it was."""

    period: str
    what: str
    before: float
    now: float


@dataclass(frozen=True)
class Changes:
    """Each pair is the figure before and now. `noun` is the workbook's word for what it counts."""

    failures: tuple[float, float]
    periods: tuple[int, int]
    open_defects: tuple[float | None, float | None] = (None, None)
    revised: tuple[Revision, ...] = ()
    notes: tuple[Finding, ...] = ()
    noun: str = "failure"

    def sentences(self, unit: str) -> list[str]:
        (before, now), (open_before, open_now) = self.failures, self.open_defects
        notes = describe_all(self.notes, WORKBOOK_COMMAND)
        if before == now and len({*self.periods}) == len({*self.open_defects}) == 1 and not self.revised:
            return ["The counts have not changed.", *notes] if notes else ["The file has nothing new."]
        periods = f"{amount(self.periods[1], unit)} (was {self.periods[0]:,})"
        said = [f"There are now {amount(now, self.noun)} (was {number(before)}) in {periods}."]
        if open_before is not None and open_now is not None:
            said.append(f"Open defects: {number(open_now)} (was {number(open_before)}).")
        if self.revised:
            said.append(f"Revised: {amount(len({each.period for each in self.revised}), f'earlier {unit}')}.")
        elif before:
            said.append(f"No earlier {unit} was revised.")
        for each in self.revised[:_REVISIONS_LISTED]:
            what = each.what.replace("failure", self.noun).replace("_", " ")
            said.append(f"  {each.period}: {what} {each.before:,.10g} -> {each.now:,.10g}")
        if self.revised[_REVISIONS_LISTED:]:
            said.append(f"  and {len(self.revised) - _REVISIONS_LISTED:,} more")
        return [*said, *notes]

    def as_facts(self) -> dict[str, Any]:
        return {
            "observed_failures_before": round(self.failures[0]),
            "open_defects_before": self.open_defects[0] and round(self.open_defects[0]),
            "new_periods": self.periods[1] - self.periods[0],
            "revised": [each._asdict() for each in self.revised],
            "notes": describe_all(self.notes, WORKBOOK_COMMAND),
        }


def refuse_if_shorter(before: float, now: float, noun: str) -> None:
    if now < _MUCH_SHORTER * before:
        raise SrgmError(Finding("file_much_shorter", before=before, now=now, noun=noun))


def schema_changes(new: Schema | None, old: Schema | None, lists_unused: bool = True) -> list[Finding]:
    """Return the new columns and values. A schema that does not list the unused columns cannot tell those."""
    if new is None or old is None or not old.names(COLUMN):
        return []
    return (new if lists_unused else new.without_unused()).changes_since(old)


class OwnWork:
    """The user's work in the `rows` of the data and below them. A newer file fills the columns `ours`.

    `values` has a column of the user's by row, and `tied` has a column with the word for what is there.
    """

    def __init__(self, book: Book, name: str, rows: range, ours: Collection[int]) -> None:
        self.sheet = sheet = book.sheet(name)
        height, width = sheet.extent()
        self.values = {
            row: column
            for column in reversed(range(width))
            if column not in ours
            for row in sheet.filled_rows(column)
            if row >= rows.start
        }
        self.tied: dict[int, tuple[int, str]] = {}
        for what, area in book.attachments(name):
            # A rule for the whole column belongs to no row.
            if what not in RULES or area.top > rows.start or area.bottom < rows.stop - 1:
                own_rows = range(max(area.top, rows.start), min(area.bottom, max(area.top, height)) + 1)
                self.tied |= dict.fromkeys(own_rows, (area.left, what))

    def first_of(self, rows: Iterable[int]) -> dict[str, str] | None:
        """Return the `cell` of the first work in these rows, and `what` it is."""
        for row in sorted({*rows} & (self.values.keys() | self.tied.keys())):
            column, what = self.tied.get(row) or (self.values[row], "entry")
            return {"cell": place(self.sheet.name, row, column), "what": what}
        return None

    def check_dropped(self, rows: Iterable[int], noun: str) -> None:
        """Refuse to lose work in rows that the newer file no longer has."""
        if work := self.first_of(rows):
            raise SrgmError(Finding("work_would_be_lost", None, None, noun=noun, **work))

    def move(self, moves: Mapping[int, int | None]) -> None:
        """Move the rows, or delete those with None. One with work that is tied to its place is refused."""
        moves = {row: to for row, to in moves.items() if to != row}
        if work := self.first_of(self.tied.keys() & {*moves, *moves.values()}):
            raise SrgmError(Finding("work_cannot_move", None, None, **work))
        self.sheet.move_rows(moves)


def enter(sheet: Sheet, row: int, column: int, value: Value) -> None:
    """Write a value of the newer file. A formula that gives the same value stays."""
    if not sheet.has_formula(row, column):
        sheet.set_value(row, column, value)
    elif sheet.value(row, column) != (None if value == "" else value):
        raise SrgmError(Finding("formula_in_the_way", cell=place(sheet.name, row, column)))
