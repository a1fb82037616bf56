"""A machine for a duty: staging, design and scaling."""
