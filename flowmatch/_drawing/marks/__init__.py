"""Stage 3: the scene, which is plain marks with a place and a style."""
