"""What the modes of A alone say about a control-invariant set."""

from __future__ import annotations

import numpy as np

from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron
from . import tolerances
from .disturbances import worst
from .system import ControlledSystem, without_noise

_LONGEST_PERIOD = 1000  # Of an oscillation that a polygon can follow.


def within_recovery(system: ControlledSystem) -> Polyhedron:
    """X, less the states at which a real mode grows toward a limit whatever the input is.

    The iterates would only approach these rows, and the slower the mode, the more slowly.
    """
    H, h = [system.X.H], [system.X.h]
    values, vectors = np.linalg.eig(system.A.T)
    for value, vector in zip(values, vectors.T, strict=True):
        growth = value.real - 1
        if value.imag != 0 or growth <= tolerances.MODE_ERROR:
            continue
        rows = np.array([vector.real, -vector.real])
        # The error of a row is magnified by one over the growth, so it must be negligible.
        error = np.abs(rows @ system.A - value.real * rows)
        if (error > tolerances.TOL * growth * np.abs(rows)).any():
            continue
        pushes = without_noise(rows, system.B)
        limits = np.asarray(system.U.support(-pushes))
        if system.disturbance is not None:
            limits = limits - worst(system.disturbance, rows @ system.disturbance.E)
        bounded = np.asarray(system.X.support(rows)) < np.inf
        if bounded.all() and not pushes.any():
            continue  # No interior is left, which refuse_wild_modes explains.
        H.append(rows[bounded])
        h.append(limits[bounded] / growth)
    return Polyhedron(np.vstack(H), np.concatenate(h))


def refuse_wild_modes(system: ControlledSystem) -> None:
    """Raises if X bounds a mode that no input moves, and that no solid polyhedron can hold."""
    values, vectors = np.linalg.eig(system.A.T)
    for value, row in zip(values.astype(complex), vectors.T, strict=True):
        moved = np.abs(row @ system.B) > tolerances.ROUNDING * (np.abs(row) @ np.abs(system.B))
        if moved.any() or abs(value) < 1 - tolerances.MODE_ERROR:
            continue
        returns = np.abs(np.exp(1j * np.angle(value) * np.arange(1, _LONGEST_PERIOD)) - 1)
        grows = abs(value) > 1 + tolerances.MODE_ERROR
        if not grows and returns.min() < tolerances.MODE_ERROR:
            continue
        if np.isfinite(system.X.support([row.real, -row.real])).all():
            name = f"{value.real if value.imag == 0 else value:.6g}"
            kind = "an unstable mode" if grows else "an undamped oscillation"
            raise InvalidProblemError(
                f"A has {kind} that the inputs do not move, with the eigenvalue {name}, so no "
                "polyhedron with an interior is invariant in X; remove that mode, or damp it"
            )
