"""Inputs of a model fitted to plant readings."""
