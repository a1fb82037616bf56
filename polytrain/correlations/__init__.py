"""Pure functions on SI floats. Angles are in radians, unless a docstring says degrees."""
