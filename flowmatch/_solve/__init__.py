"""Layer 4: the functions that solve a market. Each picks its method from the layers below."""
