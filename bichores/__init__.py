"""Divide chores fairly and prove it."""
