"""The optional columns beside the data. Each is known by its header, so the user's own may lie among them."""

import re
from typing import Any, NamedTuple

from srgm_xl.io.cells import as_rows, filled_height

_FIXES = re.compile(
    r"(defects |cumulative )?(fixed|fixes)( (this|per) [^:]+)?( \(optional\))?", re.IGNORECASE
)
_ACTIVITY = re.compile(r"(cumulative )?effort( (this|per) [^:]+)?:.+", re.IGNORECASE)


class MoreColumns(NamedTuple):
    """Rows of cells with their headers, or None where nothing is entered."""

    fixes: list[list[Any]] | None = None
    activities: list[list[Any]] | None = None


def is_ours(header: Any) -> bool:
    return any(pattern.fullmatch(str(header).strip()) for pattern in (_FIXES, _ACTIVITY))


def read_more_columns(cells: Any) -> MoreColumns:
    rows = as_rows(cells)

    def columns_headed(pattern: re.Pattern[str]) -> list[list[Any]] | None:
        named = [index for index, header in enumerate(rows[0]) if pattern.fullmatch(str(header).strip())]
        used = [index for index in named if filled_height([row[index : index + 1] for row in rows]) > 1]
        return [[row[index] for index in used] for row in rows] if used else None

    return MoreColumns(columns_headed(_FIXES), columns_headed(_ACTIVITY))
