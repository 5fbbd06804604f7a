"""Ways to find good schedules. They prove nothing, and whatever they offer is checked exactly."""
