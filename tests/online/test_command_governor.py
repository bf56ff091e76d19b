from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import nnls

import oinf
import plants
from support import random_problem

# |x| <= 2, |v1| <= 1, |v2| <= 1 and v1 + v2 - x <= 1.5.
PLANTED = oinf.Polyhedron([*np.eye(3), *-np.eye(3), [-1, 1, 1]], [2, 1, 1, 2, 1, 1, 1.5])


def command(*arguments, **options):
    return oinf.govern(*arguments, method="command", **options)


def random_weight(random, m, spread=1):
    root = np.linalg.qr(random.normal(size=(m, m)))[0] * 10 ** random.uniform(0, spread, m)
    return root @ root.T


def assert_nearest(found, x, v, wanted, weight, tol=1e-8):
    """The KKT conditions, with multipliers from SciPy's NNLS."""
    slack = (found.h - found.H @ np.r_[x, v]) / found.h
    assert slack.min() > -tol
    if (v != wanted).any():
        inverse = np.linalg.inv(np.linalg.cholesky(weight))
        pull = inverse @ weight @ (wanted - v)
        normals = inverse @ found.H[slack < tol, len(x) :].T
        assert nnls(normals, pull)[1] <= 100 * tol * np.linalg.norm(pull) + 1e-12


@pytest.mark.parametrize(
    ("x", "reference", "wanted", "weight", "expected", "mode"),
    [
        (0, [0, 0], [0.3, -0.7], None, [0.3, -0.7], "tracking"),
        (0, [1, 0], [3, -0.5], None, [1, -0.5], "tracking"),
        (0, [0, 0], [1, 1], None, [0.75, 0.75], "tracking"),
        (0, [0, 0], [1, 1], [4, 1], [0.9, 0.6], "tracking"),
        (0, [0, 0], [1, 1], [[2, 1], [1, 4]], [0.625, 0.875], "tracking"),
        (0, [0, 0], [1e15, -1e15], 7, [1, -1], "tracking"),
        (-1, [1, 1], [1, 1], None, [0.25, 0.25], "retreating"),
        (3, [4, 2], [0, 0], None, [1, 0.5], "outside"),
    ],
)
def test_planted_answers(x, reference, wanted, weight, expected, mode):
    step = command(PLANTED, x, reference, wanted, weight=weight)
    np.testing.assert_allclose(step.reference, expected, atol=1e-14)
    assert (step.mode, step.admissible) == (mode, mode != "outside")


def test_it_goes_on_where_the_scalar_governor_stalls():
    assert oinf.govern(PLANTED, 0, [1, 0], [4, -4]).kappa == 0
    foreign = SimpleNamespace(A=PLANTED.H, b=PLANTED.h)
    assert command(foreign, 0, [1, 0], [4, -4]).kappa == pytest.approx(1 - 18**0.5 / 5)


@pytest.mark.parametrize("m", [1, 2, 3, 5, 12, 40])
def test_random_slices_with_repeated_rows_in_mixed_units(m):
    random = np.random.default_rng(m)
    for _ in range(25):
        H = np.round(random.normal(size=(20 * m, 2 + m)), random.choice([0, 8]))
        found = oinf.Polyhedron(np.vstack([H, 3 * H[::4]]), np.r_[[1] * len(H), [3] * 5 * m])
        weight, units = random_weight(random, m, 2), 10 ** random.uniform(-6, 6, m)
        x, wanted = random.uniform(-0.05, 0.05, 2), random.normal(size=m) * random.choice([1, 1e9])
        scaled = oinf.Polyhedron(found.H / np.r_[1, 1, units], found.h)
        step = command(scaled, x, 0 * units, wanted * units, weight=weight / np.outer(units, units))
        assert step.mode == "tracking"
        assert_nearest(found, x, step.reference / units, wanted, weight)


@pytest.mark.parametrize("seed", range(8))
def test_a_governed_run_keeps_its_limits_and_is_nearest(seed):
    random = np.random.default_rng(seed)
    problem = random_problem(seed, "forced and disturbed")
    if seed < 2:
        problem = oinf.Problem(**plants.quadrotor((0, 1, 2, 5)[: 2 + 2 * seed]))
    found, box, (n, m) = oinf.admissible_set(problem), problem.disturbance, problem.B.shape
    x, v, weight = np.zeros(n), np.zeros(m), random_weight(random, m)
    for wanted in np.repeat(random.uniform(-5, 5, (5, m)), 60, axis=0):
        v, _, mode = command(found, x, v, wanted, weight=weight)
        assert mode == "tracking"
        assert_nearest(found, x, v, wanted, weight)
        y, x = problem.C @ x + problem.D @ v, problem.A @ x + problem.B @ v
        if box is not None:
            w = np.where(random.random(2) < 0.5, box.lower, box.upper)
            y, x = y + box.F @ w, x + box.E @ w
        assert max((y / problem.upper).max(), (y / problem.lower).max()) < 1 + 1e-7


def test_a_coefficient_that_is_only_noise_does_not_stop_it():
    found = oinf.Polyhedron([*PLANTED.H, [1, 1e-17, 0]], [*PLANTED.h, 1])
    assert command(found, 1, [0, 0], [3, 0.5]).reference.tolist() == [1, 0.5]


@pytest.mark.parametrize("method", ["scalar", "command"])
@pytest.mark.parametrize("centre", [(1e6, -3e6, 5e5), (-2, -1, -1)])
def test_the_origin_does_not_matter(method, centre):
    """The second centre puts the origin on the boundary, where some h are zero."""
    centre = np.array(centre, float)
    moved = oinf.Polyhedron(PLANTED.H, PLANTED.h + PLANTED.H @ centre)
    for x in (0, -1, 2 + 1e-8, 2 + 1e-4, 3):
        for present, wanted in [([0, 0], [3, 1]), ([1, 1], [1, 1]), ([4, 2], [5, 0])]:
            near = oinf.govern(PLANTED, x, present, wanted, method=method)
            points = x + centre[0], present + centre[1:], wanted + centre[1:]
            far = oinf.govern(moved, *points, method=method, equilibrium=centre)
            assert far.mode == near.mode
            np.testing.assert_allclose(far.reference - centre[1:], near.reference, atol=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "vector"}, "one of 'scalar', 'command'"),
        ({"method": "scalar", "weight": 1}, "weight is for"),
        ({"weight": [1, 0]}, "not positive definite"),
        ({"weight": np.ones((2, 2))}, "not positive definite"),
        ({"weight": np.array([[1, 0.5], [0, 1]])}, "not symmetric"),
        ({"weight": np.eye(3)}, r"must be \(2, 2\)"),
        ({"weight": [1, np.nan]}, r"weight\[1\] is nan"),
        ({"equilibrium": [0, 0]}, "3 values"),
        ({"equilibrium": [0, 0, np.inf]}, r"equilibrium\[2\] is inf"),
        ({"tol": -1.0}, "tol is"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.govern(PLANTED, np.zeros(1), [0, 0], [1, 1], **{"method": "command"} | options)
