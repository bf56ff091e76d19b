from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy.linalg import block_diag

import oinf
import plants
from plants import rotation
from support import KINDS, paper_example, random_problem


def exact_horizon(A):
    """Algorithm 1 for symmetric limits in 120 digits, with the Faddeev-LeVerrier polynomial."""
    with localcontext() as context:
        context.prec = 120
        n = len(A)
        A = np.array([[Decimal(entry) for entry in row] for row in A.tolist()])
        power, c = np.eye(n, dtype=int).astype(object), []
        for k in range(1, n + 1):
            power = A @ power
            c.insert(0, power.trace() / k)
            power[np.diag_indices(n)] -= c[0]
        beta, horizon = c, n - 1
        while sum(map(abs, beta)) > 1:
            beta = [earlier + beta[-1] * ci for earlier, ci in zip([0, *beta], c, strict=False)]
            horizon += 1
        return horizon


@pytest.mark.parametrize(("lower", "horizon"), [(-0.1, 85), (-0.5, 21), (-1, 10), (-2, 21)])
def test_the_asymmetry_example(lower, horizon):
    assert oinf.power_series_bound(paper_example(lower)).horizon == horizon


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "forced"])
@pytest.mark.parametrize("seed", range(30))
def test_core_equals_pure(seed, kind):
    problem = random_problem(seed, kind)
    found, expected = oinf.power_series_bound(problem), oinf.pure.power_series_bound(problem)
    assert found.horizon == expected.horizon
    np.testing.assert_allclose(found.coefficients, expected.coefficients, atol=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_each_bound_is_at_least_the_index(kind):
    for seed in range(300):
        problem = random_problem(seed, kind)
        strided = oinf.power_series_bound(problem, "strided").horizon
        plain = oinf.power_series_bound(problem).horizon
        assert oinf.admissibility_index(problem) <= strided <= plain, seed


@pytest.mark.parametrize("method", ["cayley-hamilton", "strided"])
def test_the_coefficients_expand_the_next_power(method):
    problem = oinf.Problem(**plants.cart_pole())
    bound = oinf.power_series_bound(problem, method)
    powers = [np.linalg.matrix_power(problem.A, i * bound.stride) for i in range(4)]
    expansion = np.tensordot(bound.coefficients, powers, 1)
    np.testing.assert_allclose(
        expansion, np.linalg.matrix_power(problem.A, bound.horizon + 1), atol=1e-7
    )
    assert (bound.stride > 1) == (method == "strided")


@pytest.mark.parametrize(
    "plant", [plants.quadrotor(), plants.masses(4, 0.01), plants.masses(15, 0.5)]
)
def test_fast_sampled_plants_get_the_exact_value(plant):
    assert oinf.power_series_bound(oinf.Problem(**plant)).horizon == exact_horizon(plant["A"])


@pytest.mark.parametrize("n", [3, 6, 9])
def test_clustered_poles_get_the_exact_value(n):
    random = np.random.default_rng(n)
    for _ in range(10):
        T = random.normal(size=(n, n))
        A = T @ np.diag(random.uniform(0.7, 0.97, n)) @ np.linalg.inv(T)
        assert oinf.power_series_bound(oinf.Problem(A, np.eye(n), -1, 1)).horizon == exact_horizon(
            A
        )


def test_an_exact_tie_passes():
    assert oinf.power_series_bound(oinf.Problem(-0.5, 1, -1, 2)).horizon == 0
    assert oinf.power_series_bound(oinf.Problem(np.nextafter(-0.5, -1), 1, -1, 2)).horizon == 1


def test_an_unstable_hidden_mode_is_left_out():
    problem = oinf.Problem(block_diag(rotation(0.95, 0.4), 1), [1, 0, 0], -1, 1)
    assert oinf.power_series_bound(problem).horizon == exact_horizon(rotation(0.95, 0.4))


def test_one_sided_limits():
    assert oinf.power_series_bound(oinf.Problem(rotation(0.9, 1), [1, 0], None, 1)).horizon >= 5
    with pytest.raises(oinf.BoundUnavailableError, match="output 0 has no lower limit"):
        oinf.power_series_bound(oinf.Problem(np.diag([0.9, 0.5]), np.eye(2), None, 1))


def test_options():
    assert oinf.power_series_bound(paper_example(), max_steps=10).horizon == 10
    with pytest.raises(oinf.StepLimitError, match="max_steps=9"):
        oinf.power_series_bound(paper_example(), max_steps=9)
    with pytest.raises(oinf.InvalidProblemError, match="'strided'"):
        oinf.power_series_bound(paper_example(), "fast")
