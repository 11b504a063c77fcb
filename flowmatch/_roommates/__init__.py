"""Layer 3: one-sided markets."""
