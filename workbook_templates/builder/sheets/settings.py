"""The Settings sheet, drawn from the declared settings. Its keys and values are the range that calls take."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from srgm_udfs.cells.options import CRITERIA_HEADERS, MEASURE_TITLES, parameter_names
from srgm_udfs.cells.workbook import LISTED_ROWS
from srgm_xl import settings as declared
from srgm_xl.estimation.options import CHOICES, METHOD_TITLES
from srgm_xl.forecast.exit_criteria import MAX_CRITERIA
from srgm_xl.models.catalogue import MODELS, title
from srgm_xl.reading.schema import TableKind, choices_of
from srgm_xl.report.words import capital
from srgm_xl.settings import Section, Setting, Template, ValueType

from .. import layout
from ..choices import criterion_cells
from ..formulas import showing
from ..project import WorkbookContent
from ..xlsx.area import Area
from .canvas import DATE_FORMAT, FOLD_HINT, GREY, GROUP_END_PIXELS, INPUT, RULE, Canvas, Rule, write_value

SHEET = "Settings"

_LABEL, _KEY, _VALUE, _HELP = 1, 2, 3, 4
_PIXELS = (16, 200, 230, 190, 520)
_TOP, _ROW_PIXELS = 3, 22
_HELD_ROWS, _CRITERIA_SHOWN, _MOST_FILTERS, _MOST_SCHEMA_ROWS = 6, 5, 100, 2000
_FEWEST_LISTED = 5
_LONGEST_WRITTEN_LIST = 255
# Day numbers from the year 2000 on.
_DATE_OR_TIME = "[>=36526]yyyy-mm-dd;General"
# A cell formatted as text keeps a version such as 3.10 from becoming 3.1.
_KEPT_AS_TEXT = (ValueType.NAMES, ValueType.CONDITIONS, ValueType.COLUMN, ValueType.DAYS)

_ADVICE = "Type in the yellow cells. Only a target or a criterion is needed; the others may stay blank."
_ABOUT_CRITERIA = "Pick what to count, and enter its limit. For tests, enter a share such as 95%."
_ABOUT_FILTERS = "Then pick a filter if you need one, or type one such as Priority=Critical,High."
_ABOUT_SCHEMA = (
    "srgm-xl new and refresh fill this in, and then keep it. Correct it with the drop-down lists. "
    "To have a row guessed again, clear it."
)
_ABOUT_OWN_ROWS = (
    'The Counted sheet shows what was guessed. To correct it, type a row such as "Status: In QA", '
    '"Severity: P1" or "Column: Team" on the left, and then pick how to take it.'
)
# How the keys of a schema start. The formats differ within their first few letters.
_SCHEMA_KEYS = (
    *("Table:", "Column:", "Status:", "Resolution:", "Severity:", "Found on:", "Closed on:"),
    *("Format: date_order", "Format: decimal", "Format: form of a column", "Format: failures_columns"),
    *("Format: dates_mark", "Format: testing_starts"),
)
_TELLING = len("Format: date_")
# Neighbouring sections with one name make one range, for the user's own formulas.
_RANGES = (
    (declared.PROJECT, layout.LABELS),
    *((section, layout.SETTINGS) for section in (declared.TARGETS, declared.COSTS, declared.TOOL)),
    (declared.MODEL, layout.MODEL),
    *((section, layout.OPTIONS) for section in (declared.FITTING, declared.DATA)),
)


def _number_rule(message: str, **rule: Any) -> Rule:
    return {"validate": "decimal", "error_title": "Check this setting", "error_message": message, **rule}


def _list_rule(choices: Iterable[str] | str, strict: bool = False) -> Rule:
    """`choices` may be a formula. Unless the list is `strict`, other entries are accepted too."""
    source = choices if isinstance(choices, str) else list(choices)
    return {"validate": "list", "source": source, "show_error": strict}


_ANY_NUMBER = _number_rule("Enter a number or a date.", criteria=">", value=-1e300)
_AT_LEAST_0 = _number_rule("Enter a number, 0 or more.", criteria=">=", value=0)
_RULES = {
    ValueType.MOMENT: _ANY_NUMBER,
    ValueType.AT_LEAST_0: _AT_LEAST_0,
    ValueType.ABOVE_0: _number_rule("Enter a number above 0.", criteria=">", value=0),
    ValueType.SHARE: _number_rule(
        "Enter a number between 0 and 1, such as 0.9.", criteria="between", minimum=1e-9, maximum=1 - 1e-9
    ),
    ValueType.WHOLE: _number_rule(
        f"Enter a whole number from {_FEWEST_LISTED} to {LISTED_ROWS}.",
        validate="integer",
        criteria="between",
        minimum=_FEWEST_LISTED,
        maximum=LISTED_ROWS,
    ),
    ValueType.DATE: _number_rule("Enter a date.", validate="date", criteria=">=", value=date(1970, 1, 1)),
    ValueType.YES_NO: _list_rule(("yes", "no"), strict=True),
}


def _can_be_written(choices: list[str]) -> bool:
    """Whether a list fits in its rule, where commas part the choices."""
    return len(",".join(choices)) <= _LONGEST_WRITTEN_LIST and not any("," in choice for choice in choices)


def _titles(name: str, template: Template) -> Mapping[str, str]:
    """Return the words to show for the values that formulas use, such as "Least squares" for lse."""
    if name == "model":
        left_out = "discrete" if template is Template.FAILURE_TIMES else "failure times"
        return {model: title(model) for model, entry in MODELS.items() if entry.kind != left_out}
    if name == "method":
        return METHOD_TITLES
    titled = title if name == "effort_curve" else capital
    return {value: titled(value) for value in CHOICES.get(name, ())}


def _ranges_of(section: Section) -> list[str]:
    return [layout.CHOICES, *(name for each, name in _RANGES if each is section)]


def _criterion_label(number: int) -> str:
    return f"Criterion {number}"


def ends(sections: Sequence[Section], template: Template) -> dict[str, tuple[str, str]]:
    """Return the texts on the first and last row of each named range, by which `refresh` finds it again."""
    texts = {layout.SCHEMA: [layout.SCHEMA_HEADER]}
    texts[layout.CRITERIA] = [_criterion_label(1), _criterion_label(MAX_CRITERIA)]
    for section in sections:
        rows = sorted(section.of(template), key=lambda setting: setting.folded)
        for name in _ranges_of(section):
            texts.setdefault(name, []).extend(setting.name for setting in rows)
    return {name: (each[0], each[-1]) for name, each in texts.items() if each}


class _Form:
    """Draws the sheet row by row. `columns` is the formula for the drop-down list of an export's headers."""

    def __init__(self, canvas: Canvas, content: WorkbookContent, columns: str) -> None:
        self._canvas, self._content, self._columns = canvas, content, columns
        self._template = content.template
        self.sheet, self.row = canvas.add_sheet(SHEET), _TOP
        self.areas: dict[str, Area] = {}

    def section(self, section: Section) -> None:
        settings = list(section.of(self._template))
        shown = [setting for setting in settings if not setting.folded]
        if shown:
            self._heading(section.title)
        if shown == [declared.CRITERIA]:
            self._criteria()
            return
        for setting in shown:
            self._setting(section, setting)
            self._next_row()
        if more := [setting for setting in settings if setting.folded]:
            self._fold(section, more)

    def _fold(self, section: Section, settings: list[Setting]) -> None:
        """A row that the user cannot see must not change the results, so a group with a value stays open."""
        held: list[tuple[str | None, Any]] = []
        if section is declared.FITTING:
            held = [pair for pair in self._content.settings.items() if pair[0] in parameter_names()]
            held += [(None, None)] * (_HELD_ROWS - len(held))
        folded = all(map(self._is_as_usual, settings)) and not any(name for name, _ in held)
        hint = f"{section.more} {FOLD_HINT}" if folded else section.more
        self.sheet.write_string(self.row, _LABEL, hint, self._canvas.style("link"))
        self._next_row(collapsed=folded)
        for setting in settings:
            self._setting(section, setting)
            self._next_row(level=1, hidden=folded)
        for name, value in held:
            self._held_parameter(section, name, value)
            self._next_row(level=1, hidden=folded)
        self._next_row(GROUP_END_PIXELS, collapsed=folded)

    def _shown(self, setting: Setting, value: Any) -> Any:
        cell = setting.to_cell(value)
        return _titles(setting.name, self._template).get(cell, cell)

    def _is_as_usual(self, setting: Setting) -> bool:
        usual = [self._shown(setting, value) for value in (None, setting.default, setting.initial)]
        return self._shown(setting, self._content.settings.get(setting.name)) in usual

    def _setting(self, section: Section, setting: Setting) -> None:
        self.sheet.write_string(self.row, _LABEL, setting.label, self._canvas.style("label"))
        self.sheet.write_string(self.row, _KEY, setting.name, self._canvas.style("key"))
        number_format = self._number_format(setting)
        if setting.help:
            self._help(f"{setting.help} {self._if_blank(setting)}".strip())
        else:
            self.sheet.merge_range(self.row, _VALUE, self.row, _HELP, "", self._canvas.style("input"))
        value = self._shown(setting, self._content.settings.get(setting.name))
        self._input(_VALUE, value, self._rule(setting), number_format)
        self._extend(_ranges_of(section))

    def _if_blank(self, setting: Setting) -> str:
        if not setting.default or setting.initial is not None:
            return ""
        return f"If blank, {self._shown(setting, setting.default)}."

    def _number_format(self, setting: Setting) -> str:
        if setting.type is ValueType.DATE:
            return DATE_FORMAT
        if setting.type in _KEPT_AS_TEXT or not setting.help:
            return "@"
        # Failure times may be as large as day numbers.
        may_be_date = setting.type in (ValueType.MOMENT, ValueType.NUMBERS)
        return _DATE_OR_TIME if may_be_date and self._template is not Template.FAILURE_TIMES else "General"

    def _rule(self, setting: Setting) -> Rule | None:
        if choices := [*_titles(setting.name, self._template).values(), *setting.choices]:
            return _list_rule(choices, strict=setting.type is ValueType.CHOICE)
        if setting.type is ValueType.COLUMN:
            return _list_rule(self._columns)
        return _RULES.get(setting.type)

    def _held_parameter(self, section: Section, name: str | None, value: Any) -> None:
        self.sheet.write_string(self.row, _LABEL, layout.HELD_LABEL, self._canvas.style("label"))
        self._input(_KEY, name, _list_rule(parameter_names()))
        self._input(_VALUE, value, _ANY_NUMBER)
        self._help("Pick a parameter on the left, and give its value.")
        self._extend(_ranges_of(section))

    def _criteria(self) -> None:
        has_filters = self._template is Template.TRACKER
        self._advice(f"{_ABOUT_CRITERIA} {_ABOUT_FILTERS}" if has_filters else _ABOUT_CRITERIA)
        header = self._canvas.style("header", align="left")
        self.sheet.write_row(self.row, _KEY, CRITERIA_HEADERS[: 2 + has_filters], header)
        self._next_row()
        given = criterion_cells(self._content.settings.get(declared.CRITERIA.name) or ())
        folded = not any(measure for measure, *_ in given[_CRITERIA_SHOWN:])
        if has_filters:
            # `refresh` fills the list from the export.
            self._canvas.define(layout.FILTERS, self._canvas.listed((" ",) * _MOST_FILTERS))
        for number, (measure, limit, where) in enumerate(given, 1):
            label = _criterion_label(number)
            if number == _CRITERIA_SHOWN:
                label += " (click the + for more)"
            self.sheet.write_string(self.row, _LABEL, label, self._canvas.style("label"))
            self._input(_KEY, measure, _list_rule(MEASURE_TITLES.values(), strict=True))
            self._input(_VALUE, limit, _AT_LEAST_0)
            is_share = f'AND(LEFT($C${self.row + 1},5)="Tests",$D${self.row + 1}<=1)'
            self._canvas.highlight(self.sheet, (self.row, _VALUE) * 2, is_share, num_format="0.0%")
            if has_filters:
                filled = f"=OFFSET({layout.FILTERS},0,0,MAX(1,COUNTA({layout.FILTERS})),1)"
                self._input(_HELP, where, _list_rule(filled), "@")
            self._extend([layout.CHOICES, layout.CRITERIA])
            if number > _CRITERIA_SHOWN:
                self._next_row(level=1, hidden=folded)
            else:
                self._next_row(collapsed=folded and number == _CRITERIA_SHOWN)
        self._next_row(GROUP_END_PIXELS, collapsed=folded)

    def schema(self) -> None:
        """It comes last, so that `refresh` can write as many rows as it needs. A filled row turns yellow."""
        is_tracker = self._template is Template.TRACKER
        self._heading("How the export is read" if is_tracker else "How refresh --data reads a newer file")
        self._advice(_ABOUT_SCHEMA)
        if is_tracker:
            self._advice(_ABOUT_OWN_ROWS)
        self.sheet.write_string(self.row, _KEY, layout.SCHEMA_HEADER, self._canvas.style("key", top=0))
        self.areas[layout.SCHEMA] = Area(SHEET, self.row, _KEY, 1, 2)
        self._next_row(GROUP_END_PIXELS)
        cells = (self.row, _VALUE, self.row + _MOST_SCHEMA_ROWS, _VALUE)
        key = f"$C{self.row + 1}"
        look = {"bg_color": INPUT, "border": 1, "border_color": RULE}
        self._canvas.highlight(self.sheet, cells, f'{key}<>""', **look)
        if is_tracker:
            is_spare = f'AND({key}="",ROW()<MIN(ROW({layout.SCHEMA}))+ROWS({layout.SCHEMA}))'
            self._canvas.highlight(self.sheet, (self.row, _KEY, *cells[2:]), is_spare, **look)
        self.sheet.data_validation(*cells, _list_rule(self._choices_for(key)))

    def _choices_for(self, key: str) -> str:
        """Return the formula for the list of a schema's row, which goes by the start of the row's key."""
        kind = TableKind.DEFECTS if self._template is Template.TRACKER else TableKind.COUNTS
        if self._content.schema:
            kind = self._content.schema.kind
        pairs = [(start[:_TELLING], choice) for start in _SCHEMA_KEYS for choice in choices_of(start, kind)]
        starts, choices = (self._canvas.listed(column) for column in zip(*pairs, strict=True))
        start = f'LEFT({key},IF(LEFT({key},7)="Format:",{_TELLING},FIND(":",{key})))'
        return f"=OFFSET({choices},MATCH({start},{starts},0)-1,0,COUNTIF({starts},{start}),1)"

    def _heading(self, text: str) -> None:
        self.sheet.write_string(self.row, _LABEL, text, self._canvas.style("section"))
        self._next_row(32)

    def _advice(self, text: str) -> None:
        self.sheet.write_string(self.row, _LABEL, text, self._canvas.style("small", text_wrap=False))
        self._next_row()

    def _help(self, text: str) -> None:
        style = self._canvas.style("label", indent=1, font_color=GREY, font_size=9)
        self.sheet.write_string(self.row, _HELP, text, style)

    def _input(self, column: int, value: Any, rule: Rule | None, number_format: str = "General") -> None:
        style = self._canvas.style("input", num_format=number_format, shrink=True)
        write_value(self.sheet, self.row, column, value, style)
        if rule is None:
            return
        choices = rule.get("source")
        if isinstance(choices, list) and not _can_be_written(choices):
            rule = rule | {"source": f"={self._canvas.listed(tuple(choices))}"}
        self.sheet.data_validation(self.row, column, self.row, column, rule)

    def _extend(self, names: list[str]) -> None:
        """Make these named ranges reach down to the present row."""
        for name in names:
            left = _VALUE if name == layout.MODEL else _KEY
            right = _HELP if name in (layout.CHOICES, layout.CRITERIA) else _VALUE
            first = self.areas.get(name, Area(SHEET, self.row, left, 1, right + 1 - left))
            self.areas[name] = first.rows(first.top, self.row)

    def _next_row(self, pixels: int = _ROW_PIXELS, **options: Any) -> None:
        self.sheet.set_row_pixels(self.row, pixels, None, options)
        self.row += 1


def draw(
    canvas: Canvas,
    content: WorkbookContent,
    sections: Sequence[Section] = declared.SECTIONS,
    advice: str = _ADVICE,
    columns: str = "",
) -> None:
    form = _Form(canvas, content, columns)
    sheet = form.sheet
    for column, pixels in enumerate(_PIXELS):
        sheet.set_column_pixels(column, column, pixels)
    # For the keys of the schema, which `refresh` writes in the column's own style.
    sheet.set_column_pixels(_KEY, _KEY, _PIXELS[_KEY], canvas.workbook.add_format({"shrink": True}))
    sheet.set_row_pixels(0, 34)
    sheet.write_string(0, _LABEL, "Settings", canvas.style("title"))
    sheet.merge_range(1, _LABEL, 1, _HELP, advice, canvas.style("subtitle"))
    sheet.merge_range(2, _LABEL, 2, _HELP, "", canvas.style("banner"))
    sheet.write_formula(2, _LABEL, showing(layout.STATUS, 0, 0), canvas.style("banner"), "")
    for section in sections:
        form.section(section)
    if sections is declared.SECTIONS:
        form.schema()
    for name, area in form.areas.items():
        canvas.define(name, area)
    sheet.freeze_panes(_TOP, 0)
