"""Flat, degenerate and distant sets."""

import numpy as np
import pytest

import oinf
from oinf import Polyhedron

CUBE = np.vstack([np.eye(3), -np.eye(3)])


def listed(points):
    return sorted(np.round(points, 9).tolist())


def test_a_box_cut_by_a_plane_has_no_vertex_outside():
    plane = np.array([-2, -1, 1])
    cut = Polyhedron(np.vstack([CUBE, plane, -plane]), [2, 1, 3, 1, 1, 0, -1, 1])
    assert listed(cut.vertices()) == [[0, 1, 0], [1, -1, 0], [1.5, 1, 3], [2, -1, 2], [2, 0, 3]]


@pytest.mark.parametrize("size", [2, 3, 12])
def test_the_vertices_of_the_unit_simplex(size):
    ones = np.ones(size)
    simplex = Polyhedron(np.vstack([-np.eye(size), ones, -ones]), [*0 * ones, 1, -1])
    assert listed(simplex.vertices()) == listed(np.eye(size))


def test_equations_that_are_no_pairs_of_rows():
    # x + y <= 3, x >= 1 and y >= 2 leave one value to each.
    segment = Polyhedron([[1, 1, 0], *CUBE[2:], [1, 1, 1]], [3, 1, -1, -2, 1, 9])
    assert listed(segment.vertices()) == [[1, 2, -1], [1, 2, 1]]
    assert segment.minimal().h.tolist() == [3, 1, -1, -2, 1]


@pytest.mark.parametrize("thickness", [0, 1e-17, 3e-16])
def test_a_slab_of_rounding_error_lists_each_vertex_once(thickness):
    normal = np.array([0.3, 0.5, 0.9])
    slab = Polyhedron(np.vstack([CUBE, normal, -normal]), [1] * 6 + [thickness] * 2)
    assert len(slab.vertices()) == 4


def test_a_thin_slab_keeps_its_width_beside_a_written_infinity():
    slab = Polyhedron([[1, -1], [-1, 1], [1, 0], [-1, 0]], [1, 1, 1e12, 1e12])
    assert slab.support([[1, -1], [1, 0]]) == pytest.approx([1, 1e12])


def test_a_vertex_outside_the_given_rows_is_never_returned(monkeypatch):
    from oinf._geometry import vertices

    honest = vertices.vertices_of
    monkeypatch.setattr(vertices, "vertices_of", lambda *given: 1.001 * honest(*given))
    with pytest.raises(oinf.NumericalError, match="outside"):
        Polyhedron(CUBE, 1).vertices()


@pytest.mark.parametrize("seed", range(20))
def test_an_unbounded_set_far_from_the_origin(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 4
    H = random.normal(size=(4 * size, size))
    H *= -np.sign(H[:, :1])
    h, offset = random.uniform(1, 2, len(H)), random.normal(size=size) * 10.0 ** (5 + seed % 5)
    directions = np.vstack([H, random.random((4, len(H))) @ H, np.eye(size)[0]])
    expected = Polyhedron(H, h).support(directions)
    assert np.isinf(expected).tolist() == [False] * (len(H) + 4) + [True]
    found = Polyhedron(H, h + H @ offset).support(directions) - directions @ offset
    np.testing.assert_allclose(found, expected, atol=1e-12 * np.abs(offset).max())


def test_rows_that_stay_of_an_empty_set_still_conflict():
    # The first two alone would meet at y = -1e19.
    nothing = Polyhedron([[1, 1e-17], [-1, 0], [0, 1], [0, -1]], [1, -99, 1, 1])
    assert nothing.minimal().support([0, 0]) == -np.inf


@pytest.mark.parametrize("seed", range(12))
def test_support_along_the_nearly_parallel_normals_of_a_sum_of_boxes(seed):
    A = np.random.default_rng(seed).normal(size=(3, 3))
    A *= 0.8 / np.abs(np.linalg.eigvals(A)).max()
    generators = np.vstack([np.linalg.matrix_power(A, power) for power in range(7)])
    first, second = np.triu_indices(len(generators), 1)
    H = np.cross(generators[first], generators[second])
    H = np.vstack([H, -H]) / np.tile(np.linalg.norm(H, axis=1), 2)[:, None]
    h = np.abs(H @ generators.T).sum(axis=1)
    for found in (Polyhedron(H, h), Polyhedron(H, h).minimal()):
        np.testing.assert_allclose(found.support(H), h, rtol=1e-8)


def test_a_faint_slope_counts_over_a_long_way():
    long = Polyhedron([[1, 0], [-1, 0], [0, 1], [0, -1], [1e-15, 1]], [1e15, 1, 1, 1, 1.5])
    assert len(long.minimal().h) == 5
    assert Polyhedron(long.H[:4], long.h[:4]).support([1e-14, 1]) == pytest.approx(11)


def test_a_distant_cone_keeps_the_small_facet_at_its_tip():
    H = np.array([[1, -1], [-1, -1], [0, -1.0]])
    cone = Polyhedron(H, [0, 0, -1e-4] + H @ [3e6, 1e6])
    assert len(cone.minimal().h) == 3


@pytest.mark.parametrize("seed", range(6))
def test_a_slab_of_a_few_roundings_is_cut_by_no_other_row(seed):
    # Its thickness passes through the range where the set turns from flat to solid.
    random = np.random.default_rng(seed)
    H, normal = random.normal(size=(24, 4)), random.normal(size=4)
    point = random.normal(size=4)
    H, h = np.vstack([H, normal, -normal]), np.r_[np.ones(24), 0, 0]
    h += H @ point
    directions = random.normal(size=(8, 4))
    expected = Polyhedron(H, h).support(directions)
    rounding = np.eye(26)[-1] * 2e-16 * np.abs(normal * point).sum()
    for count in 1.5 ** np.arange(20):
        slab = Polyhedron(H, h + count * rounding)
        for found in (slab, slab.minimal(), slab.project(range(4))):
            np.testing.assert_allclose(found.support(directions), expected, atol=1e-8)
        np.testing.assert_allclose((slab.vertices() @ directions.T).max(0), expected, atol=1e-6)
