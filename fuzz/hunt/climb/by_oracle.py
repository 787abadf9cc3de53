"""The climb for a conjecture that has no compiled form: the oracle measures every step.

It knows no factor below 1, so where the conjecture holds there is no slope. The walk then wanders among small
costs, since ties and free chores are what most counterexamples need.
"""

import math
import time
from contextlib import suppress
from dataclasses import replace
from random import Random

from fuzz.hunt import evidence
from fuzz.hunt.climb.climbers import MOST_WORK, Climber
from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.question import Costs
from oracle import Undecided

SMALL_SCALES = 2, 4, 10, 30
_MOST_WORK_TO_ROUND = 10 * MOST_WORK
_SECONDS_FOR_A_QUESTION = 2
_FINEST_SCALE = 200


class OracleClimber(Climber):
    """Takes every step that does not lead down, whatever the heat."""

    def prepared(self, sketch: Sketch) -> Sketch | None:
        """It keeps its scale if it can, since a user's notion may hold a fixed amount."""
        return self.fitted(sketch) or super().prepared(sketch)

    def ascend(self, sketch: Sketch, heat: float, steps: int, dice: Random, work: int = MOST_WORK) -> Sketch:
        end = self.work + work
        best = self._measured(sketch)
        for _ in range(steps):
            if self.work >= end or best.height == math.inf:
                break
            trial = self.fitted(replace(best, table=self._nearby(best, dice)))
            if trial and (trial := self._measured(trial)).height >= best.height:
                best = trial
        return best

    def _nearby(self, sketch: Sketch, dice: Random) -> Costs:
        """The table with one cost moved, or set to another. On a slope its scale may become finer.

        Without a ceiling, the costs that do not matter would drift too high to be rounded in time.
        """
        greatest = max(1, *map(max, sketch.table))
        scale = dice.choice([1, 1, 2]) if sketch.height > 1 and 2 * greatest <= _FINEST_SCALE else 1
        table = [[cost * scale for cost in row] for row in sketch.table]
        row, kind = dice.choice(table), dice.randrange(len(table[0]))
        if dice.random() < 0.2:
            row[kind] = dice.choice(dice.choice(table))
        else:
            reach = math.ceil(dice.random() ** 3 * greatest * scale)
            moved = max(self._least_cost, row[kind] + dice.choice([-reach, reach]))
            row[kind] = min(moved, max(greatest, _FINEST_SCALE))
        return table

    def _is_above(self, sketch: Sketch, floor: float) -> bool:
        return self.work < _MOST_WORK_TO_ROUND and self._measured(sketch).height > floor

    def _measured(self, sketch: Sketch) -> Sketch:
        """The sketch with its height, which is 0 if the oracle cannot tell it soon.

        One question may take a thousand times as long as another, so the clock tells its work.
        """
        began, height = time.monotonic(), 0.0
        with suppress(Undecided):
            height = self._height(sketch.costs)
        self.steps += 1
        self.work += round((time.monotonic() - began) * MOST_WORK)
        return replace(sketch, height=height)

    def _height(self, costs: Costs) -> float:
        """The factor that `--worst` asks for. Without one, it is infinite just where the conjecture fails."""
        question, seconds = self._question, _SECONDS_FOR_A_QUESTION
        if not question.worst:
            return 1.0 if evidence.judge(question, costs, seconds=seconds).holds else math.inf
        example = evidence.measured(question, costs, seconds=seconds, prove=False)
        if example and example.factor:
            return float(example.factor)
        # No allocation that meets the premise is above 1, or none meets the claim's other parts.
        return 1.0 if question.conjecture.premise else math.inf
