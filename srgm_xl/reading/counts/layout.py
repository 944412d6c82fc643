"""The schema of a table of counts or failure times, bound to that table's own columns."""

from dataclasses import dataclass, field, replace

from ...diagnostics import Remedy
from ..columns import Column, HeadedTable
from ..options import Reading
from ..schema import SERIES_ROLES, Schema, TableKind

# The attribute that holds each role's columns.
_SEVERAL = {
    "time": "times",
    "failures": "failures",
    "effort": "effort",
    "activities": "activities",
    "fixes": "fixes",
    "tests_run": "tests_run",
    "tests_passed": "tests_passed",
    "parts": "parts",
    "copy": "copies",
}
_SINGLE = ("date", "serial", "indicator")
# Each choice of two: its name in a schema, and its values there for False and True.
_CHOICES = {
    "split": ("failures_columns", "compared", "added"),
    "dates_open": ("dates_mark", "last_day", "first_day"),
    "starts_late": ("testing_starts", "at_0", "before_first_row"),
}


@dataclass
class SeriesLayout:
    """One row per period, or per failure if `failures` is empty. The columns of one role must agree.

    But failures that are `split`, as by severity, are added up, and each of the `activities` stands alone.
    `parts` label the rows of one period, which are added up. `copies` only repeat other columns.
    An `indicator` is 1 where a failure falls at the very end of its period, as in SRATS.
    Where only effort or tests are read, they take the place of the failures, and are the `measure`.

    Detection fills in the rest. `forms` says which columns are cumulative, per period or gaps, and
    `stored_forms` which of those came from a schema. `decimal` is the mark in numbers that could have either.
    With `dates_open`, a date is its period's first day. With `starts_late`, testing began one period before
    the first row, and not at time 0.
    """

    times: list[Column]
    failures: list[Column]
    effort: list[Column] = field(default_factory=list)
    date: Column | None = None
    serial: Column | None = None
    activities: list[Column] = field(default_factory=list)
    fixes: list[Column] = field(default_factory=list)
    tests_run: list[Column] = field(default_factory=list)
    tests_passed: list[Column] = field(default_factory=list)
    parts: list[Column] = field(default_factory=list)
    copies: list[Column] = field(default_factory=list)
    indicator: Column | None = None
    split: bool = False
    measure: str = "failures"

    forms: dict[Column, str] = field(default_factory=dict)
    stored_forms: frozenset[Column] = frozenset()
    decimal: str | None = None
    date_order: str | None = None
    dates_open: bool | None = None
    starts_late: bool | None = None

    @property
    def amounts(self) -> list[Column]:
        """Return the columns whose values add up."""
        return self.failures + self.effort + self.activities + self.fixes + self.tests_run + self.tests_passed

    @property
    def columns(self) -> list[Column]:
        return [column for columns in self.by_role().values() for column in columns]

    def by_role(self) -> dict[str, list[Column]]:
        several = {role: getattr(self, name) for role, name in _SEVERAL.items()}
        return several | {role: [column] for role in _SINGLE if (column := getattr(self, role))}

    def with_effort(self, columns: list[Column]) -> "SeriesLayout":
        """Return the layout with the effort that the user gives. Several columns are test activities."""
        if columns[1:]:
            return replace(self, effort=[], activities=columns)
        return replace(self, effort=columns, activities=[])

    def set_aside(self, column: Column) -> None:
        """Take a column from its role, as a copy of what another says."""
        for name in _SEVERAL.values():
            setattr(self, name, [each for each in getattr(self, name) if each is not column])
        self.copies.append(column)

    def to_schema(self, table: HeadedTable) -> Schema:
        """Return the same choices by the columns' names, so that they can be stored."""
        name, used = table.schema_name, set(self.columns)
        formats = {f"form of {name(column)}": form for column, form in self.forms.items() if column in used}
        formats |= {key: getattr(self, key) for key in ("decimal", "date_order")}
        for attribute, (key, *values) in _CHOICES.items():
            if (choice := getattr(self, attribute)) is not None:
                formats[key] = values[bool(choice)]
        if not self.failures[1:]:
            del formats["failures_columns"]
        return Schema.of(
            TableKind.COUNTS if self.failures else TableKind.FAILURE_TIMES,
            columns={role: [*map(name, columns)] for role, columns in self.by_role().items() if columns},
            formats=formats,
            unused=[name(each) for each in table.columns if each not in used and (each.name or each.sample)],
        )


def stored_layout(table: HeadedTable, schema: Schema, reading: Reading) -> SeriesLayout:
    """Return a stored schema's choices for this table. A column given in the options replaces its role's."""
    layout = SeriesLayout([], [], decimal=schema.format("decimal"), date_order=schema.format("date_order"))
    for attribute, (key, *values) in _CHOICES.items():
        if schema.format(key) in values:
            setattr(layout, attribute, schema.format(key) == values[1])
    given = _given_columns(table, reading)
    for role, columns in (table.columns_by_role(schema, but=given) | given).items():
        if role in _SEVERAL:
            setattr(layout, _SEVERAL[role], columns)
        elif columns:
            setattr(layout, role, columns[0])
    if "effort" in given:
        layout = layout.with_effort(given["effort"])
    if layout.failures[1:] and ("failures" in given or not schema.format("failures_columns")):
        layout.split = True
    if not (layout.failures or layout.times or layout.date):
        raise table.error("nothing_chosen", Remedy("failures_column"))
    forms = {column: schema.format(f"form of {table.schema_name(column)}") for column in layout.columns}
    layout.forms = {column: form for column, form in forms.items() if form}
    layout.stored_forms = frozenset(layout.forms)
    return layout


def _given_columns(table: HeadedTable, reading: Reading) -> dict[str, list[Column]]:
    given = table.given_roles(reading, SERIES_ROLES)
    if "time" in given and all(each.holds_dates for each in given["time"]):
        given["date"], given["time"] = given["time"], []
    if "effort" in given:
        given["activities"] = []  # The stored ones are replaced too.
    return given
