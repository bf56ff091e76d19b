"""Pictures of a problem: its nested sets, and its Lyapunov level sets."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base import arrays
from .._base.arrays import ArrayLike
from .._base.errors import InvalidProblemError
from .._bounds.lyapunov import LyapunovBound, lyapunov_bound
from .._drawing import axes, outline
from .._drawing.plane import draw, section, widened
from .._problems.problem import Problem, sizes_of
from .._sets.admissible import admissible_set, stacked_set

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def nested_sets(
    problem: Problem,
    horizons: Iterable[int] | None = None,
    ax: Axes | None = None,
    coordinates: ArrayLike | None = None,
    *,
    fixed: Mapping[int, float] | None = None,
    view: ArrayLike | None = None,
    labels: Sequence[str] | None = None,
) -> Axes:
    """Draws O_t shrinking to the maximal admissible set, by default for up to five t below t*.

    The other arguments are those of `Polyhedron.plot`.
    """
    found = admissible_set(problem)
    part = section(found, ax, coordinates, fixed)
    ax = axes.fitting(ax, len(part.names))
    defaults = axes.default_labels(found.dimension, sizes_of(problem)[2], part.names)
    axes.label(ax, defaults, replace=False)
    if horizons is None:
        horizons = {int(t) - 1 for t in np.geomspace(1, found.index + 1, 6)[:-1]} - {found.index}
    steps = sorted(arrays.count("horizons", t) for t in horizons)
    if view is None and not axes.in_use(ax):
        box = outline.extent(part.found, part.drawn)
        if np.isfinite(box).all():
            view = widened(box, 0.6 if len(box) == 2 else 0.1)
    for at, t in enumerate(steps):
        shade = str(0.92 - 0.45 * at / max(len(steps) - 1, 1))
        style = {"facecolor": shade, "edgecolor": "0.3", "linewidth": 0.6, "label": f"$O_{{{t}}}$"}
        if len(part.names) == 3:  # The inner sets must show through the outer.
            style |= {"alpha": 0.08, "linewidth": 0.3}
        draw(stacked_set(problem, t), ax, coordinates, fixed, view, style)
    label = f"$O_\\infty = O_{{{found.index}}}$"
    style = {"facecolor": "C0", "edgecolor": "k", "label": label}
    draw(found, ax, coordinates, fixed, view, style, labels)
    ax.legend(loc="upper right")
    return ax


def lyapunov_ellipses(
    problem: Problem,
    bound: LyapunovBound | None = None,
    ax: Axes | None = None,
    coordinates: ArrayLike = (0, 1),
    *,
    labels: Sequence[str] | None = None,
) -> Axes:
    """Draws the set between the level sets ``V = r1`` and ``V = r2`` of a Lyapunov bound.

    With more than two states, all three are projected. A constant input is fixed at the
    equilibrium. With a disturbance, the level sets are about the steady state under its centre.
    """
    n, _, m, _ = sizes_of(problem)
    bound = lyapunov_bound(problem) if bound is None else bound
    centre = np.zeros(n + m) if problem.equilibrium is None else problem.equilibrium
    fixed = {k: float(centre[k]) for k in range(n, n + m)}
    found = admissible_set(problem)
    pair = section(found, ax, coordinates, fixed).drawn
    if len(pair) != 2:
        raise InvalidProblemError("the level sets are drawn on two coordinates, not three")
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
    if (w := problem.disturbance) is not None:
        middle = (w.lower + w.upper) / 2 if w.vertices is None else w.vertices.mean(axis=0)
        centre = centre[:n] + np.linalg.solve(np.eye(n) - problem.A, w.E @ middle)
    ax = axes.fitting(ax, 2)
    ax.plot(*centre[pair, None] + np.sqrt(bound.r2) * ellipse, "C3--", label="$V = r_2$")
    ax.plot(*centre[pair, None] + np.sqrt(bound.r1) * ellipse, "C2", label="$V = r_1$")
    draw(found, ax, coordinates, fixed, None, {"color": "C0", "label": r"$O_\infty$"}, labels)
    ax.legend(loc="upper right")
    return ax
