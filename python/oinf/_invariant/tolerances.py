"""The tolerances of the invariant sets."""

# The `tol` of the calls that take none. No limit is ever passed by more than this share of its
# distance, and a search ends once no row cuts deeper than this share of its length.
TOL = 1e-9

# The rounding error in a row's value at a computed vertex or mode, relative to the terms. It is all
# that a control-invariant set may leave itself by in a step.
ROUNDING = 1e-12

# The least `tol` of a projection. What it leaves out then passes for rounding error.
FINEST = ROUNDING / 8

# The error of a computed eigenvalue, and of a computed mode relative to its entries. It affects
# which rows a search starts with, and how an error is explained.
MODE_ERROR = 1e-9

# A row's length is its distance from the centre of the set, but at most this many times the range
# by which one step can move its value. The rounding error that is allowed for is at most that range
# over this number. So a distant limit loosens no test.
HORIZON = 1000

# Iterates that move by less than this share of a row's length, and have not stopped, are taken
# never to stop. A set that is this close to the largest one is called exact.
CREEP = 1e-7

# Iterates have collapsed once a row is this near their centre, relative to the first iterate's
# nearest row.
COLLAPSED = 1e-40
