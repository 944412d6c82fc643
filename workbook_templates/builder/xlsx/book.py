"""A saved workbook, reached through its defined names."""

from collections.abc import Iterator, KeysView, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from lxml import etree
from xlsxwriter.utility import xl_range

from srgm_xl.diagnostics import Finding, SrgmError
from srgm_xl.reading.sources.xlsx import rich_text

from .area import Area
from .package import Element, Package, add_child, remove_children
from .sheet import Sheet, StoredCells, Value, escaped, number_text, outline_of, with_rows

Rows = list[list[Value]]

# Excel recalculates a file from an older engine on opening, which without the add-in gives #NAME?.
_CURRENT_CALCULATION_ENGINE = "191029"
_FORMULA_TAGS = (b"</f>", b"<f ", b":f>", b":f ")
_ROW_FORMATS = (b' hidden="1"', b' hidden="true"', b' customFormat="1"', b' customFormat="true"')
RULES = ("conditional format", "rule for entries")
_ATTACHED = {
    "comment": "comment",
    "threadedComment": "comment",
    "hyperlink": "link",
    "mergeCell": "merged cell",
    "conditionalFormatting": RULES[0],
    "dataValidation": RULES[1],
}


class Attachment(NamedTuple):
    """`what` is the user's word for it, such as "comment"."""

    what: str
    area: Area


@contextmanager
def _unless_damaged(sheet: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, etree.XMLSyntaxError):
        raise SrgmError(Finding("part_damaged", part=f"the sheet {sheet}")) from None


class Book:
    def __init__(self, content: bytes) -> None:
        self._package = Package(content)
        part = self._package.workbook
        self._root = self._package.xml(part)
        worksheets = self._package.related(part, "worksheet")
        self._sheet_parts = {
            sheet.get("name"): worksheets[link]
            for sheet in self._root.iterfind("{*}sheets/{*}sheet")
            for attribute, link in sheet.attrib.items()
            if attribute.endswith("}id") and link in worksheets
        }
        self._names = {
            name.get("name", "").casefold(): name
            for name in self._root.iterfind("{*}definedNames/{*}definedName")
            if name.get("localSheetId") is None
        }
        shared_strings = [
            item
            for strings in self._package.related(part, "sharedStrings").values()
            for item in self._package.xml(strings).iterfind("{*}si")
        ]
        self._shared_string = cache(lambda index: rich_text(shared_strings[index]))
        self._sheets: dict[str, Sheet] = {}

    @property
    def counts_days_from_1904(self) -> bool:
        return any(item.get("date1904") in ("1", "true") for item in self._root.iterfind("{*}workbookPr"))

    @property
    def names(self) -> KeysView[str]:
        return self._names.keys()

    def has(self, name: str) -> bool:
        return name in self._names

    def has_sheet(self, name: str) -> bool:
        return name in self._sheet_parts

    def unhide_sheet_of(self, name: str) -> None:
        """Show the sheet that a defined name refers to, unless it was deleted."""
        area = Area.parse(self.definition(name))
        for sheet in self._root.iterfind("{*}sheets/{*}sheet[@state='hidden']"):
            if area and sheet.get("name") == area.sheet:
                del sheet.attrib["state"]

    def ignore_if_deleted(self, name: str) -> None:
        """Read the workbook as if it never had a name whose cells are gone."""
        if self.has(name) and "#REF!" in self.definition(name):
            del self._names[name]

    def definition(self, name: str) -> str:
        return str(self._names[name].text or "")

    def area(self, name: str) -> Area:
        area = Area.parse(self.definition(name)) if self.has(name) else None
        if area is None or area.sheet not in self._sheet_parts:
            target = self.definition(name)[:60] if self.has(name) else None
            raise SrgmError(Finding("name_broken", name=name, target=target))
        return area

    def define(self, name: str, area: Area) -> None:
        if not self.has(name):
            self._names[name] = add_child(self._root.find("{*}definedNames"), "definedName", name=name)
        if Area.parse(self.definition(name)) != area:
            self._names[name].text = str(area)

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            part = self._sheet_parts[name]
            with _unless_damaged(name):
                cells = StoredCells(self._package.stored(part), self._shared_string)
            self._sheets[name] = Sheet(name, cells, partial(self._package.xml, part))
        return self._sheets[name]

    def sheets_with_formulas(self, containing: bytes = b"") -> list[str]:
        """Return their names. They are found without parsing, as a user's own sheets may be large."""
        return [
            name
            for name, part in self._sheet_parts.items()
            if containing in (xml := self._package.stored(part)) and any(tag in xml for tag in _FORMULA_TAGS)
        ]

    def has_formula(self, area: Area) -> bool:
        """Return whether an area's first cell has a formula."""
        return self.sheet(area.sheet).has_formula(area.top, area.left)

    def read(self, area: Area) -> Rows:
        sheet, rows = self.sheet(area.sheet), range(area.top, area.bottom + 1)
        columns = (sheet.column(column, rows) for column in range(area.left, area.right + 1))
        return list(map(list, zip(*columns, strict=True)))

    def write(self, area: Area, rows: Sequence[Sequence[Value]], calculated: bool = False) -> None:
        sheet = self.sheet(area.sheet)
        for row, column in area.cells():
            sheet.set_value(row, column, rows[row - area.top][column - area.left], calculated)

    def replace_rows(self, sheet: str, rows: Sequence[Sequence[Value]], top: int = 0) -> None:
        """Write rows from a sheet's first column, in the place of all its rows from `top` on."""
        part = self._sheet_parts[sheet]
        if opened := self._sheets.pop(sheet, None):
            opened.tidy()
        with _unless_damaged(sheet):
            self._package.replace(part, with_rows(self._package.content(part), [], top))
            if opened:
                # Reading the rows back would take longer than writing them.
                self.sheet(sheet).note_rows(rows, top)
            self._package.replace(part, with_rows(self._package.stored(part), rows, top))

    def attachments(self, sheet: str) -> list[Attachment]:
        """Return what a sheet has that is tied to the places of cells, and does not move with their XML."""
        part = self._sheet_parts[sheet]
        roots = [self._outline(sheet)]
        for kind in ("comments", "threadedComment"):
            roots += map(self._package.xml, self._package.related(part, kind).values())
        found = [Attachment("formula", Area(sheet, *cell[:2])) for cell in self.sheet(sheet).formulas()]
        for tag, what in _ATTACHED.items():
            for element in (element for root in roots for element in root.iter(f"{{*}}{tag}")):
                places = element.get("ref") or element.get("sqref") or element.findtext("{*}sqref") or ""
                areas = (Area.parse(f"Sheet!{cells}") for cells in places.split())
                found += [Attachment(what, replace(area, sheet=sheet)) for area in areas if area]
        return found

    def has_own_formats(self, sheet: str) -> bool:
        """Return whether the user has formatted or hidden anything below a sheet's first row."""
        xml = self._package.stored(self._sheet_parts[sheet])
        second_row = xml.find(b"row>")
        has_odd_rows = any(xml.find(mark, second_row) >= 0 for mark in _ROW_FORMATS)
        return has_odd_rows or self.sheet(sheet).has_own_formats(self._outline(sheet))

    def _outline(self, sheet: str) -> Element:
        with _unless_damaged(sheet):
            return outline_of(self._package.stored(self._sheet_parts[sheet]))

    def set_formula(self, area: Area, formula: str, is_array: bool = False) -> None:
        cells = xl_range(area.top, area.left, area.bottom, area.right)
        self.sheet(area.sheet).set_formula(area, formula, cells if is_array else None)

    def charts(self) -> Iterator[Element]:
        for sheet in self._sheet_parts.values():
            for drawing in self._package.related(sheet, "drawing").values():
                yield from map(self._package.xml, self._package.related(drawing, "chart").values())

    def calculate_on_opening(self) -> None:
        self._calculation().set("fullCalcOnLoad", "1")

    def trust_stored_results(self) -> None:
        """Ask Excel not to calculate on opening."""
        self._calculation().attrib.pop("fullCalcOnLoad", None)
        self._calculation().set("calcId", _CURRENT_CALCULATION_ENGINE)

    def _calculation(self) -> Element:
        settings = self._root.find("{*}calcPr")
        if settings is None:
            after_names = self._root.index(self._root.find("{*}definedNames")) + 1
            settings = add_child(self._root, "calcPr", after_names)
        return settings

    def finished(self) -> Package:
        """Return the file's parts, with every change in its place."""
        for sheet in self._sheets.values():
            sheet.tidy()
        return self._package


def update_chart_caches(book: Book, changed: Sequence[Area]) -> None:
    """Bring up to date each series and title that is drawn from the changed cells, and no other."""
    for chart in book.charts():
        for reference in list(chart.iter("{*}numRef", "{*}strRef")):
            area = Area.parse(reference.findtext("{*}f") or "")
            if area and any(block.holds(area) for block in changed):
                _store(reference, [value for row in book.read(area) for value in row])


def _store(reference: Element, values: list[Value]) -> None:
    numeric = reference.tag.endswith("numRef")
    number_format = reference.findtext("{*}numCache/{*}formatCode") or "General"
    remove_children(reference, "numCache", "strCache")
    cache = add_child(reference, "numCache" if numeric else "strCache", 1)
    if numeric:
        add_child(cache, "formatCode").text = number_format
    add_child(cache, "ptCount", val=str(len(values)))
    for index, value in enumerate(values):
        if isinstance(value, float) or not numeric:
            text = number_text(value) if isinstance(value, float) else escaped(str(value or ""))
            add_child(add_child(cache, "pt", idx=str(index)), "v").text = text
