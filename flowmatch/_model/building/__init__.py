"""The ways of building a `Market`: from lists, from matrices and from a graph."""
