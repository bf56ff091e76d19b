"""t* and the minimal set against HiGHS, oinf.pure and DAQP, from raw arrays to answer."""

from __future__ import annotations

from collections.abc import Callable

import oinf
import oinf.pure
from measure import begin, chosen_plants, duration, header, mean_ratio, ratio, row, timed
from peers import daqp_kept, highs_index
from plants import Plant


def against(ours: float, answer: int, peer: Callable[[], int], ratios: list[float]) -> str:
    """A table cell. A peer that fails or disagrees is reported, and left out of the mean."""
    try:
        seconds, theirs = timed(peer)
    except oinf.OinfError:
        return "fails"
    if theirs != answer:
        return f"({ratio(seconds / ours)}, finds {theirs})"
    ratios.append(seconds / ours)
    return ratio(ratios[-1])


def compare(name: str, plant: Plant, ratios: list[list[float]]) -> None:
    arrays = [plant[key] for key in ("A", "C", "lower", "upper")]
    if "B" in plant:
        arrays += [plant["B"], plant.get("D"), plant["epsilon"]]
    index_time, index = timed(lambda: oinf.admissibility_index(oinf.Problem(*arrays)))
    set_time, found = timed(lambda: oinf.admissible_set(oinf.Problem(*arrays)))
    stacked = oinf.stacked_set(oinf.Problem(*arrays), index)
    H, h = stacked.H, stacked.h
    row(
        *(name, len(plant["A"]), index, len(found.h), duration(index_time)),
        against(index_time, index, lambda: highs_index(plant), ratios[0]),
        against(
            index_time,
            index,
            lambda: oinf.pure.admissibility_index(oinf.Problem(*arrays)),
            ratios[1],
        ),
        duration(set_time),
        against(set_time, len(found.h), lambda: int(daqp_kept(H, h).sum()), ratios[2]),
    )


def main() -> None:
    plants = chosen_plants(begin(__doc__))
    header("Plant", "n", "t*", "Facets", "t* takes", "HiGHS", "pure", "Set takes", "DAQP")
    ratios: list[list[float]] = [[], [], []]
    for name, plant in plants.items():
        compare(name, plant, ratios)
    highs, pure, daqp = map(mean_ratio, ratios)
    row("**Geometric mean**", "", "", "", "", highs, pure, "", daqp)


if __name__ == "__main__":
    main()
