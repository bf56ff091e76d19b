"""The tolerance with which arguments are compared."""

# Two numbers that the caller means to be equal, such as two sample times or mirrored entries of a
# weight, may differ by this share. It errs toward accepting a mistake.
SAME_NUMBER = 1e-9
