"""The limits hold for all time, at any tol and in any units, and plain plants are solved."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import linprog

import oinf

CART = [[1, 0.1], [0, 1]], [[0.005], [0.1]], [[0.9, 1.6]]


def fast_cart(dt, **more):
    A, B = [[1, dt], [0, 1]], [[dt * dt / 2], [dt]]
    return oinf.Problem.from_feedback(A, B, [[0.5, 0.6]], ([-5, -1], [5, 1]), (-1, 1), **more)


def worst_excess(problem, found, steps):
    """By simulation from every vertex, as a share of the limit."""
    points, worst = found.vertices(), -np.inf
    x, u = np.hsplit(points, [len(problem.A)])
    for _ in range(steps):
        y = x @ problem.C.T + (u @ problem.D.T if u.size else 0)
        worst = max(worst, (y / problem.upper).max() - 1, (y / problem.lower).max() - 1)
        x = x @ problem.A.T + (u @ problem.B.T if u.size else 0)
    return worst


@pytest.mark.parametrize("tol", [1e-2, 1e-3, 1e-6, 0.5])
@pytest.mark.parametrize("track", [None, [1, 0]])
def test_a_loose_tol_does_not_build_up(tol, track):
    problem = fast_cart(0.01, track=track)
    found = oinf.admissible_set(problem, tol=tol)
    assert worst_excess(problem, found, 2000) <= tol
    assert oinf.admissibility_index(problem, tol=tol) == found.index
    assert oinf.batch.admissibility_index([problem], tol=tol).values[0] == found.index
    assert oinf.Solver(problem, 2000, tol=tol).solve().index == found.index


def test_too_few_steps_are_an_error_and_not_a_loose_set():
    with pytest.raises(oinf.StepLimitError):
        oinf.admissible_set(fast_cart(0.001), tol=1e-3, max_steps=500)


@pytest.mark.parametrize("seed", range(40))
def test_a_loose_tol_fits_fewer_steps_exactly_where_it_is_kept(seed):
    random = np.random.default_rng(seed)
    A = expm(np.array([[0, 1], [-1, -random.uniform(0.1, 1)]]) * random.uniform(0.1, 0.3))
    problem = oinf.Problem(A, [1, 0], -1, random.uniform(1, 2))
    steps = oinf.admissibility_index(problem) - 1
    worst = worst_excess(problem, oinf.stacked_set(problem, steps), 500)
    for solve in (oinf.admissible_set, lambda p, **options: oinf.Solver(p, **options).solve()):
        found = solve(problem, tol=1.01 * worst, max_steps=steps)
        assert worst_excess(problem, found, 500) <= 1.01 * worst
        with pytest.raises(oinf.StepLimitError):
            solve(problem, tol=0.99 * worst, max_steps=steps)


@pytest.mark.parametrize("metre", [1, 1e9, 1e-6])
def test_a_weak_coupling_counts_in_any_units(metre):
    """A position that is limited to a nanometre, and driven by a pressure in Pa."""
    problem = oinf.Problem([[0.99, 1e-15 * metre], [0, 0.999]], [1, 0], -1e-9 * metre, 1e-9 * metre)
    found = oinf.admissible_set(problem)
    assert (found.index, [0, 1e5] in found) == (311, False)
    assert oinf.power_series_bound(problem, "strided").horizon >= 311
    assert oinf.lyapunov_bound(problem).horizon >= 311


@pytest.mark.parametrize("pole", [0.5, 1, 1.5])
def test_a_coupling_that_cannot_show_is_left_out(pole):
    found = oinf.admissible_set(oinf.Problem([[0.9, 1e-17], [0, pole]], [1, 3e-17], -1, 1))
    assert found.H.tolist() == [[1, 0], [-1, 0]]


def test_a_faint_state_is_kept_if_an_input_winds_it_up():
    """A unit of the slow state is out of range, but a unit of input takes it to 1,000."""
    problem = oinf.Problem([[0.5, 2e-15], [0, 0.999]], [1, 0], -1, 1, B=[0, 1])
    assert [0, 0, 5e11] not in oinf.admissible_set(problem)


def test_a_reference_that_no_limit_sees_slides_the_regulator_set():
    limits = ([None, -1], [None, 1]), (-1, 1)
    regulator = oinf.admissible_set(oinf.Problem.from_feedback(*CART, *limits))
    found = oinf.admissible_set(oinf.Problem.from_feedback(*CART, *limits, track=[1, 0]))
    assert (found.index, len(found.h)) == (7, 18)
    np.testing.assert_allclose(found.H, regulator.H @ [[1, 0, -1], [0, 1, 0]], atol=1e-14)


@pytest.mark.parametrize(("limit", "bounded"), [(1, False), (1e-6, True)])
def test_a_gain_at_rounding_level_counts_only_if_it_can_reach_the_limit(limit, bounded):
    gain = 2.0**-50
    found = oinf.admissible_set(oinf.Problem(0.5, 1, -limit, limit, B=1, D=gain - 2))
    steady = found.H[found.step < 0]
    assert steady.tolist() == ([[0, gain], [0, -gain]] if bounded else [])


def chain(n, back, dt):
    return expm(dt * (np.eye(n, k=-1) + back * np.eye(n, k=1) - (1 + back) * np.eye(n)))


@pytest.mark.parametrize(
    ("n", "back", "dt"), [(9, 0, 0.02), (13, 0, 0.1), (13, 1, 0.1), (16, 0, 0.3)]
)
def test_a_chain_with_its_last_output_limited(n, back, dt):
    A = chain(n, back, dt)
    found = oinf.admissible_set(oinf.Problem(A, np.eye(n)[-1], -1, 1))
    rows = [np.eye(n)[-1].astype(np.longdouble)]
    for _ in range(2 * found.index):
        rows.append(rows[-1] @ A)
    rows = np.array(rows, float)
    white = np.linalg.qr(rows / np.abs(rows).max(axis=0))[0]
    kept = white[: found.index + 1]
    for step in (found.index + 1, found.index + 5, 2 * found.index):
        most = -linprog(
            -white[step], np.vstack([kept, -kept]), np.ones(2 * len(kept)), bounds=(None, None)
        ).fun
        assert most <= 1 + 1e-4


@pytest.mark.parametrize("trim", [4.2e7, 1e11])
def test_a_distant_trim_point_moves_the_set_and_never_widens_it(trim):
    def problem(at):
        A, B, K = map(np.array, CART)
        wind = oinf.Disturbance([0, 0.1], -0.05, 0.1)
        forced = {"B": B * K[0, 0], "disturbance": wind, "equilibrium": ([at, 0], [at])}
        return oinf.Problem(A - B @ K, np.eye(2), [at - 5, -1], [at + 5, 1], **forced)

    moved, plain = oinf.admissible_set(problem(trim)), oinf.admissible_set(problem(0))
    np.testing.assert_array_equal(moved.H, plain.H)
    room = moved.h - moved.H.astype(np.longdouble) @ moved.equilibrium
    assert (room <= plain.h + 1e-18 * trim).all()
    np.testing.assert_allclose(room, plain.h, atol=1e-15 * trim)


@pytest.mark.parametrize("order", [1, 2, 3, 6, 10])
@pytest.mark.parametrize("pole", [1, -1, 1 + 1e-6, 1.5, 1e70])
def test_a_lasting_mode_is_called_unstable(order, pole):
    with pytest.raises(oinf.UnstableSystemError):
        oinf.Problem(pole * np.eye(order) + 0.1 * np.eye(order, k=1), np.eye(order)[0], -1, 1)


@pytest.mark.parametrize(("order", "pole"), [(13, 15 / 16), (20, 3 / 4), (50, 1 / 2), (2, 1 / 2)])
@pytest.mark.parametrize("size", [1, 1e100])
def test_a_stable_plant_is_never_called_unstable(order, pole, size):
    """These companion matrices are exact, though rounding would move their poles far."""
    companion = np.eye(order, k=-1)
    companion[0] = -np.poly([pole] * order)[1:]
    for A in (companion, pole * np.eye(order) + size * np.eye(order, k=1)):
        status = oinf.batch.admissibility_index(
            oinf.batch.Problems(A, size * np.eye(order)[:1], -1 / size, 1 / size), max_steps=5
        ).status
        assert status[0] != oinf.batch.Status.UNSTABLE


def test_a_disturbance_that_overflows_is_refused():
    with pytest.raises(oinf.OinfError):
        oinf.admissible_set(
            oinf.Problem(
                0.5, 1e100, -1e-100, 1e-100, disturbance=oinf.Disturbance(1e100, 1e99, 1e100)
            )
        )


@pytest.mark.parametrize(
    ("A", "lower", "upper", "index"),
    [
        (expm([[-100, 100], [0, -1]]), [-100, -1], [10, 100], 1),
        ([[1e-50, 1e-50], [0, 1e-50]], -1, 1, 0),
        ([[1e-17, 2], [0, 0.5]], [None, -1], [1, 1e7], 2),
    ],
)
def test_entries_too_small_for_an_lp_to_weigh_are_no_obstacle(A, lower, upper, index):
    assert oinf.admissible_set(oinf.Problem(A, np.eye(2), lower, upper)).index == index


def test_a_very_slow_pole_beside_fast_ones():
    problem = oinf.Problem(np.diag([0.9999999, 0.9, 0.5]), [[2, 2, 1], [1, -2, 0]], -1, 1)
    found = oinf.admissible_set(problem)
    assert found.index >= 125
    assert worst_excess(problem, found, 1000) <= 1e-9


def test_equal_lags_with_one_limit_have_no_finite_set():
    with pytest.raises(oinf.StepLimitError, match="no finite description"):
        oinf.admissible_set(oinf.Problem(chain(10, 0, 0.1), np.eye(10)[-1], -1.9, None))


@pytest.mark.parametrize("tol", [1e-9, 1e-2])
@pytest.mark.parametrize(("floor", "ceiling"), [(None, 1e9), (-1e6, 1e6)])
def test_minimal_keeps_the_rows_of_a_limit_near_the_equilibrium(tol, floor, ceiling):
    problem = oinf.Problem([[0.9, 1e-9], [0, 0]], np.eye(2), [-1e-9, floor], [ceiling, 1])
    found = oinf.admissible_set(problem)
    np.testing.assert_array_equal(found.minimal(tol).H, found.H)


def test_minimal_at_a_loose_tol_drops_rows_and_keeps_the_limits():
    problem = fast_cart(0.01)
    found = oinf.admissible_set(problem)
    loose = found.minimal(1e-2)
    assert len(loose.h) < len(found.h) / 2
    assert worst_excess(problem, loose, 2000) <= 1e-2
