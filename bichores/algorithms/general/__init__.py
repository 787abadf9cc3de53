"""A market for any costs, weights and constraints. It is always Pareto optimal, and searches for fairness."""
