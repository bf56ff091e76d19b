"""Images, projections and sums of awkward sets, and the checks that stand behind them."""

import itertools

import numpy as np
import pytest

from oinf import Polyhedron, _core

QUADRANT = -np.eye(2), np.zeros(2)
SQUARE = Polyhedron.box([-1, -1], [1, 1])


def test_a_flat_ray_keeps_its_direction():
    H = [[0, 1, 0], [1, 0, 1], [1, -1, 0], [-1, 0, -1], [-1, 1, 0]]
    for a, b in itertools.product(range(-10, 11, 2), repeat=2):
        ray = Polyhedron(H, [0, b, a, -b, -a])  # x - y = a, x + z = b and y <= 0.
        found = ray.project([0, 1]).support([[1, 0], [0, 1], [1, -1], [-1, 1], [0, -1]])
        np.testing.assert_allclose(found, [a, 0, a, -a, np.inf], atol=1e-12)
        assert (np.eye(3) @ ray).equals(ray)


@pytest.mark.parametrize("c", [0, 1e5, 2e6, 1e7, 1e9])
def test_a_sum_with_a_distant_unbounded_set(c):
    for H, h in [
        ([[0, 1], [2, -1], [2, 2]], [c + 1, 1 - c, 2 * c]),
        ([[-1, 0], [-1, -1]], [1, -c]),
    ]:
        found = (Polyhedron(H, h) + SQUARE).support(H)
        np.testing.assert_allclose(found - h, np.abs(H).sum(axis=1), atol=1e-5)


def test_a_long_set_keeps_a_small_term_at_its_near_end():
    long = Polyhedron.box([-1e13, -1], [0, 1])
    assert (long + SQUARE).support([1, 0]) == pytest.approx(1, abs=1e-2)


def test_an_equation_with_a_faint_entry_fixes_no_coordinate():
    # The slab is far thinner than the rounding at the ends of the plane, which y hardly tilts.
    slab, plane = np.array([-1, 0, -40]), np.array([1, 1e-101, 40])
    box = Polyhedron.box([-200, -0.04, -1], [400, 0.03, 1.25])
    H = np.vstack([box.H, slab, -slab, plane, -plane])
    found = Polyhedron(H, np.r_[box.h, 3e-48, 3e-48, -8e-64, 8e-64]).project([0, 1])
    np.testing.assert_allclose(found.bounding_box(), [[-50, -0.04], [40, 0.03]])


def test_a_set_does_not_pass_its_own_row():
    H, h = [[1, 0], [0, 1], [-1.78, -1.75e-20]], [-5.55e191, 2001.5, 1.78 * 5.55e191]
    assert Polyhedron(H, h).support([1, 0]) == pytest.approx(h[0])


def test_a_ray_that_rounding_may_end_has_no_finite_volume():
    H = [
        [-516.1067187235161, -1.1802435080583022e-08, 0.00010924123813322257],
        [100608.91059305864, 0.0, 0.06388586833903369],
        [-481.71513449572166, 6.609576735929851e-08, -0.0006117706568514786],
        [11813.469593365386, -2.0261464765027022e-07, 0.0018753651108537827],
    ]
    found = Polyhedron(H, [-17.7365033, 4713.756313, 37.485491, 74.845251])
    assert not found.is_bounded()
    assert found.volume() == np.inf


def test_vertices_keep_rows_whose_limit_is_zero():
    planes = np.array([[1, 1, -1], [0, 1, 1], [2, 1, 0]])
    H = np.vstack([[0, 1, 0], [-1, -1, 0], planes, -planes])
    point = Polyhedron(H, [0, 9, 1, -9, -16, -1, 9, 16])
    np.testing.assert_allclose(point.vertices(), [[-8, 0, -9]], rtol=1e-14)
    H = [[0, -1, 1, 1], [1, 1, 0, 1], [0, 0, 0, 1], [0, 1, 1, 3], [-1, -1, -1, -5], [1, 1, 1, 5]]
    flat = Polyhedron(H, [0, 0, 0, 0, 2, -2])
    assert flat.contains(flat.vertices()).all()
    assert flat.chebyshev_ball()[0] in flat


@pytest.mark.parametrize("offset", [1e7, 4e8])
@pytest.mark.parametrize(
    ("H", "h"),
    [
        ([[1, 1, 0], [-1, -1, 0], [0, -1, 0], [-1, 0, 1], [1, 0, -1]], [2, -1, -1, 0, 0]),
        ([[2, 0, -2], [0, -2, 0], [0, -1, -1], [2, 1, 1], [-2, 0, 2]], [2, 1, 2, 0, -2]),
        ([[0, 1, 2], [0, -2, 0], [0, -1, -1], [1, 0, 0]], [0, 1, 0, 0]),
    ],
)
def test_a_distant_unbounded_set_keeps_its_corners(H, h, offset):
    cube, shift = Polyhedron.box([-1, -1, -1], 1), np.array([0, 0, offset])
    near, far = Polyhedron(H, h) + cube, Polyhedron(H, h + H @ shift) + cube
    np.testing.assert_allclose(far.support(near.H) - near.H @ shift, near.h, atol=1e-5)
    np.testing.assert_allclose(near.support(far.H), far.h - far.H @ shift, atol=1e-5)


def test_only_a_bounded_image_is_grown_as_a_hull_when_elimination_gives_up():
    M, no_rows = np.array([[1.0, 1]]), -1
    grown = _core.image(SQUARE.H, SQUARE.h, M, 1e-9, no_rows, 100)
    assert Polyhedron(*grown).equals(Polyhedron.box(-2, 2))
    assert isinstance(_core.image(*QUADRANT, M, 1e-9, no_rows, 100), int)
