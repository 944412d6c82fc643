"""Writes the parts of the manual that come from the code: python run.py generate"""

import csv
import io
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from srgm_udfs.cells.declaration import DECLARATIONS, Declaration, Example
from srgm_workbook import layout
from srgm_workbook.examples import EXAMPLES, published_project
from srgm_xl import settings
from srgm_xl.models.catalogue import EFFORT_CURVES, GROWTH_CURVES
from srgm_xl.models.curve import CurveKind
from srgm_xl.settings import Setting, Template, ValueType

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))

from support.example_sheet import calculate_example  # noqa: E402

_GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_ROWS_SHOWN = 4
# The modules of functions, in the order in which a user needs them.
_TOPICS = {
    "fitting": "One model",
    "forecasting": "Forecasts and release dates",
    "tracker": "Lists of defects, exit criteria and the test plan",
    "judging": "Judging a model",
    "planning": "Budgets and demonstration",
}
_PLUMBING = "Called by the templates"
_PLUMBING_AMONG_TOPICS = ("SRGM_TRACKER", "SRGM_DEMONSTRATION_BOOK")
_WORKBOOKS = {"tracker": Template.TRACKER, "weekly": Template.WEEKLY, "failure-times": Template.FAILURE_TIMES}


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def _curves(kind: CurveKind, shape: str) -> str:
    curves = [curve for curve in (*GROWTH_CURVES.values(), *EFFORT_CURVES.values()) if curve.kind is kind]
    by_source: dict[str, list[str]] = {}
    for curve in curves:
        by_source.setdefault(curve.source, []).append(f"`{curve.name}`")
    rows = ((f"`{curve.name}`", f"`{curve.formula}`", curve.advice) for curve in curves)
    sources = "".join(f"- {', '.join(names)}: {source}\n" for source, names in by_source.items())
    return f"{_table(('Name', shape, 'When to choose it'), rows)}\nSources:\n\n{sources}"


def _outcome(result: Any) -> str:
    """Return a number itself. Of a table, return only what does not depend on the data."""
    if not isinstance(result, list):
        return f"gives {result:.4g}"
    return "gives the columns " + ", ".join(f"`{name}`" for name in result[0] if name != "")


def _own_cells(example: Example) -> str:
    """Return the first rows of an example's data, or a link to the first function that has the same."""
    first = next(each for each in DECLARATIONS.values() if each.example.cells == example.cells)
    if first.example is not example:
        return f"Its data are those of {_link(first)}.\n"
    shown = [[str(cell or "") for cell in row] for row in example.cells[:_ROWS_SHOWN]]
    columns = ascii_uppercase[: len(shown[0])]
    return f"Its data have {len(example.cells)} rows, and begin:\n\n{_table(columns, shown)}"


def _link(function: Declaration) -> str:
    return f"[{function.name}](#{function.name.lower()})"


def _signature(function: Declaration) -> str:
    names = (f"[{argument.name}]" if argument.optional else argument.name for argument in function.arguments)
    return f"`{function.name}({', '.join(names)})`"


def _arguments(helps: Iterable[tuple[str, str]]) -> str:
    return "".join(f"- `{name}`: {text}\n" for name, text in helps)


def _shared_help(functions: Sequence[Declaration]) -> dict[str, str]:
    """Return the commonest help of each argument, if several of these functions have it."""
    counts = Counter((each.name, each.help) for function in functions for each in function.arguments)
    shared: dict[str, str] = {}
    for (name, text), count in counts.most_common():
        if count > 1:
            shared.setdefault(name, text)
    return shared


def _entry(function: Declaration, shared: dict[str, str]) -> Iterator[str]:
    yield f"### {function.name}\n"
    yield f"{_signature(function)}\n"
    yield f"{function.summary}\n"
    if function.details:
        yield f"{function.details}\n"
    if own := [(each.name, each.help) for each in function.arguments if shared.get(each.name) != each.help]:
        yield _arguments(own)
    example = function.example
    yield f"{example.meaning}: `{example.formula}` {_outcome(calculate_example(example))}.\n"
    if example.cells:
        yield _own_cells(example)


def _topic(function: Declaration) -> str:
    module = function.call.__module__.rpartition(".")[2]
    if module == "workbook" or function.name in _PLUMBING_AMONG_TOPICS:
        return _PLUMBING
    return _TOPICS[module]


def _functions() -> str:
    by_topic: dict[str, list[Declaration]] = {title: [] for title in (*_TOPICS.values(), _PLUMBING)}
    for function in DECLARATIONS.values():
        by_topic[_topic(function)].append(function)
    plumbing = by_topic.pop(_PLUMBING)
    index = ((title, ", ".join(map(_link, functions))) for title, functions in by_topic.items())
    parts = [_table(("Topic", "Functions"), index)]
    for title, functions in by_topic.items():
        parts.append(f"## {title}\n")
        if shared := _shared_help(functions):
            parts += ["These arguments mean the same below, unless a function says otherwise.\n"]
            parts += [_arguments(shared.items())]
        parts += [part for function in functions for part in _entry(function, shared)]
    parts += [f"## {_PLUMBING}\n", "You do not need these in a sheet of your own.\n"]
    parts.append("".join(f"- {_signature(function)}: {function.summary}\n" for function in plumbing))
    return "\n".join(parts)


def _setting_row(setting: Setting) -> tuple[str, ...]:
    if setting.templates is Template.TRACKER:
        setting = setting.on_tracker()
    name = f"`{setting.name}`"
    if setting.flag:
        name += " \\*"
    meaning = [setting.help]
    if setting.flag and (on_tracker := setting.on_tracker().help) != setting.help:
        meaning.append(f"For an export: {on_tracker}")
    if setting.type is ValueType.CHOICE:
        meaning.append(f"Choices: {', '.join(setting.choices)}.")
    if setting.default:
        meaning.append(f"Default: {setting.to_cell(setting.default)}.")
    workbooks = [title for title, template in _WORKBOOKS.items() if template & setting.templates]
    label = setting.label
    if not workbooks:
        label = ""
    elif len(workbooks) < len(_WORKBOOKS):
        label += f" ({', '.join(workbooks)})"
    return name, label, " ".join(filter(None, meaning))


def _settings_table(rows: Iterable[Setting]) -> str:
    return _table(("Name", "Row in Settings", "Meaning"), map(_setting_row, rows))


def _settings() -> str:
    parts = []
    for section in settings.SECTIONS:
        title = re.split(r"[.,] | \(", section.title or section.more)[0]
        parts += [f"## {title}\n", _settings_table(section.settings)]
    return "\n".join(parts)


PARTS: dict[str, Callable[[], str]] = {
    "functions": _functions,
    "settings": _settings,
    "finite": lambda: _curves(CurveKind.FINITE, "F(x)"),
    "unbounded": lambda: _curves(CurveKind.UNBOUNDED, "m / a"),
    "discrete": lambda: _curves(CurveKind.DISCRETE, "m(n) / a"),
    "effort": lambda: _curves(CurveKind.EFFORT, "W(t) / total"),
}


def regenerated(page: str) -> str:
    return _GENERATED.sub(lambda match: f"{match[1]}\n{PARTS[match[2]]()}\n{match[3]}", page)


def _csv(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _export_on(day: str) -> str:
    """Return the export of the made-up example, as it stood at the end of that day."""
    header, *rows = EXAMPLES["tracker"]().export
    defects = [dict(zip(header, row, strict=True)) for row in rows]
    for defect in defects:
        if (defect["Resolved"] or "") > day:
            defect.update(Status="Open", Resolution=None, Resolved=None)
    return _csv([header, *(list(defect.values()) for defect in defects if defect["Created"] <= day)])


def _tandem(weeks: int) -> str:
    columns = published_project("tandem_1", "").columns
    rows = zip(
        *(columns[name][:weeks] for name in (layout.TIMES, layout.FAILURES, layout.EFFORT)), strict=True
    )
    return _csv([("Week", "Failures this week", "CPU hours this week"), *(map(round, row) for row in rows)])


def tutorial_files() -> dict[Path, str]:
    """Return the text of each data file that the tutorials use."""
    return {
        DOCS / "data/export-13-june.csv": _export_on("2025-06-13"),
        DOCS / "data/export-20-june.csv": _export_on("2025-06-20"),
        DOCS / "data/tandem-10-weeks.csv": _tandem(10),
        DOCS / "data/tandem-20-weeks.csv": _tandem(20),
    }


if __name__ == "__main__":
    for path, text in tutorial_files().items():
        path.write_text(text, "utf-8", newline="\n")
    for path in DOCS.glob("*.md"):
        path.write_text(regenerated(path.read_text("utf-8")), "utf-8", newline="\n")
