"""Instances, allocations and exact numbers: what every other layer speaks in."""
