"""The proof that a set is admissible and invariant."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._base.arrays import Floats

# As the core hands it over: the three integers of each entry, the rows, and the weights.
Packed: TypeAlias = tuple[bytes, bytes, bytes]


@dataclass(frozen=True, slots=True, eq=False)
class Certificate:
    """One entry for each finite limit, which shows that the set implies its first missing step.

    For entry i, ``weights[i] @ H[rows[i]]`` is ``side[i] * C[output[i]] @ A^step[i]``, and
    ``weights[i] @ h[rows[i]]`` is within that row's limit.

    Attributes
    ----------
    output, side, step : (limits,) ndarray
        The set holds steps 0 to ``step - 1`` of that side of that output.
    rows : (limits, k) ndarray
        Rows of H.
    weights : (limits, k) ndarray
        Not negative, and zero where an entry needs fewer than k rows.
    """

    __module__ = "oinf"

    output: NDArray[np.int32]
    side: NDArray[np.int32]
    step: NDArray[np.int32]
    rows: NDArray[np.int32]
    weights: Floats


def pack(proof: Certificate) -> Packed:
    entries = np.column_stack([proof.output, proof.side, proof.step])
    rows, weights = np.asarray(proof.rows, np.int32), np.asarray(proof.weights, float)
    return entries.astype(np.int32).tobytes(), rows.tobytes(), weights.tobytes()


def unpack(packed: Packed) -> Certificate:
    output, side, step = np.frombuffer(packed[0], np.int32).reshape(-1, 3).T.copy()
    rows, weights = np.frombuffer(packed[1], np.int32), np.frombuffer(packed[2])
    shape = len(step), len(rows) // max(len(step), 1)
    return Certificate(
        output, side, step, rows.reshape(shape).copy(), weights.reshape(shape).copy()
    )
