"""Lower bounds on the reduced cost of a schedule. The docstring of each says why it holds."""
