"""A generated command governor against daqp.solve on the full set, on a 500 Hz quadrotor's flight.

Both are called from Python, from the state to the reference. DAQP gets the slice's matrix ready
made. The generated governor gives up 1% of the set, so its answers are compared with DAQP's on the
full set, which they cannot beat, and on the set shrunk by that loss, which they should match.
"""

from __future__ import annotations

import ctypes
import runpy
import subprocess
import tempfile
from pathlib import Path

import daqp
import numpy as np

import oinf
from measure import begin, duration, header, in_turns, ratio, row
from plants import Floats

LOSS, STEPS, EVERY = 0.01, 6000, 10
CALLER = """#include "quadrotor.h"
int step(const float* x, const float* wanted, float* v) { return quadrotor_govern(x, wanted, v); }
"""


def compiled(mas: oinf.AdmissibleSet, folder: Path) -> ctypes.CDLL:
    oinf.export_governor(folder / "quadrotor.h", mas, "quadrotor", "command", loss=LOSS)
    (folder / "step.c").write_text(CALLER)
    command = ["cc", "-O2", "-shared", "-fPIC", "step.c", "-o", "step.so"]
    subprocess.run(command, cwd=folder, check=True)
    return ctypes.CDLL(str(folder / "step.so"))


def main() -> None:
    begin(__doc__).parse_args()
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples" / "quadrotor.py"))
    problem, n, m = example["closed_loop"](), 12, 4
    mas = oinf.admissible_set(problem)
    with tempfile.TemporaryDirectory() as folder:
        step = compiled(mas, Path(folder)).step
    held = np.zeros(n + 2 * m, np.float32)
    pointers = [ctypes.c_void_p(held[at:].ctypes.data) for at in (0, n, n + m)]

    def govern(arguments: Floats) -> Floats:
        """From the state, the wanted reference and the present one, end to end."""
        held[:] = arguments
        assert step(*pointers) >= 0
        return held[-m:].astype(float)

    goals = np.random.default_rng(0).uniform(-2.5, 2.5, (STEPS // 500, m))
    x: Floats = np.zeros(n)
    reference: Floats = np.zeros(m)
    flight = []
    for goal in np.repeat(goals, 500, axis=0):
        flight.append(np.r_[x, goal, reference])
        reference = govern(flight[-1])
        x = problem.A @ x + problem.B @ reference
    steps = np.array(flight[::EVERY])
    states, wanted = steps[:, :n], steps[:, n : n + m]

    enters = np.abs(mas.H[:, n:]).max(axis=1) > 1e-12 * mas.h
    on_state, G, h = mas.H[enters, :n].copy(), mas.H[enters, n:].copy(), mas.h[enters]
    free, sense, weight = np.full(len(h), -1e30), np.zeros(len(h), np.intc), np.eye(m)

    def ours() -> Floats:
        return np.array([govern(arguments) for arguments in steps])

    def theirs(limits: Floats = h, **settings: float) -> Floats:
        solved = (
            daqp.solve(weight, -w, G, limits - on_state @ x, free, sense, **settings)
            for x, w in zip(states, wanted, strict=True)
        )
        return np.array([v if flag > 0 else np.full(m, np.inf) for v, _, flag, _ in solved])

    times, (found, _) = in_turns(ours, theirs)
    assert np.all(mas.contains(np.c_[states, found], tol=0))
    best, shrunk = (theirs(limits, primal_tol=1e-11) for limits in (h, h / (1 + LOSS)))
    own, least, most = (np.linalg.norm(v - wanted, axis=1) for v in (found, best, shrunk))
    assert (own >= least - 1e-6).all()
    # Where the state is outside the shrunk set, that set has no answer to compare with.
    compared = (states @ mas.H[~enters, :n].T <= mas.h[~enters] / (1 + LOSS)).all(axis=1)
    compared &= np.isfinite(most)
    matched = (own <= most + 1e-4)[compared].mean()
    assert matched > 0.99, f"only {matched:.1%} of the steps match"
    header(
        *("Rows", "A step takes", "daqp.solve", "Ratio", "As near as on the shrunk set"),
        "Further than on the full set, median and most",
    )
    row(
        len(mas.h),
        *(duration(time / len(steps)) for time in times),
        ratio(times[1] / times[0]),
        f"{matched:.1%} of {compared.sum()} steps",
        f"{np.median(own - least):.2g}, {(own - least).max():.2g}",
    )


if __name__ == "__main__":
    main()
