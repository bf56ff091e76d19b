import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

import oinf
from oinf import batch
from oinf.batch import Status
from plants import rotation
from support import KINDS, random_problem

CALLS = [
    ("admissibility_index", {}),
    ("admissibility_index", {"tol": 0.01}),
    ("power_series_bound", {}),
    ("power_series_bound", {"method": "strided"}),
    ("lyapunov_bound", {}),
    ("lyapunov_bound", {"method": "theorem", "enclosure": "template"}),
]


def single(name, problem, **options):
    answer = getattr(oinf, name)(problem, **options)
    return getattr(answer, "horizon", answer)


def systems(count, n, forced=False, **more):
    A, B, C = batch.random_systems(count, n, 1 + n // 5, seed=n)
    return batch.Problems(
        **{"A": A, "C": C, "lower": -1, "upper": 1, "B": B if forced else None} | more
    )


@pytest.mark.parametrize(("name", "options"), CALLS)
@pytest.mark.parametrize("forced", [False, True])
@pytest.mark.parametrize("n", [1, 2, 3, 5, 8, 12, 14])
def test_batch_equals_single(n, forced, name, options):
    random = np.random.default_rng(n)
    problems = systems(
        21, n, forced, lower=-random.uniform(0.3, 2, (21, 1)), epsilon=random.uniform(0.01, 1, 21)
    )
    expected = [single(name, problems[i], **options) for i in range(21)]
    for threads in (1, 3):
        assert getattr(batch, name)(problems, threads, **options).values.tolist() == expected


@pytest.mark.parametrize("n", [2, 4, 6, 9, 25])
def test_the_lanes_keep_the_scalar_safeguards(n):
    # Clustered poles, on which plain doubles go wrong, among ordinary ones.
    random, count = np.random.default_rng(n), 600 // n
    poles = random.uniform(random.choice([-0.9, 0.5, 0.9], (count, 1)), 0.99, (count, n))
    T = random.normal(size=(count, n, n))
    problems = batch.Problems(np.linalg.solve(T, poles[:, :, None] * T), np.eye(n), -1, 1)
    found = batch.power_series_bound(problems)
    expected = batch.power_series_bound([problems[i] for i in range(count)])
    np.testing.assert_array_equal(found.values, expected.values)
    assert found.ok.mean() > 0.3


@pytest.mark.parametrize(("name", "options"), CALLS[:4])
def test_a_list_of_mixed_problems(name, options):
    problems = [random_problem(seed, kind) for seed in range(5) for kind in KINDS]
    found = getattr(batch, name)(iter(problems), **options)
    assert found.values.tolist() == [single(name, problem, **options) for problem in problems]


@pytest.mark.parametrize("name", ["admissibility_index", "power_series_bound"])
def test_a_shared_disturbance(name):
    problems = systems(30, 3, disturbance=oinf.Disturbance([1, 0, 0], -0.02, 0.02))
    found = getattr(batch, name)(problems)
    assert set(found.status) == {Status.OK, Status.EMPTY_SET}
    assert found.values[found.ok].tolist() == [
        single(name, problems[i]) for i in np.flatnonzero(found.ok)
    ]


@pytest.mark.parametrize("name", ["admissibility_index", "power_series_bound", "lyapunov_bound"])
def test_a_bad_system_gets_its_own_status(name):
    A, C, upper = np.tile(rotation(0.9, 0.5), (11, 1, 1)), np.ones((11, 1, 2)), np.ones(11)
    A[1], A[2], A[3, 0, 0], C[4, 0, 0] = rotation(1.1, 1), rotation(1, 1), np.nan, np.inf
    upper[5], A[6] = -1, rotation(0.9999, 0.01)
    options = {} if name == "lyapunov_bound" else {"max_steps": 50}
    found = getattr(batch, name)(batch.Problems(A, C, -1, upper), **options)
    expected = [Status.UNSTABLE] * 2 + [Status.NOT_FINITE] * 2 + [Status.INVALID_LIMIT]
    expected += [Status.STEP_LIMIT if options else Status.OK]
    assert found.status.tolist() == [Status.OK, *expected] + [Status.OK] * 4
    assert (found.values[~found.ok] == -1).all()
    assert set(found.values[7:]) == {single(name, oinf.Problem(A[0], C[0], -1, 1))}
    assert "2 UNSTABLE" in repr(found)


@pytest.mark.parametrize("n", [1, 2, 4, 8, 12, 13, 30])
def test_lyapunov_solutions_have_a_small_residual(n):
    random = np.random.default_rng(n)
    A = batch.random_systems(200 if n < 20 else 5, n, n, seed=n)[0]
    A[0] = 0.99 * np.eye(n) + 0.05 * np.eye(n, k=1) * (n < 9)
    A[1] *= (1 - 1e-9) / np.abs(np.linalg.eigvals(A[1])).max() if n < 5 else 1
    root = random.normal(size=A.shape)
    for given in (None, root @ root.swapaxes(1, 2)):
        found, Q = batch.solve_lyapunov(A, given), np.eye(n) if given is None else given
        P = found.values
        sizes = [
            np.linalg.norm(M, 2, axis=(1, 2)) for M in (A.swapaxes(1, 2) @ P @ A - P + Q, P, A)
        ]
        assert found.ok.all()
        assert (sizes[0] <= 1e-13 * sizes[1] * (1 + sizes[2] ** 2)).all()
    mild = rotation(0.9, 1) + np.eye(2, k=1) / 10
    np.testing.assert_allclose(
        batch.solve_lyapunov(mild).values[0], solve_discrete_lyapunov(mild.T, np.eye(2))
    )


def test_an_ill_conditioned_equation_gets_its_planted_answer():
    # Every product here is exact: T and its inverse are integers, and the poles binary fractions.
    T = (np.eye(4) + 24 * np.eye(4, k=1)) @ (np.eye(4) + np.eye(4, k=-1))
    inverse, poles = np.round(np.linalg.inv(T)), np.array([63 / 64, -0.5, 0.75, 0.875])
    expected = T.T @ (inverse.T @ inverse / (1 - np.outer(poles, poles))) @ T
    found = batch.solve_lyapunov(inverse @ np.diag(poles) @ T).values[0]
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_bad_lyapunov_equations():
    A, Q = np.tile(np.eye(2) / 2, (6, 1, 1)), np.tile(np.eye(2), (6, 1, 1))
    A[1, 0, 0], A[2, 0, 0], A[3, 0, 0], Q[4, 0, 1] = 1, 2, np.nan, 1
    found = batch.solve_lyapunov(A, Q)
    bad = [Status.UNSTABLE, Status.UNSTABLE, Status.NOT_FINITE, Status.INVALID_OPTION]
    assert found.status.tolist() == [Status.OK, *bad, Status.OK]
    assert np.isnan(found.values[1:5]).all()
    np.testing.assert_allclose(found.values[5], np.eye(2) * 4 / 3)


def test_empty_batches():
    for problems in ([], batch.Problems(np.zeros((0, 2, 2)), [1, 0], -1, 1)):
        for name, options in CALLS:
            assert getattr(batch, name)(problems, **options).values.shape == (0,)
    assert batch.solve_lyapunov(np.zeros((0, 3, 3))).values.shape == (0, 3, 3)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_memory_maps_in_chunks(tmp_path, dtype):
    A, _, C = batch.random_systems(500, 3, seed=0)
    np.save(tmp_path / "A.npy", A.astype(dtype))
    mapped = batch.Problems(np.load(tmp_path / "A.npy", mmap_mode="r")[::-1], C, -1, 1)
    expected = batch.power_series_bound(
        batch.Problems(A.astype(dtype)[::-1].astype(float), C, -1, 1)
    )
    np.testing.assert_array_equal(
        batch.power_series_bound(mapped, chunk_size=77).values, expected.values
    )


def test_calls_from_several_threads():
    problems = systems(2000, 4)
    calls = [batch.admissibility_index, batch.power_series_bound] * 4
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda call: call(problems).values.tolist(), calls))
    assert found == [call(problems, 1).values.tolist() for call in calls]


def test_the_bar_reaches_the_end(capsys):
    batch.power_series_bound(systems(300, 2), progress=True)
    assert "100%" in capsys.readouterr().err


def test_problems_and_results_pickle():
    problems = systems(50, 3, True)
    found = pickle.loads(
        pickle.dumps(batch.admissibility_index(pickle.loads(pickle.dumps(problems))))
    )
    np.testing.assert_array_equal(found.values, batch.admissibility_index(problems).values)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"A": np.zeros((5, 2, 3))}, "A has shape"),
        ({"C": np.zeros((4, 1, 2))}, "A has 5, C has 4"),
        ({"C": np.zeros((5, 1, 3))}, "for each system, C has shape"),
        ({"lower": 1}, "signed"),
        ({"C": np.ones((5, 2)), "upper": np.ones((5, 1))}, "each system or for each output"),
    ],
)
def test_bad_shapes_and_shared_values(change, message):
    with pytest.raises(oinf.InvalidProblemError, match=message):
        batch.Problems(**{"A": np.zeros((5, 2, 2)), "C": [1, 0], "lower": -1, "upper": 1} | change)


@pytest.mark.parametrize(
    "options", [{"threads": 0}, {"tol": 3}, {"executor": 2}, {"chunk_size": 0}]
)
def test_bad_options(options):
    with pytest.raises(oinf.InvalidProblemError, match=next(iter(options))):
        batch.admissibility_index(systems(3, 2), **options)


def test_random_systems_are_seeded_and_follow_the_rejection_rule():
    A, B, C = batch.random_systems(500, 6, seed=1)
    np.testing.assert_array_equal(A, batch.random_systems(500, 6, seed=1)[0])
    assert (B.shape, C.shape) == ((500, 6, 1), (500, 1, 6))
    poles = np.linalg.eigvals(A)
    assert 0.99 < np.abs(poles).max() <= 0.999 + 1e-6
    assert 0.2 < (np.abs(poles.imag) > 1e-6).mean() < 0.8
    rows = np.concatenate([C @ np.linalg.matrix_power(A, t) for t in range(6)], axis=1)
    assert np.linalg.svd(rows, compute_uv=False).min() >= 0.99e-4
