"""Layer 2: other libraries' optimisers, each behind an exact interface."""
