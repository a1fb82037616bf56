"""A shaft seal whose buffer gas keeps the process gas from the bearing."""

from polytrain.units.buffered_seal.unit import BufferedSeal, Buffering

__all__ = ["BufferedSeal", "Buffering"]
