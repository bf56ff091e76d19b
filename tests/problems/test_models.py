import control
import numpy as np
import pytest
from scipy import signal

import oinf
from support import PAPER, assert_same_rows, paper_example

A, B = np.array([[1, 0.1], [0, 1]]), np.array([[0.005], [0.1]])
K = control.dlqr(A, B, np.eye(2), 1)[0]
LIMITS = {"x_limits": ([-5, -1], [5, 2]), "u_limits": (-0.5, 1)}
MATRICES = (
    np.array(PAPER["A"]),
    np.array([[0.0], [1], [1]]),
    np.array(PAPER["C"]),
    np.array([[0.2]]),
)
CONTINUOUS = (
    np.array([[0, 1], [-2, -0.5]]),
    np.array([[0], [1.0]]),
    np.eye(1, 2),
    np.zeros((1, 1)),
)


def test_feedback_takes_dlqrs_gain():
    expected = oinf.Problem(A - B @ K, np.vstack([np.eye(2), -K]), [-5, -1, -0.5], [5, 2, 1])
    found = oinf.admissible_set(oinf.Problem.from_feedback(A, B, K, **LIMITS))
    assert_same_rows(found, oinf.admissible_set(expected))
    only_u = oinf.admissible_set(oinf.Problem.from_feedback(A, B, K, u_limits=(-1, 1)))
    assert set(only_u.output) == {2}


def test_tracking_settles_at_the_reference():
    leaky = A - np.diag([0.1, 0.05])
    problem = oinf.Problem.from_feedback(leaky, B, K, **LIMITS, track=[2, 0])
    x = np.zeros(2)
    for _ in range(500):
        u = -K @ x + problem.D[2:] @ [0.3]
        np.testing.assert_allclose(problem.C @ x + problem.D @ [0.3], [*x, *u])
        np.testing.assert_allclose(problem.A @ x + problem.B @ [0.3], leaky @ x + B @ u)
        x = leaky @ x + B @ u
    assert 2 * x[0] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"K": -K}, r"A \+ B K is stable"),
        ({"K": 0 * K}, "A - B K has the eigenvalue 1"),
        ({"K": K.T}, "K has shape"),
        ({"K": control.dlqr(A, B, np.eye(2), 1)}, "only the gain"),
        ({"x_limits": 5}, "must be a pair"),
        ({"u_limits": (1, 1)}, "u_limits are"),
        ({"x_limits": ([-1] * 3, 1)}, "one for each state"),
        ({"track": [0, 1]}, "settles at zero"),
        ({"track": np.eye(2)}, "at most one"),
    ],
)
def test_bad_feedback(change, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.Problem.from_feedback(**{"A": A, "B": B, "K": K} | LIMITS | change)


@pytest.mark.parametrize(
    "system",
    [
        control.ss(*MATRICES, 0.1),
        control.ss(*MATRICES, True),
        signal.dlti(*MATRICES),
        signal.StateSpace(*MATRICES, dt=0.1),
        control.tf(control.ss(*MATRICES, 0.1)),
        signal.dlti(*MATRICES).to_tf(),
        signal.dlti(*MATRICES).to_zpk(),
    ],
    ids=lambda system: type(system).__name__,
)
def test_discrete_models(system):
    forced = oinf.admissibility_index(paper_example(B=MATRICES[1], D=0.2))
    assert oinf.admissibility_index(oinf.Problem.from_system(system, -1, 1)) == forced
    unforced = oinf.Problem.from_system(system, -1, 1, constant_input=False)
    assert oinf.admissibility_index(unforced) == 8


def test_a_zero_input_is_left_out():
    system = control.ss(MATRICES[0], np.zeros((3, 1)), MATRICES[2], 0, True)
    assert oinf.Problem.from_system(system, -1, 1).B is None


@pytest.mark.parametrize("make", [control.ss, signal.lti, signal.StateSpace])
def test_continuous_models_need_a_sample_time(make):
    with pytest.raises(oinf.InvalidProblemError, match="continuous-time; discretise"):
        oinf.Problem.from_system(make(*CONTINUOUS), -1, 1)
    problem = oinf.Problem.from_system(make(*CONTINUOUS), -1, 1, dt=0.2)
    expected = control.c2d(control.ss(*CONTINUOUS), 0.2)
    np.testing.assert_allclose(problem.A, expected.A)
    np.testing.assert_allclose(problem.B, expected.B)


@pytest.mark.parametrize(
    ("system", "dt", "message"),
    [
        (control.ss(*MATRICES, 0.1), 0.2, "already sampled"),
        (control.ss(*MATRICES, None), None, "dt=None"),
        (control.ss(*CONTINUOUS), -1, "positive"),
        (control.tf([1, 0, 0], [1, 0.5], 1), None, "no state-space form"),
        (MATRICES, None, "is a tuple"),
    ],
    ids=range(5),
)
def test_bad_systems(system, dt, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.Problem.from_system(system, -1, 1, dt=dt)
