"""Fitting a model of any family to failure data."""

from dataclasses import dataclass, replace
from typing import Any

from ..cache import BoundedCache
from ..models.catalogue import DEFAULT_MODEL, GROWTH_CURVES, NO_EFFORT_CURVE, model_name
from ..models.clock import OBSERVED
from ..models.curve import CurveKind
from ..reading.data import FailureData
from ..results import derived
from . import activity_fit, curve_fit, gap_fit, requirements
from .activities import suited_curve, uses_activities, with_named_activities
from .options import FitOptions, data_and_options, model_and_options
from .outcome import Outcome
from .status import last_rows
from .uncertainty import Interval, Intervals

_outcomes: BoundedCache[Outcome] = BoundedCache(5_000)


@dataclass(frozen=True, repr=False, kw_only=True)
class GrowthFit(Outcome):
    """A model fitted to data.

    model: gives the expected failures, intensity, MTBF, reliability and faults left at any time.
    status, findings: `ok`, `weak` or `no_growth`, and the reasons if it is not `ok`, worst first.
    doubts: the findings as sentences.
    estimates: each parameter's value, standard error and confidence interval.
    loglik, free_parameters: the log-likelihood, and the parameters estimated, without the effort curve's.
    effort_fit: the fitted effort curve, if there is one.
    dispersion: how much more the failures vary than Poisson counts do.
    """

    data: FailureData
    options: FitOptions
    doubts: tuple[str, ...] = derived(lambda self: tuple(map(str, self.findings)))

    def intensity_interval(self, t: Any) -> Interval:
        """Return the failures per unit of time at each time `t`, with the confidence interval."""
        return Intervals(self.model, self.moves).intensity(t)

    def mtbf_interval(self, t: Any) -> Interval:
        """Return the mean time between failures at each time `t`, with the confidence interval."""
        return Intervals(self.model, self.moves).mtbf(t)

    def reliability_interval(self, t: Any, mission: float) -> Interval:
        """Return the chance of no failure for a time `mission` after each `t`, with its interval."""
        return Intervals(self.model, self.moves).reliability(t, mission)


def fit(
    data: Any, model: str = DEFAULT_MODEL, options: FitOptions | None = None, **keywords: Any
) -> GrowthFit:
    """Return one model, fitted to the data. It needs no starting values.

    data: a DataFrame, the path of a file, or checked data.
    model: a model's name or title. "delayed_s+observed" also names its clock, and
        "delayed_s+manual+fuzzing" the activities to use.
    options: how to fit. Each field of `FitOptions` may be given as a keyword instead, such as method="lse".
        So may each field of `Reading`, such as failures="cumulative", where `data` is a table.
    """
    checked, chosen = data_and_options(data, options, keywords)
    typed, chosen = model_and_options(*with_named_activities(model, checked, chosen))
    name = model_name(typed)
    chosen = _with_default_clock(name, checked, chosen)
    outcome = _outcomes.get(
        (checked.key, checked.axis, name, chosen.key), lambda: _estimate(checked, name, chosen)
    )
    return GrowthFit(**vars(outcome), data=checked, options=chosen)


def _with_default_clock(name: str, data: FailureData, options: FitOptions) -> FitOptions:
    """Tests run were not given as effort. So no curve is fitted to them, and a model may do without them."""
    if not data.effort_is_tests or options.effort_curve or options.effort_held:
        return options
    takes_effort = name in GROWTH_CURVES and GROWTH_CURVES[name].kind is not CurveKind.DISCRETE
    return replace(options, effort_curve=OBSERVED if takes_effort else NO_EFFORT_CURVE)


def check_suits(name: str, data: FailureData, options: FitOptions) -> None:
    """Raise `SrgmError` if the model is not for this kind of data."""
    options = _with_default_clock(name, data, options)
    if name not in GROWTH_CURVES:
        gap_fit.check_suits(name, data, options)
    elif uses_activities(data, options):
        suited_curve(GROWTH_CURVES[name], data, options)
    else:
        requirements.check_suits(GROWTH_CURVES[name], data, options)


def _estimate(data: FailureData, name: str, options: FitOptions) -> Outcome:
    if name not in GROWTH_CURVES:
        outcome = gap_fit.estimate(data, name, options)
    elif uses_activities(data, options):
        outcome = activity_fit.fit_activities(data, GROWTH_CURVES[name], options).outcome
    else:
        outcome = curve_fit.estimate(data, GROWTH_CURVES[name], options)
    if outcome.model.last_rows is None:
        return replace(outcome, model=replace(outcome.model, last_rows=last_rows(data)))
    return outcome
