"""The feasible set of a five-step MPC, from raw arrays to answer.

It is found in two ways: by one projection from the space of the state and all five inputs, and by
five projections, each a step back from the last set. Every tool gets the same rows, and the
terminal set is that of an LQR. A peer that is not installed is left out, and so is a run that
fails or takes more than the time limit.
"""

from __future__ import annotations

import importlib
import importlib.util
import logging
import multiprocessing
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import expm, solve_discrete_are
from scipy.optimize import linprog
from scipy.spatial import ConvexHull, HalfspaceIntersection

import oinf
from measure import begin, duration, header, in_turns, mean_ratio, ratio, row
from plants import Floats

Rows = tuple[Floats, Floats]
Projector = Callable[[Floats, Floats, int], Rows]
Way = Callable[["Mpc", Projector], Rows]

STEPS = 5


class Mpc(NamedTuple):
    dynamics: Floats  # [A B]
    limits: Floats  # On the magnitude of each state and input.
    terminal: Rows


def sampled(A: Floats, B: Floats, dt: float, x_most: float, u_most: float) -> Mpc:
    n, m = B.shape
    dynamics = expm(dt * np.block([[A, B], [np.zeros((m, n + m))]]))[:n]
    A, B = dynamics[:, :n], dynamics[:, n:]
    P = solve_discrete_are(A, B, np.eye(n), np.eye(m))
    K = np.linalg.solve(np.eye(m) + B.T @ P @ B, B.T @ P @ A)
    limits = np.repeat([x_most, u_most], [n, m])
    found = oinf.admissible_set(
        oinf.Problem(A - B @ K, np.vstack([np.eye(n), -K]), -limits, limits)
    )
    return Mpc(dynamics, limits, (found.H, found.h))


def integrators(count: int) -> Mpc:
    return sampled(np.eye(count, k=1), np.eye(count)[:, -1:], 1, 5, 1)


def masses(count: int, inputs: int) -> Mpc:
    springs = np.eye(count, k=1) + np.eye(count, k=-1) - 2 * np.eye(count)
    A = np.block([[0 * springs, np.eye(count)], [springs, 0 * springs]])
    return sampled(A, np.eye(2 * count)[:, count : count + inputs], 0.5, 4, 0.5)


PLANTS: dict[str, Callable[[], Mpc]] = {
    **{f"{count} integrators": partial(integrators, count) for count in range(2, 7)},
    "1 mass": partial(masses, 1, 1),
    "2 masses": partial(masses, 2, 1),
    "2 masses, 2 inputs": partial(masses, 2, 2),
}


def at_once(mpc: Mpc, project: Projector) -> Rows:
    n, m = len(mpc.dynamics), len(mpc.limits) - len(mpc.dynamics)
    state = np.eye(n, n + STEPS * m)
    rows = []
    for step in range(STEPS):
        rows.append(np.vstack([state, np.eye(m, n + STEPS * m, n + step * m)]))
        rows.append(-rows[-1])
        state = mpc.dynamics @ rows[-2]
    limits = np.concatenate([*[mpc.limits] * (2 * STEPS), mpc.terminal[1]])
    return project(np.vstack([*rows, mpc.terminal[0] @ state]), limits, n)


def step_by_step(mpc: Mpc, project: Projector) -> Rows:
    axes, (H, h) = np.eye(len(mpc.limits)), mpc.terminal
    for _ in range(STEPS):
        lifted = (
            np.vstack([H @ mpc.dynamics, axes, -axes]),
            np.concatenate([h, mpc.limits, mpc.limits]),
        )
        H, h = project(*lifted, len(mpc.dynamics))
    return H, h


def by_oinf(H: Floats, h: Floats, size: int) -> Rows:
    found = oinf.Polyhedron(H, h).project(range(size))
    return found.H, found.h


def facets(points: Floats) -> Rows:
    """Qhull lists a facet once for each simplex in it."""
    equations = ConvexHull(points).equations
    equations = equations[np.unique(equations.round(9), axis=0, return_index=True)[1]]
    return equations[:, :-1], -equations[:, -1]


def by_qhull(H: Floats, h: Floats, size: int) -> Rows:
    """The origin is inside, which saves this route the LP for a centre."""
    corners = HalfspaceIntersection(np.column_stack([H, -h]), np.zeros(H.shape[1])).intersections
    return facets(corners[:, :size])


def by_pypoman(H: Floats, h: Floats, size: int) -> Rows:
    image = np.eye(size, H.shape[1]), np.zeros(size)
    return facets(np.array(importlib.import_module("pypoman").project_polytope(image, (H, h))))


def by_polytope(H: Floats, h: Floats, size: int) -> Rows:
    logging.disable(logging.WARNING)
    found = importlib.import_module("polytope").Polytope(H, h).project(list(range(1, size + 1)))
    return found.A, found.b


PEERS: dict[str, Projector] = {"pypoman": by_pypoman, "polytope": by_polytope}


def obstacle(way: Way, mpc: Mpc, project: Projector, seconds: float) -> str:
    """Why the tool cannot be timed, if so. It is tried in a process that can be stopped."""
    with multiprocessing.Pool(1) as pool:
        try:
            pool.apply(project, (np.vstack([np.eye(3), -np.eye(3)]), np.ones(6), 2))  # Imports.
            pool.apply_async(way, (mpc, project)).get(seconds)
        except multiprocessing.TimeoutError:
            return f"over {duration(seconds)}"
        except Exception as error:
            return type(error).__name__
    return ""


def difference(first: Rows, second: Rows) -> float:
    """The largest relative gap between the supports, by HiGHS, along some normals of each set."""
    directions = np.vstack([H[:: 1 + len(H) // 10] for H, _ in (first, second)])
    results = [
        [linprog(-direction, *rows, bounds=(None, None)).fun or np.inf for direction in directions]
        for rows in (first, second)
    ]
    return float(np.abs(np.divide(results[0], results[1]) - 1).max())


def compare(way: Way, tools: dict[str, Projector], seconds: float) -> None:
    ratios: dict[str, list[float]] = {name: [] for name in tools}
    header("Plant", "States", "Facets", "oinf", *tools)
    for plant, make in PLANTS.items():
        mpc = make()
        cells = {name: obstacle(way, mpc, project, seconds) for name, project in tools.items()}
        peers = [name for name in tools if not cells[name]]
        (ours, *times), (found, *answers) = in_turns(
            partial(way, mpc, by_oinf), *(partial(way, mpc, tools[name]) for name in peers)
        )
        for name, time, answer in zip(peers, times, answers, strict=True):
            gap = difference(found, answer)
            cells[name] = ratio(time / ours) + ("" if gap < 1e-6 else f", but differs by {gap:.0e}")
            ratios[name].append(time / ours)
        row(plant, len(mpc.dynamics), len(found[1]), duration(ours), *cells.values())
    row("Geometric mean", "", "", "", *map(mean_ratio, ratios.values()))


def main() -> None:
    parser = begin(__doc__)
    parser.add_argument("--limit", type=float, default=1, help="seconds for one run of a peer")
    seconds = parser.parse_args().limit
    installed = {name: tool for name, tool in PEERS.items() if importlib.util.find_spec(name)}
    for title, way in (("One projection", at_once), ("Five projections", step_by_step)):
        print(f"{title}\n")
        compare(way, {"Qhull": by_qhull} | installed, seconds)
        print()


if __name__ == "__main__":
    main()
