"""Counts the wrong, refused and ladder-climbing answers among seeded, structured problems."""

from __future__ import annotations

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from structured import trial
from structured.cases import PER_MODEL, TRAITS, cases
from structured.realisations import FAMILIES

COLUMNS = ("problems", *trial.OUTCOMES, "whitened", "double-double", "solved twice")
CHUNK = 50 * PER_MODEL


def _chunk(options: argparse.Namespace, start: int) -> trial.Tally:
    with threadpool_limits(1):
        stop = min(start + CHUNK, options.problems)
        return trial.run(options.seed, start, stop, options.precise_every)


def _table(tally: trial.Tally) -> None:
    print("| |", " | ".join(COLUMNS), "|")
    print("|---" + "|--:" * len(COLUMNS) + "|")
    for group in (*FAMILIES, "total", *TRAITS):
        counts = " | ".join(f"{tally.counts[group, column]:,}" for column in COLUMNS)
        print(f"| {'with ' if group in TRAITS else ''}{group} | {counts} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="processes; the counts stay the same")
    parser.add_argument(
        "--precise-every",
        type=int,
        default=5003,
        metavar="K",
        help="solve every Kth problem again with oinf.pure, or none if K is 0",
    )
    parser.add_argument("--show", type=int, metavar="NUMBER", help="print and judge one problem")
    options = parser.parse_args()
    if min(options.problems - 1, options.jobs - 1, options.seed, options.show or 0) < 0:
        parser.error("--problems and --jobs must be positive, and --seed and --show not negative")

    if options.show is not None:
        case = next(cases(options.seed, options.show, options.show + 1))
        columns, reason = trial.outcome(case, precise=True)
        print(f"problem = {case.source()}\n# {', '.join(columns)}. {reason}")
        return int(columns[0] == "wrong")

    tally = trial.Tally()
    with ProcessPoolExecutor(options.jobs) as pool:
        for part in pool.map(partial(_chunk, options), range(0, options.problems, CHUNK)):
            tally.add(part)
    for number, kind, outcome, reason in tally.findings:
        print(f"--seed {options.seed} --show {number}  # {outcome} ({kind}): {reason}")
    if tally.findings:
        print("Pass the options on one of these lines to this script, to get that problem.\n")
    _table(tally)
    return int(tally.counts["total", "wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
