"""Polytopes, piecewise polynomials, feasibility and linear ranges, all exact."""
