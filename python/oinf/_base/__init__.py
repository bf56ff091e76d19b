"""Errors, messages and the conversion of arguments."""
