"""Known answers of the algebra, its arguments and its limits."""

import _thread
import math
import threading
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from shapes import assert_close, highs_support

import oinf
from oinf import Polyhedron, _core
from oinf._geometry import hull
from support import paper_example

SQUARE = Polyhedron.box([-1, -1], [1, 1])
NOTHING = Polyhedron([[1, 0], [-1, 0]], [0, -1])
PLANE = Polyhedron.box([None, None], None)


def sphere(count, size):
    H = np.random.default_rng(size).normal(size=(count, size))
    return Polyhedron(H / np.linalg.norm(H, axis=1, keepdims=True), 1)


def limits(found):
    return np.array(found.bounding_box()).tolist()


def test_boxes_give_exact_numbers():
    other = Polyhedron.box([0.5, 0], [0.75, 0.25])
    assert limits(SQUARE + other) == [[-0.5, -1], [1.75, 1.25]]
    assert limits(SQUARE - other) == [[-1.5, -1], [0.25, 0.75]]
    assert limits(SQUARE & other + [0.375, 0]) == [[0.875, 0], [1, 0.25]]  # noqa: RUF005
    assert limits(np.float64(-2) * other) == [[-1.5, -0.5], [-1, 0]]
    assert limits(0 * other) == [[0, 0], [0, 0]]
    assert limits(other.product(SQUARE).project([3, 0])) == [[-1, 0.5], [1, 0.75]]
    assert limits(Polyhedron.box(0, [1, None])) == [[0, 0], [1, np.inf]]


def test_operands_stay_as_they_are():
    P = Polyhedron([[1, 0], [1, 0], [0, 1], [-1, -1]], [1, 2, np.inf, 1])
    H, h = P.H.copy(), P.h.copy()
    for found in (
        P & P,
        P + P,
        P - P,
        P + 0,
        1 * P,
        np.eye(2) @ P,
        P @ np.eye(2),
        P.project([0, 1]),
    ):
        assert len(found.h) == 2
        found.H[:], found.h[:] = 7, 7
    np.testing.assert_array_equal(np.c_[P.H, P.h], np.c_[H, h])
    assert P != P + 0
    assert len({P, P}) == 1


def test_the_empty_set_and_the_whole_space():
    for found in (NOTHING + PLANE, SQUARE - PLANE, 0 * NOTHING, NOTHING.product(SQUARE)):
        assert found.is_empty()
    for found in (SQUARE + PLANE, SQUARE - NOTHING, PLANE - PLANE, PLANE.project([1])):
        assert len(found.h) == 0
    assert NOTHING <= NOTHING <= SQUARE <= PLANE
    assert not PLANE <= SQUARE
    assert not SQUARE <= NOTHING
    assert (NOTHING.volume(), PLANE.volume()) == (0, np.inf)
    assert (NOTHING.is_bounded(), PLANE.is_bounded()) == (True, False)
    assert PLANE.chebyshev_ball()[1] == np.inf
    assert Polyhedron.from_vertices(np.zeros((0, 3))).is_empty()
    assert Polyhedron.from_vertices([[1, 2]], SQUARE.H).equals(PLANE)


def test_another_packages_set_on_either_side():
    other = SimpleNamespace(A=SQUARE.H, b=2 * SQUARE.h)
    assert other >= SQUARE
    assert other >= SQUARE
    for found in (other - SQUARE, other & SQUARE, (other + SQUARE) - other):
        assert found.equals(SQUARE)
    assert SQUARE.product(other).volume() == pytest.approx(64)


def test_equals_has_a_tolerance_in_any_units():
    for unit in (1e-12, 1, 1e12):
        P, Q = unit * SQUARE, (unit * (1 + 1e-6)) * SQUARE
        assert not P.equals(Q)
        assert P.equals(Q, tol=1e-5)


def test_an_admissible_set_gives_plain_polyhedra():
    problem = paper_example()
    found = oinf.admissible_set(problem)
    assert problem.A @ found <= found <= found @ problem.A
    assert type(-found) is type(Polyhedron.box(0, 1)) is Polyhedron


@pytest.mark.parametrize("size", [1, 2, 4, 6])
def test_known_volumes(size):
    cross = Polyhedron(list(product([-1, 1], repeat=size)), 1)
    assert cross.volume() == pytest.approx(2**size / math.factorial(size), rel=1e-12)
    assert cross.volume() == cross.volume()
    T = np.random.default_rng(size).normal(size=(size, size))
    slanted = T @ Polyhedron.box(0, np.ones(size)) + 1e3
    assert slanted.volume() == pytest.approx(abs(np.linalg.det(T)), rel=1e-9)


def test_the_volume_of_a_product_needs_no_list_of_its_vertices():
    sides = 10.0 ** np.repeat([90, -90], 20)
    assert Polyhedron.box(0, 2 * sides).volume() == pytest.approx(2**40, rel=1e-12)


@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_hull_of_a_cloud_is_qhulls(size):
    points = np.random.default_rng(size).normal(size=(60, size))
    found, expected = Polyhedron.from_vertices(points), ConvexHull(points)
    assert len(found.h) == len(expected.equations)
    assert_close(found.support(expected.equations[:, :-1]), -expected.equations[:, -1])


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_elimination_and_the_grown_hull_agree(rank):
    random = np.random.default_rng(rank)
    P, M = sphere(24, 5) + 1e3, random.normal(size=(3, rank)) @ random.normal(size=(rank, 5))
    eliminated = Polyhedron(*_core.image(P.H, P.h, M, 1e-9, 10**6, 0))  # No room for a hull,
    grown = Polyhedron(*_core.image(P.H, P.h, M, 1e-9, 0, 10**5))  # and none for elimination.
    assert grown.equals(eliminated, 1e-7)
    assert len(grown.h) == len(eliminated.h)


def test_a_large_set_projects_on_a_plane():
    P = sphere(150, 10)
    found = P.project([7, 2])
    assert_close(highs_support(P, found.H[::8] @ np.eye(10)[[7, 2]]), found.h[::8])


def test_oversized_results_are_refused(monkeypatch):
    with pytest.raises(oinf.StepLimitError, match="1,000,000"):
        sphere(2200, 12).project(range(11))
    with pytest.raises(oinf.StepLimitError, match="100,000 vertices"):
        sphere(200, 25).volume()
    monkeypatch.setattr(hull, "MAX_FACETS", 1000)
    with pytest.raises(oinf.StepLimitError, match="1,000 facets"):
        Polyhedron.from_vertices(sphere(100, 10).H)


@pytest.mark.parametrize(
    "job",
    [lambda: sphere(1500, 14).project(range(13)), lambda: sphere(2000, 30).vertices(10**7)],
    ids=["project", "vertices"],
)
def test_ctrl_c_stops_a_long_call(job):
    timer = threading.Timer(0.3, _thread.interrupt_main)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            job()
    finally:
        timer.cancel()


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: SQUARE & Polyhedron.box(0, 1), "1 coordinate, but must have 2"),
        (lambda: SQUARE & np.ones(2), "must be a Polyhedron"),
        (lambda: SQUARE + np.ones(3), "point has shape"),
        (lambda: SQUARE - [np.nan, 0], "finite"),
        (lambda: np.eye(2) * SQUARE, "M @ P"),
        (lambda: SQUARE * SQUARE, "product"),
        (lambda: np.inf * SQUARE, "finite"),
        (lambda: 1e300 * (1e300 * SQUARE), "too large"),
        (lambda: np.eye(3) @ SQUARE, "M has shape"),
        (lambda: SQUARE @ np.eye(3), "M has shape"),
        (lambda: np.ones((513, 2)) @ SQUARE, "1 to 512"),
        (lambda: SQUARE.product(Polyhedron.box(np.zeros(511), 1)), "1 to 512"),
        (lambda: SQUARE.project([]), "at least one"),
        (lambda: SQUARE.project([0, 0]), "different integers"),
        (lambda: SQUARE.equals(SQUARE, tol=-1), "tol"),
        (lambda: Polyhedron.box([1, 0], [0, 1]), r"lower\[0\] is 1"),
        (lambda: Polyhedron.box([0, np.nan], 1), r"lower\[1\] is nan"),
        (lambda: Polyhedron.box([0, 0], [1, 1, 1]), "lower has shape"),
        (lambda: Polyhedron.from_vertices([1, 2]), "a point in each row"),
        (lambda: Polyhedron.from_vertices([[1e200, 0]]), "change the units"),
        (lambda: Polyhedron.from_vertices([[0, 0]], [[1, 0, 0]]), "rays has shape"),
    ],
)
def test_bad_arguments(job, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        job()


@pytest.mark.parametrize("size", [3, 5])
def test_rounding_error_on_a_free_coordinate_loses_no_row(size):
    random = np.random.default_rng(size)
    for _ in range(300):
        P = Polyhedron(random.normal(size=(6 * size, size)), 1).minimal()
        M = np.column_stack([np.eye(size) + random.normal(size=(size, size)), np.ones(size)])
        found = M @ (P @ M)
        assert len(found.h) == len(P.h)
        assert found.equals(P, 1e-7)


def test_a_sum_with_a_ray_in_very_unequal_units():
    ray = Polyhedron([[-0.2, -1e6], [1, 0], [-1, 0]], [-3, 10, -10])
    lower, upper = (Polyhedron.box([-5, 0.5e-6], [20, 2e-6]) + ray).bounding_box()
    assert [*lower, *upper] == pytest.approx([5, 1.5e-6, 30, np.inf], rel=1e-9)
