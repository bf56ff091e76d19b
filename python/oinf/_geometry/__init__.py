"""General polyhedra."""
