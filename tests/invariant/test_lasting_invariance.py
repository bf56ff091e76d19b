"""No limit is ever passed by more than tol, whatever the units, the trim point and the sampling."""

from fractions import Fraction

import numpy as np
import pytest
from invariant_oracles import (
    box,
    corners,
    extreme_disturbances,
    furthest_start,
    lqr,
)

import oinf
from oinf import _core
from oinf._invariant.control_check import is_control_invariant
from oinf._invariant.system import ControlledSystem


def cart(dt):
    return np.array([[1, dt], [0, 1]]), np.array([[dt * dt / 2], [dt]])


def extremes(points, models, rows, steps):
    """The most that each row reaches from the points, in a simulation that tries every model and
    every corner of W at each step, and follows the states that are furthest in some direction."""
    spread = np.linalg.inv(np.linalg.cholesky(np.atleast_2d(np.cov(points.T))))
    random = np.random.default_rng(0)
    directions = np.vstack([rows, random.normal(size=(100, points.shape[1])) @ spread])
    moves = [
        (p.A.T, w)
        for p in models
        for w in (
            [0]
            if p.disturbance is None
            else extreme_disturbances(p.disturbance) @ p.disturbance.E.T
        )
    ]
    most = (points @ rows.T).max(axis=0)
    for _ in range(steps):
        points = np.vstack([points @ A + w for A, w in moves])
        points = points[np.unique((points @ directions.T).argmax(axis=0))]
        most = np.maximum(most, (points @ rows.T).max(axis=0))
    return most


def worst_share(found, models, steps):
    """By what share of its distance from the origin the worst limit is passed."""
    C, lower, upper = models[0].C, models[0].lower, models[0].upper
    rows = np.vstack([C / upper[:, None], C / lower[:, None]])
    return extremes(corners(found), models, rows, steps).max() - 1


def slow_models(seed):
    """Two models of a plant that is sampled fast, with a disturbance for odd seeds."""
    random = np.random.default_rng(seed)
    dt, spread = 0.03, [1e-2, 1e-5, 1e-9][seed % 3]
    A, B = np.eye(2) + dt * random.normal(size=(2, 2)), dt * random.normal(size=(2, 1))
    K = lqr(A, B)
    w = oinf.Disturbance(dt * random.normal(size=2), -0.002, 0.004) if seed % 2 else None
    C, limits = np.vstack([np.eye(2), -K]), random.uniform(0.5, 2, (2, 3))
    loops = [A - gain * B @ K for gain in (1, 1 + spread)]
    models = [oinf.Problem(loop, C, -limits[0], limits[1], disturbance=w) for loop in loops]
    return models, int(6 / (1 - np.abs(np.linalg.eigvals(loops[0])).max()))


def in_units(problem, states, outputs, trim=None):
    """The same problem, with the state multiplied by `states` and then moved by `trim`."""
    A, C = states[:, None] * problem.A / states, outputs[:, None] * problem.C / states
    lower, upper = outputs * [problem.lower, problem.upper] + (0 if trim is None else C @ trim)
    if (w := problem.disturbance) is not None:
        w = oinf.Disturbance(states[:, None] * w.E, w.lower, w.upper)
    return oinf.Problem(A, C, lower, upper, disturbance=w, equilibrium=trim)


@pytest.mark.parametrize("tol", [1e-3, 1e-2])
def test_a_loose_tol_does_not_compound_on_a_cart_at_1_khz(tol):
    A, B = cart(1e-3)
    K, X = [[0.5, 0.6]], ([-5, -1], [5, 1])
    models = [oinf.Problem.from_feedback(A, gain * B, K, X, (-1, 1)) for gain in (1, 1.2)]
    found = oinf.common_admissible_set(models, tol)
    assert worst_share(found, models, 4000) <= tol


@pytest.mark.parametrize("tol", [1e-2, 1e-4, 1e-9])
@pytest.mark.parametrize("seed", range(6))
def test_common_sets_keep_their_limits_in_any_units(seed, tol):
    models, steps = slow_models(seed)
    random = np.random.default_rng(seed)
    states, outputs = 10 ** random.uniform(-10, 10, 2), 10 ** random.uniform(-10, 10, 3)
    found = oinf.common_admissible_set([in_units(p, states, outputs) for p in models], tol)
    found = oinf.Polyhedron(found.H * states / found.h[:, None], 1)
    assert -1e-9 < worst_share(found, models, steps) <= tol + 1e-11
    exact = oinf.common_admissible_set(models)
    assert (exact.support(found.H) <= 1 + 1e-8).all()  # No admissible state is lost.


def test_a_distant_trim_point_is_rounded_inward():
    A, trim = np.array([[0.9, 0.3], [-0.2, 0.8]]), np.array([4e7 + 1, -3e9])
    near = oinf.common_admissible_set([oinf.Problem(A, np.eye(2), -1, 2)])
    far = oinf.Problem(A, np.eye(2), trim - 1, trim + 2, equilibrium=trim)
    found = oinf.common_admissible_set([far])
    np.testing.assert_array_equal(found.H, near.H)
    exact = np.vectorize(Fraction, otypes=[object])
    lost = exact(near.h) + exact(near.H) @ exact(trim) - exact(found.h)
    assert (lost >= 0).all()
    assert (lost <= np.spacing(np.abs(found.h))).all()


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_a_one_sided_set_with_no_finite_description_leaks_only_rounding(unit):
    # The rows are (0.9^t, 0.5^t). Far along the ray of the last one, each later one is passed.
    found = oinf.common_admissible_set([oinf.Problem(np.diag([0.9, 0.5]), [1, 1 / unit], None, 1)])
    assert len(found.h) < 320  # By then both entries are under 1e-14.
    H = found.H * [1, unit] / found.h[:, None]
    slope = (H[:, 1] / H[:, 0]).min()
    later = np.arange(len(H), len(H) + 400)
    assert (0.9**later * slope - 0.5**later).max() < 1e-12


def test_a_steady_gain_that_is_only_rounding_adds_no_rows():
    A, B = cart(0.1)
    K = np.array([[0.92, 1.63]])
    C, D = np.vstack([[0, 1], -K]), [[0], [K[0, 0]]]  # Speed and thrust, but not position.
    forced = oinf.Problem(A - B @ K, C, -1, 1, B=B * K[0, 0], D=D)
    found = oinf.common_admissible_set([forced])
    assert len(found.h) == len(oinf.admissible_set(oinf.Problem(forced.A, C, -1, 1)).h)


@pytest.mark.parametrize("seed", [1, 3, 5, 7])
def test_the_error_never_leaves_a_tube_in_any_units(seed):
    (problem, _), steps = slow_models(seed)
    random = np.random.default_rng(seed)
    states, outputs = 10 ** random.uniform(-10, 10, 2), 10 ** random.uniform(-10, 10, 3)
    plain, found = oinf.tube(problem), oinf.tube(in_units(problem, states, outputs))
    np.testing.assert_allclose(found.nominal.upper / outputs, plain.nominal.upper, rtol=1e-9)
    assert len(found.set.h) == len(plain.set.h)
    tube = oinf.Polyhedron(found.set.H * states / found.set.h[:, None], 1)
    rows = np.vstack([tube.H, problem.C])
    most = extremes(corners(tube), [problem], rows, steps)
    assert (most <= np.r_[tube.h, problem.upper - found.nominal.upper / outputs] + 1e-11).all()


def test_a_tube_at_a_distant_trim_point_takes_no_less_than_it_needs():
    for trim in 4e7 * np.arange(1, 9) / 3:
        w = oinf.Disturbance(1, -0.1, 0.1)
        found = oinf.tube(oinf.Problem(0.5, 1, trim - 1, trim + 1, disturbance=w, equilibrium=trim))
        assert (trim + 1) - found.nominal.upper[0] >= found.set.support([1])
        assert found.nominal.lower[0] - (trim - 1) >= found.set.support([-1])


def test_outputs_in_mixed_units_still_fix_the_state():
    w = oinf.Disturbance(np.eye(2), -0.1, 0.1)
    problem = oinf.Problem([[0.5, 0.3], [-0.2, 0.4]], [[1, 1], [1, -1]], -1, 1, disturbance=w)
    states = np.array([1e-10, 1e10])
    found, plain = oinf.tube(in_units(problem, states, np.ones(2))), oinf.tube(problem)
    np.testing.assert_allclose(found.set.support(np.diag(1 / states)), plain.set.support(np.eye(2)))


@pytest.mark.parametrize(("limit", "reach"), [(1, 2e-8), (1e-16, 4.04e-18)])
def test_a_faint_coupling_is_zero_only_if_it_is_far_from_its_limit(limit, reach):
    w, limits = oinf.Disturbance([1, 0], -0.1, 0.1), np.array([1, limit])
    problem = oinf.Problem([[0.5, 0], [1e-17, 0.5]], np.eye(2), -limits, limits, disturbance=w)
    assert oinf.tube(problem).set.support([0, 1]) == pytest.approx(reach, rel=1e-6, abs=0)


def test_a_small_response_beside_large_terms_keeps_its_accuracy():
    w = oinf.Disturbance([1, 1 + 1e-8], -0.1, 0.1)
    problem = oinf.Problem(np.eye(2) / 2, [[1, 0], [1, -1]], [-1, -1e-8], [1, 1e-8], disturbance=w)
    assert 1e-8 - oinf.tube(problem).nominal.upper[1] == pytest.approx(2.02e-9, rel=1e-4, abs=0)


def widening(problem, H, h, successors, tol):
    return _core.tube_widening(problem, np.array(H, float), h, np.abs(h), successors, tol)


def test_the_check_counts_an_excess_for_all_time():
    # The least invariant set is |e| <= 1. One that is short by 1e-3 leaks only 1e-6 in a step.
    problem = oinf.Problem(0.999, 1, -2, 2, disturbance=oinf.Disturbance(1, -1e-3, 1e-3))
    H, short = [[1], [-1]], np.full(2, 1 - 1e-3)
    np.testing.assert_array_equal(widening(problem, H, np.full(2, 1.001), [-1, -1], 1e-9), 0)
    np.testing.assert_allclose(widening(problem, H, short, [-1, -1], 2e-3), 1e-3, rtol=1e-7)
    assert widening(problem, H, short, [-1, -1], 5e-4) is None


def test_the_check_rejects_a_corrupted_claim():
    w = oinf.Disturbance([0, 1], -0.01, 0.01)
    problem = oinf.Problem.from_feedback(
        *cart(0.1), [[0.5, 0.6]], ([-5, -1], [5, 1]), (-1, 1), disturbance=w
    )
    found = oinf.admissible_set(problem)
    H, h, count = found.H, found.h, len(found.h)
    for successors in (np.full(count, -1), np.arange(count), np.full(count, 10**6)):
        assert (
            widening(problem, H, h, successors, 1e-9) is not None
        )  # Hints cannot hurt a true set.
        for i in np.flatnonzero(found.step > 0):
            others = np.arange(count) != i
            assert widening(problem, H[others], h[others], successors[others], 1e-9) is None


def test_the_check_rejects_a_residual_that_adds_up_along_a_free_state():
    def accepted(coupling):
        problem = oinf.Problem([[0.999, coupling], [0, 0.999]], [1, 0], -1, 1)
        return widening(problem, [[1, 0], [-1, 0]], np.ones(2), [-1, -1], 1e-9) is not None

    assert accepted(0)
    assert not accepted(1e-13)  # A state of 1e12 moves the output by 0.1 a step, and 37 in all.


def test_the_control_check_allows_no_leak():
    # The speed is not driven, and takes the position out of any range in the end.
    system = ControlledSystem([[1, 1e-9], [0, 1]], [0, 0], (-1, 1), (-1, 1), None)
    assert not is_control_invariant(system, box([-1, -1], [1, 1]))


def test_a_cut_under_the_tolerance_is_made_all_the_same():
    A, B = np.array([[1, 5e-10], [0, 1e-3]]), np.zeros((2, 1))
    found = oinf.control_invariant_set(A, B, (-1, 1), (-1, 1))
    assert found.exact
    assert (found.h < found.H @ [1, 1]).any()
    assert found.contains((1 - 1e-7) * corners(box([-1, -1], [1, 1]))).all()


@pytest.mark.parametrize("units", [(1, 1), (1e-9, 1e9), (1e9, 1e-9)])
def test_a_free_state_that_drives_a_limited_one_is_limited_in_any_units(units):
    T, A, B = np.array(units), np.array([[0.7, 0.3], [0.3, -0.2]]), np.array([[0.7], [1.6]])
    X, U = box([-2, -np.inf], [1, np.inf]), box(-1, 1)
    scaled = T[:, None] * A / T, T[:, None] * B, oinf.Polyhedron(X.H / T, X.h)
    found = oinf.control_invariant_set(*scaled, U)
    assert found.exact
    for direction in np.array([[0, 1], [0, -1], [1, 1]]):
        most = furthest_start(A, B, X, U, direction, 30)
        assert found.support(direction / T) == pytest.approx(most, rel=1e-7)


def test_the_errors_of_a_long_horizon_do_not_add_up():
    # Each step's cut is 5e-10 deep. Left out, they would let the position end 1e-7 off.
    A, steps = np.array([[1, 5e-10], [0, 1]]), 200
    found = oinf.controllable_set(A, [0, 0], (-1, 1), (-1, 1), (-1, 1), steps)
    ends = found.support([[1, 0], [1, steps * 5e-10]])
    assert (ends <= 1 + 1e-9).all()
