"""A train reduced to explicit formulas with a stated error."""
