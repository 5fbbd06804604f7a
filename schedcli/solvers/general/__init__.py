"""The search that takes every rule. It works from activities' choices and rules' rows alone: see docs/internals."""
