"""Stage 4: a scene as Matplotlib artists, TikZ or a file."""
