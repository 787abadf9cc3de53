"""The hunt about a target, in shards. It ends at the first failure, unless the worst factor is wanted."""

import uuid
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, Self

from bichores.errors import InputError
from bichores.model.names import counted
from fuzz.harness.findings import Matrix
from fuzz.hunt.examples import Example, WorstFactor
from fuzz.hunt.paths.calls import KEEP_NOTHING, NOT_REPEATABLE, Caller, Crash
from fuzz.hunt.paths.cones import Subtree, Tree
from fuzz.hunt.paths.confirming import counterexample, worst_factor
from fuzz.hunt.paths.judging import Judge, Peak
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Question, checksum
from fuzz.hunt.ratios import listed_values, read_factor
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import Resources, ShardedSearch, Status
from fuzz.invariants.grading import Graded
from oracle.errors import Undecided

_MATRICES_IN_A_SHARD, _MATRICES_FOR_ONE_WATCHED = 1024, 64
_MOST_MATRICES = 10**10
_SUBTREES_IN_A_SHARD, _MOST_SHARDS = 4, 4096


class Part(NamedTuple):
    """One of the shards of a size."""

    n: int
    m: int
    number: int


@dataclass
class Seen:
    """The tally of some shards."""

    covered: Counter[str] = field(default_factory=Counter)  # Cones or matrices, by size.
    rejected: int = 0  # Those of them that the target rejected.
    failure: Matrix | None = None  # The first costs on which the target seems to fail.
    doubt: str | None = None  # The first reason why something stayed undecided.
    caveats: list[str] = field(default_factory=list)  # What the cones take for granted.
    splits: dict[str, str] = field(default_factory=dict)  # By size. All workers must split a tree alike.
    peak: Peak = field(default_factory=Peak)


@dataclass(frozen=True)
class TargetSearch(ShardedSearch[Part, Seen]):
    """Settles whether the target's allocation meets the claim. `token` tells this search from others."""

    question: Question = field(compare=False)
    values: tuple[int, ...]  # The costs that may occur, or nothing if they are unknowns.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, question: Question, resources: Resources) -> Self:
        """A target that cannot be loaded is refused before any worker starts, as is a hopeless list."""
        Caller(question)
        search = cls(question, listed_values(question.costs))
        if search._matrices > _MOST_MATRICES and resources.seconds is None:
            raise InputError(
                f"This range is hopeless: it has over {_MOST_MATRICES:,} matrices. Ask for less, search a "
                "part with --time, or use `bichores fuzz`."
            )
        return search

    @property
    def unit(self) -> str:  # type: ignore[override]
        return "matrices" if self.values else "cones"

    @property
    def _matrices(self) -> int:
        return sum(len(self.values) ** (n * m) for n, m in self.question.sizes)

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
            for bundles in (self._try_matrices if self.values else self._try_cones)(shard, caller, seen):
                seen.covered[f"{shard.n}x{shard.m}"] += 1
                seen.rejected += bundles is None
                if self.is_settled(seen):
                    break
        except Crash as crash:
            seen.failure = seen.failure or crash.args[0]
            seen.doubt = f"the target has no factor at {crash.args[0]}" if self.question.worst else None
        except Undecided as reason:
            seen.doubt = str(reason)
        return seen

    def merge(self, earlier: Seen, later: Seen) -> Seen:
        agree = all(earlier.splits.get(size, split) == split for size, split in later.splits.items())
        clash = None if agree else f"{NOT_REPEATABLE}, or the workers' versions of Z3 differ.\n{KEEP_NOTHING}"
        return Seen(
            earlier.covered + later.covered,
            earlier.rejected + later.rejected,
            earlier.failure or later.failure,
            earlier.doubt or later.doubt or clash,
            sorted({*earlier.caveats, *later.caveats}),
            earlier.splits | later.splits,
            max(earlier.peak, later.peak, key=lambda peak: (peak.supremum, peak.attained)),
        )

    def status(self, tally: Seen) -> Status:
        return Status(tally.covered.total(), self._matrices or None, tally.failure is not None)

    def is_settled(self, tally: Seen) -> bool:
        return bool(tally.doubt or (tally.failure and not self.question.worst))

    def dump(self, tally: Seen) -> object:
        return vars(tally) | {"peak": [str(tally.peak.supremum), *tally.peak[1:]]}

    def restore(self, stored: Any) -> Seen:
        peak = Peak(read_factor(stored["peak"][0]), *stored["peak"][1:])
        return Seen(**stored | {"covered": Counter(stored["covered"]), "peak": peak})

    def conclude(self, tally: Seen, ended: bool, workers: Workers) -> HuntResult:
        total, doubt = tally.covered.total(), tally.doubt
        example, peak = next(workers.results(self._confirm, [tally]))
        if tally.failure and not example:
            doubt = f"a failure at {tally.failure} did not come again, or lies outside the domain"
        elif ended and total == tally.rejected:
            doubt = "the target rejected every instance" if total else "the range has no instance"
        elif peak and not tally.peak.allows(peak.factor):
            doubt = f"the factor at {tally.peak.costs} did not come again, or they lie outside the domain"
        complete = ended and not doubt
        extent = (
            f"{total:,} matrices, in every order" if self.values else f"{counted(total, 'cone')} of costs"
        )
        notes = [f"exhausted: {extent}" if ended else f"stopped after {extent}"]
        if tally.rejected:
            notes.append(f"the target rejected {tally.rejected:,} of them, which the verdict leaves out")
        unseen = "" if self.values else ", and never on the identity (`is`) or exact class of a number"
        failing = example and f"{len(example.costs)}x{len(example.costs[0])}"
        holds, supremum = False if example else complete or None, tally.peak.supremum if complete else None
        return HuntResult(
            self.question,
            holds,
            complete,
            Coverage.EXHAUSTED if ended else Coverage.STOPPED,
            total,
            notes=(*notes, *filter(None, [doubt])),
            basis=("exact search" if self.values else "solver") if holds else None,
            sizes={size: (number, int(size == failing)) for size, number in tally.covered.items()},
            counterexample_count=int(example is not None),
            counterexamples=(example,) if example else (),
            undecided_count=int(doubt is not None),
            peaks=(WorstFactor(peak.factor, peak.example, supremum),) if peak else (),
            assumed=(f"the target's answer depends only on its input{unseen}", *tally.caveats) * complete,
        )

    def _confirm(self, tally: Seen) -> tuple[Example | None, WorstFactor | None]:
        example = counterexample(self.question, tally.failure) if tally.failure else None
        return example, worst_factor(self.question, tally.peak.costs) if self.question.worst else None

    def _parts(self, n: int, m: int) -> int:
        """For cones it is a guess, since nobody knows their number beforehand."""
        if self.values:
            return int(-(-(len(self.values) ** (n * m)) // _MATRICES_IN_A_SHARD))
        return int(min(2 ** max(0, m + n - 5), _MOST_SHARDS))

    def _try_matrices(self, part: Part, caller: Caller, seen: Seen) -> Iterable[Matrix | None]:
        """Yield each answer once it is judged. The digits of a matrix's number say what each cell has."""
        (n, m, _), notion = part, self.question.worst
        base, first = len(self.values), part.number * _MATRICES_IN_A_SHARD
        for number in range(first, min(first + _MATRICES_IN_A_SHARD, base ** (n * m))):
            costs = [[self.values[number // base ** (e * n + i) % base] for e in range(m)] for i in range(n)]
            if bundles := caller.twice(costs, watched=number % _MATRICES_FOR_ONE_WATCHED == 0):
                graded = Graded(caller.case(costs), bundles)
                if not (seen.failure or all(map(graded.meets, caller.claim.for_agents(n).demands))):
                    seen.failure = costs
                if notion and (factor := graded.factor(notion)) > seen.peak.supremum:
                    seen.peak = Peak(factor, True, costs)
            yield bundles

    def _try_cones(self, part: Part, caller: Caller, seen: Seen) -> Iterable[Matrix | None]:
        (n, m, _), notion = part, self.question.worst
        subtrees, tree = _split(self, n, m), Tree(caller, n, m)
        seen.splits[f"{n}x{m}"] = checksum(subtrees)[:16]
        judge, demands = Judge(tree, self.question.weights), caller.claim.for_agents(n).demands
        for subtree in subtrees[part.number :: self._parts(n, m)]:
            for _, _, bundles in tree.cones(subtree):
                for demand in demands:
                    if bundles and not seen.failure and (point := judge.failure(demand, bundles)):
                        seen.failure = tree.costs_at(point)
                if bundles and notion:
                    seen.peak = judge.raised(seen.peak, notion, bundles)
                yield bundles
        seen.caveats = sorted(caller.caveats)
        if tree.solver.whole:
            seen.caveats.append("the costs are whole numbers, since they are compared with a fixed amount")


@lru_cache(maxsize=1)
def _split(search: TargetSearch, n: int, m: int) -> list[Subtree]:
    """Each worker splits the tree for itself, once, so that only workers ever run the target."""
    return Tree(Caller(search.question), n, m).split(_SUBTREES_IN_A_SHARD * search._parts(n, m))
