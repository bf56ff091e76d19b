"""The judge's tolerances. The first three are the guarantee's allowance."""

# Of `tol` times a limit's distance from the equilibrium: how far that limit may be passed.
TOL_FACTOR = 1.01
# The size of a coordinate at which what was left out may pass a limit by its whole distance.
RANGE = 1e12
# Of an output's terms, ``peak @ X``: how far rounding may pass its limit.
ROUNDING = 1e-11
# Of a steady gain's terms: the rule for zero leaves out a smaller gain, if it is out of range too.
ROUNDING_LEVEL = 1e-14
# Of an output's peak in a column: how far the set's row may be from the simulated one.
ROW = 1e-9
# Of a limit's distance: how much tighter than the simulated limit the set's may be.
LIMIT = 1e-7
# Of the terms at a witness or a trim point: the error of storing it, or h, in doubles.
STORAGE = 1e-14
# Of an output's peak in a column: the simulation ends once the rows change by less.
FADED = 1e-15
# Of the allowance for rounding: what the judge's own weights may leave of a row, at the first try
# and at the second. The first leaves room for the residual to compound. They change no verdict.
MARGINS = (1e-3, 0.9)
# An index or a facet count is too high if even this `tol` gives a lower one.
TIGHT_TOL = 1e-13
# Of a limit, or in radians: a smaller singular value or angle does not show that a set is bounded.
CLEAR = 1e-3
# Processor seconds for one verdict, or one second solution.
TIME_LIMIT = 2.0
