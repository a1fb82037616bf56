"""The folder in which the app keeps its work."""
