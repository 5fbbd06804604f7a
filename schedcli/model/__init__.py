"""The project, the result, and the one checker that scores any schedule exactly."""
