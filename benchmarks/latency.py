"""The time of one update and solve under slow drift, warm and cold, from C++ and from Python."""

from __future__ import annotations

import gc
import subprocess
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np

import oinf
from measure import begin, chosen_plants, duration, header, mean_ratio, ratio, row, timed
from plants import Floats, Plant

HERE = Path(__file__).parent
PERIOD = 1000
TURN = 100  # Warm and cold take turns of this many updates.


def native_program() -> Path:
    folder = HERE.parent / "build" / "latency"
    for command in (
        ["cmake", "-S", HERE / "native", "-B", folder, "-DCMAKE_BUILD_TYPE=Release"],
        ["cmake", "--build", folder, "--parallel", "2"],
    ):
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return folder / "latency"


def drifting(A: Floats, count: int) -> Floats:
    """Each entry of A - I swings by up to 2%, with its own phase, once in 1000 updates."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, A.shape)
    swings = np.sin(2 * np.pi * np.arange(count)[:, None, None] / PERIOD + phases)
    size = 0.02
    while (
        np.abs(np.linalg.eigvals(models := A + size * swings * (A - np.eye(len(A))))).max()
        > (1 + np.abs(np.linalg.eigvals(A)).max()) / 2
    ):
        size /= 2
    return np.asarray(models)


def from_native(program: Path, problem: oinf.Problem, models: Floats, max_steps: int) -> Floats:
    inputs = [] if problem.B is None else [problem.B, problem.D]
    m = 0 if problem.B is None else problem.B.shape[1]
    head = [len(problem.A), len(problem.C), m, len(models), max_steps, problem.epsilon]
    arrays = [head, problem.C, problem.lower, problem.upper, *inputs, models]
    data = b"".join(np.asarray(array, float).tobytes() for array in arrays)
    output = subprocess.run([program], input=data, check=True, capture_output=True).stdout
    return np.frombuffer(output).reshape(-1, 4)


def from_python(problem: oinf.Problem, models: Floats, max_steps: int) -> Floats:
    results = np.zeros((len(models), 4))
    gc.disable()
    solver = oinf.Solver(problem, max_steps)
    solver.update(A=models[0])
    solver.solve()
    for first, cold in product(range(0, len(models), TURN), (0, 1)):
        for k, A in enumerate(models[first : first + TURN], first):
            if cold:
                solver.reset()
            start = perf_counter()
            solver.update(A=A)
            found = solver.solve()
            results[k, cold] = perf_counter() - start
            results[k, 2 + cold] = len(found.h)
    gc.enable()
    return results


def compare(name: str, plant: Plant, program: Path, gains: list[list[float]]) -> None:
    problem = oinf.Problem(**plant)
    seconds, found = timed(lambda: oinf.admissible_set(problem), 0.01)
    models = drifting(problem.A, int(np.clip(3 / seconds, 100, 10 * PERIOD)))
    max_steps = 4 * found.index + 100
    runs = from_native(program, problem, models, max_steps), from_python(problem, models, max_steps)
    assert all((run[:, 2:] == runs[0][:, 3:]).all() for run in runs), "the sets differ"
    cells = []
    for run, kept in zip(runs, gains, strict=True):
        warm, cold = np.percentile(run[:, :2], [50, 99, 100], axis=0).T
        cells += [" / ".join(map(duration, warm)), duration(cold[0]), ratio(cold[0] / warm[0])]
        if found.index >= 20:
            kept.append(cold[0] / warm[0])
    row(name, found.index, len(models), *cells)


def main() -> None:
    plants, program = chosen_plants(begin(__doc__)), native_program()
    columns = [
        (f"{caller} warm: median / p99 / worst", "Cold", "Gain") for caller in ("C++", "Python")
    ]
    header("Plant", "t*", "Updates", *columns[0], *columns[1])
    gains: list[list[float]] = [[], []]
    for name, plant in plants.items():
        compare(name, plant, program, gains)
    native, python = map(mean_ratio, gains)
    row("**Geometric mean, t* ≥ 20**", "", "", "", "", native, "", "", python)


if __name__ == "__main__":
    main()
