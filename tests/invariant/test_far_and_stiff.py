"""Controlled sets with distant limits, one-sided limits, and very fast or very slow modes."""

import numpy as np
import pytest
from invariant_oracles import highs_support, mpc_constraints
from scipy.linalg import expm

import oinf
from oinf._invariant.control_check import is_control_invariant
from oinf._invariant.system import ControlledSystem

DT = 0.1
CART = np.array([[1, DT], [0, 1]]), np.array([DT * DT / 2, DT])


def braking_rows(wall):
    """Full braking for k steps from speed v covers k dt v - (k dt)^2 / 2."""
    times = DT * np.arange(31)
    return np.c_[np.ones(31), times], wall + times**2 / 2


@pytest.mark.parametrize(
    ("back", "wall"), [(None, 1e5), (None, 6.4e6), (None, 1e9), (-1e7, 0), (-1e9, 0)]
)
def test_a_distant_limit_does_not_move_the_braking_curve(back, wall):
    found = oinf.control_invariant_set(*CART, ([back, -3], [wall, 3]), (-1, 1))
    assert found.exact
    H, h = braking_rows(wall)
    ahead = found.H[:, 0] > 0
    for speed in np.linspace(-2.9, 2.9, 59):
        furthest = ((found.h - speed * found.H[:, 1])[ahead] / found.H[ahead, 0]).min()
        assert abs(furthest - (h - speed * H[:, 1]).min()) < 1e-5


def test_a_limit_that_hides_the_motion_in_rounding_is_refused():
    with pytest.raises(oinf.NumericalError, match="write None"):
        oinf.control_invariant_set(*CART, ([-1e15, -3], [0, 3]), (-1, 1))
    # A stable mode has room to spare at such a limit.
    assert oinf.control_invariant_set(
        np.diag([0.9, 1]), [1, 1], ([-1e20, -1], [1e20, 1]), (-1, 1)
    ).exact


@pytest.mark.parametrize(("back", "wall"), [(-50, 0), (-1e9, 0), (-np.inf, 0), (-np.inf, 1e9)])
def test_the_check_sees_one_missing_facet_however_far_the_centre_is(back, wall):
    system = ControlledSystem(*CART, ([back, -3], [wall, 3]), (-1, 1), None)
    H, h = braking_rows(wall)
    H, h = np.vstack([H, [[0, 1], [0, -1]], -H]), np.r_[h, 3, 3, braking_rows(-back)[1]]
    H, h = H[h < np.inf], h[h < np.inf]
    assert is_control_invariant(system, oinf.Polyhedron(H, h))
    for k in (1, 15, 30):
        assert not is_control_invariant(
            system, oinf.Polyhedron(np.delete(H, k, 0), np.delete(h, k))
        )


def test_a_slow_or_one_sided_unstable_mode_has_its_exact_limit():
    slow = oinf.control_invariant_set(1.0001, 0.0001, (-5, 5), (-1, 1))
    free = oinf.control_invariant_set(1.2, 0, (-4, None), (0, 2))
    assert slow.exact
    assert free.exact
    np.testing.assert_allclose(slow.bounding_box(), [[-1], [1]])
    np.testing.assert_allclose(free.bounding_box(), [[0], [np.inf]])
    with pytest.raises(oinf.EmptySetError, match="unstable mode"):
        oinf.control_invariant_set(2, 1, (2, 3), (-1, 1))


def test_an_endless_curve_is_refused_early():
    with pytest.raises(oinf.StepLimitError, match="curved without end"):
        oinf.control_invariant_set([[1, 1], [0, 1]], [0.5, 1], ([None, -3.5], [1.5, None]), (-1, 1))


def sampled(A, B, dt):
    n = len(A)
    both = expm(dt * np.vstack([np.c_[A, B], np.zeros(n + 1)]))
    return both[:n, :n], both[:n, n:]


@pytest.mark.parametrize("steps", [1, 2, 3, 6])
@pytest.mark.parametrize("rate", [20, 30, 50, 125])
@pytest.mark.parametrize("coupling", [0, 1])
def test_a_stiff_plant_can_reach_a_point(coupling, rate, steps):
    A, B = sampled([[-1, 0], [coupling, -rate]], [1, rate * (1 - coupling)], 1)
    X, U, origin = (oinf.Polyhedron.box(*ends) for ends in [(-5, [5, 5]), (-1, 1), (0, [0, 0])])
    found = oinf.controllable_set(A, B, X, U, origin, steps)
    assert [0, 0] in found
    H, h = mpc_constraints(A, B, X, U, origin, steps)
    for direction in [[1, 0], [0, 1], [-1, 1], [-1, -2]]:
        most = highs_support(H, h, np.pad(direction, (0, steps)))
        assert found.support(direction) == pytest.approx(most, abs=1e-4)


def test_a_stiff_motor_can_stay_at_rest():
    A, B = sampled([[0, 1, 0], [0, -1, 1], [0, -1, -200]], [0, 0, 200], 0.2)
    X = [-5, None, None], [5, None, None]
    assert [0, 0, 0] in oinf.controllable_set(A, B, X, (-1, 1), (0, 0), 2)


@pytest.mark.parametrize("fast", [2.6e-24, 1e-3])
def test_a_fast_mode_with_one_sided_limits(fast):
    trim, A = np.array([4e3, 2e3]), np.array([[0.7246, 0], [0.0134, fast]])
    X, offset = oinf.Polyhedron.box(None, trim + 2), oinf.Disturbance(trim - A @ trim, 1, 1)
    target = trim - 0.3, trim + 0.3
    found = oinf.controllable_set(A, [0.855, 0.0155], X, (-1.8, 1.6), target, 9, offset)
    # The slow state must get to -0.3 with the input at its upper limit.
    least = -(0.3 + 0.855 * 1.6 * (0.7246 ** np.arange(9)).sum()) / 0.7246**9
    assert found <= X
    assert found.contains(trim + np.array([[0, 0], [least + 1e-3, 0]])).all()
    assert trim + np.array([least - 1e-3, 0]) not in found
