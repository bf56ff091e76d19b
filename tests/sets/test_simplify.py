"""Inner sets with few rows, against HiGHS, exact arithmetic and closed-loop runs."""

import itertools
import json
import pickle
import signal
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag, expm
from scipy.optimize import linprog

import oinf
from support import KINDS, excess, random_problem, sampled_cart


def fast_loop(seed=0, states=3, inputs=1, dt=0.05):
    """Arguments for a finely sampled loop, whose set has many nearly parallel rows."""
    random = np.random.default_rng(seed)
    G = random.normal(size=(states, states))
    G += 2 * (G - G.T)
    G -= (np.linalg.eigvals(G).real.max() + 0.7) * np.eye(states)
    return {
        "A": expm(dt * G),
        "B": dt * random.normal(size=(states, inputs)),
        "C": random.normal(size=(2, states)),
        "lower": -random.uniform(0.5, 2, 2),
        "upper": random.uniform(0.5, 2, 2),
    }


def solved(arguments, **more):
    return oinf.admissible_set(oinf.Problem(**arguments | more))


def in_coordinates(T, loop):
    back = np.linalg.inv(T)
    return loop | {"A": T @ loop["A"] @ back, "B": T @ loop["B"], "C": loop["C"] @ back}


def trimmed(loop, size):
    u = np.full(loop["B"].shape[1], size)
    x = np.linalg.solve(np.eye(len(loop["A"])) - loop["A"], loop["B"] @ u)
    limits = {side: loop[side] + loop["C"] @ x for side in ("lower", "upper")}
    return loop | limits | {"equilibrium": np.r_[x, u]}


def assert_between(inner, mas, axes=None):
    """By HiGHS, in the coordinates y where x = equilibrium + axes y."""
    centre = np.zeros(mas.dimension) if mas.equilibrium is None else mas.equilibrium
    axes = np.eye(mas.dimension) if axes is None else axes
    small, large = ((P.H @ axes, np.maximum(P.h - P.H @ centre, 0)) for P in (inner, mas))
    for inside, outside, factor in ((small, large, 1), (large, small, 1 + inner.loss)):
        for row, limit in zip(*outside, strict=True):
            found = linprog(-row, *inside, bounds=(None, None), options={"presolve": False})
            assert found.status == 0
            assert -found.fun <= factor * limit + 1e-7 * np.abs(row).max()


@pytest.mark.parametrize("kind", KINDS)
def test_both_inclusions_on_random_problems(kind):
    dropped = 0
    for seed in range(5):
        mas = oinf.admissible_set(random_problem(seed, kind))
        inner = mas.simplify(0.2)
        assert inner.loss <= 0.2
        assert_between(inner, mas)
        dropped += len(mas.h) - len(inner.h)
    assert dropped > 0


def with_unseen_states(loop):
    A = np.block([[loop["A"], np.zeros((3, 2))], [np.ones((2, 3)), 0.5 * np.eye(2)]])
    B, C = np.r_[loop["B"], np.ones((2, 1))], np.c_[loop["C"], np.zeros((2, 2))]
    return loop | {"A": A, "B": B, "C": C}


def with_a_ray(loop):
    """One more state, which has an upper limit only."""
    wider = {"A": block_diag(loop["A"], 0.9), "B": np.r_[loop["B"], [[0.0]]]}
    limits = {"lower": np.r_[loop["lower"], -np.inf], "upper": np.r_[loop["upper"], 1]}
    return wider | limits | {"C": block_diag(loop["C"], 1)}


def turn(size, seed=1):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(size, size)))[0]


LOOP = fast_loop()
SKEW = turn(3) @ np.diag([1, 1e2, 1e5]) @ turn(3, 2)
UNITS = np.diag([1e-14, 1, 1e15])
# The arguments, and the axes in which HiGHS can judge the set.
SHAPES = {
    "trim point": (trimmed(LOOP, 1e4), None),
    "disturbed": (LOOP | {"disturbance": oinf.Disturbance(LOOP["B"], 0.02, 0.1)}, None),
    "flat": (LOOP | {"epsilon": 1}, None),
    "flat at a trim point": (trimmed(LOOP, 30.1) | {"epsilon": 1}, None),
    "cylinder": (with_unseen_states(LOOP), None),
    "turned cylinder": (in_coordinates(turn(5), with_unseen_states(LOOP)), None),
    "one-sided": (with_a_ray(LOOP), None),
    "near limit": (LOOP | {"lower": LOOP["lower"] * [1e-4, 1]}, None),
    "wild units": (in_coordinates(UNITS, LOOP), block_diag(UNITS, 1)),
    "ill-conditioned": (in_coordinates(SKEW, LOOP), block_diag(SKEW, 1)),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_awkward_sets_lose_many_rows(shape):
    arguments, axes = SHAPES[shape]
    mas = solved(arguments)
    inner = mas.simplify(0.05)
    assert 0 < inner.loss <= 0.05
    assert len(inner.h) < 2 / 3 * len(mas.h)
    assert inner.inputs == 1
    np.testing.assert_array_equal(inner.equilibrium, mas.equilibrium)
    assert_between(inner, mas, axes)


@pytest.mark.parametrize(("trim", "near"), [(0, 1), (0, 1e-11), (1234.567, 1), (1e9 / 7, 1)])
def test_the_inclusions_are_exact_on_a_bounded_set(trim, near):
    dt = 0.02
    A = [[1 - dt**2 / 4, dt - 0.3 * dt**2], [-dt / 2, 1 - 0.6 * dt]]
    lower, upper = np.array([trim - 5, -near]), np.array([trim + 4, 1])
    mas = solved({"A": A, "C": np.eye(2), "lower": lower, "upper": upper}, equilibrium=[trim, 0])
    inner = mas.simplify()
    assert len(inner.h) < len(mas.h)
    small, large = (
        [
            (Fraction(a), Fraction(b), Fraction(limit) - Fraction(a) * Fraction(trim))
            for (a, b), limit in zip(P.H.tolist(), P.h.tolist(), strict=True)
        ]
        for P in (inner, mas)
    )
    corners = 0
    for (a, b, e), (c, d, f) in itertools.combinations(small, 2):
        if determinant := a * d - b * c:
            x, y = (e * d - b * f) / determinant, (a * f - e * c) / determinant
            if all(p * x + q * y <= r for p, q, r in small):
                corners += 1
                assert all(p * x + q * y <= r for p, q, r in large)
    assert corners >= 3
    limits = {(a, b): limit for a, b, limit in large}
    assert all(limits[a, b] <= (1 + Fraction(inner.loss)) * limit for a, b, limit in small)


def test_more_rows_lose_less():
    mas = solved(LOOP)
    sets = [mas.simplify(max_rows=rows) for rows in (12, 20, 40)]
    assert [len(inner.h) for inner in sets] == [12, 20, 40]
    assert sets[0].loss > sets[1].loss > sets[2].loss > 0
    assert_between(sets[0], mas)
    for whole in (mas.simplify(max_rows=10**30), mas.simplify(0)):
        assert whole.loss == 0
        np.testing.assert_array_equal(whole.h, mas.h)
    np.testing.assert_array_equal(mas.simplify(max_rows=1000, loss=0.01).h, mas.simplify().h)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_rows": 3}, r"needs \d+ rows for any finite loss"),
        ({"max_rows": 0}, "any finite loss"),
        ({"max_rows": 12, "loss": 0.001}, r"needs \d+ rows for a loss of 0.001"),
        ({"max_rows": 2.5}, "whole number"),
        *(({"loss": loss}, "loss") for loss in (-0.1, np.nan, np.inf, "1%", True, [0.1, 0.2])),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        solved(LOOP).simplify(**options)


def test_a_set_that_was_changed_to_leave_out_its_equilibrium():
    mas = solved(LOOP)
    mas.h[0] = -1
    with pytest.raises(oinf.InvalidProblemError, match="equilibrium is outside"):
        mas.simplify()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs an interval timer")
def test_a_signal_stops_it():
    mas = solved(fast_loop(states=12, dt=0.002))
    polls = []

    def stop_at_the_third(*_):
        # Signals that arrive during one compiled call run the handler once, unless the call polls.
        polls.append(None)
        if len(polls) == 3:
            raise KeyboardInterrupt

    old = signal.signal(signal.SIGVTALRM, stop_at_the_third)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.005, 0.005)
    try:
        with pytest.raises(KeyboardInterrupt):
            mas.simplify(0)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, old)


STORED = {
    "trim point": lambda: solved(trimmed(LOOP, 3)),
    "no input": lambda: oinf.admissible_set(sampled_cart(0.05)),
    "one state": lambda: oinf.admissible_set(oinf.Problem(0.5, 1, None, 1)),
    "no row": lambda: oinf.admissible_set(oinf.Problem(np.eye(2) / 2, [0, 0], -1, 1)),
}


@pytest.mark.parametrize("name", STORED)
@pytest.mark.parametrize("suffix", ["json", "npz", "mat", "pickle"])
def test_it_comes_back_bit_for_bit(tmp_path, name, suffix):
    mas = STORED[name]()
    inner, path = mas.simplify(), tmp_path / f"inner.{suffix}"
    if suffix == "pickle":
        back = pickle.loads(pickle.dumps(inner))
    else:
        oinf.save(path, inner)
        back = oinf.load_set(path)
    assert type(back) is oinf.InnerSet
    for field in ("H", "h", "loss", "equilibrium", "inputs"):
        np.testing.assert_array_equal(getattr(back, field), getattr(inner, field), strict=True)
    np.testing.assert_array_equal(back.full.H, mas.H, strict=True)
    np.testing.assert_array_equal(back.full.h, mas.h, strict=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"loss": -1}, "loss"),
        ({"loss": None}, "loss"),
        ({"full": None}, "full must have"),
        ({"full": {"H": [[1]], "h": [1]}}, "full.H has 1 col"),
        ({"inputs": 4}, "inputs"),
        ({"index": 4}, "unknown key 'index'"),
    ],
)
def test_a_damaged_file(tmp_path, change, message):
    path = tmp_path / "inner.json"
    oinf.save(path, solved(LOOP).simplify())
    fields = json.loads(path.read_text())
    assert fields["format_version"] == 3
    path.write_text(json.dumps(fields | change))
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.load_set(path)


def test_it_plots():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    inner = oinf.admissible_set(sampled_cart(0.05)).simplify()
    (patch,) = inner.plot(figure.add_subplot()).patches
    assert len(np.unique(patch.get_xy().round(9), axis=0)) == len(inner.vertices())


@pytest.mark.parametrize("method", ["scalar", "command"])
@pytest.mark.parametrize("trim", [0, 50])
def test_a_governed_loop_keeps_its_limits_and_is_never_stuck(method, trim):
    """The loss is far above epsilon, so a steady state in the full set may be outside the inner."""
    modes = set()
    for seed in range(3):
        loop = trimmed(fast_loop(seed, inputs=1 + seed % 2), trim)
        inner = solved(loop, epsilon=0.001).simplify(0.3)
        x, v = xs, vs = np.split(loop["equilibrium"], [3])
        goals = 30 * np.random.default_rng(seed).normal(size=(3, len(v)))
        for goal in [goals[0], 0, -goals[0], 0, *goals[1:], 0]:
            for _ in range(250):
                step = oinf.govern(inner, x, v, vs + goal, method=method)
                modes.add(step.mode)
                assert step.admissible
                if step.mode == "holding":
                    assert (step.kappa, step.reference.tolist()) == (0, v.tolist())
                v, y = step.reference, loop["C"] @ x
                assert np.maximum(y - loop["upper"], loop["lower"] - y).max() <= 1e-9
                x = xs + loop["A"] @ (x - xs) + loop["B"] @ (v - vs)
            assert np.any(goal) or np.allclose(v, vs)
    assert "holding" in modes


@pytest.mark.parametrize("method", ["scalar", "command"])
def test_a_first_call_is_admissible_just_when_the_limits_will_hold(method):
    problem = oinf.Problem(**LOOP)
    mas = oinf.admissible_set(problem)
    inner, random, modes = mas.simplify(0.3), np.random.default_rng(0), set()
    for ray in random.normal(size=(150, 4)):
        point = ray / (mas.H @ ray / mas.h).max() * random.uniform(0.8, 1.3)
        arguments = point[:3], point[3:], random.normal(size=1)
        step = oinf.govern(inner, *arguments, method=method)
        modes.add(step.mode)
        assert step.admissible == oinf.govern(mas, *arguments, method=method).admissible
        if step.admissible:
            assert excess(problem, np.r_[point[:3], step.reference], 200).max() <= 1e-6
    assert {"tracking", "holding", "retreating", "outside"} <= modes
