"""The values of a train: what a pass leaves, its balances, and the paths that name them."""
