"""Solves a problem with the installed oinf, or with an earlier release in a process of its own.

Run as a script, it is that process. So it imports nothing else from this folder.
"""

from __future__ import annotations

import os
import pickle
import select
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple

import oinf

MAX_STEPS = 10_000
_PATIENCE = 30  # Seconds for which a release may work on one problem.


class Answer(NamedTuple):
    """A set's arrays. `guess` is the certificate's output, side, rows and weights, if any."""

    H: Any
    h: Any
    output: Any
    side: Any
    step: Any
    last: int  # The index.
    witness: Any
    guess: Any
    rung: int


class Refusal(NamedTuple):
    """The name of an error's class, and its message."""

    error: str
    message: str


def build(arguments: dict[str, Any]) -> oinf.Problem:
    """The problem of some plain arguments, whose disturbance is a tuple (E, lower, upper)."""
    if "disturbance" in arguments:
        arguments = arguments | {"disturbance": oinf.Disturbance(*arguments["disturbance"])}
    return oinf.Problem(**arguments)


def answer_of(found: oinf.AdmissibleSet) -> Answer:
    proof = getattr(found, "certificate", None)
    guess = proof and (proof.output, proof.side, proof.rows, proof.weights)
    rows = found.H, found.h, found.output, found.side, found.step
    return Answer(*rows, found.index, found.witness, guess, int(getattr(found, "_rung", 0)))


def solve(arguments: dict[str, Any], tol: float) -> Answer | Refusal:
    try:
        return answer_of(oinf.admissible_set(build(arguments), tol, MAX_STEPS))
    except oinf.OinfError as error:
        return Refusal(type(error).__name__, str(error))


class Release:
    """Another oinf, given as a folder for PYTHONPATH or as the interpreter that has it."""

    def __init__(self, place: str) -> None:
        self.place = place
        self._start()

    def _start(self) -> None:
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        if is_folder := Path(self.place).is_dir():
            environment["PYTHONPATH"] = self.place
        command = [sys.executable if is_folder else self.place, __file__]
        pipe = subprocess.PIPE
        process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
        self._process = process
        self.version: str = pickle.load(self._process.stdout)

    def solve(self, arguments: dict[str, Any], tol: float) -> Answer | Refusal | None:
        """The release's answer, or None if it does not take such a problem."""
        if "equilibrium" in arguments and self.version.startswith("0.1."):
            return None
        pickle.dump((arguments, tol), self._process.stdin)
        self._process.stdin.flush()
        if select.select([self._process.stdout], [], [], _PATIENCE)[0]:
            try:
                fields = pickle.load(self._process.stdout)
                return Refusal(*fields) if len(fields) == len(Refusal._fields) else Answer(*fields)
            except EOFError:
                pass
        self.close()
        self._start()
        return Refusal("no answer", f"it crashed, or took over {_PATIENCE} seconds")

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def _serve() -> None:
    reply: Any = oinf.__version__
    while True:
        pickle.dump(reply, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        try:
            reply = tuple(solve(*pickle.load(sys.stdin.buffer)))
        except EOFError:
            return


if __name__ == "__main__":
    _serve()
