"""The axes that a picture goes on, their limits and their labels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import NDArray

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .outline import Drawable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from None
    return pyplot


def letters(ax: Axes | None) -> str:
    """One letter for each axis."""
    return "xyz" if ax is not None and ax.name == "3d" else "xy"


def existing(ax: Axes | None) -> Axes | None:
    """The given axes, or else the current ones, without making any."""
    if ax is None and _pyplot().get_fignums() and _pyplot().gcf().axes:
        ax = _pyplot().gca()
    return ax


def fitting(ax: Axes | None, count: int) -> Axes:
    """Axes for so many coordinates: the given ones, the current ones, or else new ones."""
    found = existing(ax)
    if found is not None and len(letters(found)) == count:
        return found
    if ax is not None and count == 3:
        raise InvalidProblemError(
            'ax takes two coordinates; for three, make it with add_subplot(projection="3d")'
        )
    if ax is not None:
        raise InvalidProblemError("ax is 3-D, so it takes three coordinates that are not fixed")
    return added_to(_pyplot().gcf() if found is None else _pyplot().figure(), count)


def added_to(figure: Any, count: int) -> Axes:
    made = figure.add_subplot(projection="3d" if count == 3 else None)
    if count == 3:
        made.set_box_aspect(None, zoom=0.9)  # Otherwise the last label is cut off.
    return cast("Axes", made)


def in_use(ax: Axes) -> bool:
    return ax.has_data() or not (ax.get_autoscalex_on() or ax.get_autoscaley_on())


def limits(ax: Axes) -> Floats:
    """The least and the largest value on each axis, in rows."""
    return np.sort([getattr(ax, f"get_{letter}lim")() for letter in letters(ax)])


def set_limits(ax: Axes, box: Floats) -> None:
    if not np.array_equal(box, limits(ax)) or ax.get_autoscale_on():
        ax.set(**{f"{letter}lim": sides for letter, sides in zip(letters(ax), box, strict=True)})


def view_box(given: ArrayLike, count: int) -> Floats:
    box = arrays.finite("view", arrays.dense(arrays.numbers("view", given)))
    if box.size != 2 * count or not (np.diff(box.reshape(count, 2)) > 0).all():
        sides = "left, right, bottom, top" if count == 2 else "x0, x1, y0, y1, z0, z1"
        raise InvalidProblemError(f"view must be ({sides}), each pair increasing")
    return box.reshape(count, 2)


def default_labels(dimension: int, inputs: int, drawn: NDArray[np.intp]) -> list[str]:
    """x for a state and v for a constant input, each counted from one."""
    n = dimension - inputs
    return [f"$x_{{{k + 1}}}$" if k < n else f"$v_{{{k - n + 1}}}$" for k in drawn]


def chosen_labels(found: Drawable, drawn: NDArray[np.intp], labels: Sequence[str]) -> list[str]:
    """The label of each axis, from a list with one for each axis or for each coordinate."""
    given = list(labels) if np.iterable(labels) and not isinstance(labels, str) else []
    if len(given) not in (len(drawn), found.dimension) or not all(
        isinstance(label, str) for label in given
    ):
        raise InvalidProblemError(
            f"labels is {labels!r}, but must be {len(drawn)} strings, one for each axis, "
            f"or one for each of the set's {found.dimension} coordinates"
        )
    return given if len(given) == len(drawn) else [given[k] for k in drawn]


def label(ax: Axes, texts: Sequence[str], replace: bool) -> None:
    for letter, text in zip(letters(ax), texts, strict=True):
        if replace or not getattr(ax, f"get_{letter}label")():
            ax.set(**{f"{letter}label": text})
