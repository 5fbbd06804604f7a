"""The search behind `solve`. docs/search.md explains it."""

from schedcli.search.find import find

__all__ = ["find"]
