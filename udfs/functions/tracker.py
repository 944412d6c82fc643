"""Functions on a tracker's export, with one row for each defect, and on the criteria for its release."""

from typing import Any

from srgm_xl.diagnostics import Finding, NoAnswer, Place, Remedy
from srgm_xl.names import match_name
from srgm_xl.reading.dates import read_day
from srgm_xl.reading.headers import COUNTED_HEADER
from srgm_xl.reading.periods import bin_days, read_date_range, read_period

from ..cells.blocks import Rows
from ..cells.declaration import Example, sheet_function
from ..cells.values import read_text, single


@sheet_function(
    Example(
        '=SRGM_BIN({"2024-03-04";"2024-03-05";"2024-03-20";"2024-03-12";"2024-04-03"})',
        "Five defects counted by week: the fourth week is empty and the fifth is unfinished",
    ),
    dates="The date on which each defect was found, in any order. Dates, day numbers or text.",
    period='"day", "week" (the default), "month", or a number of days.',
    start="The first day of testing. Default: the first defect's day, or the 1st of its month.",
    last_day="The last day that the list covers. Default: the last defect's day.",
)
def SRGM_BIN(dates: Any, period: Any = None, start: Any = None, last_day: Any = None) -> list[list[Any]]:
    """Counts defects per period from their dates. Columns 1 and 2 are the times and failures for SRGM_FIT.

    An empty period counts as 0. An unfinished last period keeps its defects and ends at a fraction, such as
    12.43, so that it is not read as a quiet one. Give `last_day` if testing went on after the last
    defect. Times that name a time zone are counted on their day in UTC. The `note` column says what was
    left out.
    """
    length = read_period("week" if period is None else single(period, "period"), Place("period"))
    days, order, remarks = read_date_range(dates)
    first, last = (
        None if value is None else read_day(single(value, name), Place(name), order)
        for name, value in (("start", start), ("last_day", last_day))
    )
    bins = bin_days(days, length, first, last, Place("dates"))
    notes = [""] * len(bins.times)
    notes[0] = " ".join(map(str, remarks + bins.remarks))
    notes[-1] = f"{notes[-1]} {bins.unfinished or ''}".strip()
    columns = (bins.times, bins.counts, map(str, bins.first_days), map(str, bins.last_days), notes)
    header = [length.name, COUNTED_HEADER, "first day", "last day", "note"]
    return [header, *map(list, zip(*columns, strict=True))]


EXPORT_HELP = "The whole export with its header row: one row for each defect."
EFFORT_HELP = "Columns: the first day of a week, its effort and, if wanted, component, tests run and passed."
_HELP: dict[str, Any] = {
    "settings": 'Filters, columns and targets, such as "type=Bug; version=3.2; by=Component; max_open=10".',
    "effort": EFFORT_HELP,
}
_FIRST_DAY = 46027  # 5 January 2026
_DAYS_FOUND = (0, 0, 1, 2, 3, 4, 7, 8, 8, 10, 11, 14, 16, 18, 22, 25, 30, 38, 48)
MADE_UP_EXPORT: list[list[Any]] = [
    ["Created", "Resolved", "Component", "Version"],
    *(
        [
            _FIRST_DAY + day,
            _FIRST_DAY + day + 2 + row % 5 if row % 6 else None,
            ("Editor", "Sync")[row % 3 // 2],
            "2.0",
        ]
        for row, day in enumerate(_DAYS_FOUND)
    ),
]


@sheet_function(
    Example('=SRGM_DEFECTS(A1:D20,"end=2026-03-01")', "19 made-up defects, by week", cells=MADE_UP_EXPORT),
    export=EXPORT_HELP,
    **_HELP,
)
def SRGM_DEFECTS(export: Any, settings: Any = None, effort: Any = None) -> Rows:
    """Counts the defects found, fixed and open in each period. Columns 1 and 2 are for SRGM_FIT.

    The columns are found by their headers. The `note` column says what was left out.
    docs/settings.md lists the settings.
    """
    from ..cells.tracker import defects_block, tracked

    return defects_block(tracked(export, settings, effort)[1])


@sheet_function(
    Example(
        '=SRGM_BACKLOG(A1:D20,"max_open=5")', "When at most 5 of them will be open", cells=MADE_UP_EXPORT
    ),
    data='A tracker export, or a table of counts with headers such as "Week", "Found" and "Fixed".',
    **_HELP,
)
def SRGM_BACKLOG(data: Any, settings: Any = None, effort: Any = None) -> Rows:
    """Forecasts the open defects, and says when the targets will be met, including max_open.

    There is a row for each period so far, and for the next 26. `found` is a running total. For the coming
    periods, `open` is the median, `lower` and `upper` are its 90% range, and `chance` is that of meeting
    every target at that time. For an export the dates are days, as text; for counts they are times.
    """
    from ..cells.tracker import backlog_of

    return backlog_of(data, settings, effort)


@sheet_function(
    Example(
        '=SRGM_PARTS(A1:D20,"by=Component; max_intensity=1")', "Each of two components", cells=MADE_UP_EXPORT
    ),
    export=EXPORT_HELP,
    **_HELP,
)
def SRGM_PARTS(export: Any, settings: Any = None, effort: Any = None) -> Rows:
    """Returns the trend, open defects and outlook of the whole release and of each of its parts.

    The setting `by` names the column to split by. A defect with several values counts for the first.
    A part's dates are those by which it alone is within the targets, so the whole is ready later than any
    part. `kind` is whole, part, severe, or pooled if a part shows no growth. The `note` column names
    the part that holds up the release.
    """
    from ..cells.tracker import parts_block, tracked

    return parts_block(tracked(export, settings, effort)[0])


@sheet_function(
    Example("=SRGM_VERSIONS(A1:D20)", "The running total of the only version", cells=MADE_UP_EXPORT),
    export=EXPORT_HELP,
    settings=_HELP["settings"],
)
def SRGM_VERSIONS(export: Any, settings: Any = None) -> Rows:
    """Compares the releases: a column of running totals for each version, from its own start.

    The version in the settings comes first, or else the latest. A version starts on the day of its fifth
    defect, since a few are often reported long before testing begins. A defect counts for every version
    that it lists.
    """
    from srgm_xl.report.tracker import overlay_rows

    from ..cells.tracker import tracked

    read = tracked(export, settings, None)[1]
    if read.overlay is None:
        raise NoAnswer(
            Finding("tracker_needs_column", Place("export"), Remedy("version_column"), role="version")
        )
    return overlay_rows(read.overlay, read.bins.period.name)


@sheet_function(
    Example(
        '=SRGM_TRACKER("results","max_open=5",A1:D20)', "Every table of the template", cells=MADE_UP_EXPORT
    ),
    part='"results" for the texts and tables, or "points" for the charts. Older workbooks have other parts.',
    export=EXPORT_HELP,
    mask='For xlwings Lite: the result of the part "columns", if `export` has only the columns it keeps.',
    **_HELP,
)
def SRGM_TRACKER(part: Any, settings: Any, export: Any, effort: Any = None, mask: Any = None) -> Rows | str:
    """Returns all the results of the tracker template, one table under another, at a fixed size.

    The live template calls it twice, and calls nothing else. For a sheet of your own, use SRGM_DEFECTS,
    SRGM_BACKLOG, SRGM_PARTS and SRGM_VERSIONS.
    """
    from ..cells.export import at_their_places, column_mask, read_export_project
    from ..cells.tracker import TRACKER_PARTS, TRACKER_PARTS_2, filled_for_tracker

    stacks = TRACKER_PARTS | TRACKER_PARTS_2
    name = match_name(read_text(part, "part"), [*stacks, "columns"], "part")
    if name == "columns":
        return column_mask(export, settings)
    if mask is not None:
        export = at_their_places(export, read_text(mask, "mask"))
    return filled_for_tracker(stacks[name], read_export_project(export, settings, effort))


_TESTS: list[list[Any]] = [
    ["Week", "Tests run per week"],
    *map(list, enumerate((20, 45, 52, 38, 60, 47, 55, 41), 1)),
]


@sheet_function(
    Example(
        '=SRGM_CRITERIA(A1:D20,{"open <= 0 where Component=Sync";"new <= 2"},"ship_date=2026-03-13")',
        "Two criteria on 19 made-up defects",
        cells=MADE_UP_EXPORT,
    ),
    export='A tracker export, or a table of counts with headers such as "Week", "Found" and "Fixed".',
    criteria='Up to 12 texts, such as "open <= 0 where Priority=Blocker" or "new <= 5".',
    settings='Filters, columns and the ship date, such as "type=Bug; version=3.2; ship_date=2026-03-13".',
    effort=EFFORT_HELP,
)
def SRGM_CRITERIA(export: Any, criteria: Any, settings: Any = None, effort: Any = None) -> Rows:
    """Returns each exit criterion's count today and last week, and its chance of being met on the ship date.

    `open` counts the defects that are open at the end of the last day, and `new` those found in its last
    7 days. `fixes_needed` is how many must be closed by `ship_date`, with those still to be found. Targets
    in the settings, such as max_open, follow as further rows. A value that no defect has is refused, unless
    other rows of the export have it, or it is an unused level of the tracker's priorities. Then a further
    column, `note`, names it. A table of counts takes criteria without a filter.
    """
    from ..cells.tracker import criteria_block

    return criteria_block(export, criteria, settings, effort)


@sheet_function(
    Example(
        '=SRGM_PROGRESS(A1:A9,B1:B9,"tests_planned=600; ship_date=12")',
        "When 600 tests will have been run",
        cells=_TESTS,
    ),
    times="When each period ends: numbers or dates.",
    tests="The tests run in each period, or their running total. Count each test only once.",
    settings='tests_planned and, if wanted, ship_date, such as "tests_planned=600; ship_date=12".',
)
def SRGM_PROGRESS(times: Any, tests: Any, settings: Any) -> Rows:
    """Returns the tests left, when they will all have been run, and the pace that the ship date needs.

    `finish_50`, `finish_80` and `finish_95` are the times by which the plan is finished with that chance, if
    the pace of the last 8 periods goes on, give or take. Paces are tests per period. `pace_needed` and
    `ship_chance` appear with the setting `ship_date`.
    """
    from ..cells.tracker import progress_block

    return progress_block(times, tests, settings)
