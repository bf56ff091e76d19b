"""Seeded problems with the structure that users bring, and an independent judge of the answers."""
