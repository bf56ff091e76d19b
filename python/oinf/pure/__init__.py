"""The algorithms as Gilbert and Tan, and Ossareh and Kolmanovsky, state them, in NumPy and SciPy.

They are a baseline and a cross-check. They have none of the core's safeguards: they are slow, and
on badly scaled or fast-sampled plants they can be wrong. Nothing else in oinf falls back on them.
"""

from ._bounds import lyapunov_bound, power_series_bound
from ._exact import admissibility_index, admissible_set

__all__ = ["admissibility_index", "admissible_set", "lyapunov_bound", "power_series_bound"]
