"""Symbolic execution (section 6.1 of the paper), with state merging."""
