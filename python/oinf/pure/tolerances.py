"""The tolerances of `oinf.pure` and `oinf.verify`.

The *terms* of a row at a point are the magnitudes that are summed to evaluate it, ``|row| @ |x|``.
"""

# The rule for zero. A thing is left out only if it is under this share of its own terms,
ROUNDING_LEVEL = 1e-14
# and cannot move an output by its limit before some coordinate is this large.
RANGE = 1e12
# Of a limit: the least `tol`, as in the core. Larger passes more rows as implied.
LEAST_TOL = 1e-13

# Of a row's terms: an excess below this is rounding error. Larger passes more rows as implied.
ROUNDING = 2.0**-48
# Of a row's terms: an excess above this is real. Larger declines more often.
SIGNIFICANT = 1e-12
# Of a row's largest term: the most that proposed weights may cancel. Smaller declines more often.
CANCELLATION = 1e3
# A distance from the equilibrium that is this many times another is of a different order.
EXTREME = 1e3
# Of the worst excess: how far `verify` may overstate it. Smaller takes more LPs.
EXCESS_ACCURACY = 0.01
# Of the scaled rows: the feasibility tolerances of HiGHS, whose proposals are checked.
FEASIBILITY = 1e-10
# The relative error that the paper's bounds accept in a vertex or in the power series' test.
# Smaller declines, or repeats the work in decimals, more often.
BOUND_ERROR = 1e-6
