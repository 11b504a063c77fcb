"""Solving a region to proof: by an integer program, or by branching on cutoffs."""
