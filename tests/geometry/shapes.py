"""Seeded sets of every kind, and HiGHS as the judge of their support."""

import numpy as np
from scipy.optimize import linprog

from oinf import Polyhedron

KINDS = ("bounded", "degenerate", "unbounded", "strip", "flat", "flat unbounded", "point", "empty")


def draw(kind, size, random):
    """A set near the origin. Small integers make its degeneracies and its rays exact."""
    axes = np.vstack([np.eye(size), -np.eye(size)])
    cuts = random.integers(-2, 3, (size + 2, size))
    plane = random.integers(-2, 3, size)
    plane[random.integers(size)] = 1
    plane, normal = np.vstack([plane, -plane]), random.normal(size=(2 * size, size))
    open_cuts = cuts * np.where(cuts.sum(axis=1) > 0, -1, 1)[:, None]
    rows, equalities = {
        "bounded": ([axes, normal], []),
        "degenerate": ([axes, cuts], []),
        "unbounded": ([open_cuts], []),
        "strip": ([plane, cuts[: size - 2]], []),
        "flat": ([axes, cuts], [plane]),
        "flat unbounded": ([open_cuts[:size]], [plane]),
        "point": ([cuts], [axes]),
        "empty": ([axes, cuts], [plane]),
    }[kind]
    H = np.vstack(rows + equalities).astype(float)
    h = random.integers(1, 4, len(H)).astype(float)
    h[len(np.vstack(rows)) :] = -0.5 if kind == "empty" else 0
    return Polyhedron(H, h + H @ random.integers(-2, 3, size))


class Place:
    """Other units and another origin: x = units * (z + offset)."""

    def __init__(self, units, offset):
        self.units, self.offset = units, offset

    @classmethod
    def drawn(cls, seed, size, random):
        units = 10.0 ** random.integers(-6, 7, size) if seed & 1 else np.ones(size)
        return cls(units, random.uniform(-1e5, 1e5, size) * bool(seed & 2))

    def __call__(self, found):
        return Polyhedron(found.H / self.units, found.h + found.H @ self.offset)

    def back(self, found):
        H = found.H * self.units
        lengths = np.maximum(np.linalg.norm(H, axis=1), 1e-300 + ~H.any(axis=1))
        return Polyhedron(H / lengths[:, None], (found.h - H @ self.offset) / lengths)


def highs_support(found, directions):
    def one(direction):
        result = linprog(-direction, H, h, bounds=(None, None), options={"presolve": False})
        return -result.fun if result.status == 0 else {3: np.inf, 4: np.inf}[result.status]

    H, h = np.vstack([found.H, np.zeros(found.dimension)]), np.append(found.h, 0)
    if linprog(np.zeros(found.dimension), H, h, bounds=(None, None)).status == 2:
        return np.full(len(directions), -np.inf)
    return np.array([one(direction) for direction in directions])


def probes(found, random, count=4):
    """Some of the set's own normals, and some other directions."""
    own = found.H[random.permutation(len(found.h))[:count]]
    return np.vstack([own, random.integers(-3, 4, (count, found.dimension))])


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-6)
