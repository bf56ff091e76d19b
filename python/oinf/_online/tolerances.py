"""The tolerances of the online calls."""

# A weight may differ from its transpose by this share of the geometric mean of the two diagonal
# entries. Only its symmetric part counts, so this errs toward taking a matrix typed wrongly.
ASYMMETRY = 1e-9
