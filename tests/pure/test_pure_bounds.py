import numpy as np
import pytest
from scipy.linalg import companion

import oinf
from support import paper_example


@pytest.mark.parametrize(
    "Q", [-np.eye(3), np.zeros((3, 3)), np.full((3, 3), np.nan), np.triu(np.ones((3, 3))), "I"]
)
def test_a_bad_weight_is_named(Q):
    with pytest.raises(oinf.InvalidProblemError, match="Q"):
        oinf.pure.lyapunov_bound(paper_example(), Q=Q)


@pytest.mark.parametrize("seed", range(60))
def test_the_lyapunov_bound_is_right_or_raises_an_error_of_ours(seed):
    random = np.random.default_rng(seed)
    n = random.integers(1, 6)
    A = companion(np.poly(1 - 10 ** random.uniform(-2.5, 0, n)))
    units = 10 ** (random.choice([0, 5, 40]) * random.uniform(-1, 1, n))
    lower = -(10.0 ** random.choice([0, 0, -15, -90, 19]))
    problem = oinf.Problem(A * units / units[:, None], np.eye(n)[-1] * units, lower, 1)
    try:
        bound = oinf.pure.lyapunov_bound(problem)
    except (oinf.NumericalError, oinf.BoundUnavailableError):
        return
    assert 0 <= bound.sigma < 1
    assert bound.horizon >= oinf.admissibility_index(problem)


def test_the_lyapunov_bound_needs_a_limit():
    with pytest.raises(oinf.BoundUnavailableError):
        oinf.pure.lyapunov_bound(oinf.Problem(0.5, 1, None, None))


def test_a_series_that_doubles_spoil_is_still_right():
    problem = oinf.Problem(np.diag(np.linspace(0.9, 0.97, 12)), np.eye(12), -1, 1)
    assert oinf.pure.power_series_bound(problem).horizon == oinf.power_series_bound(problem).horizon
