"""Time and peak memory of the minimal set, as t*, the states and the outputs each grow tenfold."""

from __future__ import annotations

from functools import partial

import numpy as np

import oinf
from measure import begin, duration, header, peak_memory, row, timed
from plants import Floats, mixed, rotation


def slow(steps: int) -> tuple[Floats, Floats]:
    """A lightly damped mode, which takes about this many steps for half a turn."""
    return rotation(1 - 0.01 / steps, np.pi / steps), np.eye(1, 2)


def solve(A: Floats, C: Floats) -> oinf.AdmissibleSet:
    return oinf.admissible_set(oinf.Problem(A, C, -1, 1))


def main() -> None:
    begin(__doc__).parse_args()
    header("Grows", "n", "q", "t*", "Facets", "Time", "Peak memory", "For each stacked row")
    cases = [("t*", slow(steps)) for steps in (500, 5000, 50_000)]
    cases += [("n", mixed(states, 10)) for states in (2, 20, 200)]
    cases += [("q", mixed(6, outputs)) for outputs in (30, 300, 3000)]
    for name, (A, C) in cases:
        memory, found = peak_memory(partial(solve, A, C))
        seconds, _ = timed(partial(solve, A, C))
        rows = len(C) * (found.index + 1)
        sizes = f"{memory / 1024:,.0f} KiB", f"{memory / rows:,.0f} B"
        row(name, len(A), len(C), found.index, len(found.h), duration(seconds), *sizes)


if __name__ == "__main__":
    main()
