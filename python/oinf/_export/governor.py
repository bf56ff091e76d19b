"""A governor as one C header.

The step has no memory, so each code of zero or more must rest on the point in hand: that point is
in the inner set P, and P is in the admissible set O. But the state may leave P while a reference is
held. So a new reference is accepted only in P / (1 + P.loss). That lies in O / (1 + P.loss), which
is invariant and lies in P. The loss of P is thus paid twice.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import _core
from .._base import arrays
from .._base.arrays import ArrayLike, Floats
from .._base.errors import InvalidProblemError
from .._base.messages import counted
from .._base.tolerances import SAME_NUMBER
from .._files._disk import PathLike, write_atomically
from .._files._header import identifier
from .._geometry.polyhedron import Polyhedron
from .._online.governor import _weight
from .._sets.admissible import AdmissibleSet
from .._sets.inner import InnerSet
from . import source
from .rounding import Precision, Table, tighten

# An unbounded set is cut where one bound on rounding takes this share of the loss. The levels need
# seven such bounds, which leaves over half of the loss for dropping rows.
_CUT_SHARE = 1 / 16

_CODES = {
    "REACHED": (0, "The reference is the wanted one."),
    "LIMITED": (1, "It moved as near to the wanted one as the method found."),
    "HELD": (2, "It did not move."),
    "RETREATED": (3, "It could not be held, and moved to one that is admissible."),
    "OUTSIDE": (-1, "No reference was shown to be admissible, so a limit may break."),
    "INVALID": (-2, "The state or the wanted reference is not finite."),
}


@dataclass(frozen=True)
class _Design:
    table: Table
    steady: int  # The rows, at the top, that have no state in them.
    accept: float  # The highest level that a new reference may give.
    loss: float
    tol: float


def export_governor(
    path: PathLike,
    mas: AdmissibleSet | InnerSet,
    name: str = "governor",
    method: str = "scalar",
    weight: ArrayLike | None = None,
    loss: float = 0.01,
    dtype: str = "float32",
    *,
    tol: float = 1e-9,
) -> None:
    """Writes a governor as one C99 header, which needs no library and no heap.

    It defines ``int <name>_govern(state, wanted, reference)``, which updates the reference. If that
    returns zero or more, the limits hold exactly for ever with that reference, whatever the
    rounding on the board. The header's opening comment has the details.

    Parameters
    ----------
    path : str or path
    mas : AdmissibleSet or InnerSet
        In (x, v), of a problem whose constant input is the reference.
    name : str
        The prefix of every name in the header.
    method, weight
        As for `govern`.
    loss : float
        The governor uses all of the set shrunk by ``1 + loss`` about the equilibrium. A larger loss
        gives a smaller table. An `InnerSet` keeps its rows, and loses at least twice its own loss.
    dtype : {"float32", "float64"}
    tol : float
        The one with which the set was computed. The rows are tightened by it too.

    Raises
    ------
    InvalidProblemError
        If rounding would take more than ``loss``. The message has the remedy.
    """
    name = identifier(name)
    command = arrays.choice("method", method, ("scalar", "command")) == "command"
    precision = Precision(arrays.choice("dtype", _spelled(dtype), ("float32", "float64")))
    share = arrays.numbers("loss", loss)
    if share.size != 1 or not 0 < share.item() < 1:
        raise InvalidProblemError("loss must be one number above 0 and below 1; 0.01 is 1%")
    references = _references(mas)
    if weight is not None and not command:
        raise InvalidProblemError('weight is for method="command"; the scalar step has none')
    matrix = _positive_weight(weight, references, precision) if command else None
    states = mas.dimension - references
    design = _design(mas, states, precision, float(share.item()), arrays.tolerance(tol))
    comment = _comment(design, states, precision, command)
    write_atomically(path, source.header(name, comment, _code(design, states, precision, matrix)))


def _spelled(dtype: object) -> object:
    return np.dtype(dtype).name if dtype is np.float32 or dtype is np.float64 else str(dtype)


def _references(mas: object) -> int:
    if not isinstance(mas, AdmissibleSet | InnerSet):
        raise InvalidProblemError(
            f"mas must come from admissible_set or simplify, but its type is {type(mas).__name__}"
        )
    if not 0 < mas._inputs < mas.dimension:
        raise InvalidProblemError(
            "the set has no reference; give the problem a B, or pass track= to from_feedback"
        )
    if not np.isfinite(mas.h).any():
        raise InvalidProblemError("the set has no rows, so there is nothing to govern")
    return mas._inputs


def _positive_weight(weight: object, size: int, precision: Precision) -> Floats:
    given = np.ones(size) if weight is None else _weight(weight, size)
    matrix = np.diag(given) if given.ndim == 1 else given
    scales = np.sqrt(np.maximum(np.diag(matrix), 0))
    noise = size * precision.gamma(size + 2)
    if not scales.all() or np.linalg.eigvalsh(matrix / np.outer(scales, scales))[0] <= noise:
        raise InvalidProblemError(
            f"weight is not positive definite in {precision.dtype}; give every reference, and "
            "every combination of them, a positive weight"
        )
    if scales.max() > scales.min() * precision.reach:
        raise InvalidProblemError(
            f"weight spans too many decades for {precision.dtype}; bring its entries closer"
        )
    return np.asarray(matrix / scales.max() ** 2)


def _design(
    mas: AdmissibleSet | InnerSet, states: int, precision: Precision, loss: float, tol: float
) -> _Design:
    centre = np.zeros(mas.dimension) if mas.equilibrium is None else mas.equilibrium
    left = _left_by_disturbance(mas, centre) if isinstance(mas, AdmissibleSet) else 1.0

    def table_of(rows: Polyhedron) -> Table:
        table = tighten(rows, centre, states, precision, tol / left, loss * _CUT_SHARE)
        if (taken := 5 * table.error + 2 * table.jitter) >= loss / (1 + loss):
            wider = ', or pass dtype="float64"' if precision.dtype == "float32" else ""
            more = ", or allow more loss" if taken < 1 / 2 else ""
            raise InvalidProblemError(
                f"rounding in {precision.dtype} would take {min(taken, 1):.2g} of the set, where "
                f"loss is {loss:g}: {table.cause}{more}{wider}"
            )
        return table

    if isinstance(mas, InnerSet):
        inner = mas
    else:
        _require_tol(mas, centre, tol)
        # What rounding leaves of the loss is shared between dropping rows and the room to hold in.
        # A disturbance uses up part of that room.
        whole = table_of(mas)
        taken = ((2 + 3 / left) * whole.error + 2 * whole.jitter) * (1 + loss) ** 3
        inner = mas.simplify(max((1 + loss) * (1 - taken), 1) ** (left / (1 + left)) - 1)
    table, growth = table_of(inner), 1 + inner.loss
    moving = table.rows[:, :states].any(axis=1)
    table = replace(table, rows=table.rows[np.argsort(moving, kind="stable")])
    # A computed level of `accept` is an exact one of at most accept + error. That grows by the
    # inner set's loss at most, and an exact level of 1 - 2 error is computed as 1 at most.
    holdable = (1 - 2 * table.error) / growth - table.error
    lost = 2 * (table.error + table.jitter)  # Between `accept` and the exact level that is reached.
    accept = min(holdable, growth / (1 + loss) + lost)
    if accept <= lost:
        raise InvalidProblemError("the inner set is too small for rounding; simplify it less")
    return _Design(table, int((~moving).sum()), accept, growth / (accept - lost) - 1, tol)


def _left_by_disturbance(mas: AdmissibleSet, centre: Floats) -> float:
    """The least share of a limit that the disturbance leaves, as far as the rows show it."""
    distances = mas.h - mas.H @ centre
    if not (distances > 0).all():
        return 1.0  # `tighten` refuses it.
    limits = np.where(mas.step < 0, -1, 2 * mas.output + (mas.side > 0))
    groups = (distances[limits == limit] for limit in np.unique(limits[limits >= 0]))
    return min((float(group.min() / group.max()) for group in groups), default=1.0)


def _require_tol(mas: AdmissibleSet, centre: Floats, tol: float) -> None:
    """A set does not know its `tol`, but its certificate may show that it was a looser one."""
    if (proof := mas.certificate) is None:
        return
    distances = mas.h - mas.H @ centre
    blur = SAME_NUMBER * (np.abs(mas.h) + np.abs(mas.H) @ np.abs(centre))
    for output, side, rows, weights in zip(
        proof.output, proof.side, proof.rows, proof.weights, strict=True
    ):
        own = (mas.output == output) & (mas.side == side) & (mas.step >= 0)
        # The limit of the first missing row is known only if no disturbance changes it with time.
        if own.sum() < 2 or np.ptp(distances[own]) > blur[own].max():
            continue
        if weights @ (distances - blur)[rows] > (distances + blur)[own].max() * (1 + tol):
            raise InvalidProblemError(
                f"the set was computed with a tol above {tol:g}; pass that one as tol="
            )


def _code(design: _Design, states: int, precision: Precision, weight: Floats | None) -> list[str]:
    table = design.table
    accept, edge, aim = (
        source.literal(design.accept - steps * table.jitter, precision) for steps in range(3)
    )
    constants = {
        "REFERENCES": (table.rows.shape[1] - states, ""),
        "COMMAND": (int(weight is not None), ""),
        "STEADY": (design.steady, ""),
        "ACCEPT": (accept, "The highest level that a new reference may give."),
        "EDGE": (edge, "A search takes a row as broken above this level,"),
        "AIM": (aim, "and brings it to this one, so that the test passes despite rounding."),
    }
    parts = [
        source.defines({key: (f"({code})", "") for key, (code, _) in _CODES.items()}),
        source.tested_rows(table, states, precision),
        source.defines(constants),
    ]
    if weight is not None:
        parts.append(source.nearest_point(table, weight, precision))
        parts.append(
            source.array("weight", ["REFERENCES"] * 2, precision.rounded(weight), precision)
        )
    return [*parts, source.template("governor.h")]


def _comment(design: _Design, states: int, precision: Precision, command: bool) -> list[str]:
    table, real = design.table, source.real_type(precision)
    rows, size = table.rows.shape
    width = np.dtype(precision.dtype).itemsize
    cuts = ", ".join(
        f"{'state' if k < states else 'reference'}[{k if k < states else k - states}] at {cut:.3g}"
        for k, cut in table.cuts.items()
    )
    return [
        f"A {'command' if command else 'scalar reference'} governor, written by oinf "
        f"{_core.VERSION}. It needs C99 or C++, and no library or heap.",
        f"  int NAME_govern(const {real}* state, const {real}* wanted, {real}* reference);",
        f"state has {states} entries, and wanted and reference have {size - states} each, in the "
        "order and the units of the problem. They are absolute, not offsets from the equilibrium. "
        "Call it at every sample, and apply the reference that it leaves. That array is all its "
        "memory: before the first call, set it to the reference that is in force.",
        "\n".join(f"  {code:2} NAME_{key:9}  {note}" for key, (code, note) in _CODES.items()),
        "Guarantee: after a code of zero or more, the limits hold exactly, now and for as long as "
        "that reference is kept. That assumes a plant that follows the model in real numbers, with "
        "any disturbance within its stated bounds, and a state that is the true one rounded to "
        "nearest. It does not depend on earlier calls. It covers all rounding in this file, with "
        "or without fused multiply-add or excess precision, in the default rounding mode.",
        "After a negative code the reference is finite, and its steady state is admissible. It is "
        "held if it was so already, and is otherwise drawn toward the equilibrium. A wanted "
        "reference that is not finite is taken to be the present one.",
        f"Loss: {100 * design.loss:.3g}%. The governor uses all of the admissible set shrunk by "
        f"1 + loss about the equilibrium. Each row is tightened by at most {table.error:.1e} for "
        f"rounding, and for a set that was computed with a tol of at most {design.tol:g}."
        + (f" The set's open ends are cut at these offsets from it: {cuts}." if cuts else ""),
        f"Size: {counted(rows, 'row')}, in {rows * size * width:,} bytes of constant tables. A "
        f"call has bounded work, and keeps {rows * (width + 2 * command):,} bytes for the rows on "
        "the stack, beside its other variables.",
    ]
