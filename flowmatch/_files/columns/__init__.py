"""Stage 2: what each column of a grid means."""
