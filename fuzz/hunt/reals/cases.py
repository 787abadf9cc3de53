"""Cutting a large shape into cases, which are settled apart, and joining their proofs again."""

from collections.abc import Sequence
from itertools import product
from typing import Any as Json
from typing import NamedTuple

from oracle.engines.branching import Step, renamed, written
from oracle.kernel.formulas import Formula, Not
from oracle.kernel.proofs import Table, read_formulas
from oracle.kernel.ranges import Shape

MOST_SPLITS = 3  # Each split adds to the work in all, since a solver learns nothing from the other cases.
_FEWEST_UNKNOWNS, _FEWEST_ALLOCATIONS = 20, 10_000


class CostCase(NamedTuple):
    """The costs of a shape that give these answers to its first comparisons. With none, it is all of them."""

    shape: Shape
    answers: tuple[bool, ...] = ()

    @property
    def formulas(self) -> list[Formula]:
        """What is supposed in this case."""
        asked = zip(_comparisons(self.shape), self.answers, strict=False)
        return [comparison if answer else Not(comparison) for comparison, answer in asked]


def cases(shape: Shape, most_splits: int) -> list[CostCase]:
    """Cases that cover the shape. With up to two chores for each agent, most questions are easy."""
    is_large = (
        len(shape.types) * len(shape.supply) >= _FEWEST_UNKNOWNS
        and shape.allocation_count >= _FEWEST_ALLOCATIONS
        and sum(shape.supply) > 2 * len(shape.rows)
    )
    splits = min(most_splits, len(_comparisons(shape))) if is_large else 0
    return [CostCase(shape, answers) for answers in product((True, False), repeat=splits)]


def joined(shape: Shape, proofs: Sequence[dict[str, Json]]) -> dict[str, Json]:
    """The proof for a shape, from those for all its cases in order."""
    if len(proofs) == 1:
        return proofs[0]
    table = Table(whole=False)
    comparisons = [table.add(comparison) for comparison in _comparisons(shape)]

    def steps(proofs: Sequence[dict[str, Json]], depth: int) -> list[Step]:
        if half := len(proofs) // 2:
            yes, no = steps(proofs[:half], depth + 1), steps(proofs[half:], depth + 1)
            return [("suppose", comparisons[depth]), *yes, ("close",), *no]
        named = read_formulas(table, proofs[0]["formulas"])
        numbers = [0, *named, *(-formula for formula in reversed(named))]
        return [renamed(step, numbers.__getitem__) for step in proofs[0]["steps"]]

    listed = dict.fromkeys(tuple(counts) for proof in proofs for counts in proof["allocations"])
    return {"allocations": list(map(list, listed)), **written(table, steps(proofs, 0))}


def _comparisons(shape: Shape) -> list[Formula]:
    """Whether the other agents rank two neighbouring kinds as the first does, its dearest kinds first."""
    kinds = reversed(range(1, len(shape.supply)))
    return [shape.cost(row, kind - 1) <= shape.cost(row, kind) for kind in kinds for row in shape.types[1:]]
