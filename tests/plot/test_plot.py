import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial import ConvexHull

import oinf
import plants
from support import paper_example


@pytest.fixture
def ax():
    return Figure().subplots()


def area(patch):
    x, y = patch.get_xy().T
    return (x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


@pytest.mark.parametrize("pair", [(0, 1), (2, 0), (1, -1)])
def test_a_projection_is_the_hull_of_the_vertices(ax, pair):
    found = oinf.admissible_set(paper_example(-0.5))
    assert found.plot(ax, pair, color="r", label="set") is ax
    assert area(ax.patches[0]) == pytest.approx(ConvexHull(found.vertices()[:, pair]).volume)
    assert ax.get_xlabel() == f"$x_{{{pair[0] + 1}}}$"
    assert ax.get_xlim()[1] > found.support(np.eye(3)[pair[0]])


def test_a_slice_keeps_the_sets_own_numbering(ax):
    found = oinf.admissible_set(paper_example())
    found.plot(ax, fixed={0: 0.1})
    assert area(ax.patches[0]) == pytest.approx(ConvexHull(found.slice({0: 0.1}).vertices()).volume)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$x_{2}$", "$x_{3}$")


def test_an_unbounded_set_is_clipped_to_the_view(ax):
    ax.set(xlim=(-3, 3), ylim=(-2, 2))
    oinf.Polyhedron([[1, 0]], 1).plot(ax)
    assert area(ax.patches[0]) == pytest.approx(16)
    assert (ax.get_xlim(), ax.get_ylim()) == ((-3, 3), (-2, 2))
    edge = ax.lines[0].get_xydata()
    np.testing.assert_allclose(np.unique(edge[np.isfinite(edge[:, 0]), 0].round(9)), [1])


@pytest.mark.parametrize(("H", "h"), [([[0, 0]], 1), ([[1, 1]], -1e3), ([[1, 0], [-1, 0]], 1e-6)])
def test_an_unbounded_set_finds_its_own_view(ax, H, h):
    found = oinf.Polyhedron(H, h)
    found.plot(ax)
    assert area(ax.patches[0]) > 0.1 * np.ptp(ax.get_xlim()) * np.ptp(ax.get_ylim())
    assert found.contains(ax.patches[0].get_xy(), 1e-6).all()


def test_flat_sets_are_drawn(ax):
    box = np.vstack([np.eye(2), -np.eye(2)])
    for bottom in (0, 2):
        oinf.Polyhedron(box, [1, 2, -1, -bottom]).plot(ax)
        corners = ax.patches[-1].get_xy()
        np.testing.assert_allclose(
            [corners.min(axis=0), corners.max(axis=0)], [[1, bottom], [1, 2]], atol=1e-9
        )


def test_the_nested_sets_shrink(ax):
    oinf.plot.nested_sets(oinf.Problem(**plants.double_integrator()), ax=ax)
    areas = [area(patch) for patch in ax.patches]
    assert len(areas) > 3
    assert (np.diff(areas) < 0).all()


@pytest.mark.parametrize("tracked", [(), (0,)])
def test_the_ellipses_are_the_level_sets(ax, tracked):
    problem = oinf.Problem(**plants.double_integrator(tracked))
    bound = oinf.lyapunov_bound(problem)
    oinf.plot.lyapunov_ellipses(problem, ax=ax)
    for line, level in zip(ax.lines, (bound.r2, bound.r1), strict=True):
        points = line.get_xydata()
        np.testing.assert_allclose((points @ bound.P * points).sum(axis=1), level)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coordinates": (0, 0)}, "different integers"),
        ({"coordinates": (0, 1, 2)}, "two coordinates"),
        ({"coordinates": (0, 1), "fixed": {0: 0}}, "not fixed"),
        ({"fixed": {0: 100}}, "empty"),
        ({"view": (1, 0, 0, 1)}, "view must be"),
    ],
)
def test_bad_options(ax, options, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.admissible_set(paper_example()).plot(ax, **options)
