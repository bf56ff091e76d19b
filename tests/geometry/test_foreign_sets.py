from types import SimpleNamespace

import numpy as np
import pytest

import oinf
from oinf._geometry.polyhedron import as_polyhedron

SQUARE = np.vstack([np.eye(2), -np.eye(2)])


def test_an_object_with_A_and_b_is_a_set():
    own = oinf.Polyhedron(SQUARE, 1)
    assert as_polyhedron("X", own, 2) is own
    found = as_polyhedron("X", SimpleNamespace(A=SQUARE, b=np.ones((4, 1))))
    assert found.support([1, 1]) == pytest.approx(2)


def test_its_equations_count():
    diagonal = SimpleNamespace(A=SQUARE, b=np.ones(4), Ae=[[1, 1]], be=[0.5])
    assert as_polyhedron("X", diagonal).support([[1, 1], [-1, -1]]) == pytest.approx([0.5, -0.5])


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (SQUARE, "X must be a Polyhedron"),
        (SimpleNamespace(A=SQUARE, b=[1, 2]), "X, read as"),
        (SimpleNamespace(A=SQUARE, b=1, Ae=[[1, 1, 1]], be=0), "columns"),
        (oinf.Polyhedron([[1, 0, 0]], 1), "X has 3 coordinates, but must have 2"),
    ],
)
def test_the_error_names_the_argument(value, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        as_polyhedron("X", value, 2)
