"""Writes the example's quadrotor and its two governors as C. Usage: generate.py FOLDER"""

import runpy
import sys
from pathlib import Path

import numpy as np

import oinf

example = runpy.run_path(str(Path(__file__).parents[3] / "examples" / "quadrotor.py"))
folder, problem = Path(sys.argv[1]), example["closed_loop"]()
mas = oinf.admissible_set(problem)
for method in ("scalar", "command"):
    (folder / method).mkdir(parents=True, exist_ok=True)
    oinf.export_governor(folder / method / "quadrotor.h", mas, name="quadrotor", method=method)


def braced(values):
    return f"{{{', '.join(map(braced, values))}}}" if np.ndim(values) else f"{values:.9e}f"


tables = {
    "change": np.c_[problem.A - np.eye(len(problem.A)), problem.B],
    "outputs": np.c_[problem.C, problem.D],
    "lower": problem.lower,
    "upper": problem.upper,
}
lines = [f"static const int tracked[] = {{{', '.join(map(str, example['TRACKED']))}}};"]
for name, table in tables.items():
    sizes = "".join(f"[{size}]" for size in table.shape)
    lines.append(f"static const float {name}{sizes} = {braced(table.astype(np.float32))};")
(folder / "plant.h").write_text("\n".join(lines) + "\n")
