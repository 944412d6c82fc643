"""The other growth curves: lifetime distributions, truncated ones, and those with no fault content.

Each is written in z0 = -location / scale and the step x / scale, never in their sum alone:
z0 can be thousands while the step is a millionth.
"""

import math

import numpy as np
from scipy import special

from ..arrays import Array
from . import searches
from .curve import REAL, ArrayFunction, Curve, CurveKind, Parameter, Search, SearchPoint
from .logmath import log1mexp, log_cdf_from_log_hazard, log_expm1, softplus
from .paper_curves import inflection_log_shape, inflection_log_slope

SRATS = "Okamura and Dohi's SRATS and Rsrat"
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def _weibull_log_slope(x: Array, shape: Array, scale: Array) -> Array:
    log_hazard = shape * (np.log(x) - np.log(scale))
    return np.log(shape) - np.log(x) + log_hazard - np.exp(log_hazard)


WEIBULL = Curve(
    name="weibull",
    title="Weibull",
    formula="1 - exp(-(x / scale)^shape)",
    parameters=(
        Parameter("shape", searches.positive()),
        Parameter(
            "scale",
            searches.size(lambda hazard, at: at.span * hazard ** (-1 / at.value("shape")), high=1e200),
        ),
    ),
    log_shape=lambda x, shape, scale: log_cdf_from_log_hazard(shape * (np.log(x) - np.log(scale))),
    log_slope=_weibull_log_slope,
    source=SRATS,
    advice="Flexible: S-shaped above shape 1, goel_okumoto at 1, a long tail below.",
    tail_hazard=lambda x, shape, scale: (x / scale) ** shape,
)


def _gamma_log_shape(x: Array, shape: Array, rate: Array) -> Array:
    shape, scaled = np.broadcast_arrays(shape, rate * x)
    cdf = special.gammainc(shape, scaled)
    result = np.asarray(np.log(cdf))
    if (top := cdf > 0.998).any():
        result[top] = np.log1p(-special.gammaincc(shape[top], scaled[top]))
    if (bottom := cdf < 1e-280).any():
        k, y = shape[bottom], scaled[bottom]
        result[bottom] = k * np.log(y) - y - special.gammaln(k + 1) + np.log(special.hyp1f1(1, k + 1, y))
    return result


GAMMA = Curve(
    name="gamma",
    title="Gamma",
    formula="P(shape, rate x), the regularised incomplete gamma function",
    parameters=(
        Parameter("shape", searches.positive(low=0.005, high=2e3)),
        Parameter("rate", searches.size(lambda per_span, at: per_span * at.value("shape") / at.span)),
    ),
    log_shape=_gamma_log_shape,
    log_slope=lambda x, shape, rate: (
        (shape * np.log(rate) - special.gammaln(shape)) + (shape - 1) * np.log(x) - rate * x
    ),
    source=SRATS,
    advice="Includes goel_okumoto (shape 1) and delayed_s (shape 2), and lets the data choose.",
)

PARETO = Curve(
    name="pareto",
    title="Pareto",
    formula="1 - (1 + x / scale)^(-shape)",
    parameters=(
        Parameter("shape", searches.size(lambda hazard, at: hazard / np.log1p(at.span / at.value("scale")))),
        Parameter("scale", searches.size(lambda spans, at: at.span / spans)),
    ),
    log_shape=lambda x, shape, scale: log1mexp(shape * np.log1p(x / scale)),
    log_slope=lambda x, shape, scale: np.log(shape / scale) - (shape + 1) * np.log1p(x / scale),
    source=SRATS,
    advice="Faults differ widely in how easily they show: quick early finds, then a long tail.",
    tail_hazard=lambda x, shape, scale: shape * np.log1p(x / scale),
)


def _on_log_time(
    name: str,
    formula: str,
    advice: str,
    log_cdf: ArrayFunction,
    log_pdf: ArrayFunction,
    tail: ArrayFunction,
    location: Search,
    scale: Search,
) -> Curve:
    return Curve(
        name=name,
        title=name.replace("_", "-").capitalize(),
        formula=f"{formula}, z = (ln x - log_location) / log_scale",
        parameters=(Parameter("log_location", location, REAL), Parameter("log_scale", scale)),
        log_shape=lambda x, centre, spread: log_cdf((np.log(x) - centre) / spread),
        log_slope=lambda x, centre, spread: (
            log_pdf((np.log(x) - centre) / spread) - np.log(x) - np.log(spread)
        ),
        source=SRATS,
        advice=advice,
        tail_hazard=lambda x, centre, spread: tail((np.log(x) - centre) / spread),
    )


def _location(last_z: ArrayFunction, low: float) -> Search:
    """The location, searched by a size that sets z at the end of the data.

    As the size nears 0 the curve becomes a power law. `low` stops it where ln F is so large that
    its rounding would outweigh what is left to gain.
    """
    return searches.size(
        lambda size, at: np.log(at.span) - last_z(size) * at.value("log_scale"), low, high=1e200
    )


def _scale(stretch: ArrayFunction) -> Search:
    """The scale, searched by the exponent of the limiting power law."""
    return searches.positive(
        lambda exponent, at: stretch(np.expm1(at.coordinate("log_location"))) / exponent, 0.005, 1e3
    )


LOG_NORMAL = _on_log_time(
    "log_normal",
    "Phi(z)",
    "An early peak and a long tail. Tends to a high fault content.",
    special.log_ndtr,
    lambda z: -0.5 * z * z - LOG_ROOT_TWO_PI,
    lambda z: -special.log_ndtr(-z),
    _location(lambda size: (size - 1) / np.sqrt(size), 2e-5),
    _scale(lambda size: np.sqrt(1 + 1 / size)),
)

LOG_LOGISTIC = _on_log_time(
    "log_logistic",
    "1 / (1 + exp(-z))",
    "Like weibull early on, with a heavier tail, so it is more cautious.",
    lambda z: -softplus(-z),
    lambda z: z - 2 * softplus(z),
    lambda z: z,
    _location(np.log, searches.NEARLY_ZERO),
    searches.positive(lambda exponent, _: 1 / exponent, 0.005, 1e3),
)

FRECHET = _on_log_time(
    "frechet",
    "exp(-exp(-z))",
    "The heaviest tail of all: it gives the highest fault content. It includes inverse_rayleigh.",
    lambda z: -np.exp(-z),
    lambda z: -z - np.exp(-z),
    lambda z: z,
    _location(np.log, 1e-4),
    _scale(lambda size: 1 + 1 / size),
)

LIFETIME_CURVES = (WEIBULL, GAMMA, PARETO, LOG_NORMAL, LOG_LOGISTIC, FRECHET)


def _truncated(
    title: str,
    formula: str,
    advice: str,
    log_cdf: ArrayFunction,
    log_pdf: ArrayFunction,
    location: Search,
    scale: Search,
    *also_called: str,
) -> Curve:
    return Curve(
        name=f"truncated_{title.lower().replace(' ', '_')}",
        title=f"Truncated {title}",
        also_called=also_called,
        formula=f"(G(z(x)) - G(z(0))) / (1 - G(z(0))), G = {formula}, z = (x - location) / scale",
        parameters=(Parameter("location", location, REAL), Parameter("scale", scale)),
        log_shape=lambda x, centre, spread: log_cdf(x / spread, -centre / spread),
        log_slope=lambda x, centre, spread: log_pdf(x / spread, -centre / spread) - np.log(spread),
        source=SRATS,
        advice=advice,
    )


def _steepness(at: SearchPoint) -> Array:
    return at.span / at.value("scale")


_SCALE = searches.size(lambda steepness, at: at.span / steepness)


def _log_scaled_tail(z: Array) -> Array:
    """ln Phi(-|z|) + z^2 / 2."""
    return np.log(0.5 * special.erfcx(np.abs(z) * math.sqrt(0.5)))


def _normal_log_cdf(step: Array, z0: Array) -> Array:
    z = z0 + step
    tail, first_tail = _log_scaled_tail(z), _log_scaled_tail(z0)
    tail_ratio = np.abs(step * (z0 + 0.5 * step) + first_tail - tail)
    # ln Phi(-|z|) - ln Phi(-z0), needed only where z0 < 0.
    share = tail - 0.5 * z * z - special.log_ndtr(-z0)
    rising = z < 0
    return log1mexp(np.where((z0 < 0) & ~rising, -share, tail_ratio)) + np.where(rising, share, 0.0)


def _normal_log_pdf(step: Array, z0: Array) -> Array:
    log_first = np.where(z0 > 0, -_log_scaled_tail(z0), -0.5 * z0 * z0 - special.log_ndtr(-z0))
    return (log_first - LOG_ROOT_TWO_PI) - step * (z0 + 0.5 * step)


def _normal_scale(bend: Array, at: SearchPoint) -> Array:
    # On a rising slope, a floor on the bend keeps ln F small enough to hold its digits.
    rise = np.maximum(np.sinh(at.coordinate("location")), 0.0)
    return at.span / np.sqrt(2 * (bend + 1e-5 * rise * np.minimum(rise, 100.0)))


# Searched as the density exp(slope u - bend u^2) over the span, in which the likelihood is concave.
TRUNCATED_NORMAL = _truncated(
    "normal",
    "Phi(z)",
    "A bell-shaped failure rate, whose peak may lie before the start.",
    _normal_log_cdf,
    _normal_log_pdf,
    Search(
        -30.0,
        30.0,
        (-6.0, -3.5, -2.3, -1.4, -0.5, 0.5, 1.4, 2.3, 3.2, 4.5),
        lambda slope, at: np.sinh(slope) * at.value("scale") ** 2 / at.span,
    ),
    searches.size(_normal_scale, 1e-7, starts=(0.05, 0.8, 2.5, 6.0, 14.0, 40.0, 300.0)),
)

TRUNCATED_LOGISTIC = _truncated(
    "logistic",
    "1 / (1 + exp(-z))",
    "inflection_s under other parameters: b = 1 / scale, c = exp(location / scale).",
    lambda step, z0: inflection_log_shape(step, -z0),
    lambda step, z0: inflection_log_slope(step, -z0),
    searches.delay(_steepness, lambda delay, at: np.log(delay) * at.value("scale"), searches.NEARLY_ZERO),
    _SCALE,
    "logistic",
)


def _gumbel_max_log_cdf(step: Array, z0: Array) -> Array:
    # ln(1 - G(z)) is ln F of a hazard exp(-z); in the lower tail, subtract G itself instead.
    log_mass = log_cdf_from_log_hazard(-z0)
    hazard = log_mass - log_cdf_from_log_hazard(-z0 - step)
    lower_tail = log1mexp(np.exp(-z0) * -np.expm1(-step)) - np.exp(-z0 - step) - log_mass
    return np.where(hazard > 0.5, log1mexp(hazard), lower_tail)


def _gumbel_max_scale(steepness: Array, at: SearchPoint) -> Array:
    # The floor keeps exp(-z0), and so ln F, small enough to hold its digits.
    return at.span / (steepness + searches.NEARLY_ZERO + 1e-4 * at.coordinate("location"))


TRUNCATED_GUMBEL_MAX = _truncated(
    "Gumbel max",
    "exp(-exp(-z))",
    "A quick rise to the peak and an exponential tail (the Gompertz curve).",
    _gumbel_max_log_cdf,
    lambda step, z0: (-z0 - log_cdf_from_log_hazard(-z0)) - step - np.exp(-z0 - step),
    searches.size(lambda gain, at: np.log(gain / -np.expm1(-_steepness(at))) * at.value("scale"), high=1e200),
    searches.size(_gumbel_max_scale, 0.0),
    "Gompertz",
)

TRUNCATED_GUMBEL_MIN = _truncated(
    "Gumbel min",
    "1 - exp(-exp(z))",
    "A late peak and an abrupt end. It is optimistic, so check it against others.",
    lambda step, z0: log_cdf_from_log_hazard(z0 + log_expm1(step)),
    lambda step, z0: z0 + step - np.exp(z0 + log_expm1(step)),
    searches.size(
        lambda hazard, at: (log_expm1(_steepness(at)) - np.log(hazard)) * at.value("scale"), high=1e200
    ),
    _SCALE,
)

TRUNCATED_CURVES = (TRUNCATED_NORMAL, TRUNCATED_LOGISTIC, TRUNCATED_GUMBEL_MAX, TRUNCATED_GUMBEL_MIN)


MUSA_OKUMOTO = Curve(
    name="musa_okumoto",
    title="Musa-Okumoto",
    also_called=("logarithmic Poisson",),
    formula="ln(1 + b x)",
    parameters=(Parameter("b", searches.rate()),),
    log_shape=lambda x, b: np.log(np.log1p(b * x)),
    log_slope=lambda x, b: np.log(b) - np.log1p(b * x),
    source="Musa and Okumoto (1984)",
    advice="Early fixes matter most and the system keeps changing. Often predicts well; counts no faults.",
    kind=CurveKind.UNBOUNDED,
)

POWER_LAW = Curve(
    name="power_law",
    title="Power law",
    also_called=("Duane", "Crow-AMSAA", "Crow", "AMSAA"),
    formula="x^b",
    parameters=(Parameter("b", searches.positive(low=1e-4, high=30.0)),),
    log_shape=lambda x, b: b * np.log(x),
    log_slope=lambda x, b: np.log(b) + (b - 1) * np.log(x),
    source="Duane (1964) and Crow (1974)",
    advice="A check on the trend: reliability grows only if b is below 1. Counts no faults.",
    kind=CurveKind.UNBOUNDED,
    has_unit=True,
)

UNBOUNDED_CURVES = (MUSA_OKUMOTO, POWER_LAW)
