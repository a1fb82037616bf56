"""The flowsheet as a picture: its graph is placed on a grid, wired, and written as SVG."""
