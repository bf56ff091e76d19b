"""The judge's tolerances. A set that misses one of the first four goes on to `oinf.verify`."""

# Of an entry's terms: how far the set's row may be from the simulated one. Larger passes more.
ROW = 1e-9
# Of a row's largest term: the same, for an entry that should be zero. Larger passes more.
ROW_NOISE = 1e-13
# Of a limit: how far a row may pass it. Larger passes more.
LIMIT = 1e-7
# Of a whitened row: what non-negative weights may leave of it. Larger passes more.
RESIDUAL = 1e-8
# Of the largest singular value: a weaker direction is not whitened. Larger passes more.
RANK = 1e-11
# Of the largest singular value: with none weaker, doubles do the whitening. Smaller is less exact.
MILD = 1e-4
# Of the rows' median distance: a nearer row counts as this far in the whitening. It errs no way.
NEAREST = 1e-2
# Of the terms of an output at the witness: its rounding error. Larger passes more.
WITNESS = 1e-14
# Of an entry's terms: where the disturbance's effect is complete. Larger raises false alarms.
FADED = 1e-13
# Of a limit: an index or a facet count is right if some `tol` between these gives it.
LOOSE_TOL, TIGHT_TOL = 1e-6, 1e-12
