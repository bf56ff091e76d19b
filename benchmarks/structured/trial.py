"""Solves and judges numbered problems, and counts the outcomes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import oinf

from . import judge
from .cases import Case, cases

# What can become of a problem. Those in FAULTS need a look.
FAULTS = ("wrong", "loose witness", "undecided", "NumericalError", "StepLimitError", "unstable")
OUTCOMES = (*FAULTS, "not finite", "empty")
_MAX_PRECISE_FACETS = 150  # The second solution takes an LP or more for each.


@dataclass
class Tally:
    """Counts by (family, trait or "total", column), and the problems that need a look."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    findings: list[tuple[int, str, str, str]] = field(default_factory=list)

    def add(self, other: Tally) -> None:
        self.counts.update(other.counts)
        self.findings += other.findings


def run(seed: int, start: int, stop: int, precise_every: int) -> Tally:
    """Tries the problems from `start` up to `stop`."""
    tally = Tally()
    for case in cases(seed, start, stop):
        columns, reason = outcome(case, precise_every > 0 and case.number % precise_every == 0)
        groups = (case.family, *case.traits, "total")
        tally.counts.update((group, name) for group in groups for name in ("problems", *columns))
        if columns[0] in FAULTS:
            tally.findings.append((case.number, ", ".join(groups[:-1]), columns[0], reason))
    return tally


def outcome(case: Case, precise: bool) -> tuple[list[str], str]:
    """The columns that count this problem, its outcome first, and the reason for that."""
    try:
        problem = oinf.Problem(**case.arguments())
        found = oinf.admissible_set(problem, max_steps=judge.MAX_STEPS)
    except oinf.OinfError as error:
        if reason := judge.refusal_fault(case, error):
            return ["wrong"], f"{type(error).__name__}, but {reason}"
        return [_refusal(error)], str(error)
    rung = getattr(found, "_rung", 0)
    columns = ["whitened" if rung == 1 else "double-double"] if rung else []
    try:
        reason = judge.fault(case, problem, found) or judge.bound_fault(case, problem, found)
    except (oinf.NumericalError, oinf.StepLimitError, oinf.EmptySetError) as error:
        return ["undecided", *columns], str(error)
    if not reason and precise and len(found.h) <= _MAX_PRECISE_FACETS:
        try:
            reason = judge.precise_fault(case, problem, found)
            columns.append("solved twice")
        except (oinf.NumericalError, oinf.StepLimitError):
            pass  # The verdict above stands, and the problem does not count as solved twice.
    if reason:
        return ["wrong", *columns], reason
    reason = judge.witness_fault(case, found)
    return ["loose witness" if reason else "right", *columns], reason or ""


def _refusal(error: oinf.OinfError) -> str:
    if isinstance(error, oinf.EmptySetError):
        return "empty"
    if isinstance(error, oinf.UnstableSystemError):
        return "unstable"
    if isinstance(error, oinf.StepLimitError):
        return "not finite" if "no finite description" in str(error) else "StepLimitError"
    if isinstance(error, oinf.NumericalError):
        return "NumericalError"
    raise error
