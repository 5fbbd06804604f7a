"""What a person or a program is shown. A view reads a finished answer and decides nothing."""
