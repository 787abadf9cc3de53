"""The climb as a search without end: ascents from random starts, and from its best finds reshaped."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from heapq import nlargest
from itertools import count, groupby, islice
from operator import attrgetter
from random import Random
from typing import Any, NamedTuple, Self

from bichores.errors import InputError
from bichores.model.names import counted
from fuzz.hunt import evidence
from fuzz.hunt.climb.ascents import GREATEST_FACTOR, Annealer, allowed_height, fairness_demands, is_compiled
from fuzz.hunt.climb.by_oracle import SMALL_SCALES, OracleClimber
from fuzz.hunt.climb.climbers import MOST_WORK, Climber
from fuzz.hunt.climb.compiled import TOP
from fuzz.hunt.climb.sketches import Sketch
from fuzz.hunt.examples import Example, WorstFactor
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import ShardedSearch, Status
from oracle import Undecided

_VERSION = 1  # Of a climb's part of a checkpoint.
_WORK_OF_A_SHARD, _WORK_OF_A_START = 8_000_000, 20_000
_WORK_OF_A_DRAW, _WORK_OF_A_RESHAPING = 300_000, 1_500_000
_STEPS = 1000
_CELLS_WORTH_A_CLIMB, _BRIEF_SHARDS = 27, 15
_FIRST_HEAT, _LATER_HEATS = 0.02, (0.02, 0.01, 0.003, 0.001, 0.0003)
_LAST_HEATS = 1e-3, 3e-4, 1e-4, 3e-5, 1e-5
_FINDS_OF_A_SIZE, _PRICE_OF_A_TYPE = 12, 0.004
_CLEARLY = 1 + 1e-9  # A height that only equals what the claim allows must not pass for more.
_LOST_IN_ROUNDING = 1e-4


class Finds(NamedTuple):
    """The highest sketch of each shape, for the best few shapes of each size, and the effort so far."""

    sketches: list[Sketch]
    steps: int = 0


class Outing(NamedTuple):
    """A shard: its number, and the finds on which it may build."""

    number: int
    known: list[Sketch]


@dataclass(frozen=True)
class Climb(ShardedSearch[Outing, Finds]):
    """Looks for the highest instance of a range. It has at most `most_shards`, if that is given."""

    question: Question
    seed: int
    start: Sketch | None = None
    most_shards: int | None = None
    unit = "steps"

    @classmethod
    def of(cls, question: Question, seed: int, start: Costs | None) -> Self:
        """The climb, or an `InputError` that says why it cannot begin at the start."""
        if start is None:
            return cls(question, seed)
        if question.domain and start not in question.domain:
            raise InputError(f"The costs of --from are not {question.domain}.")
        sketch = Sketch.of(start)
        if not question.is_symmetric:  # Equal chores must not move side by side.
            sketch = Sketch(start, list(range(len(start))), list(range(len(start[0]))))
        if not sketch.has_few_types(question):
            raise InputError(
                f"--from has {counted(len(sketch.table), 'type')} of agent and {len(sketch.supply)} of "
                "chore. That is more than --agent-types, --chore-types or the climb's tables allow."
            )
        return cls(question, seed, sketch)

    @classmethod
    def before_a_complete_hunt(cls, question: Question, seed: int) -> Self | None:
        """A climb of a few seconds for any counterexample, unless the range is too small to wait for that."""
        question = replace(question, worst_name=None)
        if question.agents[-1] * question.chores[-1] < _CELLS_WORTH_A_CLIMB or not is_compiled(question):
            return None
        return cls(question, seed, most_shards=_BRIEF_SHARDS) if fairness_demands(question) else None

    @property
    def layout(self) -> dict[str, Any]:
        return {"climb": _VERSION, "seed": self.seed, "from": self.start and self.start.costs}

    def prepare(self) -> None:
        if is_compiled(self.question):
            sketch = Sketch([[1]], [0] * self.question.agents[0], [0])
            Annealer(self.question).ascend(sketch, _FIRST_HEAT, 0, Random(0))

    def _climber(self) -> Climber:
        return Annealer(self.question) if is_compiled(self.question) else OracleClimber(self.question)

    def empty(self) -> Finds:
        return Finds([])

    def shards(self) -> Iterable[Outing]:
        return (Outing(number, []) for number in islice(count(), self.most_shards))

    def informed(self, shard: Outing, tally: Finds) -> Outing:
        return shard._replace(known=tally.sketches)

    def run(self, shard: Outing) -> Finds:
        """Ascents at one size, until a fixed amount of work is done."""
        question, dice, known = self.question, Random(f"{self.seed} {shard.number}"), shard.known
        climber, n, m = self._climber(), dice.choice(question.agents), dice.choice(question.chores)
        has_any_size = not (
            question.weights or question.references or any(d.expression for d in question.demands)
        )
        while has_any_size and m > 2 * n and dice.random() > 3 / n:
            n, m = n - 1, m - 2  # A smaller find comes sooner, and may grow into the range.
        for attempt in count():
            if climber.work + attempt * _WORK_OF_A_START > _WORK_OF_A_SHARD or self.is_settled(Finds(known)):
                break
            sketch, heat, work = self._departure(n, m, known, dice)
            # Most ascents get little work and a few get much, so that slow shapes do not take all the time.
            work = min(MOST_WORK, int(work * dice.paretovariate(1)))
            if self.start and self._is_in_range(self.start) and shard.number == attempt == 0:
                sketch, work = self.start, MOST_WORK
            if sketch.has_few_types(question) and (fitted := climber.prepared(sketch)):
                known = _best([*known, climber.ascend(fitted, heat, _STEPS, dice, work)])
        return Finds(known, climber.steps)

    def _departure(self, n: int, m: int, known: list[Sketch], dice: Random) -> tuple[Sketch, float, int]:
        """Where an ascent begins, its heat and its least work. Finds above 1 are the ones to reshape."""
        parents = [sketch for sketch in known if sketch.height > _CLEARLY]
        if self.start and (not parents or dice.random() < 0.1):
            parents = [self.start]
        if not known + parents or dice.random() > (0.5 if parents else 0.03):
            top = TOP // 4 if is_compiled(self.question) else dice.choice(SMALL_SCALES)
            return Sketch.random(self.question, n, m, dice, top), _FIRST_HEAT, _WORK_OF_A_DRAW
        reach = dice.choice([0, 1, 3])
        near = [each for each in parents or known if abs(each.size[0] - n) + abs(each.size[1] - m) <= reach]
        ranked = sorted(near or parents or known, key=_promise, reverse=True)
        parent = ranked[int(dice.expovariate(1 / 4)) % len(ranked)]
        return parent.reshaped(n, m, dice), dice.choice(_LATER_HEATS), _WORK_OF_A_RESHAPING

    def merge(self, earlier: Finds, later: Finds) -> Finds:
        return Finds(_best(earlier.sketches + later.sketches), earlier.steps + later.steps)

    def status(self, tally: Finds) -> Status:
        return Status(tally.steps, None, sum(map(self._refutes, tally.sketches)))

    def remark(self, tally: Finds) -> str:
        best = self._highest(tally)
        return f"best {best.height:.4f} at {best.size[0]} x {best.size[1]}" if best else ""

    def is_settled(self, tally: Finds) -> bool:
        if self.question.worst:
            return any(sketch.height == math.inf and self._refutes(sketch) for sketch in tally.sketches)
        return any(map(self._refutes, tally.sketches))

    def dump(self, tally: Finds) -> object:
        return [[asdict(each) | {"height": repr(each.height)} for each in tally.sketches], tally.steps]

    def restore(self, stored: Any) -> Finds:
        sketches, steps = stored
        return Finds([Sketch(**each | {"height": float(each["height"])}) for each in sketches], steps)

    def _refutes(self, sketch: Sketch) -> bool:
        n = len(sketch.agents)
        return self._is_in_range(sketch) and sketch.height > allowed_height(self.question, n) * _CLEARLY

    def _is_in_range(self, sketch: Sketch) -> bool:
        return len(sketch.agents) in self.question.agents and len(sketch.chores) in self.question.chores

    def _highest(self, tally: Finds) -> Sketch | None:
        return max(filter(self._is_in_range, tally.sketches), key=attrgetter("height"), default=None)

    def conclude(self, tally: Finds, ended: bool, workers: Workers) -> HuntResult:
        """Prove the smallest counterexample, and the factor of the highest find."""
        question, tasks = self.question, []
        if smallest := next(filter(self._refutes, tally.sketches), None):
            tasks.append((smallest, False))
        highest = self._highest(tally)
        if question.worst and highest and highest.height > _CLEARLY:
            tasks.append((highest, True))
        examples = list(workers.results(self._confirm, tasks))
        found = tuple(each for each in examples if each.basis and each.factor is None)
        undecided = tuple(each for each in examples if not each.basis)
        peak = next((WorstFactor(each.factor, each) for each in examples if each.factor), None)
        note = f"climbed with seed {self.seed}: {counted(tally.steps, 'step')}"
        return HuntResult(
            question,
            holds=False if found else None,
            complete=False,
            coverage=Coverage.SAMPLED,
            classes=sum(map(self._is_in_range, tally.sketches)),
            notes=(note, *(f"a find stayed undecided: {each.reason}" for each in undecided)),
            basis=found[0].basis if found else None,
            counterexample_count=len(found),
            counterexamples=found,
            undecided_count=len(undecided),
            undecided=undecided,
            peaks=(peak or WorstFactor(Fraction(1), None),) if question.worst else (),
            seed=self.seed,
        )

    def _confirm(self, task: tuple[Sketch, bool]) -> Example:
        """Polish a find, round it to small whole numbers, and put it to the oracle, which alone decides."""
        sketch, is_measured = task
        question, climber, dice = self.question, self._climber(), Random(self.seed)
        begun = 0.0  # Rounding must not fall below the start.
        if self.start and self.start.size == sketch.size and (start := climber.fitted(self.start)):
            begun = min(climber.ascend(start, 1, 0, dice).height, GREATEST_FACTOR) / _CLEARLY
        for heat in _LAST_HEATS if is_measured else _LAST_HEATS[:1]:
            sketch = climber.ascend(sketch, heat, 20 * _STEPS, dice, MOST_WORK // 2)
        floor = allowed_height(question, len(sketch.agents)) * _CLEARLY
        if is_measured:
            floor = max(_CLEARLY, begun, min(sketch.height, GREATEST_FACTOR) - _LOST_IN_ROUNDING)
        costs = climber.rounded(sketch, floor).costs
        may_reorder = question.is_symmetric and not question.weights
        if may_reorder and question.domain and sorted(costs) in question.domain:
            costs.sort()  # Agents of one type are easier to see side by side.
        try:
            example = (evidence.measured if is_measured else evidence.counterexample)(question, costs)
        except Undecided as limit:
            return Example(costs, reason=str(limit))
        reason = (
            f"no allocation meets {question.side_claim}" if is_measured else "the oracle did not confirm it"
        )
        return example or Example(costs, reason=reason)


def _promise(sketch: Sketch) -> float:
    """Its height, less a price on types. Otherwise one find, split in many ways, would fill the list."""
    return sketch.height - _PRICE_OF_A_TYPE * (len(sketch.table) + len(sketch.table[0]))


def _best(sketches: list[Sketch]) -> list[Sketch]:
    """The finds to keep, by size: the highest, and then the most promising of other shapes."""
    kept: list[Sketch] = []
    ranked = sorted((each for each in sketches if each.height), key=lambda each: (each.size, -each.height))
    for _, of_a_size in groupby(ranked, attrgetter("size")):
        by_shape: dict[str, Sketch] = {}
        for sketch in of_a_size:
            by_shape.setdefault(sketch.shape, sketch)
        highest, *others = by_shape.values()
        kept += [highest, *nlargest(_FINDS_OF_A_SIZE - 1, others, key=_promise)]
    return kept
