"""The algorithms as Gilbert and Tan, and Ossareh and Kolmanovsky, state them, in NumPy and SciPy.

They are a slow baseline and a cross-check, and share no algorithm with the core. They check each
verdict, and raise `NumericalError` where it is in doubt.
"""

from ._exact import admissibility_index, admissible_set
from ._lyapunov import lyapunov_bound
from ._power_series import power_series_bound

__all__ = ["admissibility_index", "admissible_set", "lyapunov_bound", "power_series_bound"]
