import pytest
from matplotlib.figure import Figure

from oinf import Polyhedron


@pytest.mark.parametrize(("projection", "coordinates"), [(None, (2, 0)), ("3d", (2, 0, 1))])
def test_labels_name_the_plotted_coordinates(projection, coordinates):
    ax = Figure().add_subplot(projection=projection)
    labels = ["angle", "place", "speed"][: len(coordinates)]
    Polyhedron.box(0, [1, 2, 3, 4]).plot(ax, coordinates, labels=labels)
    assert [getattr(ax, f"get_{letter}label")() for letter in "xyz"[: len(labels)]] == labels
