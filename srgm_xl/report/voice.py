"""How places, remedies and values are named to one kind of reader.

This class speaks to someone who types formulas. The command and the workbook each have a subclass.
"""

from string import Formatter
from typing import Any

from ..diagnostics import Finding, Place, Remedy
from ..reading.data import Serial, serial_to_text
from .words import amount, first_few, listed, number, percent, plural

_LONGEST_NAME, _LONGEST_LIST = 26, 70


def _quoted(text: str, longest: int) -> str:
    if len(text) > longest:
        text = f"{text[: longest - 3]}..."
    return f"'{text}'"


def _some(names: tuple[str, ...]) -> str:
    shown = [name[:_LONGEST_NAME] for name in names]
    while len(", ".join(shown)) > _LONGEST_LIST:
        shown.pop()
    return ", ".join(shown) or "nothing"


class Voice(Formatter):
    """Beside Python's own formats, a message may use these.

    >>> Voice().format("{0:number}, {1:percent}, {2:count batch}, {3:list}", 1234.5, 0.5, 6, ("a", "b"))
    '1,234, 50%, 6 batches, a and b'

    `plural` is for a noun, `model` for the name of a model, and `time` for a time on the data's own axis.
    What the user typed is cut short, since a cell takes 255 characters. `quoted` gives one text, in 26
    characters unless another number follows. Of several names, `few 5` gives the first five and counts the
    others, and `some` gives as many as fit.
    """

    def fill(self, template: str, finding: Finding) -> str:
        return self.format(template, place=finding.place, remedy=finding.remedy, **finding.values)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Place):
            return self.place(value)
        if isinstance(value, Remedy):
            return self.remedy(value)
        kind, _, detail = format_spec.partition(" ")
        match kind:
            case "number":
                return number(value)
            case "percent":
                return percent(value)
            case "count":
                return amount(value, detail)
            case "plural":
                return plural(value)
            case "list":
                return listed([self.format_field(item, detail) for item in value])
            case "model":
                return self.model(value)
            case "time":
                return self.time(value)
            case "quoted":
                return _quoted(value, int(detail or _LONGEST_NAME))
            case "few":
                return first_few(value, int(detail))
            case "some":
                return _some(value)
        return format(value, format_spec)

    def place(self, place: Place) -> str:
        """Return where to look, such as "failures: row 3" or "options: end"."""
        inside = place.key if place.row is None else f"row {place.row}"
        if inside:
            return f"{place.name}: {inside}"
        return place.name

    def remedy(self, remedy: Remedy) -> str:
        """Return an instruction that can follow "If so, ", such as "add the option failures=cumulative"."""
        if remedy.value is None:
            return f"give the option {remedy.setting}"
        value = remedy.value if isinstance(remedy.value, str) else f"{remedy.value:.10g}"
        return f"add the option {remedy.setting}={value}"

    def model(self, name: str) -> str:
        """Return the name that can be typed in a formula."""
        return name

    def time(self, time: float) -> str:
        if isinstance(time, Serial):
            return serial_to_text(time)
        return f"{time:.6g}"


IN_CELLS = Voice()
