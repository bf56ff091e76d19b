"""Instruction sets, signals and imports, each in a process of its own."""

import pytest

import oinf
from support import run_python

DIGEST = """
import hashlib, oinf, plants
from oinf import batch
digest = hashlib.sha256()
for plant in plants.built_in().values():
    found = oinf.admissible_set(oinf.Problem(**plant))
    digest.update(found.H.tobytes() + found.certificate.weights.tobytes())
for n in range(1, 9):
    A, B, C = batch.random_systems(300, n, seed=n)
    assert batch.solve_lyapunov(A).ok.all()
    for problems in (batch.Problems(A, C, -1, 1), batch.Problems(A, C, -0.5, 1, B=B)):
        for call in (batch.admissibility_index, batch.power_series_bound, batch.lyapunov_bound):
            digest.update(call(problems).values.tobytes())
print(oinf.build_info()["simd"], digest.hexdigest())
"""

INTERRUPT = """
import os, signal, threading, time
import numpy as np, oinf, plants
from support import paper_example
from plants import rotation
from oinf import batch
signal.signal(signal.SIGINT, signal.default_int_handler)
large = oinf.Problem(**plants.masses(100, 0.03))
slow = np.broadcast_to(rotation(1 - 1e-9, 1e-4), (10**6, 2, 2))
rows = np.random.default_rng(0).normal(size=(40_000, 100))
solver = oinf.Solver(large, 2000)
# The timer is a Python thread, so it fires only if the call has released the GIL.
threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    {}
except KeyboardInterrupt:
    print("stopped", oinf.admissibility_index(paper_example()), solver.last)
"""


def test_every_instruction_set_gives_the_same_bits():
    found = run_python("import oinf; print(oinf.build_info()['simd'])", OINF_SIMD="")
    order = ["scalar", "neon"] if found == "neon" else ["scalar", "avx2", "avx512"]
    widest = order.index(found)
    names, digests = zip(
        *(run_python(DIGEST, OINF_SIMD=name).split() for name in order), strict=True
    )
    assert list(names) == [order[min(at, widest)] for at in range(len(order))]
    assert len(set(digests)) == 1


@pytest.mark.parametrize(
    "call",
    [
        "oinf.admissible_set(large)",
        "solver.solve()",
        "oinf.Polyhedron(rows, 1).minimal()",
        "batch.admissibility_index(batch.Problems(slow, [1, 0], -1, 1), threads=2)",
        "batch.power_series_bound(batch.Problems(slow, [1, 0], -1, 1), threads=2)",
    ],
)
def test_ctrl_c_stops_a_long_run(call):
    # Left alone, the solver would keep a set, and the others would run for many minutes.
    assert run_python(INTERRUPT.format(call)) == "stopped 8 None"


def test_the_import_is_light_and_loads_nothing_under_the_gpl():
    heavy = "{'scipy', 'cdd', 'matplotlib', 'tqdm', 'control'}"
    assert run_python(f"import sys, oinf; print({heavy} & set(sys.modules))") == "set()"


def test_only_the_listed_names_are_public():
    assert sorted(name for name in vars(oinf) if name[0] != "_") == sorted(oinf.__all__)
