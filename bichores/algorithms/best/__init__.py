"""The best plan: the fairest Pareto optimal allocation, and among those the one of least greatest burden."""
