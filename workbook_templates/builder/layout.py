"""The defined names that every kind of workbook shares.

The results lie on a hidden sheet, as array formulas (live) or as values (plain). What the user sees are
native formulas that show one cell of a table each, so those may be moved about freely.

Every name starts with book_. A name that is written like a function, in any case, would hide it.
"""

FORMAT_VERSION = 3
NAME_PREFIX = "book_"

FORMAT, KIND, STATUS, PAST_ROOM = "book_format", "book_kind", "book_status", "book_past_room"
LEGENDS, WATCH = "book_legends", "book_watch"
# One cell with the choices about the data file that have no row in Settings, for `refresh --data`.
FILE_OPTIONS = "book_file_options"
# In a tracker for xlwings Lite, the cell that says which columns of the export the calls get.
COLUMN_MASK = "book_column_mask"
TIMES, FAILURES, EFFORT, MORE_COLUMNS = "book_times", "book_failures", "book_effort", "book_more_columns"
EARLIER = "book_earlier"
# A cell on the sheet that stays hidden until a workbook of counts has fixes or a test plan.
PROGRESS = "book_progress"
# Every key and value of the Settings sheet, and beside them the filters of the exit criteria.
CHOICES = "book_choices"
# The exit criteria, the rows of the schema, and the filters that the criteria's drop-down lists offer.
CRITERIA, SCHEMA, FILTERS = "book_criteria", "book_schema", "book_filters"
# Parts of that range, as the single functions take them.
SETTINGS, MODEL, OPTIONS, LABELS = "book_settings", "book_model", "book_options", "book_labels"

# The hidden sheet on which a plain workbook keeps a copy of its inputs, and nothing else.
LAST_USED = "Last refresh"
HELD_LABEL = "Hold a parameter"
# The hidden key above the rows of the schema. The functions take it for a header.
SCHEMA_HEADER = "setting"
SPARE_SCHEMA_ROWS = 10
ROOM = 1000
SPARE_ROOM = 260


def as_last_used(name: str) -> str:
    """Return the name of a plain workbook's copy of an input that the results were computed from."""
    return f"{name}_used"
