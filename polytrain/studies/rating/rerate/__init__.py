"""The least changes by which an existing machine meets a new duty."""
