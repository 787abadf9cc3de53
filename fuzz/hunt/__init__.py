"""The counterexample hunter: settle a conjecture on every small instance, or sample large ones."""
