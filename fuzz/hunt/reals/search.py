"""The hunt over all real costs, with one case of a shape to a shard."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any, Self

from bichores.model.names import counted
from fuzz.hunt import evidence
from fuzz.hunt.examples import Example
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.reals import worst
from fuzz.hunt.reals.cases import MOST_SPLITS, CostCase, cases, joined
from fuzz.hunt.reals.shards import (
    ShapeResult,
    assumed,
    certificate,
    is_linear,
    settle,
    shapes,
    size,
    statement,
)
from fuzz.hunt.result import Coverage, HuntResult
from fuzz.hunt.runner import ShardedSearch, Status
from oracle.errors import Undecided
from oracle.kernel.ranges import Shape

_FEW_UNKNOWNS = 12

Results = list[ShapeResult]
"""The results of the first so many cases."""


@dataclass(frozen=True)
class RealCosts(ShardedSearch[CostCase, Results]):
    """Settles a question about all real costs of a domain."""

    question: Question
    most_splits: int = MOST_SPLITS
    unit = "cases"

    @classmethod
    def of(cls, question: Question) -> Self:
        """A user's promise of symmetry is used only where types need it, or to speed a large search."""
        is_large = question.agents[-1] * question.chores[-1] > _FEW_UNKNOWNS
        wants_proof = question.prove or question.worst is not None
        return cls(replace(question, trusts_symmetry=question.limits_types or (is_large and not wants_proof)))

    @cached_property
    def _shapes(self) -> list[Shape]:
        return shapes(self.question)

    @cached_property
    def _cases(self) -> list[CostCase]:
        """A factor is bisected over a whole shape, and an implication is cut up by its allocations."""
        splits = 0 if self.question.worst or self.question.conjecture.premise else self.most_splits
        return [case for shape in self._shapes for case in cases(shape, splits)]

    def __getstate__(self) -> dict[str, object]:
        """Leave out the shapes, since the search goes to a worker with every one of them."""
        return {"question": self.question, "most_splits": self.most_splits}

    @property
    def is_brief(self) -> bool:
        return len(self._cases) <= 1

    @property
    def layout(self) -> dict[str, Any]:
        lemmas = statement(self.question).lemmas
        splits = {"splits": self.most_splits} if len(self._cases) > len(self._shapes) else {}
        return {"lemmas": list(lemmas), "proofs": self.question.prove, **splits}

    def with_layout(self, stored: dict[str, Any]) -> Self | None:
        lemmas = len(stored.get("lemmas", ()))
        question = replace(self.question, trusts_symmetry=lemmas > 0, most_lemmas=lemmas)
        search = replace(self, question=question, most_splits=MOST_SPLITS if "splits" in stored else 0)
        return search if search.layout == stored else None

    def empty(self) -> Results:
        return []

    def shards(self) -> Iterable[CostCase]:
        return self._cases

    def run(self, shard: CostCase) -> Results:
        question, shape = self.question, shard.shape
        result = settle(question, question.conjecture, shape, prove=question.prove, supposed=shard.formulas)
        if question.worst and "undecided" not in result:
            try:
                result["bracket"] = worst.bracket(question, shape, "counterexample" not in result).as_json()
            except Undecided as reason:
                result["undecided"] = f"at {size(shape)}, {reason}"
        return [result]

    def merge(self, earlier: Results, later: Results) -> Results:
        return earlier + later

    def status(self, tally: Results) -> Status:
        done = zip(self._cases, tally, strict=False)
        failing = {case.shape for case, result in done if "counterexample" in result}
        return Status(len(tally), len(self._cases), len(failing))

    def is_settled(self, tally: Results) -> bool:
        done, total, found = self.status(tally)
        return found >= self.question.keep and done != total and not self.question.worst

    def conclude(self, tally: Results, ended: bool, workers: Workers) -> HuntResult:
        question, results = self.question, list(self._by_shape(tally))
        in_range = [(shape, result) for shape, result in results if sum(shape.supply) in question.chores]
        found = {str(costs): costs for _, result in in_range if (costs := result.get("counterexample"))}
        confirmed = list(workers.results(self._confirm, list(found.values())[: question.keep]))
        examples = tuple(example for example in confirmed if example.basis)
        doubts = [result["undecided"] for _, result in results if "undecided" in result]
        doubts += [example.reason or "" for example in confirmed if not example.basis]
        notes = list(dict.fromkeys(doubts))
        if not examples:
            notes += self._obstacles(results)
        holds = ended and not notes and not examples
        is_proved = holds and question.prove and not assumed(question)
        proof = certificate(question, question.conjecture, (r for _, r in results)) if is_proved else None
        basis = examples[0].basis if examples else None
        if holds:
            basis = "proof" if proof else "solver"
        covered = Counter(size(shape) for shape, _ in in_range)
        failing = Counter(f"{len(costs)}x{len(costs[0])}" for costs in found.values())
        count = counted(len(self._shapes), "shape")
        extent = f"exhausted: {count}" if ended else f"stopped after {len(results):,} of {count}"
        if not ended and len(self._cases) > len(self._shapes):
            extent += f" ({len(tally):,} of {len(self._cases):,} cases)"
        result = HuntResult(
            question,
            holds=False if examples else holds or None,
            complete=ended and not notes and is_linear(question),
            coverage=Coverage.EXHAUSTED if ended else Coverage.STOPPED,
            classes=len(in_range),
            notes=(f"{extent}, with the costs as unknowns", *notes),
            basis=basis,
            sizes={name: (covered[name], failing[name]) for name in covered},
            counterexample_count=len(found) - (len(confirmed) - len(examples)),
            counterexamples=examples,
            undecided_count=len(doubts),
            certificate=proof,
            assumed=assumed(question),
        )
        if not question.worst:
            return result
        brackets = {shape: worst.Bracket.from_json(r["bracket"]) for shape, r in results if "bracket" in r}
        return replace(result, peaks=(worst.peak(question, self._shapes, brackets, workers),))

    def _by_shape(self, tally: Results) -> Iterator[tuple[Shape, ShapeResult]]:
        """The result of each shape that has a counterexample, or whose cases are all done."""
        for shape, pairs in groupby(zip(self._cases, tally, strict=False), key=lambda pair: pair[0].shape):
            done, results = zip(*pairs, strict=True)
            decisive = [r for key in ("counterexample", "undecided") for r in results if key in r]
            if decisive:
                yield shape, decisive[0]
            elif not any(done[-1].answers):  # The last case answers every comparison with no.
                proofs = [result["proof"] for result in results if "proof" in result]
                yield shape, results[0] | ({"proof": joined(shape, proofs)} if proofs else {})

    def _confirm(self, costs: Costs) -> Example:
        if self.question.domain and costs not in self.question.domain:
            return Example(costs, reason=f"the costs {costs} fail the test of the domain")
        try:
            example = evidence.counterexample(self.question, costs)
        except Undecided as reason:
            return Example(costs, reason=str(reason))
        return example or Example(costs, reason=f"the oracle did not confirm the costs {costs}")

    def _obstacles(self, results: list[tuple[Shape, ShapeResult]]) -> Iterable[str]:
        """Why finding no counterexample in the range would not show that there is none."""
        if not is_linear(self.question):
            yield "fpo is not linear in the costs, so it can be refuted this way, but not proved"
        for shape, result in results:
            if "counterexample" in result and sum(shape.supply) not in self.question.chores:
                yield f"it fails at {size(shape)}, which the larger sizes build on; hunt from that size"
                return
