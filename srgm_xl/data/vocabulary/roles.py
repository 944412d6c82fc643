"""What a column's name suggests it holds. The values are judged in `layout`."""

import re
from enum import Enum, auto
from functools import lru_cache

from .words import as_plural, words_of


class Role(Enum):
    PERIOD = auto()  # Week, day, sprint, or just time.
    FAILURE_TIME = auto()
    GAP = auto()
    DATE = auto()
    CREATED = auto()
    FAILURES = auto()
    ITEM = auto()  # "Failure no." or "Bug": a serial number, an id or a count.
    ID = auto()
    EFFORT = auto()
    FIXED = auto()  # A count of fixes, or the day a defect was closed.
    LEVEL = auto()  # The failures of one severity.


SURE, LIKELY = 2, 1
TIME_UNITS = ("second", "minute", "hour", "day", "week", "month", "quarter", "year")
STEPS = ("sprint", "iteration", "cycle", "build", "run", "session", "period", "interval")

_TALLY = "cumulative grand total running new per this each in of the to so far by number count actual sum "
_AMOUNT = _TALLY + "test "
_SPAN = "week day month sprint period interval run "
_UNIT = " ".join(TIME_UNITS) + " cpu execution "
_WHEN = "date time at on in utc gmt local ts fields system failure first of when"
_CLOCK = _UNIT + "test cumulative elapsed calendar of since start working work iso number end id time t in "

# A role, how sure it is, words of which the name needs one, and the only other words it may have.
_RULES = (
    (Role.PERIOD, SURE, "week day month time t period interval", _CLOCK + "date units unit"),
    (Role.PERIOD, LIKELY, "quarter year test " + " ".join(STEPS), "test number id"),
    (Role.FAILURE_TIME, SURE, "ft", ""),
    (Role.GAP, SURE, "if tbf ift gap gaps interfailure interarrival", _UNIT + "time failure failures in"),
    (Role.DATE, SURE, "date", _CLOCK + "failure period sprint report as to"),
    (Role.CREATED, SURE, "created", _WHEN),
    (Role.CREATED, SURE, "found", _WHEN),
    (Role.FAILURES, SURE, "fc cfc", ""),
    (Role.FAILURES, SURE, "failures found", _AMOUNT + _SPAN + "failure created software date"),
    (Role.FAILURES, LIKELY, "count cumulative total new created", _TALLY + "id key"),
    (Role.FAILURES, LIKELY, "failed", _AMOUNT + "tests cases runs"),
    (Role.ITEM, SURE, "fn", ""),
    (Role.ITEM, SURE, "failure", "number"),
    (Role.ID, SURE, "id key iid", "failure work item system of"),
    (Role.ID, LIKELY, "number", "failure"),
    (Role.EFFORT, SURE, "e", ""),
    (Role.FIXED, SURE, "fixed", _AMOUNT + _SPAN + "failures " + _WHEN),
    (Role.LEVEL, SURE, "level", _AMOUNT + _SPAN + "failures failure found severity priority very non"),
)
_PARSED_RULES = [(role, rank, set(needs.split()), set(may.split())) for role, rank, needs, may in _RULES]
_NOT_OBSERVED = re.compile(
    r"\b(fixed|fix|fixing|open|reopened|remaining|left|backlog|rate|density|"
    r"outstanding|unresolved|active(?! hour| test)|pending|deferred|rejected|duplicates?|verified|"
    r"retested|passed|ratio|percent|intensity|mean|average|avg|predicted|expected|estimated?|fitted|fit|"
    r"forecast|model|planned|plan|budget|target|mtbf|lower|upper|updated|due|"
    r"deadline|goal|viewed|merged)\b"
)
_PATTERNS = (
    (Role.GAP, SURE, r"\b(between|inter|since (last|previous|the last)) (failures?|arrivals?)\b"),
    (Role.GAP, LIKELY, r"^(failure interval|(interval|period) (length|duration))\b"),
    (Role.FAILURE_TIME, SURE, r"\b(failures? time|time (of|at|to) failure)\b"),
    (Role.CREATED, SURE, r"^(open (date|time)|(report|submit) time|submit date)$"),
    (Role.FAILURES, SURE, r"^(failures? count|(number|count) (of )?failure|"
     r"(cumulative|total) failure)\b(?! time)"),
    (Role.FAILURES, LIKELY, r"^(?!.*\b(time|between|inter|id|key|date|hour)\b)"
     r".*\b(failures|failure count)\b"),
    (Role.EFFORT, SURE, r"\beffort\b"),
    (Role.EFFORT, LIKELY, r"^(?!.*\b(failures?|between|per (tester|person|head))\b).*\b(hour|cpu|"
     r"(execution|exec|test|run) time|(person|man|staff|tester) (day|week|month))\b"),
)  # fmt: skip
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_LONGEST_NAME = 80


@lru_cache(maxsize=4096)
def roles_of(name: str) -> dict[Role, int]:
    """Each role that the name allows, and how sure that is.

    >>> roles_of("Defects found (cumulative)"), roles_of("Open defects")
    ({<Role.FAILURES: 6>: 2}, {})
    """
    if len(name) > _LONGEST_NAME:
        return {}
    words = words_of(_BRACKETED.sub(" ", as_plural(name)))
    # Brackets hold a unit or a comment, unless they hold all of the name or a severity.
    if not words or words_of(name) == (*words, "level"):
        words = words_of(name)
    text = " ".join(words)
    if re.match(r"(found|created) (in|by)\b", text):
        return {}
    if re.match(r"(?i)(week|day|month|sprint|build)[ _]", name) and words[1:] == ("found",):
        return {Role.PERIOD: SURE}
    found = [(role, rank) for role, rank, pattern in _PATTERNS if re.search(pattern, text)]
    found += [
        (role, rank)
        for role, rank, needs, may in _PARSED_RULES
        if needs & {*words} and {*words} <= needs | may
    ]
    if is_not_observed(name):
        return {role: rank for role, rank in found if role in (Role.CREATED, Role.FIXED)}
    return dict(sorted(found, key=lambda pair: pair[1]))


def is_not_observed(name: str) -> bool:
    """Whether a column holds fixes, plans or results, as opposed to what testing found."""
    return bool(_NOT_OBSERVED.search(" ".join(words_of(name))))


def is_bare(name: str) -> bool:
    """Whether a name says how something is counted but not what: "New", "Total", "This week"."""
    return {*words_of(re.sub(r"(?i)\b(this|per) \w+|to date", "", name))} <= {*_AMOUNT.split()}


def is_length(name: str) -> bool:
    """Whether a name may say how long each period is: "Duration", "Sprint length", "Working days"."""
    known = {
        *(_SPAN + _UNIT + "length duration test tested work worked working number of in").split(),
        *STEPS,
    }
    # "Days" says how many, but "Day" says which.
    return bool(re.search(r"(?i)length|duration|days|weeks", name)) and {*words_of(name)} <= known


def is_unit(text: str) -> bool:
    """Whether a cell under a column's name only qualifies it: "(hours)", "count", "-"."""
    known = {*(_AMOUNT + _SPAN + _UNIT).split(), "failures", "date", "person", "unit", "units", "text"}
    known |= {"yyyy", "yy", "mm", "dd", "utc", "ms", "d", "pcs"}
    return bool(_BRACKETED.fullmatch(text)) or {*words_of(text)} <= known


@lru_cache(maxsize=4096)
def time_unit_of(name: str) -> str | None:
    """
    >>> time_unit_of("Test week"), time_unit_of("cumulative_cpu_hours"), time_unit_of("T")
    ('week', 'CPU hour', None)
    """
    words = words_of(re.sub(r"(?i)\b(per|this|each|in the)[ _]+[a-z]+", "", name.replace("_", " ")))
    unit = next((word for word in (*TIME_UNITS, *STEPS) if word in words), None)
    if unit and "cpu" in words:
        return f"CPU {unit}"
    return f"person-{unit}" if unit and {"person", "man", "staff", "tester"} & {*words} else unit
