from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag

import oinf
import plants
from plants import rotation
from support import KINDS, boundary_points, paper_example, random_problem

ENCLOSURES = ["auto", "vertices", "template", "ellipsoid"]


@pytest.mark.parametrize(
    ("lower", "index", "spectral", "theorem"),
    [(-0.1, 19, 164, 227), (-0.5, 19, 97, 134), (-1, 8, 75, 104), (-2, 19, 97, 134)],
)
def test_the_asymmetry_example(lower, index, spectral, theorem):
    problem = paper_example(lower)
    assert oinf.admissibility_index(problem) == index
    assert oinf.lyapunov_bound(problem, "spectral").horizon == spectral
    assert oinf.lyapunov_bound(problem, "theorem").horizon == theorem


def test_the_printed_rate_undershoots_and_says_so():
    problem = oinf.Problem([[0.6, 2], [0, 0.6]], [1, 1], -1, 1)
    printed, default = oinf.lyapunov_bound(problem, "spectral"), oinf.lyapunov_bound(problem)
    assert printed.horizon < oinf.admissibility_index(problem) <= default.horizon
    assert (printed.guaranteed, default.guaranteed) == (False, True)


@pytest.mark.parametrize("method", ["theorem", "spectral"])
@pytest.mark.parametrize("kind", ["asymmetric", "forced"])
@pytest.mark.parametrize("seed", range(10))
def test_core_equals_pure(seed, kind, method):
    problem = random_problem(seed, kind)
    root = np.random.default_rng(seed).normal(size=problem.A.shape)
    Q = root @ root.T + np.eye(len(root))
    found = oinf.lyapunov_bound(problem, method, Q, "vertices")
    expected = oinf.pure.lyapunov_bound(problem, method, Q)
    assert found.horizon == expected.horizon
    np.testing.assert_allclose(found.P, expected.P, rtol=1e-8)
    for name in ("r1", "r2", "sigma"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel=1e-5)


@pytest.mark.parametrize("enclosure", ENCLOSURES)
@pytest.mark.parametrize("method", ["scaled", "theorem"])
@pytest.mark.parametrize("kind", KINDS[:4])
def test_the_certificate_holds(kind, method, enclosure):
    for seed in range(12):
        problem = random_problem(seed, kind)
        bound = oinf.lyapunov_bound(problem, method, enclosure=enclosure)
        found = oinf.admissible_set(problem)
        A, C, P, n = problem.A, problem.C, bound.P, len(problem.A)
        assert bound.horizon >= found.index, seed
        assert bound.sigma ** (bound.horizon + 1) * bound.r2 <= bound.r1
        assert np.linalg.eigvalsh(bound.sigma * P - A.T @ P @ A)[0] >= -1e-12 * np.abs(P).max()
        points, room = boundary_points(found, 50), np.minimum(problem.upper, -problem.lower)
        z = points[:, :n]
        if problem.B is not None:
            z = z - points[:, n:] @ np.linalg.solve(np.eye(n) - A, problem.B).T
            room *= problem.epsilon
        assert (z @ P * z).sum(axis=1).max() <= bound.r2
        assert (bound.r1 * np.diag(C @ np.linalg.solve(P, C.T)) <= room**2 * (1 + 1e-9)).all()
        assert bound.enclosure == enclosure or enclosure == "auto"


@pytest.mark.parametrize("name", plants.built_in())
def test_plants(name):
    problem = oinf.Problem(**plants.built_in()[name])
    assert oinf.lyapunov_bound(problem).horizon >= oinf.admissibility_index(problem)


def test_a_box_over_a_parallelotope_whose_vertices_need_refining():
    entries = """
        0.5800637630199009 0.45823972824799564 -1.0001633679772175 -0.39018468404984796
        -0.1934551958115222 0.09651681368803204 0.19617978983888038 -0.08763373863448261
        0.17182979142142596 0.07898639571474626 -0.10060576637817548 -0.30947530598971834
        -0.16868611238572362 0.22252194530318534 0.2423930638809806 -0.20714305152545784
        -0.07870102091027006 -0.058038861525394635 0.7834127747106927 -0.90026418850434
        1.1757278427883082 1.5586106645142312 0.37259281381711656 -0.5014720577158793
        -0.36961359077066436 0.7529846391460528 -0.40780983025573436 -0.2652274034717497
        0.834655406738446 0.059366082467458836 0.028789330972184942 0.5830097557772006
        -0.013521456206986133 0.06954009544521703 0.2078900835580298 1.1207952556878957
        0.1099409768774162 -3.1989597932330742 1.6742471300732866 0.6332233455645727
        0.8962866318703916 0.3826267799103131
    """
    rows = np.array(entries.split(), float).reshape(7, 6)
    problem = oinf.Problem(rows[:6], rows[6], -1, 1)
    bound = oinf.lyapunov_bound(problem, enclosure="template")
    assert bound.horizon >= oinf.lyapunov_bound(problem, enclosure="vertices").horizon


def test_the_default_ignores_units():
    problem, units = paper_example(), np.array([1e-6, 1, 1e6])
    scaled = oinf.Problem(units[:, None] * problem.A / units, problem.C / units, -1, 1)
    assert oinf.lyapunov_bound(scaled).horizon == oinf.lyapunov_bound(problem).horizon


@pytest.mark.parametrize("method", ["scaled", "theorem"])
def test_the_unobservable_part_is_left_out(method):
    spin, U = rotation(0.95, 0.4), np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    expected = oinf.lyapunov_bound(oinf.Problem(spin, [1, 0], -1, 1), method)
    found = oinf.lyapunov_bound(oinf.Problem(U.T @ block_diag(spin, 1) @ U, U[0], -1, 1), method)
    assert found.horizon == expected.horizon
    np.testing.assert_allclose(U @ found.P @ U.T, block_diag(expected.P, 0), atol=1e-6)


def test_a_given_superset():
    problem = paper_example()
    found = oinf.admissible_set(problem)
    tight = oinf.lyapunov_bound(problem, enclosure=found.vertices())
    box = np.array(list(product([-50, 50], repeat=3)))
    assert found.index <= tight.horizon < oinf.lyapunov_bound(problem, enclosure=box).horizon
    assert tight.enclosure == "given"
    with pytest.raises(oinf.InvalidProblemError, match="leaves out part"):
        oinf.lyapunov_bound(problem, enclosure=box / 1000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "'scaled'"),
        ({"enclosure": "box"}, "'template'"),
        ({"enclosure": np.ones((4, 2))}, "enclosure has shape"),
        ({"Q": np.eye(2)}, "Q has shape"),
        ({"Q": np.tril(np.ones((3, 3)))}, "not symmetric"),
        ({"Q": np.diag([1, 1, 0])}, "not positive definite"),
        ({"Q": np.full((3, 3), np.nan)}, "finite"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.lyapunov_bound(paper_example(), **options)


def test_the_search_over_q_is_never_worse_and_sometimes_better():
    gains = []
    for A, _, C in zip(*oinf.batch.random_systems(20, 2, seed=0), strict=True):
        problem = oinf.Problem(A, C, -1, 1)
        Q = oinf.search_lyapunov_weight(problem, max_evaluations=100)
        best = oinf.lyapunov_bound(problem, "theorem", Q).horizon
        assert best >= oinf.admissibility_index(problem)
        gains.append(oinf.lyapunov_bound(problem, "theorem").horizon - best)
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize("forced", [False, True])
def test_sixteen_thousand_systems_of_the_papers_kind(forced):
    batch, slack = oinf.batch, {}
    for n in range(1, 9):
        A, B, C = batch.random_systems(2000, n, seed=n)
        problems = batch.Problems(A, C, -1, 1, B=B if forced else None)
        index = batch.admissibility_index(problems)
        bounds = {m: batch.lyapunov_bound(problems, method=m) for m in ("scaled", "theorem")}
        bounds |= {e: batch.lyapunov_bound(problems, enclosure=e) for e in ENCLOSURES[2:]}
        for method in ("cayley-hamilton", "strided"):
            bounds[method] = batch.power_series_bound(problems, method=method)
        for name, bound in bounds.items():
            assert (index.ok & bound.ok).all(), (n, name, bound)
            slack.setdefault(name, []).extend(bound.values - index.values)
    assert min(map(min, slack.values())) >= 0
    if not forced:
        assert np.mean(slack["strided"]) <= 5
        assert np.median(slack["scaled"]) <= 10
