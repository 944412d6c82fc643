"""The forecast's learned constants: what other projects did, before these counts are looked at."""

from dataclasses import dataclass, fields, replace


@dataclass(frozen=True, init=False)
class Priors:
    """The first three, each times its trait, are added to ln of a prior weight.

    steady: for a rate that never falls.
    decline: for ln of the factor by which a curve's rate falls over twice the testing so far.
    dispersion: for the step of dispersion, from 0 (Poisson's) to 1 (the most clustered).
    earlier: the share of the way, in logarithms, that the failures to come move to a like release's.

    The names of earlier versions' constants are accepted, and have no effect.
    """

    steady: float = 0.0
    decline: float = 0.0
    dispersion: float = 0.0
    earlier: float = 0.0
    long_tail = drift = endless = 0.0

    def __init__(self, **constants: float) -> None:
        vars(self).update({each.name: constants.get(each.name, 0.0) for each in fields(self)})

    _replace = replace


# `python run.py benchmark learn_priors` shows how the figures change with each.
LEARNED = Priors(steady=-1.0, decline=0.15, dispersion=-1.0, earlier=0.35)
