"""The working tables as rows of text, and for a terminal."""
