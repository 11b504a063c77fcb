"""Stage 1: from bytes to a grid of cells."""
