import threading

import numpy as np
import pytest

import oinf
import plants
from plants import rotation
from support import KINDS, assert_same_rows, excess, paper_example, random_arguments


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(10))
def test_warm_equals_cold_under_drift_and_jumps(seed, kind):
    given, random = random_arguments(seed, kind), np.random.default_rng(seed)
    solver = oinf.Solver(oinf.Problem(**given))
    names = [name for name in given if name != "disturbance"]
    for k in range(30):
        name = names[k % len(names)]
        size = 0.2 if k % 7 == 0 else 0.005
        given[name] = given[name] * (1 - size * random.random(np.shape(given[name])))
        expected = oinf.admissible_set(oinf.Problem(**given))
        solver.update(**{name: given[name]})
        found = solver.solve()
        assert_same_rows(found, expected)
        if found.index:
            breaks = excess(solver.problem, found.witness, found.index + 1) > 0
            assert np.argmax(breaks) == found.index


@pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "one-sided", "forced"])
@pytest.mark.parametrize("seed", range(10))
def test_warm_equals_cold_when_only_the_limits_move(seed, kind):
    given, random = random_arguments(seed, kind), np.random.default_rng(seed)
    solver = oinf.Solver(oinf.Problem(**given))
    for k in range(60):
        factors = np.exp(random.normal(size=(2, len(given["C"]))) * (1 if k % 13 == 0 else 0.02))
        lower, upper = given["lower"] * factors[0], given["upper"] * factors[int(k % 20 > 9)]
        solver.update(lower=lower, upper=upper)
        found = solver.solve()
        assert_same_rows(found, oinf.admissible_set(solver.problem))
        if found.index:
            breaks = excess(solver.problem, found.witness, found.index + 1) > 0
            assert np.argmax(breaks) == found.index


def test_equal_rows_part_and_meet_again():
    solver = oinf.Solver(oinf.Problem([[0, 1], [-0.81, 1.5]], np.eye(2), -1, 1))
    for second in (1, 0.9, 1, 1.1, 1, 1 + 1e-9, 1 - 2e-9, 1):
        solver.update(lower=[-1, -second], upper=[1, second])
        assert_same_rows(solver.solve(), oinf.admissible_set(solver.problem))


def test_a_solve_starts_from_the_last_until_it_is_reset():
    plant = plants.cart_pole((0,))
    solver = oinf.Solver(oinf.Problem(**plant))
    solver.solve()
    solver.update(upper=plant["upper"] * 1.0001, lower=plant["lower"] * 1.0001)
    solver.solve()
    warm, fresh = solver.pivots, oinf.Solver(solver.problem)
    solver.reset()
    assert_same_rows(solver.solve(), fresh.solve())
    assert warm < solver.pivots == fresh.pivots


def test_a_set_handed_out_never_changes():
    solver = oinf.Solver(paper_example())
    first = solver.solve()
    solver.solve().H[:] = np.nan
    assert_same_rows(solver.last, first)
    solver.update(lower=-0.1)
    assert solver.solve().index == 19
    del solver
    assert_same_rows(first, oinf.admissible_set(paper_example()))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": np.eye(3)}, "eigenvalue 1"),
        ({"A": np.full((3, 3), np.nan)}, r"A\[0, 0\] is nan"),
        ({"A": np.eye(2)}, r"must be \(3, 3\)"),
        ({"C": "text"}, "real numbers"),
        ({"upper": -1}, "signed"),
        ({"epsilon": 2}, "epsilon is 2"),
        ({"epsilon": "a"}, "epsilon is 'a'"),
        ({"B": np.ones((3, 1))}, "without B"),
        ({"disturbance": oinf.Disturbance([1, 0, 0], -1, 1)}, "without disturbance"),
    ],
)
def test_a_rejected_update_changes_nothing_but_staleness(change, message):
    solver = oinf.Solver(paper_example())
    assert (solver.last, solver.stale) == (None, True)
    first = solver.solve()
    with pytest.raises(oinf.InvalidProblemError, match=message):
        solver.update(lower=-0.1, **change)
    assert_same_rows(solver.last, first)
    assert_same_rows(solver.solve(), first)
    assert solver.stale
    solver.update(upper=2)
    assert (solver.solve().index, solver.stale) == (19, False)
    assert solver.problem.lower == -1


@pytest.mark.parametrize("limit", [{"max_steps": 10}, {"max_rows": 18}])
def test_a_set_that_does_not_fit_leaves_the_last(limit):
    solver = oinf.Solver(paper_example(), **limit)
    solver.solve()
    solver.update(lower=-0.1)
    with pytest.raises(oinf.StepLimitError, match=next(iter(limit))):
        solver.solve()
    assert (solver.stale, solver.last.index) == (True, 8)
    solver.update(lower=-1)
    assert (solver.solve().index, solver.stale) == (8, False)


def test_a_small_budget_gets_there_over_several_calls():
    problem = oinf.Problem(**plants.cart_pole())
    solver, failures = oinf.Solver(problem, max_pivots=30), 0
    while solver.stale and failures < 100:
        try:
            solver.solve()
        except oinf.StepLimitError:
            failures += 1
        assert solver.pivots <= 30
    assert 0 < failures < 100
    assert_same_rows(solver.last, oinf.admissible_set(problem))


def test_limits_come_and_go():
    solver = oinf.Solver(oinf.Problem(rotation(0.9, 1), np.eye(2), -1, 1))
    for lower, upper in [([-1, None], [1, None]), (None, 1), (None, None), (-1, [[1], [2]])]:
        solver.update(lower=lower, upper=upper)
        expected = oinf.admissible_set(oinf.Problem(rotation(0.9, 1), np.eye(2), lower, upper))
        assert_same_rows(solver.solve(), expected)


def test_the_disturbance_can_change():
    def box(size, F=None):
        return oinf.Disturbance([1, 0, 0], -size, size, F)

    solver = oinf.Solver(paper_example(disturbance=box(0.01, 1)))
    solver.update(disturbance=box(1))
    with pytest.raises(oinf.EmptySetError):
        solver.solve()
    solver.update(disturbance=box(0.02))
    expected = paper_example(disturbance=box(0.02))
    assert_same_rows(solver.solve(), oinf.admissible_set(expected))
    assert solver.power_series_bound().horizon == oinf.power_series_bound(expected).horizon
    with pytest.raises(oinf.InvalidProblemError, match=r"must be \(3, 1\)"):
        solver.update(disturbance=oinf.Disturbance(np.eye(3), -1, 1))


@pytest.mark.parametrize(
    "options", [{"max_steps": -1}, {"max_pivots": 0}, {"max_rows": 0.5}, {"tol": 2}]
)
def test_bad_options(options):
    with pytest.raises(oinf.InvalidProblemError, match=next(iter(options))):
        oinf.Solver(paper_example(), **options)


def test_too_much_memory_is_refused():
    with pytest.raises(oinf.StepLimitError, match="GiB"):
        oinf.Solver(paper_example(), 10**9)


def test_a_second_thread_is_turned_away():
    solver = oinf.Solver(oinf.Problem(**plants.masses(15, 0.2)))
    found, refused, done = [], [], threading.Event()

    def solve():
        for _ in range(200):
            solver.reset()
            found.append(solver.solve())
            if done.is_set():
                break

    thread = threading.Thread(target=solve)
    thread.start()
    # This call keeps the GIL, so it can meet a solve, but can never be met by one.
    while thread.is_alive() and not refused:
        try:
            solver.reset()
        except RuntimeError as error:
            refused.append(str(error))
    done.set()
    thread.join()
    assert refused == ["the solver is in use; give each thread its own"]
    assert_same_rows(found[-1], oinf.admissible_set(solver.problem))
