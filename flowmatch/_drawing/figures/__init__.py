"""Stage 1: the public drawing functions, one module for each kind of figure."""
