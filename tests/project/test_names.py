"""A class's name means one thing, and the API's help starts with what a function returns."""

import inspect
import re
from collections import Counter

import srgm_xl
from support.needs import PACKAGES, ROOT


def test_no_two_public_classes_share_a_name():
    sources = (path.read_text("utf-8") for folder in PACKAGES for path in (ROOT / folder).rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"(?m)^class ([A-Z]\w*)", source))
    assert names and [name for name, count in names.items() if count > 1] == []


def test_each_function_of_the_api_says_first_what_it_returns():
    functions = [each for name in srgm_xl.__all__ if inspect.isfunction(each := getattr(srgm_xl, name))]
    assert functions and [each.__name__ for each in functions if not each.__doc__.startswith("Return ")] == []
