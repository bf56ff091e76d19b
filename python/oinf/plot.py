"""Pictures, drawn with Matplotlib. For a single set, see `Polyhedron.plot`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _arrays, _outline
from ._arrays import ArrayLike, Floats
from ._errors import InvalidProblemError
from ._lyapunov import LyapunovBound, lyapunov_bound
from ._polyhedron import Polyhedron
from ._problem import Problem, sizes_of
from ._sets import admissible_set, stacked_set

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["lyapunov_ellipses", "nested_sets"]


def nested_sets(
    problem: Problem,
    horizons: Iterable[int] | None = None,
    ax: Axes | None = None,
    coordinates: ArrayLike | None = None,
    *,
    fixed: Mapping[int, float] | None = None,
    view: ArrayLike | None = None,
) -> Axes:
    """Draws O_t shrinking to the maximal admissible set, by default for up to five t below t*.

    The other arguments are those of `Polyhedron.plot`.
    """
    ax, found = _axes(ax), admissible_set(problem)
    if horizons is None:
        horizons = {int(t) - 1 for t in np.geomspace(1, found.index + 1, 6)[:-1]} - {found.index}
    steps = sorted(_arrays.count("horizons", t) for t in horizons)
    if view is None and not _in_use(ax):
        box = _outline.extent(*_section(found, coordinates, fixed)[:2])
        if np.isfinite(box).all():
            view = _widened(box, 0.6)
    for at, t in enumerate(steps):
        shade = str(0.92 - 0.45 * at / max(len(steps) - 1, 1))
        style = {"facecolor": shade, "edgecolor": "0.3", "linewidth": 0.6, "label": f"$O_{{{t}}}$"}
        _draw(stacked_set(problem, t), ax, coordinates, fixed, view, style)
    label = f"$O_\\infty = O_{{{found.index}}}$"
    _draw(
        found, ax, coordinates, fixed, view, {"facecolor": "C0", "edgecolor": "k", "label": label}
    )
    ax.legend(loc="upper right")
    return ax


def lyapunov_ellipses(
    problem: Problem,
    bound: LyapunovBound | None = None,
    ax: Axes | None = None,
    coordinates: ArrayLike = (0, 1),
) -> Axes:
    """Draws the set between the level sets ``V = r1`` and ``V = r2`` of a Lyapunov bound.

    With more than two states, all three are projected. A constant input is fixed at zero.
    """
    n, _, m, _ = sizes_of(problem)
    bound = lyapunov_bound(problem) if bound is None else bound
    fixed = dict.fromkeys(range(n, n + m), 0.0)
    found = admissible_set(problem)
    pair = _section(found, coordinates, fixed)[1]
    scale = np.sqrt(np.diag(bound.P))
    if (
        bound.P.shape != (n, n)
        or not scale.all()
        or np.linalg.cond(bound.P / np.outer(scale, scale)) > 1e14
    ):
        raise InvalidProblemError(
            "the level sets are not ellipses in these states; pass this problem's own bound, and "
            "remove any state that the limits do not see"
        )
    root = np.linalg.cholesky(np.linalg.inv(bound.P)[np.ix_(pair, pair)])
    angles = np.linspace(0, 2 * np.pi, 361)
    ellipse = root @ [np.cos(angles), np.sin(angles)]
    ax = _axes(ax)
    ax.plot(*np.sqrt(bound.r2) * ellipse, "C3--", label="$V = r_2$")
    ax.plot(*np.sqrt(bound.r1) * ellipse, "C2", label="$V = r_1$")
    _draw(found, ax, coordinates, fixed, None, {"color": "C0", "label": r"$O_\infty$"})
    ax.legend(loc="upper right")
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    try:
        from matplotlib.pyplot import gca
    except ImportError:
        raise ImportError("plots need Matplotlib: pip install matplotlib") from None
    return gca()


def _in_use(ax: Axes) -> bool:
    return ax.has_data() or not (ax.get_autoscalex_on() or ax.get_autoscaley_on())


def _widened(box: Floats, share: float) -> Floats:
    width = np.diff(box)
    return np.asarray(box + share * np.where(width > 0, width, 1) * [-1, 1])


def _section(
    found: Polyhedron, coordinates: ArrayLike | None, fixed: Mapping[int, float] | None
) -> tuple[Polyhedron, NDArray[np.intp], NDArray[np.intp]]:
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
    box = _arrays.finite("view", _arrays.dense(_arrays.numbers("view", given)))
    if box.size != 4 or not (np.diff(box.reshape(2, 2)) > 0).all():
        raise InvalidProblemError("view must be (left, right, bottom, top), each pair increasing")
    return box.reshape(2, 2)


def _draw(
    whole: Polyhedron,
    ax: Axes | None,
    coordinates: ArrayLike | None,
    fixed: Mapping[int, float] | None,
    view: ArrayLike | None,
    style: dict[str, Any],
) -> Axes:
    found, pair, names = _section(whole, coordinates, fixed)
    extent = _outline.extent(found, pair)
    if (extent[:, 1] == -np.inf).any():
        raise InvalidProblemError(
            "the set is empty, so there is nothing to draw; try another slice"
        )
    ax = _axes(ax)
    if view is not None:
        box = _view(view)
    elif np.isfinite(extent).all():
        box = _widened(extent, 0.05)
    elif _in_use(ax):
        box = np.sort([ax.get_xlim(), ax.get_ylim()])
    else:
        box = _widened(_outline.around_corners(found, pair, extent), 0.1)
    clipped = view is not None or not np.isfinite(extent).all()
    _fill(ax, _outline.outline(found, pair, box), box if clipped else None, style)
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
