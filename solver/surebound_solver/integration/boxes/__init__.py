"""Adaptive boxes: the paper's interval traces, and enclosures of higher order."""
