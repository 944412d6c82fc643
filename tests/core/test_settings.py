"""A setting's range and default follow from its declaration, however the setting is given."""

import math
from dataclasses import fields

import pytest

import srgm_xl as srgm
from srgm_udfs import RELEASE_COST, RELEASE_TIME, SRGM_SUMMARY
from srgm_xl.settings import SETTINGS, ValueType

MODEL = [["model", "goel_okumoto"], ["a", 100], ["b", 0.1]]
NUMBERS = [field.name for field in fields(srgm.ReleaseSettings) if SETTINGS[field.name].is_number]
# For each type: a value that it takes, those that it refuses, and the advice.
RANGES = {
    ValueType.SHARE: (0.5, (-1, 0, 1, math.nan), "between 0 and 1"),
    ValueType.ABOVE_0: (2, (-1, 0, math.inf, math.nan), "above 0"),
    ValueType.AT_LEAST_0: (0, (-1, math.inf, math.nan), "0 or more"),
    ValueType.MOMENT: (0, (-1, math.inf, math.nan), "0 or more"),
}


@pytest.mark.parametrize("name", NUMBERS)
def test_a_number_is_held_to_its_type_and_the_advice_names_that_range(name):
    allowed, refused, advice = RANGES[SETTINGS[name].type]
    assert getattr(srgm.ReleaseSettings(**{"mission": 1, name: allowed}), name) == allowed
    for value in refused:
        with pytest.raises(srgm.SrgmError, match=f"settings: {name} is .*{advice}"):
            srgm.ReleaseSettings(**{name: value})
    assert advice in RELEASE_TIME(MODEL, f"{name}=-1")


def test_a_lifecycle_of_0_gives_no_negative_cost():
    assert "lifecycle is 0" in RELEASE_COST(25, MODEL, "time_cost=1; field_cost=9; lifecycle=0")


def test_a_label_is_held_to_its_type():
    texts = dict(SRGM_SUMMARY([1, 2, 3], [3, 2, 1], labels="days_per_unit=0"))
    assert '"Days per unit of time" is 0. Give a number above 0.' in texts["detail"]
