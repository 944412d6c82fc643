"""Curves of cumulative testing effort, as a share of the total."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from ..arrays import Array
from . import searches
from .curve import ArrayFunction, Curve, CurveKind, Parameter, SearchPoint
from .logmath import log1mexp, log_cdf_from_log_hazard, softplus
from .paper_curves import GOEL_OKUMOTO, INFLECTION_S

_QUADRI = "Quadri and Ahmad"
_HUANG = "Huang, Lo, Lin and Lin"
_ARORA = "Arora and Aggarwal"
# Coefficients carry span^-exponent, which must stay a double when time is in seconds.
_EXPONENT = searches.positive(high=25.0)


def _effort(
    title: str,
    formula: str,
    source: str,
    advice: str,
    shape: ArrayFunction,
    slope: ArrayFunction,
    *parameters: Parameter,
) -> Curve:
    name = title.removesuffix("-shaped").lower().replace(" ", "_").replace("-", "_")
    return Curve(name, title, formula, parameters, shape, slope, source, advice, CurveKind.EFFORT, "N")


def _nmw_log_shape(t: Array, beta: Array, m: Array, delta: Array | float) -> Array:
    return log_cdf_from_log_hazard(np.log(beta) + xlogy(m, t) + delta * t)


def _nmw_log_slope(t: Array, beta: Array, m: Array, delta: Array | float) -> Array:
    log_scale = np.log(beta) + delta * t
    from_power = np.where(m > 0, np.log(m) + xlogy(m - 1, t), -np.inf)
    growth = np.logaddexp(from_power, np.log(delta) + xlogy(m, t))
    return log_scale + growth - np.exp(log_scale + xlogy(m, t))


def _nmw_beta(hazard: Array, at: SearchPoint) -> Array:
    return hazard * np.exp(-at.value("m") * np.log(at.span) - at.value("delta") * at.span)


NMW = Curve(
    name="nmw",
    title="New modified Weibull",
    formula="1 - exp(-beta t^m exp(delta t))",
    parameters=(
        Parameter("beta", searches.size(_nmw_beta, starts=(0.03, 0.5, 1.3, 2.5, 5.0, 20.0, 500.0, 1e6))),
        Parameter(
            "m", searches.size(lambda m, _: m, 1e-6, 25.0, (0.1, 0.6, 1.0, 1.5, 2.5, 5.0)), closed=True
        ),
        Parameter(
            "delta",
            searches.size(lambda per_span, at: per_span / at.span, 0.0, 150.0, (0.0, 0.7, 2.0, 5.0, 12.0)),
            closed=True,
        ),
    ),
    log_shape=_nmw_log_shape,
    log_slope=_nmw_log_slope,
    source=_QUADRI,
    advice="The default and the most flexible: it includes exponential, rayleigh and weibull.",
    kind=CurveKind.EFFORT,
    amplitude="alpha",
)

EXPONENTIAL = replace(
    GOEL_OKUMOTO,
    name="exponential",
    title="Exponential",
    also_called=(),
    formula="1 - exp(-b t)",
    source=_QUADRI,
    advice="Effort is highest at the start and then falls, or stays level.",
    kind=CurveKind.EFFORT,
    amplitude="N",
)

RAYLEIGH = _effort(
    "Rayleigh",
    "1 - exp(-b t^2 / 2)",
    _QUADRI,
    "The classic staffing curve: a ramp up from nothing, a peak, a wind-down.",
    lambda t, b: log1mexp(b * t * t / 2),
    lambda t, b: np.log(b * t) - b * t * t / 2,
    Parameter("b", searches.size(lambda hazard, at: 2 * hazard / at.span**2)),
)

WEIBULL = _effort(
    "Weibull",
    "1 - exp(-b t^m)",
    f"{_QUADRI}; {_ARORA}",
    "One peak, placed by the data. Steadier than nmw on few rows.",
    lambda t, b, m: _nmw_log_shape(t, b, m, 0.0),
    lambda t, b, m: _nmw_log_slope(t, b, m, 0.0),
    Parameter("b", searches.size(lambda hazard, at: hazard / at.span ** at.value("m"))),
    Parameter("m", _EXPONENT),
)


def _logistic_log_shape(t: Array, delay: Array, alpha: Array, kappa: Array | float = 1.0) -> Array:
    return -softplus(np.log(delay) - alpha * kappa * t) / kappa


def _logistic_log_slope(t: Array, delay: Array, alpha: Array, kappa: Array | float = 1.0) -> Array:
    return (
        np.log(alpha)
        + _logistic_log_shape(t, delay, alpha, kappa)
        - softplus(alpha * kappa * t - np.log(delay))
    )


LOGISTIC = _effort(
    "Logistic",
    "1 / (1 + A exp(-alpha t))",
    _HUANG,
    "A symmetric peak, with some effort already spent at time 0.",
    _logistic_log_shape,
    _logistic_log_slope,
    Parameter("A", searches.size(lambda odds, at: np.exp(at.value("alpha") * at.span) / odds, high=1e200)),
    Parameter("alpha", searches.rate()),
)


def _generalized_delay(odds: Array, at: SearchPoint) -> Array:
    kappa = at.value("kappa")
    return kappa * np.exp(at.value("alpha") * kappa * at.span) / odds


GENERALIZED_LOGISTIC = _effort(
    "Generalized logistic",
    "1 / (1 + A exp(-alpha kappa t))^(1 / kappa)",
    _HUANG,
    "logistic with a skewed peak, at ln(A / kappa) / (alpha kappa).",
    _logistic_log_shape,
    _logistic_log_slope,
    # Below these odds N would overflow as kappa goes to 0.
    Parameter("A", searches.size(_generalized_delay, 2e-3, 1e200)),
    Parameter("alpha", searches.size(lambda per_span, at: per_span * (1 + 1 / at.value("kappa")) / at.span)),
    Parameter("kappa", searches.size(lambda kappa, _: kappa, 1e-7, 30.0, (0.02, 0.5, 1.5, 5.0, 20.0))),
)


def _log_logistic_log_slope(t: Array, m: Array, b: Array) -> Array:
    return np.log(b * m) + xlogy(b - 1, m * t) - 2 * softplus(b * np.log(m * t))


LOG_LOGISTIC = _effort(
    "Log-logistic",
    "(m t)^b / (1 + (m t)^b)",
    _ARORA,
    "An early peak and effort that goes on for long.",
    lambda t, m, b: -softplus(-b * np.log(m * t)),
    _log_logistic_log_slope,
    Parameter("m", searches.size(lambda odds, at: odds ** (1 / at.value("b")) / at.span)),
    Parameter("b", searches.positive()),
)


def _exponentiated_log_shape(t: Array, m: Array, delta: Array, b: Array) -> Array:
    return b * _nmw_log_shape(t, m, delta, 0.0)


def _exponentiated_log_slope(t: Array, m: Array, delta: Array, b: Array) -> Array:
    inside = np.log(b) + (b - 1) * _nmw_log_shape(t, m, delta, 0.0) + _nmw_log_slope(t, m, delta, 0.0)
    # At 0 the curve is (m t^delta)^b.
    return np.where(t > 0, inside, np.log(b * delta) + b * np.log(m) + xlogy(b * delta - 1, t))


_POWER = Parameter("b", searches.positive(low=0.02, high=1e6, starts=(0.15, 0.5, 1.0, 2.0, 5.0, 20.0, 300.0)))

GENERALIZED_EXPONENTIAL = _effort(
    "Generalized exponential",
    "(1 - exp(-alpha t))^b",
    _ARORA,
    "A ramp up, then an exponential wind-down.",
    lambda t, alpha, b: b * log1mexp(alpha * t),
    lambda t, alpha, b: _exponentiated_log_slope(t, alpha, np.ones(()), b),
    Parameter("alpha", searches.rate()),
    _POWER,
)

EXPONENTIATED_WEIBULL = _effort(
    "Exponentiated Weibull",
    "(1 - exp(-m t^delta))^b",
    _ARORA,
    "weibull with a second shape. Its parameters are seldom all identified.",
    _exponentiated_log_shape,
    _exponentiated_log_slope,
    Parameter("m", searches.size(lambda hazard, at: hazard / at.span ** at.value("delta"))),
    Parameter("delta", _EXPONENT),
    _POWER,
)

INFLECTION = _effort(
    "Inflection S-shaped",
    "(1 - exp(-alpha t)) / (1 + A exp(-alpha t))",
    _ARORA,
    "Like logistic, but starting from no effort at time 0.",
    INFLECTION_S.log_shape,
    INFLECTION_S.log_slope,  # type: ignore[arg-type]
    Parameter("alpha", searches.rate()),
    Parameter("A", searches.delay(lambda at: at.value("alpha") * at.span), closed=True),
)

CURVES = (
    NMW,
    EXPONENTIAL,
    RAYLEIGH,
    WEIBULL,
    LOGISTIC,
    GENERALIZED_LOGISTIC,
    LOG_LOGISTIC,
    GENERALIZED_EXPONENTIAL,
    EXPONENTIATED_WEIBULL,
    INFLECTION,
)
