"""What every way of climbing shares: keeping costs in their domain, and rounding the end of an ascent."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from random import Random

from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.question import Costs, Question

MOST_WORK = 50_000_000  # About a second.
_GREATEST_EXACT_COST = 2**45  # Floats hold any sum of 100 such costs exactly.
_SCALES = [*range(1, 1000), *(round(1000 * 1.01**power) for power in range(500))]


class Climber(ABC):
    """Measures and improves sketches for one question.

    Attributes:
        steps: How many it has tried in all.
        work: What they took, in the units of `MOST_WORK`.
    """

    def __init__(self, question: Question) -> None:
        assert question.domain
        self._question, self._domain = question, question.domain
        self._least_cost = int(question.domain.lies_in("positive"))
        self.steps = self.work = 0

    @abstractmethod
    def ascend(self, sketch: Sketch, heat: float, steps: int, dice: Random, work: int = MOST_WORK) -> Sketch:
        """The highest costs of a walk from the sketch, which must lie in the domain."""

    @abstractmethod
    def _is_above(self, sketch: Sketch, floor: float) -> bool:
        """Whether the sketch is higher than the floor. It has the shape of the last ascent."""

    def prepared(self, sketch: Sketch) -> Sketch | None:
        """The sketch within the domain, on a scale from which to ascend."""
        return self.fitted(sketch.enlarged()) or self.fitted(sketch)

    def fitted(self, sketch: Sketch) -> Sketch | None:
        """Costs like these that lie in the domain and have the same types, if the domain offers any."""
        costs = self._domain.fit(sketch.costs)
        firsts = [sketch.chores.index(kind) for kind in range(len(sketch.supply))]
        table = [[costs[sketch.agents.index(row)][e] for e in firsts] for row in range(len(sketch.table))]
        sketch, is_exact = replace(sketch, table=table), max(map(max, table)) <= _GREATEST_EXACT_COST
        return sketch if is_exact and sketch.costs in self._domain else None

    def rounded(self, sketch: Sketch, floor: float) -> Sketch:
        """The coarsest rounding of the last ascent's end that stays above the floor.

        Each row is rounded on its own scale, and then all on one.
        """
        rows = range(len(sketch.table))
        for chosen in *([row] for row in rows), rows:
            for table in _roundings(sketch.table, chosen, self._least_cost):
                trial = self.fitted(replace(sketch, table=table))
                if trial and self._is_above(trial, floor):
                    sketch = trial
                    break
        return sketch


def _roundings(table: Costs, rows: Sequence[int], least: int) -> Iterable[Costs]:
    """The table with these rows on ever finer scales, up to their own."""
    greatest = max(max(table[row]) for row in rows)
    for top in (top for top in _SCALES if top < greatest):
        for floor in range(least, 2):  # A tiny cost may be as good as 0, or may have to stay above it.
            rounded = list(table)
            for row in rows:
                rounded[row] = [cost and max(floor, round(cost * top / greatest)) for cost in table[row]]
            yield rounded
            if all(rounded[row].count(0) == table[row].count(0) for row in rows):
                break
