"""Layer 0: how code runs. Kernels, their compiler, Ctrl-C and the garbage collector."""
