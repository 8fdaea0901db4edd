"""Shared expression graphs over real variables, and what can be computed of them."""
