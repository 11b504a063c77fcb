"""The public classes, and the doors between them and `Market` and `Allocation`."""
