import itertools

import numpy as np
import pytest
from invariant_oracles import (
    CART,
    TRIANGLE,
    assert_inside,
    assert_same_set,
    corners,
    interrupted,
    lqr,
    pushes,
)

import oinf
from support import KINDS, random_problem, run_python

SHEARS = np.array([[[1.0, 1], [0, 1]], [[1, 0], [1, 1]]])


def shears(rate, **more):
    return [oinf.Problem(rate * A, np.eye(2), -1, 1, **more) for A in SHEARS]


def uncertain_plant(seed, inputs=False):
    """Three models of a plant under one gain, with limits on its states and its input."""
    random = np.random.default_rng(seed)
    n = 2 + seed % 2
    A, B = random.normal(size=(n, n)) / 2, random.normal(size=(n, 1))
    K, upper = lqr(A, B), random.uniform(0.5, 2, n + 1)
    lower = -upper if seed % 3 == 0 else -random.uniform(0.5, 2, n + 1)
    more = {"epsilon": 0.05}
    if seed % 4 > 1:
        more["disturbance"] = oinf.Disturbance(np.eye(n), -0.01 if seed % 3 == 0 else 0.002, 0.01)
    models = []
    for gain in (0.9, 1, 1.1):
        loop = A * random.uniform(0.95, 1.05, (n, n)) - gain * B @ K
        forced = {"B": gain * B, "D": np.eye(n + 1)[:, n:]} if inputs else {}
        models.append(
            oinf.Problem(loop, np.vstack([np.eye(n), -K]), lower, upper, **forced, **more)
        )
    return models


def augmented(problem):
    if problem.B is None:
        return problem.A, problem.C
    n, m = problem.B.shape
    return np.block([[problem.A, problem.B], [np.eye(m, n + m, n)]]), np.c_[problem.C, problem.D]


def every_sequence(models, steps):
    """The limits after every sequence of up to `steps` models, with no row left out."""
    H = np.vstack([side * augmented(p)[1] for p in models for side in (1, -1)])
    h = np.concatenate([limit for p in models for limit in (p.upper, -p.lower)])
    generations = [np.unique(np.c_[H, h], axis=0)]
    for _ in range(steps):
        H, h = generations[-1][:, :-1], generations[-1][:, -1]
        children = [np.c_[H @ augmented(p)[0], h - pushes(p.disturbance, H)] for p in models]
        generations.append(np.vstack(children))
    rows = np.vstack(generations)
    return rows[:, :-1], rows[:, -1]


def assert_invariant(found, models):
    points = corners(found)
    assert_inside(points, *every_sequence(models, 0))
    for model in models:
        after = points @ augmented(model)[0].T
        assert_inside(after, found.H, found.h - pushes(model.disturbance, found.H))


@pytest.mark.parametrize("seed", range(18))
def test_it_is_the_set_that_every_sequence_of_models_allows(seed):
    models = uncertain_plant(seed)
    found = oinf.common_admissible_set(models)
    assert_invariant(found, models)
    assert_same_set(found, *every_sequence(models, 7))
    assert len(found.minimal().h) == len(found.h)


@pytest.mark.parametrize("seed", range(8))
def test_constant_inputs_lose_only_epsilon_though_the_gains_differ(seed):
    models = uncertain_plant(seed, inputs=True)
    found = oinf.common_admissible_set(models)
    assert_invariant(found, models)
    largest = corners(oinf.Polyhedron(*every_sequence(models, 8)))
    assert found.contains(0.93 * largest).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_one_model_gives_its_admissible_set(seed, kind):
    problem = random_problem(seed, kind)
    expected = oinf.admissible_set(problem)
    for models in ([problem], iter([problem] * 3)):
        found = oinf.common_admissible_set(models)
        assert len(found.h) == len(expected.h)
        np.testing.assert_allclose(found.support(expected.H), expected.h, rtol=1e-7)
        np.testing.assert_allclose(expected.support(found.H), found.h, rtol=1e-7)


def test_scheduled_gains_each_bring_their_own_limits():
    A, B = CART
    gains = lqr(A, B), lqr(A, 2 * B) * 1.5
    models = [oinf.Problem.from_feedback(A, B, K, (-5, 5), (-1, 2)) for K in gains]
    models.append(oinf.Problem(models[0].A, [1, 1], -1.5, 3))
    assert_same_set(oinf.common_admissible_set(models), *every_sequence(models, 7))


def test_a_polytopic_disturbance():
    disturbance = oinf.Disturbance.from_set(np.eye(2), TRIANGLE)
    models = shears(0.5, disturbance=disturbance)
    assert_same_set(oinf.common_admissible_set(models), *every_sequence(models, 8))


@pytest.mark.parametrize("inputs", [False, True])
def test_an_equilibrium_moves_the_set(inputs):
    models = uncertain_plant(2, inputs)
    point = np.array([1e4, -30, 5][: 2 + inputs])
    moved = []
    for p in models:
        lower, upper = np.array([p.lower, p.upper]) + augmented(p)[1] @ point
        moved.append(
            oinf.Problem(p.A, p.C, lower, upper, p.B, p.D, p.epsilon, p.disturbance, point)
        )
    found = oinf.common_admissible_set(moved)
    assert_same_set(oinf.common_admissible_set(models), found.H, found.h - found.H @ point)


def test_each_model_may_have_its_own_equilibrium():
    # x+ = -x / 2 or x+ = 1.5 - x / 2. Switching between them can reach -1 and 2.
    def models(lower, upper):
        return [oinf.Problem(-0.5, 1, lower, upper, equilibrium=rest) for rest in (0, 1)]

    found = oinf.common_admissible_set(models(-1.1, 9))
    np.testing.assert_allclose(found.support([[1], [-1]]), [2.2, 1.1])
    with pytest.raises(oinf.EmptySetError, match="switching"):
        oinf.common_admissible_set(models(-0.9, 9))


def test_units_do_not_matter():
    models, units = uncertain_plant(1), np.array([1e-8, 1, 1e7])
    scaled = [
        oinf.Problem(units[:, None] * p.A / units, p.C / units, p.lower, p.upper) for p in models
    ]
    found, plain = oinf.common_admissible_set(scaled), oinf.common_admissible_set(models)
    np.testing.assert_allclose(found.H * units, plain.H, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize(("spread", "lowest"), [(1e-9, -1), (1e-12, -1e6), (0.02, -1e-9)])
@pytest.mark.parametrize("seed", range(6))
def test_nearly_equal_models_and_lopsided_limits(seed, spread, lowest):
    random = np.random.default_rng(seed)
    A, C = np.triu(random.normal(size=(4, 4)), 1), random.normal(size=(2, 4))
    matrices = A * (1 + spread * random.normal(size=(3, 4, 4)))
    models = [oinf.Problem(A, C, [lowest, -1], 1) for A in matrices]
    found = oinf.common_admissible_set(models)
    assert_same_set(found, *every_sequence(models, 3), tol=1e-6)  # The fourth power is zero.


def test_a_state_that_no_limit_sees_stays_free():
    disturbance = oinf.Disturbance(np.eye(2), 0, 0.1)
    models = [
        oinf.Problem([[2, 1], [0, a]], [0, 1], -1, 2, disturbance=disturbance) for a in (0.5, -0.8)
    ]
    found = oinf.common_admissible_set(models)
    np.testing.assert_allclose(found.support([[0, 1], [0, -1], [1, 0]]), [1.25, 1, np.inf])


def test_no_limits_give_all_of_space():
    assert oinf.common_admissible_set([oinf.Problem(0.5, 1, None, None)]).H.shape == (0, 1)


@pytest.mark.parametrize("rate", [0.6181, 0.7, 0.999])
@pytest.mark.parametrize("disturbance", [None, oinf.Disturbance(np.eye(2), -1e-4, 1e-4)])
def test_unstable_switching_is_named(rate, disturbance):
    growth = f"{rate * (1 + 5**0.5) / 2:.6g}"
    with pytest.raises(oinf.UnstableSystemError, match=rf"order \[., .\] .* by {growth} a step"):
        oinf.common_admissible_set(shears(rate, disturbance=disturbance))


def test_switching_that_is_only_just_stable_has_a_set():
    models = shears(0.618)
    assert_invariant(oinf.common_admissible_set(models), models)


def test_switching_can_let_the_disturbance_break_a_limit():
    models = shears(0.6, disturbance=oinf.Disturbance(np.eye(2), -0.05, 0.05))
    for model in models:
        oinf.admissible_set(model)
    with pytest.raises(oinf.EmptySetError, match=r"output . of problems\[0\] at least .* beyond"):
        oinf.common_admissible_set(models)


@pytest.mark.parametrize("limit", [{"max_steps": 3}, {"max_rows": 10}])
def test_a_tree_that_is_stopped_is_never_returned(limit):
    turn = [[0.98, 0.1], [-0.1, 0.98]]
    with pytest.raises(oinf.StepLimitError, match=next(iter(limit))):
        oinf.common_admissible_set([oinf.Problem(turn, np.eye(2), -1, 1)], **limit)


def test_bad_arguments():
    one, two = oinf.Problem(0.5, 1, -1, 1), shears(0.5)[0]
    with pytest.raises(oinf.InvalidProblemError, match="empty"):
        oinf.common_admissible_set([])
    with pytest.raises(oinf.InvalidProblemError, match=r"problems\[1\] has 2 states"):
        oinf.common_admissible_set([one, two])
    with pytest.raises(oinf.InvalidProblemError, match="1 constant input,"):
        oinf.common_admissible_set([one, oinf.Problem(0.5, 1, -1, 1, B=1)])
    with pytest.raises(oinf.InvalidProblemError, match="4096 models"):
        oinf.common_admissible_set(itertools.repeat(one))
    with pytest.raises(oinf.InvalidProblemError, match="tol"):
        oinf.common_admissible_set([one], tol=-1)
    for wrong in (one, [one, None]):
        with pytest.raises(TypeError, match=r"oinf\.Problem"):
            oinf.common_admissible_set(wrong)


def test_ctrl_c_stops_it_and_progress_counts_rows():
    turns = "(np.linalg.qr(np.random.default_rng(k).normal(size=(6, 6)))[0] for k in range(4))"
    models = f"[oinf.Problem(0.999 * A, np.eye(6), -1, 1) for A in {turns}]"
    call = f"oinf.common_admissible_set({models}, max_rows=10**6, progress=True)"
    printed = run_python("import sys, tqdm.auto; sys.stderr = sys.stdout" + interrupted(call))
    assert printed.endswith("stopped")
    assert "steps" in printed
