"""Let the oracle confirm and prove each candidate before anybody sees it, and give the hunt's verdict."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

from bichores.errors import InputError, InternalError
from bichores.model.names import counted
from fuzz.hunt import evidence
from fuzz.hunt.census.grid import Grid, Palette
from fuzz.hunt.census.tallies import Candidate, Tally
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs
from fuzz.hunt.ratios import merged
from fuzz.hunt.result import Coverage, Example, HuntResult, WorstFactor
from oracle import Undecided
from oracle.search import BASES

_MOST_PALETTES_TO_CONFIRM = 40


def conclude(
    grid: Grid, tally: Tally, workers: Workers, coverage: Coverage, classes: int, note: str
) -> HuntResult:
    """The result, in which each candidate that the oracle cannot settle counts as undecided.

    `classes` is how many were covered, and `note` says so in words.
    """
    highest = max(tally.worst, key=lambda candidate: candidate.factor or 1, default=None)
    candidates = tally.counterexamples + tally.worst
    examples = dict(
        zip(candidates, workers.results(partial(_confirm, grid, highest), candidates), strict=True)
    )
    doubtful = [candidate for candidate in candidates if examples[candidate] is None]
    refuting = tally.refuting - Counter(candidate.size for candidate in doubtful if candidate.factor is None)
    counterexamples = tuple(filter(None, map(examples.get, tally.counterexamples)))
    undecided_count = tally.undecided_count + len(doubtful)
    complete = coverage is Coverage.EXHAUSTED and not (undecided_count or grid.samples_k)
    holds = False if counterexamples else (complete and not grid.tests_nothing) or None
    worst = {candidate.palettes[0]: examples[candidate] for candidate in tally.worst}
    return HuntResult(
        grid.question,
        holds,
        complete,
        coverage,
        classes,
        (note, *_caveats(grid, undecided_count)),
        _basis(grid, tally, counterexamples) if holds is not None else None,
        {size: (met, refuting[size]) for size, met in tally.examined.items()},
        refuting.total(),
        counterexamples,
        undecided_count,
        tuple(_placed(grid, candidate, None) for candidate in (*doubtful, *tally.undecided)),
        tuple(_peak(p, worst.get(number)) for number, p in enumerate(grid.palettes) if grid.question.worst),
    )


def _peak(palette: Palette, example: Example | None) -> WorstFactor:
    return WorstFactor((example and example.factor) or Fraction(1), example, k=palette.k)


def _basis(grid: Grid, tally: Tally, counterexamples: tuple[Example, ...]) -> str | None:
    """One counterexample is enough, so the best counts. For "holds", the weakest instance does."""
    if grid.question.function:
        return None
    if counterexamples:
        return min((each.basis or "solver" for each in counterexamples), key=BASES.index)
    return "solver" if tally.by_solvers else "exact search"


def _caveats(grid: Grid, undecided: int) -> Iterator[str]:
    question, values = grid.question, counted(len(grid.palettes), "value")
    if grid.samples_k:
        yield f"k was sampled at {values}, which do not settle those between"
    elif question.worst and question.spans_k:
        yield f"the factor was measured at {values} of k, and may be larger at others"
    if grid.tests_nothing:
        yield "the bound 2 - 1/k was not tested, since it needs two positive costs"
    if question.is_about_lwz or question.function:
        yield "each class was tried in one order of its agents and chores"
    if undecided:
        yield f"{counted(undecided, 'instance')} stayed undecided within the limits"


def _confirm(grid: Grid, highest: Candidate | None, candidate: Candidate) -> Example | None:
    """None if the oracle cannot tell. If it disagrees, one of the two is at fault."""
    question, palette = grid.question, _plainest(grid, candidate)
    costs = palette.costs(candidate.pattern)
    try:
        if candidate.factor is None:
            _confirm_other_palettes(grid, candidate)
            example = evidence.counterexample(question, costs, palette.k)
        elif candidate == highest:
            example = evidence.least_factor(question, costs, palette.k)
        else:
            factor, answer = evidence.measure(question, costs, palette.k)
            example = Example(costs, answer.basis, factor=factor)
    except Undecided:
        return None
    if example is None or example.factor != candidate.factor:
        raise _disagreement(grid, costs)
    return _placed(grid, candidate, example)


def _confirm_other_palettes(grid: Grid, candidate: Candidate) -> None:
    """Where the compiled search gave the verdicts, the oracle repeats them, or an even spread of many."""
    if not (grid.is_compiled or grid.question.function):
        return
    stride = -(-len(candidate.palettes) // _MOST_PALETTES_TO_CONFIRM)
    for palette in (
        grid.palettes[number] for number in sorted({*candidate.palettes[::stride], candidate.palettes[-1]})
    ):
        costs = palette.costs(candidate.pattern)
        if palette is not _plainest(grid, candidate) and evidence.rule(grid.question, costs, palette.k).holds:
            raise _disagreement(grid, costs)


def _disagreement(grid: Grid, costs: Costs) -> Exception:
    name = grid.question.name
    if grid.question.function:
        return InputError(f"{name} returned False and then True for the same costs, {costs}.")
    return InternalError(f"The hunter and the oracle disagree about {name} on the costs {costs}.")


def _plainest(grid: Grid, candidate: Candidate) -> Palette:
    return min((grid.palettes[number] for number in candidate.palettes), key=lambda palette: palette.values)


def _placed(grid: Grid, candidate: Candidate, example: Example | None) -> Example:
    """The example, or else the bare instance, with the values of k at which it was found."""
    palette = _plainest(grid, candidate)
    intervals = merged(filter(None, (grid.palettes[number].covers for number in candidate.palettes)))
    return replace(
        example or Example(palette.costs(candidate.pattern)), k=palette.k, intervals=tuple(intervals)
    )
