"""The data of a demonstration. Unlike other data, they may have no failure at all."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..data.cells import is_label
from ..data.columns import read_failure_data
from ..data.failure_data import FailureData
from ..data.reading import Reading, option
from ..data.time_axis import PLAUSIBLE_SERIALS, TimeAxis, as_number, is_stray_date
from ..diagnostics import Finding, Remedy
from ..errors import SrgmError
from ..io.cells import as_rows, is_blank


def entries(column: Any) -> int:
    """The filled cells of a column, less its header."""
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
    """With no `failures`, each of `times` is one failure. With no `times` either, nothing has failed."""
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
