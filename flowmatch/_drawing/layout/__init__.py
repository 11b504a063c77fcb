"""Stage 2: deciding where things go."""
