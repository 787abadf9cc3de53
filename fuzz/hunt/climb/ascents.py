"""Put a question to the compiled annealer: one ascent from a sketch, and the rounding of its end."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from random import Random

import numpy as np

from fuzz.hunt.census.compiled.board import ENDINGS
from fuzz.hunt.census.compiled.jit import new_record
from fuzz.hunt.climb.compiled import BEST, FAMILIES, MOST_DEMANDS, ROLLS, ROUNDING, ClimbBoard, anneal
from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.question import Costs, Question
from oracle.notions import NOTIONS, Demand
from oracle.notions.efficiency import FPO, PO
from oracle.notions.fairness import FORMS, Form

_FORMS = {notion: form for notion, form in FORMS.items() if form.family in FAMILIES and form.drop in ENDINGS}
_FORMS[NOTIONS["pmms"]] = Form("pmms", "", False)
_BALANCED = NOTIONS["balanced"]

MOST_WORK = 50_000_000  # About a second.
_WORK_OF_FITTING, _WORK_OF_FITTING_OWN = 4000, 30_000  # A user's own domain builds a formula each time.
GREATEST_FACTOR = 10**9
_GREATEST_EXACT_COST = 2**45  # Floats hold any sum of 100 such costs exactly.
_SCALES = [*range(1, 1000), *(round(1000 * 1.01**power) for power in range(500))]


def obstacle(question: Question) -> str | None:
    """Why the annealer cannot take this conjecture, if it cannot."""
    if question.conjecture.premise:
        return "it takes a claim, not an implication"
    for notion in question.notions:
        if notion not in _FORMS and notion not in (PO, FPO, _BALANCED):
            known = ", ".join(each.name for each in (*_FORMS, _BALANCED, PO, FPO))
            return f"it has no compiled form of {notion.name}, only of {known}"
    if len(fairness_demands(question)) > MOST_DEMANDS:
        return f"it takes at most {MOST_DEMANDS} fairness notions at once"
    return None


def fairness_demands(question: Question) -> list[Demand]:
    """The fairness demands. A measured notion comes first, with the factor 1."""
    measured = [Demand(question.worst)] if question.worst else []
    return measured + [d for d in question.demands if d.notion in _FORMS and d.notion is not question.worst]


def allowed_height(question: Question, n: int) -> float:
    """The height above which the conjecture fails with n agents: what it allows the first fairness notion."""
    demands = fairness_demands(question)[:1]
    if question.worst:
        demands = [demand for demand in question.demands if demand.notion is question.worst]
    return min((_factor(demand, n) for demand in demands), default=GREATEST_FACTOR)


def _factor(demand: Demand, n: int) -> float:
    return float(min(demand.for_agents(n).bound, GREATEST_FACTOR))


class Climber:
    """Measures and improves sketches for one question. `fpo` is taken as `po`, which it implies.

    Attributes:
        steps: How many it has tried in all.
        work: What they took, in the annealer's units, which do not depend on the clock.
    """

    def __init__(self, question: Question) -> None:
        assert question.domain
        self._question, self._domain, self._board = question, question.domain, new_record(ClimbBoard)
        self.steps = self.work = 0
        board, demands = self._board, fairness_demands(question)
        board.demands, board.least_cost = len(demands), self._domain.lies_in("positive")
        board.wants_po = PO in question.notions or FPO in question.notions
        for d, demand in enumerate(demands):
            form = _FORMS[demand.notion]
            board.family[d], board.drop[d] = FAMILIES.index(form.family), ENDINGS.index(form.drop)
            board.is_side[d] = question.worst is not None and d > 0
            board.weight[d] = 1
            if form.weighted and (weights := question.weights):
                board.weight[d, : len(weights)] = [weight / max(weights) for weight in weights]

    def fitted(self, sketch: Sketch) -> Sketch | None:
        """Costs like these that lie in the domain and have the same types, if the domain offers any."""
        costs = self._domain.fit(sketch.costs)
        firsts = [sketch.chores.index(kind) for kind in range(len(sketch.supply))]
        table = [[costs[sketch.agents.index(row)][e] for e in firsts] for row in range(len(sketch.table))]
        sketch, is_exact = replace(sketch, table=table), max(map(max, table)) <= _GREATEST_EXACT_COST
        return sketch if is_exact and sketch.costs in self._domain else None

    def ascend(self, sketch: Sketch, heat: float, steps: int, dice: Random, work: int = MOST_WORK) -> Sketch:
        """The highest costs of a walk from the sketch, which must lie in the domain. It cools to a tenth."""
        board = self._board
        self._set_up(sketch)
        board.most_work = work
        self._is_above(sketch.table, 0.0)
        board.hot, board.cold, board.most_steps = heat, heat / 10, max(1, steps)
        rolls = np.random.default_rng(dice.getrandbits(64)).random((steps, ROLLS))
        if self._domain.name in ("any", "positive"):  # No step can leave these.
            anneal.compiled(board, rolls, True, True)
        else:
            trial = board.trial[: board.types, : board.kinds]
            for roll in rolls[:, np.newaxis]:
                if not anneal.compiled(board, roll, True, False):
                    break
                board.work += _WORK_OF_FITTING_OWN if self._domain.references else _WORK_OF_FITTING
                if fitted := self.fitted(replace(sketch, table=trial.astype(int).tolist())):
                    trial[:] = fitted.table
                    anneal.compiled(board, roll, False, True)
        self.steps, self.work = self.steps + int(board.steps), self.work + int(board.work)
        table = board.kept[BEST, : board.types, : board.kinds].astype(int).tolist()
        return replace(sketch, table=table, height=float(board.height[BEST]))

    def rounded(self, sketch: Sketch, floor: float) -> Sketch:
        """The coarsest rounding that stays above the floor: of each row on its own scale, and then of all."""
        self._set_up(sketch)
        rows, least = range(len(sketch.table)), int(self._board.least_cost)
        for chosen in *([row] for row in rows), rows:
            for table in _roundings(sketch.table, chosen, least):
                trial = self.fitted(replace(sketch, table=table))
                if trial and self._is_above(trial.table, floor):
                    sketch = trial
                    break
        return sketch

    def _is_above(self, table: Costs, floor: float) -> bool:
        """Whether these costs are higher than the floor. The board keeps them, and their height if so."""
        board = self._board
        board.trial[: board.types, : board.kinds] = table
        board.kept[:], board.height[:] = board.trial, floor
        board.steps, board.work, board.hot, board.cold = 0, 0, ROUNDING, ROUNDING
        anneal.compiled(board, np.zeros((1, ROLLS)), False, True)
        return bool(board.height[BEST] > floor)

    def _set_up(self, sketch: Sketch) -> None:
        board, supply, (n, m) = self._board, sketch.supply, sketch.size
        board.agents, board.types, board.kinds = n, len(sketch.table), len(supply)
        board.row[:n] = sketch.agents
        roles = list(zip(sketch.agents, self._question.weights or [1] * n, strict=True))
        board.twin[:n] = [max((j for j in range(i) if roles[j] == roles[i]), default=-1) for i in range(n)]
        board.weight_after[:, :n] = [[sum(weights[i + 1 : n]) for i in range(n)] for weights in board.weight]
        factors = [_factor(demand, n) for demand in fairness_demands(self._question)]
        for d, factor in enumerate(factors):
            board.allowance[d] = board.weight[d] * factor / factors[0]
        digits = np.indices([copies + 1 for copies in reversed(supply)]).reshape(len(supply), -1)[::-1]
        bundles, last_kinds, sizes = digits.shape[1], (digits > 0).argmax(axis=0), digits.sum(axis=0)
        board.everything, board.last_kind[:bundles] = bundles - 1, last_kinds
        board.last_chore[:bundles] = np.cumprod([1, *(copies + 1 for copies in supply)])[last_kinds]
        is_even = (m // n <= sizes) & (sizes <= math.ceil(m / n))
        board.has_allowed_size[:bundles] = is_even | (_BALANCED not in self._question.notions)
        board.tabulated[:], board.remembered, board.unchecked = -1, 0, 0
        board.most_steps, board.most_work = 1, MOST_WORK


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
