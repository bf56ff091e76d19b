"""Draws a set on two or three of its coordinates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from . import axes, outline, surface
from .outline import RESOLUTION, Drawable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Section(NamedTuple):
    """The part of a set that is drawn."""

    found: Drawable  # The slice.
    drawn: NDArray[np.intp]  # The coordinates on the axes, as the slice numbers them,
    names: NDArray[np.intp]  # and as the whole set does.
    centre: Floats  # The slice's coordinates of the equilibrium, or zeros.


def widened(box: Floats, share: float) -> Floats:
    width = np.diff(box)
    return np.asarray(box + share * np.where(width > 0, width, 1) * [-1, 1])


def section(
    whole: Drawable,
    ax: Axes | None,
    coordinates: ArrayLike | None,
    fixed: Mapping[int, float] | None,
) -> Section:
    """By default it has the first free coordinates, as many as the axes take."""
    free = np.delete(
        np.arange(whole.dimension), whole._coordinates("the fixed coordinates", list(fixed or ()))
    )
    if coordinates is None:
        names = free[: len(axes.letters(axes.existing(ax)))]
    else:
        names = whole._coordinates("coordinates", coordinates)
    if len(names) not in (2, 3) or not np.isin(names, free).all():
        raise InvalidProblemError(
            f"a plot needs two coordinates, or three, that are not fixed, but has {names.tolist()}"
            + "; for a single one, use support" * (len(names) < 2)
        )
    equilibrium = getattr(whole, "equilibrium", None)
    centre = np.zeros(len(free)) if equilibrium is None else equilibrium[free]
    found = whole.slice(fixed) if fixed else whole
    return Section(found, np.searchsorted(free, names), names, centre)


def draw(
    whole: Drawable,
    ax: Axes | None,
    coordinates: ArrayLike | None,
    fixed: Mapping[int, float] | None,
    view: ArrayLike | None,
    style: dict[str, Any],
    labels: Sequence[str] | None = None,
) -> Axes:
    found, drawn, names, centre = section(whole, ax, coordinates, fixed)
    if labels is None:
        texts = axes.default_labels(whole.dimension, getattr(whole, "_inputs", 0), names)
    else:
        texts = axes.chosen_labels(whole, names, labels)
    extent = outline.extent(found, drawn)
    if (extent[:, 1] == -np.inf).any():
        raise InvalidProblemError(
            "the set is empty, so there is nothing to draw; try another slice"
        )
    ax = axes.fitting(ax, len(drawn))
    if view is not None:
        box = axes.view_box(view, len(drawn))
    elif np.isfinite(extent).all():
        box = widened(extent, 0.05)
    elif axes.in_use(ax):
        box = axes.limits(ax)
    else:
        box = widened(outline.around_corners(found, drawn, extent, centre), 0.1)
    clipped = view is not None or not np.isfinite(extent).all()
    faces = outline.faces(found, drawn, box)
    if faces and len(drawn) == 3:
        surface.fill(ax, faces, box, style)
    elif faces:
        _fill(ax, faces[0], box if clipped else None, style)
    if clipped:
        axes.set_limits(ax, box)
    else:
        ax.autoscale_view()
    axes.label(ax, texts, replace=labels is not None)
    return ax


def _fill(ax: Axes, corners: Floats, box: Floats | None, style: dict[str, Any]) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Polygon

    colour = style.pop("color", f"C{len(ax.patches) % 10}")
    patch = Polygon(corners, facecolor=to_rgba(colour, 0.3), edgecolor=colour, linewidth=1.2)
    ax.add_patch(patch).update(style)
    if box is None and len(corners) > 1:
        return
    edges = np.stack([corners, np.roll(corners, -1, axis=0), np.full_like(corners, np.nan)], 1)
    if box is not None:
        along_a_side = np.abs(edges[:, :2, :, None] - box) <= RESOLUTION * np.diff(box)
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
