"""A code of zero or more means that the limits hold, and a safe loop never gets another."""

import copy
import platform
from pathlib import Path

import numpy as np
import pytest
from generated import (
    HELD,
    INVALID,
    OUTSIDE,
    REACHED,
    RETREATED,
    Compiled,
    centre_of,
    exact,
    gantry,
    needs_gcc,
)

import oinf
from oinf._sets.certificate import pack

pytestmark = needs_gcc
METHODS = ["scalar", "command"]
WIDE = np.longdouble


def fly(problem, govern, wishes, push=0.0):
    """Runs the plant in long doubles, and allows no excess. Returns the codes and references."""
    rng, n = np.random.default_rng(1), len(problem.A)
    centre = np.zeros(n + len(wishes[0])) if problem.equilibrium is None else problem.equilibrium
    step, out = (
        np.hstack(pair).astype(WIDE) for pair in ((problem.A, problem.B), (problem.C, problem.D))
    )
    z, reference, codes, references = np.zeros(len(centre), WIDE), centre[n:], [], []
    w = np.zeros(len(reference))
    for wanted in wishes:
        code, reference = govern(centre[:n] + z[:n], centre[n:] + wanted, reference)
        z[n:] = reference.astype(WIDE) - centre[n:]
        y = out @ (centre + z)
        assert (problem.lower <= y).all()
        assert (y <= problem.upper).all()
        z[:n] = step @ z
        if push:
            w = np.where(rng.random(len(w)) < 0.05, rng.choice([-push, push], len(w)), w)
            z[:n] += problem.disturbance.E @ w
        codes.append(code)
        references.append(reference - centre[n:])
    return np.array(codes), np.array(references)


def jumps(m, last):
    rng = np.random.default_rng(0)
    goals = [*rng.uniform(-3, 3, (20, m)), last]
    return np.repeat(goals, [*rng.integers(2, 80, 20), 300], axis=0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("options", "dtype"),
    [
        ({}, "float32"),
        ({"trim": 100.1}, "float32"),
        ({"push": 0.1}, "float32"),
        ({"axes": 1, "dt": 0.02}, "float32"),
        ({"axes": 3, "trim": 1e6 + 0.1}, "float64"),
        ({"floor": -np.inf}, "float32"),
    ],
    ids=str,
)
def test_a_closed_loop_keeps_its_limits_and_arrives(tmp_path, method, options, dtype):
    problem = gantry(**options)
    govern = Compiled(tmp_path, oinf.admissible_set(problem), method=method, dtype=dtype)
    m = problem.B.shape[1]
    codes, references = fly(problem, govern, jumps(m, [0.25] * m), options.get("push", 0))
    assert codes.min() >= 0
    assert codes[-1] == REACHED
    assert references.max() > 0.9
    assert references[-1] == pytest.approx(0.25, abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_simplified_set_keeps_its_rows_and_never_loses_a_held_reference(tmp_path, method):
    problem = gantry(dt=0.02)
    mas = oinf.admissible_set(problem)
    inner = mas.simplify(0.1)
    govern = Compiled(tmp_path, inner, method=method)
    assert f"#define made_ROWS {len(inner.h)}\n" in govern.text
    stated = float(govern.text.split("Loss: ")[1].split("%")[0]) / 100
    assert stated == pytest.approx((1 + inner.loss) ** 2 - 1, rel=0.01)
    codes, _ = fly(problem, govern, jumps(2, [0.25, 0.25]))
    assert codes.min() >= 0
    assert (codes == HELD).any()


def arithmetics():
    yield pytest.param([], id="plain")
    if platform.machine() == "x86_64":
        yield pytest.param(["-mfpmath=387", "-std=gnu99", "-O2"], id="excess precision")
        cpu = Path("/proc/cpuinfo")
        if cpu.exists() and " fma " in cpu.read_text():
            yield pytest.param(["-mfma", "-ffp-contract=fast", "-O2"], id="fused")


@pytest.mark.parametrize("flags", list(arithmetics()))
@pytest.mark.parametrize(
    ("trim", "dtype"), [(0, "float32"), (100.1, "float32"), (1e8 + 0.1, "float64")]
)
def test_the_last_state_that_passes_is_inside_in_exact_arithmetic(tmp_path, flags, trim, dtype):
    """With every row kept, only the tightening lies between the test and the set's boundary."""
    mas = oinf.admissible_set(gantry(axes=1, trim=trim, dt=0.2))
    govern = Compiled(tmp_path, mas.simplify(0), *flags, dtype=dtype)
    centre, H, h = centre_of(mas), exact(mas.H), exact(mas.h)
    rng = np.random.default_rng(0)
    for _ in range(60):
        v = (centre[2:] + rng.uniform(-0.1, 0.1)).astype(dtype).astype(float)
        ray, inside, outside = rng.normal(size=2), 0.0, 100.0
        for _ in range(55):
            middle = (inside + outside) / 2
            held = govern(centre[:2] + middle * ray, v, v)[0] == REACHED
            inside, outside = (middle, outside) if held else (inside, middle)
        x = (centre[:2] + inside * ray).astype(dtype)
        # The true state may be anywhere that rounds to x.
        blur = exact(np.r_[np.abs(np.spacing(x)).astype(float) / 2, 0])
        slack = h - H @ exact(np.r_[x.astype(float), v]) - np.abs(H) @ blur
        assert 0 <= min(slack / (h - H @ exact(centre))) < 1e-3


@pytest.mark.parametrize("method", METHODS)
def test_a_first_call_near_the_boundary_is_judged_rightly(tmp_path, method):
    mas = oinf.admissible_set(gantry(dt=0.02))
    govern = Compiled(tmp_path, mas, method=method, loss=0.1)
    rng, seen = np.random.default_rng(0), set()
    for ray in rng.normal(size=(3000, 6)):
        scale = rng.uniform(0.85, 1.15)
        point = ray * scale / (mas.H @ ray / mas.h).max()
        code, reference = govern(point[:4], point[4:], point[4:])
        assert code < 0 or mas.contains(np.r_[point[:4], reference], tol=0)
        assert code == REACHED or scale > 1 / 1.1
        seen.add(code)
    assert seen >= {REACHED, OUTSIDE}
    assert RETREATED in seen or method == "command"


@pytest.mark.parametrize("method", METHODS)
def test_bad_numbers_get_a_negative_code_and_a_safe_reference(tmp_path, method):
    mas = oinf.admissible_set(gantry())
    govern = Compiled(tmp_path, mas, method=method)
    rest, held, huge = np.zeros(4), [0.125, 0.0625], 3e38
    for bad, expected in ((np.nan, INVALID), (np.inf, INVALID), (-huge, OUTSIDE), (5, OUTSIDE)):
        code, reference = govern([0, 0, bad, 0], [1, 1], held)
        assert (code, list(reference)) == (expected, held)
        for wild in (np.nan, -np.inf, huge, 7):
            code, reference = govern([0, 0, bad, 0], [1, 1], [wild, 0.1])
            assert code == expected
            assert mas.contains(np.r_[reference, 0, 0, reference])
    code, reference = govern(rest, [np.nan, 0], held)
    assert (code, list(reference)) == (INVALID, held)
    assert govern(rest, held, [np.nan, 0])[0] == REACHED
    for wanted in ([huge, 0], [1e8, -1e8], [-huge, huge]):
        code, reference = govern(rest, wanted, [0, 0])
        assert code >= 0
        assert 0.98 < (mas.H[:, 4:] @ reference / mas.h).max() < 1


@pytest.mark.parametrize("dtype", ["float32", "float64"])
@pytest.mark.parametrize("weight", [None, [1e4, 1, 1e2], [[2, 1, 0], [1, 2, 1], [0, 1, 2]]])
def test_the_command_governor_finds_the_nearest_reference(tmp_path, dtype, weight):
    mas = oinf.admissible_set(gantry(axes=3))
    inner = mas.simplify(0)
    govern = Compiled(tmp_path, inner, method="command", weight=weight, dtype=dtype)
    shrunk = oinf.Polyhedron(mas.H, mas.h / 1.01)
    rng, gaps = np.random.default_rng(0), []
    for ray in rng.normal(size=(300, 9)):
        point = 0.9 * ray / (mas.H @ ray / mas.h).max()
        x, v, wanted = point[:6], point[6:], rng.uniform(-3, 3, 3)
        best = oinf.govern(shrunk, x, v, wanted, method="command", weight=weight).reference
        gaps.append(np.abs(govern(x, wanted, v)[1] - best).max())
    assert max(gaps) < (3e-3 if dtype == "float32" else 1e-6)


def test_an_unbounded_set_is_cut_where_rounding_would_grow(tmp_path):
    """Only the speed and the force are limited, so the position and the reference are free."""
    A, B, K = [[1, 0.1], [0, 1]], [[0.005], [0.1]], [[4, 3]]
    limits = ([-np.inf, -1], [np.inf, 1])
    problem = oinf.Problem.from_feedback(A, B, K, limits, (-2, 2), track=[[1, 0]])
    govern = Compiled(tmp_path, oinf.admissible_set(problem))
    assert "offsets from it: reference[0] at" in " ".join(govern.text.replace(" * ", " ").split())
    wishes = np.repeat([[50.0], [1e9], [0]], [700, 4000, 50], axis=0)
    codes, references = fly(problem, govern, wishes)
    assert codes.min() >= 0
    assert references[699] == 50
    assert 50 < references[4600] == references[4699] > references[-1]
    assert govern([1e7, 0], 1e7, 1e7)[0] == OUTSIDE


def test_a_state_that_the_reference_does_not_bound_is_cut_too(tmp_path):
    """The only limit is on the difference of two equal lags, of which the reference drives one."""
    problem = oinf.Problem(0.5 * np.eye(2), [[1, -1]], -1, 1, B=[[0.5], [0]])
    govern = Compiled(tmp_path, oinf.admissible_set(problem))
    assert govern([100, 100], 0.5, 0)[0] == REACHED
    # These round to the same float, though they are 3 apart.
    assert govern([1e8 + 3, 1e8], 0, 0)[0] == OUTSIDE


def test_a_loose_tol_is_counted(tmp_path):
    tight = oinf.admissible_set(gantry(axes=1, dt=0.2))
    loose = copy.deepcopy(tight)
    loose.h[:] *= 1 + 1e-3  # As far as a set with tol=1e-3 may pass the limits.
    points = [share * vertex for vertex in loose.vertices() for share in (0.9995, 0.995)]
    for tol, safe in ((1e-3, True), (1e-9, False)):
        govern = Compiled(tmp_path, loose.simplify(0), loss=0.02, tol=tol)
        held = [p for p in points if govern(p[:2], p[2:], p[2:])[0] == REACHED]
        assert held
        assert tight.contains(held, tol=0).all() == safe


def test_a_certificate_that_shows_a_looser_tol_is_refused(tmp_path):
    mas = oinf.admissible_set(gantry(axes=1))
    proof = mas.certificate
    proof.weights[:] *= 1.1
    mas._certificate = pack(proof)
    with pytest.raises(oinf.InvalidProblemError, match="pass that one as tol="):
        oinf.export_governor(tmp_path / "a.h", mas)


@pytest.mark.parametrize("method", METHODS)
def test_a_one_sided_disturbance(tmp_path, method):
    push = oinf.Disturbance(E=[[0.1]], lower=0.1, upper=0.2)
    problem = oinf.Problem([[0.9]], [[1], [-1]], -1, 1, B=[[0.1]], D=[[0], [1]], disturbance=push)
    govern, x, v = Compiled(tmp_path, oinf.admissible_set(problem), method=method), 0.0, 0.0
    for wanted, w in np.repeat([[5, 0.2], [-5, 0.1]], 200, axis=0):
        code, (v,) = govern(x, wanted, v)
        assert code >= 0
        assert max(abs(x), abs(v - x)) <= 1
        x = 0.9 * x + 0.1 * (v + w)
    assert x < -0.95
