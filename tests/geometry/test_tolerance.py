"""No call lets a row be passed by more than its `tol`. HiGHS is the judge."""

import numpy as np
import pytest
from shapes import highs_support

import oinf
from oinf import Polyhedron


def oscillator(lower, upper):
    """It is sampled fast, so its set has hundreds of rows that differ only slightly."""
    c, s = np.cos(0.01), np.sin(0.01)
    A = 0.999 * np.array([[c, s], [-s, c]])
    return oinf.Problem(A, [[1, 0]], lower, upper)


@pytest.mark.parametrize("tol", [1e-4, 1e-2, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_the_slack_of_dropped_rows_does_not_add_up(seed, tol):
    random = np.random.default_rng(seed)
    steps = np.linspace(0, 4, 80)[:, None]
    H = np.cos(steps * random.uniform(0.5, 2, 2 + seed) + random.uniform(0, 6, 2 + seed))
    whole = Polyhedron(np.vstack([H, -H]), 1)  # Its centre is the origin.
    loose = whole.minimal(tol)
    assert highs_support(loose, whole.H).max() <= 1 + tol + 1e-7
    assert len(loose.h) <= len(whole.minimal().h) / (2 if tol >= 1e-2 else 1)


@pytest.mark.parametrize("tol", [1e-3, 1e-2])
@pytest.mark.parametrize("lower", [-1, -1e-2])
def test_a_loose_admissible_set_keeps_each_limit_for_ever(lower, tol):
    problem = oscillator(lower, 1)
    whole = oinf.admissible_set(problem)
    loose = whole.minimal(tol)
    assert len(loose.h) < len(whole.h)
    points, outputs = loose.vertices().T, []
    for _ in range(3000):
        outputs.append(points[0])
        points = problem.A @ points
    assert lower * (1 + 1.001 * tol) <= np.min(outputs)
    assert np.max(outputs) <= 1 + 1.001 * tol


def test_an_uneven_limit_has_a_tolerance_of_its_own():
    def interval(lower):
        return oinf.admissible_set(oinf.Problem(0.5, 1, lower, 1))

    assert interval(-1e-3).equals(interval(-1.005e-3), 1e-2)
    assert not interval(-1e-3).equals(interval(-2e-3), 1e-2)
    two = oinf.Problem(np.eye(2) / 2, [[1, 0], [0, 1], [1, 1]], [-1e-3, -1e-3, -1.5e-3], 1)
    assert oinf.admissible_set(two).minimal(1e-2).support([-1, -1]) == pytest.approx(1.5e-3)


def test_contains_measures_from_the_equilibrium():
    problem = oinf.Problem(0.5, 1, 1e6 - 1, 1e6 + 1, equilibrium=[1e6])
    found = oinf.admissible_set(problem)
    assert found.contains(1e6 + np.array([1.005, 1.02, 100]), 1e-2).tolist() == [True, False, False]
    assert found.contains(found.vertices()).all()
