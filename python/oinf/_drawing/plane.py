"""Draws a set on two of its coordinates."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from . import outline
from .outline import Drawable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def current_axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib.pyplot import gca
    except ImportError:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from None
    return gca()


def in_use(ax: Axes) -> bool:
    return ax.has_data() or not (ax.get_autoscalex_on() or ax.get_autoscaley_on())


def widened(box: Floats, share: float) -> Floats:
    width = np.diff(box)
    return np.asarray(box + share * np.where(width > 0, width, 1) * [-1, 1])


def section(
    found: Drawable, coordinates: ArrayLike | None, fixed: Mapping[int, float] | None
) -> tuple[Drawable, NDArray[np.intp], NDArray[np.intp]]:
    """The slice, and the two coordinates as it numbers them and as the whole set does."""
    free = np.delete(
        np.arange(found.dimension), found._coordinates("the fixed coordinates", list(fixed or ()))
    )
    pair = free[:2] if coordinates is None else found._coordinates("coordinates", coordinates)
    if len(pair) != 2 or not np.isin(pair, free).all():
        raise InvalidProblemError(
            f"a plot needs two coordinates that are not fixed, but has {pair.tolist()}; "
            "for a single one, use support"
        )
    return found.slice(fixed) if fixed else found, np.searchsorted(free, pair), pair


def _view(given: ArrayLike) -> Floats:
    box = arrays.finite("view", arrays.dense(arrays.numbers("view", given)))
    if box.size != 4 or not (np.diff(box.reshape(2, 2)) > 0).all():
        raise InvalidProblemError("view must be (left, right, bottom, top), each pair increasing")
    return box.reshape(2, 2)


def draw(
    whole: Drawable,
    ax: Axes | None,
    coordinates: ArrayLike | None,
    fixed: Mapping[int, float] | None,
    view: ArrayLike | None,
    style: dict[str, Any],
) -> Axes:
    found, pair, names = section(whole, coordinates, fixed)
    extent = outline.extent(found, pair)
    if (extent[:, 1] == -np.inf).any():
        raise InvalidProblemError(
            "the set is empty, so there is nothing to draw; try another slice"
        )
    ax = current_axes(ax)
    if view is not None:
        box = _view(view)
    elif np.isfinite(extent).all():
        box = widened(extent, 0.05)
    elif in_use(ax):
        box = np.sort([ax.get_xlim(), ax.get_ylim()])
    else:
        box = widened(outline.around_corners(found, pair, extent), 0.1)
    clipped = view is not None or not np.isfinite(extent).all()
    _fill(ax, outline.outline(found, pair, box), box if clipped else None, style)
    if not clipped:
        ax.autoscale_view()
    elif not np.array_equal(box, np.sort([ax.get_xlim(), ax.get_ylim()])) or ax.get_autoscale_on():
        ax.set(xlim=box[0], ylim=box[1])
    ax.set_xlabel(ax.get_xlabel() or f"coordinate {names[0]}")
    ax.set_ylabel(ax.get_ylabel() or f"coordinate {names[1]}")
    return ax


def _fill(ax: Axes, corners: Floats, box: Floats | None, style: dict[str, Any]) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Polygon

    if not len(corners):
        return
    colour = style.pop("color", f"C{len(ax.patches) % 10}")
    patch = Polygon(corners, facecolor=to_rgba(colour, 0.3), edgecolor=colour, linewidth=1.2)
    ax.add_patch(patch).update(style)
    if box is None and len(corners) > 1:
        return
    edges = np.stack([corners, np.roll(corners, -1, axis=0), np.full_like(corners, np.nan)], 1)
    if box is not None:
        along_a_side = np.abs(edges[:, :2, :, None] - box) <= 1e-7 * np.diff(box)
        edges = edges[~np.any(np.asarray(along_a_side.all(axis=1)), axis=(1, 2))]
    line: dict[str, Any] = {
        "color": patch.get_edgecolor(),
        "linewidth": patch.get_linewidth(),
        "zorder": patch.zorder,
    }
    ax.plot(
        *edges.reshape(-1, 2).T,
        marker="." if len(corners) == 1 else "",
        linestyle=patch.get_linestyle(),
        **line,
    )
    patch.set_linewidth(0)
