"""Which columns of a table count the failures: one, several that must agree, or one for each severity."""

import re

from ...diagnostics import Finding, Remedy
from ...errors import SrgmError
from ..headers import CUMULATIVE, layout_from_header
from ..vocabulary.roles import SURE, Role, is_bare, is_not_observed
from ..vocabulary.trackers import is_bug, is_other_work, key_of
from ..vocabulary.words import words_of
from .candidates import Candidates, best
from .headed_table import Column
from .samples import (
    counts_from_one,
    holds_whole_numbers,
    is_serial,
    is_unique,
    sample_numbers,
    sample_steps,
    sample_total,
)

_SMALLEST_CODE = 100


def failure_columns(found: Candidates) -> list[Column]:
    # A named column that is blank or spoilt is chosen all the same, so that the error names its cell.
    spoilt = [each for each in found.others if each.roles.get(Role.FAILURES) == SURE]
    spoilt = [column for column in spoilt if Role.CREATED not in column.roles]
    counts = _named_counts(found)
    if spoilt and not found.dates and not set(spoilt) & set(best(found.numeric, Role.FAILURES)):
        return spoilt
    levels = best(found.numeric, Role.LEVEL)
    rivals = [column for column in counts if column not in levels]
    if levels[1:] and all(map(_may_be_a_part, rivals)):
        return _split_or_rivals(found, levels, rivals)
    counts = counts or _counts_named_in_the_singular(found)
    if not counts and not found.table.header.has_names and len(found.table.columns) == 2:
        first, second = found.table.columns
        numbered_times = second.roles or (found.reading.times and counts_from_one(first))
        counts = [second] if second in found.numeric and not numbered_times else []
    if counts or best(found.dates, Role.CREATED):
        return counts
    return [column for column in spoilt if column not in found.numeric]


def _named_counts(found: Candidates) -> list[Column]:
    counts = best(found.numeric, Role.FAILURES)
    bugs = [column for column in found.numeric if is_bug(column.name) and not is_serial(column)]
    is_by_type = len(bugs) == 1 and any(is_other_work(column.name) for column in found.numeric)
    if is_by_type and all(column.roles[Role.FAILURES] != SURE for column in counts):
        return bugs  # Its total has the stories and tasks too.
    # A total in a cell beside the table has only one value.
    counts = [column for column in counts if column.sample[1:]] or counts
    if all("total" in words_of(each.name) for each in counts):
        # Beside "New", a total may be of the defects still open: the two must agree.
        counts += [each for each in found.numeric if words_of(each.name) == ("new",) and each not in counts]
    if best(found.others, Role.FAILURE_TIME) + best(found.others, Role.GAP):
        # A running count of 1, 2, 3, ... beside failure times only numbers them.
        return [each for each in counts if not counts_from_one(each)]
    return counts


def _may_be_a_part(column: Column) -> bool:
    """As "Customer bugs" may, unlike "Bugs" or "New"."""
    return column.roles.get(Role.FAILURES) != SURE and not is_bare(column.name)


def _split_or_rivals(found: Candidates, levels: list[Column], rivals: list[Column]) -> list[Column]:
    """A column of counts among the severities is one more. One right beside them may be, so ask."""
    unknown = [each for each in found.unexplained_numbers() if not each.roles and holds_whole_numbers(each)]
    unknown = [each for each in unknown if not is_not_observed(each.name) and not is_serial(each)]
    between = [each for each in unknown if levels[0].index < each.index < levels[-1].index]
    beside = [each for each in unknown if each.index in (levels[0].index - 1, levels[-1].index + 1)]
    parts = _counted_once([each for each in found.numeric if each in levels or each in between])
    are_totals = all(step >= 0 for each in parts for step in sample_steps(each))
    for column in [] if rivals and are_totals else rivals or beside:
        # A total, or a count of tests, is larger than all the parts together.
        if 0 < sample_total([column]) < sample_total(parts) and not _is_a_sum(column, parts):
            raise SrgmError(
                Finding(
                    "perhaps_a_severity",
                    found.table.place(),
                    Remedy("failures_column"),
                    name=str(column),
                    names=[*map(str, parts)],
                )
            )
    return rivals or parts


def _counted_once(parts: list[Column]) -> list[Column]:
    """Without sums of the other parts, and without a second scale such as P1, P2 beside High, Low."""
    own = [column for column in parts if not _is_a_sum(column, parts)]
    parts = own if own[1:] else parts
    scales: dict[str, list[Column]] = {}
    for column in parts:
        code = re.match(r"[a-z]+(?=\d)", key_of(column.name))
        scales.setdefault(code[0] if code else "", []).append(column)
    first, *others = scales.values()
    is_repeated = all(scale[1:] and sample_total(scale) == sample_total(first) for scale in others)
    return first if first[1:] and is_repeated else parts


def _is_a_sum(column: Column, parts: list[Column]) -> bool:
    """By its name: "Cumulative high", "Subtotal", "Total high" beside High, or "S1+S2" beside S1 and S2."""
    terms = {_stem(term) for term in re.split(r"[+&/]| and ", column.name)} - {""}
    repeats_others = terms <= {_stem(each.name) for each in parts if each is not column}
    says_sum = len(terms) > 1 or not {"total", "subtotal", "sum"}.isdisjoint(words_of(column.name))
    return layout_from_header(column.full_name) == CUMULATIVE or (repeats_others and says_sum)


def _stem(name: str) -> str:
    return re.sub(r"(sub)?total|sum|new|\W", "", key_of(name))


def _counts_named_in_the_singular(found: Candidates) -> list[Column]:
    """A name such as "Fault" may head a count, a serial number or an id. Ids differ, and come unevenly."""
    named = [each for each in best(found.numeric, Role.ITEM) if words_of(each.name) == ("failure",)]
    clocks = best(found.others, Role.PERIOD) + best(found.others, Role.GAP)
    even = any(len(set(sample_steps(each))) <= 1 for each in clocks)
    counts = [each for each in named if clocks and not is_serial(each) and (even or not is_unique(each))]
    if column := next(filter(_holds_codes, counts), None):
        remedy, other = Remedy("failures_column", column.given_as), Remedy("failures_column", "none")
        raise SrgmError(
            Finding("counts_or_codes", found.table.place(), remedy, name=str(column), other=other)
        )
    return counts


def _holds_codes(column: Column) -> bool:
    """Such as 404 and 500. Counts so large seldom come twice, unless they are a running total."""
    numbers = sample_numbers(column)
    repeats = min(numbers, default=0) >= _SMALLEST_CODE and 2 * len({*numbers}) <= len(numbers)
    return repeats and (len({*numbers}) == 1 or sorted(numbers) not in (numbers, numbers[::-1]))
