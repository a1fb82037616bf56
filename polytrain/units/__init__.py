"""Unit types: stages, coolers, seals, drums, valves and shafts."""
