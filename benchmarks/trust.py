"""Counts the wrong, refused and ladder-climbing answers among seeded, structured problems."""

from __future__ import annotations

import argparse
import json
import signal
import sys
import time
from functools import cache, partial
from multiprocessing import Pool
from pathlib import Path

from threadpoolctl import threadpool_limits

from structured import trial
from structured.answers import Release, solve
from structured.cases import PER_MODEL, TRAITS, cases
from structured.realisations import FAMILIES

COLUMNS = ("problems", *trial.OUTCOMES, *trial.REMARKS)
RELEASE_COLUMNS = ("problems", *trial.OUTCOMES, "unsafe", "lost")
CHUNK = len(FAMILIES) * PER_MODEL  # One model of each family, so a partial run is a fair sample.


@cache
def _release(place: str) -> Release:
    return Release(place)


def _chunk(options: argparse.Namespace, start: int) -> trial.Tally:
    with threadpool_limits(1):
        stop = min(start + CHUNK, options.problems)
        releases = [_release(place) for place in options.release]
        return trial.run(
            options.seed, start, stop, options.precise_every, releases, options.compare_all
        )


def _table(tally: trial.Tally, groups: list[str], columns: tuple[str, ...]) -> None:
    print("\n| |", " | ".join(columns), "|")
    print("|---" + "|--:" * len(columns) + "|")
    for group in groups:
        counts = " | ".join(f"{tally.counts[group, column]:,}" for column in columns)
        print(f"| {'with ' if group in TRAITS else ''}{group} | {counts} |")


def _summary(tally: trial.Tally) -> str:
    problems = tally.counts["total", "problems"]
    faults = ", ".join(f"{tally.counts['total', name]:,} {name}" for name in trial.FAULTS)
    share = tally.counts["total", "double-double"] / max(problems, 1)
    return f"{problems:,} problems: {faults}; {share:.1%} need double-double"


def _report(tally: trial.Tally, options: argparse.Namespace) -> None:
    for finding in tally.findings:
        line = "--seed {seed} --show {number}  # {outcome} ({kind}): {reason}"
        print(line.format(seed=options.seed, **finding))
    if tally.findings:
        print("Pass the options on one of these lines to this script, to get that problem.")
    own = [*FAMILIES, "total", *TRAITS]
    _table(tally, own, COLUMNS)
    if versions := sorted({group for group, _ in tally.counts} - set(own)):
        _table(tally, versions, RELEASE_COLUMNS)
    print(f"\n{_summary(tally)}")
    if options.dump:
        options.dump.write_text(json.dumps(tally.findings))


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--problems", type=int, default=20_000)
    add("--seed", type=int, default=0)
    add("--jobs", type=int, default=1, help="processes")
    add(
        "--minutes", type=float, default=float("inf"), help="stop early, as Ctrl-C does, and report"
    )
    add(
        "--precise-every",
        type=int,
        default=5003,
        metavar="K",
        help="solve every Kth problem again with oinf.pure, or none if K is 0",
    )
    add(
        "--release",
        action="append",
        default=[],
        metavar="PATH",
        help="an earlier oinf, as a folder for PYTHONPATH or an interpreter; may be repeated",
    )
    add("--compare-all", action="store_true", help="run the releases on solved problems too")
    add("--dump", type=Path, metavar="FILE", help="write the problems that need a look, as JSON")
    add("--show", type=int, metavar="NUMBER", help="print and judge one problem")
    options = parser.parse_args()
    if min(options.problems - 1, options.jobs - 1, options.seed, options.show or 0) < 0:
        parser.error("--problems and --jobs must be positive, and --seed and --show not negative")
    for place in options.release:
        if not (Path(place, "oinf").is_dir() or Path(place).is_file()):
            parser.error(f"{place} is neither an interpreter nor a folder that holds oinf")
    return options


def _show(options: argparse.Namespace) -> int:
    case = next(cases(options.seed, options.show, options.show + 1))
    verdict = trial.outcome(case, solve(case.arguments(), case.tol), options.precise_every > 0)
    print(f"problem = {case.source()}\ntol = {case.tol}")
    print(f"# {', '.join((verdict.outcome, *verdict.remarks))}. {verdict.reason}")
    for release in map(_release, options.release):
        if (earlier := release.solve(case.arguments(), case.tol)) is not None:
            print("# {}: {}. {}".format(release.version, *trial.judged(case, earlier)))
        release.close()
    return int(verdict.outcome == "wrong")


def main() -> int:
    options = _options()
    if options.show is not None:
        return _show(options)
    tally, began, printed = trial.Tally(), time.monotonic(), 0
    with Pool(options.jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            for part in pool.imap(partial(_chunk, options), range(0, options.problems, CHUNK)):
                tally.add(part)
                if (minutes := (time.monotonic() - began) / 60) >= options.minutes:
                    break
                if int(minutes) > printed:
                    printed = int(minutes)
                    print(f"After {printed} min, {_summary(tally)}", file=sys.stderr, flush=True)
        except KeyboardInterrupt:
            print("Interrupted. These are the counts so far.")
    _report(tally, options)
    return int(any(finding["outcome"] in ("wrong", "lost") for finding in tally.findings))


if __name__ == "__main__":
    sys.exit(main())
