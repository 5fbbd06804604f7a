"""Uncertain figures: how likely a plan is to hold, and plans that do."""
