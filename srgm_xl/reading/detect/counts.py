"""Which columns of a table of counts hold the time, the failures, the effort and the fixes."""

import re
from itertools import pairwise

from ...diagnostics import Remedy, SrgmError
from ...names import fold
from ..cells import is_duration
from ..columns import Column, HeadedTable, sample_total
from ..counts.layout import SeriesLayout
from ..dates import looks_like_date
from ..headers import CUMULATIVE, layout_from_header
from ..options import NONE, Reading
from ..vocabulary import Role, is_bare, is_bug, is_other_work, is_tracker_name, key_of

_ROLES_TO_GIVE = ("time", "failures", "effort", "fixes", "date", "id", "tests_run", "tests_passed")
_TESTS = r"(tests?|cases|tcs|scripts|testcases|testfalle|pruebas|casos|testes)"
_TALLY = (
    r"(no|number|of|total|cumulative|cum|actual|count|new|this|per|to|date|so|far|week|day|sprint|period)"
)
# A name has one of a role's words, and otherwise only says that it counts tests.
_TEST_COLUMNS = {
    "tests_run": r"executed|execution count|(tests|cases|tcs|scripts|testcases) (run|done|completed)|"
    r"(ausgefuhrte?|durchgefuhrte?|executes|ejecutad[oa]s|executados)|\w{0,4}(消化|実施|実行)(済み?)?(項目|ケース)?件?数",
    "tests_passed": r"passed|pass|passes|bestandene?|reussis|aprobad[oa]s|aprovados|\w{0,4}(合格|ok)件?数",
}


class Candidates:
    """`given` has the columns that the user chose, by role. The others are `dates`, or `others`."""

    def __init__(self, table: HeadedTable, reading: Reading) -> None:
        self.table, self.reading = table, reading
        self.given = table.given_roles(reading, _ROLES_TO_GIVE)
        free = [each for each in table.columns if not any(each in taken for taken in self.given.values())]
        self.dates = [column for column in free if column.holds_dates]
        self.others = [column for column in free if column not in self.dates]
        # Beside dates, h:mm:ss is the time of day.
        self.numeric = [
            column
            for column in self.others
            if column.holds_numbers or (not self.dates and column.sample and is_duration(column.sample[0]))
        ]
        self.observed_dates = [column for column in self.dates if column.is_observed]

    def only_one(self, columns: list[Column], role: str) -> Column:
        if len(columns) > 1:
            raise self.table.which_column(columns[:4], role)
        return columns[0]

    def question(self, code: str, column: Column, setting: str) -> SrgmError:
        """Return the error that asks whether a column has the role that `setting` gives."""
        if_so, if_not = Remedy(setting, column.given_as), Remedy(setting, NONE)
        return self.table.error(code, if_so, name=str(column), other=if_not)

    def nothing_found(self) -> SrgmError:
        table = self.table
        if table.is_empty:
            return table.no_data()
        if self.dates and not self.observed_dates and not self.unexplained_numbers():
            return table.error("no_day_found", Remedy("date_column"), name=str(self.dates[0]))
        names = [str(column) for column in table.columns if column.name or column.sample]
        periods = any(each.is_serial for each in best(self.numeric, Role.PERIOD))
        remedy = Remedy("failures_column")
        return table.error("no_failures_column", remedy, names=names, dated=bool(self.dates), periods=periods)

    def unexplained_numbers(self) -> list[Column]:
        """Return the columns of numbers that neither number the rows nor belong in a tracker's export."""
        return [
            each
            for each in self.numeric
            if not (each.may_be(Role.ID, Role.PERIOD) or is_tracker_name(each.name))
        ]


def best(columns: list[Column], role: Role) -> list[Column]:
    """Return those whose names are surest of the role."""
    rank = max((column.roles.get(role, 0) for column in columns), default=0)
    return [column for column in columns if rank and column.roles.get(role) == rank]


def counts_layout(found: Candidates, failures: list[Column]) -> SeriesLayout:
    given = found.given
    free = [column for column in found.others if column not in failures]
    date = given["date"][0] if given.get("date") else _period_date(found)
    times = given["time"] if "time" in given else _time_columns(found, free, date)
    if "time" in given and (not times or times[0].holds_dates or times[0] is date):
        times, date = [], times[0] if times else None
    only_numbered = "time" not in given and all(each.is_serial for each in times)
    if date and only_numbered and _selects_by_date(found.reading):
        times = []
    effort = given.get("effort", best([column for column in free if column not in times], Role.EFFORT))
    spare = [each for each in found.numeric if each in free and each not in times and each not in effort]
    if times and effort and not given.keys() & {"time", "effort"} and times[0].is_running_total_of(effort[0]):
        # The same hours must not be both the time and the effort.
        numbering = [each for each in spare if each.counts_from_one][:1]
        times, effort = (numbering, effort) if numbering else (times, [])
    if not times and not date and "time" not in given:
        for column in spare:
            if column.is_ordered and not column.counts_from_one and not _is_no_time(found, column, failures):
                raise found.question("perhaps_the_time", column, "time_column")
    activities = effort if given.get("effort", [])[1:] else []
    if "effort" not in given and [each.words for each in effort] == [("e",)]:
        # C-SFRAT keeps its other activities to the right of E, under any name.
        others = [each for each in spare if each.index > effort[0].index and not each.roles]
        activities = [*effort, *others] if others and failures[0].name.upper() in ("FC", "CFC") else []
    # SRATS calls its indicator "type" too. But its times are lengths, which do not number the rows.
    names = [("indicator",)] if all(each.is_serial for each in times) else [("indicator",), ("type",)]
    indicators = spare if _is_bare_srats(found) else [each for each in spare if each.words in names]
    are_levels = all(each.may_be(Role.LEVEL) or not each.roles for each in failures)
    return SeriesLayout(
        times,
        failures,
        [] if activities else effort,
        date,
        activities=activities,
        fixes=given.get("fixes", best(spare, Role.FIXED)),
        tests_run=given.get("tests_run", _test_columns(spare, "tests_run")),
        tests_passed=given.get("tests_passed", _test_columns(spare, "tests_passed")),
        indicator=next((each for each in indicators if {*each.numbers} <= {0, 1} and times), None),
        split=len(failures) > 1 and ("failures" in given or are_levels),
    )


def _is_no_time(found: Candidates, column: Column, failures: list[Column]) -> bool:
    """Return whether a column holds plans or results, or only says in another form what counts say."""
    if not column.is_observed:
        return True
    own = column.numbers
    others = [[each] for each in found.numeric if not each.is_observed or each in failures]
    for columns in (failures, *others):
        counts = [*map(sum, zip(*(each.numbers for each in columns), strict=False))]
        for totals, amounts in ((own, counts), (counts, own), (own[::-1], counts[::-1])):
            # A total may start from an earlier one, and a step or two may be mistyped.
            steps = zip(pairwise(totals), amounts[1:], strict=False)
            agreeing = [amount for (before, after), amount in steps if after - before == amount]
            if len(agreeing) > max(1, 0.6 * len(totals)) and len({*agreeing}) > 1:
                return True
    return False


def _test_columns(columns: list[Column], role: str) -> list[Column]:
    """Return the columns that count the tests run, or those passed. Shares and plans are no counts."""
    pattern = re.compile(rf"(({_TALLY}|{_TESTS}) )*({_TEST_COLUMNS[role]})( ({_TALLY}|{_TESTS}))*")
    names = {each: re.sub(r"(?<=[a-z])(?=[A-Z])", " ", each.name[:80]) for each in columns}
    words = {each: " ".join(re.findall(r"[^\W_]+|%", fold(name))) for each, name in names.items()}
    named = [each for each in columns if pattern.fullmatch(words[each]) and not _holds_shares(each)]
    if role == "tests_run" and not named and _test_columns(columns, "tests_passed"):
        return [each for each in columns if words[each] == "run" and not each.is_serial]
    return named


def _holds_shares(column: Column) -> bool:
    numbers = column.numbers
    return 4 * sum(not number.is_integer() for number in numbers) > len(numbers)


def _selects_by_date(reading: Reading) -> bool:
    """The dates are then the times, and not the numbers of the periods beside them."""
    return reading.selects_rows and looks_like_date(str(reading.start))


def _time_columns(found: Candidates, free: list[Column], date: Column | None) -> list[Column]:
    labelled = [each for each in free if not date or (each in found.numeric and each.is_ordered)]
    if clocks := best(labelled, Role.FAILURE_TIME) + best(labelled, Role.GAP):
        return clocks
    periods = best([each for each in labelled if not each.may_be(Role.EFFORT)], Role.PERIOD)
    if len(periods) > 1:
        periods = [each for each in periods if each in found.numeric and each.is_ordered] or periods
    if periods:
        return [found.only_one(periods, "time")]
    if not found.table.header.has_names and not date:
        return [column for column in found.numeric if column in free][:1]
    # Dates that cannot be read are not passed over: the rows might be in any order.
    labels = [each for each in labelled if each.label_unit or (each.may_be(Role.DATE) and each.sample)]
    if labels or date or "effort" in found.given:
        return labels[:1]
    hours = [each for each in best(free, Role.EFFORT) if not each.is_surely(Role.EFFORT) and each.is_ordered]
    return hours if len(hours) == 1 else []


def _period_date(found: Candidates) -> Column | None:
    dates = found.observed_dates
    ends = [column for column in dates if {"end", "to", "last"} & {*column.words}]
    dates = ends or [column for column in dates if column.roles] or dates
    if not dates or (len(dates) > 1 and found.given.get("time")):
        return None
    return found.only_one(dates, "time")


_SMALLEST_CODE = 100


def failure_columns(found: Candidates) -> list[Column]:
    # A named column that is blank or spoilt is chosen all the same, so that the error names its cell.
    spoilt = [each for each in found.others if each.is_surely(Role.FAILURES)]
    spoilt = [column for column in spoilt if not column.may_be(Role.CREATED)]
    counts = _named_counts(found)
    if spoilt and not found.dates and not set(spoilt) & set(best(found.numeric, Role.FAILURES)):
        return spoilt
    levels = best(found.numeric, Role.LEVEL)
    rivals = [column for column in counts if column not in levels]
    if levels[1:] and all(map(_may_be_a_part, rivals)):
        return _split_or_rivals(found, levels, rivals)
    counts = counts or _counts_named_in_the_singular(found)
    if not counts and _is_bare_srats(found):
        return [found.table.columns[1]]
    if not counts and not found.table.header.has_names and len(found.table.columns) == 2:
        first, second = found.table.columns
        numbered_times = second.roles or (found.reading.times and first.counts_from_one)
        counts = [second] if second in found.numeric and not numbered_times else []
    if counts or best(found.dates, Role.CREATED):
        return counts
    return [column for column in spoilt if column not in found.numeric]


def _is_bare_srats(found: Candidates) -> bool:
    """Return whether three unnamed columns are lengths, counts, and 1 where a failure ends the interval."""
    columns = found.table.columns
    if len(columns) != 3 or any(each.name or not each.holds_numbers for each in columns):
        return False
    lengths, counts, marks = columns
    # Times that only rise would number the periods, but not beside counts that are all 0.
    are_lengths = not lengths.is_ordered or not any(counts.numbers)
    return are_lengths and counts.holds_whole_numbers and {*marks.numbers} <= {0, 1}


def _named_counts(found: Candidates) -> list[Column]:
    counts = best(found.numeric, Role.FAILURES)
    bugs = [column for column in found.numeric if is_bug(column.name) and not column.is_serial]
    is_by_type = len(bugs) == 1 and any(is_other_work(column.name) for column in found.numeric)
    if is_by_type and all(not column.is_surely(Role.FAILURES) for column in counts):
        return bugs  # Its total has the stories and tasks too.
    # A total in a cell beside the table has only one value.
    counts = [column for column in counts if column.sample[1:]] or counts
    if all("total" in each.words for each in counts):
        # Beside "New", a total may be of the defects still open: the two must agree.
        counts += [each for each in found.numeric if each.words == ("new",) and each not in counts]
    if best(found.others, Role.FAILURE_TIME) + best(found.others, Role.GAP):
        # A running count of 1, 2, 3, ... beside failure times only numbers them.
        return [each for each in counts if not each.counts_from_one]
    return counts


def _may_be_a_part(column: Column) -> bool:
    """As "Customer bugs" may, unlike "Bugs" or "New"."""
    return not column.is_surely(Role.FAILURES) and not is_bare(column.name)


def _split_or_rivals(found: Candidates, levels: list[Column], rivals: list[Column]) -> list[Column]:
    """A column of counts among the severities is one more. One right beside them may be, so ask."""
    unknown = [each for each in found.unexplained_numbers() if not each.roles and each.holds_whole_numbers]
    unknown = [each for each in unknown if each.is_observed and not each.is_serial]
    between = [each for each in unknown if levels[0].index < each.index < levels[-1].index]
    beside = [each for each in unknown if each.index in (levels[0].index - 1, levels[-1].index + 1)]
    parts = _counted_once([each for each in found.numeric if each in levels or each in between])
    are_totals = all(step >= 0 for each in parts for step in each.steps)
    for column in [] if rivals and are_totals else rivals or beside:
        # A total, or a count of tests, is larger than all the parts together.
        if 0 < sample_total([column]) < sample_total(parts) and not _is_a_sum(column, parts):
            remedy = Remedy("failures_column")
            raise found.table.error("perhaps_a_severity", remedy, name=str(column), names=[*map(str, parts)])
    return rivals or parts


def _counted_once(parts: list[Column]) -> list[Column]:
    """Without sums of the other parts, and without a second scale such as P1, P2 beside High, Low."""
    own = [column for column in parts if not _is_a_sum(column, parts)]
    parts = own if own[1:] else parts
    scales: dict[str, list[Column]] = {}
    for column in parts:
        code = re.match(r"[a-z]+(?=\d)", column.key)
        scales.setdefault(code[0] if code else "", []).append(column)
    first, *others = scales.values()
    is_repeated = all(scale[1:] and sample_total(scale) == sample_total(first) for scale in others)
    return first if first[1:] and is_repeated else parts


def _is_a_sum(column: Column, parts: list[Column]) -> bool:
    """By its name: "Cumulative high", "Subtotal", "Total high" beside High, or "S1+S2" beside S1 and S2."""
    terms = {_stem(term) for term in re.split(r"[+&/]| and ", column.name)} - {""}
    repeats_others = terms <= {_stem(each.name) for each in parts if each is not column}
    says_sum = len(terms) > 1 or not {"total", "subtotal", "sum"}.isdisjoint(column.words)
    return layout_from_header(column.full_name) == CUMULATIVE or (repeats_others and says_sum)


def _stem(name: str) -> str:
    return re.sub(r"(sub)?total|sum|new|\W", "", key_of(name))


def _counts_named_in_the_singular(found: Candidates) -> list[Column]:
    """A name such as "Fault" may head a count, a serial number or an id. Ids differ, and come unevenly."""
    named = [each for each in best(found.numeric, Role.ITEM) if each.words == ("failure",)]
    clocks = best(found.others, Role.PERIOD) + best(found.others, Role.GAP)
    even = any(len(set(each.steps)) <= 1 for each in clocks)
    counts = [each for each in named if clocks and not each.is_serial and (even or not each.is_unique)]
    if column := next(filter(_holds_codes, counts), None):
        raise found.question("counts_or_codes", column, "failures_column")
    return counts


def _holds_codes(column: Column) -> bool:
    """Such as 404 and 500. Counts so large seldom come twice, unless they are a running total."""
    numbers = column.numbers
    repeats = min(numbers, default=0) >= _SMALLEST_CODE and 2 * len({*numbers}) <= len(numbers)
    return repeats and (len({*numbers}) == 1 or sorted(numbers) not in (numbers, numbers[::-1]))
