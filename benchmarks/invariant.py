"""Common admissible sets against a loop on daqp.minrep, and tubes against the Minkowski sum."""

from __future__ import annotations

from time import perf_counter

import daqp
import numpy as np
from scipy.linalg import expm, solve_discrete_are
from scipy.spatial import ConvexHull, QhullError

import oinf
from measure import begin, duration, header, in_turns, mean_ratio, ratio, row, timed
from plants import Floats

ACCURACY = 0.01
# The Minkowski sum is given up after this long, or before a hull that would take longer: one of
# more points than this, or a fifth as many for each state above four.
MOST_SECONDS = 8
MOST_POINTS = 30_000


def chain(states: int, stiffness: float = 1, gain: float = 1) -> tuple[Floats, Floats]:
    """Masses joined by springs, pushed at one end. An odd state is the actuator's lag."""
    masses = states // 2
    springs = stiffness * (np.eye(masses, k=1) + np.eye(masses, k=-1) - 2 * np.eye(masses))
    flow = np.zeros((states + 1, states + 1))
    flow[: 2 * masses, : 2 * masses] = np.block(
        [[0 * springs, np.eye(masses)], [springs, -0.5 * np.eye(masses)]]
    )
    flow[masses, 2 * masses] = gain
    if states % 2:
        flow[states - 1, states - 1 :] = -2, 2
    step = np.asarray(expm(0.3 * flow), float)
    return step[:states, :states], step[:states, states:]


def lqr(A: Floats, B: Floats) -> Floats:
    P = np.asarray(solve_discrete_are(A, B, np.eye(len(A)), np.eye(1)), float)
    return np.linalg.solve(np.eye(1) + B.T @ P @ B, B.T @ P @ A)


def four_models(states: int) -> tuple[list[Floats], Floats]:
    """The closed loops at the corners of an uncertain stiffness and gain, and their outputs.

    The range narrows as the states grow, or the peer would need minutes for the largest set.
    """
    K, spread = lqr(*chain(states)), 0.4 / states**2
    corners = [chain(states, 1 + a * spread, 1 + b * spread) for a in (-1, 1) for b in (-1, 1)]
    return [A - B @ K for A, B in corners], np.vstack([np.eye(states), -K])


def minrep_tree(models: list[Floats], C: Floats, lower: Floats, upper: Floats) -> Floats:
    """The rows H of H x <= 1. Only the new rows that daqp.minrep keeps are multiplied further."""
    H = new = np.vstack([C / upper[:, None], C / lower[:, None]])
    while len(new):
        stacked = np.vstack([H, *(new @ A for A in models)])
        kept = daqp.minrep(stacked, np.ones(len(stacked))) == 0
        H, new = stacked[kept], stacked[len(H) :][kept[len(H) :]]
    return H


def compare_common(states: int, lowest: float) -> float:
    models, C = four_models(states)
    lower, upper = np.full(len(C), lowest), np.ones(len(C))
    (ours, theirs), (found, H) = in_turns(
        lambda: oinf.common_admissible_set([oinf.Problem(A, C, lower, upper) for A in models]),
        lambda: minrep_tree(models, C, lower, upper),
    )
    other = oinf.Polyhedron(H, np.ones(len(H)))
    gap = max(np.max(found.support(H)), np.max(other.support(found.H) / found.h)) - 1
    limits = f"{lowest:g} to 1"
    cells = (len(found.h), len(H), f"{gap:.0e}", duration(ours), duration(theirs))
    row(states, limits, *cells, ratio(theirs / ours))
    return theirs / ours


def minkowski_tube(A: Floats, radius: float) -> Floats | str:
    """Rakovic and others (2005): the vertices of (W + A W + ... ) / (1 - alpha), or why not.

    W is a box, so each term adds n segments, and Qhull prunes the points after each.
    """
    start, n = perf_counter(), len(A)
    powers = [np.eye(n)]
    while (alpha := np.abs(A @ powers[-1]).sum(axis=1).max()) > ACCURACY / (1 + ACCURACY):
        powers.append(A @ powers[-1])
    points = np.zeros((1, n))
    for done, segment in enumerate(radius * np.hstack(powers).T):
        points = np.vstack([points + segment, points - segment])
        if done < n:
            continue
        where = f"{len(points):,} points in term {done // n + 1} of {len(powers)}"
        if len(points) * 5 ** max(n - 4, 0) > MOST_POINTS or perf_counter() - start > MOST_SECONDS:
            return f"given up at {where}"
        try:
            points = points[ConvexHull(points).vertices]
        except QhullError:
            return f"Qhull failed at {where}"
    return np.asarray(points / (1 - alpha))


def compare_tubes(states: int) -> None:
    A, B = chain(states)
    K, radius = lqr(A, B), 1e-4
    A, C = A - B @ K, np.vstack([np.eye(states), -K])

    def tube() -> oinf.Tube:
        disturbance = oinf.Disturbance(np.eye(states), -radius, radius)
        return oinf.tube(oinf.Problem(A, C, -1.0, 1.0, disturbance=disturbance), ACCURACY)

    ours, found = timed(tube)
    theirs, points = timed(lambda: minkowski_tube(A, radius))
    cells: tuple[object, ...] = (f"{points}, after {duration(theirs)}", "", "")
    if not isinstance(points, str):
        facets = len(np.unique(ConvexHull(points / radius).equations.round(9), axis=0))
        shares = (1 - found.nominal.upper) / (points @ C.T).max(axis=0)
        cells = (duration(theirs), facets, f"{shares.min():.4f} to {shares.max():.4f}")
    row(states, duration(ours), len(found.set.h), *cells)


def main() -> None:
    begin(__doc__).parse_args()
    header("States", "Limits", "Facets", "DAQP's", "Gap", "oinf", "Loop on minrep", "Ratio")
    ratios = [compare_common(states, lowest) for states in range(2, 7) for lowest in (-1.0, -0.8)]
    print(f"\nGeometric mean {mean_ratio(ratios)}, least {ratio(min(ratios))}\n")
    header("States", "oinf", "Facets", "Minkowski sum", "Its facets", "Our tightening over its")
    for states in (2, 3, 4, 5, 6, 8, 10, 12):
        compare_tubes(states)


if __name__ == "__main__":
    main()
