import numpy as np
import pytest

import oinf
from oinf import batch


def clustered(count, n, seed):
    """Systems whose coefficients grow too large for doubles."""
    random = np.random.default_rng(seed)
    T = random.normal(size=(count, n, n))
    poles = random.uniform(random.uniform(0.5, 0.9, (count, 1)), 0.97, (count, n))
    return (T * poles[:, None]) @ np.linalg.inv(T)


@pytest.mark.parametrize("n", [3, 5, 8, 12, 17])
@pytest.mark.parametrize("extra", [{"lower": -1}, {"lower": -3}, {"lower": -2, "forced": True}])
def test_systems_that_doubles_leave_in_doubt_equal_the_single_call(n, extra):
    A = clustered(45, n, n)
    A[7] *= 1.5  # Not stable.
    B = np.ones((n, 1)) if "forced" in extra else None
    problems = batch.Problems(A, np.ones((1, n)), extra["lower"], 1, B=B)
    found = batch.power_series_bound(problems, max_steps=30_000)
    assert found.ok.sum() > 20
    assert not found.ok[7]
    for k in range(len(A)):
        try:
            expected = oinf.power_series_bound(problems[k], max_steps=30_000).horizon
        except oinf.OinfError:
            expected = -1
        assert found.values[k] == expected, k
