"""The maximal admissible set."""
