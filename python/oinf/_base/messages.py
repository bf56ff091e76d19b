"""Makes the exception for a status of the core, with a cause and a remedy.

A message quotes "nan" only as an entry that the caller passed. A computed number that is not finite
is left out.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .._core import Status
from . import modes
from .errors import (
    BoundUnavailableError,
    EmptySetError,
    InvalidProblemError,
    NumericalError,
    OinfError,
    StepLimitError,
    UnstableSystemError,
)

_RANGES = {"tol": "a number between 0 and 1, such as 1e-9", "epsilon": "a number in (0, 1]"}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def too_large(name: str, size: int, most: int) -> InvalidProblemError:
    return InvalidProblemError(
        f"{size} {name} are more than the {most} that oinf takes; reduce the model"
    )


def error_for(
    status: Status, argument: str, index: int, value: float, context: Mapping[str, Any]
) -> OinfError:
    """The exception for a status. The context has the problem's arrays and the call's options."""
    match status:
        case Status.INVALID_SIZE if index and np.isfinite(value):
            return too_large(argument, int(value), index)
        case Status.INVALID_SIZE if argument in ("B", "D", "disturbance"):
            return InvalidProblemError(
                f"the solver was set up without {argument}; make one from a problem that has it"
            )
        case Status.NOT_FINITE:
            return InvalidProblemError(
                f"{_entry(argument, index, context)} is {value:g}; "
                "every entry must be finite and at most 1e100 in magnitude"
            )
        case Status.INVALID_LIMIT:
            return InvalidProblemError(_bad_limit(argument, index, value, context))
        case Status.INVALID_EPSILON:
            return InvalidProblemError(
                f"epsilon is {value:g}, but must be in (0, 1]: it is the share of each limit "
                "that the steady output leaves free, such as 0.01"
            )
        case Status.INVALID_DISTURBANCE:
            return InvalidProblemError(
                f"disturbance.lower[{index}] is {value:g}, above disturbance.upper[{index}]; "
                "the bounds are signed, so a symmetric box has lower = -upper"
            )
        case Status.INVALID_OPTION if argument == "enclosure":
            return InvalidProblemError(
                "enclosure leaves out part of the admissible set; pass the vertices of a superset"
            )
        case Status.INVALID_OPTION:
            wanted = _RANGES.get(argument, "a whole number from 0 to 1e9")
            given = context.get("given", value)
            return InvalidProblemError(f"{argument} is {given!r}, but must be {wanted}")
        case Status.UNSTABLE:
            return UnstableSystemError(_unstable(context))
        case Status.EMPTY_SET:
            return EmptySetError(_no_room(argument, index, value, context))
        case Status.NOT_DETERMINED:
            return StepLimitError(
                "the set has no finite description, or none that doubles can resolve: it is "
                "unbounded, and later steps cut it ever further out; "
                f"give output {index} its {argument} limit, even a million times the other"
            )
        case Status.BOUND_UNAVAILABLE:
            return BoundUnavailableError(
                f"output {index} has no {argument} limit, and the other limits do not bound it; "
                "give it one, even a million times the other, or call admissibility_index"
            )
        case Status.STEP_LIMIT:
            return StepLimitError(
                f"no answer within max_steps={context.get('max_steps')}; raise max_steps, or "
                "sample more slowly if A has an eigenvalue very near the unit circle"
            )
        case Status.WORKSPACE_FULL if argument == "max_rows":
            rows = f"{value:.0f} rows, more" if np.isfinite(value) else "more rows"
            return StepLimitError(f"the set has {rows} than max_rows; raise it")
        case Status.WORKSPACE_FULL if argument == "max_steps":
            return StepLimitError(
                "the one-sided limits do not bound the set within the solver's max_steps; raise it"
            )
        case Status.WORKSPACE_FULL if argument == "vertices":
            return StepLimitError(
                "the disturbance has more vertices than the solver has room for; "
                "make a solver from a problem that has it"
            )
        case Status.WORKSPACE_FULL:
            return StepLimitError(
                f"the rows would take more than the {_core.MAX_BYTES >> 30} GiB allowed; "
                "use fewer steps, outputs or states"
            )
        case Status.BUDGET_EXHAUSTED:
            return StepLimitError(
                "no answer within max_pivots; raise it, or solve again to go on from here"
            )
        case Status.NUMERICAL if argument == "polyhedron":
            return NumericalError(
                "rounding error leaves this answer about a polyhedron in doubt; "
                "remove nearly parallel rows with minimal(tol=1e-6), write inf for a limit "
                "that stands for none, or shift the set toward the origin"
            )
        case Status.NUMERICAL:
            return NumericalError(_in_doubt(context))
    return InvalidProblemError(f"{argument}: {_core.describe(status)}".lstrip(": "))


_core.set_error_factory(error_for)


def _entry(argument: str, index: int, context: Mapping[str, Any]) -> str:
    array = context.get(argument)
    if array is None:
        return f"entry {index} of {argument}"
    return f"{argument}[{', '.join(map(str, np.unravel_index(index, array.shape)))}]"


def _bad_limit(side: str, output: int, limit: float, context: Mapping[str, Any]) -> str:
    start = f"{side}[{output}] is {limit:.12g}"
    if np.isnan(limit):
        return f"{start}; write None or inf for no limit"
    if context.get("equilibrium") is not None:
        rest = _at_equilibrium(output, context)
        fact = f"is {rest:.12g}" if np.isfinite(rest) else "overflows"
        return (
            f"{start}, but output {output} {fact} at the equilibrium, which must be strictly "
            "inside every limit; the limits are absolute"
        )
    if limit != 0 and (limit > 0) == (side == "upper"):
        return f"{start}, under 1e-100 in magnitude; change that output's units"
    return (
        f"{start}, but limits are signed and must satisfy lower < 0 < upper, so that the origin is "
        "strictly inside them; if the system settles elsewhere, pass equilibrium="
    )


def _no_room(side: str, output: int, worst: float, context: Mapping[str, Any]) -> str:
    limit, C = float(context[side][output]), context["C"]
    excess, n = f"which is {abs(worst - limit):.4g} beyond its {side} limit", C.shape[1]
    rest = 0 if context.get("equilibrium") is None else _at_equilibrium(output, context)
    if not np.isfinite([worst, rest]).all():
        cause = f"drive output {output} beyond its {side} limit"
    elif context.get("equilibrium") is None:
        cause = f"drive output {output} to {worst:.5g}, {excess} of {limit:g}"
    elif output >= n and np.array_equal(C[:n], np.eye(n)):
        # These outputs of from_feedback leave out the law's constant, which is not known here.
        cause = f"move output {output} by {worst - rest:+.5g} from the equilibrium, {excess}"
    else:
        cause = f"drive output {output} to {worst:.10g}, {excess} of {limit:.12g}"
    remedy = "widen the limit, shrink the disturbance, or reject it better"
    if context.get("B") is not None:
        remedy += (
            ". That is with the input at the equilibrium: if another input would cancel the "
            "disturbance's mean, take the mean out of the disturbance and into the equilibrium"
        )
    return f"the disturbance alone can {cause}; {remedy}"


def _at_equilibrium(output: int, context: Mapping[str, Any]) -> float:
    row = np.hstack([context[name][output] for name in "CD" if context[name] is not None])
    with np.errstate(all="ignore"):
        return float(row @ context["equilibrium"])


def _lasting_mode(context: Mapping[str, Any]) -> modes.Mode | None:
    if context.get("A") is None:
        return None
    limited = np.minimum(-context["lower"], context["upper"]) < _core.NO_LIMIT
    return modes.lasting_mode(context["A"], context["C"][limited])


def _unstable(context: Mapping[str, Any]) -> str:
    mode, A = _lasting_mode(context), context.get("A")
    name = mode and mode.name()
    cause = name or "a mode that does not decay (rounding error hides its eigenvalue)"
    remedy = "pass the discrete-time closed loop of a stabilising gain"
    if A is not None and modes.eigenvalues(A).real.max() < 0:
        remedy = "if A is a continuous-time matrix, discretise it first"
    elif A is not None and modes.is_augmented(A):
        remedy = (
            "if the states that A keeps constant are references, put them last and call "
            "Problem.from_augmented, or pass their columns as B and D"
        )
    rule = "every mode that the limits see must be inside the unit circle"
    return f"A has {cause}, but {rule}; {remedy}"


def _in_doubt(context: Mapping[str, Any]) -> str:
    message = (
        "rounding error leaves the answer in doubt, even with extra precision; "
        "remove nearly unobservable modes, sample more slowly, or move distant limits in"
    )
    mode = _lasting_mode(context)
    if mode is None or not mode.seen:
        return message
    if name := mode.name():
        return f"{message}. In doubles A has {name}, so check that this mode decays"
    return f"{message}. A's eigenvalues are very sensitive to rounding, so try another realisation"
