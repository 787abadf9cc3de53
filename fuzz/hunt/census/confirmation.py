"""Let the oracle confirm and prove each candidate before anybody sees it, and give the hunt's verdict."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from bichores.errors import InputError, InternalError
from bichores.model.names import counted
from fuzz.hunt import evidence
from fuzz.hunt.census.listed import ListedRange, ValueSet
from fuzz.hunt.census.tallies import Candidate, Tally
from fuzz.hunt.examples import Example, WorstFactor
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs
from fuzz.hunt.ratios import merged
from fuzz.hunt.result import Coverage, HuntResult
from oracle import Undecided
from oracle.engines.choice import BASES

_MOST_VALUE_SETS_TO_CONFIRM = 40


def conclude(
    listed: ListedRange, tally: Tally, workers: Workers, coverage: Coverage, classes: int, note: str
) -> HuntResult:
    """The result, in which each candidate that the oracle cannot settle counts as undecided.

    `classes` is how many were covered, and `note` says so in words.
    """
    highest = max(tally.worst, key=lambda candidate: candidate.factor or 1, default=None)
    candidates = tally.counterexamples + tally.worst
    examples = dict(
        zip(candidates, workers.results(partial(_confirm, listed, highest), candidates), strict=True)
    )
    doubtful = [candidate for candidate in candidates if examples[candidate] is None]
    refuting = tally.refuting - Counter(candidate.size for candidate in doubtful if candidate.factor is None)
    counterexamples = tuple(filter(None, map(examples.get, tally.counterexamples)))
    undecided_count = tally.undecided_count + len(doubtful)
    complete = coverage is Coverage.EXHAUSTED and not (undecided_count or listed.samples_k)
    instances = tally.examined.total() * len(listed.value_sets)
    tests_nothing = listed.tests_nothing or tally.rejected == instances
    holds = False if counterexamples else (complete and not tests_nothing) or None
    worst = {candidate.value_sets[0]: examples[candidate] for candidate in tally.worst}
    peaks = (_peak(value_set, worst.get(number)) for number, value_set in enumerate(listed.value_sets))
    if listed.question.conjecture.premise and complete and not (listed.question.spans_k or listed.assumed):
        peaks = (replace(peak, at_most=peak.factor) for peak in peaks)  # Every instance was measured.
    return HuntResult(
        listed.question,
        holds,
        complete,
        coverage,
        classes,
        notes=(note, *_caveats(listed, undecided_count, tally.rejected)),
        basis=None if holds is None else _basis(listed, tally, counterexamples),
        sizes={size: (met, refuting[size]) for size, met in tally.examined.items()},
        counterexample_count=refuting.total(),
        counterexamples=counterexamples,
        undecided_count=undecided_count,
        undecided=tuple(_placed(listed, candidate, None) for candidate in (*doubtful, *tally.undecided)),
        peaks=tuple(peaks) if listed.question.worst else (),
        assumed=listed.assumed if coverage is Coverage.EXHAUSTED else (),
    )


def _peak(value_set: ValueSet, example: Example | None) -> WorstFactor:
    return WorstFactor((example and example.factor) or Fraction(1), example, k=value_set.k)


def _basis(listed: ListedRange, tally: Tally, counterexamples: tuple[Example, ...]) -> str | None:
    """One counterexample is enough, so the best counts. For "holds", the weakest instance does."""
    if listed.question.function:
        return None
    if counterexamples:
        return min((each.basis or "solver" for each in counterexamples), key=BASES.index)
    return "solver" if tally.by_solvers else "exact search"


def _caveats(listed: ListedRange, undecided: int, rejected: int) -> Iterator[str]:
    question, values = listed.question, counted(len(listed.value_sets), "value")
    if listed.samples_k:
        yield f"k was sampled at {values}, which do not settle those between"
    elif question.worst and question.spans_k:
        yield f"the factor was measured at {values} of k, and may be larger at others"
    if listed.tests_nothing:
        yield "the bound 2 - 1/k was not tested, since it needs two positive costs"
    if all(question.tries_every_order(n, m) for n, m in question.sizes):
        yield "each class was tried in every order of its agents and chores"
    if question.is_about_lwz:
        yield "each class was tried in one order of its agents and chores"
    if rejected:
        yield f"{question.name} rejected {counted(rejected, 'instance')}, which the verdict leaves out"
    if undecided:
        yield f"{counted(undecided, 'instance')} stayed undecided within the limits"


def _confirm(listed: ListedRange, highest: Candidate | None, candidate: Candidate) -> Example | None:
    """None if the oracle cannot tell. If it disagrees, one of the two is at fault."""
    question, value_set = listed.question, _plainest(listed, candidate)
    costs = value_set.costs(candidate.pattern)

    def confirmed(costs: Costs) -> Example | None:
        if candidate.factor is None:
            return evidence.counterexample(question, costs, value_set.k)
        example = evidence.measured(question, costs, value_set.k, prove=candidate == highest)
        return example if example and example.factor == candidate.factor else None

    try:
        if candidate.factor is None:
            _confirm_other_value_sets(listed, candidate)
        example = confirmed(costs)
        if example is None:
            raise _disagreement(listed, costs)
        if value_set.unit != question.unit:  # Costs 1 and k are shown in whole numbers where those do too.
            example = confirmed(replace(value_set, unit=Fraction(1)).costs(candidate.pattern)) or example
    except Undecided:
        return None
    return _placed(listed, candidate, example)


def _confirm_other_value_sets(listed: ListedRange, candidate: Candidate) -> None:
    """Where the compiled search gave the verdicts, the oracle repeats them, or an even spread of many."""
    if not (listed.is_compiled or listed.question.function):
        return
    stride = -(-len(candidate.value_sets) // _MOST_VALUE_SETS_TO_CONFIRM)
    for value_set in (
        listed.value_sets[number]
        for number in sorted({*candidate.value_sets[::stride], candidate.value_sets[-1]})
    ):
        costs = value_set.costs(candidate.pattern)
        if (
            value_set is not _plainest(listed, candidate)
            and evidence.judge(listed.question, costs, value_set.k).holds
        ):
            raise _disagreement(listed, costs)


def _disagreement(listed: ListedRange, costs: Costs) -> Exception:
    name = listed.question.name
    if listed.question.function:
        return InputError(f"{name} returned False and then True for the same costs, {costs}.")
    if listed.question.own_code:
        return InputError(
            f"{name} gave two verdicts on the costs {costs}. If a checkpoint has one, delete it."
        )
    return InternalError(f"The hunter and the oracle disagree about {name} on the costs {costs}.")


def _plainest(listed: ListedRange, candidate: Candidate) -> ValueSet:
    return min(
        (listed.value_sets[number] for number in candidate.value_sets), key=lambda value_set: value_set.values
    )


def _placed(listed: ListedRange, candidate: Candidate, example: Example | None) -> Example:
    """The example, or else the bare instance, with the values of k at which it was found."""
    value_set = _plainest(listed, candidate)
    intervals = merged(filter(None, (listed.value_sets[number].covers for number in candidate.value_sets)))
    return replace(
        example or Example(value_set.costs(candidate.pattern)), k=value_set.k, intervals=tuple(intervals)
    )
