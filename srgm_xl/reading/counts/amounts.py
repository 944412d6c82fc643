"""Columns of numbers that add up: running totals, each row's own amount, or both side by side."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Remedy, SrgmError
from ..categories import Mask
from ..cells import NO_COUNT, read_any_number
from ..columns import Column
from ..header_row import is_totals_row
from ..headers import (
    COUNTED_HEADER,
    CUMULATIVE,
    GAPS,
    PER_PERIOD,
    are_gaps,
    layout_from_header,
    layout_from_values,
    mostly_rises,
    nearly_a_total,
)
from ..table import cell_text
from .rows import WHOLE, SeriesRows, rows_by_period

# Among fewer rows, a single fall does not show that the rest are in order.
FEW_ROWS = 7

_FINEST_DECIMALS = 9


def add_up_parts(rows: SeriesRows) -> None:
    """Make one row of each period's rows. If a part's value is missing, so is the sum."""
    labels = rows.layout.parts
    if not labels or not rows.time_columns:
        return
    rows.drop({at: "totals" for at in range(len(rows)) if is_whole(rows, at, labels)})
    periods = rows_by_period(rows, labels)
    if len(periods) == len(rows):
        return
    values = {column: rows.values(column, "effort") for column in rows.layout.amounts}
    for column, found in values.items():
        for period in periods:
            missing = [at for at in period if np.isnan(found[at])]
            if 0 < len(missing) < len(period) and column in rows.layout.failures:
                raise rows.bad_cell(missing[0], column, "failures")
            rows.replace(period[0], column, "" if missing else float(found[period].sum()))
    rows.notes.append(
        Finding("parts_added_up", names=[*map(str, labels)], rows=len(rows), periods=len(periods))
    )
    rows.keep(period[0] for period in periods)


def is_whole(rows: SeriesRows, at: int, labels: list[Column]) -> bool:
    """Return whether a row among a period's parts is labelled as their total."""
    texts = [cell_text(rows.cell(at, column)) for column in labels]
    return is_totals_row([*texts]) or any(text.casefold() in ("all", "overall") for text in texts)


def fill_blank_parts(rows: SeriesRows) -> None:
    """Read blanks among split counts as 0, as a pivot table means them. Beside a zero, they are missing."""
    parts = rows.layout.failures
    blanks = [[each for each in parts if cell_text(cells[each.index]) in NO_COUNT] for cells in rows.body]
    if not any(blanks) or any(read_any_number(cell) == 0 for each in parts for cell in rows.cells(each)):
        return
    for at, blank in enumerate(blanks):
        for column in blank if len(blank) < len(parts) else ():
            rows.replace(at, column, 0.0)
    rows.warn(Finding("blank_parts"))


@dataclass(frozen=True)
class Amounts:
    """Running `totals`, NaN where one was not recorded. `form` is how `column` holds them.

    `reason` is what said so: option, header, values, stored, or agreement with the `others`.
    The column is `contradicted` if each row is taken to stand alone, and its values say otherwise.
    """

    column: Column
    what: str
    totals: Array
    form: str
    reason: str
    others: tuple[Column, ...] = ()
    contradicted: bool = False

    def note(self) -> Finding:
        name, others = str(self.column), [*map(str, self.others)]
        return Finding(
            "amounts_read", name=name, what=self.what, layout=self.form, reason=self.reason, others=others
        )


@dataclass(frozen=True)
class Quantity:
    """The `columns` that hold one thing: times, failures, effort, fixes or tests, as `what` says."""

    rows: SeriesRows
    columns: list[Column]
    what: str

    @property
    def is_compared(self) -> bool:
        """Whether it has several columns that say the same, and are not added up."""
        layout = self.rows.layout
        return len(self.columns) > 1 and not (layout.split and self.columns == layout.failures)

    @property
    def given_form(self) -> str | None:
        return getattr(self.rows.reading, self.what)

    @property
    def known_form(self) -> str | None:
        """The form that the options give, or else the layout."""
        return self.given_form or self.rows.layout.forms.get(self.columns[0])

    @property
    def role(self) -> str:
        """As the option that chooses its column calls it."""
        return {"times": "time", "tests": "tests_run"}.get(self.what, self.what)

    def named_form(self, values: Array) -> str | None:
        """Return the form that the header gives, if any."""
        rows, column = self.rows, self.columns[0]
        if self.what != "times":
            return layout_from_header(column.full_name)
        return GAPS if rows.layout.indicator or are_gaps(column.name, values, counted=rows.counted) else None

    def values(self, *, complete: bool = False) -> Array:
        """Return the sum of split columns, or else the first column's values. Some value must be there."""
        read = self.rows.complete_values if complete else self.rows.values
        added = self.columns[:1] if self.is_compared else self.columns
        values: Array = np.sum([read(column, self.what) for column in added], axis=0)
        return self.values(complete=True) if not complete and np.isnan(values).all() else values

    def read(self) -> Amounts:
        """Return the running totals, by the form that is known."""
        column, what = self.columns[0], self.what
        if self.is_compared and CUMULATIVE in map(self.rows.layout.forms.get, self.columns):
            return self._agreeing()
        form = self.known_form or (CUMULATIVE if what == "times" else None)
        if form is None:
            raise self.undecided()
        # Only a running total makes up for a missing value.
        values = self.values(complete=form != CUMULATIVE or what == "times")
        if form == CUMULATIVE and (error := self._falling_total(values, undecided=False)):
            raise error
        contradicted = form != CUMULATIVE and self._contradicts_per_period(values)
        if self.is_compared:
            self._check_agreement(self.columns[1:], column, values)
        totals = values if form == CUMULATIVE else values.cumsum()
        added = () if self.is_compared else tuple(self.columns[1:])
        return Amounts(column, what, totals, form, self._reason(form, values), added, contradicted)

    def _reason(self, form: str, values: Array) -> str:
        if self.given_form:
            return "option"
        if self.named_form(values) == form:
            return "header"
        return "stored" if self.columns[0] in self.rows.layout.stored_forms else "values"

    def _contradicts_per_period(self, values: Array) -> bool:
        """Return whether to ask if the values are running totals. Weaker signs of that get a warning."""
        layout, column, what = self.rows.layout, self.columns[0], self.what
        if self.given_form or column.name == COUNTED_HEADER or (what == "times" and layout.indicator):
            return False
        is_total = layout_from_values(values, what) == CUMULATIVE or (
            what == "failures" and nearly_a_total(values)
        )
        # What is stored was settled before, so it is not asked about again.
        if is_total and column not in layout.stored_forms:
            return True
        if what == "failures" and mostly_rises(values):
            self.rows.warn(Finding("perhaps_cumulative", None, Remedy(what, CUMULATIVE), name=str(column)))
        return False

    def undecided(self) -> SrgmError:
        """Return the error for values that may or may not be running totals."""
        rows, what, values = self.rows, self.what, self.values()
        for column in self.columns:
            if "" in (texts := [*map(cell_text, rows.cells(column))]):
                return rows.bad_cell(texts.index(""), column, what)
        place, other = rows.table.place(None, self.columns[0]), Remedy(what, PER_PERIOD)
        error = self._falling_total(values, undecided=True)
        return error or SrgmError(
            Finding("total_or_per_period", place, Remedy(what, CUMULATIVE), other=other)
        )

    def _falling_total(self, values: Array, undecided: bool) -> SrgmError | None:
        rows, column, what = self.rows, self.columns[0], self.what
        recorded = np.flatnonzero(~np.isnan(values))
        known = values[recorded]
        if not (falls := np.diff(known) < 0).any():
            return None
        fall = int(falls.argmax())
        at, stands_alone = int(recorded[fall + 1]), layout_from_values(known, what) == PER_PERIOD
        if what == "times":
            unsorted = stands_alone or (len(known) < FEW_ROWS and not rows.counted)
            return rows.out_of_order(column, at, known, perhaps_gaps=unsorted and not self.given_form)
        # A range with no header keeps the option in its message: it has no other place to say so.
        mistyped = bool(column.name) and nearly_a_total(known)
        remedy = Remedy(what, PER_PERIOD) if stands_alone or (undecided and not mistyped) else None
        before, after = known[fall : fall + 2]
        return SrgmError(Finding("total_falls", rows.place(at, column), remedy, before=before, after=after))

    def _agreeing(self) -> Amounts:
        """Columns that say the same thing check each other, and one fills the gaps in another."""
        rows, what = self.rows, self.what
        total, *copies = (each for each in self.columns if rows.layout.forms.get(each) == CUMULATIVE)
        own = [each for each in self.columns if each is not total and each not in copies]
        totals = rows.values(total, what)
        self._check_agreement(copies, total, totals)
        self._check_agreement(own, total, np.diff(totals, prepend=0.0))
        if not own:
            return Quantity(rows, [total], what).read()
        if np.isnan(totals).any():
            totals = rows.complete_values(own[0], what).cumsum()
        return Amounts(total, what, totals, CUMULATIVE, "agreement", (*own, *copies))

    def _check_agreement(self, columns: list[Column], first: Column, due: Array) -> None:
        for column in columns:
            if (differs := disagreements(self.rows.values(column, self.what), due, self.what)).any():
                at, remedy = int(differs.argmax()), Remedy(f"{self.role}_column")
                raise self.rows.error("columns_disagree", at, column, remedy, total=str(first), step=due[at])


def disagreements(found: Array, due: Array, what: str) -> Mask:
    """Return which rows differ by more than rounding explains."""
    slack = 0.0 if what in WHOLE else 1.01 * max(last_digit(found), last_digit(due))
    return np.abs(found - due) > slack + 1e-9 * np.nancumsum(np.abs(due))


def last_digit(values: Array) -> float:
    """Return how coarsely a column was rounded."""
    places = (n for n in range(_FINEST_DECIMALS) if not (np.abs(values - values.round(n)) > 1e-9).any())
    return 10.0 ** -next(places, _FINEST_DECIMALS)


def effort_groups(rows: SeriesRows) -> list[list[Column]]:
    """Return the columns of each activity. Several columns of plain effort are one activity."""
    effort = rows.entered(rows.layout.effort)
    return [[column] for column in rows.entered(rows.layout.activities)] or ([effort] if effort else [])


@contextmanager
def unless_faulty(rows: SeriesRows, role: str) -> Iterator[None]:
    """Return a context that drops a faulty column that nobody asked for, so that the failures are read."""
    try:
        yield
    except SrgmError as error:
        column = getattr(rows.layout, role)[0]
        if rows.reading.columns(role) or rows.reading.schema or column.argument:
            raise
        # Without the tests run, the results may be on another clock.
        note = rows.warn if role == "tests_run" else rows.notes.append
        note(Finding("column_not_used", name=str(column), problem=error.finding))
        rows.faulty.append(column)
        setattr(rows.layout, role, [])
