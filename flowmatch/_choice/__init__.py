"""Layer 3: markets of choice functions."""
