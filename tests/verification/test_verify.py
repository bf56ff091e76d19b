from types import SimpleNamespace

import numpy as np
import pytest

import oinf
import plants
from support import KINDS, excess, paper_example, random_problem


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_the_cores_sets_pass(seed, kind):
    problem = random_problem(seed, kind)
    result = oinf.verify(problem, oinf.admissible_set(problem))
    assert result, result.reason
    assert (result.admissible, result.invariant, result.counterexample) == (True, True, None)


@pytest.mark.parametrize("name", ["buck converter", "flexible servo + input", "rendezvous"])
def test_plants_pass(name):
    problem = oinf.Problem(**plants.built_in()[name])
    assert oinf.verify(problem, oinf.admissible_set(problem))


@pytest.mark.parametrize("kind", ["asymmetric", "one-sided", "disturbed"])
def test_any_missing_facet_is_caught(kind):
    problem = random_problem(1, kind)
    found = oinf.admissible_set(problem)
    for row in range(len(found.h)):
        larger = oinf.Polyhedron(np.delete(found.H, row, axis=0), np.delete(found.h, row))
        result = oinf.verify(problem, larger)
        assert not result
        assert not (result.admissible and (result.invariant or found.step[row] == 0))
        assert larger.contains(result.counterexample, 1e-6)
        assert excess(problem, result.counterexample, found.index + 2).max() > 0


@pytest.mark.parametrize("kind", KINDS[:4])
def test_a_shrunk_set_is_not_maximal(kind):
    problem = random_problem(2, kind)
    found = oinf.admissible_set(problem)
    smaller = oinf.Polyhedron(found.H, 0.999 * found.h)
    result = oinf.verify(problem, smaller)
    assert (result.admissible, result.invariant, result.maximal) == (True, True, False)
    assert not smaller.contains(result.counterexample)
    assert excess(problem, result.counterexample, 300).max() <= 1e-6


def test_a_nominal_set_is_not_robustly_invariant():
    disturbed = paper_example(disturbance=oinf.Disturbance([1, 0, 0], -0.01, 0.01))
    result = oinf.verify(disturbed, oinf.admissible_set(paper_example()))
    assert (result.admissible, result.invariant) == (True, False)


def test_a_missing_steady_limit_is_caught():
    problem = paper_example(B=[0, 1, 1])
    result = oinf.verify(problem, oinf.admissible_set(paper_example(B=[0, 1, 1], epsilon=0.001)))
    assert "steady state" in result.reason


def test_sets_from_other_tools():
    problem = paper_example()
    stacked = oinf.stacked_set(problem, 30)
    assert oinf.verify(problem, (stacked.H * 1e6, stacked.h * 1e6))
    assert oinf.verify(problem, SimpleNamespace(A=stacked.H, b=stacked.h[:, None]))
    assert not oinf.verify(problem, (np.zeros((0, 3)), np.zeros(0))).admissible
    for h in (0, -1):  # The origin alone, and the empty set.
        result = oinf.verify(problem, (np.vstack([np.eye(3), -np.eye(3)]), h))
        assert (result.invariant, result.maximal) == (True, False)
    with pytest.raises(oinf.InvalidProblemError, match="2 coordinates"):
        oinf.verify(problem, (np.eye(2), 1))


@pytest.mark.parametrize("near", [1e-6, 1e-9, 1e-15, 1e-60])
def test_a_limit_near_the_equilibrium(near):
    problem = oinf.Problem([[0.9, 0], [0.5, 0.8]], np.eye(2), -near, 1)
    right = oinf.pure.admissible_set(problem)
    assert oinf.verify(problem, right)
    for h in (10 * right.h, np.where(right.h < 1, right.h, 1.001)):
        result = oinf.verify(problem, (right.H, h))
        assert not result.admissible
        assert excess(problem, result.counterexample, 1)[0] > 0
    assert not oinf.verify(problem, (right.H[:-1], right.h[:-1]))


@pytest.mark.parametrize("spread", [1e-4, 1e4])
@pytest.mark.parametrize("scale", [1e-30, 1e15])
def test_units_change_no_verdict(scale, spread):
    plain, units = paper_example(), np.array([spread, 1, 1 / spread])
    problem = oinf.Problem(plain.A * units / units[:, None], scale * plain.C * units, -scale, scale)
    found = oinf.admissible_set(plain)
    rows = 10 ** np.random.default_rng(0).uniform(-40, 40, len(found.h))
    H, h = rows[:, None] * found.H * units, rows * found.h
    assert oinf.verify(problem, (H, h))
    assert not oinf.verify(problem, (H[:-1], h[:-1])).invariant
    assert not oinf.verify(problem, (H, 1.0001 * h)).admissible
    assert oinf.verify(problem, (H, 0.9999 * h)).reason.endswith("is not in the set")


def test_a_slab_that_lost_its_states_is_caught():
    A = [[2.7, -2.4216, 0.72128, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0.5]]
    problem = oinf.Problem(A, [0, 0, 1, 0.5], -1, 1)
    result = oinf.verify(problem, (np.vstack([problem.C, -problem.C]), 1))
    assert (result.admissible, result.invariant) == (True, False)
    assert excess(problem, result.counterexample, 2)[1] > 0


def test_a_flat_set_is_judged_as_it_is():
    line = [[1, -0.3], [-1, 0.3]], 0
    assert not oinf.verify(oinf.Problem(0.5 * np.eye(2), np.eye(2), -1, 1), line).admissible


def test_a_row_that_is_its_own_successor_does_not_pass_as_needed():
    problem = oinf.Problem(0.5, 1, -1, 1, B=0.5)
    found = oinf.admissible_set(problem)
    result = oinf.verify(problem, (np.vstack([found.H, [0, 1]]), np.append(found.h, 0.5)))
    assert (result.invariant, result.maximal) == (True, False)
    assert 0.5 < result.counterexample[1] <= 0.99


def test_a_verdict_that_rests_on_rounding_is_declined():
    problem = oinf.Problem(0.5 * np.eye(2), [1, 1], -1, 1)
    with pytest.raises(oinf.NumericalError, match="rounding"):
        oinf.verify(problem, ([[1, 1 + 1e-13], [-1, -1 - 1e-13]], 1))


def test_doubt_about_invariance_does_not_hide_a_broken_limit():
    problem = oinf.Problem(np.diag([0.5, 0.5 + 1e-13]), [1, 1], -1, 1)
    result = oinf.verify(problem, ([[1, 1], [-1, -1]], 2))
    assert (result.admissible, result.invariant, result.maximal) == (False, None, False)
