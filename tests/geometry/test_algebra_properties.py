"""Laws of the algebra, on sets of every kind, in other units and far from the origin."""

import os

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from shapes import KINDS, Place, assert_close, draw, highs_support, probes

from oinf import Polyhedron

SEEDS = range(int(os.environ.get("OINF_GEOMETRY_SEEDS", "4")))
every_kind = pytest.mark.parametrize(("kind", "seed"), [(k, s) for k in KINDS for s in SEEDS])


def begin(kind, seed):
    random = np.random.default_rng([KINDS.index(kind), seed])
    size = random.integers(2, 5)
    return random, size, draw(kind, size, random), Place.drawn(seed, size, random)


def assert_minimal(found):
    assert len(found.minimal().h) == len(found.h)


@every_kind
def test_support_and_minimal_agree_with_highs(kind, seed):
    random, _, P, place = begin(kind, seed)
    directions = probes(P, random)
    expected = highs_support(P, directions)
    for found in (place(P), place(P).minimal()):
        assert_close(found.support(directions / place.units) - directions @ place.offset, expected)


@every_kind
def test_projection_has_the_support_of_the_whole(kind, seed):
    random, size, P, place = begin(kind, seed)
    keep = random.permutation(size)[: random.integers(1, size)]
    found = place(P).project(keep)
    assert_minimal(found)
    found = Place(place.units[keep], place.offset[keep]).back(found)
    directions = probes(found, random)
    assert_close(
        highs_support(found, directions), highs_support(P, directions @ np.eye(size)[keep])
    )


@every_kind
def test_an_image_has_the_support_of_the_mapped_directions(kind, seed):
    random, size, P, place = begin(kind, seed)
    M = random.integers(-2, 3, (random.integers(1, size + 2), size))
    found = (M / place.units) @ place(P)
    assert_minimal(found)
    found = Place(np.ones(len(M)), M @ place.offset).back(found)
    directions = probes(found, random)
    assert_close(highs_support(found, directions), highs_support(P, directions @ M))


@every_kind
def test_the_image_of_a_preimage_is_inside(kind, seed):
    random, size, P, _ = begin(kind, seed)
    M = random.integers(-2, 3, (size, random.integers(1, size + 2)))
    directions = random.integers(-3, 4, (4, M.shape[1]))
    assert_close((P @ M).support(directions), highs_support(Polyhedron(P.H @ M, P.h), directions))
    assert M @ (P @ M) <= P
    assert (M.T @ P) @ M.T >= P


@every_kind
def test_supports_add(kind, seed):
    random, size, P, place = begin(kind, seed)
    Q = draw(random.choice(KINDS), size, random)
    found = place(P) + Place(place.units, np.zeros(size))(Q)
    assert_minimal(found)
    found = place.back(found)
    directions = probes(found, random, 3)
    first, second = highs_support(P, directions), highs_support(Q, directions)
    nothing = np.minimum(first, second) == -np.inf
    assert_close(
        highs_support(found, directions),
        np.where(nothing, 0, first) + np.where(nothing, -np.inf, second),
    )


@every_kind
def test_a_difference_undoes_a_sum(kind, seed):
    random, size, P, place = begin(kind, seed)
    P, moves = place(P), Place(place.units, np.zeros(size))
    Q = moves(0.125 * draw(random.choice(KINDS), size, random))
    assert (P - Q) + Q <= P
    assert (P + Q) - Q >= P
    if Q.is_bounded() and not Q.is_empty():
        assert ((P + Q) - Q).equals(P, 1e-7)
    if not P.is_empty():
        assert (P - P).contains(np.zeros(size))


@every_kind
def test_intersection_and_inclusion(kind, seed):
    random, size, P, place = begin(kind, seed)
    Q = draw(random.choice(KINDS), size, random)
    both = place(P) & place(Q)
    stacked = Polyhedron(np.vstack([P.H, Q.H]), np.r_[P.h, Q.h])
    directions = probes(stacked, random, 3)
    assert_close(highs_support(place.back(both), directions), highs_support(stacked, directions))
    assert both <= place(P)
    assert both.equals(place(Q) & place(P))
    assert (place(P) <= place(Q)) == (highs_support(P, Q.H) <= Q.h + 1e-6).all()


@every_kind
def test_moving_and_scaling(kind, seed):
    _, size, P, place = begin(kind, seed)
    point, near = place.units * place.offset, Place(place.units, np.zeros(size))(P)
    assert (near + point).equals(place(P))
    assert (point + near - point).is_empty() == (kind == "empty")
    axes = np.vstack([np.eye(size), -np.eye(size)])
    assert_close((place(P) - point).support(axes / place.units), highs_support(P, axes))
    assert (-2 * place(P)).equals(-2 * np.eye(size) @ place(P))
    assert (-place(P)).equals(place(P) @ -np.eye(size))


@every_kind
def test_measures(kind, seed):
    _, size, P, place = begin(kind, seed)
    found = place(P)
    below, above = highs_support(P, np.vstack([-np.eye(size), np.eye(size)])).reshape(2, -1)
    assert_close(np.array(found.bounding_box()) / place.units - place.offset, [-below, above])
    assert found.is_empty() == (kind == "empty")
    assert found.is_bounded() == (np.r_[below, above] < np.inf).all()
    lifted = Polyhedron(np.column_stack([P.H, np.linalg.norm(P.H, axis=1)]), P.h)
    centre, radius = Place(np.ones(size), place.offset)(P).chebyshev_ball()
    if kind == "empty":
        assert radius == -np.inf
    else:
        assert_close(radius, highs_support(lifted, np.eye(size + 1)[-1:])[0])
        room = (
            P.h - P.H @ (centre - place.offset) - np.nan_to_num(radius, posinf=0) * lifted.H[:, -1]
        )
        assert room.min() > -1e-6
    if kind not in ("bounded", "degenerate"):
        assert found.volume() == (np.inf if kind in ("unbounded", "strip") else 0)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["bounded", "degenerate", "flat", "point"])
def test_vertices_hull_and_volume(kind, seed):
    random, size, P, place = begin(kind, seed)
    found = place(P)
    points = found.vertices()
    near = points / place.units - place.offset
    assert (near @ P.H.T - P.h).max() < 1e-7
    for point in near:
        assert np.linalg.matrix_rank(P.H[np.abs(P.H @ point - P.h) < 1e-7]) == size
    assert (np.abs(near[:, None] - near).max(axis=2) < 1e-7).sum() == len(near)
    hull = Polyhedron.from_vertices(np.vstack([points, points.mean(axis=0), points[:2]]))
    assert hull.equals(found, 1e-7)
    if kind in ("bounded", "degenerate"):
        assert len(hull.h) == len(found.minimal().h)
        assert found.volume() / place.units.prod() == pytest.approx(ConvexHull(near).volume, 1e-7)
    rays = random.integers(-1, 2, (random.integers(1, size + 1), size))
    cone = place.back(Polyhedron.from_vertices(points, rays * place.units))
    directions = random.integers(-2, 3, (8, size))
    expected = np.where((directions @ rays.T > 0).any(axis=1), np.inf, (directions @ near.T).max(1))
    assert_close(highs_support(cone, directions), expected)
