"""Sizing a piston compressor for a duty."""
