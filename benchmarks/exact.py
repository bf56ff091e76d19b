"""t* and the minimal set against HiGHS, oinf.pure and DAQP, from raw arrays to answer."""

from __future__ import annotations

from collections.abc import Callable

import oinf
import oinf.pure
from measure import begin, chosen_plants, duration, header, in_turns, mean_ratio, ratio, row
from peers import daqp_kept, highs_index
from plants import Plant, large


def against(ours: Callable[[], int], peer: Callable[[], int], ratios: list[float]) -> str:
    """A table cell. A peer that fails or disagrees is reported, and left out of the mean."""
    try:
        (quick, slow), (answer, theirs) = in_turns(ours, peer)
    except oinf.OinfError:
        return "fails"
    if theirs != answer:
        return f"({ratio(slow / quick)}, finds {theirs})"
    ratios.append(slow / quick)
    return ratio(ratios[-1])


def compare(name: str, plant: Plant, ratios: list[list[float]], pure: bool = True) -> None:
    arrays = [plant[key] for key in ("A", "C", "lower", "upper")]
    if "B" in plant:
        arrays += [plant["B"], plant.get("D"), plant["epsilon"]]

    def our_index() -> int:
        return oinf.admissibility_index(oinf.Problem(*arrays))

    def pure_index() -> int:
        return oinf.pure.admissibility_index(oinf.Problem(*arrays))

    def our_facets() -> int:
        return len(oinf.admissible_set(oinf.Problem(*arrays)).h)

    (index_time, set_time), (index, facets) = in_turns(our_index, our_facets)
    stacked = oinf.stacked_set(oinf.Problem(*arrays), index)
    H, h = stacked.H, stacked.h
    row(
        *(name, len(plant["A"]), index, facets, duration(index_time)),
        against(our_index, lambda: highs_index(plant), ratios[0]),
        against(our_index, pure_index, ratios[1]) if pure else "not run",
        duration(set_time),
        against(our_facets, lambda: int(daqp_kept(H, h).sum()), ratios[2]),
    )


def main() -> None:
    plants = chosen_plants(begin(__doc__))
    header("Plant", "n", "t*", "Facets", "t* takes", "HiGHS", "pure", "Set takes", "DAQP")
    ratios: list[list[float]] = [[], [], []]
    for name, plant in plants.items():
        compare(name, plant, ratios)
    highs, pure, daqp = map(mean_ratio, ratios)
    row("**Geometric mean**", "", "", "", "", highs, pure, "", daqp)
    for name, plant in large().items():
        compare(name, plant, [[], [], []], pure=False)


if __name__ == "__main__":
    main()
