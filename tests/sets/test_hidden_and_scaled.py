"""Zero outputs, wild units, and modes that the outputs barely see but an input drives."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import oinf
from support import assert_same_rows


@pytest.mark.parametrize("unit", [1e12, 1e15, 1e30])
def test_a_state_in_tiny_units_still_carries_the_input_and_the_disturbance(unit):
    def problem(s, **more):
        return oinf.Problem([[0.5, 0.5 / s], [0, 0.9]], [1, 0], -1, 1, **more)

    found = oinf.admissible_set(problem(unit, B=[0, 0.1 * unit]))
    plain = oinf.admissible_set(problem(1, B=[0, 0.1]))
    np.testing.assert_allclose(found.H * [1, unit, 1], plain.H, atol=1e-12)
    with pytest.raises(oinf.EmptySetError):  # The gain is one.
        oinf.admissible_set(problem(unit, disturbance=oinf.Disturbance([0, 0.1 * unit], -5, 5)))


def test_a_faint_mode_that_is_driven_hard_keeps_its_gain():
    faint, turn = 1e-11, np.array([[1.0, 1], [1, -1]])
    A, C = turn @ np.diag([0.5, 0.99]) @ turn / 2, np.array([1, faint]) @ turn / 2
    found = oinf.admissible_set(oinf.Problem(A, C, -1, 1, B=turn @ [0, 0.01 / faint]))
    assert found.H[0] == pytest.approx([0, 0, 1], abs=1e-4)


def test_an_input_that_drives_only_a_hidden_mode_is_free():
    A = np.array([[0, -1, 0], [-1, -2, -2], [-1, 0, -2]]) / 4
    B = np.array([[-1, 0], [-1, -1], [1, -1]])
    found = oinf.admissible_set(oinf.Problem(A, [0, -1, -1], -1.34, 1, B=B))
    assert oinf.verify(oinf.Problem(A, [0, -1, -1], -1.34, 1, B=B), found).maximal


@pytest.mark.parametrize("seed", range(8))
def test_no_bound_is_under_the_index_of_an_observer_error(seed):
    """The input reaches the error only through the rounding of A."""
    random = np.random.default_rng(seed)
    A, B, C, L, K = (random.normal(size=size) / 4 for size in [(3, 3), *[(3, 1), (1, 3)] * 2])
    loop = np.block([[A, -B @ K], [L @ C, A - B @ K - L @ C]])
    problem = oinf.Problem(loop, np.hstack([C, -C]), -0.2, 3, B=np.vstack([B, B]))
    index = oinf.admissibility_index(problem)
    assert oinf.power_series_bound(problem, "strided").horizon >= index
    assert oinf.lyapunov_bound(problem).horizon >= index


def test_a_limit_on_the_input_alone_survives_double_double():
    D, wind = [[-0.4, -1.1], [1.7, 0.3]], oinf.Disturbance(1, -2e-7, 1e-7)
    problem = oinf.Problem(0.5, [[-1], [0]], [-1e-6, -0.3], 1, [[1, 1]], D, 0.1, wind)
    assert_same_rows(oinf.admissible_set(problem), oinf.pure.admissible_set(problem))


def test_a_zero_output_changes_nothing():
    A, C = [[0.0881, 0.364], [-0.409, 1.05]], [[1, 0], [0, 1], [2.14, 0.742], [0, 0]]
    found = oinf.admissible_set(oinf.Problem(A, C, [-2, -1e-15, -2.7, -1], [4.8, 4.8, 3, 1]))
    assert (found.index, len(found.h)) == (29, 34)


@pytest.mark.parametrize("seed", range(20))
def test_wild_units_change_nothing(seed):
    """Some limits keep no row, and a cascade has states that some outputs never see."""
    random = np.random.default_rng(seed)
    cart = np.array([[1, 0.1], [0, 1]]) - np.outer([0.005, 0.1], [0.5, 0.6])
    A = block_diag(cart, 0.7, 0.4)
    A[2, 1], A[3, 2] = 0.3, 0.6
    C, upper = np.vstack([np.eye(4), [0.5, 0.6, 0, 0]]), np.array([5, 1, 0.5, 9, 1])
    x, y = 10 ** random.uniform(-6, 6, 4), 10 ** random.uniform(-6, 6, 5)
    plain = oinf.admissible_set(oinf.Problem(A, C, -upper, 2 * upper))
    found = oinf.admissible_set(
        oinf.Problem(x[:, None] * A / x, y[:, None] * C / x, -y * upper, 2 * y * upper)
    )
    np.testing.assert_allclose(found.H * x / y[found.output, None], plain.H, atol=1e-12)


def test_a_position_in_tiny_units():
    A, B, K = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]]), np.array([[0.5, 0.6]])
    x = np.array([1e11, 1])
    limits = (-x * [5, 1], x * [5, 1]), (-1, 1)
    problem = oinf.Problem.from_feedback(x[:, None] * A / x, x[:, None] * B, K / x, *limits)
    assert len(oinf.admissible_set(problem).h) == 34
