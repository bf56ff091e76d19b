"""`simplify` against the same greedy method on HiGHS, from a set's rows to the inner set's.

HiGHS gets one warm-started model with presolve off, and the same priority queue. Its answer is
not proved. It is also the judge: it measures how far each inner set reaches along every row.
"""

from __future__ import annotations

import heapq

import highspy
import numpy as np

import oinf
import plants
from measure import begin, duration, header, in_turns, ratio, row
from plants import Floats


class Program:
    """The set ``row @ x <= 1`` for each row added, within a distant box that ends every ray."""

    def __init__(self, size: int) -> None:
        self.model, self.columns = highspy.Highs(), np.arange(size, dtype=np.int32)
        for option, value in (("output_flag", False), ("presolve", "off")):
            self.model.setOptionValue(option, value)
        self.model.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.model.addVars(size, np.full(size, -1e5), np.full(size, 1e5))

    def add(self, normal: Floats) -> None:
        self.model.addRow(-np.inf, 1, len(normal), self.columns, normal)

    def maximum(self, direction: Floats) -> float:
        self.model.changeColsCost(len(direction), self.columns, direction)
        self.model.run()
        if self.model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self.model.clearSolver()
            self.model.run()
        assert self.model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(self.model.getObjectiveValue())


def highs_simplify(H: Floats, h: Floats, steady: list[int], loss: float) -> tuple[Floats, Floats]:
    normals, program, kept = H / h[:, None], Program(H.shape[1]), list(steady)
    for i in kept:
        program.add(normals[i])
    queue = [(-np.inf, i, -1) for i in range(len(h)) if i not in kept]
    while queue:
        negated, i, count = heapq.heappop(queue)
        if count != len(kept):
            factor = program.maximum(normals[i])
            point = np.array(program.model.getSolution().col_value) if count < 0 else np.zeros(1)
            if np.abs(point).max() > 9e4:  # A ray, so the row that blocks it first is added.
                kept.append(int(np.argmax(normals @ point)))
                program.add(normals[kept[-1]])
                heapq.heappush(queue, (-np.inf, i, -1))
            else:
                heapq.heappush(queue, (-factor, i, len(kept)))
        elif -negated <= 1 + loss:
            return H[kept], h[kept] / max(-negated, 1)
        else:
            kept.append(i)
            program.add(normals[i])
    return H[kept], h[kept]


def reach(H: Floats, h: Floats, mas: oinf.AdmissibleSet) -> float:
    """The largest share of one of the set's limits that ``H x <= h`` reaches."""
    program = Program(mas.dimension)
    for normal in H / h[:, None]:
        program.add(normal)
    return max(map(program.maximum, mas.H / mas.h[:, None]))


def compare(name: str, plant: plants.Plant, loss: float) -> None:
    mas = oinf.admissible_set(oinf.Problem(**plant))
    steady = np.flatnonzero(mas.step < 0).tolist()
    times, (inner, (H, h)) = in_turns(
        lambda: mas.simplify(loss), lambda: highs_simplify(mas.H, mas.h, steady, loss)
    )
    for rows in ((inner.H, inner.h), (H, h)):
        assert reach(*rows, mas) <= 1 + 1e-6, "an inner set is not inside"
    cells = f"{inner.loss:.3%}", duration(times[0]), len(h), duration(times[1])
    row(name, mas.dimension, len(mas.h), len(inner.h), *cells, ratio(times[1] / times[0]))


def main() -> None:
    parser = begin(__doc__)
    parser.add_argument("--loss", type=float, default=0.01)
    loss = parser.parse_args().loss
    columns = "Plant", "Coordinates", "Rows", "Kept", "Loss", "simplify takes"
    header(*columns, "HiGHS keeps", "HiGHS takes", "Ratio")
    compare("cart-pole", plants.cart_pole((0,)), loss)
    compare("Crazyflie at 500 Hz", plants.crazyflie(), loss)


if __name__ == "__main__":
    main()
