"""The certificate in exact arithmetic, and the kinds of plant that doubles alone get wrong.

The indices and facet counts are those of a solver that works in 320 bits.
"""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.signal import tf2ss

import oinf
from support import excess, random_problem

exact = np.vectorize(Fraction, otypes=[object])


def with_states(A, row, lower, upper):
    return oinf.Problem(A, np.vstack([np.eye(len(A)), row]), lower, upper)


def filtered(denominator, pole, zero, lower, upper):
    """A plant in companion form, followed by a first-order filter."""
    n = len(denominator)
    A = np.eye(n + 1, k=-1)
    A[0, :n], A[n, n] = denominator, pole
    return oinf.Problem(A, [0] * (n - 1) + [1, zero], lower, upper)


def fast_sampled():
    column = [4.942010753470791, -9.769388114968375, 9.656084223800688, -4.772047207044264]
    A = np.eye(5, k=1)
    A[:, 0] = [*column, 0.9433403445313201]
    return oinf.Problem(A, [1.19, 0.217, -0.533, -1.53, -0.669], -2.7, 3)


CASES = {
    "filtered": (filtered([2.7, -2.4216, 0.72128], 0.5, 0.5, -1, 1), 44, 90),
    "slow and filtered": (
        filtered([3.85, -5.5581, 3.566015, -0.8579165], 0.236, -0.314, -2.8, 2.5),
        139,
        278,
    ),
    "fast-sampled": (fast_sampled(), 578, None),
    "a near limit": (
        with_states(
            [[0.0881, 0.364], [-0.409, 1.05]], [2.14, 0.742], [-2, -1e-15, -2.7], [4.8, 4.8, 3]
        ),
        29,
        34,
    ),
    "near and missing limits": (
        with_states(
            [[1.13, -0.525], [0.602, -0.0994]],
            [-2.15, 1.67],
            [-1e-14, -4.7, None],
            [2.3, None, 0.75],
        ),
        26,
        31,
    ),
    "a big number for no limit": (
        with_states(
            [[0.634, -0.0832], [-0.107, 0.553]],
            [-1.05, -0.831],
            [-3.4, -1e15, -1e15],
            [1e15, 3.5, 1e15],
        ),
        0,
        5,
    ),
    "outputs that nearly repeat": (
        oinf.Problem(
            [[0.592, -0.221], [-0.355, 0.232]],
            [
                [-0.401, 1.11],
                [-0.40099999999983144, 1.109999999999958],
                [-0.40099999999998714, 1.1099999999999544],
            ],
            -4.6,
            3.7,
        ),
        1,
        4,
    ),
}


def assert_proved(problem, found):
    proof, H, h = found.certificate, exact(found.H), exact(found.h)
    A, C = exact(problem.A), exact(problem.C)
    assert len(proof.step) == np.isfinite([problem.lower, problem.upper]).sum()
    for j, side, K, rows, weights in zip(
        proof.output, proof.side, proof.step, proof.rows, exact(proof.weights), strict=True
    ):
        own = (found.output == j) & (found.side == side)
        assert found.step[own].tolist() == list(range(K))
        row = H[own][-1] @ A if K else int(side) * C[j]
        limit = problem.upper[j] if side > 0 else -problem.lower[j]
        size = max(np.abs(found.H[own]).max(initial=0), np.abs(problem.C[j]).max())
        assert min(weights) >= 0
        assert np.abs(weights @ H[rows] - row).max() <= 1e-9 * size
        assert weights @ h[rows] <= limit * (1 + 2e-9)


@pytest.mark.parametrize("name", CASES)
def test_hard_kinds_get_the_right_set_and_its_proof(name):
    problem, index, facets = CASES[name]
    found = oinf.admissible_set(problem)
    assert found.index == index
    assert facets in (None, len(found.h))
    assert_proved(problem, found)
    assert oinf.admissibility_index(problem) == index
    assert oinf.batch.admissibility_index([problem]).values[0] == index
    assert oinf.Solver(problem, index + 1).solve().index == index


@pytest.mark.parametrize("name", ["filtered", "slow and filtered", "fast-sampled"])
def test_no_bound_is_below_the_index(name):
    problem, index, _ = CASES[name]
    assert oinf.lyapunov_bound(problem).horizon >= index
    for method in ("cayley-hamilton", "strided", "optimal"):
        assert oinf.power_series_bound(problem, method).horizon >= index


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "one-sided"])
@pytest.mark.parametrize("seed", range(10))
def test_the_certificate_holds_in_exact_arithmetic(seed, kind):
    problem = random_problem(seed, kind)
    assert_proved(problem, oinf.admissible_set(problem))


def test_a_warm_solve_follows_a_limit_down_to_rounding_level():
    problem, index, facets = CASES["a near limit"]
    solver = oinf.Solver(problem)
    for floor in np.logspace(0, -15, 31):
        solver.update(lower=[-2, -floor, -2.7])
        found = solver.solve()
        assert_proved(solver.problem, found)
    assert (found.index, len(found.h)) == (index, facets)


def test_a_cart_with_one_wall_is_not_refused():
    A, B, limits = [[1, 0.1], [0, 1]], [0.005, 0.1], ([None, -1], [5, 1])
    problem = oinf.Problem.from_feedback(A, B, [1, 1.5], limits, (-1, 1), track=[1, 0])
    assert 43 <= oinf.admissibility_index(problem) <= 57  # Those of a `tol` from 1e-6 to 1e-12.


def test_modes_that_only_rounding_shows_change_nothing():
    """A row of two lags with one denominator, realised entry by entry, against the minimal one."""
    denominator = np.poly([0.9, 0.7, 0.3])
    parts = [tf2ss(top, k * denominator) for top, k in (([1, 0.2], 3), ([0.7, -0.1, 0.3], 7))]
    A, C = block_diag(*(part[0] for part in parts)), np.hstack([part[2] for part in parts])
    problem = oinf.Problem(A, C, -1, 2)
    found = oinf.admissible_set(problem)
    assert found.index == oinf.admissibility_index(oinf.Problem(parts[0][0], parts[0][2], -1, 2))
    assert excess(problem, found.witness, found.index + 1).argmax() == found.index


def test_a_witness_keeps_a_distant_limit_that_the_set_leaves_out():
    A, C = [[0.551, -0.226], [1, 0]], [[0.43, 0.131], [0, 1]]
    problem = oinf.Problem(A, C, [-1e14, -3.1], [1e14, 1.8])
    assert (excess(problem, oinf.admissible_set(problem).witness, 2) > 0).tolist() == [False, True]
