"""Putting findings into words, for a cell, the terminal or a sheet."""

import re
from collections.abc import Iterable
from typing import Any

from ..diagnostics import Finding, Place, Remedy, SrgmError, in_words
from ..models.catalogue import title
from ..reading.options import FileFinding
from ..reading.table import TablePlace
from ..settings import FLAGS, SETTINGS, Template
from .messages import worded
from .voice import IN_CELLS, Voice
from .words import TimeFormatter


@in_words.register(Finding)
def describe(finding: Finding, voice: Voice = IN_CELLS) -> str:
    """Return one or more whole sentences."""
    return worded(finding, voice)


def describe_all(findings: Iterable[Finding], voice: Voice = IN_CELLS) -> list[str]:
    """Return each text once, in the order given."""
    return list(dict.fromkeys(describe(finding, voice) for finding in findings))


def paragraph(findings: Iterable[Finding | None], voice: Voice = IN_CELLS) -> str:
    """Return the findings as one text. None is passed over."""
    return " ".join(describe_all(filter(None, findings), voice))


def describe_error(error: SrgmError, voice: Voice = IN_CELLS) -> str:
    return describe(error.finding, voice)


class CommandVoice(Voice):
    """Speaks to someone who gives flags to `fit`.

    >>> COMMAND.remedy(Remedy("where", "Issue Type=Bug")), COMMAND.place(Place("options", key="date_order"))
    ('give --where "Issue Type=Bug"', '--date-order')
    """

    def place(self, place: Place) -> str:
        if isinstance(place, TablePlace):
            row = None if place.row is None else f"{place.row_word} {place.row}"
            return ", ".join(filter(None, (place.name, row, place.key)))
        if place.name == "options" and place.key in FLAGS:
            return flag_of(place.key)
        return super().place(place)

    def remedy(self, remedy: Remedy) -> str:
        if remedy.setting not in FLAGS:
            return self._remedy_without_flag(remedy)
        if remedy.value is None:
            return f"give {flag_of(remedy.setting)}"
        return f"give {flag_of(remedy.setting)} {_for_a_shell(_typed(remedy.value))}"

    def _remedy_without_flag(self, remedy: Remedy) -> str:
        return f"{super().remedy(remedy)} in --options"


class WorkbookCommandVoice(CommandVoice):
    """Speaks to someone who runs `new` or `refresh`, where --set reaches every row of Settings."""

    def _remedy_without_flag(self, remedy: Remedy) -> str:
        value = "VALUE" if remedy.value is None else _typed(remedy.value)
        return f"give --set {_for_a_shell(f'{remedy.setting}={value}')}"


COMMAND, WORKBOOK_COMMAND = CommandVoice(), WorkbookCommandVoice()


def _typed(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _for_a_shell(value: str) -> str:
    """A column's name may hold signs that a shell would act on."""
    if re.search(r'["$`\\]', value):
        return "'" + value.replace("'", "'\\''") + "'"
    return value if re.fullmatch(r"[\w.+-]+", value) else f'"{value}"'


def flag_of(setting: str) -> str:
    return "--" + setting.replace("_", "-")


@in_words.register(FileFinding)
def _with_flags(finding: Finding) -> str:
    return describe(finding, COMMAND)


DATA_COLUMNS = ("times", "failures", "effort", "fixes", "tests_run", "tests_passed")
SETTINGS_ARGUMENTS = ("options", "settings", "labels")
# Not the name of a value, as in {failures}, nor a part of a longer name.
_FAILURE = re.compile(r"(?<![{\w-])[Ff]ailure(?=s?(?![\w=-]))")
# On the Data sheet, the header says how a column is read.
_HEADERS = {
    ("failures", "cumulative"): "Cumulative failures",
    ("failures", "per_period"): "Failures per period",
    ("effort", "cumulative"): "Cumulative effort",
    ("effort", "per_period"): "Effort per period",
    ("times", "cumulative"): "Failure time",
    ("times", "gaps"): "Time since the last",
}


class SheetVoice(Voice):
    """Speaks to someone who has a Data or an Export sheet and a Settings sheet, and types no options."""

    def __init__(self, calendar: TimeFormatter) -> None:
        self.calendar = calendar

    def format(self, template: str, /, *arguments: Any, **values: Any) -> str:
        """Return the filled text. A tracker's sheets say defects; the user's own words stay as they are."""
        if self.calendar.for_tracker:
            template = _FAILURE.sub(lambda word: "Defect" if word[0].istitle() else "defect", template)
        return super().format(template, *arguments, **values)

    def label(self, name: str | None) -> str | None:
        """Return the label of a setting's row, or None if it has no row."""
        setting = SETTINGS.get(name or "")
        if setting is None or (setting.flag and setting.templates is Template.NONE):
            return None
        return setting.on_tracker().label if self.calendar.for_tracker else setting.label

    def place(self, place: Place) -> str:
        if place.name in DATA_COLUMNS:
            return f"On the Data sheet, {super().place(place)}"
        if place.name == "earlier" and (place.row or place.key):
            return f"On the Earlier sheet, {place.key if place.row is None else f'row {place.row}'}"
        if place.name == "Effort" and place.row is not None:
            return f"On the Effort sheet, row {place.row}"
        key = place.key if place.name in SETTINGS_ARGUMENTS else place.name
        if label := self.label(key):
            return f'On the Settings sheet, "{label}"'
        if place.name not in SETTINGS_ARGUMENTS:
            return super().place(place)
        if key:
            return f"On the Settings sheet, {key.replace('_', ' ')}"
        return "On the Settings sheet"

    def remedy(self, remedy: Remedy) -> str:
        if header := _HEADERS.get((remedy.setting, str(remedy.value))):
            return f'change the header of the column to "{header}"'
        if remedy.setting.endswith("_column"):
            chosen = "" if remedy.value is None else f"{remedy.value} as "
            return f"choose {chosen}the {remedy.setting.replace('_', ' ')} in Settings"
        label = self.label(remedy.setting) or remedy.setting
        if remedy.value is None:
            return f'fill in "{label}" in Settings'
        return f'enter {_typed(remedy.value)} under "{label}" in Settings'

    def model(self, name: str) -> str:
        return title(name)

    def time(self, time: float) -> str:
        return self.calendar.moment(time)
