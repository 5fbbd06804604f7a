"""The search that takes every rule. docs/internals/general-search.md explains it.

It is stated from choices and rows, and some of its steps recognise a particular kind of row, such as a budget.
"""
