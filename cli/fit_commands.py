"""`srgm-xl fit`, and the flags that say how to read a data file."""

import argparse
import json
import sys
import textwrap
from dataclasses import replace
from typing import Any

from srgm_udfs.cells.blocks import fit_block
from srgm_udfs.cells.options import READING_KEYS, Options, read_options, reading_from
from srgm_udfs.cells.values import to_cells
from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.estimation.growth_fit import fit
from srgm_xl.models.catalogue import DEFAULT_MODEL
from srgm_xl.reading.data import FailureData, TimeAxis
from srgm_xl.reading.inputs import read_file
from srgm_xl.reading.options import CHOICES, FileOptions
from srgm_xl.report.wording import COMMAND, describe_error

from .flags import add_file_flags, file_flags

_NUMBER_WIDTH, _LINE_WIDTH = 13, 100
# A long note's parts, and the rows that only worksheet functions read.
_NOT_PRINTED = ("note_", "last_rows.", "forecast.", "interval_moves", "effort_points")


def add_commands(commands: Any) -> None:
    parser = commands.add_parser(
        "fit",
        help="fit a model to a data file",
        description="Fit a model to counts, failure times or a tracker export, and say how it was read.",
    )
    parser.add_argument("file", metavar="FILE", help="a CSV, JSON or spreadsheet file")
    parser.add_argument("--model", metavar="M", help="the growth model (default: goel_okumoto)")
    parser.add_argument("--options", metavar="TEXT", help='as in SRGM_FIT, such as "method=lse; level=0.9"')
    parser.add_argument("--json", action="store_true", help="print the results as JSON, for a script")
    add_file_flags(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    options = read_options(arguments.options or None).given
    for key in READING_KEYS:
        _move_to_flag(key, options, arguments)
    reading = FileOptions(**file_flags(arguments), whole_counts=reading_from(options).whole_counts)
    data = read_file(arguments.file, reading)
    print(*data.report, sep="\n", file=sys.stderr if arguments.json else sys.stdout, flush=True)
    assert data.data is not None
    try:
        block = _block(data.data, arguments.model or DEFAULT_MODEL, Options(options))
    except SrgmError as error:
        raise SrgmError(
            Finding("about_a_file", path=arguments.file, reason=describe_error(error, COMMAND))
        ) from None
    if arguments.json:
        values = {name: None if value == "" else value for name, value, *_ in block[1:]}
        values |= {name: "see report" for name in values if name.endswith("_read_as")}
        values["report"] = " ".join(data.report)
        print(json.dumps(values, indent=2, allow_nan=False))
    else:
        print("", *_lines(block), sep="\n")


def _move_to_flag(key: str, options: dict[str, Any], arguments: argparse.Namespace) -> None:
    if key not in options:
        return
    value = getattr(reading_from({key: options[key]}), key) if key in CHOICES else options[key]
    if getattr(arguments, key) not in (None, value):
        raise SrgmError(Finding("flag_and_option_differ", key=key))
    setattr(arguments, key, value)
    del options[key]


def _block(data: FailureData, model: str, options: Options) -> Any:
    """Time counts from 0 at the start of testing, as the report says."""
    return to_cells(fit_block(fit(replace(data, axis=TimeAxis()), model, options.fit), COMMAND))


def _lines(block: list[list[Any]]) -> list[str]:
    """The report has already said how the file was read, and a terminal shows a long note whole."""
    rows = [row for row in block if not (row[0].endswith("_read_as") or row[0].startswith(_NOT_PRINTED))]
    width = max(len(row[0]) for row in rows) + 2
    texts = [[cell if isinstance(cell, str) else f"{cell:.7g}" for cell in row] for row in rows]
    return [
        textwrap.fill(
            name.ljust(width) + " ".join(cell.ljust(_NUMBER_WIDTH) for cell in cells),
            _LINE_WIDTH,
            subsequent_indent=" " * width,
        )
        for name, *cells in texts
    ]
