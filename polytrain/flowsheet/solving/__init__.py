"""Passes over the train, its system of equations, root finding, diagnosis and review."""
