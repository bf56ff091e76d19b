import sys
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import HalfspaceIntersection

import oinf
import plants
from oinf import Polyhedron
from oinf._geometry import vertices as _vertices
from support import paper_example


def box(lower, upper):
    axes = np.eye(len(lower))
    return Polyhedron(np.vstack([axes, -axes]), np.concatenate([upper, np.negative(lower)]))


def random_rows(seed):
    random = np.random.default_rng(seed)
    size, count = random.integers(1, 6), random.integers(1, 40)
    if seed % 3 == 0:  # Full of duplicates, zero rows and degenerate vertices.
        return random.integers(-1, 2, (count, size)) * 1.0, random.integers(1, 4, count) * 1.0
    return random.normal(size=(count, size)), random.uniform(0.5, 2, count)


def highs_support(H, h, direction):
    result = linprog(-direction, H, h, bounds=(None, None), options={"presolve": False})
    return -result.fun if result.status == 0 else {2: -np.inf, 3: np.inf}[result.status]


def highs_kept(H, h):
    keep = np.ones(len(h), bool)
    for i in reversed(range(len(h))):
        keep[i] = False
        capped = np.vstack([H[keep], H[i]]), np.append(h[keep], h[i] + 1)
        keep[i] = highs_support(*capped, H[i]) > h[i] + 1e-7
    return keep


def disguises(H, h, random):
    """The same combinatorial set, as its rows and the map from the old coordinates."""
    count, size = H.shape
    U = np.linalg.qr(random.normal(size=(size, size)))[0]
    skinny = np.diag(10 ** random.uniform(-2.5, 2.5, size)) @ U
    units = np.diag(10 ** random.uniform(-12, 12, size))
    for T, offset in [(U, 0), (U, 1e6), (skinny, 10), (units, 3), (U * 1e-40, 0), (U * 1e40, 2)]:
        shift, scale = offset * random.normal(size=size), 10 ** random.uniform(-9, 9, count)
        yield Polyhedron(scale[:, None] * H @ T, scale * (h + H @ shift)), T, shift


@pytest.mark.parametrize("seed", range(45))
def test_minimal_and_support_agree_with_highs_in_any_disguise(seed):
    H, h = random_rows(seed)
    keep, random = highs_kept(H, h), np.random.default_rng(seed)
    directions = np.vstack([random.normal(size=(3, H.shape[1])), H[:2]])
    expected = np.array([highs_support(H, h, direction) for direction in directions])
    np.testing.assert_array_equal(Polyhedron(H, h).minimal().H, H[keep])
    for changed, T, shift in disguises(H, h, random):
        np.testing.assert_array_equal(changed.minimal().h, changed.h[keep])
        found = changed.support(directions @ T) - directions @ shift
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("seed", range(45))
def test_flat_and_empty_sets_agree_with_highs(seed):
    H, h = random_rows(seed)
    random = np.random.default_rng(seed)
    plane = np.round(random.normal(size=(1 + seed % 2, H.shape[1])) * 2)
    H = np.vstack([H, plane, -plane])
    h = np.concatenate([h, np.zeros(len(plane)), np.full(len(plane), -1e-3 * (seed % 5 == 0))])
    h = h + H @ random.normal(size=H.shape[1]) * 5
    directions = random.normal(size=(4, H.shape[1]))
    expected = [highs_support(H, h, direction) for direction in directions]
    reduced = Polyhedron(H, h).minimal()
    np.testing.assert_allclose(Polyhedron(H, h).support(directions), expected, atol=1e-7)
    np.testing.assert_allclose(reduced.support(directions), expected, atol=1e-7)
    if seed % 5:
        assert len(reduced.h) == highs_kept(H, h).sum()
    else:
        assert len(reduced.h) <= H.shape[1] + 1


@pytest.mark.parametrize(
    ("lower", "upper"),
    [
        ([1e9, -1], [1e9 + 1, 1]),
        ([-1e-20, 2], [1e-20, 3]),
        ([-1, -1], [1e15, 1]),
        ([0, 0], [1e-200, 1e-200]),
        ([1e200, -3e200], [2e200, -2e200]),
        ([5, 1], [5, 2]),
        ([0.1, 0.3], [0.1, 0.3]),
    ],
)
def test_awkward_boxes(lower, upper):
    found = box(lower, upper)
    assert len(found.minimal().h) == 4
    np.testing.assert_allclose(found.support(np.eye(2)), upper, rtol=1e-12)
    corners = sorted(set(product(*zip(lower, upper, strict=True))))
    size = np.maximum(np.abs(lower), np.abs(upper))
    vertices = sorted(np.round(found.vertices() / size, 12).tolist())
    np.testing.assert_allclose(vertices, corners / size, atol=1e-11)


def test_rows_that_say_nothing():
    whole = Polyhedron([[0, 0], [1, 0]], [0, np.inf])
    assert whole.minimal().H.shape == (0, 2)
    assert whole.minimal().support([[0, 0], [1, 0]]).tolist() == [0, np.inf]
    assert whole.contains([1e300, 0])
    nothing = Polyhedron([[1, 0], [0, 0]], [1, -1])
    assert nothing.support([1, 0]) == -np.inf
    assert nothing.vertices().shape == (0, 2)


def test_contains():
    square = box([-1, -1], [1, 1])
    assert square.contains([1, 1]) is True
    assert [[0], [0.5]] in square
    points = [[0, 0], [1 + 1e-12, 0], [1 + 1e-6, 0], [np.nan, 0], [np.inf, 0]]
    assert square.contains(points).tolist() == [True, True, False, False, False]
    assert square.contains(np.zeros((2, 3, 2))).shape == (2, 3)
    with pytest.raises(oinf.InvalidProblemError, match="2 coordinates"):
        square.contains([1, 2, 3])


def test_slice_fixes_the_reference():
    found = oinf.admissible_set(paper_example(B=[0, 1, 1]))
    section = found.slice({-1: 0.05})
    points = np.random.default_rng(0).normal(size=(3000, 3)) * 0.5
    expected = found.contains(np.column_stack([points, np.full(3000, 0.05)]))
    np.testing.assert_array_equal(section.contains(points), expected)
    assert 0 < expected.sum() < 3000
    np.testing.assert_array_equal(found.slice([3], [0.05]).h, section.h)
    assert found.slice({3: 100}).support([1, 0, 0]) == -np.inf
    assert found.slice({3: found.support([0, 0, 0, 1])}).support([1, 0, 0]) > -np.inf


@pytest.mark.parametrize("fixed", [{2: 0}, {0.5: 0}, {0: 0, -2: 0}, {0: 0, 1: 0}, {0: np.nan}, [0]])
def test_bad_slices(fixed):
    with pytest.raises(oinf.InvalidProblemError):
        box([-1, -1], [1, 1]).slice(fixed)


@pytest.mark.parametrize(("H", "h"), [([[np.nan]], 1), ([[1]], np.nan), (np.eye(2), [1, 2, 3])])
def test_bad_rows(H, h):
    with pytest.raises(oinf.InvalidProblemError):
        Polyhedron(H, h)


@pytest.mark.parametrize("seed", range(12))
def test_vertices_equal_qhulls(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 4
    H, h = random.normal(size=(12 * size, size)), random.uniform(1, 2, 12 * size)
    expected = HalfspaceIntersection(np.column_stack([H, -h]), np.zeros(size)).intersections
    for changed, T, shift in disguises(H, h, random):
        found = changed.vertices() @ T.T - shift
        assert len(found) == len(expected)
        assert np.abs(found[:, None] - expected).max(axis=2).min(axis=0).max() < 1e-5


def test_degenerate_vertices_count_once():
    octahedron = Polyhedron(list(product([-1, 1], repeat=5)), 1)
    expected = np.vstack([np.eye(5), -np.eye(5)])
    assert sorted(np.round(octahedron.vertices(), 7).tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize("losers", [["_by_cddlib"], ["_by_cddlib", "_by_qhull"]])
def test_a_short_list_is_never_returned(monkeypatch, losers):
    found = oinf.admissible_set(paper_example())
    expected = found.vertices()
    for name in losers:
        method = getattr(_vertices, name)
        monkeypatch.setattr(_vertices, name, lambda H, method=method: method(H)[1:])
    assert len(found.vertices()) == len(expected) == 32


@pytest.mark.parametrize(
    "source",
    ["class Matrix: pass", "raise OSError('no library')", "matrix_from_array = RepType = 1"],
)
def test_another_module_named_cdd_is_passed_over(monkeypatch, tmp_path, source):
    (tmp_path / "cdd.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "cdd", None)  # So that the real one is put back afterward.
    del sys.modules["cdd"]
    assert len(box([0, 0, 0], [1, 2, 3]).vertices()) == 8


def test_vertices_of_a_fast_sampled_plant_reach_as_far_as_highs():
    found = oinf.stacked_set(oinf.Problem(**plants.masses(3, 0.01)), 5)
    points = found.vertices()
    assert found.contains(points, 1e-7).all()
    for direction in np.random.default_rng(0).normal(size=(20, 6)):
        reach = highs_support(found.H, found.h, direction)
        assert (points @ direction).max() == pytest.approx(reach, rel=1e-5)


def test_unbounded_and_oversized_sets_are_refused():
    for H in ([[1, 0], [-1, 0]], [[1, 0], [-1, 0], [0, 1]]):
        with pytest.raises(oinf.InvalidProblemError, match="unbounded"):
            Polyhedron(H, 1).vertices()
    with pytest.raises(oinf.StepLimitError, match="max_vertices=100000"):
        box([-1] * 40, [1] * 40).vertices()
    cube = box([-1] * 10, [1] * 10)
    with pytest.raises(oinf.StepLimitError, match="max_vertices=1023"):
        cube.vertices(1023)
    assert len(cube.vertices(1024)) == 1024
