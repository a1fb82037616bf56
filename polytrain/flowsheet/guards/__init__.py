"""What a solved train has to say about its inputs: those that it ignores, and those that it assumes."""
