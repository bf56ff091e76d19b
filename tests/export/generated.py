"""Generated governors, compiled and called, and small plants for them."""

import ctypes
import itertools
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest

import oinf

needs_gcc = pytest.mark.skipif(not shutil.which("gcc"), reason="there is no gcc")
WARNINGS = ["-Wall", "-Wextra", "-Wdouble-promotion", "-Wshadow", "-Wconversion", "-Wfloat-equal"]
STRICT = [*WARNINGS, "-Wundef", "-pedantic", "-Werror"]
REACHED, LIMITED, HELD, RETREATED, OUTSIDE, INVALID = 0, 1, 2, 3, -1, -2
_numbers = itertools.count()


class Compiled:
    """Calls the header's step, and returns its code and its reference."""

    def __init__(self, folder, mas, *flags, **options):
        folder /= str(next(_numbers))
        folder.mkdir()
        oinf.export_governor(folder / "made.h", mas, name="made", **options)
        self.text, self.dtype = (folder / "made.h").read_text(), options.get("dtype", "float32")
        (folder / "use.c").write_text(
            '#include "made.h"\n'
            "int step(const made_real* x, const made_real* w, made_real* v) {\n"
            "  return made_govern(x, w, v);\n}\n"
        )
        command = ["gcc", "-std=c99", "-O1", *STRICT, *flags, "-shared", "-fPIC", "use.c"]
        subprocess.run([*command, "-o", "use.so"], cwd=folder, check=True)
        self.step = ctypes.CDLL(str(folder / "use.so")).step

    def __call__(self, state, wanted, reference):
        given = [np.array(v, self.dtype, ndmin=1) for v in (state, wanted, reference)]
        return self.step(*(array.ctypes for array in given)), given[2].astype(float)


def gantry(axes=2, trim=0.0, push=0.0, dt=0.05, floor=-0.3):
    """A mass on each axis, whose position is tracked. `trim` moves the equilibrium."""
    A = np.eye(2 * axes) + dt * np.eye(2 * axes, k=axes)
    B = np.vstack([dt**2 / 2 * np.eye(axes), dt * np.eye(axes)])
    K = np.hstack([np.diag(6.0 + np.arange(axes)) + 0.5, 3 * np.eye(axes)])
    xs = np.repeat([trim, 0], axes)
    limits = xs + np.repeat([floor, -0.6], axes), xs + np.repeat([1, 0.7], axes)
    return oinf.Problem.from_feedback(
        *(A, B, K, limits, (-2, 3)),
        track=np.eye(axes, 2 * axes),
        equilibrium=(xs, np.zeros(axes)) if trim else None,
        disturbance=oinf.Disturbance(E=B, lower=-push, upper=push) if push else None,
    )


def centre_of(mas):
    return np.zeros(mas.dimension) if mas.equilibrium is None else mas.equilibrium


def exact(values):
    return np.vectorize(Fraction, otypes=[object])(values)
