"""Limits on a plant's states and inputs, as boxes or polyhedra, turned into limited outputs."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import Floats
from .._base.errors import InvalidProblemError, NumericalError
from .._base.messages import too_large
from .._geometry.polyhedron import Polyhedron, as_polyhedron, is_polyhedral
from .tolerances import NEARLY_PARALLEL, ROUNDING


class Outputs(NamedTuple):
    """``lower <= rows @ z <= upper``."""

    rows: Floats
    lower: Floats
    upper: Floats


def infinite_if_none(limits: Floats) -> Floats:
    """The limits with an infinity wherever the magnitude means that there is none."""
    return np.where(np.abs(limits) >= _core.NO_LIMIT, np.copysign(np.inf, limits), limits)


def refuse_halfspaces(name: str, first: object, second: object, size: int, advice: str) -> None:
    """Raises if what stands for `size` lower and upper limits has the shapes of an H and an h."""
    H, h = arrays.numbers(name, first, -np.inf), arrays.numbers(name, second, np.inf)
    if H.ndim == 2 and H.size not in (1, size) and h.size == len(H):
        raise InvalidProblemError(
            f"{name} must be lower and upper limits, but have the shapes of H and h; {advice}"
        )


def require_inside(name: str, H: Floats, h: Floats, point: Floats | None) -> None:
    """Raises unless the equilibrium is strictly inside every row. `name` takes the row's index."""
    with np.errstate(all="ignore"):
        values = np.zeros(len(h)) if point is None else H @ point
    if (values < h).all():
        return
    at = int(np.argmin(values < h))
    start = f"{name.format(at)} is {h[at]:.12g}"
    if np.isnan(h[at]):
        raise InvalidProblemError(f"{start}; write None or inf for no limit")
    if h[at] < 0 and not H[at].any():
        raise InvalidProblemError(f"{start}, but its row is zero, so no point meets it")
    if point is None:
        raise InvalidProblemError(
            f"{start}, but must be positive, so that the origin is strictly inside; "
            "if the system settles elsewhere, pass equilibrium="
        )
    fact = f"is {values[at]:.12g}" if np.isfinite(values[at]) else "overflows"
    raise InvalidProblemError(
        f"{start}, but that row {fact} at the equilibrium, which must be strictly inside "
        "every limit"
    )


def plant_outputs(n: int, m: int, point: Floats | None, **limits: object) -> Outputs:
    """Outputs of z = (x, u): first z itself, and then one for each other direction that is limited.

    `limits` has x_limits, u_limits and xu_limits, and `point` is the equilibrium in z.
    """
    columns = {"x_limits": slice(n), "u_limits": slice(n, None), "xu_limits": slice(None)}
    names = [f"state {k}" for k in range(n)] + [f"input {k}" for k in range(m)]
    lower, upper = np.full(n + m, -np.inf), np.full(n + m, np.inf)
    halfspaces = []
    for name, given in limits.items():
        part = columns[name]
        centre = None if point is None else point[part]
        if is_polyhedral(given):
            H, h = _halfspaces(name, given, len(names[part]), centre)
            ranges = np.full(n + m, np.inf)
            ranges[part] = _ranges(H, h if centre is None else h - H @ centre)
            halfspaces.append((H @ np.eye(n + m)[part], h, ranges))
        elif given is not None:
            low, high = _box(name, given, names[part], centre)
            lower[part], upper[part] = np.maximum(lower[part], low), np.minimum(upper[part], high)
    outputs = Outputs(np.eye(n + m), lower, upper)
    for H, h, ranges in halfspaces:
        outputs = _merged(outputs, H, h, np.zeros(n + m) if point is None else point, ranges)
    return outputs


def _halfspaces(
    name: str, given: object, size: int, centre: Floats | None
) -> tuple[Floats, Floats]:
    """The rows that limit something."""
    found = as_polyhedron(name, given, size)
    h = np.where(found.H.any(axis=1) | (found.h < 0), infinite_if_none(found.h), np.inf)
    require_inside(f"the limit of row {{}} of {name}", found.H, h, centre)
    return found.H[h < np.inf], h[h < np.inf]


def _box(name: str, given: Any, names: list[str], centre: Floats | None) -> tuple[Floats, Floats]:
    try:
        first, second = given
    except (TypeError, ValueError):
        raise InvalidProblemError(
            f"{name} must be a pair (lower, upper), a Polyhedron, or None"
        ) from None
    advice = f"for H @ z <= h, write {name}=oinf.Polyhedron(H, h)"
    refuse_halfspaces(name, first, second, len(names), advice)
    each = {"x_limits": "state", "u_limits": "input"}.get(name, "state and input")
    lower = infinite_if_none(arrays.vector(f"{name}[0]", first, len(names), each, -np.inf))
    upper = infinite_if_none(arrays.vector(f"{name}[1]", second, len(names), each, np.inf))
    values = np.zeros(len(names)) if centre is None else centre
    good = (lower < values) & (values < upper)
    if good.all():
        return lower, upper
    at = int(np.argmin(good))
    cause = f"it is {values[at]:.12g} at the equilibrium, which must be strictly inside them"
    if centre is None:
        cause = (
            "limits are signed and must satisfy lower < 0 < upper; "
            "if the plant works about another point, pass equilibrium=(xs, us)"
        )
    if np.ndim(first) == 2 and np.size(second) == len(first):
        cause += f"; {advice}"
    raise InvalidProblemError(
        f"{name} are ({lower[at]:.12g}, {upper[at]:.12g}) for {names[at]}, but {cause}"
    )


def _ranges(H: Floats, slack: Floats) -> Floats | float:
    """How far each coordinate can be from the equilibrium, where that is needed and known."""
    if (np.count_nonzero(H, axis=1) == 1).all():
        return np.inf
    try:
        return np.asarray(np.abs(Polyhedron(H, slack).bounding_box()).max(axis=0))
    except NumericalError:
        return np.inf


def _merged(outputs: Outputs, H: Floats, h: Floats, point: Floats, ranges: Floats) -> Outputs:
    """Adds ``H z <= h``. A row that is parallel or opposite to an output becomes a limit of it.

    Rows from sines and cosines, or from a hull, are parallel only to rounding error. The `ranges`
    tell such an error from a small coefficient of a coordinate in large units.
    """
    rows = np.vstack([outputs.rows, H])
    lower, upper = np.r_[outputs.lower, np.full(len(h), -np.inf)], np.r_[outputs.upper, h]
    units = rows / np.abs(rows).max(axis=1, keepdims=True)
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    largest_terms = (np.abs(rows) * np.where(ranges < np.inf, ranges, 0)).max(axis=1)
    kept = np.arange(len(rows)) < len(outputs.rows)
    count = len(outputs.rows)
    for i in range(count, len(rows)):
        allowed = ROUNDING * np.maximum(np.abs(rows[i]), largest_terms[i] / ranges)
        pivot = np.argmax(np.abs(rows[i]))
        near = np.flatnonzero(kept[:i] & (np.abs(units[:i] @ units[i]) > 1 - NEARLY_PARALLEL))
        ratios = rows[i, pivot] / rows[near, pivot]
        errors = ratios[:, None] * rows[near] - rows[i]
        limits = (upper[i] + errors @ point) / ratios
        # In another row's units, a limit could pass the magnitude that stands for none.
        fits = np.abs(limits) < _core.NO_LIMIT
        same = np.flatnonzero((np.abs(errors) <= allowed).all(axis=1) & fits)
        if len(same):
            j, limit = near[same[0]], limits[same[0]]
            if ratios[same[0]] > 0:
                upper[j] = min(upper[j], limit)
            else:
                lower[j] = max(lower[j], limit)
        else:
            kept[i], count = True, count + 1
            if count > _core.MAX_OUTPUTS:
                raise too_large("limited directions", count, _core.MAX_OUTPUTS)
    return Outputs(rows[kept], lower[kept], upper[kept])
