"""A plant log against a model."""
