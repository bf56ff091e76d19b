"""A set as a C header."""

from __future__ import annotations

import re
from collections.abc import Iterable
from hashlib import sha256

import numpy as np

from .._base.errors import InvalidProblemError
from .._geometry.polyhedron import Polyhedron
from ._disk import PathLike, write_atomically

_MAX_NAME = 48  # C99 promises 63 significant characters, and the suffixes need some.
_KEYWORDS = (
    "auto bool break case char const continue default do double else enum extern false float for "
    "goto if inline int long register restrict return short signed sizeof static struct switch "
    "true typedef union unsigned void volatile while"
)

_TEMPLATE = """\
/* The set {{p : H p <= h}}, written by oinf. It needs C99 or C++, and nothing else. */
#ifndef OINF_SET_{name}_{digest}
#define OINF_SET_{name}_{digest}

#ifdef {name}_ROWS
#error "Another set is already named {name}. Export each set under a name of its own."
#endif

#define {name}_ROWS {rows}
#define {name}_COLUMNS {columns}

static const double {name}_H[{name}_ROWS][{name}_COLUMNS] = {{
{H}
}};

static const double {name}_h[{name}_ROWS] = {{
{h}
}};

/* Whether the point meets every row. A NaN or an infinity is outside. */
static inline int {name}_contains(const double* point) {{
  for (long i = 0; i < {name}_ROWS; ++i) {{
    double sum = 0;
    for (int k = 0; k < {name}_COLUMNS; ++k) sum += {name}_H[i][k] * point[k];
    if (!(sum <= {name}_h[i] && sum >= -1.7976931348623157e308)) return 0;
  }}
  return 1;
}}

#endif
"""


def identifier(name: object) -> str:
    if (
        not isinstance(name, str)
        or not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name)
        or len(name) > _MAX_NAME
        or name in _KEYWORDS.split()
    ):
        raise InvalidProblemError(
            f"name is {name!r}, but must be a C identifier that is no keyword: a letter, then "
            f"letters and digits with single underscores between them, {_MAX_NAME} at most"
        )
    if name == "OINF":
        raise InvalidProblemError("name is 'OINF', but oinf/oinf.h defines OINF_H; choose another")
    return name


def _listed(values: Iterable[float]) -> str:
    return ", ".join(map(repr, values))  # The shortest digits that give the same double.


def export_c_header(path: PathLike, polyhedron: Polyhedron, name: str = "admissible") -> None:
    """Writes a self-contained header with the set's constants and a membership test.

    It defines ``name_H``, ``name_h``, ``name_ROWS``, ``name_COLUMNS`` and
    ``int name_contains(const double* point)``, which has no tolerance. Two different sets with the
    same name do not compile together.
    """
    if not isinstance(polyhedron, Polyhedron):
        raise TypeError(f"polyhedron must be a set, not {type(polyhedron).__name__}")
    checked = Polyhedron(polyhedron.H, polyhedron.h)
    H, h = checked.H[checked.h < np.inf], checked.h[checked.h < np.inf]
    if not len(h):  # C has no empty array.
        H, h = np.zeros((1, checked.dimension)), np.ones(1)
    text = _TEMPLATE.format(
        name=identifier(name),
        digest=sha256(repr(H.shape).encode() + H.tobytes() + h.tobytes()).hexdigest()[:16].upper(),
        rows=len(h),
        columns=checked.dimension,
        H="\n".join(f"  {{{_listed(row)}}}," for row in H.tolist()),
        h="\n".join(f"  {limit!r}," for limit in h.tolist()),
    )
    write_atomically(path, text.encode())
