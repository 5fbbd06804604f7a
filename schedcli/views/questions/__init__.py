"""The answers to a planner's questions, in every format."""
