"""Maximal admissible sets of constrained linear systems, their index t*, and bounds on it."""

from . import _core, batch, plot, pure
from ._build import build_info
from ._disturbance import Disturbance
from ._errors import (
    BoundUnavailableError,
    EmptySetError,
    InvalidProblemError,
    NumericalError,
    OinfError,
    StepLimitError,
    UnstableSystemError,
)
from ._files import load_problem, load_set, save
from ._files._header import export_c_header
from ._governor import GovernorStep, govern
from ._lyapunov import LyapunovBound, lyapunov_bound, search_lyapunov_weight
from ._polyhedron import Polyhedron
from ._power_series import PowerSeriesBound, power_series_bound
from ._problem import Problem
from ._sets import AdmissibleSet, admissibility_index, admissible_set, stacked_set
from ._solver import Solver
from ._verify import Verification, verify

__version__: str = _core.VERSION

__all__ = [
    "AdmissibleSet",
    "BoundUnavailableError",
    "Disturbance",
    "EmptySetError",
    "GovernorStep",
    "InvalidProblemError",
    "LyapunovBound",
    "NumericalError",
    "OinfError",
    "Polyhedron",
    "PowerSeriesBound",
    "Problem",
    "Solver",
    "StepLimitError",
    "UnstableSystemError",
    "Verification",
    "admissibility_index",
    "admissible_set",
    "batch",
    "build_info",
    "export_c_header",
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
    "verify",
]
