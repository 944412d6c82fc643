"""Every model and curve by name. One that is listed here appears in every function, comparison and page."""

import copyreg
import re
from collections.abc import Mapping
from typing import Any

from ..names import match_name, normalise
from ..settings import default_of
from . import effort_curves, gaps, other_curves, paper_curves
from .clock import OBSERVED
from .curve import CHANGE_POINT, Curve, CurveKind, with_change_point
from .model import CatalogueEntry

DEFAULT_MODEL: str = default_of("model")
DEFAULT_EFFORT_CURVE = "nmw"
NO_EFFORT_CURVE = "none"
# "delayed_s+weibull" is that model on that effort curve.
ON_EFFORT = "+"

GROWTH_CURVES = {
    curve.name: curve
    for curve in (
        *paper_curves.CONTINUOUS_CURVES,
        *other_curves.LIFETIME_CURVES,
        *other_curves.TRUNCATED_CURVES,
        *other_curves.UNBOUNDED_CURVES,
        *paper_curves.DISCRETE_CURVES,
    )
}
EFFORT_CURVES = {curve.name: curve for curve in effort_curves.CURVES}


def entry_of(curve: Curve) -> CatalogueEntry:
    names, formula = (curve.amplitude, *curve.names), f"{curve.amplitude} times: {curve.formula}"
    kind, advice, source = curve.kind.value, curve.advice, curve.source
    return CatalogueEntry(
        curve.name, curve.title, kind, names, formula, advice, source, None, curve.also_called
    )


MODELS = {entry.name: entry for entry in (*map(entry_of, GROWTH_CURVES.values()), *gaps.ENTRIES)}

_CLOCK_TITLES = {
    **{name: curve.title for name, curve in EFFORT_CURVES.items()},
    OBSERVED: "Observed",
    NO_EFFORT_CURVE: "None",
}
_ON_CALENDAR = " on calendar time"
_TITLE_WITH_CLOCK = re.compile(r"([^+]+?) on (?:calendar time|(.+?)(?: effort)?)", re.IGNORECASE)

_MODEL_NAMES = {
    normalise(name): entry.name
    for entry in MODELS.values()
    for name in (entry.name, entry.title, *entry.also_called)
}
_CLOCK_NAMES = {normalise(typed): name for name, text in _CLOCK_TITLES.items() for typed in (name, text)}


def _named(typed: str, names: Mapping[str, str], allowed: Mapping[str, Any], place: str) -> str:
    name = typed if typed in allowed else names.get(normalise(typed))
    return name if name is not None and name in allowed else match_name(typed, allowed, place)


def is_model(typed: str) -> bool:
    return normalise(typed) in _MODEL_NAMES


def is_effort_curve(typed: str) -> bool:
    return _CLOCK_NAMES.get(normalise(typed)) in EFFORT_CURVES


def model_name(typed: str, place: str = "model") -> str:
    """Return a model's own name, from that name, its title or another name that it is known by.

    >>> [model_name(typed) for typed in ("Delayed S-shaped", "Crow-AMSAA", "Gompertz")]
    ['delayed_s', 'power_law', 'truncated_gumbel_max']
    """
    return _named(typed, _MODEL_NAMES, MODELS, place)


def clock_name(typed: str, place: str = "options: effort_curve") -> str:
    """Return an effort curve's own name, or `observed`, or `none`."""
    return _named(typed, _CLOCK_NAMES, _CLOCK_TITLES, place)


def split_clock(typed: str) -> tuple[str, str]:
    """Return the model and the clock, as typed. The clock is empty if the name has none."""
    if titled := _TITLE_WITH_CLOCK.fullmatch(typed.strip()):
        return titled[1], titled[2] or NO_EFFORT_CURVE
    model, _, clock = typed.partition(ON_EFFORT)
    return model, clock.strip()


def growth_curve(name: str) -> Curve:
    return GROWTH_CURVES[_named(name, _MODEL_NAMES, GROWTH_CURVES, "model")]


def effort_curve(name: str, place: str = "effort_curve") -> Curve:
    return EFFORT_CURVES[_named(name, _CLOCK_NAMES, EFFORT_CURVES, place)]


def title(name: str) -> str:
    """Return how a model or an effort curve is shown to a reader. Any other text stays as it is.

    >>> [title(name) for name in ("goel_okumoto", "nmw", "delayed_s+observed")]
    ['Goel-Okumoto', 'New modified Weibull', 'Delayed S-shaped on observed effort']
    """
    model, _, clock = name.partition(ON_EFFORT)
    text = MODELS[model].title if model in MODELS else _CLOCK_TITLES.get(model, model)
    if clock == NO_EFFORT_CURVE:
        return text + _ON_CALENDAR
    if clock in _CLOCK_TITLES:
        return f"{text} on {clock if clock == OBSERVED else _CLOCK_TITLES[clock]} effort"
    # Anything else names test activities.
    return f"{text} on {clock.replace(ON_EFFORT, ' + ')}" if clock else text


def _listed_curve(name: str, of_effort: bool, changes: bool) -> Curve:
    curve = (EFFORT_CURVES if of_effort else GROWTH_CURVES)[name]
    return with_change_point(curve) if changes else curve


# A curve holds functions, so it is pickled by its name.
copyreg.pickle(
    Curve,
    lambda curve: (_listed_curve, (curve.name, curve.kind is CurveKind.EFFORT, CHANGE_POINT in curve.names)),
)
