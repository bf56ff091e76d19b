"""Decides whether a set is right, with none of the core's code and no trust in its certificate.

If the set's rows are simulated rows, it holds every admissible point. If it has steps 0 to K - 1
of each limit and implies step K, it is admissible and invariant. The witness then fixes the index.
"""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
from scipy.optimize import nnls

import oinf

from . import tolerances
from .cases import Case
from .realisations import Array
from .simulation import SIDES

MAX_STEPS = 5000
_BOUNDS: tuple[tuple[Any, dict[str, Any]], ...] = (
    (oinf.power_series_bound, {"max_steps": MAX_STEPS}),
    (oinf.power_series_bound, {"method": "strided", "max_steps": MAX_STEPS}),
    (oinf.lyapunov_bound, {"enclosure": "ellipsoid"}),
)


def fault(case: Case, problem: oinf.Problem, found: oinf.AdmissibleSet) -> str | None:
    """What is wrong with the set, if anything. NumericalError means undecided."""
    step = found.step
    if found.index != step.max(initial=0):
        return "the index is not the last step of the set"
    case.simulation.extend(found.index + 2)
    if not is_proved(case, found) and not (second := oinf.verify(problem, found)):
        return second.reason
    return _minimal_model_fault(case, found)


def bound_fault(case: Case, problem: oinf.Problem, found: oinf.AdmissibleSet) -> str | None:
    """Compares the index of every fourth problem with one of the bounds, which take turns."""
    if case.number % 4:
        return None
    bound, options = _BOUNDS[case.number % len(_BOUNDS)]
    with contextlib.suppress(oinf.OinfError):
        if bound(problem, **options).horizon < found.index:
            return f"{bound.__name__} with {options} is below the index"
    return None


def precise_fault(case: Case, problem: oinf.Problem, found: oinf.AdmissibleSet) -> str | None:
    """Solves the problem again with `oinf.pure`, which has 30-digit rows and checks every LP."""
    model = case.simulation.model.minimal
    if model is not None and not case.size:
        problem = oinf.Problem(**case.arguments(model))

    def counts(tol: float) -> Array:
        again = oinf.pure.admissible_set(problem, tol, MAX_STEPS)
        return np.array([again.index, len(again.h)])

    ours = np.array([found.index, len(found.h)])
    loose = counts(tolerances.LOOSE_TOL)
    if (ours < loose).any() or (
        (ours > loose).any() and (ours > counts(tolerances.TIGHT_TOL)).any()
    ):
        if case.epsilon is not None and (ours >= loose).all():
            gains, terms = (part[case.outputs] for part in case.simulation.steady)
            if ((gains != 0) & (np.abs(gains) <= tolerances.ROW_NOISE * terms)).any():
                raise oinf.NumericalError(
                    "a tiny steady gain allows cuts beyond what pure looks at"
                )
        return "oinf.pure finds another index or facet count"
    return None


def refusal_fault(case: Case, error: oinf.OinfError) -> str | None:
    """Whether an error says something false about the problem."""
    if isinstance(error, oinf.EmptySetError) and (_settled(case) > 0).all():
        return "the set is not empty"
    finite = np.isfinite(case.limits)
    if "no finite description" in str(error) and (finite[:, 0] == finite[:, 1]).all():
        return "limits on both sides always give a finite description"
    return None


def _settled(case: Case) -> Array:
    if not case.size:
        return case.limits
    return np.asarray(case.limits - case.size * case.simulation.full_drift[case.outputs])


def is_proved(case: Case, found: oinf.AdmissibleSet) -> bool:
    """Whether simulated rows and least squares show this to be the maximal admissible set."""
    simulation, H, h = case.simulation, found.H, found.h
    # Limit 2 j is the upper one of output j, and limit 2 j + 1 the lower.
    limit, step = 2 * found.output + (found.side < 0), found.step
    finite = np.flatnonzero(case.limits.ravel() < np.inf)
    timed = step >= 0
    lengths = np.bincount(limit[timed], minlength=case.limits.size)
    keys = np.sort(limit * (found.index + 2) + step)
    if (step >= lengths[limit]).any() or (keys[1:] == keys[:-1]).any():
        return False
    limit, step = np.concatenate([limit, finite]), np.concatenate([step, lengths[finite]])
    if case.epsilon is not None:
        absent = np.ones(case.limits.size, bool)
        absent[limit[step < 0]] = False
        absent = finite[absent[finite]]
        limit, step = np.concatenate([limit, absent]), np.concatenate([step, 0 * absent - 1])

    output, side, width = case.outputs[limit // 2], limit % 2, H.shape[1]
    rows, terms = simulation.rows[step, output, :width], simulation.terms[step, output, :width]
    given = case.limits.ravel()[limit]
    limits = given - case.size * simulation.drift[step, output, side] if case.size else given.copy()
    if case.epsilon is not None:
        steady = step < 0
        rows[steady], terms[steady] = (part[output[steady]] for part in simulation.steady)
        limits[steady] = (1 - case.epsilon) * _settled(case).ravel()[limit[steady]]
    rows *= SIDES[side, None]

    m, proof, guess = len(h), found.certificate, None
    if proof is not None and proof.rows.size and len(proof.rows) == len(finite):
        guess = proof.rows[np.argsort(2 * proof.output + (proof.side < 0))] % max(m, 1)
    allowed = tolerances.ROW * terms[:m] + tolerances.ROW_NOISE * terms[:m].max(1, keepdims=True)
    return bool(
        (np.abs(rows[:m].astype(float) - H) <= allowed).all()
        and (np.abs(h / limits[:m] - 1) <= tolerances.LIMIT).all()
        and (
            m == len(limits) or (m and limits.min() > 0 and _implies(rows, terms, limits, m, guess))
        )
    )


def _implies(rows: Array, terms: Array, limits: Array, m: int, guess: Array | None) -> bool:
    """Whether the first m rows imply each of the rest, by Farkas' lemma.

    `guess` names the rows to try first. A bad one only costs time.
    """
    scales = terms.max(axis=0)
    scales[scales == 0] = 1
    scaled = rows[:m].astype(float) / scales
    nearness = np.abs(scaled).max(axis=1) / limits[:m]
    most = np.partition(nearness, m // 2)[m // 2] / tolerances.NEAREST
    scaled /= (limits[:m] * np.maximum(nearness / most, 1))[:, None]
    _, values, vectors = np.linalg.svd(scaled, full_matrices=m < len(scales))
    divisors = np.full(len(scales), values[0])
    strong = np.flatnonzero(values > tolerances.RANK * values[0])
    divisors[strong] = values[strong]
    basis = vectors.T / divisors / scales[:, None]
    if divisors.min() > tolerances.MILD * values[0]:
        rows = rows.astype(float)
    white = rows.dot(basis).astype(float)

    noise = tolerances.ROW_NOISE * (terms[m:] / scales).max(axis=1) / values[0]
    sizes = np.maximum(np.abs(white[m:]).max(axis=1), noise / tolerances.RESIDUAL)
    sizes[sizes == 0] = 1
    later, prices = white[m:] / sizes[:, None], sizes / (limits[m:] * (1 + tolerances.LIMIT))
    open_ = np.ones(len(later), bool)
    if guess is not None:
        k = len(guess)
        open_[:k] = ~_combine(white[guess], limits[guess] * prices[:k, None], later[:k])
    costs = limits[:m] * prices[open_, None]
    return not open_.any() or bool(_combine(white[None, :m], costs, later[open_]).all())


def _combine(rows: Array, costs: Array, targets: Array) -> Array:
    """For each target, whether non-negative weights on its rows give it, at a cost of at most 1."""
    lengths = np.maximum(np.abs(rows).max(axis=2), costs)
    systems = np.zeros((len(targets), targets.shape[1] + 1, costs.shape[1] + 1))
    systems[:, :-1, :-1] = rows.transpose(0, 2, 1) / lengths[:, None]
    systems[:, -1, :-1], systems[:, -1, -1] = costs / lengths, 1
    right = np.ones(systems.shape[:2])
    right[:, :-1] = targets
    try:
        weights = np.array([nnls(M, b)[0] for M, b in zip(systems, right, strict=True)])
    except RuntimeError:  # It has reached its iteration limit.
        return np.zeros(len(targets), bool)
    residuals = (systems @ weights[:, :, None])[:, :, 0] - right
    return np.asarray(np.abs(residuals).max(axis=1) <= tolerances.RESIDUAL)


def witness_fault(case: Case, found: oinf.AdmissibleSet) -> str | None:
    """After `fault`: whether simulation fails to show that the last step is needed."""
    simulation, witness, index = case.simulation, found.witness, found.index
    if witness is None:
        return "there is no witness" if index else None
    steps = slice(index + 1), case.outputs
    rows, limits = simulation.rows[steps][..., : len(witness)], case.limits
    excess = rows.dot(witness).astype(float)[:, :, None] * SIDES - limits
    if case.size:
        excess += case.size * simulation.drift[steps]
    terms = simulation.terms[steps][..., : len(witness)]
    rounding = tolerances.WITNESS * (terms @ np.abs(witness))[:, :, None]
    # Beside a near limit, rounding is that of an output of ordinary size.
    ordinary = np.where(limits < np.inf, limits, 0).max(axis=1, keepdims=True)
    rounding += np.minimum(rounding[-1], tolerances.WITNESS * ordinary)
    early = excess[:-1] - rounding[:-1]
    if case.epsilon is not None:
        row, terms = (part[case.outputs] for part in simulation.steady)
        steady = row.dot(witness)[:, None] * SIDES - (1 - case.epsilon) * _settled(case)
        steady -= tolerances.WITNESS * (terms @ np.abs(witness))[:, None]
        early = np.concatenate([early, steady[None]])
    if not (early <= tolerances.LIMIT * limits).all():
        return "the witness breaks a limit before the index"
    if not (excess[-1] + rounding[-1] > 0).any():
        return "the witness breaks no limit at the index"
    return None


def _minimal_model_fault(case: Case, found: oinf.AdmissibleSet) -> str | None:
    """A mode that only rounding shows must not change the index."""
    model = case.simulation.model.minimal
    if model is None or case.size:
        return None
    problem = oinf.Problem(**case.arguments(model))
    with contextlib.suppress(oinf.StepLimitError, oinf.NumericalError):
        loose = oinf.admissibility_index(problem, tolerances.LOOSE_TOL, MAX_STEPS)
        if found.index < loose or (
            found.index > loose
            and found.index > oinf.admissibility_index(problem, tolerances.TIGHT_TOL, MAX_STEPS)
        ):
            return "the minimal realisation has another index"
    return None
