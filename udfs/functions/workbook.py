"""The functions behind the templates: a project's summary, its charts, and all its tables at once."""

from typing import Any

from srgm_xl.names import match_name
from srgm_xl.report.charts import chart_series

from ..cells.blocks import Rows
from ..cells.declaration import Example, sheet_function
from ..cells.options import read_labels
from ..cells.project import entered_cells, read_project
from ..cells.report import LENGTHS, summary_cells
from ..cells.stack import ResultTable, fixed_table
from ..cells.values import read_text


@sheet_function(
    Example('=SRGM_TABLE(fit,5,"name, value","status, a, b")', "Three rows of a fit, in five rows of cells"),
    reads_problems=True,
    table="The result of another function, with its header row.",
    height="The number of rows to fill, counting the header and a last row for remarks.",
    columns="The headers of the columns to show, with commas between them.",
    rows='The names of the rows to show; "parameters" stands for all of a fit\'s. The default is every row.',
)
def SRGM_TABLE(table: Any, height: Any, columns: Any, rows: Any = None) -> Rows:
    """Returns chosen columns of a table at a fixed size, so that an array formula shows no #N/A.

    The last row is kept for a remark. It says so if rows did not fit and, if `table` is a `#SRGM!`
    message, it holds that message under an empty table. A text of more than 255 characters, which Excel
    cannot take in an array, is shortened by whole sentences.
    """
    return fixed_table(table, height, columns, rows)


@sheet_function(
    Example("=SRGM_ENTERED(A1:A22,C1:C22)", "The weeks whose failures have been entered"),
    column="A column of times or of effort.",
    failures="The column of failures beside it, over the same rows.",
    labels='To turn a column of dates into weeks, give "time_unit=week; start_date=2026-01-05".',
)
def SRGM_ENTERED(column: Any, failures: Any, labels: Any = None) -> Rows:
    """Returns a column down to the last row whose failures have been entered.

    Give the result to another function as its times or effort, and periods may be numbered or planned
    ahead. Dates come back as day numbers or, if `labels` names a unit longer than a day, as time since the
    first day of testing in that unit. The header then carries what the other function cannot know, such as
    `Week [start=0; checked_up_to=37]`.
    """
    return entered_cells(column, failures, read_labels(labels))


_MUSA = 'A1:A22,C1:C22,B1:B22,"max_intensity=1"'
_LABELS_HELP = 'Names and values, such as "time_unit=week; effort_unit=CPU hour; start_date=2026-01-05".'


@sheet_function(Example(f"=SRGM_SUMMARY({_MUSA})", "The first sheet of the template"), labels=_LABELS_HELP)
def SRGM_SUMMARY(
    times: Any,
    failures: Any = None,
    effort: Any = None,
    settings: Any = None,
    model: Any = None,
    options: Any = None,
    labels: Any = None,
) -> Rows:
    """Returns the recommendation, its dates, the faults left, the trend and the warnings in words.

    The rows of `name` and `text` are always the same. `state` is `ready`, `waiting` for more data, `doubt`
    (a likely mistake in the data), or `problem`; for the last three, `detail` says what is needed. Last
    rows whose failures are blank are left out. `labels` takes `project`, `time_unit`, `effort_unit`,
    `start_date` (the first day of testing) and `days_per_unit` for calendar dates, and `checked_up_to`,
    the time up to which you confirm that the data are right.
    """
    texts = summary_cells(read_project(times, failures, effort, settings, model, options, labels))
    return [["name", "text"], *map(list, texts.items())]


@sheet_function(Example(f"=SRGM_CHARTS({_MUSA})", "The points of the template's charts"), labels=_LABELS_HELP)
def SRGM_CHARTS(
    times: Any,
    failures: Any = None,
    effort: Any = None,
    settings: Any = None,
    model: Any = None,
    options: Any = None,
    labels: Any = None,
) -> Rows:
    """Returns the points of every chart of the template, as two columns of a fixed length.

    Each series is a row with its name and legend, then a fixed number of x, y rows, where x is the time
    since testing began. A short series repeats its last point, a long one keeps evenly spread points,
    and one with nothing to show lies at x = -1, off the chart.
    """
    project = read_project(times, failures, effort, settings, model, options, labels)
    return ResultTable.points("", LENGTHS).filled(lambda: chart_series(project))


@sheet_function(
    Example('=SRGM_WORKBOOK("tables","max_intensity=1",A1:A22,C1:C22,B1:B22)', "Every table of the template"),
    part='"results" for the texts and tables, or "points" for the charts. Format 2: "tables", "charts".',
    settings="Names and values: any of the settings, options and labels of SRGM_SUMMARY, and model.",
    more_columns='Columns beside the data, with headers such as "Fixed this week" or "Effort: fuzzing".',
    earlier="The failures per period of earlier releases: a column for each, under its name.",
)
def SRGM_WORKBOOK(
    part: Any,
    settings: Any,
    times: Any,
    failures: Any = None,
    effort: Any = None,
    more_columns: Any = None,
    earlier: Any = None,
) -> Rows:
    """Returns all the results of a template workbook, one table under another, at a fixed size.

    The live templates call it twice, and call nothing else. For a sheet of your own, the other functions
    are easier to use. In `more_columns`, a column is read if its header is "Fixed", "Tests run" or "Tests
    passed", or begins with "Effort:" (another test activity). Other columns are ignored.
    """
    from ..cells.project import workbook_project
    from ..cells.workbook import GROWTH_PARTS, GROWTH_PARTS_2, filled_stack

    stacks = GROWTH_PARTS | GROWTH_PARTS_2
    stack = stacks[match_name(read_text(part, "part"), stacks, "part")]
    return filled_stack(stack, workbook_project(settings, times, failures, effort, more_columns, earlier))
