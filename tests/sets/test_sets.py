import numpy as np
import pytest
from scipy.linalg import block_diag, companion

import oinf
import plants
from peers import highs_index
from plants import rotation
from support import (
    KINDS,
    PAPER,
    assert_same_rows,
    boundary_points,
    excess,
    paper_example,
    random_arguments,
    random_problem,
)

SPIN = rotation(0.95, 0.4)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(8))
def test_core_equals_pure(seed, kind):
    problem = random_problem(seed, kind)
    expected = oinf.pure.admissible_set(problem)
    assert_same_rows(oinf.admissible_set(problem), expected)
    assert oinf.admissibility_index(problem) == expected.index
    if expected.index:
        assert np.argmax(excess(problem, expected.witness, 99) > 0) == expected.index


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(25))
def test_the_set_and_its_witness_agree_with_simulation(seed, kind):
    problem = random_problem(seed, kind)
    found = oinf.admissible_set(problem)
    for point in boundary_points(found, 3):
        assert excess(problem, point, 3 * found.index + 20).max() <= 1e-8
        if problem.disturbance is None:
            n = len(problem.A)
            following = problem.A @ point[:n] + (0 if problem.B is None else problem.B @ point[n:])
            assert found.contains(np.concatenate([following, point[n:]]), 1e-8)
        if problem.B is None:
            assert excess(problem, point * (1 + 1e-5), found.index + 1).max() > 0
    if found.index == 0:
        assert found.witness is None
    else:
        assert np.argmax(excess(problem, found.witness, found.index + 1) > 0) == found.index


@pytest.mark.parametrize("kind", KINDS[:4])
@pytest.mark.parametrize("seed", range(25))
def test_coordinates_units_and_scale_change_nothing(seed, kind):
    given = random_arguments(seed, kind)
    expected = oinf.admissible_set(oinf.Problem(**given))
    random = np.random.default_rng(seed)
    q, n = given["C"].shape
    mixing, units = random.normal(size=(n, n)) + 3 * np.eye(n), 10 ** random.uniform(-6, 6, (n, 1))
    T, inverse = units * mixing, np.linalg.inv(mixing) / units.T
    outputs, scale = 10 ** random.uniform(-5, 5, (q, 1)), 10 ** random.uniform(-8, 8)
    changed = {"A": T @ given["A"] @ inverse, "C": outputs * given["C"] @ inverse}
    changed |= {side: given[side] * outputs[:, 0] * scale for side in ("lower", "upper")}
    if "B" in given:
        changed |= {"B": T @ given["B"], "D": outputs * given["D"], "epsilon": given["epsilon"]}
    found = oinf.admissible_set(oinf.Problem(**changed))
    assert (found.index, found.step.tolist()) == (expected.index, expected.step.tolist())


@pytest.mark.parametrize("seed", range(40))
def test_epsilon_one_gives_the_unforced_answer(seed):
    given = random_arguments(seed, "forced")
    forced = oinf.Problem(**given | {"epsilon": 1})
    unforced = oinf.Problem(*(given[name] for name in ("A", "C", "lower", "upper")))
    assert oinf.admissibility_index(forced) == oinf.admissibility_index(unforced)
    assert oinf.power_series_bound(forced).horizon == oinf.power_series_bound(unforced).horizon


@pytest.mark.parametrize("gamma", [1, 2, 10])
@pytest.mark.parametrize("epsilon", [1, 0.5, 0.1])
def test_the_first_order_theorems(gamma, epsilon):
    least, most = -epsilon / (gamma + 1 - epsilon), epsilon / (1 + gamma * (1 - epsilon))
    for a in np.linspace(-0.987, 0.991, 41):
        problem = oinf.Problem(a, 1, -1, gamma, B=1, epsilon=epsilon)
        assert (oinf.power_series_bound(problem).horizon == 0) == (least <= a <= most)
        if least <= a <= most:
            assert oinf.admissibility_index(problem) == 0
        assert (oinf.admissibility_index(oinf.Problem(a, 1, -1, gamma)) == 0) == (a >= -1 / gamma)


@pytest.mark.parametrize(
    ("A", "C", "lower", "upper", "index", "facets"),
    [
        (PAPER["A"], PAPER["C"], -0.1, 1, 19, 20),
        (np.zeros((2, 2)), [1, 1], -1, 1, 0, 2),
        (2 * np.eye(4, k=1), np.eye(4)[0], -1, 1, 3, 8),
        ([[0.8, 1, 0], [0, 0.5, 1], [0, 0, 0]], [1, 0, 0], -1, 1, 4, 10),
        (0.9 * np.eye(6) + 0.1 * np.eye(6, k=1), np.eye(6)[0], -1, 1, 81, 164),
        (SPIN, [[1, 0], [2, 0], [1, 0]], [-1, -2, -3], [1, 2, 3], 6, 14),
        ([[0, 1], [-0.81, 1.5]], np.eye(2), -1, 1, 3, 10),
        (rotation(0.9, 0.7), [[1, 0], [0, 0]], -1, 1, 3, 8),
        (rotation(0.99999, 0.01), [1, 0], -1, 1, 306, 614),
        (block_diag(SPIN, 1.5), [1, 0, 0], -1, 1, 6, 14),
        (block_diag(SPIN, 1), [1, 0, 1e-17], -1, 1, 6, 14),
        (rotation(0.9, 1), [1, 0], None, 1, 5, 6),
        (np.diag([0.9, 0.5]), np.eye(2), None, 1, 0, 2),
        (SPIN, [0, 0], -1, 1, 0, 0),
        (2 * SPIN, [1, 0], None, None, 0, 0),
    ],
)
def test_degenerate_problems(A, C, lower, upper, index, facets):
    found = oinf.admissible_set(oinf.Problem(A, C, lower, upper))
    assert (found.index, found.H.shape) == (index, (facets, len(A)))


@pytest.mark.parametrize("hidden", [0.7, 1, 1.3])
@pytest.mark.parametrize("seed", range(10))
def test_a_mode_hidden_by_cancellation_is_dropped(seed, hidden):
    T = np.random.default_rng(seed).normal(size=(3, 3))
    inverse = np.linalg.inv(T)
    problem = oinf.Problem(T @ block_diag(SPIN, hidden) @ inverse, inverse[0], -1, 1)
    found = oinf.admissible_set(problem)
    assert (found.index, len(found.h)) == (6, 14)
    assert found.contains(1e3 * T[:, 2])


@pytest.mark.parametrize("distant", [1e6, 1e12, 1e19])
def test_a_distant_limit_acts_like_none(distant):
    found = oinf.admissible_set(oinf.Problem(rotation(0.9, 1), [1, 0], -distant, 1))
    assert (found.index, len(found.h)) == (5, 6)


def test_a_set_that_goes_out_to_a_very_distant_limit():
    random = np.random.default_rng(620)
    A = random.normal(size=(random.integers(2, 7), 6))
    A *= random.uniform(0.5, 0.97) / np.abs(np.linalg.eigvals(A)).max()
    problem = oinf.Problem(A, random.normal(size=6), -1e11, 1)
    assert oinf.admissibility_index(problem) == 62  # By a solver in 320-bit arithmetic.
    assert oinf.admissibility_index(oinf.Problem(A, problem.C, -1e6, 1)) == 37


def test_clustered_poles_in_companion_form():
    # The poles are binary fractions, so both forms are exactly the same system.
    poles = 1 - np.arange(1, 7) / 64
    chain = np.diag(poles) + np.eye(6, k=1) / 16
    expected = oinf.admissibility_index(oinf.Problem(chain, np.eye(6)[0], -1, 1))
    problem = oinf.Problem(companion(np.poly(poles)), np.eye(6)[5], -1, 1)
    assert oinf.admissibility_index(problem) == expected > 100


def test_any_dc_gain():
    zero = oinf.Problem(np.diag([0.5, 0.75]), [2, -1], -1, 1, B=[1, 1], epsilon=0.05)
    wide = oinf.Problem(rotation(0.9, 0.5), [1, 0], -1, 1, B=np.eye(2), epsilon=0.05)
    found = [oinf.admissible_set(problem) for problem in (zero, wide)]
    assert [(each.index, len(each.h)) for each in found] == [(3, 8), (10, 24)]


def test_a_tiny_gain_still_limits_the_input():
    found = oinf.admissible_set(oinf.Problem(0.5, 1, -1, 1, B=1e-30))
    assert found.contains([0, 0.4e30])
    assert not found.contains([0, 0.6e30])


def test_a_faint_gain_bounds_an_input_that_one_sided_limits_leave_free():
    def index(faint):
        A, C = block_diag(0.5, SPIN), np.eye(2, 3)
        problem = oinf.Problem(A, C, [-1, -1], [None, 1], B=[1, faint, 0], epsilon=0.01)
        return oinf.admissibility_index(problem)

    assert index(1e-17) == index(1e-3) > index(0)


@pytest.mark.parametrize("name", ["buck converter", "cart-pole + input", "rendezvous", "quadrotor"])
def test_plants_agree_with_highs(name):
    plant = plants.built_in()[name]
    assert oinf.admissibility_index(oinf.Problem(**plant)) == highs_index(plant)


def test_two_hundred_states():
    radii, angles = np.linspace(0.5, 0.95, 100), np.linspace(2, 0.4, 100)
    blocks = list(map(rotation, radii, angles))
    parts = [oinf.admissible_set(oinf.Problem(block, [1, 0], -1, 1)) for block in blocks]
    U = np.linalg.qr(np.random.default_rng(0).normal(size=(200, 200)))[0]
    found = oinf.admissible_set(oinf.Problem(U.T @ block_diag(*blocks) @ U, U[::2], -1, 1))
    assert found.index == max(part.index for part in parts)
    assert len(found.h) == sum(len(part.h) for part in parts)


@pytest.mark.parametrize("second", [0.5, 0.89, -0.5])
def test_no_finite_description(second):
    with pytest.raises(oinf.StepLimitError, match="no finite description"):
        oinf.admissible_set(oinf.Problem(np.diag([0.9, second, 0.1]), [1, 1, 1], None, 1))


@pytest.mark.parametrize("seed", range(150))
def test_a_positive_mode_under_the_dominant_one_has_no_finite_description(seed):
    # A row implied by earlier ones would give z^t = sum of b_i z^i with b >= 0 at every pole, and
    # no root of that polynomial is larger than its positive one.
    random = np.random.default_rng(seed)
    radius, others = random.uniform(0.8, 0.97), np.diag(random.uniform(-0.6, 0.6, 1 + seed % 3))
    modes = block_diag(
        rotation(radius, random.uniform(0.3, 3)), radius * random.uniform(0.95, 0.999), others
    )
    T = random.normal(size=modes.shape)
    with pytest.raises(oinf.StepLimitError, match="no finite description"):
        oinf.admissible_set(
            oinf.Problem(np.linalg.solve(T, modes @ T), random.normal(size=len(T)), None, 1)
        )


def test_the_step_limit_is_inclusive():
    assert oinf.admissibility_index(paper_example(), max_steps=8) == 8
    for max_steps in (0, 7):
        with pytest.raises(oinf.StepLimitError, match=f"max_steps={max_steps}"):
            oinf.admissibility_index(paper_example(), max_steps=max_steps)


def test_a_set_larger_than_the_standing_workspace():
    # The rows are tangent to a circle until they have turned through half of it.
    index = oinf.admissibility_index(oinf.Problem(rotation(1 - 1e-10, 4e-5), [1, 0], -1, 1))
    assert index == pytest.approx(np.pi / 4e-5, rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_the_stacked_set_holds_the_minimal_one(kind):
    problem = random_problem(3, kind)
    found = oinf.admissible_set(problem)
    reduced = oinf.stacked_set(problem, found.index + 5).minimal()
    np.testing.assert_allclose(reduced.H, found.H, atol=1e-10)
    np.testing.assert_allclose(reduced.h, found.h)


def test_a_stacked_set_too_large_is_refused():
    with pytest.raises(oinf.StepLimitError, match="GiB"):
        oinf.stacked_set(paper_example(), 10**9)
    with pytest.raises(oinf.InvalidProblemError, match="horizon"):
        oinf.stacked_set(paper_example(), -1)
