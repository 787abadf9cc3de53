"""Exact verdicts on an allocation, each with its evidence."""
