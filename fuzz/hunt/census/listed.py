"""The range of a census or a sample: its patterns, and the costs that are put into them."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap

from bichores.errors import InputError
from fuzz.hunt.census import fastpath
from fuzz.hunt.census.burnside import count_classes
from fuzz.hunt.census.classes import Patterns, Side, Space
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import Interval, breakpoints, has_too_many_breakpoints, pieces, simple_ratios
from oracle.notions.efficiency import BY_PRICES

Pattern = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ValueSet:
    """Rising cost `values`, in multiples of `unit`.

    Where they are two and positive, `covers` holds each k that they stand for.
    """

    values: tuple[int, ...]
    covers: Interval | None
    unit: Fraction = Fraction(1)

    @property
    def k(self) -> Fraction | None:
        """The ratio of the values, if they are two and positive."""
        return Fraction(self.values[1], self.values[0]) if self.covers else None

    def costs(self, pattern: Pattern | Patterns) -> Costs:
        """The instance that has these values in place of the pattern's grades."""
        rows = pattern if isinstance(pattern, tuple) else pattern.tolist()
        values = self.values if self.unit == 1 else [value * self.unit for value in self.values]
        return [[values[grade] for grade in row] for row in rows]


@dataclass(frozen=True)
class ListedRange:
    """A question's range as patterns of grades, each of which is tried at every one of the `value_sets`.

    `samples_k` says that the range has values of k about which the value sets say nothing.
    """

    question: Question
    value_sets: tuple[ValueSet, ...]
    samples_k: bool = False

    @classmethod
    def of(cls, question: Question, seconds: float | None = None) -> "ListedRange":
        """One value set for given values, or one for each piece of a range of k that there is time for."""
        costs = question.costs
        if isinstance(costs, tuple):
            covers = Interval.point(Fraction(costs[1], costs[0])) if len(costs) == 2 and costs[0] else None
            return cls(question, (ValueSet(costs, covers, question.unit),))
        assert isinstance(costs, Interval)
        cuts = () if costs.is_point else _breakpoints(question, seconds)
        tried = set(cuts or ())
        if cuts is None or (question.worst and question.spans_k):  # A factor varies with k itself.
            tried.update(simple_ratios(question.chores[-1]))
        # A user's notion may name a fixed amount, so it gets costs 1 and k. A function gets whole numbers.
        gets_1_and_k = question.own_code and not question.function
        value_sets = []
        for piece in pieces(costs, sorted(tried)):
            hard, easy = piece.sample.as_integer_ratio()
            covers = Interval.point(piece.sample) if cuts is None else piece
            value_sets.append(ValueSet((easy, hard), covers, Fraction(1, easy if gets_1_and_k else 1)))
        return cls(question, tuple(value_sets), samples_k=cuts is None)

    @property
    def assumed(self) -> tuple[str, ...]:
        """What a verdict on the whole range takes on trust from the user's own code."""
        question, names = self.question, " and ".join(self.question.own_code)
        assumed = []
        if question.may_depend_on_order and not all(starmap(question.tries_every_order, question.sizes)):
            assumed.append(f"the order of agents and chores never matters to {names} (not all were tried)")
        own_demands = [demand for demand in question.demands if demand.notion.is_own]
        if own_demands and question.spans_k and not self.samples_k:
            assumed.append(f"the verdicts of {names} turn only at the declared breakpoints")
        return tuple(assumed)

    @property
    def is_compiled(self) -> bool:
        """Whether the compiled search knows the conjecture."""
        question = self.question
        premise, claim = question.conjecture
        return not (question.function or premise or question.is_about_lwz) and fastpath.covers(claim)

    @property
    def tests_nothing(self) -> bool:
        """Whether a factor is to be set against 2 - 1/k, although the costs have no k."""
        return self.question.bounds_a_factor and self.value_sets[0].k is None

    @property
    def pace(self) -> int:
        """A cautious guess at the classes that a core examines in a second."""
        question, count = self.question, len(self.value_sets)
        if not self.is_compiled:
            n, m = question.agents[-1], question.chores[-1]
            orders = 1  # For each class, roughly.
            if question.tries_every_order(n, m):
                orders = question.matrices(n, m) // count_classes(space(question, n, m))
            return max(1, (2000 if question.function or question.is_about_lwz else 200) // count // orders)
        if len(self.value_sets[0].values) > 2 and any(d.notion in BY_PRICES for d in question.demands):
            return 20_000  # Many sets of bids need to be tried.
        cells = max(question.agents[-1] * question.chores[-1], 60)
        return max(1, 50_000_000 // cells // (1 + count // 12))


def space(question: Question, n: int, m: int) -> Space:
    """The patterns of one size in the question's range."""
    agents, chores = Side(n, min(n, question.agent_types)), Side(m, min(m, question.chore_types))
    grades = len(question.costs) if isinstance(question.costs, tuple) else 2
    return Space(agents, chores, grades, question.weights, question.is_symmetric)


def spaces(question: Question) -> list[Space]:
    """One for each size, the smallest first."""
    return [space(question, n, m) for n, m in question.sizes]


def _breakpoints(question: Question, seconds: float | None) -> tuple[Fraction, ...] | None:
    if question.function:
        return None
    demands = question.demands
    filled = {demand.for_agents(n) for demand in demands for n in question.agents}
    if has_too_many_breakpoints(filled, question.chores[-1], question.weights, seconds or math.inf):
        if seconds is None:
            raise InputError(
                "The verdict can turn at too many values of k to try them all. Give one --k or fewer chores, "
                "or sample k with --time SECONDS (and no --checkpoint)."
            )
        return None
    return breakpoints(demands, question.agents, question.chores, question.weights)
