import numpy as np
import pytest
from scipy.linalg import companion, solve_discrete_lyapunov

import oinf
from support import paper_example


@pytest.mark.parametrize(
    "Q", [-np.eye(3), np.zeros((3, 3)), np.full((3, 3), np.nan), np.triu(np.ones((3, 3))), "I"]
)
def test_a_bad_weight_is_named(Q):
    with pytest.raises(oinf.InvalidProblemError, match="Q"):
        oinf.pure.lyapunov_bound(paper_example(), Q=Q)


def lags(random, spread, lower):
    n = random.integers(1, 4)
    A = companion(np.poly(1 - 10 ** random.uniform(-1, 0, n)))
    units = 10 ** (spread * random.uniform(-1, 1, n))
    return oinf.Problem(A * units / units[:, None], np.eye(n)[-1] * units, lower, 1)


@pytest.mark.parametrize("seed", range(40))
def test_the_lyapunov_bound_is_that_of_the_theorem(seed):
    random = np.random.default_rng(seed)
    problem = lags(random, spread=seed % 2, lower=-(10.0 ** -(seed % 3)))
    bound = oinf.pure.lyapunov_bound(problem)
    P = solve_discrete_lyapunov(problem.A.T, np.eye(len(problem.A)))
    np.testing.assert_allclose(bound.P, P, atol=1e-7 * P.max())
    assert 1 - bound.sigma == pytest.approx(1 / np.linalg.eigvalsh(P)[-1], rel=1e-6)
    assert bound.horizon >= oinf.admissibility_index(problem)


@pytest.mark.parametrize(
    ("A", "C", "lower"),
    [
        ([[0.9, 1e10], [0, 0.5]], [1, 0], -1),  # P is too ill-conditioned.
        ([[0.9, 1e-40], [0, 0.5]], [1, 0], -1),  # The rank test sees one state.
        (companion(np.poly([0.997] * 5)), np.eye(5)[-1], -1),
        ([[0.9, 1], [0, 0.5]], [1, 0], -1e-90),  # Qhull's origin is on the boundary.
    ],
)
def test_a_lyapunov_bound_beyond_doubles_raises_an_error_of_ours(A, C, lower):
    with pytest.raises((oinf.NumericalError, oinf.BoundUnavailableError)):
        oinf.pure.lyapunov_bound(oinf.Problem(A, C, lower, 1))


def test_the_lyapunov_bound_needs_a_limit():
    with pytest.raises(oinf.BoundUnavailableError):
        oinf.pure.lyapunov_bound(oinf.Problem(0.5, 1, None, None))


def test_a_series_that_doubles_spoil_is_still_right():
    problem = oinf.Problem(np.diag(np.linspace(0.9, 0.97, 12)), np.eye(12), -1, 1)
    assert oinf.pure.power_series_bound(problem).horizon == oinf.power_series_bound(problem).horizon
