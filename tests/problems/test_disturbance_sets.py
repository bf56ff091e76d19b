import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path

import oinf
from support import assert_same_rows, boundary_points, random_arguments

SQUARE = np.vstack([np.eye(2), -np.eye(2)])
SHAPES = {
    "triangle": ([[-1, 0], [0, -1], [1, 1]], [1, 1, 1]),
    "off the origin": ([[-1, 0], [0, -1], [1, 1]], [-0.2, -0.1, 1]),
    "segment": ([*SQUARE, [1, -2], [-1, 2]], [1, 1, 1, 1, 0.3, -0.3]),
    "point": ([[1, 1], [-1, -1], [1, -1], [-1, 1]], [1, -1, 0.5, -0.5]),
}


def disturbed(seed, kind, shape):
    given = random_arguments(seed, kind)
    box, (H, h) = given["disturbance"], SHAPES[shape]
    W = oinf.Polyhedron(H, np.multiply(h, box.upper[0]))
    return given | {"disturbance": oinf.Disturbance.from_set(box.E, W, box.F)}, W


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["disturbed", "forced and disturbed"])
@pytest.mark.parametrize("seed", range(3))
def test_the_worst_case_from_the_boundary_just_meets_a_limit(seed, kind, shape):
    given, W = disturbed(seed, kind, shape)
    problem = pickle.loads(pickle.dumps(oinf.Problem(**given | {"epsilon": 1e-4})))
    found, w, n = oinf.admissible_set(problem), given["disturbance"], len(given["A"])
    A, C, limits = given["A"], given["C"], np.r_[given["upper"], -given["lower"]]
    points = boundary_points(found, 10).T
    x, u = points[:n], points[n:]
    drive, direct = (given["B"] @ u, given["D"] @ u) if len(u) else (0, 0)
    response, pulse, spread, worst = w.F, w.E, 0, -np.inf
    for _ in range(200):
        spread += W.support(np.vstack([response, -response]))
        y = C @ x + direct
        worst = np.maximum(worst, ((np.r_[y, -y].T + spread) / limits).max(axis=1))
        x, response, pulse = A @ x + drive, C @ pulse, A @ pulse
    assert 1 - (1e-3 if len(u) else 1e-7) < worst.min() <= worst.max() < 1 + 1e-7
    assert oinf.power_series_bound(problem).horizon >= found.index


@pytest.mark.parametrize("method", ["cayley-hamilton", "strided"])
def test_the_bound_uses_the_spread_of_each_side(method):
    for seed in range(40):
        given, W = disturbed(seed, "forced and disturbed", "triangle")
        given["epsilon"], w = 0.01, given["disturbance"]
        problem = oinf.Problem(**given)
        horizon = oinf.power_series_bound(problem, method, max_steps=10_000).horizon
        assert horizon >= oinf.admissibility_index(problem), seed
        mirrored = oinf.Disturbance.from_set(-w.E, W, -w.F)
        limits = {"lower": -given["upper"], "upper": -given["lower"], "disturbance": mirrored}
        assert oinf.power_series_bound(oinf.Problem(**given | limits), method).horizon == horizon


def test_solvers_and_batches_take_a_polytope():
    given, other = (disturbed(1, "disturbed", shape)[0] for shape in ("triangle", "segment"))
    solver = oinf.Solver(oinf.Problem(**given))
    for arguments in (other, random_arguments(1, "disturbed"), given):
        solver.update(disturbance=arguments["disturbance"])
        expected = oinf.admissible_set(oinf.Problem(**arguments))
        assert_same_rows(solver.solve(), expected)
        assert_same_rows(oinf.admissible_set(solver.problem), expected)


def test_a_solver_says_when_it_has_no_room_for_a_polytope():
    angles = np.linspace(0, 2 * np.pi, 1100, endpoint=False)
    disc = oinf.Polyhedron(np.c_[np.cos(angles), np.sin(angles)], 1e-3)
    solver = oinf.Solver(oinf.Problem(**random_arguments(1, "disturbed")))
    with pytest.raises(oinf.StepLimitError, match="more vertices than the solver"):
        solver.update(disturbance=oinf.Disturbance.from_set(solver.problem.disturbance.E, disc))


def test_a_batch_does_not_take_the_bounding_box_for_the_polytope():
    """The bounding box alone would break the limit."""
    diamond = oinf.Polyhedron([[1, 1], [1, -1], [-1, 1], [-1, -1]], 0.4)
    w = oinf.Disturbance.from_set([[1, 1]], diamond)
    problems = oinf.batch.Problems(np.full((2, 1, 1), 0.5), 1, -1, 1, disturbance=w)
    assert oinf.batch.admissibility_index(problems).values.tolist() == [0, 0]
    assert len(problems[1].disturbance.vertices) == 4


def test_a_box_stays_a_box_in_any_dimension():
    upper = np.linspace(0, 1, 40)
    H = np.vstack([2 * np.eye(40), -np.eye(40), np.ones(40), np.zeros(40)])
    w = oinf.Disturbance.from_set(np.ones(40), oinf.Polyhedron(H, [*2 * upper, *0 * upper, 21, 0]))
    assert w.vertices is None
    np.testing.assert_array_equal([w.lower, w.upper], [0 * upper, upper])


@pytest.mark.parametrize(
    ("W", "message"),
    [
        (oinf.Polyhedron(SQUARE[:3], 1), "W is unbounded"),
        (oinf.Polyhedron(SQUARE, [1, 1, 1, 1e20]), "W is unbounded"),
        (oinf.Polyhedron(SQUARE, -1), "W is empty"),
        (oinf.Polyhedron([1, -1], [1, 1]), "one column for each"),
        ((SQUARE, np.ones(4)), "must be a Polyhedron"),
    ],
)
def test_bad_sets(W, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.Disturbance.from_set(np.eye(2), W)


def test_the_level_sets_are_drawn_about_the_disturbed_steady_state():
    w = oinf.Disturbance.from_set(np.eye(2), oinf.Polyhedron(SHAPES["triangle"][0], [-1, -2, 3.3]))
    problem = oinf.Problem(np.diag([0.5, 0.8]), np.eye(2), -20, 20, disturbance=w)
    ax = oinf.plot.lyapunov_ellipses(problem, ax=Figure().subplots())
    outer = ax.lines[0].get_xydata()
    np.testing.assert_allclose(outer[:-1].mean(axis=0), [1.1 / 0.5, 2.1 / 0.2])
    assert Path(outer).contains_points(ax.patches[0].get_xy(), radius=0.01).all()
