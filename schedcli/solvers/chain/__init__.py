"""The search for one resource and independent activities. docs/search.md explains it."""
