"""What the certificate's check costs, beside the cold solve that it is part of, from C++."""

from __future__ import annotations

from statistics import geometric_mean

import oinf
from measure import begin, chosen_plants, duration, header, row
from native_programs import drifting, run_native

MODELS = 200


def main() -> None:
    plants, shares = chosen_plants(begin(__doc__)), []
    header("Plant", "Cold solve", "Check", "Share")
    for name, plant in plants.items():
        problem = oinf.Problem(**plant)
        max_steps = 4 * oinf.admissibility_index(problem) + 100
        solve, check = run_native("certificate", problem, drifting(problem.A, MODELS), max_steps)
        shares.append(check / solve)
        row(name, duration(solve), duration(check), f"{shares[-1]:.1%}")
    row("**Geometric mean**", "", "", f"{geometric_mean(shares):.1%}")


if __name__ == "__main__":
    main()
