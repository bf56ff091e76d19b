"""Builds the C++ programs in benchmarks/native, and runs them on a drifting plant."""

from __future__ import annotations

import subprocess
from functools import cache
from pathlib import Path

import numpy as np

import oinf
from plants import Floats

HERE = Path(__file__).parent
PERIOD = 1000


@cache
def build() -> Path:
    folder = HERE.parent / "build" / "benchmarks"
    for command in (
        ["cmake", "-S", HERE / "native", "-B", folder, "-DCMAKE_BUILD_TYPE=Release"],
        ["cmake", "--build", folder, "--parallel", "2"],
    ):
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return folder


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


def run_native(name: str, problem: oinf.Problem, models: Floats, max_steps: int) -> Floats:
    inputs = [] if problem.B is None else [problem.B, problem.D]
    m = 0 if problem.B is None else problem.B.shape[1]
    head = [len(problem.A), len(problem.C), m, len(models), max_steps, problem.epsilon]
    arrays = [head, problem.C, problem.lower, problem.upper, *inputs, models]
    data = b"".join(np.asarray(array, float).tobytes() for array in arrays)
    done = subprocess.run([build() / name], input=data, check=True, capture_output=True)
    return np.frombuffer(done.stdout)
