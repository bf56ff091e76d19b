"""Polyhedron.minimal against daqp.minrep, on random polyhedra from raw arrays to answer."""

from __future__ import annotations

import numpy as np

import oinf
from measure import begin, duration, header, in_turns, mean_ratio, ratio, row
from peers import daqp_kept


def compare(size: int, count: int, spread: float) -> tuple[str, float]:
    """The rows have random normals, and lie 1 to `spread` away from a point off the origin."""
    random = np.random.default_rng([size, count])
    H = random.normal(size=(count, size))
    h = np.linalg.norm(H, axis=1) * random.uniform(1, spread, count) + H @ random.normal(size=size)
    (ours, theirs), (found, kept) = in_turns(
        lambda: oinf.Polyhedron(H, h).minimal(), lambda: daqp_kept(H, h)
    )
    same = "" if np.array_equal(found.h, h[kept]) else f", but DAQP keeps {kept.sum()}"
    return f"{len(found.h)} kept, {duration(ours)}, {ratio(theirs / ours)}{same}", theirs / ours


def main() -> None:
    begin(__doc__).parse_args()
    counts = (50, 500, 5000)
    ratios: list[float] = []
    header("Dimension", "Spread", *(f"{count} rows" for count in counts))
    for size in (2, 5, 10, 20):
        for spread in (1.5, 10):
            cells, found = zip(*(compare(size, count, spread) for count in counts), strict=True)
            ratios += found
            row(size, spread, *cells)
    print(f"\nGeometric mean {mean_ratio(ratios)}, least {ratio(min(ratios))}")


if __name__ == "__main__":
    main()
