"""Guaranteed bounds on the posterior of a probabilistic program."""
