import copy
import pickle

import numpy as np
import pytest

import oinf
from support import assert_same_rows, paper_example, random_problem


class Named(oinf.Solver):
    pass


def pickled(solver):
    return pickle.loads(pickle.dumps(solver))


@pytest.fixture(params=[copy.copy, copy.deepcopy, pickled])
def duplicate(request):
    return request.param


def test_a_copy_is_independent(duplicate):
    problem = random_problem(1, "forced and disturbed")
    solver = oinf.Solver(problem)
    first, other = solver.solve(), duplicate(solver)
    assert not other.stale
    assert_same_rows(other.last, first)
    other.update(upper=2 * problem.upper)
    assert not np.array_equal(other.solve().h, first.h)
    assert not solver.stale
    assert_same_rows(solver.solve(), first)
    np.testing.assert_array_equal(solver.problem.upper, problem.upper)


def test_the_settings_come_along(duplicate):
    solver = Named(paper_example(), 5, tol=1e-7, max_pivots=10_000, max_rows=50)
    solver.name = "inner loop"
    other = duplicate(solver)
    assert (type(other), other.name) == (Named, "inner loop")
    assert (other.max_pivots, other.nbytes) == (10_000, solver.nbytes)
    assert (other.last, other.stale) == (None, True)
    with pytest.raises(oinf.StepLimitError, match="max_steps=5"):
        other.solve()


def test_a_copy_is_warm_whatever_its_budget(duplicate):
    solver = oinf.Solver(paper_example())
    expected = solver.solve()
    solver.max_pivots = 1
    assert_same_rows(duplicate(solver).solve(), expected)


def test_a_stale_set_stays_stale(duplicate):
    solver = oinf.Solver(paper_example())
    first = solver.solve()
    solver.update(lower=-0.5)
    other = duplicate(duplicate(solver))
    assert other.stale
    other.last.h[:] = 0
    assert_same_rows(other.last, first)
    assert_same_rows(other.solve(), solver.solve())
    assert not other.stale


def test_a_rejected_update_is_remembered(duplicate):
    solver = oinf.Solver(paper_example())
    first = solver.solve()
    with pytest.raises(oinf.UnstableSystemError):
        solver.update(A=np.eye(3))
    other = duplicate(solver)
    assert_same_rows(other.last, first)
    for each in (solver, other):
        assert_same_rows(each.solve(), first)
        assert each.stale
        each.update(lower=-1)
        each.solve()
        assert not each.stale
