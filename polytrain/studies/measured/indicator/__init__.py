"""Measured indicator diagrams of piston stages, beside the model's."""
