"""Maximal admissible sets of constrained linear systems, their index t*, and bounds on it."""

from . import batch, pure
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
from ._lyapunov import LyapunovBound, lyapunov_bound, search_lyapunov_weight
from ._polyhedron import Polyhedron
from ._power_series import PowerSeriesBound, power_series_bound
from ._problem import Problem
from ._sets import AdmissibleSet, admissibility_index, admissible_set, stacked_set
from ._verify import Verification, verify
from ._governor import GovernorStep, govern
from ._solver import Solver
