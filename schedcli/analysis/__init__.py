"""Answers built on the methods: solve, check, and the questions that a planner asks of a schedule."""
