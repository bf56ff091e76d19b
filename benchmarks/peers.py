"""The same jobs done with other tools, as well as we know how."""

from __future__ import annotations

import daqp
import highspy
import numpy as np
from numpy.typing import NDArray

from plants import Floats, Plant


def highs_index(plant: Plant, tol: float = 1e-9, max_steps: int = 5000) -> int:
    """Gilbert-Tan on one warm-started HiGHS model, with presolve off.

    Rows are two-sided, symmetric limits are tested on one side, and each step starts with the limit
    that failed last and stops at its first failure.
    """
    A, C = plant["A"], plant["C"]
    lower, upper = (
        np.broadcast_to(plant[side], len(C)).astype(float) for side in ("lower", "upper")
    )
    model = highspy.Highs()
    for option, value in (("output_flag", False), ("presolve", "off")):
        model.setOptionValue(option, value)
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    size = len(A) + (plant["B"].shape[1] if "B" in plant else 0)
    model.addVars(size, np.full(size, -np.inf), np.full(size, np.inf))
    columns = np.arange(size, dtype=np.int32)
    starts, entries = size * np.arange(len(C), dtype=np.int32), np.tile(columns, len(C))

    def add(rows: Floats, share: float = 1) -> None:
        model.addRows(
            len(C), share * lower, share * upper, rows.size, starts, entries, rows.ravel()
        )

    def implied(row: Floats, limit: float) -> bool:
        model.changeColsCost(size, columns, row)
        model.run()
        optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return bool(optimal and model.getObjectiveValue() <= limit * (1 + tol))

    if "B" in plant:
        B, (n, m) = plant["B"], plant["B"].shape
        D = plant.get("D", np.zeros((len(C), m)))
        gain = C @ np.linalg.solve(np.eye(n) - A, B) + D
        add(np.hstack([np.zeros_like(C), gain]), 1 - plant["epsilon"])
        A, C = np.block([[A, B], [np.zeros((m, n)), np.eye(m)]]), np.hstack([C, D])

    limits = [(j, 1, limit) for j, limit in enumerate(upper) if limit < 1e20]
    if (lower != -upper).any():
        limits += [(j, -1, -limit) for j, limit in enumerate(lower) if limit > -1e20]
    for t in range(max_steps):
        add(C)
        C = C @ A
        for at, (j, side, limit) in enumerate(limits):
            if not implied(side * C[j], limit):
                limits.insert(0, limits.pop(at))
                break
        else:
            return t
    return -1


def daqp_kept(H: Floats, h: Floats) -> NDArray[np.bool_]:
    """The rows that daqp.minrep keeps."""
    return np.asarray(daqp.minrep(H, h) == 0)


def numpy_power_series(A: Floats) -> NDArray[np.int64]:
    """Algorithm 1 for symmetric limits, vectorised across a batch, dropping finished systems.

    The Faddeev-LeVerrier polynomial is several times quicker here than one from eigenvalues.
    """
    count, n, _ = A.shape
    c, power, diagonal = np.empty((n, count)), A.copy(), np.arange(n)
    for k in range(1, n + 1):
        c[n - k] = np.einsum("sii->s", power) / k
        if k < n:
            power[:, diagonal, diagonal] -= c[n - k, :, None]
            power = A @ power
    horizons, running, beta = np.full(count, -1), np.arange(count), c
    for horizon in range(n - 1, 100_000):
        size = np.abs(beta).sum(axis=0)
        going = (size > 1) & (size < 1e100)
        if not going.all():
            horizons[running[size <= 1]] = horizon
            running, beta, c = running[going], beta[:, going], c[:, going]
            if not len(running):
                break
        following = c * beta[-1]
        following[1:] += beta[:-1]
        beta = following
    return horizons
