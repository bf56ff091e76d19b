"""The command governor against DAQP, on the QPs of a closed loop, from the state to the reference.

DAQP gets the slice's matrix ready made, without the rows that no reference enters. Its Model also
keeps its factors and its active set from step to step.
"""

from __future__ import annotations

import daqp
import numpy as np

import oinf
import plants
from measure import begin, duration, header, in_turns, mean_ratio, ratio, row
from plants import Floats

STEPS = 600
Step = tuple[Floats, Floats, Floats]


def gantry() -> plants.Plant:
    """A head on two axes, whose position, speed and force each keep within an octagon."""
    plant = plants.regulated(np.eye(4, k=2), np.eye(4, 2, -2), 0.02, 1, 1, [4, 4, 0.1, 0.1], (0, 1))
    angles = np.pi / 4 * np.arange(4)
    octagon = np.kron(np.eye(3), np.c_[np.cos(angles), np.sin(angles)])
    limits = np.repeat([2.0, 1, 1], 4)
    outputs = {"C": octagon @ plant["C"], "D": octagon @ plant["D"]}
    return plant | outputs | {"lower": -limits, "upper": limits}


def closed_loop(problem: oinf.Problem, mas: oinf.AdmissibleSet, weight: Floats) -> list[Step]:
    """The state, the present reference and the wanted one, which jumps, often out of the set."""
    A, B = problem.A, problem.B
    assert B is not None
    x: Floats = np.zeros(len(A))
    reference: Floats = np.zeros(len(weight))
    steps: list[Step] = []
    goals = np.random.default_rng(0).uniform(-2.5, 2.5, (STEPS // 60, len(weight)))
    for wanted in np.repeat(goals, 60, axis=0):
        steps.append((x, reference, wanted))
        reference, _, mode = oinf.govern(mas, x, reference, wanted, method="command", weight=weight)
        assert mode == "tracking"
        x = A @ x + B @ reference
    return steps


def compare(name: str, plant: plants.Plant) -> list[float]:
    problem, n = oinf.Problem(**plant), len(plant["A"])
    mas = oinf.admissible_set(problem)
    m = mas.dimension - n
    weight = np.diag(np.arange(1.0, m + 1)) + 0.2
    steps = closed_loop(problem, mas, weight)
    enters = np.abs(mas.H[:, n:]).max(axis=1) > 1e-12 * mas.h
    on_state, G, h = mas.H[enters, :n].copy(), mas.H[enters, n:].copy(), mas.h[enters]
    free, sense, negated = np.full(len(h), -1e30), np.zeros(len(h), np.intc), -weight
    model = daqp.Model()
    model.setup(weight, np.zeros(m), G, h, free, sense)

    def ours() -> list[Floats]:
        return [oinf.govern(mas, x, v, w, method="command", weight=weight)[0] for x, v, w in steps]

    def cold(**settings: float) -> list[Floats]:
        return [
            daqp.solve(weight, negated @ w, G, h - on_state @ x, free, sense, **settings)[0]
            for x, _, w in steps
        ]

    def warm() -> list[Floats]:
        answers = []
        for x, _, w in steps:
            model.update(f=negated @ w, bupper=h - on_state @ x)
            answers.append(model.solve()[0].copy())
        return answers

    times, answers = in_turns(ours, cold, warm)
    found, wanted = np.array(answers[0]), np.array([w for _, _, w in steps])
    # The timed calls keep DAQP's default tolerance, which lets it break a row by 1e-6.
    assert np.abs(found - answers[1:]).max() < 0.05
    gap = np.abs(found - cold(primal_tol=1e-11)).max()
    assert gap < 1e-6, f"the answers differ by {gap:g}"
    limited = f"{(found != wanted).any(axis=1).mean():.0%}"
    ratios = [theirs / times[0] for theirs in times[1:]]
    cells = duration(times[0] / STEPS), *map(ratio, ratios), f"{gap:.0e}"
    row(name, n, m, len(mas.h), limited, *cells)
    return ratios


def main() -> None:
    begin(__doc__).parse_args()
    columns = "Plant", "States", "References", "Rows", "Steps limited", "A step takes"
    header(*columns, "daqp.solve", "daqp.Model", "Largest difference")
    chosen = {
        "gantry": gantry(),
        "quadrotor in a plane": plants.quadrotor((0, 1)),
        "quadrotor": plants.quadrotor((0, 1, 2)),
        "quadrotor with yaw": plants.quadrotor((0, 1, 2, 5)),
    }
    ratios = [compare(name, plant) for name, plant in chosen.items()]
    row("**Geometric mean**", *[""] * 5, *map(mean_ratio, zip(*ratios, strict=True)), "")


if __name__ == "__main__":
    main()
