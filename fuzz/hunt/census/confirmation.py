"""Let the oracle confirm and prove each candidate before anybody sees it, and give the hunt's verdict."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from bichores.errors import InputError, InternalError
from bichores.model.names import counted
from fuzz.hunt import evidence
from fuzz.hunt.census.listed import ListedRange
from fuzz.hunt.census.tallies import Candidate, Tally
from fuzz.hunt.examples import Example, WorstFactor
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import merged
from fuzz.hunt.result import Coverage, HuntResult
from oracle import Undecided
from oracle.engines.choice import BASES

_MOST_VALUE_SETS_TO_CONFIRM = 40


def conclude(
    listed: ListedRange, tally: Tally, workers: Workers, coverage: Coverage, note: str
) -> HuntResult:
    """The result, in which each candidate that the oracle cannot settle counts as undecided."""
    question, candidates = listed.question, tally.counterexamples + tally.worst
    confirm = partial(_confirm, listed, max(tally.worst, key=lambda each: each.height, default=None))
    examples = dict(zip(candidates, workers.results(confirm, candidates), strict=True))
    doubtful = [candidate for candidate in candidates if examples[candidate] is None]
    refuting = tally.refuting - Counter(candidate.size for candidate in doubtful if candidate.factor is None)
    counterexamples = tuple(filter(None, map(examples.get, tally.counterexamples)))
    undecided_count = tally.undecided_count + len(doubtful)
    complete = coverage is Coverage.EXHAUSTED and not (undecided_count or listed.samples_k)
    tests_nothing = listed.tests_nothing or tally.rejected == tally.examined.total() * len(listed.value_sets)
    holds = False if counterexamples else (complete and not tests_nothing) or None
    # One counterexample is enough, so the best basis counts. For "holds", the weakest instance does.
    bases = [each.basis or "solver" for each in counterexamples]
    basis = min(bases, key=BASES.index, default="solver" if tally.by_solvers else "exact search")
    worst, peaks = {candidate.value_sets[0]: examples[candidate] for candidate in tally.worst}, []
    all_were_measured = question.conjecture.premise and complete and not (question.spans_k or listed.assumed)
    for number, value_set in enumerate(listed.value_sets if question.worst else ()):
        example = worst.get(number)
        factor = (example and example.factor) or Fraction(1)
        peaks.append(WorstFactor(factor, example, factor if all_were_measured else None, value_set.k))
    return HuntResult(
        question,
        holds,
        complete,
        coverage,
        tally.examined.total(),
        notes=(note, *_caveats(listed, undecided_count, tally.rejected)),
        basis=None if holds is None or question.function else basis,
        sizes={size: (met, refuting[size]) for size, met in tally.examined.items()},
        counterexample_count=refuting.total(),
        counterexamples=counterexamples,
        undecided_count=undecided_count,
        undecided=tuple(_placed(listed, candidate) for candidate in (*doubtful, *tally.undecided)),
        peaks=tuple(peaks),
        assumed=listed.assumed if coverage is Coverage.EXHAUSTED else (),
    )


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
    question, bare, numbers = listed.question, _placed(listed, candidate), candidate.value_sets
    plainest = next(value_set for value_set in listed.value_sets if value_set.k == bare.k)

    def confirmed(costs: Costs) -> Example | None:
        if candidate.factor is None:
            return evidence.counterexample(question, costs, bare.k)
        example = evidence.measured(question, costs, bare.k, prove=candidate == highest)
        return example if example and example.factor == candidate.factor else None

    # The oracle repeats the compiled search's verdicts at the other values of k, or an even spread of many.
    spread = {*numbers[:: -(-len(numbers) // _MOST_VALUE_SETS_TO_CONFIRM)], numbers[-1]}
    try:
        for number in sorted(spread) if listed.is_compiled or question.function else ():
            costs, k = listed.value_sets[number].costs(candidate.pattern), listed.value_sets[number].k
            if k != bare.k and evidence.judge(question, costs, k).holds:
                raise _disagreement(question, costs)
        if (example := confirmed(bare.costs)) is None:
            raise _disagreement(question, bare.costs)
        if plainest.unit != question.unit:  # Costs 1 and k are shown in whole numbers where those do too.
            example = confirmed(replace(plainest, unit=Fraction(1)).costs(candidate.pattern)) or example
    except Undecided:
        return None
    return replace(example, k=bare.k, intervals=bare.intervals)


def _disagreement(question: Question, costs: Costs) -> Exception:
    name = question.name
    if question.function:
        return InputError(f"{name} returned False and then True for the same costs, {costs}.")
    if question.own_code:
        return InputError(
            f"{name} gave two verdicts on the costs {costs}. If a checkpoint has one, delete it."
        )
    return InternalError(f"The hunter and the oracle disagree about {name} on the costs {costs}.")


def _placed(listed: ListedRange, candidate: Candidate) -> Example:
    """The bare instance at its plainest costs, with the values of k at which it was found."""
    value_sets = [listed.value_sets[number] for number in candidate.value_sets]
    plainest = min(value_sets, key=lambda value_set: value_set.values)
    intervals = merged(value_set.covers for value_set in value_sets if value_set.covers)
    return Example(plainest.costs(candidate.pattern), k=plainest.k, intervals=tuple(intervals))
