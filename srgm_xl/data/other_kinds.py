"""Rows of an export that were counted, though the user may not think of them as defects."""

from ..diagnostics import Finding, Remedy
from ..io.table import quoted
from .layout.labels import Labels
from .vocabulary.trackers import is_bug, is_no_defect

# The first two divide the rows into kinds. The others only have some values that mean "not a defect".
KIND_ROLES = ("type", "kind", "labels", "resolution", "status")


def other_kinds(role: str, name: str, labels: Labels) -> Finding | None:
    """The remedy keeps the one kind of defect if there is only one, and else leaves out what is none."""
    divides = role in KIND_ROLES[:2]
    rows = dict((labels.split() if role == "labels" else labels).counts().most_common())
    bugs, others = [*filter(is_bug, rows)], [*filter(is_no_defect, rows)]
    if not others and not (divides and len(rows) > 1):
        return None
    keeps = not others or (divides and len(bugs) == 1)
    test = f"={next(iter(bugs), 'VALUE')}" if keeps else f"!={others[0]}"
    remedy = Remedy("where", quoted(name + test)[1:-1])
    shown = {quoted(kind): rows[kind] for kind in (rows if divides else others)}
    return Finding(
        "other_kinds_counted", None, remedy, name=quoted(name), kinds=shown, role=role, keeps=keeps
    )
