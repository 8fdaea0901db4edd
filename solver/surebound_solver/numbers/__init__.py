"""Enclosures of real numbers: one at a time on Arb, and in NumPy batches."""
