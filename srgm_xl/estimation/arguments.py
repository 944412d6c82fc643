"""The arguments that the public functions share: the data, and options given as keywords."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from ..data.effort_data import EffortData
from ..data.failure_data import FailureData
from ..data.reading import Reading
from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..models.catalogue import split_clock
from ..names import match_name
from .options import FitOptions, option

_DEFAULT_OPTIONS = FitOptions()
_OPTION_NAMES = [field.name for field in fields(FitOptions)]
_READING_NAMES = [field.name for field in fields(Reading)]


def options_with(options: FitOptions | None, keywords: Mapping[str, Any]) -> FitOptions:
    if not isinstance(options, FitOptions | None):
        raise SrgmError(Finding("wrong_options", Place("options"), needed="FitOptions"))
    named = {match_name(name, _OPTION_NAMES, "options"): value for name, value in keywords.items()}
    return replace(options or _DEFAULT_OPTIONS, **named) if named else options or _DEFAULT_OPTIONS


def data_and_options(
    data: Any, options: FitOptions | None, keywords: Mapping[str, Any]
) -> tuple[FailureData, FitOptions]:
    """Checked data, and `options` with the keywords put in. Fields of `Reading` say how to read a table."""
    # A period is a length for a fit, and a word such as "week" for a list of defects.
    reading = {
        name: value
        for name, value in keywords.items()
        if name in _READING_NAMES and (name not in _OPTION_NAMES or isinstance(value, str))
    }
    chosen = options_with(options, {name: value for name, value in keywords.items() if name not in reading})
    if isinstance(data, FailureData):
        if reading:
            raise SrgmError(Finding("data_already_read", option(next(iter(reading)))))
        return data, chosen
    from ..data.sources import as_failure_data  # Slow to import, and a cell's call never needs it.

    return as_failure_data(data, Reading(**{"whole_counts": chosen.method != "lse", **reading})), chosen


def effort_data_of(data: Any) -> EffortData:
    if isinstance(data, EffortData):
        return data
    if not isinstance(data, FailureData):
        from ..data.sources import as_effort_data

        return as_effort_data(data)
    if data.effort is None:
        raise SrgmError(Finding("effort_needed", Place("effort")))
    return data.effort_data


def model_and_options(typed: str, options: FitOptions) -> tuple[str, FitOptions]:
    """Moves the clock in a name such as "delayed_s+observed" into the options."""
    model, clock = split_clock(typed)
    return model, replace(options, effort_curve=clock) if clock else options
