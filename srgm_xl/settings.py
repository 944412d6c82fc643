"""Every setting, declared once. Its row in Settings, its flag, its parsing and its line in the manual follow.

To add one, declare it in a section below, and give a field of its name to the class that uses it, such as
`ReleaseSettings`. Python programs make that class directly, so it takes the default from here, and calls
`check`.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum, Flag, auto
from typing import Any

from .diagnostics import Finding, Place, SrgmError
from .names import match_name
from .reading.cells import to_number
from .reading.options import CHOICES as READING_CHOICES
from .reading.options import NONE
from .reading.table import cell_text, error_name, to_cell

# After the value of a target that a new workbook starts with. Such a target gives way to any criterion.
EXAMPLE_MARK = " (example)"

_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


class ValueType(Enum):
    """Each value is what the manual calls the type."""

    AT_LEAST_0 = "a number, 0 or more"
    ABOVE_0 = "a number above 0"
    SHARE = "a number between 0 and 1"
    WHOLE = "a whole number"
    DATE = "a date"
    DAYS = "dates, or spans of dates, with commas between them"
    MOMENT = "a date or a time"
    TEXT = "text"
    CHOICE = "one of a list"
    YES_NO = "yes or no"
    NAMES = "names, with commas between them"
    NUMBERS = "numbers or dates, with spaces between them"
    CONDITIONS = "conditions, with ; between them"
    COLUMN = "a column"
    COLUMNS = "columns, with ; between them"


class Template(Flag):
    """The workbooks whose Settings sheet has a setting's row."""

    NONE = 0
    FAILURE_TIMES = auto()
    COUNTS = auto()
    EFFORT = auto()
    TRACKER = auto()
    WEEKLY = COUNTS | EFFORT
    GROWTH = FAILURE_TIMES | WEEKLY
    PERIODS = WEEKLY | TRACKER
    ALL = GROWTH | TRACKER


# Short names keep each declaration on a line or two.
V, T = ValueType, Template

_NUMBERS = (V.AT_LEAST_0, V.ABOVE_0, V.SHARE, V.WHOLE, V.MOMENT)
# A filter's value or a header may hold a comma.
_SEPARATORS = {V.NAMES: r"[,;\n]", V.CONDITIONS: r"[;\n]", V.COLUMNS: r"[;\n]"}


def check_range(value: float, type: ValueType, place: Place) -> None:
    """Raise an error if a number is outside the range of its type."""
    if type is V.ABOVE_0 and place.name == "options" and not 0 < value < math.inf:
        raise SrgmError(Finding("option_not_positive", place, value=value))
    if not 0 <= value < math.inf:
        wanted = V.AT_LEAST_0 if type is V.MOMENT else type
        raise SrgmError(Finding("setting_negative", place, value=value, wanted=wanted.value))
    if type is V.ABOVE_0 and value == 0:
        raise SrgmError(Finding("setting_is_zero", place))
    if type is V.SHARE and not 0 < value < 1:
        raise SrgmError(Finding("setting_not_a_share", place, value=value))


@dataclass(frozen=True)
class Setting:
    """`choices` are offered in a list. Only the type CHOICE is held to them.

    `default` holds where the setting is blank. `initial` is what a new workbook starts with.
    `folded`: few users need it, so its row is folded away while it has one of those two values.
    `flag`: the commands take it as --name too, because it says how to read a file.
    `limits_faults`: it is a limit on what testing lowers, but never brings to 0.
    `tracker`: the fields that differ for a list of defects.
    """

    name: str
    type: ValueType
    label: str
    help: str
    default: Any = None
    initial: Any = None
    choices: tuple[str, ...] = ()
    templates: Template = T.ALL
    folded: bool = False
    flag: bool = False
    limits_faults: bool = False
    tracker: Mapping[str, Any] | None = None

    @property
    def is_number(self) -> bool:
        return self.type in _NUMBERS

    @property
    def is_list(self) -> bool:
        return self.type in _SEPARATORS

    def on_tracker(self) -> "Setting":
        """Return the setting as a list of defects has it."""
        return replace(self, **self.tracker or {})

    def parse(self, cell: Any, argument: str = "settings") -> Any:
        """Return the value of a filled cell. Dates and lists of numbers need the data, and are kept."""
        place = Place(argument, key=self.name)
        if self.is_number:
            return to_number(cell.removesuffix(EXAMPLE_MARK) if isinstance(cell, str) else cell, place)
        if error := error_name(cell):
            raise SrgmError(Finding("cell_error", place, error=error))
        if self.type in (V.DATE, V.DAYS, V.NUMBERS):
            return cell
        if self.is_list and isinstance(cell, tuple | list):
            return tuple(map(str, cell))
        text = cell_text(to_cell(cell))
        if self.is_list:
            return tuple(filter(None, map(str.strip, re.split(_SEPARATORS[self.type], text))))
        if self.type is V.YES_NO:
            return _YES_OR_NO[match_name(text, _YES_OR_NO, place)]
        return match_name(text, self.choices, place) if self.type is V.CHOICE else text

    def check(self, value: Any, argument: str = "settings") -> None:
        """Raise an error if the setting is a number, and this value is set and is not one in its range."""
        if value is None or not self.is_number:
            return
        place = Place(argument, key=self.name)
        if not hasattr(value, "__float__"):
            raise SrgmError(Finding("not_a_plain_number", place, value=str(value)))
        if self.limits_faults and value == 0:
            raise SrgmError(Finding("target_is_zero", place))
        check_range(value, self.type, place)

    def to_cell(self, value: Any) -> Any:
        """Return what a cell must hold for `parse` to give this value."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, tuple | list) and self.type is V.NAMES:
            return ", ".join(dict.fromkeys(self.parse(",".join(map(str, value))))) or None
        if isinstance(value, tuple | list):
            return (" " if self.type is V.NUMBERS else "; ").join(map(str, value)) or None
        return value


@dataclass(frozen=True)
class Section:
    """Settings that stand together. `more` is the title of the folded ones."""

    title: str
    more: str
    settings: tuple[Setting, ...]

    def of(self, template: Template) -> Iterator[Setting]:
        """Return those that a template has, in its own words."""
        for setting in self.settings:
            if template in setting.templates:
                yield setting.on_tracker() if template is T.TRACKER else setting


def _folded(name: str, type: ValueType, label: str, help: str, **others: Any) -> Setting:
    return Setting(name, type, label, help, folded=True, **others)


def _file_flag(name: str, type: ValueType, help: str) -> Setting:
    """It has no row of its own. A workbook keeps what was found or chosen among the rows of its schema."""
    label, choices = name.replace("_", " ").capitalize(), READING_CHOICES.get(name, ())
    return Setting(name, type, label, help, choices=choices, templates=T.NONE, flag=True)


def _export_choice(name: str, label: str, help: str, **others: Any) -> Setting:
    choices = READING_CHOICES[name]
    return _folded(name, V.CHOICE, label, help, choices=choices, templates=T.TRACKER, flag=True, **others)


def _export_column(role: str, help: str) -> Setting:
    """A live workbook needs the row, as it has no schema until it is refreshed."""
    label = f"{role.capitalize()} column"
    return _folded(f"{role}_column", V.COLUMN, label, help, templates=T.TRACKER, flag=True)


# fmt: off
PROJECT = Section("Your project", "More about the project", (
    Setting("project", V.TEXT, "Title of the Summary", ""),
    Setting("start_date", V.DATE, "First day of testing", "With it, the Summary gives calendar dates.",
            templates=T.GROWTH),
    Setting("time_unit", V.TEXT, "Unit of time", "What time is counted in. Dates are converted to it.",
            choices=("week", "day", "month", "sprint", "run", "period", "hour", "minute", "second"),
            templates=T.GROWTH),
    Setting("effort_unit", V.TEXT, "Unit of effort", "What the effort is counted in.",
            initial="hour", choices=("hour", "CPU hour", "person-day", "test case"),
            templates=T.EFFORT | T.TRACKER, tracker={"folded": True}),
    _folded("days_per_unit", V.ABOVE_0, "Days per unit of time",
            "If the unit is not day, week or month. For example, 14 for a sprint.", templates=T.GROWTH),
    _folded("checked_up_to", V.MOMENT, "Data checked up to",
            "If correct data are questioned, the date or time up to which you have checked them.",
            templates=T.GROWTH, flag=True),
))

DEFECTS = Section("Which defects belong to this release?", "More filters", (
    Setting("type", V.NAMES, "Type of issue",
            "Such as Bug. Put commas between several. If blank, every row counts.", templates=T.TRACKER),
    Setting("version", V.NAMES, "Version", "As it is written in the export. If blank, every row counts.",
            templates=T.TRACKER),
    Setting("leave_out", V.NAMES, "Resolutions to leave out", "Such as Duplicate, Invalid, Cannot Reproduce.",
            templates=T.TRACKER, flag=True),
    Setting("by", V.COLUMN, "Split by", "A column, such as the component. Each value gets its own row.",
            templates=T.TRACKER, flag=True),
    _folded("where", V.CONDITIONS, "Other filter", "Column=value keeps rows. Column!=value leaves them out.",
            templates=T.TRACKER, flag=True),
    _folded("one_release", V.YES_NO, "This is one release",
            "Choose yes if the Summary wrongly says that it is not.", templates=T.TRACKER),
))

TARGETS = Section("The ship date and the targets. Every target that you set must be met", "More targets", (
    Setting("ship_date", V.MOMENT, "Planned ship date",
            "A date, or a time such as 30 for week 30. The Summary gives the chance of being ready by then.",
            tracker={"help": "The Summary gives the chance of being ready on that day."}),
    Setting("max_intensity", V.ABOVE_0, "Highest failure rate",
            "Per unit of time: with weeks, 1 is one failure a week. A criterion replaces the example.",
            limits_faults=True,
            tracker={"label": "Highest rate of new defects",
                     "help": "With weeks, 1 is one defect a week. A criterion replaces the example."}),
    Setting("max_remaining", V.ABOVE_0, "Most faults left", "Those that nobody has found yet, at release.",
            limits_faults=True, tracker={"label": "Most defects not yet found", "folded": True}),
    Setting("max_open", V.AT_LEAST_0, "Most open defects",
            "Found but not fixed, at release. This needs data on fixes.", templates=T.PERIODS,
            tracker={"help": "Found but not closed, at release."}),
    Setting("max_open_severe", V.AT_LEAST_0, "Most open severe defects", "Such as 0, for no open blockers.",
            templates=T.TRACKER),
    Setting("pace", V.ABOVE_0, "Pace of testing",
            "The effort in each coming period. If blank, the recent pace goes on.", templates=T.EFFORT),
    _folded("max_intensity_severe", V.ABOVE_0, "Most new severe defects",
            "Per period, such as 0.25 for one in four weeks.", templates=T.TRACKER, limits_faults=True),
    _folded("severe", V.NAMES, "Severe means",
            "Such as Blocker, Critical. If blank, the list of values at the end of this sheet decides.",
            templates=T.TRACKER),
    _folded("chance", V.SHARE, "Chance to plan for", "How sure the recommended date should be.", default=0.8),
    _folded("reliability", V.SHARE, "Reliability", "The chance of no failure in one mission, such as 0.9.",
            tracker={"help": "The chance of no new defect in one mission, such as 0.9."}),
    _folded("mission", V.ABOVE_0, "Mission", "How long it must run without trouble, in units of time."),
    _folded("detected_fraction", V.SHARE, "Share of faults found",
            "Of all that are in the software, such as 0.95.", tracker={"label": "Share of defects found"}),
    _folded("open_at_start", V.AT_LEAST_0, "Open defects at the start",
            "Found before the first row, and not fixed by then.", default=0, templates=T.WEEKLY),
    _folded("fix_capacity", V.ABOVE_0, "Most fixes in a period", "If the team cannot fix more than this.",
            templates=T.PERIODS),
    _folded("week_length", V.ABOVE_0, "Length of a week",
            "In the unit of the times, for criteria on new defects. A workbook knows it.", templates=T.NONE),
    _folded("earliest", V.MOMENT, "Earliest release", "A date, or such as 30 for week 30. If blank, now."),
))

CRITERIA = Setting(
    "criteria", V.CONDITIONS, "Exit criteria",
    "Such as open <= 0 where Priority=Blocker, or new <= 5, or tests_passed >= 95%.", templates=T.PERIODS,
)
EXIT_CRITERIA = Section("Exit criteria. Every one must be met", "", (CRITERIA,))

PLAN = Section("What you know already", "More about the plan", (
    Setting("code_drops", V.NUMBERS, "Code drops",
            "The weeks or dates in which new code arrives, past or planned, such as 14 20."),
    Setting("drop_sizes", V.NUMBERS, "Size of each drop",
            "Against the code first tested: 0.5 is half as much. Leave it blank if you do not know."),
    Setting("tests_planned", V.ABOVE_0, "Tests planned",
            "All the tests of the plan. Enter the tests run on the Data sheet.", templates=T.PERIODS,
            tracker={"help": "All the tests of the plan. Enter the tests run on the Effort sheet."}),
    Setting("holidays", V.DAYS, "Holidays and shutdowns",
            "Such as 2026-12-21 to 2027-01-01, 2027-04-02. Future ones count too.", templates=T.TRACKER),
    Setting("earlier_versions", V.YES_NO, "Learn from earlier versions",
            "Those in the export, as far as they were known by its last day.", default=True,
            templates=T.TRACKER),
))

COSTS = Section("", "Costs", (
    _folded("fix_cost", V.AT_LEAST_0, "Fixing a fault in test", "For each. Use one currency for all costs.",
            default=0, tracker={"label": "Fixing a defect in test"}),
    _folded("field_cost", V.AT_LEAST_0, "Fixing a fault in the field", "For each that reaches the users.",
            default=0, tracker={"label": "Fixing a defect in the field"}),
    _folded("effort_cost", V.AT_LEAST_0, "Testing effort",
            "Per unit of effort. Without effort, per unit of time.", default=0),
    _folded("time_cost", V.AT_LEAST_0, "Delay", "Per unit of time until release.", default=0),
    _folded("risk_cost", V.AT_LEAST_0, "A failed mission",
            "The loss if it fails in the first mission after release.", default=0),
    _folded("lifecycle", V.ABOVE_0, "End of life", "Counted from the start of testing. If blank, never."),
))

TOOL = Section("", "The costs of a new test tool", (
    _folded("tool_start", V.AT_LEAST_0, "New tool: from when", "The time at which it comes into use.",
            templates=T.GROWTH),
    _folded("tool_gain", V.AT_LEAST_0, "New tool: gain",
            "The share of extra faults that it finds, such as 0.05.", default=0, templates=T.GROWTH),
    _folded("tool_fixed_cost", V.AT_LEAST_0, "New tool: price", "Paid once.", default=0, templates=T.GROWTH),
    _folded("tool_effort_cost", V.AT_LEAST_0, "New tool: running cost", "Per unit of effort spent with it.",
            default=0, templates=T.GROWTH),
    _folded("tool_exponent", V.ABOVE_0, "New tool: exponent", "The power to which that effort is raised.",
            default=1, templates=T.GROWTH),
))

# The catalogue of models has the choices for these.
MODEL = Section("One model in detail (this does not change the Summary)", "One model in detail", (
    Setting("model", V.TEXT, "Model", "For the Release and Fit sheets. The Comparison sheet ranks them all.",
            default="goel_okumoto", initial="goel_okumoto",
            tracker={"help": "For the hidden sheet Models. To see it, right-click a tab and choose Unhide.",
                     "folded": True}),
))

FITTING = Section("", "How the model is fitted", (
    _folded("method", V.TEXT, "Method", "How every model is fitted.", default="mle", initial="mle"),
    _folded("effort_curve", V.TEXT, "Effort curve",
            "If blank, new modified Weibull. Observed takes the effort as recorded. None ignores it.",
            templates=T.EFFORT | T.TRACKER,
            # Unlike a fitted curve, the recorded effort knows of holidays.
            tracker={"initial": "observed", "help": "Observed takes the effort as recorded."}),
    _folded("activities", V.TEXT, "Several activities",
            "For several columns of effort. If blank, each kind of testing gets a weight.",
            templates=T.EFFORT),
    _folded("limits", V.TEXT, "Confidence intervals",
            "Poisson makes no allowance for counts that vary more than chance explains.", default="wald"),
    _folded("known_total", V.ABOVE_0, "Known total of faults", "Only to judge the estimate afterwards.",
            templates=T.GROWTH),
    _folded("change_point", V.TEXT, "Change point",
            "The time at which the way of testing changed, or auto to estimate it.", choices=("auto",)),
))

DATA = Section("The data", "More about the data", (
    Setting("end", V.MOMENT, "Testing has reached",
            "If nothing has failed since the last row. Clear it when you add a row.", flag=True,
            tracker={"type": V.DATE,
                     "help": "If testing went on after the last row. Later rows are left out."}),
    _folded("start", V.MOMENT, "Testing began at", "Only if the first column does not count from 0.",
            flag=True, tracker={"type": V.DATE, "folded": False,
                                "help": "Earlier rows are left out of the trend. Open defects still count."}),
    _folded("period", V.TEXT, "Count by", "A day, week, fortnight or month, or a number of days.",
            default="week", choices=("day", "week", "fortnight", "month"), templates=T.TRACKER, flag=True),
    _export_choice("week_start", "First day of the week",
                   "If blank, the weeks start on the day of the first defect.", initial="Monday"),
    _export_choice("date_order", "Order of dates", "For text such as 01/02/26. dmy means day first."),
    _folded("timezone", V.TEXT, "Time zone",
            "For times that name a zone: the zone for counting days, such as Europe/Berlin.",
            templates=T.TRACKER, flag=True),
    _export_choice("bad_dates", "Dates that cannot be read",
                   "Choose skip to leave those defects out. They are then listed.", default="stop"),
    _folded("planned_effort", V.NUMBERS, "Planned effort",
            "For a pace that changes: a list such as 40 40 60. The last repeats.", templates=T.EFFORT),
    # Each costs a fit and a forecast, and together they are most of the time that opening a workbook takes.
    _folded("rows", V.WHOLE, "Earlier times to list", "The most earlier forecasts to show. Fewer are faster.",
            default=52, initial=26, templates=T.GROWTH),
    _folded("periods", V.WHOLE, "Coming periods to list", "The rows of a forecast.", templates=T.NONE),
))

COLUMNS = Section("Columns of a file, by name, letter or number, or none", "Choose the columns yourself", (
    _file_flag("time_column", V.COLUMN, "The period, its date, or the time of each failure."),
    _file_flag("failures_column", V.COLUMNS, "The count of failures. Several columns are added up."),
    _folded("effort_column", V.COLUMNS, "Effort column",
            "With none, the forecast goes by time alone. A file may have one for each activity.",
            choices=(NONE,), templates=T.WEEKLY, flag=True),
    _file_flag("fixes_column", V.COLUMN, "The count of defects fixed."),
    _file_flag("tests_run_column", V.COLUMN, "The count of tests run."),
    _file_flag("tests_passed_column", V.COLUMN, "The count of tests passed."),
    _export_column("date", "The day each defect was found, with one row per defect."),
    _export_column("closed", "The day each defect was closed."),
    _export_column("id", "The defect's id, so that repeats count once."),
    _export_column("status", "The status, such as Open or Closed."),
    _export_column("resolution", "The resolution, such as Fixed or Duplicate."),
    _export_column("severity", "The severity or priority."),
    _export_column("type", "The type of issue, such as Bug."),
    _export_column("version", "The version that each defect affects."),
    _export_column("component", "The component that each defect is in."),
))

FILE_FORMAT = Section("How a file is written", "", (
    _file_flag("times", V.CHOICE, "Times since the start, or since the row before."),
    *(
        _file_flag(name, V.CHOICE, f"A running total, or the {name} per period.")
        for name in ("failures", "effort", "fixes", "tests")
    ),
    _file_flag("sheet", V.TEXT, "The sheet's name or number. If not given, Data or the first with data."),
    _file_flag("header_row", V.WHOLE, "The line or row of the column names, or 0 if there is none."),
    _file_flag("decimal", V.CHOICE, "The decimal mark."),
    _file_flag("separator", V.TEXT, "What separates the columns: a character, tab or space."),
    _file_flag("encoding", V.TEXT, "The text encoding, such as cp1251."),
))

# The demonstration template has its own meanings for some of the names above.
DEMONSTRATION = (
    Section("The demonstration", "", (
        Setting("max_intensity", V.ABOVE_0, "Objective",
                "Failures per unit of time that users can accept. For one in 100 hours, enter 0.01."),
        Setting("end", V.AT_LEAST_0, "Testing has reached",
                "The time tested so far, or today's date. Blank means the last row of Data."),
        Setting("start", V.AT_LEAST_0, "The build was frozen at", "Needed with dates. Blank means 0."),
        Setting("time_unit", V.TEXT, "Unit of time",
                "It only labels the results. With dates, the unit is always the day.",
                initial="hour", choices=("hour", "day", "week", "test run", "transaction")),
        Setting("checked_up_to", V.AT_LEAST_0, "Data checked up to", "Only if the Summary asks for it."),
        Setting("project", V.TEXT, "Project", ""),
    )),
    Section("The risks of a wrong decision", "", (
        Setting("ratio", V.ABOVE_0, "Discrimination ratio",
                "A build that fails this many times as often as the objective should be rejected.",
                default=2, initial=2),
        Setting("supplier_risk", V.SHARE, "Supplier's risk",
                "The chance of rejecting a build that meets the objective.", default=0.1, initial=0.1),
        Setting("consumer_risk", V.SHARE, "Consumer's risk",
                "The chance of accepting a build that should be rejected.", default=0.1, initial=0.1),
    )),
)
# fmt: on

SECTIONS = (
    *(PROJECT, DEFECTS, EXIT_CRITERIA, TARGETS, COSTS, TOOL, PLAN, MODEL, FITTING, DATA),
    *(COLUMNS, FILE_FORMAT),
)
SETTINGS = {setting.name: setting for section in SECTIONS for setting in section.settings}
DEMONSTRATION_SETTINGS = {setting.name: setting for section in DEMONSTRATION for setting in section.settings}
FLAGS = {name: setting for name, setting in SETTINGS.items() if setting.flag}


def default_of(name: str) -> Any:
    """Return the value that holds where a setting is not given."""
    setting = SETTINGS.get(name) or DEMONSTRATION_SETTINGS[name]
    if setting.is_number and setting.type is not V.WHOLE:
        return float(setting.default)
    return setting.default


def initial_settings(template: Template) -> dict[str, Any]:
    """Return the values that a new workbook starts with."""
    settings = (setting for section in SECTIONS for setting in section.of(template))
    return {setting.name: setting.initial for setting in settings if setting.initial is not None}
