"""The files and pickles of the last release open whole. make.py wrote them, with that release."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import oinf
from oinf import batch
from support import assert_same_rows

FOLDER = Path(__file__).with_name("0.1.0")
EXPECTED = json.loads((FOLDER / "expected.txt").read_bytes())

# NumPy 2 says so of what NumPy 1 pickled.
pytestmark = pytest.mark.filterwarnings("ignore:numpy.core:DeprecationWarning")


def assert_whole(value, expected):
    """Each public attribute that the release had holds the same bits."""
    if not isinstance(expected, dict):
        assert np.asarray(value).tolist() == expected
        return
    kind = expected["type"]
    assert type(value) is (getattr(oinf, kind, None) or getattr(batch, kind))
    for name, entry in expected.items():
        if name == "text":
            assert str(value) == entry
        elif name != "type":
            assert_whole(value[int(name)] if name.isdigit() else getattr(value, name), entry)


@pytest.fixture(params=[2, 5])
def unpickled(request):
    return pickle.loads((FOLDER / f"protocol_{request.param}.pickle").read_bytes())


@pytest.mark.parametrize("suffix", [".json", ".npz", ".mat"])
@pytest.mark.parametrize("name", ["cart", "mass", "mass_set", "polyhedron"])
def test_a_file(name, suffix):
    load = oinf.load_problem if EXPECTED[name]["type"] == "Problem" else oinf.load_set
    assert_whole(load(FOLDER / f"{name}{suffix}"), EXPECTED[name])


@pytest.mark.parametrize("name", EXPECTED)
def test_a_pickle(unpickled, name):
    value = unpickled[name]
    assert_whole(value, EXPECTED[name])
    assert_whole(pickle.loads(pickle.dumps(value)), EXPECTED[name])
    # What has been added since must work on it too.
    assert repr(value)
    if not isinstance(value, Exception | batch.Status):
        for attribute in dir(value):
            if attribute[0] != "_":
                getattr(value, attribute)


def test_what_was_pickled_still_works(unpickled, tmp_path):
    old, mass = unpickled, unpickled["mass"]
    assert_same_rows(oinf.admissible_set(mass), old["mass_set"])
    assert oinf.verify(old["cart"], old["cart_set"])
    assert not old["verification"]
    assert len(old["cart_set"].vertices()) == len(old["cart_set"].h)
    assert len(old["polyhedron"].minimal().h) == 4  # The input limit implies x >= -3.2.

    step = oinf.govern(old["mass_set"], [0, 0], 0, 1)
    assert step.kappa == pytest.approx(old["governor_step"].kappa)

    arguments = {
        key: getattr(mass, key) for key in ("A", "C", "lower", "upper", "B", "D", "epsilon")
    }
    again = oinf.Problem(**arguments, disturbance=old["disturbance"])
    assert oinf.admissibility_index(again) == old["mass_set"].index
    result = batch.admissibility_index(old["batch_problems"], max_steps=10)
    assert_whole(result, EXPECTED["batch_result"])

    for name, load in (("mass", oinf.load_problem), ("mass_set", oinf.load_set)):
        oinf.save(tmp_path / "a.json", old[name])
        assert_whole(load(tmp_path / "a.json"), EXPECTED[name])
