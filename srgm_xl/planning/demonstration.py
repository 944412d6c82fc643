"""Musa's reliability demonstration: Wald's sequential test of a build that no longer changes."""

import math
import os
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Array
from ..diagnostics import Finding, Place, Remedy, SrgmError, TooLittleData
from ..estimation.options import data_and_options
from ..names import match_name
from ..reading.cells import is_label
from ..reading.data import PLAUSIBLE_SERIALS, FailureData, TimeAxis, as_number, is_stray_date
from ..reading.inputs import read_failure_data
from ..reading.options import Reading, When, option
from ..reading.table import as_rows, is_blank
from ..results import Result
from ..settings import default_of


def entries(column: Any) -> int:
    """Return the filled cells of a column, less its header."""
    filled = [cell for row in as_rows(column) for cell in row if not is_blank(cell)]
    return len(filled) - bool(filled and is_label(filled[0]))


def _needs_start() -> SrgmError:
    return SrgmError(Finding("demonstration_no_start", remedy=Remedy("start")))


def _no_failures(reading: Reading) -> FailureData:
    start = 0.0 if reading.start is None else as_number(reading.start, option("start"))
    end = start if reading.end is None else as_number(reading.end, option("end"))
    if reading.start is None and is_stray_date(end, 1.0):
        raise _needs_start()
    if end < start:
        raise SrgmError(Finding("demonstration_end_first", option("end")))
    axis = TimeAxis(start, dates=PLAUSIBLE_SERIALS[0] <= start <= PLAUSIBLE_SERIALS[1])
    length = axis.moment(end, option("end"), 1.0) if start and not axis.dates else end - start
    return FailureData(np.empty(0), np.empty(0), length, exact=True, axis=axis)


def _since_the_freeze(whole: FailureData, reading: Reading) -> FailureData:
    """Rows up to the start are from an earlier build."""
    start = float(whole.axis.to_elapsed(reading.start, option("start")))
    if start > whole.end and reading.end is not None:
        raise SrgmError(Finding("demonstration_end_first", option("end")))
    at_start = np.isclose(whole.times, start, rtol=1e-12, atol=0)
    if not whole.exact and start < whole.times[-1] and not at_start.any():
        raise SrgmError(Finding("demonstration_start_inside", option("start")))
    if whole.exact and whole.axis.dates and at_start.any():
        raise SrgmError(Finding("demonstration_failure_at_start", option("start")))
    later = (whole.times > start) & ~at_start
    remarks = [each for each in whole.remarks if not (each.remedy and each.remedy.setting == "start")]
    left_out = Finding("demonstration_before_start", failures=float(whole.counts[~later].sum()))
    axis = replace(whole.axis, start=whole.axis.start + start)
    length = max(whole.end - start, 0.0)
    exact = whole.exact or not later.any()
    return FailureData(
        whole.times[later] - start,
        whole.counts[later],
        length,
        exact,
        None,
        axis,
        whole.reading,
        (left_out, *remarks),
    )


def demonstration_data(times: Any, failures: Any, reading: Reading) -> FailureData:
    """Return checked data, which may have no failure at all.

    With no `failures`, each of `times` is one failure. With no `times` either, nothing has failed.
    """
    if not entries(failures):
        failures = None
        if not entries(times):
            return _no_failures(reading)
    try:
        data = read_failure_data(times, failures, None, reading)
    except SrgmError as error:
        if reading.start is None or not error.finding or error.finding.code != "not_after_start":
            raise
        return _since_the_freeze(
            read_failure_data(times, failures, None, replace(reading, start=None)), reading
        )
    # Starting at the first failure would leave out failure-free time, and could reject a good build.
    if data.exact and data.axis.dates and reading.start is None:
        raise _needs_start()
    return data


class Decision(StrEnum):
    ACCEPT = "accept"
    REJECT = "reject"
    CONTINUE = "continue"


@dataclass(frozen=True)
class DemonstrationSettings:
    """What is to be shown, and the risks of a wrong decision.

    max_intensity: the objective, in failures per unit of time.
    ratio: a build that fails this many times as often as the objective should be rejected.
    supplier_risk: the chance of rejecting a build that meets the objective.
    consumer_risk: the chance of accepting a build that fails `ratio` times as often.
    """

    max_intensity: float
    ratio: float = default_of("ratio")
    supplier_risk: float = default_of("supplier_risk")
    consumer_risk: float = default_of("consumer_risk")

    def __post_init__(self) -> None:
        ranges = {"max_intensity": (0.0, 1e15), "ratio": (1.0, 1e6)}
        for name, value in vars(self).items():
            low, high = ranges.get(name, (0.0, 0.5))
            if not low < value < high:
                place = Place("settings", key=name)
                raise SrgmError(Finding("demonstration_setting", place, value=value, low=low, high=high))

    def _line(self, failures: ArrayLike, log_odds: float) -> Array:
        expected = (np.asarray(failures) * math.log(self.ratio) + log_odds) / (self.ratio - 1)
        return expected / self.max_intensity

    def accept_time(self, failures: ArrayLike) -> Array:
        """Return the length of testing after which a build with so many failures is accepted."""
        return self._line(failures, math.log((1 - self.supplier_risk) / self.consumer_risk))

    def reject_time(self, failures: ArrayLike) -> Array:
        """Return the length of testing within which so many failures reject a build."""
        return self._line(failures, -math.log((1 - self.consumer_risk) / self.supplier_risk))

    def fixed_length(self, failures: float) -> float:
        """Return the length of a test that shows the objective itself, with at most so many failures."""
        return float(special.gammainccinv(failures + 1, self.consumer_risk)) / self.max_intensity


@dataclass(frozen=True, repr=False, eq=False)
class Demonstration(Result):
    """The first line crossed decides, whatever came later.

    `decided_at` and `accept_at` are times since the start of the demonstration; `decision_time` and
    `accept_time` are the same on the data's own axis. NaN and None mark what does not apply.
    `time_needed` is the failure-free time from the end of the data to acceptance. `failures_to_reject`
    more failures would reject now. `intensity_upper` bounds the failure rate of all the data, with a
    confidence of 1 - `consumer_risk`, as if the length of the test had been fixed.
    """

    decision: Decision
    decided_at: float
    accept_at: float
    time_needed: float
    failures_to_reject: float
    intensity: float
    intensity_upper: float
    notes: tuple[Finding, ...]
    data: FailureData
    settings: DemonstrationSettings

    def _on_axis(self, elapsed: float) -> Any:
        return None if math.isnan(elapsed) else self.data.axis.to_user(elapsed)

    @property
    def decision_time(self) -> Any:
        return self._on_axis(self.decided_at)

    @property
    def accept_time(self) -> Any:
        return self._on_axis(self.accept_at)


def _first_crossing(data: FailureData, settings: DemonstrationSettings) -> tuple[Decision, float, float]:
    """The decision, its time and the failures by then. Counts are judged at the ends of their periods."""
    times = np.append(data.times, data.end)
    after = np.append(data.cumulative, data.total)
    # With exact times, acceptance comes between failures, so a row's own failure is not yet counted.
    before = after - np.append(data.counts, 0.0) if data.exact else after
    accepted, rejected = times >= settings.accept_time(before), times <= settings.reject_time(after)
    if not (accepted | rejected).any():
        return Decision.CONTINUE, math.nan, data.total
    row = int((accepted | rejected).argmax())
    if not accepted[row]:
        return Decision.REJECT, float(times[row]), float(after[row])
    time = settings.accept_time(before[row]) if data.exact else times[row]
    return Decision.ACCEPT, float(time), float(before[row])


def _decide(data: FailureData, settings: DemonstrationSettings) -> Demonstration:
    decision, time, failures = _first_crossing(data, settings)
    objective, worst = settings.max_intensity, settings.max_intensity * settings.ratio
    accept_at, needed, to_reject = math.nan, math.nan, math.nan
    if decision is Decision.CONTINUE:
        accept_at = float(settings.accept_time(data.total))
        needed = accept_at - data.end
        first, second = settings.reject_time([0, 1])
        to_reject = math.ceil((data.end - first) / (second - first)) - data.total
        notes = [Finding("demonstration_continue", needed=needed, dates=data.axis.dates)]
    elif decision is Decision.ACCEPT:
        accept_at, needed = time, 0.0
        notes = [Finding("demonstration_accept", failures=failures, worst=worst)]
        if data.end <= settings.reject_time(data.total):
            notes.insert(0, Finding("demonstration_worse_since", later=data.total - failures))
    else:
        notes = [Finding("demonstration_reject", failures=failures, objective=objective)]
        if data.end >= settings.accept_time(data.total):
            notes.append(Finding("demonstration_better_since"))
    intensity, upper = math.nan, math.nan
    if data.end > 0:
        intensity, upper = data.total / data.end, objective * settings.fixed_length(data.total) / data.end
    return Demonstration(
        decision, time, accept_at, needed, to_reject, intensity, upper, tuple(notes), data, settings
    )


def demonstrate(
    data: Any = None,
    settings: DemonstrationSettings | None = None,
    *,
    failures: Any = None,
    start: When | None = None,
    end: When | None = None,
    **keywords: float,
) -> Demonstration:
    """Return whether a frozen build is reliable enough: accept, reject or continue.

    data: the failures since the freeze, as a list of their times (empty if there are none), a DataFrame,
        the path of a file, or checked data.
    settings: the objective and the risks. Each field may be given as a keyword instead.
    failures: the count in each period, if `data` is a list of the times at which the periods end.
    start, end: when the build was frozen, and how far testing has got. Checked data have their own.
    """
    known = [field.name for field in fields(DemonstrationSettings)]
    if not isinstance(settings, DemonstrationSettings | None):
        raise SrgmError(Finding("demonstration_not_settings", Place("settings")))
    given = vars(settings) if settings else {}
    given = given | {match_name(name, known, "settings"): value for name, value in keywords.items()}
    if "max_intensity" not in given:
        raise TooLittleData(Finding("demonstration_no_objective", remedy=Remedy("max_intensity")))
    if isinstance(data, FailureData | str | os.PathLike) or hasattr(data, "columns"):
        reading = {"start": start, "end": end, "failures": failures}
        checked = data_and_options(
            data, None, {name: said for name, said in reading.items() if said is not None}
        )[0]
    else:
        checked = demonstration_data(data, failures, Reading(start=start, end=end))
    return _decide(checked, DemonstrationSettings(**given))
