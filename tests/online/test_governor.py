import numpy as np
import pytest
from scipy.optimize import linprog

import oinf
import plants
from support import boundary_points, excess, random_problem

CART = plants.double_integrator((0,))


@pytest.mark.parametrize("seed", range(20))
def test_the_step_is_the_largest_that_highs_finds(seed):
    problem, random = random_problem(seed, "forced"), np.random.default_rng(seed)
    found, n = oinf.admissible_set(problem), len(problem.A)
    point = 0.7 * boundary_points(found, 5, seed)[0]
    wanted = point[n:] + random.normal(size=len(point) - n)
    step = oinf.govern(found, point[:n], point[n:], wanted)
    rates = found.H[:, n:] @ (wanted - point[n:])
    best = linprog([-1], rates[:, None], found.h - found.H @ point, bounds=(0, 1))
    assert (step.mode, step.admissible) == ("tracking", True)
    assert step.kappa == pytest.approx(best.x[0], abs=1e-7)
    assert excess(problem, np.concatenate([point[:n], step.reference]), 100).max() < 1e-8


@pytest.mark.parametrize("kind", ["forced", "forced and disturbed"])
@pytest.mark.parametrize("seed", range(5))
def test_a_governed_run_keeps_its_limits(seed, kind):
    problem, random = random_problem(seed, kind), np.random.default_rng(seed)
    found, box = oinf.admissible_set(problem), problem.disturbance
    n, m = problem.B.shape
    x, reference = np.zeros(n), np.zeros(m)
    for k in range(300):
        wanted = 5 * np.sin(k // 30 + np.arange(m))
        reference, _, mode = oinf.govern(found, x, reference, wanted)
        y, x = problem.C @ x + problem.D @ reference, problem.A @ x + problem.B @ reference
        if box is not None:
            w = np.where(random.random(2) < 0.5, box.lower, box.upper)
            y, x = y + box.F @ w, x + box.E @ w
        assert mode == "tracking"
        assert max((y / problem.upper).max(), (y / problem.lower).max()) < 1 + 1e-7


def test_it_retreats_when_an_update_makes_the_reference_inadmissible():
    found = oinf.admissible_set(oinf.Problem(**CART | {"upper": np.array([2, 1, 1])}))
    for wanted in (3, 4, 5):
        step = oinf.govern(found, [1.5, 0], 3, wanted)
        assert (step.mode, step.kappa, step.admissible) == ("retreating", 0, True)
        assert step.reference == pytest.approx(found.slice({0: 1.5, 1: 0}).support([1]))


def test_a_state_outside_every_slice_is_flagged_and_comes_back():
    problem = oinf.Problem(**CART | {"upper": np.array([2, 1, 1])})
    found, x, reference, modes = oinf.admissible_set(problem), np.array([4.0, 0]), 4, []
    for _ in range(400):
        step = oinf.govern(found, x, reference, 4)
        reference, x = step.reference, problem.A @ x + problem.B @ step.reference
        modes.append(step.admissible)
    assert modes == sorted(modes)
    assert (modes[0], modes[-1]) == (False, True)
    assert x[0] == pytest.approx(0.99 * 2, abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.array([np.nan, 0]), 0, 1), r"state\[0\] is nan"),
        ((np.zeros(2), None, 1), "reference must be real"),
        ((np.zeros(2), 0, np.inf), r"wanted\[0\] is inf"),
        ((np.zeros(2), 0, 1e200), "1e100"),
        ((np.zeros(3), 0, 1), "problem with B"),
        ((np.zeros(2), [0, 0], 1), "2 and 2 entries"),
        ((np.zeros(1), 0.0, 1.0), "1 and 1 entries"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.govern(oinf.admissible_set(oinf.Problem(**CART)), *arguments)


@pytest.mark.parametrize("method", ["scalar", "command"])
@pytest.mark.parametrize("present", [1e11, 1e15, 1e17, -1e20, 1e100])
@pytest.mark.parametrize("wanted", [1.005, 5, -1000])
def test_a_huge_present_reference_does_not_blur_the_limit(method, present, wanted):
    found = oinf.admissible_set(oinf.Problem(0.5, 1, -1, 1, B=0.5))
    step = oinf.govern(found, [0], present, wanted, method=method)
    assert step.admissible
    assert abs(step.reference[0]) <= 0.99 * (1 + 1e-7)
