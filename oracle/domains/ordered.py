"""All agents rank the chores alike. Papers call this an identical ordering, or an IDO instance."""

from itertools import pairwise

from oracle.domains.domain import Domain, add_domain
from oracle.kernel.costs import GROUPING
from oracle.kernel.formulas import All

add_domain(
    Domain(
        "ordered",
        "that never rise from one chore to the next",
        test=lambda costs: all(left >= right for row in costs for left, right in pairwise(row)),
        formula=lambda costs, spare: All(left >= right for row in costs for left, right in pairwise(row)),
        fit=lambda costs: [sorted(row, reverse=True) for row in costs],
        # All chores between two equal ones are equal too, so equal chores stand side by side already.
        lemmas=frozenset({GROUPING}),
    )
)
