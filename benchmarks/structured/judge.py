"""Decides whether an answer is right, with none of the core's code and no trust in its certificate.

If the set's rows are simulated rows, it holds every admissible point. `guarantee.prove` shows that
it holds no other, within the allowance. The witness then fixes the index.
"""

from __future__ import annotations

import contextlib
import signal
from collections.abc import Iterator
from typing import Any

import numpy as np

import oinf

from . import tolerances
from .answers import MAX_STEPS, Answer, Refusal, build
from .cases import Case
from .guarantee import Claim
from .realisations import Array, Model
from .simulation import SIDES

_BOUNDS: tuple[tuple[Any, dict[str, Any]], ...] = (
    (oinf.power_series_bound, {"max_steps": MAX_STEPS}),
    (oinf.power_series_bound, {"method": "strided", "max_steps": MAX_STEPS}),
    (oinf.lyapunov_bound, {"enclosure": "ellipsoid"}),
)


def trim_rounding(case: Case, H: Array) -> Array:
    """How far storing h in absolute coordinates may move each row."""
    centre = np.zeros(H.shape[1]) if case.centre is None else case.centre
    return np.asarray(tolerances.STORAGE * np.abs(H).dot(np.abs(centre)))


def row_fault(claim: Claim) -> str | None:
    """Whether the set cuts off admissible points, or misstates its index."""
    case, distance = claim.case, claim.distance[claim.limit]
    if claim.found.last != claim.step.max(initial=0):
        return "the index is not the last step of the set"
    allowed = tolerances.ROW * claim.peak + claim.allowance[:, 1:]
    if not (claim.mismatch[:, 1:] <= allowed[claim.limit]).all():
        return "a row is not that of its output and step"
    slack = max(case.tol, tolerances.LIMIT) * distance
    if case.centre is not None:
        slack += trim_rounding(case, claim.H)
    if not ((claim.mismatch[:, 0] >= -slack) & (claim.h > 0)).all():
        return "a limit is tighter than that of its output and step"
    return None


def gain_fault(claim: Claim) -> str | None:
    """Whether the set has a steady row for gains that are well within the rule for zero."""
    if claim.case.epsilon is None:
        return None
    steady, simulation = claim.step < 0, claim.case.simulation
    limit = claim.limit[steady]
    gains = 2 * np.abs(claim.rows[steady, len(simulation.E) :])
    settled = claim.case.settled.min(axis=1)[claim.found.output[steady]]
    rounding = gains <= tolerances.ROUNDING_LEVEL * simulation.gain_terms[claim.output[limit]]
    if (rounding & (gains * tolerances.RANGE <= settled[:, None])).all(axis=1).any():
        return "a steady gain at rounding level is taken as real"
    return None


def bound_fault(case: Case, found: Answer) -> str | None:
    """Compares the index of every fourth problem with one of the bounds, which take turns."""
    if case.number % 4:
        return None
    bound, options = _BOUNDS[case.number % len(_BOUNDS)]
    with contextlib.suppress(oinf.OinfError):
        if bound(build(case.arguments()), **options).horizon < found.last:
            return f"{bound.__name__} with {options} is below the index"
    return None


def _minimal_model(case: Case) -> Model | None:
    """The minimal realisation, if the rule for zero leaves out the modes that rounding adds."""
    effect = tolerances.ROUNDING_LEVEL * case.simulation.peak[case.outputs].max(axis=1)
    if case.size or (effect * tolerances.RANGE > case.limits.min(axis=1)).any():
        return None
    return case.simulation.model.minimal


def minimal_model_fault(case: Case, found: Answer) -> str | None:
    """A mode that only rounding shows must not raise the index."""
    if case.simulation.model.minimal is None or (model := _minimal_model(case)) is None:
        return None
    with contextlib.suppress(oinf.StepLimitError, oinf.NumericalError):
        problem = build(case.arguments(model))
        tols = (case.tol, tolerances.TIGHT_TOL)
        if all(found.last > oinf.admissibility_index(problem, tol, MAX_STEPS) for tol in tols):
            return "the minimal realisation has a lower index"
    return None


@contextlib.contextmanager
def _time_limit() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise TimeoutError

    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, tolerances.TIME_LIMIT)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def precise_fault(case: Case, found: Answer) -> str | None:
    """Solves the problem again with `oinf.pure`, which needs no row that the set could spare.

    Raises
    ------
    TimeoutError, OinfError
        If there is no second solution to compare with.
    """
    problem = build(case.arguments(_minimal_model(case)))
    with _time_limit():
        again = oinf.pure.admissible_set(problem, tolerances.TIGHT_TOL, MAX_STEPS)
    if found.last > again.index or len(found.h) > len(again.h):
        return f"oinf.pure needs only {len(again.h)} rows and index {again.index}"
    return None


def refusal_fault(case: Case, refusal: Refusal) -> str | None:
    """Whether an error says something false about the problem."""
    if "nan" in refusal.message.replace(",", " ").replace(";", " ").replace("-", " ").split():
        return "its message prints nan"
    if refusal.error == "UnstableSystemError":
        return "every mode is stable"
    if refusal.error == "EmptySetError" and (case.settled > 0).all():
        return "the set is not empty"
    if "no finite description" in refusal.message and _is_finite(case):
        return "the set has one"
    return None


def _is_finite(case: Case) -> bool:
    """Two sufficient tests. A set is bounded in the states that two-sided outputs see, and in
    those whose modes all change sign."""
    A, finite = case.simulation.model.A, np.isfinite(case.limits)
    if (finite[:, 0] == finite[:, 1]).all():
        return True
    values = np.linalg.eigvals(A)
    if case.epsilon is None and (np.abs(np.angle(values)) > tolerances.CLEAR).all():
        return True
    both = case.outputs[finite.all(axis=1)]
    peak = case.simulation.peak[both, : len(A)] / case.limits[finite.all(axis=1)].max(1)[:, None]
    if not (scales := peak.max(axis=0, initial=0)).all():
        return False
    rows = case.simulation.rows[: 8 * len(A), both, : len(A)].astype(float) / scales
    rows /= case.limits[finite.all(axis=1)].max(axis=1)[:, None]
    return bool(np.linalg.matrix_rank(rows.reshape(-1, len(A)), tolerances.CLEAR) == len(A))


def witness_fault(case: Case, found: Answer) -> str | None:
    """After `row_fault`: whether simulation fails to show that the last step is needed."""
    simulation, witness, limits = case.simulation, found.witness, case.limits
    if witness is None:
        return "there is no witness" if found.last else None
    steps = np.arange(-(case.epsilon is not None), found.last + 1)[:, None], case.outputs
    point = witness if case.centre is None else witness.astype(np.longdouble) - case.centre
    excess = simulation.rows[steps][..., : len(point)].dot(point)[:, :, None] * SIDES
    bounds = limits - case.size * simulation.drift[steps].astype(float)
    bounds[0] *= 1 - (case.epsilon or 0)
    excess = excess.astype(float) - bounds
    terms = simulation.peak[case.outputs, : len(point)].dot(np.abs(witness))
    rounding = tolerances.STORAGE * terms[:, None]
    # A gain that the rule for zero leaves out can add this share of each limit.
    share = max(case.tol, tolerances.LIMIT) + float(np.abs(point).sum()) / tolerances.RANGE
    if not (excess[:-1] - rounding <= share * limits).all():
        return "the witness breaks a limit before the index"
    if not (excess[-1] + rounding > 0).any():
        return "the witness breaks no limit at the index"
    return None
