"""What the two hunts that use Z3 share: the one over real costs, and the one over a target's paths."""

from oracle.kernel.proofs import Atom, Table

OLDER_SIMPLEX = 2  # Several times faster on these formulas than Z3's default arithmetic.


def holds_at(table: Table, number: int, values: list[int]) -> bool:
    """Whether a formula of the table holds at these whole values."""
    if isinstance(node := table.nodes[number], Atom):
        return node.constant + sum([a * values[v] for v, a in node.terms]) + node.strict <= 0
    return sum([holds_at(table, part, values) for part in node.parts]) >= node.least
