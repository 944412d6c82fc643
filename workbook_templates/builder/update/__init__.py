"""`refresh --data`: the new data and their results are saved together, or nothing is."""

from collections.abc import Sequence
from pathlib import Path

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.forecast.export import Export

from ..choices import Flags
from ..inputs import read_inputs
from ..kinds import kind_of
from ..project import GROWTH, TRACKER
from ..refresh import Edit, Refreshed, refresh_file
from ..xlsx.book import Book
from .changes import Changes
from .counts import replace_counts
from .export import replace_export


def refresh_with_data(
    path: Path,
    sources: Sequence[Path],
    flags: Flags,
    force: bool,
    host: str | None = None,
    edit: Edit | None = None,
) -> tuple[Refreshed, Changes]:
    """Return the workbook, refreshed in place with the data of newer files, and what they changed.

    `flags` say how to read the files, where that differs from last time. Unless `force`, they are refused
    if they look like another project's, are much shorter, or lack a row that has the user's own work.
    `edit` changes the workbook first, since a new criterion may need another column of the files.
    """
    if path.exists() and any(source.exists() and source.samefile(path) for source in sources):
        raise SrgmError(Finding("data_is_the_workbook", path=path))
    changes: Changes

    def with_new_data(book: Book) -> Export | None:
        nonlocal changes
        kind, parsed = kind_of(book), None
        if kind.name not in (GROWTH, TRACKER):
            raise SrgmError(Finding("kind_takes_no_file"))
        if edit:
            edit(book)
        given, _ = read_inputs(book, kind.inputs)
        if kind.name == TRACKER:
            changes, parsed = replace_export(book, given, sources, flags, force)
        else:
            changes = replace_counts(book, kind, given, sources, flags, force)
        return parsed

    return refresh_file(path, host, with_new_data), changes
