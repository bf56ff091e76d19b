"""`verify` over all time, and under the rule for zero."""

import pickle

import numpy as np
import pytest
import scipy.optimize

import oinf
from support import excess, paper_example, random_problem, sampled_cart


def true_excess(problem, found, steps):
    """By one LP for each limit and step, with no disturbance."""
    rows = oinf.stacked_set(problem, steps)
    return (found.support(rows.H) / rows.h).max() - 1


def test_an_excess_that_builds_up_is_caught_and_measured():
    problem = sampled_cart(0.001)
    result = oinf.verify(problem, oinf.stacked_set(problem, 0), tol=1e-3)
    assert (result.admissible, result.invariant, result.maximal) == (True, False, False)
    assert 0.494 <= result.excess <= 0.4941 * 1.01
    assert excess(problem, result.counterexample, 3000).max() > 0.4


@pytest.mark.parametrize("last", [2, 8, 11, 13])
def test_tol_bounds_the_worst_step(last):
    problem = sampled_cart(0.1)
    short = oinf.stacked_set(problem, last)
    worst = true_excess(problem, short, 100)
    passing, failing = (oinf.verify(problem, short, worst * factor) for factor in (1.001, 0.999))
    assert passing
    assert not failing
    for result in (passing, failing, oinf.verify(problem, short)):
        assert worst * (1 - 1e-9) <= result.excess <= 1.011 * worst


@pytest.mark.parametrize("bounds", [(-0.05, 0.05), (0.02, 0.05)])
def test_the_excess_includes_the_disturbance(bounds):
    problem = sampled_cart(0.1, disturbance=oinf.Disturbance([0, 0.1], *bounds))
    short, rows = oinf.stacked_set(problem, 5), oinf.stacked_set(problem, 100)
    distances = oinf.stacked_set(problem, 0).h
    worst = ((short.support(rows.H) - rows.h) / np.resize(distances, len(rows.h))).max()
    assert worst * (1 - 1e-9) <= oinf.verify(problem, short).excess <= 1.011 * worst


def test_the_excess_of_other_sets():
    problem = paper_example()
    found = oinf.admissible_set(problem)
    assert oinf.verify(problem, found).excess <= 1e-9
    assert oinf.verify(problem, (found.H, 0.5 * found.h)).excess == 0
    assert oinf.verify(problem, (found.H, 1.5 * found.h)).excess == pytest.approx(0.5, rel=0.011)
    assert oinf.verify(problem, oinf.stacked_set(problem, 0)).excess == np.inf
    box = oinf.Polyhedron(np.vstack([np.eye(3), -np.eye(3)]), 1)
    worst = true_excess(problem, box, 100)
    assert worst * (1 - 1e-9) <= oinf.verify(problem, box).excess <= 1.011 * worst


def test_a_coupling_counts_if_it_can_matter_in_its_units():
    A, slab = np.array([[0.99, 1e-15], [0, 0.999]]), np.array([[1, 0], [-1, 0]])
    assert oinf.verify(oinf.Problem(A, [1, 0], -1, 1), (slab, 1))
    problem = oinf.Problem(A, [1, 0], -1e-9, 1e-9)
    result = oinf.verify(problem, (slab, 1e-9))
    assert (result.invariant, result.excess) == (False, np.inf)
    assert abs(A @ result.counterexample)[0] > 1e-9
    H = np.vstack([slab @ np.linalg.matrix_power(A, t) for t in range(312)])
    assert oinf.verify(problem, (H, 1e-9))
    assert not oinf.verify(problem, (H[:-20], 1e-9))


def test_a_gain_at_rounding_level_may_be_left_out_or_kept():
    A, C = [[0.9955, 0.092], [-0.09000000000000001, 0.84]], [[0, 1], [-0.9, -1.6]]
    B, D = [[0.004500000000000001], [0.09000000000000002]], [[0], [0.9000000000000001]]
    problem = oinf.Problem(A, C, -1, 1, B, D)
    compact = oinf.pure.admissible_set(problem)
    assert (compact.index, len(compact.h)) == (7, 18)
    assert oinf.verify(problem, compact)
    assert not oinf.verify(problem, (compact.H[:-1], compact.h[:-1]))
    assert oinf.verify(problem, oinf.stacked_set(problem, 66))
    walled = np.vstack([compact.H, [0, 0, 1e-9]]), np.append(compact.h, 1)
    assert oinf.verify(problem, walled).reason.endswith("is not in the set")


def test_a_certificate_saves_the_lps_and_is_not_trusted(monkeypatch):
    problem = random_problem(1, "asymmetric")
    found = oinf.admissible_set(problem)
    other = oinf.Problem(1.02 * problem.A, problem.C, problem.lower, problem.upper)
    assert not oinf.verify(other, found)
    monkeypatch.setattr(scipy.optimize, "linprog", lambda *_, **__: pytest.fail("an LP"))
    assert oinf.verify(problem, found)


def test_a_result_is_made_and_pickled_as_before():
    assert oinf.Verification(True, True, True, None, "").excess is None
    result = oinf.Verification(True, True, True, None, "", 0.25)
    assert pickle.loads(pickle.dumps(result)).excess == 0.25
    old = object.__new__(oinf.Verification)
    old.__setstate__([True, False, False, None, "why"])
    assert (old.reason, old.excess) == ("why", None)
