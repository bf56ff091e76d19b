"""The judge of benchmarks/trust.py must catch what it is there to catch."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

import oinf
import trust
from structured import judge, trial
from structured.answers import Answer, Refusal, Release, answer_of, build, solve
from structured.cases import PER_MODEL, TRAITS, Case, cases
from structured.realisations import FAMILIES, Model
from structured.simplex import Simplex
from structured.simulation import Simulation


def case_of(A, C, limits=1.0, B=None, D=None, minimal=None, **fields):
    A, C = np.array(A, float), np.atleast_2d(np.array(C, float))
    epsilon = None if B is None else 0.01
    B, D = (np.zeros((len(M), 1)) if G is None else np.array(G) for M, G in ((A, B), (C, D)))
    simulation = Simulation(Model(A, B, C, D, minimal), B, np.zeros((2, 1)))
    limits = np.ones((len(C), 2)) * np.reshape(limits, (-1, 1))
    return Case(1, "", (), simulation, np.arange(len(C)), limits, epsilon, 0.0, **fields)


def cart(dt, **fields):
    A = [[1 - dt**2 / 4, dt - 0.3 * dt**2], [-dt / 2, 1 - 0.6 * dt]]
    return case_of(A, [[1, 0], [0, 1], [-0.5, -0.6]], [5, 1, 1], **fields)


def stacked(case, last):
    """The true rows of steps 0 to `last`, as a set with no witness or certificate."""
    steps = range(-(case.epsilon is not None), last + 1)
    step, output, side = np.array(np.meshgrid(steps, case.outputs, [1, -1])).reshape(3, -1)
    width = len(case.simulation.E) + (case.epsilon is not None)
    H = side[:, None] * case.simulation.rows[step, output, :width].astype(float)
    h = case.limits[output, 0] * np.where(step < 0, 0.99, 1)
    return Answer(H, h, output, side, step, last, None, None, 0)


def without(found, dropped):
    kept = {name: getattr(found, name)[~dropped] for name in ("H", "h", "output", "side", "step")}
    return found._replace(**kept, last=kept["step"].max())


def is_unsafe(case, found):
    return trial.judged(case, found).remarks == ("unsafe",)


@pytest.fixture(scope="module", params=["state feedback", "transfer matrix", "feedback", "chain"])
def solved(request):
    for model in range(list(FAMILIES).index(request.param), 100, len(FAMILIES)):
        for case in cases(1, model * PER_MODEL, (model + 1) * PER_MODEL):
            if case.traits == ("uneven limits",):
                found = solve(case.arguments(), case.tol)
                if 1 < found.last < 40:
                    return case, found
    raise AssertionError("no problem with a few steps")


def test_a_right_set_passes_whatever_its_certificate(solved):
    case, found = solved
    assert trial.judged(case, found) == trial.Verdict("right", usable=True)
    *entries, weights = found.guess
    for guess in (None, (*entries, -weights), (*entries, np.nan * weights)):
        verdict = trial.judged(case, found._replace(guess=guess))
        assert (verdict.outcome, verdict.remarks) == ("right", ("followed",))


def test_a_missing_row_is_caught(solved):
    case, found = solved
    for row in range(0, len(found.h), 3):
        assert is_unsafe(case, without(found, np.arange(len(found.h)) == row))


@pytest.mark.parametrize("factor", [0.9999, 1.0001])
def test_changed_rows_and_limits_are_caught(solved, factor):
    case, found = solved
    assert trial.judged(case, found._replace(h=factor * found.h)).outcome == "wrong"
    H = found.H.copy()
    H[-1] *= factor
    assert trial.judged(case, found._replace(H=H)).outcome == "wrong"


def test_a_wrong_index_or_witness_is_caught(solved):
    case, found = solved
    assert "index" in trial.judged(case, found._replace(last=found.last + 1)).reason
    for point in (None, 0.1 * found.witness, 10 * found.witness):
        assert trial.judged(case, found._replace(witness=point)).outcome == "loose witness"


def test_an_excess_that_compounds_is_caught():
    case = cart(0.001, tol=1e-3)
    assert is_unsafe(case, stacked(case, 0))  # No row of step 1 is passed by 1e-3.


@pytest.mark.parametrize("last", [8, 11, 13])
def test_a_short_set_is_judged_by_its_worst_step(last):
    case = cart(0.1)
    short, whole = stacked(case, last), stacked(case, 40)
    worst = max(
        -linprog(-row, short.H, short.h, bounds=(None, None)).fun / limit - 1
        for row, limit in zip(whole.H, whole.h, strict=True)
    )
    assert trial.judged(replace(case, tol=worst), short).usable
    assert is_unsafe(replace(case, tol=0.98 * worst), short)


def test_a_coupling_counts_if_it_can_matter_in_its_units():
    for limit, unsafe in ((1e-9, True), (1.0, False)):
        case = case_of([[0.99, 1e-15], [0, 0.999]], [1, 0], limit)
        assert is_unsafe(case, stacked(case, 0)) == unsafe
        assert trial.judged(case, stacked(case, 311)).usable


def test_a_steady_gain_at_rounding_level_must_be_left_out():
    A, C = [[0.9955, 0.092], [-0.09000000000000001, 0.84]], [[0, 1], [-0.9, -1.6]]
    B, D = [[0.004500000000000001], [0.09000000000000002]], [[0], [0.9000000000000001]]
    case = case_of(A, C, B=B, D=D)
    inflated, compact = stacked(case, 66), stacked(case, 7)
    assert trial.judged(case, inflated).reason == "a steady gain at rounding level is taken as real"
    assert trial.judged(case, without(compact, compact.step < 0)).reason == "there is no witness"


def test_a_missing_steady_row_is_caught():
    case = case_of([[0.5]], [1], B=[[0.5]], D=[[0.0]])
    found = stacked(case, 3)
    assert trial.judged(case, found).usable
    assert "steady state" in trial.judged(case, without(found, found.step < 0)).reason


def test_h_must_be_rounded_inward_about_a_trim_point():
    case = case_of([[0.5]], [1], centre=np.array([1e8]))
    found = stacked(case, 0)
    h = 1 + found.H @ case.centre
    assert trial.judged(case, found._replace(h=np.nextafter(h, -np.inf))).outcome == "right"
    assert is_unsafe(case, found._replace(h=np.nextafter(h, np.inf)))


def test_a_slab_that_lost_its_states_is_caught():
    A = [[2.7, -2.4216, 0.72128, 0], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0.5]]
    case = case_of(A, [0, 0, 1, 0.5])
    assert is_unsafe(case, stacked(case, 0))


def test_what_the_judge_cannot_settle_is_not_right(monkeypatch):
    case = cart(0.1)
    monkeypatch.setattr(Simplex, "maximise", lambda self, row, *_: (0 * self.g, 0 * row))
    assert trial.judged(case, stacked(case, 30)).outcome == "undecided"


def test_a_mode_beyond_the_minimal_realisation_is_caught():
    minimal = Model(*np.array([0.5, 0, 1, 0]).reshape(4, 1, 1))
    case = case_of([[0.5, 1e-6], [0, 0.1]], [1, 0], minimal=minimal)
    assert "minimal" in trial.outcome(case, solve(case.arguments(), case.tol)).reason


def test_spare_rows_and_a_low_bound_are_caught():
    case = replace(case_of([[0.5]], [1]), number=0)
    assert judge.precise_fault(case, stacked(case, 1))
    assert not judge.precise_fault(case, stacked(case, 0))
    assert judge.bound_fault(case, stacked(case, 50))


@pytest.mark.parametrize(
    ("error", "message", "outcome"),
    [
        ("UnstableSystemError", "", "wrong"),
        ("EmptySetError", "", "wrong"),
        ("StepLimitError", "the set has no finite description", "wrong"),
        ("NumericalError", "the radius is nan", "wrong"),
        ("StepLimitError", "raise max_steps", "refused"),
        ("NumericalError", "a resonance", "refused"),
    ],
)
def test_errors(error, message, outcome):
    assert trial.judged(case_of([[0.5]], [1]), Refusal(error, message)).outcome == outcome


def test_a_bounded_set_has_a_finite_description():
    refusal = Refusal("StepLimitError", "the set has no finite description")
    case = replace(cart(0.1), limits=np.array([[5, np.inf], [1, 1], [1, 1]]))
    assert trial.judged(case, refusal).outcome == "wrong"
    case = replace(case_of(np.diag([0.5, 0.8]), [1, 1]), limits=np.array([[1, np.inf]]))
    assert trial.judged(case, refusal).outcome == "not finite"


def test_a_problem_depends_on_its_seed_and_number_alone():
    drawn = list(cases(3, 0, len(FAMILIES) * PER_MODEL))
    assert {case.family for case in drawn} == set(FAMILIES)
    assert {trait for case in drawn for trait in case.traits} == set(TRAITS)
    for case in drawn[::47]:
        (again,) = cases(3, case.number, case.number + 1)
        assert again.source() == case.source()
        np.testing.assert_array_equal(eval(case.source()).upper, build(case.arguments()).upper)


@pytest.mark.skipif(sys.platform == "win32", reason="it waits on a pipe")
def test_a_refusal_that_a_release_solves_is_listed(monkeypatch, tmp_path):
    release = Release(str(Path(oinf.__file__).parents[1]))
    monkeypatch.setattr(trial, "solve", lambda *_: Refusal("NumericalError", "in doubt"))
    try:
        tally = trial.run(0, 0, 1, releases=[release])
    finally:
        release.close()
    dump = tmp_path / "findings.json"
    trust._report(tally, trust.argparse.Namespace(seed=0, dump=dump))
    refused, lost = json.loads(dump.read_text())
    assert (refused["outcome"], lost["outcome"]) == ("refused", "lost")
    found = answer_of(oinf.admissible_set(build(lost["problem"]), lost["tol"]))
    assert trial.judged(next(cases(0, 0, 1)), found).outcome == "right"
