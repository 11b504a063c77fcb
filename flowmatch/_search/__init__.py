"""Layer 3: ties and minimums, where the plan that is wanted must be searched for."""
