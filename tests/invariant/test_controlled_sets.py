import pickle

import numpy as np
import pytest
from invariant_oracles import (
    CART,
    TRIANGLE,
    assert_control_invariant,
    assert_inside,
    assert_same_set,
    box,
    corners,
    furthest_start,
    highs_support,
    interrupted,
    mpc_constraints,
    pushes,
)

import oinf
from oinf._invariant.control_check import is_control_invariant
from oinf._invariant.system import ControlledSystem
from support import run_python

# The iterates never stop. The largest set is |x2| <= 4 and |x1 - 1.5 x2| <= 4.
ENDLESS = (
    np.array([[1.5, 0], [1, -1.5]]),
    np.array([[1.0], [0]]),
    box([-10, -10], [10, 10]),
    box(-5, 5),
)


def plant(seed):
    """Two or three states and one or two inputs, with dynamics that may be unstable or singular."""
    random = np.random.default_rng(seed)
    n, m = 2 + seed % 2, 1 + seed // 2 % 2
    A, B = np.eye(n) + np.eye(n, k=1) / 2, random.normal(size=(n, m))
    if seed % 3:
        A = random.normal(size=(n, n))
        A[:, 0] *= seed % 3 - 1
        A *= 1.2 / np.abs(np.linalg.eigvals(A)).max()
    X = box(-random.uniform(1, 5, n), random.uniform(1, 5, n))
    return A, B, X, box(-random.uniform(0.5, 1, m), random.uniform(0.5, 1, m))


@pytest.mark.parametrize("seed", range(12))
def test_the_controllable_set_is_where_the_mpc_is_feasible(seed):
    A, B, X, U = plant(seed)
    n = len(A)
    target = box(np.zeros(n), np.full(n, 0.3 * (seed % 4 > 0)))  # A point, for some.
    if seed % 5 == 4:
        X = oinf.Polyhedron(X.H[:1], X.h[:1])
    for steps in (1, 4):
        found = oinf.controllable_set(A, B, X, U, target, steps)
        H, h = mpc_constraints(A, B, X, U, target, steps)
        for direction in np.random.default_rng(seed).normal(size=(6, n)):
            expected = highs_support(H, h, np.pad(direction, (0, H.shape[1] - n)))
            assert found.support(direction) == pytest.approx(expected, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_input_is_chosen_before_the_disturbance(seed):
    A, B, X, U = plant(seed)
    disturbance = oinf.Disturbance(np.eye(len(A)), -0.05, 0.1)
    before = oinf.controllable_set(A, B, X, U, (-1, 1), 1, disturbance)
    found = oinf.controllable_set(A, B, X, U, (-1, 1), 2, disturbance)
    tightened = oinf.Polyhedron(before.H, before.h - pushes(disturbance, before.H))
    H, h = mpc_constraints(A, B, X, U, tightened, 1)
    for direction in np.random.default_rng(seed).normal(size=(6, len(A))):
        expected = highs_support(H, h, np.pad(direction, (0, B.shape[1])))
        assert found.support(direction) == pytest.approx(expected, rel=1e-6)


def test_scalar_sets_are_known():
    ends = [[1], [-1]]
    disturbance = oinf.Disturbance(1, -0.25, 0.5)
    found = oinf.controllable_set(2, 1, None, (-1, 1), (-3, 3), 1, disturbance)
    np.testing.assert_allclose(found.support(ends), [1.75, 1.875])
    np.testing.assert_allclose(
        oinf.controllable_set(2, 1, None, None, (1, 2), 0).support(ends), [2, -1]
    )
    np.testing.assert_allclose(
        oinf.controllable_set(1, 1, (0, 9), (-1, 1), (0, 0), 10**6).support(ends), [9, 0]
    )
    held = oinf.control_invariant_set(2, 1, (-9, 9), (-1, 1), disturbance, accuracy=0.001)
    assert held.exact
    np.testing.assert_allclose(held.support(ends), [0.5, 0.75])


@pytest.mark.parametrize("seed", range(12))
def test_the_control_invariant_set_is_invariant_and_large(seed):
    A, B, X, U = plant(seed)
    found = oinf.control_invariant_set(A, B, X, U, accuracy=0.02)
    assert_control_invariant(found, A, B, X, U)
    points = corners(found)
    for row, limit in list(zip(found.H, found.h, strict=True))[:: 1 + len(found.h) // 5]:
        most = furthest_start(A, B, X, U, row, 120)
        assert most - limit <= (1e-6 if found.exact else 0.02) * np.ptp(points @ row)


@pytest.mark.parametrize("seed", range(6))
def test_it_is_invariant_under_a_disturbance(seed):
    system = plant(seed)
    disturbance = oinf.Disturbance(np.eye(len(system[0])), -0.01, 0.02)
    found = oinf.control_invariant_set(*system, disturbance, accuracy=0.02)
    assert_control_invariant(found, *system, disturbance)


def test_a_polytopic_disturbance():
    disturbance = oinf.Disturbance.from_set(5 * np.eye(2), TRIANGLE)
    X, U = box([-5, -5], [5, 5]), box(-1, 1)
    found = oinf.control_invariant_set(*CART, X, U, disturbance)
    assert_control_invariant(found, *CART, X, U, disturbance)
    assert_same_set(oinf.controllable_set(*CART, X, U, X, 20, disturbance), found.H, found.h)
    boxed = oinf.Disturbance(disturbance.E, disturbance.lower, disturbance.upper)
    assert oinf.control_invariant_set(*CART, X, U, boxed).volume() < 0.99 * found.volume()


def test_a_cart_must_be_able_to_brake():
    found = oinf.control_invariant_set(*CART, (-5, 5), (-1, 1))
    # Full braking for k steps from speed v covers k v - k^2 / 2.
    k = np.arange(5)
    H = np.c_[np.ones(5), k]
    assert found.exact
    assert_same_set(found, np.vstack([H, -H]), np.tile(5 + k**2 / 2, 2))


@pytest.mark.parametrize("accuracy", [0.1, 0.01, 1e-5])
@pytest.mark.parametrize("units", [(1, 1), (1e-6, 1e5)])
def test_iterates_that_never_stop_give_a_set_within_the_accuracy(accuracy, units):
    A, B, X, U = ENDLESS
    T = np.array(units)
    found = oinf.control_invariant_set(
        T[:, None] * A / T, T[:, None] * B, (-10 * T, 10 * T), U, accuracy=accuracy
    )
    assert not found.exact
    found = oinf.Polyhedron(found.H * T, found.h)
    assert_control_invariant(found, A, B, X, U)
    largest = oinf.Polyhedron([[0, 1], [0, -1], [1, -1.5], [-1, 1.5]], 4)
    assert_inside(corners(largest) / (1 + accuracy), found.H, found.h)


def test_a_stiff_plant_with_lopsided_limits_is_solved_in_other_units():
    A = np.array(
        [
            [-6.057895101439745e-07, 0.0008764369382757811, 0.0009657784600502828],
            [-0.0009293620977980237, 0.9236880115640118, 0.06008354060196352],
            [0.0002683412568560438, 0.07336875941662922, 1.1312567168587924],
        ]
    )
    B = np.array(
        [
            [0.0015011411791656874, -0.0017466525384779667],
            [-0.04781125542946027, 0.11022639877972598],
            [0.14347762824323868, 0.1295818446492099],
        ]
    )
    X, U = np.array([[-1e5, -1e5, -1], [10, 1e5, 1e5]]), np.array([[-1e-6, 0.1], [0.2, 1]])
    T, V = np.array([100, 1e-6, 1e5]), np.array([1e-3, 1e4])
    found = oinf.control_invariant_set(
        A * T[:, None] / T, B * T[:, None] / V, tuple(X * T), tuple(U * V), accuracy=0.9
    )
    assert_control_invariant(oinf.Polyhedron(found.H * T, found.h), A, B, box(*X), box(*U))


def test_limits_far_from_the_origin():
    near = oinf.control_invariant_set(*CART, (-5, 5), (-1, 1))
    far = oinf.control_invariant_set(*CART, ([1e6 - 5, -5], [1e6 + 5, 5]), (-1, 1))
    assert far.exact
    assert_same_set(near, far.H, far.h - 1e6 * far.H[:, 0])


def test_unbounded_and_flat_sets():
    directions = np.vstack([np.eye(2), -np.eye(2)])
    for X, U, expected in [
        (([None, -2], [None, 3]), (-1, 1), [np.inf, 3, np.inf, 2]),
        (([None, -2], [4, 3]), (-1, 1), [4, 3, np.inf, 2]),
        (([-1, 0], [2, 0]), (-1, 1), [2, 0, 1, 0]),
        (None, (-1, 1), [np.inf] * 4),
        ((-5, 5), None, [5] * 4),
    ]:
        found = oinf.control_invariant_set(*CART, X, U)
        assert found.exact
        np.testing.assert_allclose(found.support(directions), expected, atol=1e-9)


def test_the_check_refuses_sets_that_are_not_invariant():
    system = ControlledSystem(*CART, (-5, 5), (-1, 1), None)
    found = oinf.control_invariant_set(*CART, (-5, 5), (-1, 1))
    assert is_control_invariant(system, found)
    for i in range(len(found.h)):
        moved = oinf.Polyhedron(found.H, found.h * (1 + 1e-5 * (np.arange(len(found.h)) == i)))
        assert not is_control_invariant(system, moved)
    free = ControlledSystem(*CART, None, (-1, 1), None)
    assert is_control_invariant(free, box([-np.inf, -1], [np.inf, 1]))
    assert not is_control_invariant(free, oinf.Polyhedron([[1, 0], [-1, 0]], 1))  # Along a line.
    growing = ControlledSystem([[1, 0], [0.001, 0.5]], [0, 1], None, (-1, 1), None)
    assert not is_control_invariant(growing, box([0, -1], [np.inf, 1]))  # Along a ray.


def test_a_stopped_iterate_is_never_returned():
    with pytest.raises(oinf.StepLimitError, match="without arriving"):
        oinf.control_invariant_set(*ENDLESS, accuracy=0)
    with pytest.raises(oinf.StepLimitError, match="max_steps=6"):
        oinf.control_invariant_set(*ENDLESS, max_steps=6)
    with pytest.raises(oinf.StepLimitError, match="max_rows=5"):
        oinf.control_invariant_set(*CART, (-5, 5), (-1, 1), max_rows=5)
    with pytest.raises(oinf.StepLimitError, match="max_rows=5"):
        oinf.controllable_set(*CART, (-5, 5), (-1, 1), (-1, 1), 4, max_rows=5)


def test_sets_that_are_empty_or_have_no_interior():
    with pytest.raises(oinf.EmptySetError, match="shrink the disturbance"):
        oinf.control_invariant_set(*ENDLESS, oinf.Disturbance(np.eye(2), -1, 1))
    with pytest.raises(oinf.EmptySetError, match="in 1 step"):
        oinf.controllable_set(*CART, (-5, 5), (-1, 1), (20, 21), 3)
    with pytest.raises(oinf.InvalidProblemError, match="unstable mode"):
        oinf.control_invariant_set(np.diag([2, 0.5]), [0, 1], (-1, 1), (-1, 1))


def test_modes_that_the_inputs_do_not_move():
    def turning(angle):
        A = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        return oinf.control_invariant_set(A, [0, 0], (-1, 1), (-1, 1), max_steps=40)

    assert len(turning(np.pi / 6).h) == 12
    with pytest.raises(oinf.InvalidProblemError, match="undamped oscillation"):
        turning(1)
    with pytest.raises(oinf.InvalidProblemError, match=r"unstable mode .* eigenvalue 2,"):
        oinf.control_invariant_set(
            [[1.25, 0.75], [0.75, 1.25]], [1, -1], (-1, 1), (-1, 1), max_steps=40
        )
    # A constant parameter is no obstacle.
    system = np.array([[1.2, 0.3], [0, 1]]), np.array([[1], [0]]), box([-9, -9], [9, 9]), box(-1, 1)
    assert_control_invariant(oinf.control_invariant_set(*system), *system)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": [[1, np.nan], [0, 1]]}, r"A\[0, 1\] is nan"),
        ({"B": np.ones((3, 1))}, "B has shape"),
        ({"X": 5}, "X must be a Polyhedron or a pair"),
        ({"X": (np.eye(2), [5, 5])}, r"write X=oinf\.Polyhedron"),
        ({"X": (1, -1)}, "holds no number"),
        ({"X": ([1, 2, 3], 5)}, "one for each state"),
        ({"U": box([-1, -1], [1, 1])}, "U has 2 coordinates"),
        ({"U": oinf.Polyhedron([[1], [-1]], -1)}, "U is empty"),
        ({"target": (np.nan, 1)}, "holds no number"),
        ({"steps": -1}, "steps is -1"),
        ({"steps": 10**7}, "at most"),
        ({"disturbance": (-1, 1)}, r"oinf\.Disturbance"),
        ({"disturbance": oinf.Disturbance(np.eye(3), -1, 1)}, "E has shape"),
        ({"disturbance": oinf.Disturbance(np.eye(2), 1, -1)}, "signed"),
        ({"disturbance": oinf.Disturbance(np.eye(2), -np.inf, 1)}, "finite"),
        ({"disturbance": oinf.Disturbance(np.eye(2), -1, 1, np.eye(2))}, "has an F"),
    ],
)
def test_bad_arguments(change, message):
    given = {"A": CART[0], "B": CART[1], "X": (-5, 5), "U": (-1, 1), "target": (-1, 1), "steps": 1}
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.controllable_set(**given | change)


def test_the_result_is_a_polyhedron_like_any_other(tmp_path, capsys):
    found = oinf.control_invariant_set(*ENDLESS, progress=True)
    assert "rows=" in capsys.readouterr().err
    copy = pickle.loads(pickle.dumps(found))
    assert repr(copy) == "<ControlInvariantSet: 4 facets in 2 dimensions, not exact>"
    oinf.save(tmp_path / "set.npz", copy)
    np.testing.assert_array_equal(oinf.load_set(tmp_path / "set.npz").H, found.H)
    oinf.export_c_header(tmp_path / "set.h", found)
    assert (tmp_path / "set.h").read_text()
    pytest.importorskip("matplotlib").use("agg")
    assert found.plot(pytest.importorskip("matplotlib.figure").Figure().subplots()).patches


def test_ctrl_c_stops_it():
    call = (
        "oinf.control_invariant_set([[1, 1e-4], [0, 1]], [0, 1e-4], (-5, 5), (-1, 1), accuracy=0)"
    )
    assert run_python(interrupted(call)) == "stopped"
