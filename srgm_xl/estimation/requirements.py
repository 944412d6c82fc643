"""What data a model needs before it can be fitted."""

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError, TooLittleData
from ..models.catalogue import NO_EFFORT_CURVE
from ..models.curve import Curve, CurveKind
from ..reading.data import FailureData
from ..reading.options import option
from .options import FitOptions, marked

_FEWEST_FAILURES = 3
# Each side of an estimated change point has this many rows more than parameters.
_SPARE_PERIODS = 1
# Around a handful of failure times, a curve can spike and claim any likelihood.
_SPARE_FAILURE_TIMES = 5


def check_suits(curve: Curve, data: FailureData, options: FitOptions) -> None:
    if curve.kind is not CurveKind.DISCRETE:
        return
    if data.exact:
        raise SrgmError(Finding("discrete_needs_counts", Place("model"), model=curve.name))
    if options.effort_curve != NO_EFFORT_CURVE and (data.effort is not None or options.effort_curve):
        raise SrgmError(Finding("discrete_takes_no_effort", Place("model"), model=curve.name))
    broken = data.observed_times != data.observed_times.round()
    if broken.any():
        row = int(broken.argmax())
        end = float(data.observed_times[row])
        raise SrgmError(
            Finding("discrete_needs_whole_runs", Place("times"), model=curve.name, period=row + 1, end=end)
        )
    if data.end > curve.longest_span:
        raise SrgmError(
            Finding(
                "too_many_test_runs", Place("times"), model=curve.name, most=curve.longest_span, runs=data.end
            )
        )


def check_enough(name: str, data: FailureData, free_parameters: int) -> None:
    if data.total == 0:
        raise TooLittleData(Finding("no_failures_to_fit", Place("failures")))
    needed = free_parameters + 1
    rows = len(data)
    if data.exact and rows >= needed:
        rows = int(np.count_nonzero(data.times[1:] > data.times[:-1])) + 1
    if rows < needed:
        code = "too_few_times_for_model" if data.exact else "too_few_rows_for_model"
        raise TooLittleData(Finding(code, Place("times"), model=name, needed=needed, rows=rows))
    needed = max(needed, _FEWEST_FAILURES)
    if free_parameters and data.total < needed:
        raise TooLittleData(
            Finding(
                "too_few_failures_for_model",
                Place("failures"),
                model=name,
                needed=needed,
                failures=data.total,
            )
        )


def check_clock(clock: Array) -> None:
    if not (np.isfinite(clock[-1]) and clock[-1] > 0):
        raise SrgmError(Finding("effort_curve_spends_nothing", Place("effort")))


def checked_change_point(data: FailureData, shown: float, curve: Curve) -> float:
    """Return the given change point as elapsed time."""
    place, axis = option("change_point"), data.axis
    time = axis.moment(shown, place, data.end)
    if not 0 < time < data.end:
        given, first, last = (marked(axis, each) for each in (time, 0.0, data.end))
        raise SrgmError(Finding("change_point_outside_data", place, given=given, first=first, last=last))
    if curve.kind is CurveKind.DISCRETE and time != round(time):
        raise SrgmError(Finding("change_point_not_whole", place, given=shown, model=curve.name))
    return time


def change_point_candidates(data: FailureData, parameters_a_side: int) -> Array:
    """Return the row times that leave enough data on both sides."""
    times = np.unique(data.times)
    margin = parameters_a_side + (_SPARE_FAILURE_TIMES if data.exact else _SPARE_PERIODS)
    if len(times) < 2 * margin:
        raise TooLittleData(
            Finding("too_few_rows_for_change_point", Place("times"), needed=2 * margin, rows=len(times))
        )
    return times[margin - 1 : -margin]
