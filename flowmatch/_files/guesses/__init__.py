"""Stage 2: the rules that give cells their meanings, or ask. They build nothing."""
