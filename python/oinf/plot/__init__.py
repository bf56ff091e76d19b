"""Pictures, drawn with Matplotlib. For a single set, see `Polyhedron.plot`."""

from ._figures import lyapunov_ellipses, nested_sets

__all__ = ["lyapunov_ellipses", "nested_sets"]
