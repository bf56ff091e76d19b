from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog

import oinf
import plants
from oinf import batch
from plants import rotation
from support import KINDS, assert_same_rows, paper_example, random_arguments, random_problem


def optimal(problem, **options):
    return oinf.power_series_bound(problem, "optimal", **options)


def weight_of_negatives(problem):
    """The g for which Method 1's test is p + g nu <= 1."""
    ratios = -problem.lower / problem.upper
    gamma = max(*ratios, *1 / ratios)
    return gamma if problem.B is None else (gamma + 1 - problem.epsilon) / problem.epsilon


def least_cost(A, horizon, g):
    """The least p + g nu over all expansions of A^(horizon + 1), from HiGHS."""
    powers = np.linalg.eigvals(A)[:, None] ** np.arange(horizon + 2)
    rows = np.vstack([powers.real, powers.imag])
    cost = np.repeat([1, g], horizon + 1)
    found = linprog(cost, A_eq=np.c_[rows[:, :-1], -rows[:, :-1]], b_eq=rows[:, -1])
    return found.fun if found.success else np.inf


def assert_expands(A, bound):
    rest, power = np.linalg.matrix_power(A, bound.horizon + 1), np.linalg.matrix_power
    peak = max(np.abs(power(A, t)).max() for t in range(0, bound.horizon + 1))
    for i in np.flatnonzero(bound.coefficients):
        rest = rest - bound.coefficients[i] * power(A, i * bound.stride)
    assert np.abs(rest).max() <= 1e-10 * peak


def assert_proves(problem, bound):
    assert_expands(problem.A, bound)
    g = Fraction(weight_of_negatives(problem))
    used = sum(c if c > 0 else -g * c for c in map(Fraction, bound.coefficients))
    assert used <= 1 + 1e-12


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "forced"])
def test_the_coefficients_prove_it_and_no_shorter_expansion_passes(kind):
    compared = 0
    for seed in range(40):
        problem = random_problem(seed, kind)
        bound = optimal(problem)
        assert_proves(problem, bound)
        if bound.horizon >= len(problem.A):
            cost = least_cost(problem.A, bound.horizon - 1, weight_of_negatives(problem))
            assert cost > 1 - 1e-6, seed
            compared += 1
    assert compared >= 10


@pytest.mark.parametrize("kind", KINDS)
def test_it_is_between_the_index_and_the_strided_bound(kind):
    for seed in range(200):
        problem = random_problem(seed, kind)
        strided = oinf.power_series_bound(problem, "strided").horizon
        assert oinf.admissibility_index(problem) <= optimal(problem).horizon <= strided, seed


@pytest.mark.parametrize(("lower", "index"), [(-0.1, 19), (-0.5, 19), (-1, 8), (-2, 19)])
def test_one_output_gets_the_index(lower, index):
    assert optimal(paper_example(lower)).horizon == index


@pytest.mark.parametrize("n", [4, 8])
def test_one_output_gets_the_index_where_the_first_weights_are_too_rough(n):
    A, _, C = batch.random_systems(500, n, seed=1)
    problems = batch.Problems(A, C, -1, 1)
    found = batch.power_series_bound(problems, method="optimal").values
    assert found.tolist() == batch.admissibility_index(problems).values.tolist()


@pytest.mark.parametrize("plant", [plants.cart_pole(), plants.quadrotor(), plants.masses(4, 0.1)])
def test_real_plants(plant):
    problem = oinf.Problem(**plant)
    bound = optimal(problem)
    assert_proves(problem, bound)
    assert len(bound.coefficients) == bound.horizon + 1
    assert bound.horizon < oinf.power_series_bound(problem, "strided").horizon


@pytest.mark.parametrize("forced", [False, True])
def test_one_horizon_serves_other_outputs_and_limits(forced):
    random = np.random.default_rng(0)
    A = block_diag(rotation(0.95, 0.3), rotation(0.9, 1.1))
    extra = {"B": random.normal(size=(4, 1)), "epsilon": 0.05} if forced else {}
    horizon = optimal(oinf.Problem(A, np.eye(4), -3, 1, **extra)).horizon
    for _ in range(100):
        q = random.integers(1, 4)
        upper = 10 ** random.uniform(-2, 2, q)
        lower = -upper * 3 ** random.uniform(-1, 1, q)
        problem = oinf.Problem(A, random.normal(size=(q, 4)), lower, upper, **extra)
        assert oinf.admissibility_index(problem) <= horizon


def test_repeated_modes_count_once_and_units_not_at_all():
    block = rotation(0.97, 0.2)
    index = oinf.admissibility_index(oinf.Problem(block, [1, 0], -2, 1))
    A, units = block_diag(block, block, block), 10.0 ** np.arange(-9, 9, 3)
    assert optimal(oinf.Problem(A, np.eye(6), -2, 1)).horizon == index
    assert optimal(oinf.Problem(A * units / units[:, None], np.diag(units), -2, 1)).horizon == index


def test_an_unstable_hidden_mode_is_left_out():
    T = np.array([[1.0, 0, 1], [0, 1, 0], [0, 0, 1]])
    A = block_diag([[0.75, -0.5], [0.5, 0.75]], 1)
    for basis in (np.eye(3), T):
        problem = oinf.Problem(np.linalg.solve(basis, A @ basis), basis[0], -5, 1)
        strided = oinf.power_series_bound(problem, "strided").horizon
        assert oinf.admissibility_index(problem) == optimal(problem).horizon < strided


@pytest.mark.parametrize("extra", [{}, {"B": [[1], [0]], "epsilon": 0.5}])
def test_one_sided_limits(extra):
    bounded = 0
    for angle in np.linspace(0.2, 3, 30):
        limits = {"lower": None, "upper": 1}
        problem = oinf.Problem(rotation(0.95, angle), [[1, 0], [-1, 0.5]], **limits, **extra)
        try:
            strided = oinf.power_series_bound(problem, "strided").horizon
        except oinf.BoundUnavailableError:
            with pytest.raises(oinf.BoundUnavailableError):
                optimal(problem)
            continue
        bound = optimal(problem)
        assert oinf.admissibility_index(problem) <= bound.horizon <= strided
        assert_expands(problem.A, bound)
        bounded += 1
    assert bounded >= 20


def test_with_a_disturbance_the_strided_bound_stands():
    problem = random_problem(3, "disturbed")
    bound, strided = optimal(problem), oinf.power_series_bound(problem, "strided")
    assert (bound.horizon, bound.stride) == (strided.horizon, strided.stride)


def test_max_steps_may_be_under_the_strided_bound():
    assert optimal(paper_example(-0.1), max_steps=19).horizon == 19
    with pytest.raises(oinf.StepLimitError, match="max_steps=18"):
        optimal(paper_example(-0.1), max_steps=18)


@pytest.mark.parametrize("kind", KINDS)
def test_solvers_and_batches_agree_with_the_single_call(kind):
    problems = [oinf.Problem(**random_arguments(seed, kind)) for seed in range(30)]
    expected = [optimal(problem) for problem in problems]
    found = batch.power_series_bound(problems, method="optimal").values
    assert found.tolist() == [bound.horizon for bound in expected]
    for problem, bound in zip(problems, expected, strict=True):
        solver = oinf.Solver(problem, max_steps=bound.horizon + 200)
        before = solver.solve()
        own = solver.power_series_bound("optimal")
        assert own.horizon == bound.horizon
        np.testing.assert_array_equal(own.coefficients, bound.coefficients)
        np.testing.assert_array_equal(solver.solve().H, before.H)
        solver.reset()
        assert_same_rows(solver.solve(), before)


def test_a_solver_with_too_little_room_gives_the_strided_bound():
    problem = oinf.Problem(rotation(0.9999, 0.001), [1, 0], -1, 1)
    strided = oinf.power_series_bound(problem, "strided").horizon
    assert optimal(problem).horizon < strided
    assert oinf.Solver(problem, max_steps=10).power_series_bound("optimal").horizon == strided


@pytest.mark.parametrize("unit", [1, 1e-9, 1e-15])
def test_a_coupling_between_repeated_modes_counts_in_any_units(unit):
    block = rotation(0.9, 0.7)
    A = np.block([[block, unit * np.eye(2)], [np.zeros((2, 2)), block]])
    problem = oinf.Problem(A, [1, 0, 0, 0], -unit, unit)
    plain = oinf.Problem(np.where(unit == A, 1, A), [1, 0, 0, 0], -1, 1)
    assert optimal(problem).horizon >= oinf.admissibility_index(plain)


def test_it_leaves_out_no_coupling_that_the_index_counts():
    problem = oinf.Problem([[0.959, 4e-19], [0, 0.936]], [1, 0], -1, 1, B=[[0], [1]])
    assert optimal(problem).horizon >= oinf.admissibility_index(problem)


def test_rounding_noise_between_repeated_modes_costs_nothing():
    block = rotation(0.97, 0.2)
    noise = 1e-18 * np.random.default_rng(0).normal(size=(4, 4))
    problem = oinf.Problem(block_diag(block, block) + noise, np.eye(4), -2, 1)
    assert optimal(problem).horizon == oinf.admissibility_index(oinf.Problem(block, [1, 0], -2, 1))
