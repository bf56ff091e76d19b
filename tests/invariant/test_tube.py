import pickle

import numpy as np
import pytest
from invariant_oracles import (
    CART,
    TRIANGLE,
    assert_inside,
    corners,
    extreme_disturbances,
    highs_support,
    lqr,
    pushes,
)

import oinf
from support import random_arguments


def least_support(A, disturbance, rows):
    total = np.zeros(len(rows))
    for _ in range(400):
        total, rows = total + pushes(disturbance, rows), rows @ A
    return total


def assert_tube(problem, accuracy=0.01):
    """The set is invariant, and each limit loses what the set takes, which is nearly the least."""
    found, A, C, w = oinf.tube(problem, accuracy), problem.A, problem.C, problem.disturbance
    H, h = found.set.H, found.set.h
    points = corners(found.set)
    assert_inside(points @ A.T, H, h - pushes(w, H))
    radius = (least_support(A, w, C) + least_support(A, w, -C)) / 2
    for side, name in ((1, "upper"), (-1, "lower")):
        taken = (side * points @ C.T).max(axis=0)
        extra = (taken - least_support(A, w, side * C)) / radius
        assert (extra > -1e-7).all()
        assert (extra < accuracy + 1e-7).all()
        if w.F is not None:
            taken += (side * w.F @ extreme_disturbances(w).T).max(axis=1)
        expected = getattr(problem, name) - side * taken
        np.testing.assert_allclose(getattr(found.nominal, name), expected, rtol=1e-8)
    assert found.nominal.disturbance is None
    return found


def cart(disturbance, x_limit=5.0, **more):
    limits = (-x_limit, x_limit), (-1, 1)
    return oinf.Problem.from_feedback(*CART, lqr(*CART), *limits, disturbance=disturbance, **more)


@pytest.mark.parametrize("kind", ["disturbed", "forced and disturbed"])
@pytest.mark.parametrize("seed", range(12))
def test_boxes_off_zero_with_feedthrough(seed, kind):
    problem = oinf.Problem(**random_arguments(seed, kind))
    found = assert_tube(problem, accuracy=[0.01, 0.2][seed % 2])
    np.testing.assert_equal(found.nominal.B, problem.B)
    np.testing.assert_equal(found.nominal.D, problem.D)
    assert found.nominal.epsilon == problem.epsilon


def test_a_polytope_takes_less_than_its_box():
    disturbance = oinf.Disturbance.from_set(np.eye(2), TRIANGLE, F=np.full((3, 2), 0.1))
    boxed = oinf.Disturbance(np.eye(2), disturbance.lower, disturbance.upper, disturbance.F)
    found, wider = assert_tube(cart(disturbance)), assert_tube(cart(boxed))
    assert found.nominal.upper[0] > wider.nominal.upper[0] + 0.01


def test_an_equilibrium_moves_the_limits_and_not_the_error():
    near = cart(oinf.Disturbance(np.eye(2), -0.05, 0.1), track=[1, 0])
    equilibrium = np.array([300, -20, 7])
    shift = np.c_[near.C, near.D] @ equilibrium
    given = {"B": near.B, "D": near.D, "disturbance": near.disturbance, "equilibrium": equilibrium}
    found = assert_tube(
        oinf.Problem(near.A, near.C, near.lower + shift, near.upper + shift, **given)
    )
    np.testing.assert_array_equal(found.nominal.equilibrium, equilibrium)
    np.testing.assert_allclose(found.set.h, oinf.tube(near).set.h)
    assert equilibrium in oinf.admissible_set(found.nominal)
    with pytest.raises(oinf.EmptySetError, match=r"to 10\.2, which is 0\.1 beyond its upper"):
        oinf.tube(
            oinf.Problem(0.5, 1, 9, 10.1, disturbance=oinf.Disturbance(1, 0, 0.1), equilibrium=10)
        )


def test_a_scalar_tube_is_known():
    found = oinf.tube(oinf.Problem(0.5, 1, -1, 10, disturbance=oinf.Disturbance(1, 1, 3)), 0.1)
    np.testing.assert_allclose(found.set.support([[1], [-1]]), [6.2, -1.8])
    np.testing.assert_allclose([found.nominal.lower, found.nominal.upper], [[-2.8], [3.8]])


def test_units_do_not_matter():
    problem = cart(oinf.Disturbance(np.eye(2), -0.05, 0.1))
    units = np.array([1e-7, 1e6])
    disturbance = oinf.Disturbance(np.diag(units), -0.05, 0.1)
    A, C = units[:, None] * problem.A / units, problem.C / units
    scaled = oinf.tube(oinf.Problem(A, C, problem.lower, problem.upper, disturbance=disturbance))
    plain = oinf.tube(problem)
    np.testing.assert_allclose(scaled.nominal.upper, plain.nominal.upper, rtol=1e-9)
    assert len(scaled.set.h) == len(plain.set.h)


@pytest.mark.parametrize("angle", [0, 0.7])
def test_an_output_that_the_disturbance_does_not_reach_keeps_its_limit(angle):
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    A = turn @ [[0.5, 0.3], [0, 0.8]] @ turn.T
    disturbance = oinf.Disturbance(turn[:, :1], -0.1, 0.1)
    found = oinf.tube(oinf.Problem(A, turn.T, -1, 1, disturbance=disturbance))
    np.testing.assert_allclose(found.nominal.upper, [0.798, 1], atol=1e-6)
    H, h = found.set.H, found.set.h
    assert_inside(corners(found.set) @ A.T, H, h - pushes(disturbance, H))


def test_a_constant_disturbance_gives_a_speck_at_its_steady_state():
    problem = oinf.Problem(
        np.eye(2) / 2, np.eye(2), -1, 1, disturbance=oinf.Disturbance([1, 2], 0.1, 0.1)
    )
    np.testing.assert_allclose(corners(oinf.tube(problem).set), [[0.2, 0.4]] * 4, atol=1e-6)


def test_states_that_no_output_sees_are_bounded_too():
    disturbance = oinf.Disturbance(np.eye(2), -0.1, 0.1)
    found = oinf.tube(oinf.Problem(np.diag([0.5, 0.9]), [1, 0], -1, 1, disturbance=disturbance))
    np.testing.assert_allclose(found.set.support(np.eye(2)), [0.202, 1.01])


def test_an_unseen_integrator_is_left_free():
    disturbance = oinf.Disturbance(np.eye(2), 0, 0.1)
    found = oinf.tube(
        oinf.Problem([[1, 1], [0, 0.5]], np.eye(2), None, [None, 1], disturbance=disturbance)
    )
    assert highs_support(found.set.H, found.set.h, [1, 0]) == np.inf
    np.testing.assert_allclose(found.nominal.upper, [np.inf, 0.799])


def test_a_limit_that_only_just_fits_gets_a_smaller_margin():
    found = oinf.tube(oinf.Problem(0.5, 1, -1, 0.2001, disturbance=oinf.Disturbance(1, -0.1, 0.1)))
    np.testing.assert_allclose(found.nominal.upper, 0.00005)


def test_no_room_names_each_limit_and_the_amount():
    disturbance = oinf.Disturbance(np.eye(2), -0.1, 0.1)
    problem = oinf.Problem(
        np.eye(2) / 2, np.eye(2), [-1, -0.15], [0.125, 1], disturbance=disturbance
    )
    with pytest.raises(oinf.EmptySetError) as caught:
        oinf.tube(problem)
    assert "output 0 to 0.2, which is 0.075 beyond its upper limit of 0.125" in str(caught.value)
    assert "output 1 to -0.2, which is 0.05 beyond its lower limit of -0.15" in str(caught.value)


def test_a_doubtful_search_is_replaced_and_a_wrong_one_is_caught(monkeypatch):
    problem = cart(oinf.Disturbance(np.eye(2), -0.1, 0.1))
    right = oinf.tube(problem)

    def doubtful(*_):
        raise oinf.NumericalError("in doubt")

    def short(models, *_):
        return oinf.stacked_set(models[0], 0)

    monkeypatch.setattr("oinf._invariant.tube.admissible_set", doubtful)
    assert len(assert_tube(problem).set.h) == len(right.set.h)
    monkeypatch.setattr("oinf._invariant.tube.common_admissible_set", short)
    with pytest.raises(oinf.NumericalError, match="invariance in doubt"):
        oinf.tube(problem)


def test_a_tube_pickles_and_saves(tmp_path):
    found = oinf.tube(cart(oinf.Disturbance(np.eye(2), -0.1, 0.1)))
    copy = pickle.loads(pickle.dumps(found))
    np.testing.assert_array_equal(copy.nominal.upper, found.nominal.upper)
    oinf.save(tmp_path / "tube.json", copy.set)
    np.testing.assert_array_equal(oinf.load_set(tmp_path / "tube.json").H, found.set.H)


@pytest.mark.parametrize("accuracy", [0, -0.1, 2, np.nan, "0.01", None, True])
def test_a_bad_accuracy_is_refused(accuracy):
    with pytest.raises(oinf.InvalidProblemError, match="accuracy is"):
        oinf.tube(cart(oinf.Disturbance(np.eye(2), -0.1, 0.1)), accuracy)


def test_other_refusals():
    with pytest.raises(oinf.InvalidProblemError, match="no disturbance"):
        oinf.tube(cart(None))
    with pytest.raises(TypeError, match=r"oinf\.Problem"):
        oinf.tube(np.eye(2))
    with pytest.raises(oinf.StepLimitError, match="max_steps=1"):
        oinf.tube(cart(oinf.Disturbance(np.eye(2), -0.1, 0.1)), 1e-4, max_steps=1)
