"""The greatest and the least flow that a train delivers at its pressure, and the limits that set them."""
