"""Decides whether a set keeps its limits for all time, within the guarantee's allowance.

X is the largest magnitude of each coordinate along a trajectory. An *excess* is a vector e which
says that an output passes its limit by at most ``e[0] + e[1:] @ X``. Weights y >= 0 on the set's
rows give one for any later step: the sum of their limits less that step's, and their residual.

Suppose that `known` holds for the steps before T. The weights for step T apply at every point of
the trajectory. So if M sums them by limit, and b is their excess, each further step turns an excess
e into at most ``M e + b``. After the simulation's horizon, the rows are the steady ones.
"""

from __future__ import annotations

import time
from functools import cached_property

import numpy as np

from . import tolerances
from .answers import Answer
from .cases import Case
from .realisations import Array
from .simplex import Simplex
from .simulation import SIDES, remainder

_EPSILON = 4 * np.finfo(np.longdouble).eps
_MARGIN = tolerances.MARGINS[0]


class UndecidedError(Exception):
    """The judge has neither a proof nor a counterexample."""


class UnsafeError(Exception):
    """A simulated point of the set passes a limit by more than the allowance."""


class Claim:
    """A set about its equilibrium, beside the simulated rows that it says it holds.

    The limits are numbered among the finite ones, by output and then upper before lower.
    """

    def __init__(self, case: Case, found: Answer) -> None:
        self.case, self.found, self.H = case, found, found.H
        finite = case.limits.ravel() < np.inf
        self.numbers, (output, self.side) = finite.cumsum() - 1, np.nonzero(case.limits < np.inf)
        self.output, self.distance = case.outputs[output], case.limits.ravel()[finite]
        self.limit, self.step = self.number(found.output, found.side), found.step
        self.h = found.h
        if case.centre is not None:
            self.h = remainder(found.h[:, None], found.H, case.centre[:, None])[:, 0]
        self.rows, self.limits = self.simulated(self.limit, self.step)
        self.peak = case.simulation.peak[self.output, : found.H.shape[1]]
        self.allowance = np.empty((len(self.peak), 1 + self.peak.shape[1]))
        self.allowance[:, 0] = tolerances.TOL_FACTOR * case.tol * self.distance
        self.allowance[:, 1:] = self.distance[:, None] / tolerances.RANGE
        self.allowance[:, 1:] += (tolerances.ROUNDING - tolerances.FADED) * self.peak

    def number(self, output: Array, side: Array) -> Array:
        """The numbers of some limits, given as a set gives them."""
        return np.asarray(self.numbers[2 * output + (side < 0)])

    def simulated(self, limit: Array, step: Array) -> tuple[Array, Array]:
        """The true rows of some limits at some steps, and their right-hand sides."""
        case, output, side = self.case, self.output[limit], self.side[limit]
        case.simulation.extend(step.max(initial=0))
        rows = case.simulation.rows[step, output, : self.H.shape[1]] * SIDES[side, None]
        limits = self.distance[limit].astype(np.longdouble)
        if case.size:
            limits -= case.size * case.simulation.drift[step, output, side]
        if case.epsilon is not None:
            limits[step < 0] *= 1 - np.longdouble(case.epsilon)
        return rows, limits

    @cached_property
    def mismatch(self) -> Array:
        """The excess that each of the set's rows gives its own simulated row."""
        return _excess(self.h - self.limits, self.rows - self.H)

    @cached_property
    def _extent(self) -> Array:
        """For each k, a vector e with ``X[k] <= e[0] + e[1:] @ X``, from the two-sided outputs.

        It assumes the guarantee with twice the allowance. That is no circle: this holds near the
        equilibrium, and cannot first fail further out, since the proof then gives half as much.
        """
        case, width = self.case, self.H.shape[1]
        both = np.isfinite(case.limits).all(axis=1)
        outputs, far = case.outputs[both], case.limits[both].max(axis=1)[:, None]
        steps = np.append(np.geomspace(1, case.simulation.horizon, 8 * width).astype(int), 0)
        steps = np.union1d(steps, np.arange(width))
        rows = (case.simulation.rows[steps[:, None], outputs, :width] / far).reshape(-1, width)
        peak = case.simulation.peak[outputs, :width] / far
        scales = np.where(peak.any(axis=0), peak.max(axis=0, initial=0), 1)
        inverse = np.linalg.pinv(rows.astype(float) / scales, tolerances.ROW) / scales[:, None]
        each = _excess(1 + 3 * case.tol, 2 * (1 / tolerances.RANGE + tolerances.ROUNDING * peak))
        extent = np.abs(inverse).dot(np.tile(each, (len(steps), 1)))
        extent[:, 1:] += np.abs(np.eye(width) - inverse.dot(rows))
        return np.asarray(extent)

    def is_out_of_range(self, steady: Array, allowance: Array) -> bool:
        """Whether a steady row is within an allowance. X is at least the steady state's size."""
        A, B = self.case.simulation.model[:2]
        allowed = allowance[1 + len(A) :]
        if B.shape[1] == 1:
            allowed = allowed + allowance[1:-1] @ np.abs(self.case.simulation.rest)
        return bool((np.abs(steady[len(A) :]) <= allowed).all())

    def traded(self, excess: Array, least: Array) -> Array:
        """Another true excess, with the residuals above `least` charged to the set's extent."""
        large = excess[..., 1:] * (excess[..., 1:] > least[..., 1:])
        traded = excess + large.dot(self._extent)
        traded[..., 1:] = (excess[..., 1:] - large) + large.dot(self._extent[:, 1:])
        return np.asarray(traded)


def _excess(constant: Array | float, residual: Array) -> Array:
    excess = np.empty((len(residual), 1 + residual.shape[1]))
    excess[:, 0], excess[:, 1:] = constant, np.abs(residual)
    return excess


class _Proof:
    """What has been shown so far.

    Attributes
    ----------
    known : (2 * limits, 1 + n) ndarray
        An excess for each limit over its steps before `reached`, then one for each steady limit.
    weights : (limits, rows) ndarray
        For each limit's row at the step `reached`.
    """

    def __init__(self, claim: Claim) -> None:
        self.claim, self.count = claim, len(claim.distance)
        self.deadline = time.process_time() + tolerances.TIME_LIMIT
        self.programs: dict[int, Simplex] = {}
        self.doubt: str | None = None
        self.known = np.zeros((2 * self.count, claim.allowance.shape[1]))
        self.group = claim.limit + self.count * (claim.step < 0)
        self.reached = np.zeros(self.count, int)
        np.maximum.at(self.reached, claim.limit, claim.step + 1)
        self.weights = np.zeros((self.count, len(claim.h)), np.longdouble)

    def cover_the_sets_own_steps(self) -> None:
        """Fills `known`. A step that the set has a true row for needs no LP."""
        claim = self.claim
        errors = (claim.mismatch / claim.allowance[claim.limit]).max(axis=1)
        true = errors <= 1
        for row in np.flatnonzero(~true)[np.argsort(-errors[~true])]:  # The worst may refute it.
            self.cover(claim.limit[row], claim.step[row])
        np.maximum.at(self.known, self.group[true], claim.mismatch[true])
        missing = np.arange(self.reached.max() + 1) < self.reached[:, None]
        missing[:, -1] = claim.case.epsilon is not None
        missing[claim.limit, claim.step] = False
        for limit, step in zip(*np.nonzero(missing), strict=True):
            self.cover(limit, step if step < missing.shape[1] - 1 else -1)

    def take_guesses(self) -> None:
        """Copies the certificate's weights. Bad ones only cost time."""
        if self.claim.found.guess is not None and len(self.claim.h):
            output, side, rows, weights = self.claim.found.guess
            at = self.claim.number(output, side)[:, None], rows % len(self.claim.h)
            np.add.at(self.weights, at, np.fmax(weights, 0))

    def open_limits(self) -> Array:
        """Those to follow further. There are none if induction covers all the later steps."""
        claim, count = self.claim, self.count
        used = np.flatnonzero(self.weights.any(axis=0))
        y, held = self.weights[:, used], claim.rows[used]
        rows, limits = claim.simulated(np.arange(count), self.reached)
        b = _excess(y.dot(claim.limits[used]) - limits, rows - y.dot(held))
        y = y.astype(float)
        b[:, 1:] += _EPSILON * y.dot(np.abs(held.astype(float)))
        M = y.dot(self.group[used, None] == np.arange(2 * count))
        gain, room = (
            M.dot(self.known) + b - self.known[:count],
            claim.allowance - self.known[:count],
        )
        ended = self.reached > claim.case.simulation.horizon
        M[ended] = gain[ended] = 0
        compounded, power = np.eye(count), M[:, :count]
        for _ in range(claim.case.simulation.horizon.bit_length()):
            compounded += power.dot(compounded)
            power = power.dot(power)

        def fits(gain: Array) -> Array:
            return np.asarray(compounded.dot(np.maximum(gain, 0)) <= room)

        if not (closed := fits(gain)).all() and closed[:, 0].all():
            # A limit that is tiny beside its terms has no room to trade, so it keeps its residual.
            traded = claim.traded(gain, np.sqrt(_MARGIN) * claim.allowance)
            closed = fits(np.where(traded[:, :1] <= _MARGIN * room[:, :1], traded, gain))
        failing = ~closed.all(axis=1) & ~ended
        culprits = failing & (b[:, 0] > _MARGIN * room[:, 0])
        return np.flatnonzero(culprits if culprits.any() else failing)

    def cover(self, limit: int, step: int) -> Array:
        """Adds one step to `known`, and returns its weights."""
        claim, allowance = self.claim, self.claim.allowance[limit]
        if time.process_time() > self.deadline:
            raise UndecidedError(self.doubt or "the judge ran out of time")
        (row,), (bound,) = claim.simulated(np.array([limit]), np.array([step]))
        if (
            step < 0
            and limit + self.count not in self.group
            and claim.is_out_of_range(row, allowance)
        ):
            return np.zeros(len(claim.h))
        if limit not in self.programs:
            self.programs[limit] = Simplex(claim.H, claim.h, allowance[1:])
        program = self.programs[limit]
        for margin in tolerances.MARGINS:
            weights = program.maximise(row, margin, bound + claim.distance[limit])[0]
            used = np.flatnonzero(weights)
            y, held = weights[used], claim.H[used]
            residual = np.abs(row - y.dot(held)) + _EPSILON * y.dot(np.abs(held))
            excess = np.append(y.dot(claim.h[used]) - bound, residual)
            for least in (np.sqrt(_MARGIN) * allowance, allowance):
                if excess[0] <= allowance[0] and (excess[1:] > least[1:]).any():
                    traded = claim.traded(excess, least)
                    excess = traded if (traded <= allowance).all() else excess
            if (excess <= allowance).all():
                known = self.known[limit + self.count * (step < 0)]
                np.maximum(known, excess, out=known)
                return weights
            program.restart()
        program = Simplex(claim.H, claim.h, allowance[1:], inward=2.0**-50)
        for margin in (1, 30):  # X can be well above the point's own coordinates.
            point = program.maximise(row, margin, 1e3 * claim.distance[limit])[1]
            self._refute(limit, step, row, bound, point)
        self.doubt = f"{self._name(limit, step)} has no proof and no counterexample"
        # Only a counterexample at a later step can settle it now, which is worth less time.
        self.deadline = min(self.deadline, time.process_time() + tolerances.TIME_LIMIT / 20)
        return weights

    def _refute(self, limit: int, step: int, row: Array, bound: float, point: Array) -> None:
        """Raises `UnsafeError` if the point, drawn into the set, passes the allowance."""
        claim = self.claim
        values = claim.H.dot(point) + 2.0**-52 * np.abs(claim.H).dot(np.abs(point))
        point = (point / (values / claim.h).max(initial=1)).astype(float)
        if not np.isfinite(point).all() or (passed := row.dot(point) - bound) <= 0:
            return
        extent = claim.case.simulation.extent(point, claim.case.size)
        if passed > (allowed := claim.allowance[limit].dot(np.append(1, extent))):
            passed, allowed = (float(v / claim.distance[limit]) for v in (passed, allowed))
            raise UnsafeError(
                f"{self._name(limit, step)} is passed by {passed:.3g} of its distance, "
                f"where {allowed:.3g} is allowed"
            )

    def _name(self, limit: int, step: int) -> str:
        output = np.searchsorted(self.claim.case.outputs, self.claim.output[limit])
        when = "in the steady state" if step < 0 else f"at step {step}"
        return f"the {('upper', 'lower')[self.claim.side[limit]]} limit of output {output} {when}"

    def follow(self) -> None:
        """Covers ever later steps, until the induction closes or the horizon is reached."""
        strides = np.zeros(self.count, int)  # Each limit's first LP is for the step `reached`.
        while len(limits := self.open_limits()):
            for limit in limits:
                for _ in range(max(strides[limit], 1)):
                    self.reached[limit] += strides[limit] > 0
                    self.weights[limit] = self.cover(limit, self.reached[limit])
            strides[limits] += 1 + strides[limits] // 2


def prove(claim: Claim) -> bool:
    """Shows that the guarantee holds, and says whether that took LPs for later steps.

    Raises
    ------
    UnsafeError, UndecidedError
    """
    if not len(claim.distance):
        return False
    proof = _Proof(claim)
    with np.errstate(all="ignore"):  # Whatever overflows fails its comparison.
        proof.cover_the_sets_own_steps()
        proof.take_guesses()
        if followed := bool(len(proof.open_limits())):
            proof.follow()
    if proof.doubt:
        raise UndecidedError(proof.doubt)
    return followed
