"""From connections to the layout that the solver walks."""
