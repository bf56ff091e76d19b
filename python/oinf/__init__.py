"""Maximal admissible sets of constrained linear systems, their index t*, and bounds on it."""

from . import _core, batch, plot, pure
from ._base.build import build_info
from ._base.errors import (
    BoundUnavailableError,
    EmptySetError,
    InvalidProblemError,
    NumericalError,
    OinfError,
    StepLimitError,
    UnstableSystemError,
)
from ._base.pickles import register_modules as _register_modules
from ._bounds.lyapunov import LyapunovBound, lyapunov_bound, search_lyapunov_weight
from ._bounds.power_series import PowerSeriesBound, power_series_bound
from ._export.governor import export_governor
from ._files import load_problem, load_set, save
from ._files._header import export_c_header
from ._geometry.polyhedron import Polyhedron
from ._invariant.common import common_admissible_set
from ._invariant.control_invariant import ControlInvariantSet, control_invariant_set
from ._invariant.controllable import controllable_set
from ._invariant.tube import Tube, tube
from ._online.governor import GovernorStep, govern
from ._online.solver import Solver
from ._problems.disturbance import Disturbance
from ._problems.problem import Problem
from ._sets.admissible import AdmissibleSet, admissibility_index, admissible_set, stacked_set
from ._sets.certificate import Certificate
from ._sets.inner import InnerSet
from ._verification.verify import Verification, verify

__version__: str = _core.VERSION

_register_modules(globals())

__all__ = [
    "AdmissibleSet",
    "BoundUnavailableError",
    "Certificate",
    "ControlInvariantSet",
    "Disturbance",
    "EmptySetError",
    "GovernorStep",
    "InnerSet",
    "InvalidProblemError",
    "LyapunovBound",
    "NumericalError",
    "OinfError",
    "Polyhedron",
    "PowerSeriesBound",
    "Problem",
    "Solver",
    "StepLimitError",
    "Tube",
    "UnstableSystemError",
    "Verification",
    "admissibility_index",
    "admissible_set",
    "batch",
    "build_info",
    "common_admissible_set",
    "control_invariant_set",
    "controllable_set",
    "export_c_header",
    "export_governor",
    "govern",
    "load_problem",
    "load_set",
    "lyapunov_bound",
    "plot",
    "power_series_bound",
    "pure",
    "save",
    "search_lyapunov_weight",
    "stacked_set",
    "tube",
    "verify",
]
