"""A problem about an equilibrium is the plain problem, moved."""

import pickle

import control
import numpy as np
import pytest
from matplotlib.figure import Figure

import oinf
from support import KINDS, random_arguments

A, B, K = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]]), np.array([[0.9, 1.6]])


def moved(given, point):
    output = np.hstack([given["C"], given.get("D", given["C"][:, :0])]) @ point
    limits = {"lower": given["lower"] + output, "upper": given["upper"] + output}
    return given | limits | {"equilibrium": point}


def pair(seed, kind, distance=1e3):
    """The arguments of a plain problem, those of the same far from the origin, and that point."""
    given = random_arguments(seed, kind)
    size = len(given["A"]) + (given["B"].shape[1] if "B" in given else 0)
    point = distance * np.random.default_rng(seed).normal(size=size)
    return given, moved(given, point), point


def assert_moved(found, plain, point):
    assert found.index == plain.index
    np.testing.assert_array_equal(found.equilibrium, point)
    np.testing.assert_allclose(found.H, plain.H, rtol=1e-7, atol=1e-10)
    np.testing.assert_allclose(found.h - found.H @ point, plain.h, rtol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_every_call_is_in_absolute_coordinates(seed, kind):
    given, far, point = pair(seed, kind)
    plain, problem = oinf.Problem(**given), pickle.loads(pickle.dumps(oinf.Problem(**far)))
    assert plain.equilibrium is None
    np.testing.assert_array_equal(problem.equilibrium, point)
    np.testing.assert_array_equal(problem.upper, far["upper"])
    expected = oinf.admissible_set(plain)
    assert_moved(pickle.loads(pickle.dumps(oinf.admissible_set(problem))), expected, point)
    assert oinf.power_series_bound(problem).horizon >= expected.index
    solver = oinf.Solver(plain)
    solver.solve()
    solver.update(lower=far["lower"], upper=far["upper"], equilibrium=tuple(point))
    assert_moved(solver.solve(), expected, point)
    np.testing.assert_array_equal(solver.problem.equilibrium, point)
    solver.update(plain)
    assert not solver.solve().equilibrium.any()
    np.testing.assert_allclose(solver.last.h, expected.h)


@pytest.mark.parametrize("kind", ["asymmetric", "forced"])
def test_the_lyapunov_bound_takes_absolute_points(kind):
    given, far, point = pair(1, kind)
    plain, problem = oinf.Problem(**given), oinf.Problem(**far)
    corners = 2 * oinf.admissible_set(plain).vertices()
    for near, there in (("auto", "auto"), ("vertices", "vertices"), (corners, corners + point)):
        found = oinf.lyapunov_bound(problem, enclosure=there)
        expected = oinf.lyapunov_bound(plain, enclosure=near)
        assert (found.r1, found.r2) == pytest.approx((expected.r1, expected.r2))
    batch = oinf.batch.lyapunov_bound([problem], enclosure=corners + point)
    assert batch.values[0] == expected.horizon


def test_a_batch_takes_one_equilibrium_or_one_for_each_system():
    given, far, point = pair(2, "forced and disturbed")
    index = oinf.admissibility_index(oinf.Problem(**given))
    shared = oinf.batch.Problems(**far | {"A": np.stack([given["A"]] * 3)})
    assert oinf.batch.admissibility_index(shared).values.tolist() == [index] * 3
    each = oinf.batch.Problems(**far | {"equilibrium": np.array([point, 0 * point, point])})
    result = oinf.batch.admissibility_index(each, chunk_size=2)
    assert result.values.tolist() == [index, -1, index]
    assert result.status[1] == oinf.batch.Status.INVALID_LIMIT
    np.testing.assert_array_equal(each[2].equilibrium, point)


@pytest.mark.parametrize("method", ["scalar", "command"])
def test_a_governed_plant_keeps_its_absolute_limits(method):
    xs, us = np.array([2e5, 0]), np.array([-700.0])
    limits = ([xs[0] - 5, -1], [xs[0] + 5, 1]), (us - 1, us + 1)
    problem = oinf.Problem.from_feedback(A, B, K, *limits, track=[1, 0], equilibrium=(xs, us))
    found, x, v = oinf.admissible_set(problem), xs, xs[:1]
    for _ in range(300):
        v, _, mode = oinf.govern(found, x, v, 0.0, method=method)
        u = us - K @ (x - xs) + problem.D[2:] @ (v - xs[:1])
        assert mode == "tracking"
        assert max(abs(u[0] - us[0]), abs(x[1]), abs(x[0] - xs[0]) / 5) < 1 + 1e-7
        x = xs + A @ (x - xs) + B @ (u - us)
    assert x[0] == pytest.approx(xs[0] - 4.95, abs=1e-4)
    assert not oinf.govern(found, [xs[0] + 5.001, 0], v, v, method=method).admissible


def test_each_constructor_takes_it():
    closed, xs, D = A - B @ K, np.array([30.0, -4]), np.array([[0.0], [2]])
    plain = oinf.admissible_set(oinf.Problem(closed, np.eye(2), -1, 1))
    system, H = control.ss(closed, B, np.eye(2), D, True), np.vstack([np.eye(2), -np.eye(2)])
    y, held = xs + D @ [5], {"constant_input": False}
    for problem in (
        oinf.Problem.from_system(system, xs - 1, xs + 1, **held, equilibrium=xs),
        oinf.Problem.from_system(system, y - 1, y + 1, **held, equilibrium=(xs, 5)),
        oinf.Problem.from_feedback(A, B, K, (xs - 1, xs + 1), equilibrium=[*xs, 5]),
    ):
        assert_moved(oinf.admissible_set(problem), plain, xs)
    halfspaces = oinf.Problem.from_halfspaces(closed, H, H @ xs + 1, equilibrium=xs)
    np.testing.assert_allclose(
        oinf.admissible_set(halfspaces).vertices() - xs, plain.vertices(), atol=1e-9
    )
    forced = oinf.admissible_set(oinf.Problem(closed, np.eye(2), -1, 1, B, D))
    whole = np.block([[closed, B], [0, 0, 1]]), np.c_[np.eye(2), D]
    for problem in (
        oinf.Problem.from_system(system, y - 1, y + 1, equilibrium=(xs, 5)),
        oinf.Problem.from_augmented(*whole, y - 1, y + 1, equilibrium=[*xs, 5]),
    ):
        assert_moved(oinf.admissible_set(problem), forced, [*xs, 5])


def test_plots_are_about_it():
    xs = np.array([1e3, -2e3])
    problem = oinf.Problem(A - B @ K, np.eye(2), xs - 1, xs + 1, B, equilibrium=(xs, 50))
    ax, bound = Figure().subplots(), oinf.lyapunov_bound(problem)
    oinf.plot.lyapunov_ellipses(problem, bound, ax)
    offsets = ax.lines[0].get_xydata() - xs
    np.testing.assert_allclose((offsets @ bound.P * offsets).sum(axis=1), bound.r2)
    assert np.abs(ax.patches[0].get_xy() - xs).max() == pytest.approx(1)
    strip = oinf.admissible_set(oinf.Problem(np.eye(2) / 2, [1, 0], 999, 1001, equilibrium=xs))
    bottom, top = strip.plot(Figure().subplots()).get_ylim()
    assert xs[1] - 10 < bottom < xs[1] < top < xs[1] + 10


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"equilibrium": [7, 3.5]}, r"upper\[1\] is 3, but output 1 is 3.5 at the equilibrium"),
        ({"equilibrium": [6, 2]}, r"lower\[0\] is 6, but output 0 is 6 at the equilibrium"),
        ({"equilibrium": None}, "pass equilibrium="),
        ({"equilibrium": [7, np.nan]}, r"equilibrium\[1\] is nan"),
        ({"equilibrium": [7, 2, 0]}, "must have 2 values"),
        ({"B": [0, 1]}, r"the pair \(xs, us\)"),
        ({"upper": [8, np.nan]}, "write None or inf"),
    ],
)
def test_bad_equilibria(change, message):
    given = {"lower": [6, 1], "upper": [8, 3], "equilibrium": [7, 2]} | change
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.Problem(np.eye(2) / 2, np.eye(2), **given)


def test_messages_have_the_users_own_numbers():
    trim = {"equilibrium": ([100, 0], 9.81)}
    with pytest.raises(oinf.InvalidProblemError, match=r"\(0, 9\) for input 0, but it is 9.81"):
        oinf.Problem.from_feedback(A, B, K, u_limits=(0, 9), **trim)
    with pytest.raises(oinf.InvalidProblemError, match="is 99, but that row is 100 at"):
        oinf.Problem.from_feedback(A, B, K, oinf.Polyhedron([1, 0], 99), **trim)
    noise = oinf.Disturbance([0, 0], -0.5, 0.5, F=[0, 0, 1])
    noisy = oinf.Problem.from_feedback(A, B, K, u_limits=(0, 10), disturbance=noise, **trim)
    with pytest.raises(
        oinf.EmptySetError, match=r"2 by \+0.5 from .* 0.31 beyond its upper limit;"
    ):
        oinf.admissible_set(noisy)
    w = oinf.Disturbance(1, -1, 1)
    with pytest.raises(oinf.EmptySetError, match=r"to 102, which is 0\.5 beyond .* of 101\.5"):
        oinf.admissible_set(oinf.Problem(0.5, 1, 90, 101.5, disturbance=w, equilibrium=100))
