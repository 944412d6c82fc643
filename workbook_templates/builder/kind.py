"""A kind of template as data: its inputs, its calls and their tables, and how to draw it."""

from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field

from srgm_udfs.cells.stack import ResultTable, Stack
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.forecast.export import Export
from srgm_xl.report.project import Project
from srgm_xl.report.voice import Voice

from .inputs import Given, Inputs
from .layout import NAME_PREFIX
from .project import WorkbookContent
from .xlsx.book import Book, Rows


@dataclass(frozen=True)
class Formula:
    """A function and its arguments. A text argument is written as it stands.

    A defined name that the workbook lacks, such as its effort, is skipped.
    """

    function: str
    arguments: tuple["str | Formula", ...]

    def formula(self, names: Container[str]) -> str:
        def written(argument: str | Formula) -> str:
            if isinstance(argument, Formula):
                return argument.formula(names)
            if argument.startswith(NAME_PREFIX) and argument not in names:
                return ""
            return argument

        return f"{self.function}({','.join(map(written, self.arguments)).rstrip(',')})"


@dataclass(frozen=True)
class Call(Formula):
    """One array formula, which fills `stack`."""

    stack: Stack


def calls_of(function: str, parts: Mapping[str, Stack], *arguments: str) -> tuple[Call, ...]:
    """Return one call of a template's function for each part of its results."""
    return tuple(Call(function, (f'"{part}"', *arguments), stack) for part, stack in parts.items())


@dataclass(frozen=True)
class Calculation:
    """What a workbook's inputs give.

    cells: returns what one of its calls does in a live workbook.
    problem: what is wrong with the inputs, or still missing. `voice` words it as the sheets do.
    project: None for a demonstration, which has no forecast.
    guesses: about a pasted export. They are stored now, and so are told only this once.
    """

    cells: Callable[[Call], Rows]
    problem: SrgmError | None
    voice: Voice
    project: Project | None = None
    guesses: Sequence[Finding] = ()

    @classmethod
    def of(
        cls, project: Project, cells: Callable[[Call], Rows], guesses: Sequence[Finding] = ()
    ) -> "Calculation":
        return cls(cells, project.problem, project.voice, project, guesses)


@dataclass(frozen=True)
class Kind:
    """Everything that building and refreshing need to know about a workbook.

    calculate: takes the workbook, its inputs, and any export that was parsed for its Export sheet.
    draw: takes a canvas and the content, and draws the visible sheets.
    copy: makes the content of a new workbook from this one's inputs and its file's name.
    templates: makes the empty content for each name that `new --template` takes.
    printed: a label for each row of the summary that the commands print.
    """

    name: str
    inputs: Inputs
    calls: tuple[Call, ...]
    summary: ResultTable
    calculate: Callable[[Book, Given, Export | None], Calculation]
    draw: Callable[..., None]
    copy: Callable[[Given, str], WorkbookContent]
    templates: Mapping[str, Callable[[], WorkbookContent]] = field(default_factory=dict)
    printed: Mapping[str, str] = field(default_factory=dict)

    @property
    def tables(self) -> list[ResultTable]:
        return [table for call in self.calls for table in call.stack.tables]
