"""Problems and independent oracles that the tests share."""

import os
import subprocess
import sys

import numpy as np

import oinf

PAPER = {"A": [[0.9, -0.25, 1], [0.25, 0.9, 0], [0, 0, -0.98]], "C": [[-1, 1, 0.5]]}
KINDS = ["symmetric", "asymmetric", "one-sided", "forced", "disturbed", "forced and disturbed"]


def sampled_cart(dt, **options):
    A = [[1 - dt**2 / 4, dt - 0.3 * dt**2], [-dt / 2, 1 - 0.6 * dt]]
    return oinf.Problem(A, [[1, 0], [0, 1], [-0.5, -0.6]], [-5, -1, -1], [5, 1, 1], **options)


def paper_example(lower=-1, **more):
    return oinf.Problem(**PAPER, lower=lower, upper=1, **more)


def random_arguments(seed, kind):
    """Arguments for a well-conditioned problem with a short index."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    n, q = random.integers(1, 6), random.integers(1, 4)
    A, C = random.normal(size=(n, n)), random.normal(size=(q, n))
    A *= random.uniform(0.4, 0.9) / np.abs(np.linalg.eigvals(A)).max()
    upper = random.uniform(0.5, 2, q)
    lower = -upper if kind == "symmetric" else -random.uniform(0.2, 2, q)
    if kind == "one-sided":  # The first output keeps the set bounded.
        C = np.vstack([C, random.normal(size=n)])
        lower, upper = np.append(lower, -np.inf), np.append(upper, 0.3)
    arguments = {"A": A, "C": C, "lower": lower, "upper": upper}
    if "forced" in kind:
        m = random.integers(1, 3)
        arguments |= {"B": random.normal(size=(n, m)), "D": random.normal(size=(q, m))}
        arguments["epsilon"] = 0.1
    if "disturbed" in kind:
        E, F = random.normal(size=(n, 2)), random.normal(size=(q, 2))
        gain, pulse = np.abs(F), E
        for _ in range(60):
            gain, pulse = gain + np.abs(C @ pulse), A @ pulse
        size = 0.5 * np.min(np.minimum(upper, -lower) / gain.sum(axis=1))
        box = size * np.array([[-1, 0.2], [0.5, 1]])
        arguments["disturbance"] = oinf.Disturbance(E, *box, F=F)
    return arguments


def random_problem(seed, kind):
    return oinf.Problem(**random_arguments(seed, kind))


def excess(problem, point, steps):
    """By simulation: the worst output at each step, past its limit, as a share of that limit."""
    n, box = len(problem.A), problem.disturbance
    x, u = np.array(point[:n]), point[n:]
    A, C, B, D = problem.A, problem.C, problem.B, problem.D
    high = low = np.zeros(len(C))
    if box is not None:
        response, pulse = box.F, box.E
    worst = []
    for _ in range(steps):
        if box is not None:
            high = high + np.maximum(response * box.lower, response * box.upper).sum(axis=1)
            low = low + np.minimum(response * box.lower, response * box.upper).sum(axis=1)
            response, pulse = C @ pulse, A @ pulse
        y = C @ x + (0 if B is None else D @ u)
        worst.append(max(((y + high) / problem.upper).max(), ((y + low) / problem.lower).max()) - 1)
        x = A @ x + (0 if B is None else B @ u)
    return np.array(worst)


def boundary_points(found, count, seed=0):
    """Points of the boundary, along random rays from the origin."""
    rays = np.random.default_rng(seed).normal(size=(count, found.dimension))
    speed = (rays @ found.H.T / found.h).max(axis=1)
    return rays[speed > 1e-9] / speed[speed > 1e-9, None]


def assert_same_rows(found, expected):
    assert found.index == expected.index
    for origin in ("step", "output", "side"):
        np.testing.assert_array_equal(getattr(found, origin), getattr(expected, origin))
    scale = np.abs(expected.H).max(initial=0)
    np.testing.assert_allclose(found.H, expected.H, rtol=1e-8, atol=1e-10 * scale)
    np.testing.assert_allclose(found.h, expected.h, rtol=1e-9)


def run_python(code, **environment):
    """The output of a script that runs in a process of its own."""
    path = os.pathsep.join(sys.path)
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | environment | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
