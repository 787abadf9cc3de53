"""A seeded search of a range that is too large for a census.

Each round breeds instances of one size, and keeps those that come closest to refuting the conjecture: the
ones with the largest factor, and then those on which the kernel had to search longest for an allocation.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from fuzz.hunt.assessment import HASTY, Assessment, assess
from fuzz.hunt.breeding import Brood, Fingerprints, fingerprints
from fuzz.hunt.forecast import pace
from fuzz.hunt.search import Search
from fuzz.hunt.tally import Tally
from fuzz.hunt.workers import Workers

_GENERATIONS = 24
_LARGEST_BROOD = 256
_SURVIVOR_ONE_IN = 8
_SLOTS = 2**25


def sample(
    search: Search, seed: int, workers: Workers, deadline: float, show: Callable[[Tally], None]
) -> tuple[Tally, int]:
    """Search until the deadline or a counterexample. Also gives a lower bound on the classes met."""
    total, met = Tally(), np.zeros(_SLOTS, bool)
    with suppress(TimeoutError):
        for tally, prints in workers.results(partial(breed, search, seed), count(), deadline):
            total = total.plus(tally, search.keep)
            met[prints % np.uint64(_SLOTS)] = True
            show(total)
            if total.counterexamples:
                break
    return total, int(np.count_nonzero(met))


def breed(search: Search, seed: int, round_number: int) -> tuple[Tally, Fingerprints]:
    """One round, which depends on nothing but its arguments."""
    rng = np.random.default_rng([seed, round_number])
    space = search.space(int(rng.choice(search.agents)), int(rng.choice(search.chores)))
    # The first rounds are small, so that even slow instances give some result in time.
    generations = min(_GENERATIONS, 1 + round_number)
    affordable = max(_SURVIVOR_ONE_IN, pace(search) // (4 * _GENERATIONS))
    size = min(_SURVIVOR_ONE_IN * (1 + round_number), affordable, _LARGEST_BROOD)
    young = Brood.random(space, size, rng)
    survivors, scores = young.chosen(np.empty(0, np.int64)), np.empty((0, 2))
    tally, seen = Tally(), np.empty(0, np.uint64)
    for _ in range(generations):
        prints, firsts = np.unique(fingerprints(young.patterns()), return_index=True)
        unseen = ~np.isin(prints, seen)
        young, seen = young.chosen(firsts[unseen]), np.concatenate([seen, prints[unseen]])
        assessment = assess(search, young.patterns(), HASTY)
        tally = tally.plus(assessment.tally(search.keep), search.keep)
        if tally.counterexamples:
            break
        scores = np.concatenate([scores, _closeness(assessment)])
        best = np.lexsort(scores.T)[::-1][: size // _SURVIVOR_ONE_IN]
        survivors, scores = survivors.joined(young).chosen(best), scores[best]
        young = survivors.offspring(size, rng)
    return tally, seen


def _closeness(assessment: Assessment) -> NDArray[np.float64]:
    """[pattern]: its effort and its largest factor. These floats only steer the search."""
    factors = np.ones(len(assessment.patterns))
    for (index, _), factor in assessment.factors.items():
        factors[index] = max(factors[index], float(min(factor, 10**9)))
    return np.column_stack([assessment.efforts, factors])
