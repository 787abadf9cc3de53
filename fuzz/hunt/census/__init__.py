"""Hunts over listed costs: the census of every class in a range, and the sample of a larger range."""
