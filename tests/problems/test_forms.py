"""Polyhedral limits and augmented states."""

from types import SimpleNamespace

import numpy as np
import pytest

import oinf
from support import assert_same_rows, random_arguments

A, B, K = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]]), np.array([[0.9, 1.6]])
SQUARE = np.vstack([np.eye(2), -np.eye(2)])
DIAMOND = np.array([[1, 3], [-0.1, -0.3], [1, -3], [-7, 21]])


def feedback(*limits, **more):
    return oinf.Problem.from_feedback(A, B, K, *limits, **more)


def test_boxes_as_polyhedra_are_the_same_problem():
    H = [*(SQUARE * [[2], [1], [4], [1]]), [1, 0], [0, 0], [0, 0], [1, 1], [1, 2]]
    X = oinf.Polyhedron(H, [10, 2, 20, 1, 6, 0, 3, np.inf, 1e20])
    U = SimpleNamespace(A=[[1], [-1]], b=[1, 0.5])
    found, expected = feedback(X, U), feedback(([-5, -1], [5, 2]), (-0.5, 1))
    for name in ("A", "C", "lower", "upper"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


def test_opposite_rows_share_an_output_and_give_its_bounds():
    problem = feedback(
        oinf.Polyhedron(DIAMOND[:3], [2, 0.1, 3]), xu_limits=oinf.Polyhedron([-7, 21, 0], 28)
    )
    plain = oinf.Problem(A - B @ K, DIAMOND[::2], [-1, -4], [2, 3])
    np.testing.assert_allclose([problem.lower[3:], problem.upper[3:]], [plain.lower, plain.upper])
    for bound in (oinf.power_series_bound, oinf.lyapunov_bound):
        assert bound(problem).horizon == bound(plain).horizon


@pytest.mark.parametrize("row", [[-1, -3 - 1e-12], [-1, -1e-30]])
def test_rows_that_are_only_nearly_opposite_stay_apart(row):
    assert len(feedback(oinf.Polyhedron([[1, 3], row], 1)).C) == 5


@pytest.mark.parametrize("centre", [(0, 0), (1e6, -3e6)])
def test_a_polygon_from_sines_and_cosines_has_two_sided_outputs(centre):
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    H = np.c_[np.cos(angles), np.sin(angles) / 1000]
    problem = feedback(oinf.Polyhedron(H, 1 + H @ centre), equilibrium=(centre, 0))
    assert len(problem.C) == 12 + 1
    expected = [1, 1000, np.inf] + [1] * 10
    np.testing.assert_allclose(problem.upper - problem.C @ centre, expected, rtol=1e-9)
    np.testing.assert_allclose(problem.C @ centre - problem.lower, expected, rtol=1e-9)


def test_a_small_coefficient_in_large_units_is_not_taken_for_rounding():
    X = oinf.Polyhedron([[1, 1e-16], [-1, 0], [0, 1], [0, -1]], [1, 1, 1e16, 1])
    np.testing.assert_array_equal(feedback(X).C[3], [1, 1e-16])


@pytest.mark.parametrize("trim", [None, ([40, -7], [300])])
def test_the_plant_keeps_within_every_polyhedron_and_reaches_one(trim):
    """Simulates the plant and the law themselves, under the worst disturbance for each row."""
    xs, us = (np.zeros(2), np.zeros(1)) if trim is None else map(np.array, trim)
    X = oinf.Polyhedron(DIAMOND, [3, 0.2, 3, 28] + DIAMOND @ xs)
    J = np.array([[0, 1, 1], [0.2, 0, -1]])
    Z = oinf.Polyhedron(J, [0.8, 0.9] + J @ np.r_[xs, us])
    w = oinf.Disturbance([0, 0.1], -0.03, 0.05, F=[0, 0, 1])
    more = {"track": [1, 0], "disturbance": w, "equilibrium": trim, "epsilon": 1e-3}
    problem = feedback(X, (us - 1, us + 1), xu_limits=Z, **more)
    found, N = oinf.admissible_set(problem), problem.D[2:3]
    H = np.vstack([np.c_[X.H, np.zeros(4)], J, [0, 0, 1], [0, 0, -1]])
    h = np.r_[X.h, Z.h, us + 1, 1 - us]
    points = found.vertices()[::7]
    assert len(points) > 1
    for point in points:
        x, v, worst = point[:2], point[2:], -np.inf
        response, pulse, spread = H @ w.F, w.E[:, 0], 0
        for _ in range(250):
            u = us - K @ (x - xs) + N @ (v - xs[:1])
            spread += np.maximum(response * w.lower, response * w.upper).ravel()
            worst = max(worst, (H @ np.r_[x, u] + spread - h).max())
            x = xs + A @ (x - xs) + B @ (u - us)
            response, pulse = H @ np.r_[pulse, -K @ pulse], (A - B @ K) @ pulse
        assert abs(worst) < 1e-7
        assert x[0] == pytest.approx(v[0])


def test_halfspaces_take_rows_of_zeros():
    stacked = oinf.Problem.from_halfspaces(A - B @ K, [[0, 0], *SQUARE, [0, 0]], [0, 1, 1, 1, 1, 2])
    found = oinf.admissible_set(stacked)
    assert len(found.h) == len(oinf.admissible_set(feedback((-1, 1))).h)
    assert set(found.output) == {1, 2, 3, 4}
    with pytest.raises(oinf.InvalidProblemError, match=r"h\[0\] is -1, but its row is zero"):
        oinf.Problem.from_halfspaces(A - B @ K, [[0, 0]], -1)
    noise = oinf.Disturbance([0, 0], -1, 1, F=[1])
    with pytest.raises(oinf.InvalidProblemError, match=r"h\[0\] is 0"):
        oinf.Problem.from_halfspaces(A - B @ K, [[0, 0]], 0, disturbance=noise)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"x_limits": (SQUARE, np.ones(4))}, r"x_limits=oinf.Polyhedron\(H, h\)"),
        ({"x_limits": ([[1, 1]], [1])}, r"x_limits=oinf.Polyhedron\(H, h\)"),
        ({"u_limits": ([[1], [-1]], [[1], [1]])}, r"u_limits=oinf.Polyhedron\(H, h\)"),
        (
            {"x_limits": oinf.Polyhedron(SQUARE, [1, 1, 0, 1])},
            "row 2 of x_limits is 0.*equilibrium=",
        ),
        ({"x_limits": oinf.Polyhedron([0, 0], -1)}, "its row is zero"),
        ({"xu_limits": oinf.Polyhedron(SQUARE, 1)}, "2 coordinates, but must have 3"),
    ],
)
def test_bad_limits(limits, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        feedback(**limits)


def test_halfspaces_in_place_of_limits_are_recognised():
    with pytest.raises(oinf.InvalidProblemError, match="from_halfspaces"):
        oinf.Problem(A - B @ K, np.eye(2), SQUARE, np.ones(4))
    with pytest.raises(oinf.InvalidProblemError, match="from_set"):
        oinf.Disturbance(np.eye(2), SQUARE, np.ones(4))


@pytest.mark.parametrize("seed", range(6))
def test_augmented_states_are_the_constant_input(seed):
    given = random_arguments(seed, "forced and disturbed")
    (n, m), w = given["B"].shape, given["disturbance"]
    whole = np.block([[given["A"], given["B"]], [np.eye(m, n + m, n)]])
    arguments = whole, np.c_[given["C"], given["D"]], given["lower"], given["upper"]
    padded = oinf.Disturbance(np.vstack([w.E, np.zeros((m, 2))]), w.lower, w.upper, w.F)
    problem = oinf.Problem.from_augmented(*arguments, 0.1, disturbance=padded if seed % 2 else w)
    assert_same_rows(oinf.admissible_set(problem), oinf.admissible_set(oinf.Problem(**given)))
    with pytest.raises(oinf.UnstableSystemError, match="from_augmented"):
        oinf.Problem(*arguments)


@pytest.mark.parametrize(
    ("dynamics", "more", "message"),
    [
        ([[0.5, 1], [0, 1 - 1e-9]], {}, "none of its rows"),
        (np.eye(2), {}, "each of its rows"),
        ([[1, 0], [1, 0.5]], {}, "come last"),
        ([[1.5, 1], [0, 1]], {}, "eigenvalue 1.5"),
        (np.ones((2, 3)), {}, "A has shape"),
        ([[0.5, 1], [0, 1]], {"disturbance": oinf.Disturbance([1, 1], -1, 1)}, "drift"),
    ],
)
def test_bad_augmented(dynamics, more, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.Problem.from_augmented(dynamics, np.eye(2), -1, 1, **more)


def test_an_integrator_is_not_taken_for_a_reference():
    with pytest.raises(oinf.UnstableSystemError, match="stabilising gain"):
        oinf.Problem(A, np.eye(2), -1, 1)


def test_opposite_rows_of_very_different_scales_both_hold():
    X = oinf.Polyhedron([[1e12, 1e12], [-1e-9, -1e-9]], [1, 1])
    found = oinf.admissible_set(oinf.Problem.from_feedback(np.eye(2) / 2, [1, 0], [0, 0], X))
    assert [-0.9e9, 0] in found
    assert [-1.1e9, 0] not in found
