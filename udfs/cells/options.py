"""Options, labels and settings, from cells to the library's typed forms."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from functools import cache
from itertools import takewhile
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from srgm_xl.analysis.release_policy import MOMENTS, ReleaseSettings
from srgm_xl.diagnostics import Finding, Place, Remedy, SrgmError
from srgm_xl.estimation.options import AUTO, CHOICES, EFFORT_PREFIX, FitOptions
from srgm_xl.models.catalogue import EFFORT_CURVES, GROWTH_CURVES, MODELS
from srgm_xl.names import match_name, normalise
from srgm_xl.reading.background import listed_cells
from srgm_xl.reading.cells import to_number
from srgm_xl.reading.checks import ask
from srgm_xl.reading.data import PLAUSIBLE_SERIALS, FailureData, is_stray_date, to_serial
from srgm_xl.reading.options import CHOICES as READING_CHOICES
from srgm_xl.reading.options import NONE, Reading, option
from srgm_xl.reading.periods import WEEK_DAYS
from srgm_xl.reading.schema import is_schema_key
from srgm_xl.reading.table import SERIAL_ZERO, as_rows, cell_text, error_name, is_blank, quoted, to_cell
from srgm_xl.report.words import Labels, TimeFormatter
from srgm_xl.settings import CRITERIA, EXAMPLE_MARK, SETTINGS, ValueType

from .values import read_text

NamedCell = tuple[str, Any]
T = TypeVar("T")

PLAN = "plan."
# The first of the three cells of an exit criterion, for each measure.
MEASURE_TITLES = {
    "open": "Open defects, at most",
    "new": "New defects a week, at most",
    "tests_run": "Tests run, at least",
    "tests_passed": "Tests passed, at least",
}
CRITERIA_HEADERS = ("What to count", "Limit", "Only these defects (optional)")
READING_KEYS = (*READING_CHOICES, "start", "end", "checked_up_to")
KEYS = (
    *READING_KEYS,
    *(*CHOICES, "change_point", "level", "known_total", "compare"),
    *("planned_effort", "period", "periods", "rows", "first", "use", "code_drops", "drop_sizes"),
    "effort_column",
)

# A comma separates pairs only where a name follows: elsewhere it is a decimal mark or part of a list.
_COMMA_BEFORE_NAME = re.compile(r",(?=\s*[A-Za-z][\w .]*=)")
_HEADERS = {"name", "key", "option", "options", "setting", "settings", "parameter", "parameters"}
_HEADERS.add(normalise(CRITERIA_HEADERS[0]))
_CRITERION_KEYS = (CRITERIA.name, "criterion")
_MEASURES = {normalise(title): measure for measure, title in MEASURE_TITLES.items()}
# The one option whose values may run along its row.
_LISTED = normalise("planned_effort")
# A comma, or a plus sign that is not part of a name such as C++.
_BETWEEN_NAMES = re.compile(r"\s*(?:[,|]|(?<!\+)\+(?=\s*\w))\s*")
_LIST_SEPARATOR = re.compile(r"(?:,\s|[\s|])+")
# 2,5 is a decimal, but 40,60 may as well be two periods.
_LIST_OR_DECIMAL = re.compile(r"\d+,\d{2,}|\d+(,\d+){2,}")
_FIRST_START, _LAST_START = date(1970, 1, 1), date(2200, 1, 1)
_LONGEST_LABELS = {"project": 70, "time_unit": 24, "effort_unit": 24}
# A saved file gives a date as a bare number. Nobody plans this many times as far ahead as they have tested.
_FAR_AHEAD = 100
# What the templates of format 1 start with: a tenth of a period.
_TEMPLATE_MISSION = 0.1


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real) and not is_blank(cell)


def _from_text(text: str, place: str) -> Iterator[NamedCell]:
    for statement in re.split(r"[;\n]", text):
        # A criterion's filter has commas and names of its own.
        is_criterion = normalise(statement.partition("=")[0]) in _CRITERION_KEYS
        for part in filter(str.strip, [statement] if is_criterion else _COMMA_BEFORE_NAME.split(statement)):
            name, equals, value = part.partition("=")
            if not equals:
                raise SrgmError(Finding("pair_has_no_value", Place(place), text=part.strip()[:60]))
            yield name.strip(), value.strip()


def _criterion_in_cells(title: str, limit: Any, where: Any = None, *_: Any) -> str:
    """Return the text of a criterion that stands in three cells: its measure, its limit and its filter."""
    measure, place = _MEASURES[normalise(title)], Place("settings", key=CRITERIA.name)
    if is_blank(limit):
        raise SrgmError(Finding("criterion_row_has_no_limit", place, title=title))
    number = to_number(limit, place)
    if not measure.startswith("tests"):
        text = f"{measure} <= {number:.15g}"
    elif number <= 1:
        text = f"{measure} >= {100 * number:.13g}%"
    else:
        text = f"{measure} >= {number:.15g}"
    return text if is_blank(where) else f"{text} where {cell_text(to_cell(where))}"


def _is_sideways(rows: list[Any], known: Iterable[str]) -> bool:
    """Two rows, with the names along the first."""
    if len(rows) != 2 or len(rows[0]) < 2:
        return False
    names = set(map(normalise, known))
    return normalise(rows[0][1]) in names and normalise(rows[1][0]) not in names and not is_blank(rows[1][0])


def read_pairs(cells: Any, place: str, known: Iterable[str] = ()) -> Iterator[NamedCell]:
    """Return each name with its value, from a range or from text such as "method=lse; level=0.9".

    Header rows and blank rows are passed over. So is a third column, except as the filter of a criterion.
    """
    if isinstance(cells, dict):
        yield from cells.items()
        return
    rows = as_rows(cells)
    if _is_sideways(rows, known):
        rows = list(zip(*rows, strict=True))
    for number, (name, *rest) in enumerate(rows, 1):
        value = rest[0] if rest else None
        if is_blank(name) and is_blank(value):
            continue
        if error := error_name(name):
            # An array formula larger than its result is padded with #N/A.
            if number > 1 and error == "#N/A":
                continue
            raise SrgmError(Finding("cell_error", Place(place, number), error=error))
        if is_blank(name) or not isinstance(name, str):
            raise SrgmError(Finding("pair_has_no_name", Place(place, number), value=quoted(to_cell(value))))
        if rest and normalise(name) in _MEASURES:
            yield CRITERIA.name, _criterion_in_cells(name, *rest)
        elif rest and is_schema_key(name):
            yield name, value
        elif "=" in name or not rest:
            for cell in (name, *rest):
                yield from _from_text("" if is_blank(cell) else str(cell), place)
        elif normalise(name) == _LISTED and (listed := [*takewhile(_is_number, rest)])[1:]:
            yield name.strip(), listed
        elif normalise(name) not in _HEADERS:
            yield name.strip(), value


def known_pairs(
    pairs: Iterable[NamedCell], known: Iterable[str], place: str, prefixes: Sequence[str] = ()
) -> dict[str, Any]:
    """Return the pairs that have a value, under their proper names.

    Any name may follow one of the `prefixes`, as an activity's does in plan.manual.
    """
    names = dict.fromkeys(known)
    found: dict[str, Any] = {}
    for name, value in pairs:
        if prefix := next((each for each in prefixes if name.casefold().startswith(each)), None):
            name = prefix + name[len(prefix) :].strip()
        elif name not in names:
            name = match_name(name, names, place)
        if not is_blank(value) and found.setdefault(name, value) != value:
            raise SrgmError(Finding("given_twice", Place(place, key=name), first=found[name], second=value))
    return found


def split_criteria(pairs: Iterable[NamedCell]) -> tuple[tuple[str, ...], list[NamedCell]]:
    """Return the exit criteria, which alone may be given several times, and the other pairs."""
    criteria: list[str] = []
    others = []
    for name, value in pairs:
        if normalise(name) not in _CRITERION_KEYS:
            others.append((name, value))
        elif isinstance(value, tuple | list):
            criteria += value
        elif not is_blank(value):
            criteria.append(read_text(value, "settings: criteria"))
    return tuple(criteria), others


def is_example(value: Any) -> bool:
    return isinstance(value, str) and value.endswith(EXAMPLE_MARK)


def reading_from(given: Mapping[str, Any]) -> Reading:
    """Return how to read the data. `given` holds cells by the options' names, and may hold others."""
    chosen = {name: SETTINGS[name].parse(given[name], "options") for name in READING_KEYS if name in given}
    if "effort_column" in given:
        # Ranges leave no other column to choose.
        chosen["effort_column"] = match_name(given["effort_column"], [NONE], option("effort_column"))
    return Reading(**chosen, whole_counts=normalise(given.get("method")) != "lse")


def activity_names(text: str | None) -> tuple[str, ...]:
    """Return the names in the option `use`.

    >>> activity_names("manual, C++ tests + time")
    ('manual', 'C++ tests', 'time')
    """
    return tuple(filter(None, _BETWEEN_NAMES.split(text or "")))


@cache
def parameter_names() -> tuple[str, ...]:
    """Return every name that some model's or effort curve's parameter goes by."""
    growth = [
        name + side for curve in GROWTH_CURVES.values() for name in curve.names for side in ("", "1", "2")
    ]
    others = [name for entry in MODELS.values() for name in entry.parameter_names]
    effort = [
        EFFORT_PREFIX + name for curve in EFFORT_CURVES.values() for name in (curve.amplitude, *curve.names)
    ]
    return tuple(dict.fromkeys(["a", *growth, *effort, *others]))


@dataclass(frozen=True)
class Options:
    """`given` holds the cells' own values under their proper names."""

    given: dict[str, Any]

    def text(self, name: str) -> str | None:
        value = self.given.get(name)
        if error := error_name(value):
            raise SrgmError(Finding("cell_error", option(name), error=error))
        return None if value is None else str(value).strip()

    def number(self, name: str) -> float | None:
        return to_number(self.given[name], option(name)) if name in self.given else None

    def count(self, name: str, most: int) -> int | None:
        value = self.number(name)
        if value is not None and not (1 <= value <= most and value == int(value)):
            raise SrgmError(Finding("option_not_a_count", option(name), value=value, most=most))
        return None if value is None else int(value)

    @property
    def reading(self) -> Reading:
        return reading_from(self.given)

    def by_activity(self, prefix: str, read: Callable[[str], T]) -> dict[str, T]:
        """Return the options that begin with `prefix`, by their activities. `read` takes a whole name."""
        return {name.removeprefix(prefix): read(name) for name in self.given if name.startswith(prefix)}

    def _efforts(self, name: str) -> tuple[float, ...]:
        given = self.given[name]
        if isinstance(given, str) and not error_name(given):
            if _LIST_OR_DECIMAL.fullmatch(given.strip()):
                raise SrgmError(Finding("list_or_decimal", option(name), text=given[:40]))
            given = [part for part in _LIST_SEPARATOR.split(given) if part]
        return tuple(to_number(cell, option(name)) for row in as_rows(given) for cell in row)

    @property
    def planned_effort(self) -> tuple[float, ...] | None:
        return self._efforts("planned_effort") if "planned_effort" in self.given else None

    @property
    def plan(self) -> dict[str, tuple[float, ...]]:
        """The planned effort by activity."""
        return self.by_activity(PLAN, self._efforts)

    @property
    def fit(self) -> FitOptions:
        chosen: dict[str, Any] = {name: self.text(name) for name in CHOICES if name in self.given}
        chosen |= {name: self.number(name) for name in ("level", "known_total") if name in self.given}
        change = normalise(self.text("change_point"))
        if change != "none":
            chosen["change_point"] = AUTO if change == AUTO else self.number("change_point")
        chosen["held"] = {name: self.number(name) for name in self.given if name in parameter_names()}
        if self.planned_effort or self.plan:
            chosen |= {"planned_effort": self.planned_effort or (), "period": self.number("period")}
        return FitOptions(**chosen, use=activity_names(self.text("use")), plan=self.plan)


def read_options(cells: Any, more: Iterable[str] = (), prefixes: Sequence[str] = (PLAN,)) -> Options:
    """Return the options. Every function takes every key, so that one range can serve them all."""
    known = (*more, *KEYS, *parameter_names())
    return Options(known_pairs(read_pairs(cells, "options", known), known, "options", prefixes))


def read_effort_options(cells: Any) -> Options:
    """Return the options of a fit of effort alone: `method` and the bare parameter names are effort's."""
    effort_names = [name for name in parameter_names() if name.startswith(EFFORT_PREFIX)]
    renamed = {normalise(name.removeprefix(EFFORT_PREFIX)): name for name in effort_names}
    renamed["method"] = "effort_method"
    pairs = read_pairs(cells, "options", (*KEYS, *renamed))
    return read_options([(renamed.get(normalise(name), name), value) for name, value in pairs])


def read_settings(cells: Any) -> ReleaseSettings:
    known = [field.name for field in fields(ReleaseSettings)]
    criteria, pairs = split_criteria(read_pairs(cells, "settings", known))
    given = known_pairs(pairs, known, "settings")
    if criteria:
        given = {name: cell for name, cell in given.items() if not is_example(cell)}
        given[CRITERIA.name] = criteria
    return ReleaseSettings(**{name: SETTINGS[name].parse(cell) for name, cell in given.items()})


def uses_example(settings: Any) -> bool:
    """Return whether a target is the example that a new workbook starts with, and is still in force."""
    criteria, pairs = split_criteria(read_pairs(settings, "settings", SETTINGS))
    return not criteria and any(is_example(value) for _, value in pairs)


def read_labels(cells: Any) -> Labels:
    given = known_pairs(() if cells is None else read_pairs(cells, "labels"), vars(Labels()), "labels")
    return Labels(**{name: _read_label(name, cell) for name, cell in given.items()})


def _read_label(name: str, cell: Any) -> Any:
    setting = SETTINGS[name]
    value = setting.parse(cell, "labels")
    if setting.type is ValueType.ABOVE_0:
        setting.check(value, "labels")
    if longest := _LONGEST_LABELS.get(name):
        text = " ".join("".join(letter if letter.isprintable() else " " for letter in value).split())
        return text if len(text) <= longest else f"{text[: longest - 1]}…"
    if setting.type is ValueType.DATE:
        return _plausible_day(value, Place("labels", key=name))
    return value


def _plausible_day(cell: Any, place: Place) -> date:
    serial = to_number(cell, place)
    if not to_serial(_FIRST_START) <= serial < to_serial(_LAST_START):
        raise SrgmError(Finding("label_not_a_date", place, value=serial))
    return SERIAL_ZERO.date() + timedelta(days=math.floor(serial))


def on_the_calendar(settings: ReleaseSettings, calendar: TimeFormatter, data: FailureData) -> ReleaseSettings:
    """Return the settings with each date turned into the data's unit of time."""
    if data.axis.dates:
        _check_unit_is_day(settings, calendar, data)
        return settings
    if calendar.days_per_unit and settings.week_length is None:
        settings = replace(settings, week_length=WEEK_DAYS / calendar.days_per_unit)
    now = float(data.axis.shown(data.end))
    dates = {name: time for name in MOMENTS if _is_date(time := getattr(settings, name), name, now)}
    times: dict[str, Any] = {name: _as_time(serial, name, calendar) for name, serial in dates.items()}
    return replace(settings, **times)


def drops_on_the_calendar(drops: Any, calendar: TimeFormatter, data: FailureData) -> Any:
    """Return the code drops with each date turned into the time of numbered rows."""
    if drops is None or data.axis.dates or calendar.for_tracker:
        return drops
    place, now = option("code_drops"), float(data.axis.shown(data.end))
    times = [to_number(cell, place) for cell in listed_cells(drops)]
    return [_as_time(time, "code_drops", calendar) if is_stray_date(time, now) else time for time in times]


def _is_date(time: float | None, name: str, now: float) -> bool:
    if time is None:
        return False
    # Elsewhere a round number, such as a lifecycle of 50,000, is taken as meant.
    could_be_one = PLAUSIBLE_SERIALS[0] <= time <= PLAUSIBLE_SERIALS[1] and time > _FAR_AHEAD * now
    return is_stray_date(time, now) or (name == "ship_date" and could_be_one)


def _as_time(serial: float, name: str, calendar: TimeFormatter) -> float:
    day, place = (SERIAL_ZERO + timedelta(days=serial)).date(), Place("settings", key=name)
    if (time := calendar.time_on(day)) is not None:
        return time
    first_day = calendar.labels.start_date
    if first_day is not None and day < first_day:
        raise SrgmError(Finding("setting_before_first_day", place, day=day, first_day=first_day))
    missing = Remedy("days_per_unit" if first_day else "start_date")
    raise SrgmError(Finding("setting_date_needs_calendar", place, missing, day=day, unit=calendar.unit))


def _check_unit_is_day(settings: ReleaseSettings, calendar: TimeFormatter, data: FailureData) -> None:
    """Dates that were not converted count in days, and a target meant in hours or weeks would be far off."""
    labels = calendar.labels
    if not labels.time_unit:
        return
    unit = TimeFormatter(labels).unit
    if "day" not in unit.casefold().split():
        raise SrgmError(Finding("dates_in_another_unit", unit=unit))
    days = float(np.median(np.diff(data.times))) if len(data) > 1 else 1.0
    if settings.mission == _TEMPLATE_MISSION and not data.exact and days > 1:
        facts = {"mission": _TEMPLATE_MISSION, "days": days, "better": _TEMPLATE_MISSION * days}
        first_row = data.axis.start + data.times[0]
        question = Finding("mission_still_in_periods", None, None, time=first_row, **facts)
        ask(data, [question], labels.checked_up_to, None)
