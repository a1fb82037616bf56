"""A shop test against its guarantee."""
