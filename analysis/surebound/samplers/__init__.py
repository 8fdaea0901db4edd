"""Simulating a model, and checking any sampler against guaranteed bounds."""
