"""The classic models of the gaps between failures, and their measures.

They are not Poisson processes. Each formula takes `count`, the failures so far, and last the parameters.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from ..arrays import Array
from ..diagnostics import Finding, Place, SrgmError
from .curve import ArrayFunction
from .model import CatalogueEntry, Model

_NEWTON_STEPS = 80


@dataclass(frozen=True)
class GapLaw:
    parameter_names: tuple[str, ...]
    # (count): the mean of the next gap, or its median where it has no mean.
    usual_gap: ArrayFunction
    # (count, gap): -ln of the chance that the next gap is longer.
    hazard: ArrayFunction
    # (count, gap): ln of the failure rate, that long after the last failure.
    log_rate: ArrayFunction
    # (count, time): the further failures in that time, if each gap is the usual one.
    further: ArrayFunction


def _exponential(names: tuple[str, ...], rate: ArrayFunction, further: ArrayFunction) -> GapLaw:
    return GapLaw(
        names,
        usual_gap=lambda count, *values: 1 / rate(count, *values),
        hazard=lambda count, gap, *values: rate(count, *values) * gap,
        log_rate=lambda count, gap, *values: np.log(rate(count, *values)),
        further=further,
    )


def _geometric_further(count: Array, time: Array, first_rate: Array, k: Array) -> Array:
    decay = np.maximum(-np.log(k), 1e-100)
    return np.log1p(decay * first_rate * k**count * time) / decay


def _littlewood_verrall(power: int) -> GapLaw:
    def scale(count: Array, b0: Array, b1: Array) -> Array:
        return b0 + b1 * (count + 1.0) ** power

    def usual_gap(count: Array, alpha: Array, b0: Array, b1: Array) -> Array:
        return scale(count, b0, b1) * np.where(alpha > 1, 1 / (alpha - 1), np.expm1(np.log(2) / alpha))

    def further(count: Array, time: Array, alpha: Array, b0: Array, b1: Array) -> Array:
        # The time that more failures take is a convex polynomial, so Newton's steps come down to its root.
        first = scale(count, b0, b1)
        wanted = time * first / usual_gap(count, alpha, b0, b1)
        square, cube = (b1 / 2, 0.0) if power == 1 else (b1 * (count + 1.0), b1 / 3)
        more = np.fmin(wanted / first, np.fmin(np.sqrt(wanted / square), np.cbrt(wanted / cube)))
        for _ in range(_NEWTON_STEPS):
            step = (more * (first + more * (square + more * cube)) - wanted) / scale(count + more, b0, b1)
            more = more - np.nan_to_num(step)
            if not (step > 1e-14 * more).any():
                break
        return more

    return GapLaw(
        ("alpha", "b0", "b1"),
        usual_gap,
        hazard=lambda count, gap, alpha, b0, b1: alpha * np.log1p(gap / scale(count, b0, b1)),
        log_rate=lambda count, gap, alpha, b0, b1: np.log(alpha / (scale(count, b0, b1) + gap)),
        further=further,
    )


JELINSKI_MORANDA, MORANDA_GEOMETRIC = "jelinski_moranda", "moranda_geometric"
# The power of the failure's number, by which each form's scale grows.
LITTLEWOOD_VERRALL = {"littlewood_verrall": 1, "littlewood_verrall_quadratic": 2}

GAP_LAWS = {
    JELINSKI_MORANDA: _exponential(
        ("N", "phi"),
        rate=lambda count, faults, phi: phi * np.maximum(faults - count, 0.0),
        further=lambda count, time, faults, phi: np.maximum(faults - count, 0.0) * -np.expm1(-phi * time),
    ),
    MORANDA_GEOMETRIC: _exponential(
        ("D", "k"), rate=lambda count, first_rate, k: first_rate * k**count, further=_geometric_further
    ),
    **{name: _littlewood_verrall(power) for name, power in LITTLEWOOD_VERRALL.items()},
}


@dataclass(frozen=True)
class GapModel(Model):
    """From `last_time` on, it starts from the `failures` that were really seen by then.

    Before that, it follows its own mean curve, scaled to pass through that count. At any time, the
    measures are those of the gap that follows the expected count.
    """

    law_name: str
    values: tuple[float, ...]
    failures: float = math.nan

    @property
    def name(self) -> str:
        return self.law_name

    @property
    def law(self) -> GapLaw:
        return GAP_LAWS[self.law_name]

    @property
    def parameters(self) -> dict[str, float]:
        return dict(zip(self.law.parameter_names, self.values, strict=True))

    def with_parameters(self, parameters: Mapping[str, float]) -> Self:
        return replace(self, values=tuple(parameters[name] for name in self.law.parameter_names))

    @property
    def state(self) -> dict[str, float]:
        """With no growth, a block does not show the amplitude among the parameters."""
        return {"failures": self.failures} | ({"amplitude": self.amplitude} if self.no_growth else {})

    @property
    def levels_off(self) -> bool:
        return self.law_name == JELINSKI_MORANDA

    @property
    def amplitude(self) -> float:
        return self.values[0]

    def _mean(self, t: Array) -> Array:
        values, now = np.array(self.values), self.last_time
        unaided = self.law.further(0.0, t, *values)
        if not now or math.isnan(self.failures):
            return unaided
        past = self.failures * unaided / self.law.further(0.0, np.asarray(now), *values)
        coming = self.law.further(self.failures, np.maximum(t - now, 0.0), *values)
        return np.where(t < now, past, self.failures + coming)

    def _intensity(self, t: Array) -> Array:
        return 1 / self.law.usual_gap(self._mean(t), *np.array(self.values))

    def _reliability(self, t: Array, mission: float) -> Array:
        return np.exp(-self.law.hazard(self._mean(t), mission, *np.array(self.values)))


def _build(name: str, parameters: Mapping[str, float], state: Mapping[str, float], place: str) -> GapModel:
    names = GAP_LAWS[name].parameter_names
    if missing := [wanted for wanted in names if wanted not in parameters]:
        raise SrgmError(Finding("parameters_missing", Place(place), model=name, names=missing))
    parameters = {**parameters, names[0]: state.get("amplitude", parameters[names[0]])}
    failures = state.get("failures", math.nan)
    least = {"N": np.fmax(failures, 0.0), "b0": -parameters.get("b1", 0.0)}
    for key, value in parameters.items():
        on_its_bound = (key, value) in (("b1", 0.0), ("N", failures))
        if (
            key not in names
            or not (value > least.get(key, 0.0) or on_its_bound)
            or (key == "k" and value > 1)
        ):
            raise SrgmError(Finding("gap_parameter_refused", Place(place, key=key), model=name, value=value))
    return GapModel(name, tuple(parameters[wanted] for wanted in names), failures)


def _entry(
    name: str, title: str, formula: str, advice: str, source: str, *also_called: str
) -> CatalogueEntry:
    names, build = GAP_LAWS[name].parameter_names, partial(_build, name)
    return CatalogueEntry(name, title, "failure times", names, formula, advice, source, build, also_called)


_LINEAR, _QUADRATIC = LITTLEWOOD_VERRALL
_LONGER_THAN_X = "gap i is longer than x with chance (psi / (psi + x))^alpha, psi = b0 + b1 i"

ENTRIES = (
    _entry(
        JELINSKI_MORANDA,
        "Jelinski-Moranda",
        "gap i is exponential, with rate phi (N - i + 1)",
        "For failure times: N equal faults, each fixed at once. Close to goel_okumoto, and often optimistic.",
        "Jelinski and Moranda (1972)",
        "JM",
    ),
    _entry(
        MORANDA_GEOMETRIC,
        "Moranda geometric",
        "gap i is exponential, with rate D k^(i - 1)",
        "For failure times: each fix cuts the rate by the same share. Close to musa_okumoto.",
        "Moranda (1975)",
        "geometric",
    ),
    _entry(
        _LINEAR,
        "Littlewood-Verrall",
        _LONGER_THAN_X,
        "For failure times: a fix may help or harm, so the gaps vary more. Often cautious.",
        "Littlewood and Verrall (1973)",
        "Littlewood-Verrall linear",
    ),
    _entry(
        _QUADRATIC,
        "Littlewood-Verrall quadratic",
        f"{_LONGER_THAN_X}^2",
        "littlewood_verrall with gaps that grow faster and faster.",
        "Littlewood and Verrall (1973)",
    ),
)
