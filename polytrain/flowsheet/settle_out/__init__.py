"""Where a train's gas comes to rest once it stops, with every boundary shut at once."""
