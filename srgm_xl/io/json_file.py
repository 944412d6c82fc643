"""The JSON of `gh issue list` and of the GitHub, GitLab and Jira APIs: a row for each record."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from ..diagnostics import Finding, Place
from ..errors import SrgmError
from ..limits import MAX_DEFECT_ROWS, MAX_UNPACKED_BYTES
from .records import rows_of_records
from .table import Table

# Skipping these between records reads one list, several pages end to end, and a record a line.
# Comments and Markdown fences are skipped too.
_BETWEEN = re.compile(r"(?:[\s,\[\]\ufeff]+|(?://|#|```)[^\n\[\]]*)*+")
_LISTS = ("issues", "items", "bugs", "value", "nodes", "edges", "data")
_TOTALS = ("total", "total_count", "totalCount")


def is_json(start: str) -> bool:
    between = _BETWEEN.match(start)
    rest = start[between.end() :] if between else start
    return bool(re.match(r'\{\s*"', rest)) or (not rest and "[" in start)


def json_table(path: Path, encoding: str) -> Table:
    place = Place(str(path))
    if (size := path.stat().st_size) > MAX_UNPACKED_BYTES:
        raise SrgmError(Finding("file_too_large", place, size=size / 1e6, limit=MAX_UNPACKED_BYTES / 1e6))
    paging = _Paging()
    records = paging.records(map(_unwrapped, _objects(path.read_text(encoding, "replace"), place)))
    rows = rows_of_records(islice(records, MAX_DEFECT_ROWS + 1))
    table = Table(str(path), rows, records=True, json=True)
    table.row_word = "record"
    if paging.stated > (read := len(rows) - 1):
        table.notes.append(Finding("pages_missing", stated=paging.stated, rows=read))
    elif paging.more_follow:
        table.notes.append(Finding("next_page_missing", rows=read))
    return table


class _Paging:
    """What the pages read so far say: how many records there are, and whether another page follows."""

    stated, more_follow = 0, False

    def records(self, pages: Iterator[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        for page in pages:
            records = next((page[name] for name in _LISTS if isinstance(page.get(name), list)), [page])
            if records != [page]:
                totals = [page[name] for name in _TOTALS if isinstance(page.get(name), int)]
                self.stated, self.more_follow = max([self.stated, *totals]), _has_next_page(page)
            yield from (record for record in records if isinstance(record, dict))


def _unwrapped(page: dict[str, Any]) -> dict[str, Any]:
    """A GraphQL answer has its list inside objects of one field each, such as data, repository, issues."""
    inner = page.get("data")
    while (
        isinstance(inner, dict) and len(inner) == 1 and isinstance(deeper := next(iter(inner.values())), dict)
    ):
        inner = deeper
    return inner if isinstance(inner, dict) and inner.keys() & {*_LISTS} else page


def _has_next_page(page: dict[str, Any]) -> bool:
    paging = page["pageInfo"] if isinstance(page.get("pageInfo"), dict) else page
    return paging.get("isLast") is False or bool(paging.get("nextPageToken") or paging.get("hasNextPage"))


def _objects(text: str, place: Place) -> Iterator[dict[str, Any]]:
    decoder, at, depth = json.JSONDecoder(strict=False), 0, 0
    try:
        while between := _BETWEEN.match(text, at):
            at, depth = between.end(), depth + between[0].count("[") - between[0].count("]")
            if at == len(text) and not depth:
                return
            found, at = decoder.raw_decode(text, at)
            if isinstance(found, dict):
                yield found
    except (ValueError, RecursionError) as error:
        raise SrgmError(Finding("bad_json", place, line=getattr(error, "lineno", 1))) from None
