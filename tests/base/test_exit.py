"""The interpreter exits cleanly, whatever a daemon thread is doing inside the library."""

import re
from pathlib import Path

import pytest

from support import run_python

# The finaliser holds the exit open, so that the threads are sure to ask for the GIL during it.
SCRIPT = """
import sys, threading, time, types
import numpy as np, oinf
from oinf import batch
from plants import rotation
from support import paper_example

small = paper_example()
slow = batch.Problems(np.broadcast_to(rotation(1 - 1e-9, 1e-4), (10**6, 2, 2)), [1, 0], -1, 1)
square = oinf.Problem(rotation(0.9, 0.3), np.eye(2), -1, 1)

def refused():
    try:
        oinf.admissible_set(oinf.Problem(np.eye(30), np.ones(30), -1, 1))
    except oinf.OinfError:
        pass

def work(started):
    started.set()
    while True:
        {}

class Finaliser:
    def __del__(self, sleep=time.sleep, index=oinf.admissibility_index, problem=small, say=print):
        sleep(0.3)
        say(index(problem))

{}
for _ in range(3):
    started = threading.Event()
    threading.Thread(target=work, args=(started,), daemon=True).start()
    started.wait()
time.sleep(0.05)
sys.modules["last"] = types.ModuleType("last")
sys.modules["last"].finaliser = Finaliser()
"""

VERTICES = "oinf.lyapunov_bound(square, enclosure='vertices')"


@pytest.mark.parametrize(
    ("call", "first"),
    [
        ("oinf.admissible_set(small)", ""),
        ("batch.admissibility_index(slow, threads=2)", ""),
        (VERTICES, VERTICES),
        ("refused()", "refused()"),
    ],
    ids=["returning", "polling", "calling back", "raising"],
)
def test_a_daemon_thread_inside_a_call(call, first):
    assert run_python(SCRIPT.format(call, first)) == "8"


def test_no_binding_takes_the_gil_or_calls_python_unguarded():
    paths = list((Path(__file__).parents[2] / "cpp/bindings").iterdir())
    unguarded = re.compile(r'gil_scoped_|PyGILState_|\.attr\("\w+"\)\(')
    assert paths
    assert [path.name for path in paths if unguarded.search(path.read_text("utf-8"))] == []
