"""Bounds on the mass that a measure gives to each cell of a grid."""
