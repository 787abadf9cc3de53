"""The hunt about a target, in shards. It ends at the first failure, unless the worst factor is wanted."""

import uuid
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple, Self

from bichores.errors import InputError
from bichores.model.names import counted
from fuzz.harness.findings import Matrix
from fuzz.hunt.paths.calls import KEEP_NOTHING, NOT_REPEATABLE, Caller, Crash
from fuzz.hunt.paths.cones import Subtree, Tree, costs_at
from fuzz.hunt.paths.confirming import counterexample, listed_values, worst_factor
from fuzz.hunt.paths.judging import Judge, Peak
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Question, checksum
from fuzz.hunt.ratios import read_factor
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import Resources, ShardedSearch, Status
from fuzz.invariants.grading import Graded
from oracle.errors import Undecided
from oracle.kernel.ranges import Shape

_MATRICES_IN_A_SHARD, _MATRICES_FOR_ONE_WATCHED = 1024, 64
_MOST_MATRICES = 10**10
_SUBTREES_IN_A_SHARD, _MOST_SHARDS = 4, 4096

_last_split: dict[tuple[str, int, int], tuple[list[Subtree], set[str]]] = {}


class Part(NamedTuple):
    """One of the shards of a size."""

    n: int
    m: int
    number: int


@dataclass
class Seen:
    """The tally of some shards.

    Attributes:
        covered: For each size, the number of cones or matrices, with those that the target `rejected`.
        failure: The first costs on which the target seems to fail.
        doubt: The first reason why something stayed undecided.
        caveats: What the cones take for granted.
        splits: A checksum of each way in which a worker split the tree of a size. One size must have one.
    """

    covered: dict[str, int] = field(default_factory=dict)
    rejected: int = 0
    failure: Matrix | None = None
    doubt: str | None = None
    caveats: list[str] = field(default_factory=list)
    splits: dict[str, str] = field(default_factory=dict)
    peak: Peak = field(default_factory=Peak)

    def count(self, part: Part, bundles: Matrix | None) -> None:
        size = f"{part.n}x{part.m}"
        self.covered[size] = self.covered.get(size, 0) + 1
        self.rejected += bundles is None


@dataclass(frozen=True)
class TargetSearch(ShardedSearch[Part, Seen]):
    """Settles whether the target's allocation meets the claim. `token` tells this search from others."""

    question: Question
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, question: Question, resources: Resources) -> Self:
        """A target that cannot be loaded is refused before any worker starts, as is a hopeless list."""
        Caller(question)
        search = cls(question)
        if (search.matrices or 0) > _MOST_MATRICES and resources.seconds is None:
            raise InputError(
                f"This range is hopeless: it has over {_MOST_MATRICES:,} matrices. Ask for less, search a "
                "part with --time, or use `bichores fuzz`."
            )
        return search

    @property
    def unit(self) -> str:  # type: ignore[override]
        return "matrices" if listed_values(self.question) else "cones"

    @property
    def matrices(self) -> int | None:
        """How many there are, if the costs are listed."""
        values = listed_values(self.question)
        return sum(len(values) ** (n * m) for n, m in self.question.sizes) if values else None

    @property
    def is_brief(self) -> bool:
        return self._parts(*self.question.sizes[-1]) <= 2

    @property
    def layout(self) -> dict[str, Any]:
        return {"parts": checksum([hex(self._parts(*size)) for size in self.question.sizes])[:16]}

    def empty(self) -> Seen:
        return Seen()

    def shards(self) -> Iterable[Part]:
        return (Part(n, m, number) for n, m in self.question.sizes for number in range(self._parts(n, m)))

    def run(self, shard: Part) -> Seen:
        seen, caller = Seen(), Caller(self.question)
        try:
            (self._try_matrices if listed_values(self.question) else self._try_cones)(shard, caller, seen)
        except Crash as crash:
            seen.failure = seen.failure or crash.costs
            seen.doubt = f"the target has no factor at {crash.costs}" if self.question.worst else None
        except Undecided as reason:
            seen.doubt = str(reason)
        return seen

    def merge(self, earlier: Seen, later: Seen) -> Seen:
        agree = all(earlier.splits.get(size, split) == split for size, split in later.splits.items())
        clash = None if agree else f"{NOT_REPEATABLE}, or the workers' versions of Z3 differ.\n{KEEP_NOTHING}"
        return Seen(
            dict(Counter(earlier.covered) + Counter(later.covered)),
            earlier.rejected + later.rejected,
            earlier.failure or later.failure,
            earlier.doubt or later.doubt or clash,
            sorted({*earlier.caveats, *later.caveats}),
            earlier.splits | later.splits,
            max(earlier.peak, later.peak, key=lambda peak: (peak.supremum, peak.attained)),
        )

    def status(self, tally: Seen) -> Status:
        return Status(sum(tally.covered.values()), self.matrices, tally.failure is not None)

    def is_settled(self, tally: Seen) -> bool:
        return bool(tally.doubt or (tally.failure and not self.question.worst))

    def dump(self, tally: Seen) -> object:
        return asdict(tally) | {"peak": [str(tally.peak.supremum), *tally.peak[1:]]}

    def restore(self, stored: Any) -> Seen:
        supremum, *rest = stored["peak"]
        return replace(Seen(**stored), peak=Peak(read_factor(supremum), *rest))

    def conclude(self, tally: Seen, ended: bool, workers: Workers) -> HuntResult:
        question, total, doubt = self.question, sum(tally.covered.values()), tally.doubt
        example, peak = next(workers.results(self._confirm, [tally]))
        if tally.failure and not example:
            doubt = f"a failure at {tally.failure} did not come again, or lies outside the domain"
        elif ended and total == tally.rejected:
            doubt = "the target rejected every instance" if total else "the range has no instance"
        elif peak and not tally.peak.allows(peak.factor):
            doubt = f"the factor at {tally.peak.costs} did not come again, or they lie outside the domain"
        is_listed, complete = self.matrices is not None, ended and not doubt
        extent = f"{total:,} matrices, in every order" if is_listed else f"{counted(total, 'cone')} of costs"
        notes = [f"exhausted: {extent}" if ended else f"stopped after {extent}"]
        if tally.rejected:
            notes.append(f"the target rejected {tally.rejected:,} of them, which the verdict leaves out")
        unseen = "" if is_listed else ", and never on the identity (`is`) or exact class of a number"
        failing = example and f"{len(example.costs)}x{len(example.costs[0])}"
        holds = False if example else complete or None
        return HuntResult(
            question,
            holds,
            complete,
            Coverage.EXHAUSTED if ended else Coverage.STOPPED,
            total,
            notes=(*notes, *filter(None, [doubt])),
            basis=("exact search" if is_listed else "solver") if holds else None,
            sizes={size: (number, int(size == failing)) for size, number in tally.covered.items()},
            counterexample_count=int(example is not None),
            counterexamples=(example,) if example else (),
            undecided_count=int(doubt is not None),
            peaks=(replace(peak, at_most=tally.peak.supremum if complete else None),) if peak else (),
            assumed=(f"the target's answer depends only on its input{unseen}", *tally.caveats) * complete,
        )

    def _confirm(self, tally: Seen) -> tuple[Any, Any]:
        question = self.question
        example = tally.failure and counterexample(question, tally.failure)
        return example, question.worst and worst_factor(question, tally.peak.costs)

    def _parts(self, n: int, m: int) -> int:
        """For cones it is a guess, since nobody knows their number beforehand."""
        if values := listed_values(self.question):
            return int(-(-(len(values) ** (n * m)) // _MATRICES_IN_A_SHARD))
        return int(min(2 ** max(0, m + n - 5), _MOST_SHARDS))

    def _try_matrices(self, part: Part, caller: Caller, seen: Seen) -> None:
        """The digits of a matrix's number say which value each cell has."""
        (n, m, _), values, notion = part, listed_values(self.question), self.question.worst
        base, first = len(values), part.number * _MATRICES_IN_A_SHARD
        for number in range(first, min(first + _MATRICES_IN_A_SHARD, base ** (n * m))):
            costs = [[values[number // base ** (e * n + i) % base] for e in range(m)] for i in range(n)]
            bundles = caller.twice(costs, watched=number % _MATRICES_FOR_ONE_WATCHED == 0)
            seen.count(part, bundles)
            if bundles is None:
                continue
            graded = Graded(caller.trial(costs), bundles)
            if not (seen.failure or all(map(graded.meets, caller.claim.for_agents(n).demands))):
                seen.failure = costs
            if notion and (factor := graded.factor(notion)) > seen.peak.supremum:
                seen.peak = Peak(factor, True, costs)
            if self.is_settled(seen):
                return

    def _try_cones(self, part: Part, caller: Caller, seen: Seen) -> None:
        (n, m, _), question = part, self.question
        subtrees, caveats = self._split(caller, n, m)
        seen.splits[f"{n}x{m}"] = checksum(subtrees)[:16]
        tree = Tree(question, caller, n, m)
        judge = Judge(tree.solver, Shape(tuple(range(n)), (1,) * m, question.weights or (1,) * n))
        for subtree in subtrees[part.number :: self._parts(n, m)]:
            for cone in tree.cones(subtree):
                seen.count(part, cone.bundles)
                if cone.bundles is None:
                    continue
                points = (
                    judge.failure(demand, cone.bundles) for demand in caller.claim.for_agents(n).demands
                )
                if not seen.failure and (point := next(filter(None, points), None)):
                    seen.failure = costs_at(point, n, m)
                if question.worst:
                    seen.peak = judge.raised(seen.peak, question.worst, cone.bundles)
                if self.is_settled(seen):
                    return
        seen.caveats = sorted(caveats | tree.caveats)

    def _split(self, caller: Caller, n: int, m: int) -> tuple[list[Subtree], set[str]]:
        """Each worker splits the tree for itself, once, so that only workers ever run the target."""
        if (split := _last_split.get((self.token, n, m))) is None:
            tree = Tree(self.question, caller, n, m)
            split = tree.split(_SUBTREES_IN_A_SHARD * self._parts(n, m)), tree.caveats
            _last_split.clear()
            _last_split[self.token, n, m] = split
        return split
