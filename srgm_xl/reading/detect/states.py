"""Whether each defect is closed, and since when. In doubt it is open, and the user is told."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ...diagnostics import Finding, Remedy, SrgmError
from ..categories import Categories, Mask, value_key
from ..column_store import ColumnStore
from ..columns import Column
from ..schema import CLOSED, FILTERED, NOT_KNOWN, OPEN, RESOLUTION, STATUS, Entry, Schema
from ..tracker_words import (
    Sense,
    is_dismissal,
    is_no_date,
    is_nothing,
    names_closing_date,
    names_other_date,
    resolution_sense,
    status_sense,
)
from ..vocabulary import COLUMN_NAMES, Role

MOSTLY = 0.5
NEARLY_ALL = 0.9
# Fewer rows than this may all be reopened defects, which keep their closing dates.
_FEWEST_TO_SHOW_CLOSED = 3
_FEWEST_TO_SEPARATE = 10
# Reopened defects are seldom this share of those that look closed.
_MOST_REOPENED = 2 / 3


@dataclass(frozen=True)
class ClosingSigns:
    """What a table's other columns show about each row. None where it has no such column.

    is_dated: it has a closing date.
    verdicts: the tracker's own `Sense` of it, as in Jira's Status Category, or None.
    untouched: returns the rows whose last change was their closing. That costs a pass over the table.
    """

    is_data: Mask
    is_dated: Mask | None
    verdicts: np.ndarray | None
    untouched: Callable[[], Mask | None]


@dataclass(frozen=True, eq=False)
class _Value:
    """One status or resolution, and the rows that have it."""

    name: str
    rows: Mask

    def share(self, sign: Mask) -> float:
        """Return the share of its rows that have a sign."""
        return float(sign[self.rows].mean())


def tells_the_state(values: Categories) -> bool:
    """Return whether a column of an unknown name holds statuses, by the words in it."""
    called_open, called_closed = signs_of_state([values], ~values.has(""))
    is_mostly_known = (called_open | called_closed).sum() > MOSTLY * values.counts().total()
    return bool(called_open.any() and called_closed.any() and is_mostly_known)


def dated_values(values: Categories, is_dated: Mask) -> int:
    """Return how many values nearly always have a date, if all the others nearly never have. Else 0."""
    rows = np.bincount(values.codes)
    dated = np.bincount(values.codes, is_dated)
    closing = (dated >= MOSTLY * rows) & (rows > 0)
    undated = int((~is_dated).sum())
    if len(is_dated) < _FEWEST_TO_SEPARATE or min(undated, is_dated.sum()) < _FEWEST_TO_SHOW_CLOSED:
        return 0
    strays = dated[~closing].sum() / is_dated.sum(), (rows - dated)[closing].sum() / undated
    return int(closing.sum()) if max(strays) <= 1 - NEARLY_ALL else 0


def signs_of_state(columns: Iterable[Categories], is_data: Mask) -> tuple[Mask, Mask]:
    """Return the rows that known words in these columns call open, and those that they call closed."""
    called_open, called_closed = np.zeros_like(is_data), np.zeros_like(is_data)
    for values in columns:
        senses = values.each_text(status_sense)
        called_open |= senses == Sense.OPEN
        called_closed |= (senses == Sense.CLOSED) | (senses == Sense.FIXED)
    return called_open & is_data, called_closed & is_data & ~called_open


def state_entries(
    columns: Mapping[str, Categories], evidence: ClosingSigns, stored: Schema, leave_out: tuple[str, ...]
) -> tuple[list[Entry], list[Finding]]:
    """Return how each new status and resolution is taken, and findings on those that were guessed."""
    values = {role: _values_in(columns.get(role), evidence.is_data) for role in (STATUS, RESOLUTION)}
    judge = _Judge(values[STATUS], values[RESOLUTION], evidence, stored)
    entries, unwanted = [], set(map(value_key, leave_out))
    for role, meaning_of in ((STATUS, judge.status), (RESOLUTION, judge.resolution)):
        known = stored.meanings(role)
        for value in values[role]:
            if value_key(value.name) in unwanted:
                if known.get(value_key(value.name)) != FILTERED:
                    entries.append(Entry(role, value.name, FILTERED))
            elif known.get(value_key(value.name), FILTERED) == FILTERED:
                entries.append(Entry(role, value.name, meaning_of(value)))
    findings = [Finding(code, item=role, values=names) for (code, role), names in judge.guesses.items()]
    return entries, findings


def _values_in(column: Categories | None, is_data: Mask) -> list[_Value]:
    """The commonest first. Spellings that differ only in case are one value."""
    if column is None:
        return []
    keys = column.each_text(value_key)
    spellings: dict[str, str] = {}
    for name, _ in column.only(is_data).counts().most_common():
        spellings.setdefault(value_key(name), name)
    return [_Value(name, (keys == key) & is_data) for key, name in spellings.items() if key]


class _Judge:
    """`guesses` has the values that the user should hear about, by the finding's code and the role."""

    def __init__(
        self, statuses: list[_Value], resolutions: list[_Value], evidence: ClosingSigns, stored: Schema
    ) -> None:
        self._statuses, self._resolutions, self._evidence = statuses, resolutions, evidence
        self._meanings = stored.meanings(STATUS)
        self.guesses: dict[tuple[str, str], list[str]] = {}
        is_data, is_dated = evidence.is_data, evidence.is_dated
        self._is_dated = is_dated if is_dated is not None and is_dated[is_data].any() else None
        senses = {each: resolution_sense(each.name) for each in resolutions}
        self._is_dismissed = self._rows_of(each for each in senses if senses[each] is Sense.CLOSED)
        resolved = self._rows_of(each for each in senses if senses[each] is not Sense.OPEN)
        # A column that is filled in every row, or in none, shows nothing.
        self._is_resolved = resolved if 0 < resolved.sum() < is_data.sum() else None
        signs = [sign for sign in (self._is_dated, self._is_resolved) if sign is not None]
        self._looks_closed: Mask | None = np.all(signs, axis=0) if signs else None

    def status(self, value: _Value) -> str:
        self._meanings[value_key(value.name)] = meaning = self._status(value)
        return meaning

    def _status(self, value: _Value) -> str:
        sense, verdicts = status_sense(value.name), self._evidence.verdicts
        if sense is Sense.CLOSED:
            return CLOSED
        if verdicts is not None and value.share(verdicts == Sense.CLOSED) > MOSTLY:
            return CLOSED
        if sense is Sense.OPEN or (verdicts is not None and value.share(verdicts == Sense.OPEN) > MOSTLY):
            return OPEN
        if verdicts is not None and value.share(verdicts == Sense.FIXED) > MOSTLY:
            return CLOSED if sense else self._guess("closed_by_evidence", STATUS, value, CLOSED)
        if sense is Sense.FIXED:
            # In many teams a fix still waits for its test, and only then gets its closing date.
            dated = self._mostly(self._is_dated)
            if value not in dated and not all(is_dismissal(each.name) for each in dated):
                return self._guess("open_without_dates", STATUS, value, OPEN)
            return CLOSED
        if is_nothing(value.name):
            return NOT_KNOWN
        if self._looks_closed is None:
            return self._guess("values_not_known", STATUS, value, NOT_KNOWN)
        if value.share(self._looks_closed) <= MOSTLY:
            return OPEN
        return self._closing_or_reopened(value, self._looks_closed)

    def _closing_or_reopened(self, value: _Value, looks_closed: Mask) -> str:
        """Judges an unknown status whose rows look closed. A reopened defect often looks so too."""
        alike = self._mostly(looks_closed)
        known = [each for each in alike if status_sense(each.name)]
        has_open_rows = not looks_closed[self._evidence.is_data].all()
        # Every workflow has a status for a fixed defect. If no known word is that one, the commonest is.
        is_main = value is alike[0] and all(is_dismissal(each.name) for each in known)
        if (is_main and has_open_rows) or value.share(self._is_dismissed) > MOSTLY:
            return self._guess("closed_by_evidence", STATUS, value, CLOSED)
        untouched = self._untouched if has_open_rows else None
        if untouched is not None and value.share(untouched) >= MOSTLY:
            return self._guess("closed_by_evidence", STATUS, value, CLOSED)
        if is_main or value.rows.sum() > _MOST_REOPENED * looks_closed.sum():
            return self._guess("taken_as_closed", STATUS, value, CLOSED)
        # To reopen a defect is to change it after its closing.
        usual = (known or alike)[0]
        if untouched is not None and usual.share(untouched) >= MOSTLY and not value.share(untouched):
            return OPEN
        is_always = value.rows.sum() >= _FEWEST_TO_SHOW_CLOSED and value.share(looks_closed) >= NEARLY_ALL
        if has_open_rows and is_always:
            return self._guess("taken_as_closed", STATUS, value, CLOSED)
        return OPEN

    @cached_property
    def _untouched(self) -> Mask | None:
        return self._evidence.untouched()

    def _mostly(self, sign: Mask | None) -> list[_Value]:
        """The statuses whose rows mostly have a sign of closing, unless their words say open."""
        if sign is None:
            return []
        values = (each for each in self._statuses if each.share(sign) > MOSTLY)
        return [each for each in values if status_sense(each.name) is not Sense.OPEN]

    def resolution(self, value: _Value) -> str:
        sense = resolution_sense(value.name)
        # A team that never sets the resolution has the tracker's first one in every row.
        is_unused = sense is Sense.OPEN and len(self._resolutions) == 1 and bool(self._statuses)
        if is_nothing(value.name) or is_unused:
            return NOT_KNOWN
        if sense is not None:
            return OPEN if sense is Sense.OPEN else CLOSED
        signs = [sign for sign in (self._is_dated, self._closed_by_status()) if sign is not None]
        votes = {value.share(sign) >= MOSTLY for sign in signs}
        if votes == {True}:
            return self._guess("closed_by_evidence", RESOLUTION, value, CLOSED)
        if votes:
            return OPEN if votes == {False} else NOT_KNOWN
        if self._is_resolved is not None and status_sense(value.name) is not Sense.OPEN:
            return self._guess("taken_as_closed", RESOLUTION, value, CLOSED)
        return self._guess("values_not_known", RESOLUTION, value, NOT_KNOWN)

    def _closed_by_status(self) -> Mask | None:
        meanings = {each: self._meanings.get(value_key(each.name)) for each in self._statuses}
        if {OPEN, CLOSED}.isdisjoint(meanings.values()):
            return None
        return self._rows_of(each for each in meanings if meanings[each] not in (OPEN, NOT_KNOWN))

    def _rows_of(self, values: Iterable[_Value]) -> Mask:
        rows = [each.rows for each in values if not is_nothing(each.name)]
        return np.logical_or.reduce([np.zeros_like(self._evidence.is_data), *rows])

    def _guess(self, code: str, role: str, value: _Value, meaning: str) -> str:
        self.guesses.setdefault((code, role), []).append(value.name)
        return meaning


_MOST_CANDIDATES = 8
# The share of its dates that a column of closings may have before the day found, with a known name or not.
_MOST_EARLY_IF_NAMED, _MOST_EARLY = 0.2, 0.02
_WELL_FILLED = 0.25
_MINUTES_A_DAY = 1440


@dataclass(frozen=True)
class _Closing:
    """A column that may have the closing dates.

    `filled`: its share of dates among the defects that are called closed, or among all if none is.
    `ages`: the days since each defect was found, or NaN.
    `is_confirmed`: its name says so, or the statuses or resolutions go with its dates and its blanks.
    """

    column: Column
    filled: float
    ages: Array
    is_confirmed: bool

    @property
    def doubts(self) -> list[Finding]:
        if self.is_confirmed:
            return []
        return [Finding("closed_column_guessed", None, Remedy("closed_column"), name=str(self.column))]

    def comes_before(self, other: "_Closing") -> bool:
        """Return whether its dates are mostly the earlier ones, in the rows that have both."""
        leads = other.ages - self.ages
        return bool((leads > 0).sum() > MOSTLY * (~np.isnan(leads)).sum())


def closing_candidates(columns: list[Column]) -> list[Column]:
    """Return the columns worth reading as dates.

    The newest defects come first in many exports, so a named column may be blank in its first rows.
    """
    dated = [each for each in columns if each.holds_days]
    named = [each for each in columns if _is_named(each) and (each in dated or _is_still_blank(each))]
    rows = max((len(each.sample) for each in columns), default=0)
    if any(len(each.sample) - sum(map(is_no_date, each.sample)) > MOSTLY * rows for each in named):
        return named
    others = [each for each in dated if each not in named and not each.may_be(Role.CREATED, Role.ID)]
    others = [each for each in others if "updated" not in each.words]
    return named + sorted(others, key=lambda each: names_other_date(each.name))[:_MOST_CANDIDATES]


@dataclass(frozen=True)
class ClosingFinder:
    """`states` are the statuses and resolutions. Without any, `possible_states` may hold the statuses."""

    store: ColumnStore
    found: Column
    states: list[Categories]
    possible_states: list[Categories]
    today: float

    def choose(self, candidates: list[Column]) -> tuple[Column | None, list[Finding]]:
        """Return the best candidate, and a warning if nothing but its dates speaks for it."""
        closings = [*filter(None, map(self._judged, candidates))]
        named = [each for each in closings if _is_named(each.column)]
        most = max((each.filled for each in named), default=0.0)
        others = [each for each in closings if each not in named and each.filled * _WELL_FILLED > most]
        if confirmed := [each for each in others if each.is_confirmed]:
            # A defect is closed after it is assigned or begun.
            last = [each for each in confirmed if not any(map(each.comes_before, confirmed))]
            return max(last or confirmed, key=lambda each: each.filled).column, []
        if len(others) == 1:
            return others[0].column, others[0].doubts
        if others and not named:
            names = [str(each.column) for each in others]
            return None, [Finding("closed_column_unclear", None, Remedy("closed_column"), names=names)]
        if not named:
            return None, []
        # Where a defect is resolved first and closed later, the earlier day is when it was fixed.
        fullest = [each for each in named if each.filled >= NEARLY_ALL * most]
        first = max(fullest, key=lambda each: (sum(map(each.comes_before, fullest)), each.filled))
        return first.column, first.doubts

    def _judged(self, column: Column) -> _Closing | None:
        """None for a column that cannot hold the closing dates."""
        is_data, is_named = self.store.is_data, _is_named(column)
        dates, found = self.store.dates(column), self.store.dates(self.found)
        is_dated = dates.is_dated & is_data
        if len(dates.unread) > is_dated.sum() and not (is_named and is_dated.any()):
            return None
        try:
            ages = dates.days(found.order) - found.days(found.order)
        except SrgmError:
            if is_named:
                raise
            return None
        if (ages < 0).sum() > (_MOST_EARLY_IF_NAMED if is_named else _MOST_EARLY) * is_dated.sum():
            return None
        called_open, called_closed = signs_of_state(self.states, is_data)
        filled = _share(is_dated, called_closed if called_closed.any() else is_data)
        # The day of the last change is never blank, and open defects have a due day or one when work began.
        is_never_blank, among_open = is_dated[is_data].all(), _share(is_dated, called_open)
        if _is_surely_named(column):
            return _Closing(column, filled, ages, True)
        if is_named and among_open <= MOSTLY:
            return _Closing(column, filled, ages, bool(called_closed.any() or not is_never_blank))
        if is_never_blank or among_open >= _WELL_FILLED:
            return None
        steps = {dated_values(each, is_dated) for each in self.states or self.possible_states} - {0}
        if names_other_date(column.name):
            # "Accepted" may be the last step. It is then the only one that has the date.
            return _Closing(column, filled, ages, True) if 1 in steps else None
        if steps or (called_closed.any() and filled >= NEARLY_ALL):
            return _Closing(column, filled, ages, True)
        if self.states or filled < _WELL_FILLED or self._looks_planned(column):
            return None
        return _Closing(column, filled, ages, False)

    def _looks_planned(self, column: Column) -> bool:
        """A planned day is typed with no time of day, and may be still to come."""
        dates, found = self.store.dates(column), self.store.dates(self.found)
        if found.minutes().any() and not dates.minutes().any():
            return True
        to_come = _share(dates.days(found.order) > self.today + 1, dates.is_dated)
        return bool(np.nanmax(found.days(found.order)) <= self.today and to_come > _MOST_EARLY)


def untouched_since_closing(store: ColumnStore, closed: Column, order: str | None) -> Mask | None:
    """Return the rows whose last change was their closing, if the table dates the last change."""
    changes = (each for each in store.table.columns if "updated" in each.words)
    updated = next((each for each in changes if each.holds_days), None)
    if updated is None:
        return None
    try:
        last, closing = (
            dates.days(order) * _MINUTES_A_DAY + dates.minutes()
            for dates in (store.dates(updated), store.dates(closed))
        )
    except SrgmError:
        return None
    return np.abs(last - closing) <= 1


def _is_named(column: Column) -> bool:
    return names_closing_date(column.name) or column.key in COLUMN_NAMES["resolution"]


def _is_surely_named(column: Column) -> bool:
    """A "Fix Date" may be a plan. In Japanese, one word means both "fixed on" and "modified on"."""
    is_sure = not {"fixed", "resolution"}.isdisjoint(column.words)
    return _is_named(column) and is_sure and "修正" not in column.name


def _is_still_blank(column: Column) -> bool:
    """Names such as Fixed in and Closed by head no dates, and Yes beside No is no blank."""
    is_blank = len({*column.sample}) <= 1 and all(map(is_no_date, column.sample))
    words = {*column.words}
    heads_dates = column.may_be(Role.FIXED) or bool(words & {"date", "finished"})
    return is_blank and heads_dates and not words & {"in", "by"}


def _share(chosen: Mask, among: Mask) -> float:
    return float(chosen[among].mean()) if among.any() else 0.0
