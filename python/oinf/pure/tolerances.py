"""The tolerances of `oinf.pure` and `oinf.verify`.

The *terms* of a row at a point are the magnitudes that are summed to evaluate it, ``|row| @ |x|``.
"""

# Of a row's terms: an excess below this is rounding error. Larger passes more rows as implied.
ROUNDING = 2.0**-48
# Of a row's terms: an excess above this is real. Larger declines more often.
SIGNIFICANT = 1e-12
# Of the largest entry of a row: a smaller entry alone proves no breach. Larger declines more often.
NOISE = 1e-14
# Of a row's limit: where its terms are below this, any excess of an accurate row counts. Larger
# takes more weakly observable modes as real.
NEAR = 1e12
# Of the limits' median distance from the equilibrium: the same, for a limit that is almost zero.
ORDINARY = 1e3
# Of NEAR: a constant input may go this much further, since even a tiny steady gain limits it.
# Larger takes smaller gains as real.
FAR_INPUT = 1e8
# Of a steady gain's terms: a smaller gain is zero. Larger takes fewer gains as real.
ZERO_GAIN = 1e-24
# Of the weighted rows: the least singular value at which they surely absorb a rounding error.
# Larger is only slower.
FULL_BASIS = 1e-8
# Of a row's largest term: the most that weights from HiGHS may cancel. Smaller is only slower.
CANCELLATION = 1e3
# Of a limit: the least `tol`, as in the core. Larger passes more rows as implied.
LEAST_TOL = 1e-13

# These shape the proposals of HiGHS, which are checked, so they change only the speed.
# Of the largest singular value: a weaker direction is not whitened.
RANK = 1e-12
# Of the rows' median distance from the origin: a nearer row counts as this far in the scaling.
NEAREST = 1e-3
# Of the scaled rows: the primal and dual feasibility tolerances.
FEASIBILITY = 1e-10
# Of a unit row: how far to look for an equal one.
EQUAL = 1e-7

# Of an equilibrated decimal tableau: a smaller entry is zero. Larger declines more often.
DECIMAL_ZERO = 1e-55
# Of a row's terms: the residual that a decimal proof may have. Smaller declines more often.
DECIMAL_RESIDUAL = 1e-30
# Of a limit: a disturbance's later effect, once below this, is left out. Larger loosens the limit.
FADED_DISTURBANCE = 1e-16
# Of the first rows: how far the rows decay before a simulation may end. Larger ends it sooner.
FADED_ROWS = 1e-9
# Of the steady gain: the last correction that ends its refinement. Smaller declines more often.
REFINED = 1e-18
# Of Q, in the Lyapunov equation: the residual that is accepted. Sigma allows for it, so larger
# only loosens the bound.
LYAPUNOV_RESIDUAL = 1e-2
# Of a limit: how far a vertex from Qhull may miss the boundary. Smaller declines more often.
VERTEX = 1e-6
# Of the power-series test's margin: a larger error estimate repeats the recurrence in decimals.
# Smaller is only slower.
SERIES_ERROR = 1e-6
