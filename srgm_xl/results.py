"""What every result of the library can do: print in one line, become a table, and draw itself.

`report` registers each type's line, table and picture here, so that no layer below it has to import it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import singledispatch
from typing import TYPE_CHECKING, Any, TypeVar

from .cache import CHANGEABLE, frozen

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

R = TypeVar("R")


@singledispatch
def line_of(result: object) -> str:
    return f"<{type(result).__name__}>"


@singledispatch
def frame_of(result: object) -> "DataFrame":
    raise TypeError(f"{type(result).__name__} has no table.")


@singledispatch
def plot_of(result: object, axes: "Axes | None") -> "Axes":
    raise TypeError(f"{type(result).__name__} has no picture. Use to_frame().")


def derived(getter: Callable[[Any], Any]) -> Any:
    """Return a read-only property that is also a dataclass field, so that `asdict` lists it."""
    return field(init=False, compare=False, default=property(lambda self: frozen(getter(self))))


class Result:
    """Base of a `@dataclass(frozen=True, repr=False)`. Its dicts, lists and arrays cannot be changed."""

    def __post_init__(self) -> None:
        state = vars(self)
        for name, value in state.items():
            if isinstance(value, CHANGEABLE):
                state[name] = frozen(value)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: frozen(value) for name, value in state.items()})

    def __repr__(self) -> str:
        return line_of(self)

    def to_frame(self) -> "DataFrame":
        """Return the result as a pandas DataFrame."""
        return frame_of(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Return `ax`, or new axes, with the result drawn on them. Needs the extra `plot`."""
        return plot_of(self, ax)


@dataclass(frozen=True, repr=False)
class ResultList(Result, list[R]):
    """A result that is a list of its `rows`. Such a list is never cached, so it is the caller's own."""

    rows: tuple[R, ...]


# The field is kept as the list's own items, so that it follows a sort.
setattr(ResultList, "rows", property(tuple, list.__init__))  # noqa: B010
