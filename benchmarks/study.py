"""Reruns the numerical work of Ossareh and Kolmanovsky, and draws its figures."""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter

import numpy as np

import oinf
import study_figures
from oinf import batch
from study_figures import Columns

EXAMPLE_A = [[0.9, -0.25, 1], [0.25, 0.9, 0], [0, 0, -0.98]]
EXAMPLE_C = [-1, 1, 0.5]


def measure(problems: batch.Problems) -> Columns:
    """t* and each bound. The paper's m1 is "m1", and its m2 as printed is "spectral"."""
    results = {
        "index": batch.admissibility_index(problems),
        "m1": batch.power_series_bound(problems),
        "strided": batch.power_series_bound(problems, method="strided"),
        "optimal": batch.power_series_bound(problems, method="optimal"),
        "scaled": batch.lyapunov_bound(problems),
    }
    for method in ("spectral", "theorem"):
        results[method] = batch.lyapunov_bound(problems, method=method, enclosure="vertices")
    failed = {name: result for name, result in results.items() if not result.ok.all()}
    if failed:
        raise SystemExit(f"some systems have no answer: {failed}")
    return {name: result.values for name, result in results.items()}


def joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def monte_carlo(count: int, seed: int) -> tuple[Columns, Columns, list[oinf.Problem]]:
    """The unforced and the forced results for the same systems, and the unforced problems."""
    random = np.random.default_rng(seed)
    unforced, forced, problems = [], [], []
    for n, size in enumerate(random.multinomial(count, [1 / 8] * 8), 1):
        A, B, C = batch.random_systems(int(size), n, seed=random)
        plain = batch.Problems(A, C, -1, 1)
        unforced.append(measure(plain) | {"radius": np.abs(np.linalg.eigvals(A)).max(axis=1)})
        forced.append(measure(batch.Problems(A, C, -1, 1, B=B, epsilon=0.01)))
        problems += [plain[i] for i in range(size)]
    return joined(unforced), joined(forced), problems


def searched_bounds(problem: oinf.Problem) -> list[int]:
    """The bound at the best Q found, with the printed rate and with the theorem's."""
    weights = {
        m: oinf.search_lyapunov_weight(problem, m, "vertices") for m in ("spectral", "theorem")
    }
    return [oinf.lyapunov_bound(problem, m, Q, "vertices").horizon for m, Q in weights.items()]


def search(unforced: Columns, problems: list[oinf.Problem], count: int) -> Columns:
    chosen = np.random.default_rng(0).permutation(len(problems))[:count]
    with ProcessPoolExecutor() as pool:
        best = np.array(list(pool.map(searched_bounds, [problems[i] for i in chosen], chunksize=4)))
    before = {name: values[chosen] for name, values in unforced.items()}
    return before | {"best spectral": best[:, 0], "best theorem": best[:, 1]}


def report(title: str, columns: Columns) -> None:
    print(f"\n{title}, {len(columns['index']):,} systems\n")
    print(
        "| Bound | Median slack | Mean slack | Tight | Below t* | Below m1 |\n" + "|---" * 6 + "|"
    )
    for name in study_figures.BOUNDS:
        slack, under = columns[name] - columns["index"], (columns[name] < columns["m1"]).sum()
        tight = np.mean(slack == 0)
        print(
            f"| {name} | {np.median(slack):g} | {slack.mean():.3g} | "
            f"{tight:.0%} | {(slack < 0).sum()} | {under} |"
        )


def report_claims(unforced: Columns, forced: Columns) -> None:
    print()
    for name in ("index", "m1", "spectral"):
        change = forced[name] - unforced[name]
        print(
            f"Forced {name}: smaller on {np.mean(change < 0):.1%}, "
            f"equal on {np.mean(change == 0):.1%}"
        )
    slack, radius = unforced["m1"] - unforced["index"], unforced["radius"]
    for low, high in ((0, 0.9), (0.9, 0.99), (0.99, 1)):
        some = (low <= radius) & (radius < high)
        if some.any():
            scaled = np.mean(-np.log(radius[some]) * slack[some])
            print(
                f"Radius {low} to {high}: mean slack of m1 {slack[some].mean():.3g}, "
                f"scaled {scaled:.3g}"
            )


def report_search(found: Columns) -> None:
    print(f"\nThe search over Q, on {len(found['index']):,} systems")
    for method in ("spectral", "theorem"):
        best = found[f"best {method}"]
        print(
            f"{method}: equal to Q = I on {np.mean(best == found[method]):.1%}, below m1 on "
            f"{np.mean(best < found['m1']):.1%}, below t* on {np.mean(best < found['index']):.1%}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/study"), help="for the figures")
    parser.add_argument("--systems", type=int, default=16_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--search", type=int, default=200, help="systems in the search over Q")
    parser.add_argument("--search-all", action="store_true", help="search on every system")
    options = parser.parse_args()
    if options.systems < 1 or min(options.search, options.seed) < 0:
        parser.error("--systems must be positive, and --search and --seed not negative")
    options.out.mkdir(parents=True, exist_ok=True)

    start = perf_counter()
    unforced, forced, problems = monte_carlo(options.systems, options.seed)
    lower = np.arange(-200, -9) / 100
    sweep = measure(batch.Problems(EXAMPLE_A, EXAMPLE_C, lower, 1)) | {"lower": lower}
    report("Unforced", unforced)
    report("Forced", forced)
    report_claims(unforced, forced)
    study_figures.slack(unforced, forced).savefig(options.out / "slack.png")
    study_figures.comparison(unforced).savefig(options.out / "comparison.png")
    study_figures.radius(unforced).savefig(options.out / "radius.png")
    study_figures.asymmetry(sweep).savefig(options.out / "asymmetry.png")
    print(f"\nSo far {perf_counter() - start:.1f} s. The figures are in {options.out}")

    if options.search or options.search_all:
        found = search(unforced, problems, len(problems) if options.search_all else options.search)
        report_search(found)
        study_figures.search(found).savefig(options.out / "search.png")


if __name__ == "__main__":
    main()
