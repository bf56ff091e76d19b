"""`verify` and `oinf.pure` about an equilibrium, and with a disturbance in a polytope."""

import numpy as np
import pytest

import oinf
from support import KINDS, assert_same_rows, excess, paper_example, random_arguments


def shifted(kind, size):
    """A problem, the same one about another point, and that point."""
    arguments = random_arguments(1, kind)
    C = np.hstack([arguments["C"], *([arguments["D"]] if "D" in arguments else [])])
    centre = size * np.random.default_rng(0).normal(size=C.shape[1])
    limits = {side: arguments[side] + C @ centre for side in ("lower", "upper")}
    return oinf.Problem(**arguments), oinf.Problem(**arguments | limits, equilibrium=centre), centre


@pytest.mark.parametrize("kind", KINDS)
def test_pure_works_in_absolute_coordinates(kind):
    plain, problem, centre = shifted(kind, 100)
    found, expected = oinf.pure.admissible_set(problem), oinf.admissible_set(plain)
    assert found.index == expected.index
    np.testing.assert_array_equal(found.equilibrium, centre)
    np.testing.assert_allclose(found.h - found.H @ centre, expected.h, rtol=1e-9)
    worst = excess(plain, found.witness - centre, found.index + 1)
    assert worst[:-1].max() <= 0 < worst[-1]


@pytest.mark.parametrize("kind", ["asymmetric", "forced"])
@pytest.mark.parametrize("bound", [oinf.pure.lyapunov_bound, oinf.pure.power_series_bound])
def test_the_bounds_measure_from_the_equilibrium(bound, kind):
    plain, problem, _ = shifted(kind, 100)
    assert bound(problem).horizon == bound(plain).horizon


@pytest.mark.parametrize("kind", ["one-sided", "forced"])
@pytest.mark.parametrize("size", [10, 1e8])
def test_tol_is_a_share_of_the_distance_from_the_equilibrium(size, kind):
    plain, problem, centre = shifted(kind, size)
    found = oinf.admissible_set(plain)
    H, offset = found.H, found.H @ centre
    assert oinf.verify(problem, oinf.admissible_set(problem))
    assert oinf.verify(problem, (H, found.h + offset))
    large = oinf.verify(problem, (H, 1.001 * found.h + offset))
    assert not large.admissible
    assert not found.contains(large.counterexample - centre)
    assert found.contains(large.counterexample - centre, 0.001)
    small = oinf.verify(problem, (H, 0.999 * found.h + offset))
    assert (small.invariant, small.maximal) == (True, False)
    assert found.contains(small.counterexample - centre, 1e-5)
    short = oinf.verify(problem, (H[:-1], (found.h + offset)[:-1]))
    assert excess(plain, short.counterexample - centre, found.index + 1)[-1] > 0


def test_a_polytope_is_not_its_bounding_box():
    E, F, turn = np.eye(3, 2), [[0.5, 1]], np.array([[0.6, -0.8], [0.8, 0.6]])
    low, high = np.array([-0.01, -0.002]), np.array([0.02, 0.001])
    W = oinf.Polyhedron(np.vstack([turn.T, -turn.T]), np.r_[high, -low])
    w = oinf.Disturbance.from_set(E, W, F)
    problem = paper_example(disturbance=w)
    expected = oinf.admissible_set(
        paper_example(disturbance=oinf.Disturbance(E @ turn, low, high, F @ turn))
    )
    assert_same_rows(oinf.pure.admissible_set(problem), expected)
    assert oinf.verify(problem, expected)
    boxed = oinf.admissible_set(paper_example(disturbance=oinf.Disturbance(E, w.lower, w.upper, F)))
    result = oinf.verify(problem, boxed)
    assert (result.invariant, result.maximal) == (True, False)
