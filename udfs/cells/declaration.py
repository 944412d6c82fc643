"""Declaring a worksheet function once, for every host, its help text and the reference."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.reading.table import error_name

from .values import is_omitted, problem_cell, problem_in, to_cells

Function = Callable[..., Any]


@dataclass(frozen=True)
class Argument:
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class Example:
    """A formula that the reference page shows, and that the tests run in every host.

    It is written for a sheet that holds `cells` from A1 on, with None for a blank.
    Without `cells`, the sheet holds Musa's T1 data.
    """

    formula: str
    meaning: str
    cells: Sequence[Sequence[float | str | None]] = field(default=(), hash=False)


@dataclass(frozen=True)
class Declaration:
    """`call` takes scalars or lists of rows, returns a scalar or a rectangle, and never raises."""

    name: str
    summary: str
    details: str
    arguments: tuple[Argument, ...]
    example: Example
    call: Function


# The help of an argument of this name, unless its function gives another.
_USUAL_HELP = {
    "times": "When each period ends (1, 2, 3, ... or dates), or each failure's time. May include its header.",
    "failures": (
        "Failures in each period, or their running total. Leave out if each row of times is one failure."
    ),
    "effort": "Testing effort in each period, or its running total. Leave out to fit on calendar time.",
    "model": "A name from SRGM_MODELS(). The default is goel_okumoto.",
    "options": 'Two columns of names and values, or text such as "method=lse; effort_curve=weibull".',
    "settings": (
        'Targets and costs: two columns of names and values, or text such as "reliability=0.9; mission=1".'
    ),
    "fit": "A block from SRGM_FIT, or two columns that you type, with the model and its parameters.",
    "t": "A time or a range of times, on the same axis as the data.",
}

DECLARATIONS: dict[str, Declaration] = {}


def sheet_function(
    example: Example, *, reads_problems: bool = False, **argument_help: str
) -> Callable[[Function], Function]:
    """Return the decorator that declares a function.

    The first paragraph of the function's docstring is the help text, and the rest is reference.
    An argument that holds another formula's problem is the answer, unless the function `reads_problems`.
    """
    helps = _USUAL_HELP | argument_help

    def declare(body: Function) -> Function:
        signature = inspect.signature(body)
        summary, _, details = inspect.cleandoc(body.__doc__ or "").partition("\n\n")
        arguments = tuple(
            Argument(name, helps[name], parameter.default is not parameter.empty)
            for name, parameter in signature.parameters.items()
        )
        call = _answering_in_cells(body, signature, reads_problems)
        DECLARATIONS[body.__name__] = Declaration(
            body.__name__, " ".join(summary.split()), details, arguments, example, call
        )
        return call

    return declare


def error_argument(given: dict[str, Any]) -> Finding | None:
    """Return a finding on an argument that is itself an error, as a deleted range is.

    It explains a refusal best.
    """
    for name, value in given.items():
        while isinstance(value, list | tuple) and len(value) == 1:
            value = value[0]
        if not problem_in(value) and (error := error_name(value)):
            return Finding("argument_is_error", name=name, error=error)
    return None


def _answering_in_cells(body: Function, signature: inspect.Signature, reads_problems: bool) -> Function:
    function = body.__name__

    @functools.wraps(body)
    def call(*args: Any, **kwargs: Any) -> Any:
        try:
            given = signature.bind(*args, **kwargs).arguments
        except TypeError as error:
            names = ", ".join(signature.parameters)
            return problem_cell(Finding("wrong_arguments", function=function, arguments=names, cause=error))
        try:
            for name, value in list(given.items()):
                if not reads_problems and (problem := problem_in(value)):
                    return problem
                if is_omitted(value, signature.parameters[name].default):
                    del given[name]
            return to_cells(body(**given))
        except SrgmError as error:
            return problem_cell(error_argument(given) or error)
        except Exception as error:  # A cell must never show a traceback.
            kind = type(error).__name__
            return problem_cell(Finding("internal_error", function=function, kind=kind, cause=error))

    return call
