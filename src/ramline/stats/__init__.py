"""Statistics of repairable units and of lifetimes: arrays in, immutable results out."""
