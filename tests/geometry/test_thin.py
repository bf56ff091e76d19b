"""Sets that are far thinner than they are long, against generators in exact arithmetic."""

import os
from fractions import Fraction

import numpy as np
import pytest

import oinf
from oinf import Polyhedron

SEEDS = range(int(os.environ.get("OINF_GEOMETRY_SEEDS", "5")))
exact = np.vectorize(Fraction, otypes=[object])


def inverse(M):
    size = len(M)
    both = np.hstack([exact(M), exact(np.eye(size))])
    for k in range(size):
        pivot = k + np.argmax(abs(both[k:, k]))
        both[[k, pivot]] = both[[pivot, k]]
        both[k] /= both[k, k]
        others = np.arange(size) != k
        both[others] -= np.outer(both[others, k], both[k])
    return both[:, size:]


def cube(size):
    return Polyhedron.box(-np.ones(size), 1)


def stretching(random, values):
    """A matrix with these singular values."""
    U, V = (np.linalg.qr(random.normal(size=(len(values),) * 2))[0] for _ in range(2))
    return U * values @ V


def plant(random, size):
    """Its poles run from 0.95 down to 0.1, so each step thins a set by about ten times."""
    modes = stretching(random, random.uniform(0.5, 1, size))
    poles = np.linspace(0.95, 0.1, size) * random.choice([-1, 1], size)
    return modes * poles @ np.linalg.inv(modes)


def assert_zonotope(found, centre, generators, random, rays=None):
    """The support is that of the centre, plus the generators' segments, plus the rays' cone."""
    centre, generators, size = centre.astype(float), generators.astype(float), len(centre)
    directions = np.vstack([np.eye(size), -np.eye(size), random.normal(size=(6, size))])
    expected = directions @ centre + abs(directions @ generators).sum(axis=1)
    if rays is not None:
        rates = directions @ (rays / abs(rays).max(axis=0)).astype(float)
        expected[(rates > 0).any(axis=1)] = np.inf
    length = abs(generators).sum(axis=1).max()
    allowed = 1e-5 * np.sqrt(length * (length + abs(centre).max()) / 10)
    np.testing.assert_allclose(found.support(directions), expected, rtol=0, atol=allowed)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("offset", [0, 100])
@pytest.mark.parametrize("kind", ["image", "preimage", "sum", "intersection", "projection"])
def test_a_chain_of_operations(kind, offset, seed):
    random, size = np.random.default_rng(seed), 2 + seed % 5
    if offset and kind != "image":
        size = min(size, 5)  # In six dimensions these reach thousands of rows, and are slow.
    A, shift = plant(random, size), offset * random.normal(size=size)
    back = np.linalg.inv(A)
    forward = inverse(back) if kind == "preimage" else exact(A)
    found, centre, generators = cube(size), exact(np.zeros(size)), exact(np.eye(size))
    for step in range(1, 25):
        found = (found @ back if kind == "preimage" else A @ found) + shift
        centre, generators = forward @ centre + exact(shift), forward @ generators
        if kind == "sum" and step % 10 == 0:
            push = random.normal(size=(size, 1)) * 10.0 ** random.integers(-12, 0)
            found, generators = found + push @ cube(1), np.hstack([generators, exact(push)])
        if kind == "intersection":
            found &= 100 * cube(size) + centre.astype(float)
        if kind == "projection" and step % 3 == 0:
            assert_zonotope(found.project(range(1, size)), centre[1:], generators[1:], random)
        assert_zonotope(found, centre, generators, random)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["image", "preimage"])
@pytest.mark.parametrize(("size", "count"), [(2, 1), (2, 2), (3, 1), (3, 2)])
def test_a_chain_of_unbounded_sets(size, count, kind, seed):
    random = np.random.default_rng(seed)
    A = plant(random, size)
    back = np.linalg.inv(A)
    forward = inverse(back) if kind == "preimage" else exact(A)
    found = Polyhedron.box(-np.ones(size), [None] * count + [1] * (size - count))
    generators = exact(np.eye(size))
    for _ in range(24):
        found, generators = found @ back if kind == "preimage" else A @ found, forward @ generators
        assert_zonotope(found, np.zeros(size), generators, random, generators[:, :count])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("thickness", [1e-7, 1e-9, 1e-10])
def test_a_thickness_that_doubles_resolve_is_kept(thickness, seed):
    random, size = np.random.default_rng(seed), 2 + seed % 3
    M = stretching(random, np.geomspace(1, thickness, size))
    found = M @ cube(size)
    assert found.volume() == pytest.approx(2**size * abs(np.linalg.det(M)), rel=1e-3)
    assert (np.linalg.inv(M) @ found).equals(cube(size), 1e-3)
    corners = random.choice([-1.0, 1.0], (8, size))
    assert found.contains(corners @ M.T).all()


def test_a_thin_set_that_is_moved_far_keeps_its_length():
    M = stretching(np.random.default_rng(0), [1, 1e-6])
    lower, upper = (M @ cube(2) + [1e10, -3e10]).bounding_box()
    np.testing.assert_allclose((upper - lower) / 2, abs(M).sum(axis=1), atol=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_distant_flat_set_keeps_its_length_as_it_thins(seed):
    random = np.random.default_rng(seed)
    A, shift = plant(random, 4), 3e4 * random.normal(size=4)
    found, centre, generators = cube(4), exact(np.zeros(4)), exact(np.eye(4))
    for _ in range(24):
        found = A @ found + shift
        centre, generators = exact(A) @ centre + exact(shift), exact(A) @ generators
        assert_zonotope(found, centre, generators, random)


def test_a_thin_set_can_be_projected_along_its_ray():
    M = stretching(np.random.default_rng(0), [1, 1e-9])
    found = (M @ cube(2)).product(Polyhedron.box(0, None)).project([0, 1])
    np.testing.assert_allclose(found.bounding_box()[1], abs(M).sum(axis=1), rtol=1e-6)


def test_a_distant_half_strip_keeps_its_end():
    segment = Polyhedron.box([-2, 8e8], [-1.5, 8e8])
    found = segment + Polyhedron([[-1, 0], [1, -2], [-1, 2]], [0, 0, 0])
    assert found.bounding_box()[0] - [0, 8e8] == pytest.approx([-2, 0], abs=1e-5)


@pytest.mark.parametrize("stand_in", [1e10, 1e15, 1e20])
def test_a_stand_in_for_infinity_leaves_the_width_of_an_image(stand_in):
    found = np.array([[1, 1], [1, -1]]) @ Polyhedron.box([-stand_in, -1], [stand_in, 1])
    assert found.support([[1, -1], [1, 0]]) == pytest.approx([2, stand_in])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("offset", "decades"), [(0, 14), (1, 13), (1e4, 12)])
def test_a_thin_set_that_is_written_down_gets_the_right_box_or_an_error(offset, decades, seed):
    random, size = np.random.default_rng(seed), 2 + seed % 5
    for decade in range(6, decades + 1):
        H = stretching(random, np.geomspace(1, 10.0**decade, size))
        middle = H @ random.normal(size=size) * offset
        upper, lower = middle + 1, middle - 1
        G = inverse(H)
        centre, half = G @ (exact(upper) + exact(lower)) / 2, (exact(upper) - exact(lower)) / 2
        reach = abs(G) @ half
        try:
            box = Polyhedron(np.vstack([H, -H]), np.r_[upper, -lower]).bounding_box()
        except oinf.NumericalError:
            assert offset * 10.0**decade >= 1e13  # The limits have all but lost the thickness.
            continue
        expected = np.array([centre - reach, centre + reach], float)
        np.testing.assert_allclose(box, expected, rtol=0, atol=1e-4 * float(reach.max()))


@pytest.mark.parametrize("width", [1e-15, 1e-9, 1, 1e9, 1e15])
@pytest.mark.parametrize("lower", [None, 0])
def test_a_clear_rise_along_a_ray_is_infinite_at_any_width(width, lower):
    strip = Polyhedron.box([-width, lower], [width, None])
    assert strip.support([[0.7, 1e-6], [0.7, 0]]) == pytest.approx([np.inf, 0.7 * width], abs=0)


def test_a_rise_at_rounding_level_counts_as_none():
    strip = Polyhedron([[1, 0], [-1, 0]], [4e-9, 9e-9])
    assert strip.support([0.7, 1.7e-18]) == pytest.approx(2.8e-9, rel=1e-12, abs=0)


def test_the_corners_of_a_distant_strip_are_told_apart():
    units, middle = np.array([1e7, 1e4]), np.array([1.69e8, 1.38e8])
    H = np.array([[1, -1], [-1, 1], [1, 0], [0, 1]])
    strip = Polyhedron(H / units, H @ middle + [2, 2, 1, 1])
    directions = np.array([[1, -0.5], [1, 0.005], [-0.5, 1], [0.005, 1]])
    found = strip.support(directions / units) - directions @ middle
    np.testing.assert_allclose(found, [1.5, 1.005, 1.5, 1.005], atol=1e-5)
    assert strip.chebyshev_ball()[1] == pytest.approx(2e4, rel=1e-3)


@pytest.mark.parametrize(
    ("seed", "kind", "count"),
    [
        (2, "image", 1),
        (28, "image", 1),
        (2, "preimage", 1),
        (22, "preimage", 1),
        (23, "preimage", 2),
        (28, "preimage", 1),
        (28, "preimage", 0),
    ],
)
def test_a_chain_that_loses_its_ends_or_rays_is_right_until_it_is_refused(seed, kind, count):
    random, size = np.random.default_rng(seed), 2 + seed % 5
    A = random.normal(size=(size, size))
    if seed % 7 == 0:
        A = np.triu(A) + 0.013 * np.eye(size)
    A /= abs(np.linalg.eigvals(A)).max() * random.uniform(0.9, 1.3)
    back = np.linalg.inv(A)
    forward = inverse(back) if kind == "preimage" else exact(A)
    found = Polyhedron.box(-np.ones(size), [None] * count + [1] * (size - count))
    generators = exact(np.eye(size))
    for step in range(40):
        try:
            found = found @ back if kind == "preimage" else A @ found
            generators = forward @ generators
            rays = generators[:, :count] if count else None
            assert_zonotope(found, np.zeros(size), generators, random, rays)
        except oinf.NumericalError:
            assert step >= 2
            return
