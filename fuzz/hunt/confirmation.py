"""Let the oracle check each finding before anybody sees it."""

from collections import Counter
from dataclasses import replace
from functools import partial

from bichores.errors import InputError, InternalError
from fuzz.hunt.assessment import THOROUGH
from fuzz.hunt.conjectures import CONJECTURES, Bound
from fuzz.hunt.palettes import Palette
from fuzz.hunt.search import Search
from fuzz.hunt.tally import Finding, Tally
from fuzz.hunt.workers import Workers
from oracle import Undecided


def confirmed(search: Search, tally: Tally, workers: Workers) -> Tally:
    """The tally, in which each finding that the oracle cannot settle has moved to the undecided."""
    answers = workers.results(partial(_confirm, search), tally.findings, deadline=None)
    doubtful = [found for found, sure in zip(tally.findings, answers, strict=True) if not sure]
    return replace(
        tally,
        refuting=tally.refuting - Counter(found.size for found in tally.counterexamples if found in doubtful),
        counterexamples=tuple(found for found in tally.counterexamples if found not in doubtful),
        worst=tuple(found for found in tally.worst if found not in doubtful),
        undecided_count=tally.undecided_count + len(doubtful),
        undecided=(*doubtful, *tally.undecided),
    )


def _confirm(search: Search, finding: Finding) -> bool:
    """False if the oracle cannot tell. If it disagrees, one of the two is at fault."""
    for palette in (search.palettes[number] for number in finding.palettes):
        try:
            agrees = _agrees(search, finding, palette)
        except Undecided:
            return False
        if agrees:
            continue
        costs = palette.costs(finding.pattern)
        if search.name not in CONJECTURES:
            raise InputError(f"{search.name} returned False and then True for the same costs, {costs}.")
        raise InternalError(f"The hunter and the oracle disagree about {search.name} on the costs {costs}.")
    return True


def _agrees(search: Search, finding: Finding, palette: Palette) -> bool:
    conjecture, costs = search.conjecture, palette.costs(finding.pattern)
    if not isinstance(conjecture, Bound):
        return not conjecture.holds(costs, THOROUGH.seconds)
    factor = conjecture.factor(costs, THOROUGH.seconds)
    if finding.factor is None:
        return palette.bound is not None and factor > palette.bound
    return factor == finding.factor
