"""What units and duties are made of: declared inputs, roles, streams and the ambient."""
