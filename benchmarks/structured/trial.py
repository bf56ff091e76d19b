"""Solves and judges numbered problems, and counts the outcomes."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple

import oinf

from . import judge
from .answers import Answer, Refusal, Release, solve
from .cases import Case, cases
from .guarantee import Claim, UndecidedError, UnsafeError, prove

# What can become of a problem. Those in FAULTS need a look.
FAULTS = ("wrong", "refused", "undecided", "loose witness", "kept gain")
OUTCOMES = ("right", *FAULTS, "not finite", "empty")
# Columns that count some problems of those outcomes again.
REMARKS = ("unsafe", "whitened", "double-double", "followed", "solved twice")
_MAX_PRECISE_FACETS = 150  # The second solution takes an LP or more for each.


class Verdict(NamedTuple):
    """An outcome and its reason. A `usable` set is the maximal one, but may have spare rows."""

    outcome: str
    reason: str = ""
    remarks: tuple[str, ...] = ()
    usable: bool = False


@dataclass
class Tally:
    """Counts by (family, trait, "total" or release, column), and the problems that need a look."""

    counts: Counter[tuple[str, str]] = field(default_factory=Counter)
    findings: list[dict[str, Any]] = field(default_factory=list)

    def add(self, other: Tally) -> None:
        self.counts.update(other.counts)
        self.findings += other.findings

    def count(self, groups: Sequence[str], verdict: Verdict) -> None:
        columns = ("problems", verdict.outcome, *verdict.remarks)
        self.counts.update((group, column) for group in groups for column in columns)

    def note(self, case: Case, outcome: str, reason: str) -> None:
        kind = ", ".join((case.family, *case.traits))
        finding = {"number": case.number, "kind": kind, "outcome": outcome, "reason": reason}
        self.findings.append(finding | {"tol": case.tol, "problem": case.plain()})


def run(
    seed: int,
    start: int,
    stop: int,
    precise_every: int = 0,
    releases: Sequence[Release] = (),
    compare_all: bool = False,
) -> Tally:
    """Tries the problems from `start` up to `stop`. The releases try those that get no set."""
    tally = Tally()
    for case in cases(seed, start, stop):
        arguments = case.arguments()
        found = solve(arguments, case.tol)
        verdict = outcome(case, found, precise_every > 0 and case.number % precise_every == 0)
        tally.count((case.family, *case.traits, "total"), verdict)
        if verdict.outcome in FAULTS:
            tally.note(case, verdict.outcome, verdict.reason)
        refused = isinstance(found, Refusal) and verdict.outcome != "empty"
        for release in releases if refused or compare_all else ():
            if (earlier := release.solve(arguments, case.tol)) is not None:
                theirs = judged(case, earlier)
                tally.count([release.version], theirs)
                if refused and theirs.usable:
                    tally.counts[release.version, "lost"] += 1
                    tally.note(case, "lost", f"{release.version} solves it: {verdict.reason}")
    return tally


def outcome(case: Case, found: Answer | Refusal, precise: bool = False) -> Verdict:
    """The verdict on this build's answer, which must also agree with the build's other calls."""
    verdict = judged(case, found)
    if isinstance(found, Refusal):
        return verdict
    remarks = verdict.remarks + (("whitened",), ("double-double",))[found.rung > 1][: found.rung]
    reason = None
    if verdict.usable and verdict.outcome != "wrong":
        reason = judge.bound_fault(case, found) or judge.minimal_model_fault(case, found)
        if not reason and precise and len(found.h) <= _MAX_PRECISE_FACETS:
            with contextlib.suppress(oinf.OinfError, TimeoutError):
                reason = judge.precise_fault(case, found)
                remarks += ("solved twice",)
    return Verdict("wrong", reason, remarks) if reason else verdict._replace(remarks=remarks)


def judged(case: Case, found: Answer | Refusal) -> Verdict:
    """The verdict on any release's answer, for which no oinf is called."""
    if isinstance(found, Refusal):
        return _refusal(case, found)
    if (case.settled < 0).any():
        return Verdict("wrong", "the disturbance alone breaks a limit", ("unsafe",))
    claim = Claim(case, found)
    if reason := judge.row_fault(claim):
        return Verdict("wrong", reason)
    try:
        remarks = ("followed",) if prove(claim) else ()
    except (UnsafeError, UndecidedError) as error:
        verdict = Verdict("wrong", str(error), ("unsafe",))
        if isinstance(error, UndecidedError):
            verdict = Verdict("undecided", str(error))
        if case.centre is not None:
            inward = found._replace(h=found.h - judge.trim_rounding(case, found.H))
            with contextlib.suppress(UnsafeError, UndecidedError):
                prove(Claim(case, inward))
                return verdict._replace(reason=f"h is rounded outward, so {error}", usable=True)
        return verdict
    if reason := judge.gain_fault(claim):
        # With a missing limit, such a gain can be all that gives the set a finite description.
        one_sided = ((case.limits < inf).sum(axis=1) == 1).any()
        return Verdict("kept gain" if one_sided else "wrong", reason, remarks, True)
    reason = judge.witness_fault(case, found)
    return Verdict("loose witness" if reason else "right", reason or "", remarks, True)


def _refusal(case: Case, refusal: Refusal) -> Verdict:
    text = f"{refusal.error}: {refusal.message}"
    if reason := judge.refusal_fault(case, refusal):
        return Verdict("wrong", f"{text}; but {reason}")
    if refusal.error == "EmptySetError":
        return Verdict("empty", text)
    return Verdict("not finite" if "no finite description" in text else "refused", text)
