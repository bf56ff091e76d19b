"""Grown hulls against Qhull, planted answers and the points themselves."""

import _thread
import threading
from itertools import combinations, product

import numpy as np
import pytest
from scipy.spatial import ConvexHull, HalfspaceIntersection
from shapes import Place, assert_close, highs_support

from oinf import Polyhedron
from oinf._geometry.enclosure import enclosing_points
from oinf._geometry.frame import frame_of


def signs(size):
    return np.array(list(product([-1.0, 1], repeat=size)))


def on_sphere(count, size):
    points = np.random.default_rng(size).normal(size=(count, size))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def rotation(size, random):
    return np.linalg.qr(random.normal(size=(size, size)))[0]


@pytest.mark.parametrize("seed", range(24))
def test_a_turned_lattice_has_one_row_for_each_facet(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 3
    points, place = random.integers(-2, 3, (40, size)), Place.drawn(seed, size, random)
    facets = np.unique(ConvexHull(points).equations.round(8) + 0.0, axis=0)
    turn = rotation(size, random)
    found = place.back(Polyhedron.from_vertices((points @ turn + place.offset) * place.units))
    assert len(found.h) == len(facets)
    assert_close(found.support(facets[:, :-1] @ turn), -facets[:, -1])


@pytest.mark.parametrize("size", [1, 3, 7])
def test_the_corners_of_a_box_give_exact_rows(size):
    found = Polyhedron.from_vertices(signs(size) * np.arange(1, size + 1))
    assert sorted(map(tuple, found.H)) == sorted(map(tuple, np.r_[np.eye(size), -np.eye(size)]))
    np.testing.assert_array_equal(found.h, np.abs(found.H) @ np.arange(1, size + 1))


def test_a_polygon_of_many_sides():
    angles = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    found = Polyhedron.from_vertices(np.c_[np.cos(angles), np.sin(angles)])
    assert len(found.h) == len(angles)
    distances = found.h / np.linalg.norm(found.H, axis=1)
    np.testing.assert_allclose(distances, np.cos(np.pi / len(angles)), rtol=1e-12)


@pytest.mark.parametrize("decades", range(3, 17))
def test_a_slanted_sliver_keeps_its_points_and_its_ends(decades):
    random = np.random.default_rng(decades)
    turn = rotation(3, random)
    points = random.normal(size=(15, 3)) * [1, 1, 10.0**-decades] @ turn
    found = Polyhedron.from_vertices(points)
    assert (points @ found.H.T - found.h).max() < 1e-13
    np.testing.assert_allclose(found.bounding_box(), [points.min(0), points.max(0)], atol=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_points_and_rays_are_the_limit_of_long_segments(seed):
    random = np.random.default_rng(seed)
    size = 2 + seed % 3
    points, rays = random.normal(size=(12, size)), random.normal(size=(1 + seed % 4, size))
    rays[:, 0] = np.abs(rays[:, 0])
    place = Place.drawn(seed, size, random)
    found = Polyhedron.from_vertices((points + place.offset) * place.units, rays * place.units)
    planes = ConvexHull(np.vstack([points, *(points + ray for ray in rays)])).equations
    planes = planes[(planes[:, :-1] @ rays.T < 1e-9).all(axis=1)]
    found = place.back(found)
    assert (found.H @ rays.T).max() < 1e-12
    assert len(found.h) == len(np.unique(planes.round(7) + 0.0, axis=0))
    gaps = np.abs(np.c_[found.H, -found.h][:, None] - planes).max(axis=2)
    assert gaps.min(axis=0).max() < 1e-6


def test_rays_from_points_that_are_far_thinner():
    found = Polyhedron.from_vertices([[0, 0], [1, 0], [0.5, -1e-15]], [[1, 1], [-1, 1]])
    directions = np.array([[0.9, -1], [-0.9, -1], [1.1, -1]])
    assert_close(highs_support(found, directions), [0.9, 0, np.inf])


def test_a_ray_across_points_that_differ_by_little_more_than_rounding():
    found = Polyhedron.from_vertices([[0, 4000], [1, 4000 + 2e-10], [2, 4000]], [[0, -1]])
    assert_close(found.bounding_box(), [[0, -np.inf], [2, 4000]])


def test_many_lines_add_no_facets():
    axes = np.eye(30)
    found = Polyhedron.from_vertices(np.ones((1, 30)), np.r_[axes[:29], -axes[:28]])
    assert sorted(map(tuple, found.H[:, 28:])) == [(-1, 0), (0, -1), (0, 1)]


@pytest.mark.parametrize("size", [2, 3, 4])
def test_a_zonotope_has_two_facets_for_each_choice_of_edges(size):
    edges = np.random.default_rng(size).normal(size=(11, size))
    found = edges.T @ Polyhedron.box(-np.ones(11), 1)
    normals = [np.linalg.svd(np.array(some))[2][-1] for some in combinations(edges, size - 1)]
    assert len(found.h) == 2 * len(normals)
    np.testing.assert_allclose(found.h, np.abs(found.H @ edges.T).sum(axis=1), rtol=1e-12)
    np.testing.assert_allclose(found.support(normals), np.abs(normals @ edges.T).sum(axis=1))


def test_a_large_unbounded_image_is_still_eliminated():
    H = on_sphere(200, 4)
    P = Polyhedron(H[H[:, 0] < 0], 1)
    found = P.project([0, 1])
    assert not found.is_bounded()
    directions = np.c_[-np.ones(5), np.linspace(-2, 2, 5), np.zeros((5, 2))]
    assert_close(found.support(directions[:, :2]), highs_support(P, directions))


@pytest.mark.parametrize("limit", [1e8, 1e12, 1e20])
def test_a_distant_limit_does_not_blur_the_near_end_of_an_image(limit):
    H = on_sphere(200, 4)
    near = Polyhedron(H[H[:, 0] < 0], 1)
    found = Polyhedron(np.r_[near.H, [[1, 0, 0, 0]]], np.r_[near.h, limit]).project([0, 1])
    directions = np.c_[-np.ones(5), np.linspace(-2, 2, 5), np.zeros((5, 2))]
    assert_close(found.support(directions[:, :2]), highs_support(near, directions))


@pytest.mark.parametrize("size", [1, 2, 4])
def test_enclosing_points_reach_every_vertex_and_keep_every_row(size):
    random = np.random.default_rng(size)
    H = np.repeat(signs(size), 3, axis=0) + 1e-10 * random.normal(size=(3 * 2**size, size))
    frame = frame_of(H, np.ones(len(H)))
    points = frame.centre + enclosing_points(frame, 0, 10_000)
    assert (points @ H.T).max() < 1 + 1e-13
    if size == 1:
        corners = 1 / np.array([[H.min()], [H.max()]])
    else:
        corners = HalfspaceIntersection(np.c_[H, -np.ones(len(H))], np.zeros(size)).intersections
    directions = np.r_[H, random.normal(size=(50, size))].T
    assert ((corners @ directions).max(0) - (points @ directions).max(0)).max() < 1e-12


@pytest.mark.parametrize(
    "job",
    [
        lambda: Polyhedron(on_sphere(3000, 30), 1).project(range(4)),
        lambda: Polyhedron.from_vertices(on_sphere(500_000, 3)),
    ],
    ids=["image", "points"],
)
def test_ctrl_c_stops_a_hull(job):
    timer = threading.Timer(0.1, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            job()
    finally:
        timer.cancel()
