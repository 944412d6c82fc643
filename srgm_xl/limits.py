"""The largest inputs accepted, and how far a workbook looks back."""

MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_DEFECT_ROWS = 1_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROW_BYTES = 16_000_000
MAX_SHEET_CELLS = 30_000_000


_LATEST = 5


def steady_rows(count: int, most: int) -> list[int]:
    """Return at most `most` numbers of rows, up to `count`.

    They are the last few, and every second, fourth or eighth before. They stay the same when a row is added,
    so the results for them are still in the cache.

    >>> steady_rows(20, 9)
    [4, 8, 12, 16, 18, 19, 20]
    """
    latest = max(min(_LATEST, most // 3), 1)
    older, step = max(count - latest, 0), 1
    while older // step > most - latest:
        step *= 2
    return [*range(step, older + 1, step), *range(older + 1, count + 1)]
