"""The last sheet, and the hidden ones: the results, the lists and a plain workbook's copy of its inputs."""

import textwrap
from collections.abc import Sequence

from .. import layout
from ..formulas import showing, status_formula, watch_formula
from ..project import WorkbookContent
from ..xlsx.area import Area
from .canvas import WORKINGS, Canvas, write_value
from .page import Page

Paragraph = tuple[str, str]

_LINE_CHARACTERS = 110
_MOST_LINES = 20

_ROUTINE = ("Each week", "Add a row on the Data sheet, and read the Summary sheet.")
GROWTH_GUIDE = (
    (
        "One answer",
        "The Summary has the decision. Its forecast combines many growth curves at once, and allows for busy "
        "and quiet weeks. It assumes that testing goes on as before. New code brings a new wave of defects, "
        "so enter the code drops in Settings.",
    ),
    (
        "The decision",
        "GO: every exit criterion is met today. ON TRACK: the chance of meeting them all on the ship date is "
        "at least the one in Settings, which starts at 80%. NO-GO: that chance is under 20%. AT RISK: it "
        "lies between, or it is too early for a forecast. NOT YET: they are not met, and there is no ship "
        "date.",
    ),
    (
        "Single models",
        "Comparison ranks the models. Release and Fit show the one model that you choose in Settings. One "
        "model gives one date, which is often too early. A tracker's workbook has all three on the hidden "
        "sheet Models: right-click a tab, and choose Unhide or Show Sheet.",
    ),
)
# `refresh --host` can change a workbook's form, so this describes them all.
_FORMS = (
    (
        "A downloaded file",
        "Excel opens it in Protected View, where nothing can be typed or calculated. Click Enable Editing in "
        "the yellow bar at the top.",
    ),
    (
        "A live workbook",
        "It recalculates as you type. In Excel for Windows and in LibreOffice it needs the srgm-xl add-in "
        "(srgm-xl install). In Excel for Mac or the web it needs the free add-in xlwings Lite. Each program "
        "needs its own form of the file: srgm-xl refresh THIS.xlsx --host excel (or lite, or libreoffice).",
    ),
    (
        "A plain workbook",
        "It needs no add-in, so it is the one to mail. After a change, a red line says that the results are "
        "old. Save and close it, and run: srgm-xl refresh THIS.xlsx. For a plain copy of a live workbook, "
        "run: srgm-xl new COPY.xlsx --data THIS.xlsx --plain",
    ),
    (
        "Your own work",
        "You may add sheets, formulas and charts, and insert rows and columns. The results are computed on "
        "the hidden sheet Workings. A chart draws at most 260 rows, evenly spread.",
    ),
    ("Workbook format", f"{layout.FORMAT_VERSION}"),
)


def draw(
    canvas: Canvas, content: WorkbookContent, guide: Sequence[Paragraph] = (_ROUTINE, *GROWTH_GUIDE)
) -> None:
    """`guide` says what the user does each week, and how to read the other sheets."""
    page = Page(canvas, "About", "About this workbook", "Made by srgm-xl.")
    for title, text in (*content.about, *guide, *_FORMS):
        lines = textwrap.wrap(text, _LINE_CHARACTERS)
        for start in range(0, len(lines), _MOST_LINES):
            part = lines[start : start + _MOST_LINES]
            page.answer("" if start else title, text if part == lines else " ".join(part), len(part))
    page.finish()


def draw_workings(canvas: Canvas, file_options: str) -> None:
    """The calls themselves are written by `refresh`, which can also make a plain workbook live."""
    kind, sheet = canvas.kind, canvas.workbook.add_worksheet(WORKINGS)
    sheet.hide()
    sheet.set_column(0, canvas.legends.left + len(canvas.lists), 18)
    sheet.write_string(0, 0, "The other sheets show these results. Leave this sheet as it is.")
    canvas.workbook.define_name(layout.FORMAT, f"={layout.FORMAT_VERSION}")
    canvas.workbook.define_name(layout.KIND, f'="{kind.name}"')
    for name, area in canvas.results.items():
        canvas.define(name, area)
    canvas.define(layout.LEGENDS, canvas.legends)
    for table, name in canvas.series:
        _, row, column = canvas.legend(table, name)
        sheet.write_formula(row, column, showing(table.name, table.legend_rows[name], 1), None, "")
    canvas.define(layout.WATCH, Area(WORKINGS, 1, 1))
    sheet.write_formula(1, 1, watch_formula(kind, canvas.names), None, 1)
    canvas.define(layout.STATUS, Area(WORKINGS, 1, 0))
    sheet.write_formula(1, 0, status_formula(kind, canvas.names, canvas.live), None, "")
    canvas.define(layout.FILE_OPTIONS, Area(WORKINGS, 2, 0))
    write_value(sheet, 2, 0, file_options, None)
    for choices, area in canvas.lists.items():
        sheet.write_column(area.top, area.left, choices)
    if not canvas.live:
        _draw_last_used(canvas)


def _draw_last_used(canvas: Canvas) -> None:
    sheet = canvas.workbook.add_worksheet(layout.LAST_USED)
    sheet.hide()
    for left, name in enumerate(name for name in canvas.kind.inputs.names if name in canvas.names):
        canvas.define(layout.as_last_used(name), Area(layout.LAST_USED, 1, left))
