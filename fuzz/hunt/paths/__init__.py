"""Hunts about a target: its runs on unknown costs, path by path, or on every matrix of listed costs."""
