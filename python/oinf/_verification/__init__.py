"""A second opinion on a set, with none of the core's algorithms."""
