"""Ground truth for chore division, independent of the algorithms that it judges."""
