"""What the kernel needs to know of a domain of costs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

from oracle.kernel.formulas import Formula, Linear

Matrix = list[list[int]]
UnknownMatrix = Sequence[Sequence[Linear]]

# The lemmas, each with what it needs of a domain. docs/real-costs.md argues for them.
GROUPING = "grouping"  # It stays the same if agents are reordered or repeated, or equal chores put together.
RENAMING = "renaming"  # The same, for every order of the chores.
SORTING = "sorting"  # It needs no more than renaming does.
FREE_CHORE, INSERTION = "free chore", "insertion"  # It holds every matrix of positive costs.


@dataclass(frozen=True, eq=False)
class CostSet:
    """A set of cost matrices.

    Attributes:
        name: What `--costs` and certificates call it.
        words: What follows "all real costs" in a statement.
        test: Whether a matrix of whole numbers belongs to it.
        formula: The same for unknown costs, given a row for each type of agent and a supply of further
            unknowns. It must hold for the set's matrices, and may hold for their multiples too.
        lemmas: Those that may shorten a proof about it.
    """

    name: str
    words: str
    test: Callable[[Matrix], bool]
    formula: Callable[[UnknownMatrix, Iterator[Linear]], Formula]
    _: KW_ONLY
    lemmas: frozenset[str] = frozenset()

    def __contains__(self, costs: Matrix) -> bool:
        return self.test(costs)
