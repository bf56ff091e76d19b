"""Writes the files and pickles that test_stored.py opens, with the installed release.

Run it once for a release, under NumPy 1.24, whose pickles every later NumPy loads too:

    python tests/stored/make.py

Never run it again for that release: the point is that the bytes stay as the release wrote them.
"""

import json
import pickle
from pathlib import Path

import numpy as np

import oinf
from oinf import batch

ERRORS = [name for name in oinf.__all__ if name.endswith("Error")]


def problems():
    """The cart of examples/first_set.py, and the mass of examples/governor.py, disturbed."""
    cart = oinf.Problem.from_feedback(
        [[1, 0.1], [0, 1]], [[0.005], [0.1]], [[0.5, 0.6]], ([-5, -1], [5, 1]), (-1, 1)
    )
    mass = oinf.Problem(
        [[1, 0.05], [-0.3, 0.925]],
        [[1, 0], [0, 1], [-6, -1.5]],
        [-np.inf, -0.8, -2.5],
        [1.1, 0.8, 2.5],
        B=[0, 0.3],
        D=[0, 0, 6],
        epsilon=0.05,
        disturbance=oinf.Disturbance([0, 0.05], -0.1, 0.05, F=[0, 0, 0.5]),
    )
    return cart, mass


def contents():
    """What goes into files, and what else goes into the pickle."""
    cart, mass = problems()
    cart_set, mass_set = oinf.admissible_set(cart), oinf.admissible_set(mass)
    early = oinf.Polyhedron(np.vstack([cart.C, -cart.C]), [*cart.upper, 5, 1, np.inf])
    saved = {"cart": cart, "mass": mass, "mass_set": mass_set, "polyhedron": early}
    stacked = batch.Problems([mass.A, mass.A / 2], mass.C, mass.lower, mass.upper, mass.B, mass.D)
    return saved, {
        "cart_set": cart_set,
        "disturbance": mass.disturbance,
        "power_series": oinf.power_series_bound(cart, "strided"),
        "lyapunov": oinf.lyapunov_bound(cart),
        "governor_step": oinf.govern(mass_set, [0, 0], 0, 1),
        "verification": oinf.verify(cart, early),
        "batch_problems": stacked,
        "batch_result": batch.admissibility_index(stacked, max_steps=10),
        "status": batch.Status.UNSTABLE,
        **{name: getattr(oinf, name)("the reason") for name in ERRORS},
    }


def described(value):
    """The type and the public attributes, all the way down, as JSON holds them."""
    if isinstance(value, batch.Status):
        return {"type": "Status", "name": value.name, "value": value.value}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if value is None or isinstance(value, int | float | str):
        return value
    found = {"type": type(value).__name__}
    if isinstance(value, Exception):
        return found | {"text": str(value)}
    if isinstance(value, batch.Problems):
        return found | {str(at): described(value[at]) for at in range(len(value))}
    attributes = {name: getattr(value, name) for name in dir(value) if name[0] != "_"}
    return found | {name: described(a) for name, a in attributes.items() if not callable(a)}


if __name__ == "__main__":
    folder = Path(__file__).with_name(oinf.__version__)
    folder.mkdir()
    saved, others = contents()
    for name, item in saved.items():
        for suffix in (".json", ".npz", ".mat"):
            oinf.save(folder / f"{name}{suffix}", item)
    for protocol in (2, 5):
        (folder / f"protocol_{protocol}.pickle").write_bytes(pickle.dumps(saved | others, protocol))
    lines = [f'"{name}": {json.dumps(described(item))}' for name, item in (saved | others).items()]
    (folder / "expected.txt").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
