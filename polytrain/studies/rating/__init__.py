"""What an existing train does: maps, sweeps, optima and comparisons."""
