"""Oracles for the invariant sets, on HiGHS and plain NumPy."""

import numpy as np
from scipy.linalg import block_diag, solve_discrete_are
from scipy.optimize import linprog
from scipy.spatial import HalfspaceIntersection

import oinf

CART = np.array([[1.0, 1], [0, 1]]), np.array([[0.5], [1]])
TRIANGLE = oinf.Polyhedron([[-1, 0], [0, -1], [1, 2]], [-0.01, 0.03, 0.08])  # Zero is outside.


def lqr(A, B):
    P = solve_discrete_are(A, B, np.eye(len(A)), np.eye(B.shape[1]))
    return np.linalg.solve(np.eye(B.shape[1]) + B.T @ P @ B, B.T @ P @ A)


def highs_support(H, h, direction):
    found = linprog(-np.asarray(direction), H, h, bounds=(None, None), options={"presolve": False})
    return {0: -(found.fun or 0), 2: -np.inf, 3: np.inf}[found.status]


def corners(found):
    """The vertices of a bounded set with an interior, by Qhull."""
    H, h, n = found.H, found.h, found.dimension
    if n == 1:
        return np.array([[highs_support(H, h, [1])], [-highs_support(H, h, [-1])]])
    ball = linprog(-np.eye(n + 1)[n], np.c_[H, np.linalg.norm(H, axis=1)], h, bounds=(None, None))
    return HalfspaceIntersection(np.c_[H, -h], ball.x[:n]).intersections


def extreme_disturbances(disturbance):
    """The vertices of W."""
    if disturbance.vertices is not None:
        return disturbance.vertices
    grid = np.meshgrid(*zip(disturbance.lower, disturbance.upper, strict=True))
    return np.array(grid).reshape(len(grid), -1).T


def pushes(disturbance, rows):
    """The most that E w adds to each row."""
    if disturbance is None:
        return np.zeros(len(rows))
    E = disturbance.E
    return (rows[:, : len(E)] @ E @ extreme_disturbances(disturbance).T).max(axis=1)


def assert_inside(points, H, h, tol=1e-7):
    values = points @ H.T
    assert (values <= h + tol * (np.ptp(values, axis=0) + 1e-5 * np.abs(h))).all()


def assert_same_set(found, H, h, tol=1e-7):
    assert_inside(corners(found), H, h, tol)
    assert_inside(corners(oinf.Polyhedron(H, h)), found.H, found.h, tol)


def assert_control_invariant(found, A, B, X, U, disturbance=None):
    points = corners(found)
    assert_inside(points, X.H, X.h)
    room = found.h - pushes(disturbance, found.H) + 1e-7 * np.ptp(points @ found.H.T, axis=0)
    for x in points[:: 1 + len(points) // 25]:
        rows, limits = np.vstack([found.H @ B, U.H]), np.r_[room - found.H @ A @ x, U.h]
        assert highs_support(rows, limits, np.zeros(B.shape[1])) == 0, x


def mpc_constraints(A, B, X, U, target, steps):
    """The rows and limits on (x, u_0, ..., u_(steps - 1))."""
    n, m = B.shape
    state, rows, limits = np.eye(n, n + steps * m), [], []
    for t in range(steps):
        pick = np.eye(m, n + steps * m, n + t * m)
        rows += [X.H @ state, U.H @ pick]
        limits += [X.h, U.h]
        state = A @ state + B @ pick
    return np.vstack([*rows, target.H @ state]), np.concatenate([*limits, target.h])


def furthest_start(A, B, X, U, direction, steps):
    """The support of the states that can stay in X that long. Every state is a variable, so that an
    unstable A is never raised to a power."""
    n, m = B.shape
    now, later, each = np.eye(steps, steps + 1), np.eye(steps, steps + 1, 1), np.eye(steps)
    dynamics = np.hstack([np.kron(now, A) - np.kron(later, np.eye(n)), np.kron(each, B)])
    H = block_diag(*[X.H] * (steps + 1), *[U.H] * steps)
    h = np.r_[np.tile(X.h, steps + 1), np.tile(U.h, steps)]
    cost = np.pad(-direction, (0, steps * (n + m)))
    return -linprog(cost, H, h, dynamics, np.zeros(steps * n), bounds=(None, None)).fun


def box(lower, upper):
    lower, upper = np.atleast_1d(lower, upper)
    limits = np.r_[upper, -lower].astype(float)
    rows = np.vstack([np.eye(len(upper)), -np.eye(len(upper))])
    return oinf.Polyhedron(rows[limits < np.inf], limits[limits < np.inf])


def interrupted(call):
    """A program that prints whether a signal, sent while the call runs, stops it."""
    return f"""
import signal, threading, numpy as np, oinf
threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print("stopped")
"""
