"""Piecewise polynomials within a proved relative error, where exact ones are out of reach."""
