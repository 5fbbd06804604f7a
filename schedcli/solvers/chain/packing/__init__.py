"""Periods as bins: the methods for equal q, and for periods that hold only a few activities."""
