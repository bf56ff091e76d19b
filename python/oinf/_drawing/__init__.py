"""Pictures of a set, drawn from its H and h."""
