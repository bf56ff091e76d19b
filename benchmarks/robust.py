"""The cost of a robust set for each of its rows, against that of the nominal set."""

from __future__ import annotations

from functools import partial

import numpy as np

import oinf
from measure import begin, chosen_plants, duration, header, in_turns, mean_ratio, ratio, row
from plants import Plant


def disturbance(plant: Plant) -> oinf.Disturbance:
    """Two random channels into the state, which take up 20% of the tightest limit."""
    A, C = plant["A"], plant["C"]
    E = np.random.default_rng(0).normal(size=(len(A), 2))
    gain, pulse = np.zeros(len(C)), E
    for _ in range(20_000):
        gain, pulse = gain + np.abs(C @ pulse).sum(axis=1), A @ pulse
        if np.abs(pulse).max() < 1e-9:
            break
    size = 0.2 / np.max(gain / np.minimum(plant["upper"], -plant["lower"]))
    return oinf.Disturbance(E, -size, size)


def solve(plant: Plant, box: oinf.Disturbance | None) -> oinf.AdmissibleSet:
    return oinf.admissible_set(oinf.Problem(**plant, disturbance=box))


def main() -> None:
    plants, ratios = chosen_plants(begin(__doc__)), []
    header("Plant", "Nominal: rows, time", "Robust: rows, time", "Cost for each row")
    for name, plant in plants.items():
        runs = list(
            zip(
                *in_turns(*(partial(solve, plant, box) for box in (None, disturbance(plant)))),
                strict=True,
            )
        )
        nominal, robust = (seconds / len(found.h) for seconds, found in runs)
        ratios.append(robust / nominal)
        row(
            name,
            *(f"{len(found.h)}, {duration(seconds)}" for seconds, found in runs),
            ratio(ratios[-1]),
        )
    row("**Geometric mean**", "", "", mean_ratio(ratios))


if __name__ == "__main__":
    main()
