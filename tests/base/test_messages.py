"""Every message is true, and prints no number that rounding or overflow has made up."""

import itertools
import re

import numpy as np
import pytest
from scipy.linalg import block_diag, companion
from scipy.signal import StateSpace

import oinf
from oinf._base.messages import error_for
from oinf.batch import Status
from plants import rotation

ARGUMENTS = ["", "upper", "lower", "A", "B", "tol", "enclosure", "max_rows", "max_steps"]
ARGUMENTS += ["vertices", "polyhedron"]
# With these the value is the caller's own entry, which the message quotes.
QUOTING = {Status.NOT_FINITE, Status.INVALID_LIMIT, Status.INVALID_EPSILON, Status.INVALID_OPTION}


def facts(A, C=None, **more):
    A = np.array(A, float)
    C = np.ones((2, len(A))) if C is None else np.array(C, float)
    limits = {"lower": -np.ones(len(C)), "upper": np.ones(len(C))}
    return {"A": A, "C": C, "B": None, "D": None, "max_steps": 5} | limits | more


def message(status, context):
    return str(error_for(status, "", 0, 0.0, context))


CONTEXTS = [
    facts([[1.5]]),
    facts([[1.5]], equilibrium=np.ones(1)),
    facts(np.full((2, 2), 1e308), [[1e200, -1e200]] * 2, equilibrium=np.full(2, 1e200)),
    facts([[np.nan, 1], [np.inf, 0]], equilibrium=np.array([np.inf, -np.inf])),
    facts(np.zeros((2, 2)), np.zeros((2, 2)), lower=np.full(2, -np.inf), upper=np.full(2, np.inf)),
]


@pytest.mark.parametrize("status", [s for s in Status if s != Status.OK], ids=lambda s: s.name)
def test_no_template_prints_a_computed_nan(status):
    arguments = ["upper", "lower"] if status in (Status.EMPTY_SET, Status.NOT_FINITE) else ARGUMENTS
    values = [np.inf, -np.inf, 2.0]
    # The core finds a NaN in the disturbance's bounds before it compares them.
    if status not in QUOTING and status != Status.INVALID_DISTURBANCE:
        values.append(np.nan)
    cases = itertools.product(arguments, (0, 1), values, CONTEXTS)
    for argument, index, value, context in cases:
        error = error_for(status, argument, index, value, context)
        assert isinstance(error, oinf.OinfError)
        assert not re.search(r"\bnanj?\b", str(error)), error


@pytest.mark.parametrize("status", [Status.UNSTABLE, Status.NUMERICAL])
def test_a_status_needs_no_facts(status):
    assert "eigenvalue 1" not in message(status, {})


@pytest.mark.parametrize(
    ("A", "C", "named"),
    [
        (block_diag(0.5, 1.25, 3), [[1, 1, 0]], "eigenvalue 1.25, of magnitude 1.25,"),
        ([[1, 1e30], [0, 1]], [[1, 0]], "eigenvalue 1, of magnitude 1,"),
        (rotation(2, np.pi / 3), [[1, 0]], "eigenvalue 1+1.73205j, of magnitude 2,"),
        # NumPy is off by about 1e-8 and 1e-5 on these two.
        (companion(np.poly([1, 1, 0.5])), [[1, 0, 0]], "eigenvalue 1, of magnitude 1,"),
        (companion(np.poly([1, 1, 1])), [[1, 0, 0]], "eigenvalue 1, of magnitude 1,"),
    ],
)
def test_an_eigenvalue_is_named_to_the_digits_that_are_known(A, C, named):
    assert named in message(Status.UNSTABLE, facts(A, C))


def test_an_eigenvalue_that_rounding_made_up_is_not_named():
    A = companion(np.poly([1] * 14))  # Its entries are exact, and every eigenvalue is 1.
    assert np.abs(np.linalg.eigvals(A)).max() > 1.05
    assert not re.search(r"\d", message(Status.UNSTABLE, facts(A)))


def test_a_stable_eigenvalue_is_never_blamed():
    found = message(Status.UNSTABLE, facts(np.diag([0.5, 0.9])))
    assert "does not decay" in found
    assert not re.search(r"\d", found)


def test_doubt_is_not_called_unstable():
    A = companion(np.poly([15 / 16] * 13))  # Stable, and exact too.
    assert np.abs(np.linalg.eigvals(A)).max() > 1
    error = error_for(Status.NUMERICAL, "", 0, 0.0, facts(A))
    assert isinstance(error, oinf.NumericalError)
    assert "another realisation" in str(error)
    assert not re.search(r"\d|unstable", str(error))


def test_doubt_names_a_mode_on_the_circle_only_if_the_limits_see_it():
    A = np.diag([0.5, 1])
    assert "eigenvalue 1," in message(Status.NUMERICAL, facts(A, [[1, 1]]))
    assert "eigenvalue" not in message(Status.NUMERICAL, facts(A, [[1, 0]]))


@pytest.mark.parametrize(
    ("form", "arguments", "options"),
    [
        (
            "from_system",
            (StateSpace(rotation(100, 0.1), [[1], [0]], [1, 0], 0), -1, 1),
            {"dt": 100},
        ),
        ("from_halfspaces", (np.eye(2) / 2, [[1e308, 1e308]], 1), {"equilibrium": [10, 10]}),
        ("from_feedback", (1, [[1e200, 1e200]], [[1e200], [-1e200]], (-1, 1)), {}),
    ],
)
def test_an_overflow_is_not_blamed_on_an_entry(form, arguments, options):
    with pytest.raises(oinf.InvalidProblemError, match="overflows"):
        getattr(oinf.Problem, form)(*arguments, **options)
