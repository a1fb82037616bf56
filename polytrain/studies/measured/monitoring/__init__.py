"""Monitoring: which changes in a plant log are of the machine, and which of its instruments."""
