"""Layer 4: one HTML page about a plan."""
