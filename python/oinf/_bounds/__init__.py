"""Upper bounds on t*."""
