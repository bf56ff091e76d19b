import pickle

import numpy as np
import pytest
import scipy.sparse

import oinf
from plants import rotation
from support import PAPER, assert_same_rows, paper_example, random_problem

A, C = np.array(PAPER["A"]), np.array(PAPER["C"])


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "form",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        np.matrix,
        read_only,
        scipy.sparse.csr_matrix,
        lambda a: a.astype(">f8"),
        lambda a: a.astype(complex),
        lambda a: a.astype(object),
        lambda a: np.repeat(a, 2, axis=1)[:, ::2],
        lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    ],
)
def test_any_form_of_array_gives_the_same_problem(form):
    problem = oinf.Problem(form(A), form(C), form(np.array([[-0.5]])), form(np.array([[1.0]])))
    np.testing.assert_array_equal(problem.A, A)
    assert oinf.admissibility_index(problem) == 19


def test_scalars_rows_and_columns():
    assert oinf.admissibility_index(oinf.Problem(-0.9, 1, -0.25, 1)) == 1
    problem = oinf.Problem(A.astype(np.float32), [-1, 1, 0.5], -1, 1, B=[0, 1, 1], D=0)
    assert (problem.C.shape, problem.B.shape, problem.D.shape) == ((1, 3), (3, 1), (1, 1))
    assert oinf.Problem(0.5, [1, 2], [[-1], [-2]], 3).C.shape == (2, 1)


@pytest.mark.parametrize("none", [None, np.inf, 1e20, 1e300, 10**30])
def test_every_way_to_write_no_limit(none):
    lower = None if none is None else -none
    problem = oinf.Problem(rotation(0.95, 0.4), np.eye(2), [-1, lower], [1, none])
    assert problem.upper.tolist() == [1, np.inf]
    assert oinf.admissibility_index(problem) == 6


def test_a_problem_keeps_its_own_copy():
    given = A.copy()
    problem = oinf.Problem(given, C, -1, 1)
    np.testing.assert_array_equal(given, A)
    given[:] = np.nan
    assert oinf.admissibility_index(problem) == 8
    with pytest.raises(ValueError, match="read-only"):
        problem.A[0, 0] = 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": np.zeros((3, 2))}, r"A has shape \(3, 2\)"),
        ({"A": []}, "A has shape"),
        ({"A": [[1, 2], [3]]}, "A must be real numbers"),
        ({"A": None}, "A must be real numbers"),
        ({"A": "text"}, "A must be real numbers"),
        ({"A": A * 1j}, "A has complex entries"),
        ({"A": np.ma.masked_greater(A, 0.95)}, "A has masked entries"),
        ({"A": np.where(A == 1, np.nan, A)}, r"A\[0, 2\] is nan"),
        ({"C": [1, 0]}, r"C has shape \(2,\), but must be \(outputs, 3\)"),
        ({"C": C * 1e200}, r"C\[0, 0\] is -1e\+200"),
        ({"lower": 1}, r"lower\[0\] is 1, but limits are signed"),
        ({"lower": 0}, "strictly inside"),
        ({"upper": -np.inf}, r"upper\[0\] is -inf"),
        ({"upper": np.nan}, "write None or inf"),
        ({"upper": 1e-200}, "units"),
        ({"upper": [1, 1]}, "one for each row of C"),
        ({"B": [1, 1]}, "B has shape"),
        ({"B": [0, 1, np.inf]}, r"B\[2, 0\] is inf"),
        ({"B": [0, 1, 1], "D": [1, 1]}, "D has shape"),
        ({"D": 1}, "without B"),
        ({"B": [0, 1, 1], "epsilon": 0}, "epsilon is 0"),
        ({"B": [0, 1, 1], "epsilon": 1.5}, "epsilon is 1.5"),
        ({"epsilon": "small"}, "epsilon is 'small'"),
        ({"disturbance": {"E": 1}}, "pass oinf.Disturbance"),
        ({"disturbance": oinf.Disturbance([1, 1], -1, 1)}, "E has shape"),
        ({"disturbance": oinf.Disturbance([1, 1, 1], 1, -1)}, "above disturbance.upper"),
        ({"disturbance": oinf.Disturbance([1, 1, 1], -np.inf, 1)}, "finite"),
        ({"A": np.zeros((257, 257)), "C": np.ones((1, 257))}, "257 states are more than the 256"),
        ({"A": np.broadcast_to(0.0, (10**6, 10**6))}, "1000000 states"),
        ({"C": np.ones((4097, 3))}, "4097 outputs"),
        ({"B": np.ones((3, 257))}, "257 inputs"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.Problem(**{"A": A, "C": C, "lower": -1, "upper": 1} | change)


@pytest.mark.parametrize(
    ("dynamics", "message"),
    [
        ([[1.01, 1], [0, 0.5]], "eigenvalue 1.01"),
        ([[0.9, 0.1], [0, 1]], "eigenvalue 1,"),
        ([[1, 1], [0, 1]], "eigenvalue 1,"),
        (rotation(1, 1), "magnitude 1,"),
        ([[-1, 0], [0, 0]], "eigenvalue -1,"),
        ([[0, 1], [-20, -3]], "discretise"),
        ([[1e90, 1e90], [1e90, 1e90]], "eigenvalue 2e"),
    ],
)
def test_unstable_and_marginal_modes_are_refused(dynamics, message):
    with pytest.raises(oinf.UnstableSystemError, match=message):
        oinf.Problem(dynamics, [1, 0], -1, 1)


def test_a_large_unstable_system_is_refused():
    dynamics = np.random.default_rng(0).normal(size=(200, 200)) / 13
    with pytest.raises(oinf.UnstableSystemError):
        oinf.Problem(dynamics, np.ones(200), -1, 1)


@pytest.mark.parametrize(
    "options", [{"tol": 0}, {"tol": np.nan}, {"max_steps": -1}, {"max_steps": 2.5}]
)
def test_bad_options(options):
    with pytest.raises(oinf.InvalidProblemError, match=next(iter(options))):
        oinf.admissible_set(paper_example(), **options)


@pytest.mark.parametrize("given", [None, A, oinf.Problem.__new__(oinf.Problem)], ids=range(3))
def test_only_a_problem_is_solved(given):
    with pytest.raises(TypeError, match="problem"):
        oinf.admissibility_index(given)


def test_halfspaces_equal_two_sided_limits():
    found = oinf.admissible_set(oinf.Problem.from_halfspaces(A, np.vstack([C, -C]), [1, 0.5]))
    expected = oinf.admissible_set(paper_example(-0.5))
    np.testing.assert_allclose(found.H, expected.H)
    np.testing.assert_allclose(found.h, expected.h)
    with pytest.raises(oinf.InvalidProblemError, match=r"h\[1\] is 0"):
        oinf.Problem.from_halfspaces(A, np.vstack([C, -C]), [1, 0])


def test_problems_and_results_pickle():
    problem = random_problem(0, "forced and disturbed")
    found = oinf.admissible_set(problem)
    assert_same_rows(oinf.admissible_set(pickle.loads(pickle.dumps(problem))), found)
    assert_same_rows(pickle.loads(pickle.dumps(found)), found)
    for bound in (oinf.power_series_bound(problem), oinf.lyapunov_bound(paper_example())):
        assert pickle.loads(pickle.dumps(bound)).horizon == bound.horizon


def test_reprs():
    assert repr(paper_example(B=[0, 1, 1])) == "<Problem: 3 states, 1 output, 1 constant input>"
    found = oinf.admissible_set(paper_example())
    assert repr(found) == "<AdmissibleSet: 18 facets in 3 dimensions, index 8>"


@pytest.mark.parametrize(
    ("positional", "keywords", "message"),
    [
        ((0.5, 1, -1), {}, "upper"),
        ((0.5, 1, -1, 1), {"b": 1}, "'b'"),
        ((0.5, 1, -1, 1), {"C": 1}, "'C'"),
    ],
)
def test_a_wrong_call_names_the_argument(positional, keywords, message):
    with pytest.raises(TypeError, match=message):
        oinf.Problem(*positional, **keywords)


def test_a_subclass_sets_up_once():
    class Lag(oinf.Problem):
        def __init__(self, pole):
            super().__init__(pole, 1, lower=-1, upper=1)

    lag = Lag(0.5)
    lag.__init__(0.9)
    assert lag.A[0, 0] == 0.5
    assert oinf.admissibility_index(lag) == 0
