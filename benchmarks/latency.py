"""The time of one update and solve under slow drift, warm and cold, from C++ and from Python."""

from __future__ import annotations

import gc
from itertools import product
from time import perf_counter

import numpy as np

import oinf
from measure import begin, chosen_plants, duration, header, mean_ratio, ratio, row, timed
from native_programs import PERIOD, drifting, run_native
from plants import Floats, Plant

TURN = 100  # Warm and cold take turns of this many updates.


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


def limits_only(problem: oinf.Problem, count: int, max_steps: int) -> float:
    """The median time when each upper limit swings by 2%, and the model stays as it is."""
    solver, times = oinf.Solver(problem, max_steps), []
    phases = np.arange(len(problem.upper))
    for k in range(count):
        upper = problem.upper * (1 + 0.02 * np.sin(2 * np.pi * k / PERIOD + phases))
        start = perf_counter()
        solver.update(upper=upper)
        found = solver.solve()
        times.append(perf_counter() - start)
    assert len(found.h) == len(oinf.admissible_set(solver.problem).h), "the sets differ"
    return float(np.median(times))


def compare(name: str, plant: Plant, gains: list[list[float]]) -> None:
    problem = oinf.Problem(**plant)
    seconds, found = timed(lambda: oinf.admissible_set(problem), 0.01)
    models = drifting(problem.A, int(np.clip(3 / seconds, 100, 10 * PERIOD)))
    max_steps = 4 * found.index + 100
    runs = (
        run_native("latency", problem, models, max_steps).reshape(-1, 4),
        from_python(problem, models, max_steps),
    )
    assert all((run[:, 2:] == runs[0][:, 3:]).all() for run in runs), "the sets differ"
    cells = []
    for run, kept in zip(runs, gains, strict=True):
        warm, cold = np.percentile(run[:, :2], [50, 99, 100], axis=0).T
        cells += [" / ".join(map(duration, warm)), duration(cold[0]), ratio(cold[0] / warm[0])]
        if found.index >= 20:
            kept.append(cold[0] / warm[0])
    row(
        name,
        found.index,
        len(models),
        *cells,
        duration(limits_only(problem, len(models), max_steps)),
    )


def main() -> None:
    plants = chosen_plants(begin(__doc__))
    columns = [
        (f"{caller} warm: median / p99 / worst", "Cold", "Gain") for caller in ("C++", "Python")
    ]
    header("Plant", "t*", "Updates", *columns[0], *columns[1], "Python, limits alone")
    gains: list[list[float]] = [[], []]
    for name, plant in plants.items():
        compare(name, plant, gains)
    native, python = map(mean_ratio, gains)
    row("**Geometric mean, t* ≥ 20**", "", "", "", "", native, "", "", python, "")


if __name__ == "__main__":
    main()
