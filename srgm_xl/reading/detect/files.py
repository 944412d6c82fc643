"""Which of a file's sheets, or which way to divide its text, holds the data; and files that are pages."""

import os
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from ...diagnostics import Finding, Place, Remedy, SrgmError
from ...names import match_name, normalise
from ..columns import HeadedTable, rearranged
from ..header_row import PREVIEW_ROWS, asked_names, find_header, is_note, is_value
from ..options import NONE, Reading, option
from ..row_filter import CONDITION
from ..table import Paging, Row, Table, filled, quoted
from ..vocabulary import is_not_observed, is_tracker_name, roles_of
from .defects import DefectList
from .kind import find_layout
from .shapes import as_headed

_SHEETS_SEARCHED = 50
# More named columns than this do not come about by chance.
_WIDE = 3
# Where the workbooks of this package keep their data.
_OWN_SHEETS = ("data", "export")
# A row of joined files is numbered by its file and its own number, which is below this.
_ROWS_A_PAGE = 10**9


def table_in_file(path: str | os.PathLike[str], options: Reading | None = None) -> Table:
    """Return a file's table. Of several sheets, it is the one asked for, our own, or the first with data."""
    from ..sources.files import tables_in

    reading = options or Reading()
    try:
        tables = tables_in(Path(path), reading.encoding, reading.separator, partial(_is_known_name, reading))
        if "sheet" in tables[0].form:
            return _chosen_sheet(tables, reading)
        if reading.sheet:
            raise SrgmError(Finding("text_has_no_sheets", option("sheet")))
        return _best_separated(tables, reading)
    except UnicodeError:
        raise SrgmError(Finding("wrong_encoding", option("encoding"), value=reading.encoding)) from None
    except OSError as error:
        raise SrgmError(Finding("file_unreadable", Place(str(path)), reason=error.strerror)) from None


def _is_known_name(reading: Reading, name: str) -> bool:
    """A name from the vocabulary, or one that the user typed in an option."""
    return (
        bool(roles_of(name))
        or normalise(name) in asked_names(reading)
        or any(parts and parts[1] == name for parts in map(CONDITION.fullmatch, reading.where))
        or is_not_observed(name)
        or is_tracker_name(name)
    )


def _chosen_sheet(sheets: list[Table], reading: Reading) -> Table:
    by_title = {sheet.form["sheet"]: sheet for sheet in sheets}
    if given := reading.sheet:
        if given not in by_title and given.isdecimal() and 0 < int(given) <= len(sheets):
            return sheets[int(given) - 1]
        return by_title.get(given) or by_title[match_name(given, by_title, option("sheet"))]
    if named := [
        sheet for own in _OWN_SHEETS for title, sheet in by_title.items() if normalise(title) == own
    ]:
        return named[0]
    if len(sheets) == 1:
        return sheets[0]
    sheets = sorted(sheets, key=lambda sheet: sheet.form["hidden"])[:_SHEETS_SEARCHED]
    tables = {sheet: as_headed(sheet, reading) for sheet in sheets}
    usable = [sheet for sheet in sheets if _holds_data(tables[sheet], reading)]
    if not usable:
        return max(sheets, key=lambda sheet: (tables[sheet].header.score, len(tables[sheet].columns)))
    usable[0].form["others"] = tuple(quoted(sheet.form["sheet"]) for sheet in usable[1:])
    return usable[0]


def _holds_data(table: HeadedTable, reading: Reading) -> bool:
    """Whether a sheet is meant as data, even if it will turn out to need an option or a correction."""
    if table.header.has_names and max(len(column.sample) for column in table.columns) > 1:
        with suppress(SrgmError):
            return bool(find_layout(table, reading))
    return table.header.score > 2


def _best_separated(tables: list[Table], reading: Reading) -> Table:
    if len(tables) == 1:
        return tables[0]
    spaced = [table.form["separator"] for table in tables].index(" ")
    merits = [_merit(table, reading) for table in tables[:spaced]]
    # Read as spaces, a table with tabs would lose its empty cells. Trying an export so takes long.
    has_tabs = merits[0][1] and merits[0][-1] > 1
    if not (has_tabs or any(names and regular and width > _WIDE for names, regular, _, width in merits)):
        merits += [_merit(table, reading) for table in tables[spaced:]]
    best = merits.index(max(merits))
    if merits[best][-1] == 1:
        tables[best].point_is_decimal, tables[best].form["separator"] = True, None
    return tables[best]


def _merit(table: Table, reading: Reading) -> tuple[int, int, int, int]:
    """Known column names, rows as wide as the header, cells that are values, and the width."""
    preview: list[Row] = []
    with suppress(SrgmError):  # The wrong separator trips on quotes; the right one says so later.
        preview.extend(islice(table.rows(), PREVIEW_ROWS))
    header = find_header(table, preview, reading)
    body = [cells for number, cells in preview if number > header.last_row][:20]
    width = len(header.names)
    regular = sum(len(cells) == width for cells in body)
    values = sum(is_value(cell) for cells in body for cell in filled(cells[:50]))
    if table.form["separator"] == " " and (width < 2 or not values or values < 0.9 * width * len(body)):
        return -1, 0, 0, 0
    # With the wrong separator the values run together, and a title's words may pass for names.
    divided = 2 * values >= len(body) and (values or width > 1)
    return header.score if divided else 0, regular if divided else 0, values, width


def table_in_files(paths: Sequence[str | os.PathLike[str]], options: Reading | None = None) -> Table:
    """Return one table from the pages of an export. A defect that is in several is read from the last."""
    reading = options or Reading()
    if len(paths) == 1:
        return table_in_file(paths[0], reading)
    pages = [as_headed(table_in_file(path, reading), reading) for path in paths]
    # Paging often ends with a page that has no rows.
    full = [page for page in pages if not page.is_empty] or pages[:1]
    date_names = []
    for page in full:
        layout = find_layout(page, reading)
        if not isinstance(layout, DefectList) or not page.header.has_names:
            raise page.error("only_exports_are_joined")
        if layout.id is None and not reading.id_column:
            raise page.error("pages_need_ids", Remedy("id_column"), other=Remedy("id_column", NONE))
        date_names.append(layout.date.name)
        if date_names[-1] != date_names[0]:
            raise page.error("pages_differ", name=quoted(date_names[0]))
    return _JoinedPages(full, is_complete=len(full) < len(pages))


class _JoinedPages(Table):
    """Has every column of any page. `page_sizes` in its form counts the rows of each."""

    def __init__(self, pages: list[HeadedTable], is_complete: bool) -> None:
        first = pages[0].source
        sizes = [sum(1 for _ in _page_rows(page)) for page in pages]
        super().__init__(f"{first.name} and {len(pages) - 1} more" if pages[1:] else first.name, **first.form)
        self.form["page_sizes"] = (*sizes, 0) if is_complete else tuple(sizes)
        self.row_word, self.point_is_decimal = first.row_word, first.point_is_decimal
        self._pages, self._size = pages, sum(sizes)
        uses: Counter[str] = Counter()
        for page in pages:
            uses |= Counter(page.header.names)
        self._names = [*uses.elements()]
        if not is_complete:
            own = [page.source.paging for page in pages]
            more_follow = all(each.more_follow and each.stated <= each.rows for each in own)
            self.paging = Paging(self._size, max(each.stated for each in own), more_follow)

    def rows(self, wanted: Collection[int] | None = None) -> Iterator[Row]:
        yield self._pages[0].header.last_row, [*self._names]
        for index, page in enumerate(self._pages):
            names = page.header.names
            for number, cells in _page_rows(page):
                yield (
                    index * _ROWS_A_PAGE + number,
                    cells if names == self._names else rearranged(cells, names, self._names),
                )

    def has_more_rows_than(self, limit: int) -> bool:
        return self._size + 1 > limit

    def place(self, row: int | None = None, column: str | None = None) -> Place:
        if row is None:
            return super().place(row, column)
        index, number = divmod(row, _ROWS_A_PAGE)
        return self._pages[index].source.place(number, column)


def _page_rows(page: HeadedTable) -> Iterator[Row]:
    """Each page may end in a line such as "Generated at ..."."""
    for number, cells in page.rows(page.columns):
        if cells.count("") < len(cells) - 1 or not is_note(cells):
            yield number, cells
