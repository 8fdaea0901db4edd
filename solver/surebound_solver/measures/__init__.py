"""Measures on draws, and the exact steps that make them smaller."""
