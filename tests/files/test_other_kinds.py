"""Rows that are no defects are pointed out, with a filter that leaves exactly the defects."""

from datetime import datetime, timedelta

import pytest

from support.data_files import read_text, table, warnings

ROWS = range(40)
CREATED = [datetime(2025, 3, 3) + timedelta(hours=row * row) for row in ROWS]


def cycle(*values):
    return [f'"{value}"' for value in values] * (len(ROWS) // len(values))


@pytest.mark.parametrize(
    ("names", "columns"),
    [
        ("labels", [cycle("bug, ui", "bug, db", "bug, v2", "enhancement, ui")]),
        ("labels", [cycle("kind/bug", "kind/bug", "kind/bug", "kind/feature")]),
        ("type,labels", [cycle("Issue"), cycle("bug", "bug", "bug", "enhancement")]),
        ("Type", [cycle("Bug", "Defect", "Bug", "Story")]),
        ("Bug type,Tracker", [cycle("UI", "Logic"), cycle("Bug", "Bug", "Bug", "Feature")]),
        ("Severity", [cycle("major", "normal", "normal", "enhancement")]),
        ("Type,State", [cycle("Bug"), cycle("Fixed", "Open", "Fixed", "Duplicate")]),
    ],
)
def test_the_suggested_filter_keeps_the_defects(tmp_path, names, columns):
    text = table(f"ID,Created,{names}", ROWS, CREATED, *columns)
    (remark,) = read_text(tmp_path, text).data.remarks
    assert remark.code == "other_kinds_counted"
    assert sum(read_text(tmp_path, text, where=remark.remedy.value).failures) == 30


def test_an_export_of_nothing_but_stories(tmp_path):
    read = read_text(tmp_path, table("ID,Created,Issue Type", ROWS, CREATED, cycle("Story")))
    assert warnings(read) == ["other_kinds_counted"]


def test_a_label_does_not_overrule_the_type(tmp_path):
    text = table("ID,Created,Issue Type,Labels", ROWS, CREATED, cycle("Bug"), cycle("ui", "feature"))
    assert not warnings(read_text(tmp_path, text))


@pytest.mark.parametrize(
    "header",
    ["Clé de ticket,ID de ticket,Création", "Clave,ID de la incidencia,Creada", "課題キー,課題 ID,作成日"],
)
def test_a_numeric_id_in_another_language_is_no_count(tmp_path, header):
    text = table(header, [f"P-{row}" for row in ROWS], [10_000 + 3 * row for row in ROWS], CREATED)
    assert sum(read_text(tmp_path, text).failures) == 40
