"""Internal: a pandera model for every stored table."""
