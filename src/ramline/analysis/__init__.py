"""Internal: the analyses of one unit, then of the fleet."""
