"""Stage 3: from tables with meanings to a network, and back. They guess nothing."""
