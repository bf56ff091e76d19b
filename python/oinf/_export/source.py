"""The text of a generated header. In all of it, NAME stands for the user's name."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping
from hashlib import sha256
from importlib.resources import files

import numpy as np

from .._base.arrays import Floats
from .._base.errors import InvalidProblemError
from .rounding import Precision, Table

MAX_ROWS = 32_767  # The least that an int holds in C.

# The visits to a row that even a small QP is allowed: about 50,000 instructions on a Cortex-M4F.
_LEAST_WORK = 2_500
_WIDTH = 100
# The name of each type, its prefix in float.h, and the suffix of its literals.
_TYPES = {"float32": ("float", "FLT", "f"), "float64": ("double", "DBL", "")}

_FRAME = """\
{comment}
#ifndef OINF_NAME_{digest}
#define OINF_NAME_{digest}

#ifdef NAME_ROWS
#error "Another header is already named NAME. Export each under a name of its own."
#endif

{body}
#endif
"""

_REAL = """\
#include <float.h>

#if FLT_RADIX != 2 || {prefix}_MANT_DIG != {digits}
#error "NAME needs a {real} with {digits} binary digits"
#endif

typedef {real} NAME_real;
#define NAME_LARGEST {prefix}_MAX
"""


def real_type(precision: Precision) -> str:
    return _TYPES[precision.dtype][0]


def literal(value: float, precision: Precision) -> str:
    """The shortest decimal that C reads back as this number of the type."""
    number = np.dtype(precision.dtype).type(value)
    digits = np.format_float_scientific(number, unique=True, trim="0", exp_digits=1)
    return digits.removesuffix("e+0") + _TYPES[precision.dtype][2] if value else "0"


def defines(values: Mapping[str, tuple[object, str]]) -> str:
    """A macro for each name, from its value and its comment."""
    return "".join(
        f"#define NAME_{key} {value}" + (f" /* {note} */\n" if note else "\n")
        for key, (value, note) in values.items()
    )


def array(name: str, shape: Iterable[str], values: Floats, precision: Precision) -> str:
    """A constant vector or matrix. `shape` names the macros that hold its sizes."""
    lines = [", ".join(literal(value, precision) for value in row) for row in np.atleast_2d(values)]
    if values.ndim == 2:
        lines = [f"{{{line}}}," for line in lines]
    text = "\n".join(
        textwrap.fill(line, _WIDTH, initial_indent="  ", subsequent_indent="   ") for line in lines
    )
    sizes = "".join(f"[NAME_{size}]" for size in shape)
    return f"static const NAME_real NAME_{name}{sizes} = {{\n{text}\n}};\n"


def template(name: str) -> str:
    return (files(__package__) / "c" / name).read_text("utf-8")


def tested_rows(table: Table, states: int, precision: Precision) -> str:
    """The real type, the table, and the test of c/rows.h."""
    count, size = table.rows.shape
    if count > MAX_ROWS:
        raise InvalidProblemError(
            f"the table would have {count:,} rows, but {MAX_ROWS:,} is the most; allow more loss"
        )
    real, prefix, _ = _TYPES[precision.dtype]
    sizes = {
        "STATES": (states, ""),
        "UNKNOWNS": (size - states, ""),
        "ROWS": (count, ""),
        "REACH": (literal(precision.reach, precision), "The largest offset that is worked with."),
    }
    parts = (
        _REAL.format(real=real, prefix=prefix, digits=np.finfo(precision.dtype).nmant + 1),
        defines(sizes),
        "/* The equilibrium, and then the rows, each as its state part and the rest. */",
        array("trim", ["STATES"], table.centre[:states], precision),
        array("centre", ["UNKNOWNS"], table.centre[states:], precision),
        array("table", ["ROWS", "STATES"], table.rows[:, :states], precision),
        array("normals", ["ROWS", "UNKNOWNS"], table.rows[:, states:], precision),
        template("rows.h"),
    )
    return "\n".join(parts)


def nearest_point(table: Table, weight: Floats, precision: Precision) -> str:
    """The QP of c/nearest.h. It needs the levels NAME_AIM and NAME_EDGE."""
    count, size = len(table.rows), len(weight)
    scales = np.sqrt(np.diag(weight))
    inverse = np.linalg.inv(weight / np.outer(scales, scales)) / np.outer(scales, scales)
    # The answer does not depend on the weight's scale. This one gives normals a length near 1.
    peaks = np.abs(table.rows[:, -size:]).max(axis=0)
    inverse /= max((np.diag(inverse) * peaks**2).max(), np.abs(inverse).max() / precision.reach**2)
    # A pivot costs about as much as 16 visits to a row for each unknown. The work allows five
    # passes over the rows, and five pivots for each unknown. A lopsided weight makes the method
    # zigzag, so every four decades of its condition number add as much again.
    pivot, decades = 16 * size, np.log10(np.linalg.cond(weight))
    work = round(max(5 * (count + size * pivot), _LEAST_WORK) * (1 + min(decades, 16) / 4))
    limits = {
        "PIVOT": (pivot, "The work of adding or dropping a row,"),
        "WORK": (f"{work}L", "and the most that one QP may do."),
        "NOISE": (literal(precision.gamma(size + 2), precision), "A smaller sine is rounding."),
    }
    shape = ["UNKNOWNS", "UNKNOWNS"]
    parts = (
        defines(limits),
        array("inverse", shape, precision.rounded(inverse), precision),
        template("nearest.h"),
    )
    return "\n".join(parts)


def header(name: str, paragraphs: Iterable[str], parts: Iterable[str]) -> bytes:
    """The whole file. A paragraph of its opening comment is filled, unless it is indented."""
    lines = "\n\n".join(
        text if text.startswith(" ") else textwrap.fill(text, _WIDTH - 3) for text in paragraphs
    ).splitlines()
    comment = "/* " + "\n".join(f" * {line}".rstrip() for line in lines)[3:] + "\n */"
    body = "\n".join(parts)
    digest = sha256(body.encode()).hexdigest()[:12].upper()
    text = _FRAME.format(comment=comment, digest=digest, body=body)
    return text.replace("NAME", name).encode()
