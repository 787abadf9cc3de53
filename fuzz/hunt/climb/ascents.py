"""Put a question to the compiled annealer, for one ascent from a sketch."""

import math
from dataclasses import replace
from random import Random

import numpy as np

from fuzz.hunt.census.compiled.board import ENDINGS
from fuzz.hunt.census.compiled.jit import new_record
from fuzz.hunt.climb.climbers import MOST_WORK, Climber
from fuzz.hunt.climb.compiled import BEST, FAMILIES, MOST_DEMANDS, ROLLS, ROUNDING, ClimbBoard, anneal
from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.question import Question
from oracle.notions import NOTIONS, Demand
from oracle.notions.efficiency import FPO, PO
from oracle.notions.fairness import FORMS, Form

_FORMS = {notion: form for notion, form in FORMS.items() if form.family in FAMILIES and form.drop in ENDINGS}
_FORMS[NOTIONS["pmms"]] = Form("pmms", "", False)
_BALANCED = NOTIONS["balanced"]

_WORK_OF_FITTING, _WORK_OF_FITTING_OWN = 4000, 30_000  # A user's own domain builds a formula each time.
GREATEST_FACTOR = 10**9


def is_compiled(question: Question) -> bool:
    """Whether the annealer can take this conjecture."""
    has_forms = all(notion in _FORMS or notion in (PO, FPO, _BALANCED) for notion in question.notions)
    return has_forms and not question.conjecture.premise and len(fairness_demands(question)) <= MOST_DEMANDS


def fairness_demands(question: Question) -> list[Demand]:
    """The fairness demands. A measured notion comes first, with the factor 1."""
    measured = [Demand(question.worst)] if question.worst else []
    return measured + [d for d in question.demands if d.notion in _FORMS and d.notion is not question.worst]


def allowed_height(question: Question, n: int) -> float:
    """The height above which the conjecture fails with n agents: what it allows the first fairness notion."""
    demands = fairness_demands(question)[:1]
    if question.worst:
        measured = question.worst.name  # Each mention of a user's notion loads a copy of it.
        demands = [demand for demand in question.conjecture.claim.demands if demand.notion.name == measured]
    return min((_factor(demand, n) for demand in demands), default=GREATEST_FACTOR)


def _factor(demand: Demand, n: int) -> float:
    return float(min(demand.for_agents(n).bound, GREATEST_FACTOR))


class Annealer(Climber):
    """Cools to a tenth of the heat in each ascent. `fpo` is taken as `po`, which it implies."""

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self._board = board = new_record(ClimbBoard)
        demands = fairness_demands(question)
        board.demands, board.least_cost = len(demands), self._least_cost
        board.wants_po = PO in question.notions or FPO in question.notions
        for d, demand in enumerate(demands):
            form = _FORMS[demand.notion]
            board.family[d], board.drop[d] = FAMILIES.index(form.family), ENDINGS.index(form.drop)
            board.is_side[d] = question.worst is not None and d > 0
            board.weight[d] = 1
            if form.weighted and (weights := question.weights):
                board.weight[d, : len(weights)] = [weight / max(weights) for weight in weights]

    def ascend(self, sketch: Sketch, heat: float, steps: int, dice: Random, work: int = MOST_WORK) -> Sketch:
        board = self._board
        self._set_up(sketch)
        board.most_work = work
        self._is_above(sketch, 0.0)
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

    def _is_above(self, sketch: Sketch, floor: float) -> bool:
        """The board keeps the costs, and their height if it is above the floor."""
        board = self._board
        board.trial[: board.types, : board.kinds] = sketch.table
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
