"""The judge of benchmarks/trust.py must catch what it is there to catch."""

import numpy as np
import pytest

import oinf
from oinf._sets.admissible import assemble
from structured import judge
from structured.cases import PER_MODEL, TRAITS, Case, cases
from structured.realisations import FAMILIES, Model
from structured.simulation import Simulation


def parts(found):
    origins = np.column_stack([found.output, found.side, found.step])
    return found.H, found.h, found.index, found.witness, origins


def passes(case, problem, found):
    """Where modes are hidden only up to rounding, the judge may leave a bad set undecided."""
    try:
        return judge.fault(case, problem, found) is None
    except oinf.NumericalError:
        assert case.simulation.model.minimal
        return False


@pytest.fixture(scope="module", params=["state feedback", "transfer matrix", "feedback", "filter"])
def solved(request):
    start = list(FAMILIES).index(request.param) * PER_MODEL
    for case in cases(1, start, start + PER_MODEL):
        if case.traits[0] == "uneven limits" and len(case.outputs) == len(case.simulation.model.C):
            problem = oinf.Problem(**case.arguments())
            if (found := oinf.admissible_set(problem)).index > 1:
                return case, problem, found
    raise AssertionError("no problem with a few steps")


def test_a_right_set_passes_with_no_lp(solved):
    assert judge.fault(*solved) is None
    assert judge.witness_fault(solved[0], solved[2]) is None
    assert judge.is_proved(solved[0], solved[2])


def test_any_missing_row_is_caught(solved):
    case, problem, found = solved
    H, h, index, witness, origins = parts(found)
    for row in range(len(h)):
        keep = np.arange(len(h)) != row
        larger = assemble(H[keep], h[keep], index, witness, origins[keep])
        assert not judge.is_proved(case, larger)
        if row in (0, len(h) - 1):
            assert not passes(case, problem, larger)


@pytest.mark.parametrize("factor", [0.9999, 1.0001])
def test_changed_rows_and_limits_are_caught(solved, factor):
    case, problem, found = solved
    H, h, *rest = parts(found)
    assert not passes(case, problem, assemble(H, factor * h, *rest))
    H = H.copy()
    H[-1] *= factor
    assert not passes(case, problem, assemble(H, h, *rest))


def test_a_wrong_index_or_witness_is_caught(solved):
    case, problem, found = solved
    H, h, index, witness, origins = parts(found)
    assert "index" in judge.fault(case, problem, assemble(H, h, index + 1, witness, origins))
    for point in (None, 0.1 * witness, 10 * witness):
        assert "witness" in judge.witness_fault(case, assemble(H, h, index, point, origins))


def case_of(A, C, minimal=None):
    A, C = np.array(A, float), np.array([C], float)
    model = Model(A, np.zeros((len(A), 1)), C, np.zeros((1, 1)), minimal)
    simulation = Simulation(model, model.B, np.zeros((2, 1)))
    case = Case(0, "", (), simulation, np.array([0]), np.ones((1, 2)), None, 0.0)
    return case, oinf.Problem(**case.arguments())


def test_a_slab_that_lost_its_states_is_caught():
    A = [[2.7, -2.4216, 0.72128, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0.5]]
    case, problem = case_of(A, [0, 0, 1, 0.5])
    origins = np.array([[0, 1, 0], [0, -1, 0]])
    slab = assemble(np.vstack([problem.C, -problem.C]), np.ones(2), 0, None, origins)
    assert judge.fault(case, problem, slab) == "this point leaves the set in one step"


def test_a_mode_beyond_the_minimal_realisation_is_caught():
    minimal = Model(*np.array([0.5, 0, 1, 0]).reshape(4, 1, 1))
    case, problem = case_of([[0.5, 1e-6], [0, 0.1]], [1, 0], minimal)
    assert "minimal" in judge.fault(case, problem, oinf.admissible_set(problem))


def test_a_redundant_row_is_caught_by_the_second_solution():
    case, problem = case_of([[0.5]], [1])
    origins = np.array([[0, 1, 0], [0, -1, 0], [0, 1, 1]])
    padded = assemble(np.array([[1], [-1], [0.5]]), np.ones(3), 0, None, origins)
    assert judge.precise_fault(case, problem, padded)
    assert not judge.precise_fault(case, problem, oinf.admissible_set(problem))


def test_a_low_bound_and_a_false_error_are_caught():
    case, problem = case_of([[0.5]], [1])
    H, h, _, witness, origins = parts(oinf.admissible_set(problem))
    assert judge.bound_fault(case, problem, assemble(H, h, 50, witness, origins))
    assert judge.refusal_fault(case, oinf.EmptySetError())
    assert judge.refusal_fault(case, oinf.StepLimitError("the set has no finite description"))
    assert not judge.refusal_fault(case, oinf.NumericalError())


def test_a_problem_depends_on_its_seed_and_number_alone():
    drawn = list(cases(3, 0, len(FAMILIES) * PER_MODEL))
    assert {case.family for case in drawn} == set(FAMILIES)
    assert {trait for case in drawn for trait in case.traits} == set(TRAITS)
    for case in drawn[::47]:
        (again,) = cases(3, case.number, case.number + 1)
        assert again.source() == case.source()
        np.testing.assert_array_equal(eval(case.source()).A, case.simulation.model.A)
