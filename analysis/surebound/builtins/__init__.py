"""The language's functions and distributions: one table each, and one entry for each name."""

from surebound.builtins.distributions import DISTRIBUTIONS, Distribution
from surebound.builtins.functions import FUNCTIONS, Function

__all__ = ["DISTRIBUTIONS", "FUNCTIONS", "Distribution", "Function"]
