import decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.optimize

import oinf
from oinf.pure._precise import decimals, product
from oinf.pure._tableau import exceed
from support import KINDS, assert_same_rows, excess, paper_example, random_problem, sampled_cart

CART = {"A": [[0.0881, 0.364], [-0.409, 1.05]], "C": [[1, 0], [0, 1], [2.14, 0.742]]}


@pytest.mark.parametrize("scale", [1e-60, 1e-9, 1e15])
def test_the_units_of_the_outputs_change_nothing(scale):
    plain = paper_example()
    scaled = oinf.Problem(plain.A, scale * plain.C, -scale, scale)
    assert oinf.pure.admissibility_index(scaled) == oinf.admissibility_index(plain) > 0


@pytest.mark.parametrize("spread", [1e3, 1e6])
def test_the_units_of_the_states_change_nothing(spread):
    plain, units = paper_example(), np.array([spread, 1, 1 / spread])
    scaled = oinf.Problem(plain.A * units / units[:, None], plain.C * units, -1, 1)
    found, expected = oinf.pure.admissible_set(scaled), oinf.admissible_set(plain)
    assert found.index == expected.index
    np.testing.assert_allclose(found.H, expected.H * units, rtol=1e-9)


def test_a_limit_at_rounding_level():
    found = oinf.pure.admissible_set(
        oinf.Problem(**CART, lower=[-2, -1e-15, -2.7], upper=[4.8, 4.8, 3])
    )
    assert (found.index, len(found.h)) == (29, 34)  # From 320-bit arithmetic.


@pytest.mark.parametrize("limit", [1, 1e-6])
def test_a_steady_gain_at_rounding_level_counts_only_in_range(limit):
    A, C, B = paper_example().A, paper_example().C, np.array([0.3, 0.7, 1.1])
    real = oinf.admissible_set(oinf.Problem(A, C, -1, 1, B=[0, 0, 0], D=1, epsilon=0.5))
    none = oinf.admissible_set(paper_example())
    assert real.index > none.index
    # The index depends on B and D through the gain alone, and here they cancel up to rounding.
    D = -C @ np.linalg.solve(np.eye(3) - A, B) * (1 + 1e-15)
    found = oinf.pure.admissible_set(oinf.Problem(A, C, -limit, limit, B=B, D=D, epsilon=0.5))
    expected = none if limit == 1 else real
    assert (found.index, len(found.h)) == (expected.index, len(expected.h))


@pytest.mark.parametrize(("limit", "coupling"), [(1e-9, 1e-15), (1e-9, 1e-20), (1, 1e-13)])
def test_a_weak_coupling_counts_if_in_range_or_above_rounding(limit, coupling):
    expected = oinf.admissible_set(oinf.Problem([[0.8, 1], [0, 0.9]], [1, 0], -1, 1))
    problem = oinf.Problem([[0.8, coupling], [0, 0.9]], [1, 0], -limit, limit)
    found = oinf.pure.admissible_set(problem)
    assert (found.index, len(found.h)) == (expected.index, len(expected.h))


def test_a_coupling_at_rounding_level_and_out_of_range_is_left_out():
    problem = oinf.Problem([[0.8, 1e-15], [0, 0.9]], [1, 0], -1, 1)
    assert oinf.pure.admissibility_index(problem) == 0


@pytest.mark.parametrize("tol", [1e-2, 1e-1])
@pytest.mark.parametrize("disturbed", [False, True])
def test_a_loose_tol_does_not_build_up(tol, disturbed):
    w = oinf.Disturbance([0, 0.1], 0.01, 0.05) if disturbed else None
    problem = sampled_cart(0.1, disturbance=w)
    found, whole = oinf.pure.admissible_set(problem, tol), oinf.admissible_set(problem)
    assert found.index == oinf.pure.admissibility_index(problem, tol) <= whole.index
    assert (found.support(whole.H) <= whole.h + tol * problem.upper[whole.output]).all()


def test_h_is_rounded_inward_about_a_trim_point():
    centre, exact = np.array([4.2e7, 0.0]), np.vectorize(Fraction, otypes=[object])
    problem = oinf.Problem([[0.9, 0.3], [0, 0.5]], [1, 0], 4.2e7 - 1, 4.2e7 + 1, equilibrium=centre)
    found = oinf.pure.admissible_set(problem)
    distances = exact(found.h) - exact(found.H) @ exact(centre)
    assert 1 - 1e-8 < distances.min() < distances.max() <= 1


def test_a_big_number_for_no_limit():
    A, C = [[0.634, -0.0832], [-0.107, 0.553]], [[1, 0], [0, 1], [-1.05, -0.831]]
    found = oinf.pure.admissible_set(oinf.Problem(A, C, [-3.4, -1e15, -1e15], [1e15, 3.5, 1e15]))
    assert (found.index, len(found.h)) == (0, 5)


def test_a_mode_that_only_rounding_shows_is_left_out():
    plain = paper_example()
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    A = turn @ np.block([[plain.A, np.zeros((3, 1))], [1, 0, 0, 0.99]]) @ turn.T
    problem = oinf.Problem(A, np.c_[plain.C, 0] @ turn.T, -1, 1)
    assert oinf.pure.admissibility_index(problem) == oinf.admissibility_index(plain)


@pytest.mark.parametrize("kind", KINDS)
def test_the_witness_fails_first_at_the_index(kind):
    problem = random_problem(1, kind)
    found = oinf.pure.admissible_set(problem)
    worst = excess(problem, found.witness, found.index + 1)
    assert worst[:-1].max() <= 0 < worst[-1]


@pytest.mark.parametrize("kind", KINDS[:4])
def test_the_certificate_proves_the_set(kind):
    problem = random_problem(1, kind)
    found = oinf.pure.admissible_set(problem)
    proof, A, C = found.certificate, problem.A, problem.C
    if problem.B is not None:
        A = np.vstack([np.c_[A, problem.B], np.eye(found.dimension)[len(A) :]])
        C = np.c_[C, problem.D]
    assert len(proof.step) == np.isfinite([problem.lower, problem.upper]).sum()
    assert proof.weights.min() >= 0
    for i, (output, side, step) in enumerate(
        zip(proof.output, proof.side, proof.step, strict=True)
    ):
        own = (found.output == output) & (found.side == side) & (found.step >= 0)
        assert list(found.step[own]) == list(range(step))
        row = side * C[output] @ np.linalg.matrix_power(A, step)
        np.testing.assert_allclose(proof.weights[i] @ found.H[proof.rows[i]], row, atol=1e-12)
        limit = problem.upper[output] if side > 0 else -problem.lower[output]
        assert proof.weights[i] @ found.h[proof.rows[i]] <= limit * (1 + 2e-9)


@pytest.mark.parametrize("fault", [1, 2, 3, 4, "origin", "far", "weights"])
def test_no_fault_of_highs_changes_an_answer(monkeypatch, fault):
    def faulty(*arguments, **options):
        result = linprog(*arguments, **options)
        if fault in ("origin", "far"):
            result.x *= 0 if fault == "origin" else 100
        elif fault == "weights":
            result.x *= 0.5
            result.ineqlin.marginals *= 0.5
        else:
            result.status = fault
        return result

    linprog, problem = scipy.optimize.linprog, random_problem(1, "asymmetric")
    expected = oinf.admissible_set(problem)
    monkeypatch.setattr(scipy.optimize, "linprog", faulty)
    assert_same_rows(oinf.pure.admissible_set(problem), expected)
    assert oinf.verify(problem, oinf.stacked_set(problem, expected.index + 3))
    assert not oinf.verify(problem, (expected.H[:-1], expected.h[:-1]))


@pytest.mark.parametrize("seed", range(60))
def test_the_tableau_agrees_with_highs(seed):
    random = np.random.default_rng(seed)  # Small integers make it degenerate, empty or unbounded.
    G, g, c = (random.integers(-2, 4, size).astype(float) for size in ((6, 4), 6, 4))
    best = scipy.optimize.linprog(-c, G, g, options={"presolve": False})
    value = {0: -(best.fun or 0), 2: -np.inf, 3: np.inf}[best.status]
    for bound in (-3.01, 0.01, 2.01):
        point, weights = exceed(*map(decimals, (G, g, c, bound, bound + 1)))
        assert (point is not None, weights is None) == (value > bound,) * 2


def test_products_keep_thirty_digits():
    random, exact = np.random.default_rng(0), np.vectorize(Fraction, otypes=[object])
    left, right = random.normal(size=(3, 7)), random.normal(size=(7, 5))
    high, low = product(left, 1e-17 * left, right)
    error = exact(high) + exact(low) - (exact(left) + exact(1e-17 * left)) @ exact(right)
    assert abs(error).max() < 1e-29


def test_the_callers_decimal_context_is_neither_used_nor_changed():
    problem = oinf.Problem([[0.9, 0], [0.5, 0.8]], np.eye(2), -1e-15, 1)
    expected = oinf.pure.admissibility_index(problem)
    with decimal.localcontext(decimal.Context(2, traps=[decimal.Inexact])) as context:
        assert oinf.pure.admissibility_index(problem) == expected
        assert not any(context.flags.values())


def test_no_limit_at_all():
    problem = oinf.Problem(0.5, 1, None, None, B=1)
    found = oinf.pure.admissible_set(problem)
    assert (found.index, len(found.h)) == (0, 0)
    assert oinf.verify(problem, found)


@pytest.mark.parametrize("options", [{"tol": -1}, {"tol": np.nan}, {"max_steps": 1.5}])
def test_bad_options(options):
    with pytest.raises(oinf.InvalidProblemError):
        oinf.pure.admissible_set(paper_example(), **options)
