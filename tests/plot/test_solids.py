import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import oinf
import plants
from oinf._drawing import outline
from support import paper_example

CUBE = np.vstack([np.eye(3), -np.eye(3)])


@pytest.fixture
def ax():
    return Figure().add_subplot(projection="3d")


def faces(found, triple=(0, 1, 2), centre=0):
    return outline.faces(found, np.array(triple), centre + np.tile([-20.0, 20], (3, 1)))


def volume(polygons):
    """By the divergence theorem, so a missing or reversed face shows."""
    return sum(p[0] @ np.cross(p, np.roll(p, -1, axis=0)).sum(axis=0) for p in polygons) / 6


def test_each_facet_is_one_face():
    found = oinf.admissible_set(paper_example(-0.5))
    polygons = faces(found)
    assert len(polygons) == len(found.h)
    assert volume(polygons) == pytest.approx(ConvexHull(found.vertices()).volume)


@pytest.mark.parametrize("seed", range(3))
def test_a_projection_far_from_the_origin_is_the_hull_of_the_vertices(seed):
    H = np.vstack([np.random.default_rng(seed).normal(size=(12, 5)), np.eye(5), -np.eye(5)])
    polygons = faces(oinf.Polyhedron(H, 1 + 1e4 * H.sum(axis=1)), (4, 0, 2), 1e4)
    hull = ConvexHull(oinf.Polyhedron(H, 1).vertices()[:, [4, 0, 2]])
    assert volume([p - 1e4 for p in polygons]) == pytest.approx(hull.volume, rel=1e-5)


@pytest.mark.parametrize("rank", range(3))
def test_flat_sets_are_one_face(ax, rank):
    upper = np.where(np.arange(3) < rank, 2, 1)
    found = oinf.Polyhedron(CUBE, [*upper, -1, -1, -1])
    (corners,) = faces(found)
    assert len(corners) == 2**rank
    np.testing.assert_allclose([corners.min(axis=0), corners.max(axis=0)], [[1, 1, 1], upper])
    found.plot(ax).figure.draw_without_rendering()


def test_3d_axes_take_three_coordinates_and_show_all_of_the_set(ax):
    assert oinf.Polyhedron(CUBE, [9, 20, 30, -7, 0, 0]).plot(ax, label="box") is ax
    assert (ax.get_xlabel(), ax.get_zlabel()) == ("$x_{1}$", "$x_{3}$")
    assert 6 < ax.get_xlim()[0] <= 7
    assert 30 <= ax.get_zlim()[1] < 35
    assert [text.get_text() for text in ax.legend().texts] == ["box"]
    with pytest.raises(oinf.InvalidProblemError, match="takes three"):
        oinf.Polyhedron(CUBE, 1).plot(ax, (0, 1))


def test_an_unbounded_solid_is_clipped_to_the_view(ax):
    half = oinf.Polyhedron([[1, 1, 1]], 0)
    assert volume(faces(half)) == pytest.approx(40**3 / 2)
    half.plot(ax, view=(-1, 1, -2, 2, -3, 3))
    assert ax.get_zlim() == pytest.approx((-3, 3), rel=0.05)


def test_three_coordinates_get_axes_of_their_own():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.switch_backend("agg")
    cube = oinf.Polyhedron(CUBE, 1)
    try:
        flat, solid = cube.plot(), cube.plot(coordinates=(0, 1, 2))
        assert (flat.name, solid.name) == ("rectilinear", "3d")
        assert cube.plot() is solid
    finally:
        pyplot.close("all")


def test_labels_name_the_reference_and_can_be_set(ax):
    problem = oinf.Problem(**plants.double_integrator((0,)))
    oinf.plot.nested_sets(problem, [3], ax)
    assert (ax.get_ylabel(), ax.get_zlabel()) == ("$x_{2}$", "$v_{1}$")
    flat = Figure().subplots()
    for labels in (["goal", "place"], ["place", "speed", "goal"]):
        flat.set(xlabel="old", ylabel="old")
        oinf.plot.nested_sets(problem, [], flat, (2, 0), labels=labels)
        assert (flat.get_xlabel(), flat.get_ylabel()) == ("goal", "place")
    for labels in ("xy", ["x"], [1, 2], 5):
        with pytest.raises(oinf.InvalidProblemError, match="one for each axis"):
            oinf.plot.nested_sets(problem, [], flat, labels=labels)


def test_only_the_faces_that_look_at_the_viewer_are_drawn(ax):
    oinf.Polyhedron([*CUBE, [1, -1, 1]], [1, 1, 1, 1, 1, 1, 2]).plot(ax)
    ax.figure.draw_without_rendering()
    shown = [len(path) > 0 for path in ax.collections[0].get_paths()]
    assert (len(shown), sum(shown)) == (7, 4)


def test_a_solid_of_very_many_corners_is_drawn_to_about_a_pixel():
    H = np.random.default_rng(0).normal(size=(4000, 3))
    found = oinf.Polyhedron(H / np.linalg.norm(H, axis=1, keepdims=True), 1)
    polygons = faces(found)
    assert 0.995 < volume(polygons) / ConvexHull(found.vertices()).volume <= 1 + 1e-9


@pytest.mark.parametrize("units", [[1e-9, 1, 1e9], [-1e6, 1e-6, 1]])
def test_faces_look_outward_in_any_units(units):
    corners = np.random.default_rng(0).normal(size=(20, 3))
    found, box = oinf.Polyhedron.from_vertices(corners * units), np.outer(np.abs(units), [-9, 9])
    polygons = [p / np.abs(units) for p in outline.faces(found, np.arange(3), box)]
    assert volume(polygons) == pytest.approx(ConvexHull(corners).volume)
