"""Tubes, and the sets that several models or a free input keep invariant."""
