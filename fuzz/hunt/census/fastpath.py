"""Put a claim to the compiled search. Numbers that could overflow there never enter it."""

import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import permutations, product
from typing import NamedTuple

import numpy as np

from fuzz.hunt.census.classes import Patterns
from fuzz.hunt.census.compiled.backtracking import FAILS, UNSETTLED
from fuzz.hunt.census.compiled.board import CAP, ENDINGS, ENVY, EQUITY, MOST_DEMANDS, Board
from fuzz.hunt.census.compiled.jit import Bytes, Integers, new_record
from fuzz.hunt.census.compiled.search import PatternBatch, decide_batch
from fuzz.hunt.ratios import breakpoints, has_too_many_breakpoints, small_equivalent
from oracle.notions import NOTIONS, Claim
from oracle.notions.efficiency import FPO, PO
from oracle.notions.fairness import FORMS

Values = tuple[int, ...]
Weights = tuple[int, ...]

_BALANCED = NOTIONS["balanced"]
_BOUNDS = {"prop": CAP, "mms": CAP, "ef": ENVY, "eq": EQUITY}
_MOST_SETS_OF_BIDS = 50_000
_MOST_SUBSETS_FOR_A_SHARE = 3000
_STEPS_TO_SET_UP = 8  # for each pattern, beside those of the search


class Verdicts(NamedTuple):
    """What the compiled search found."""

    verdicts: Bytes  # [pattern, value set]: HOLDS, FAILS or UNSETTLED
    efforts: Integers  # [pattern]: the steps that it took
    owners: Integers  # [chore]: the last witness


class _Condition(NamedTuple):
    """A fairness demand in plain numbers, with equal weights unless its notion looks at them."""

    family: str
    drop: str
    factor: Fraction
    strict: bool
    weights: Weights


def covers(claim: Claim) -> bool:
    """Whether the compiled search knows every demand of the claim."""
    fair = [demand for demand in claim.demands if demand.notion not in (PO, FPO, _BALANCED)]
    for demand in fair:
        family, drop, _ = FORMS.get(demand.notion, (None, None, None))
        is_trivial = demand.factor == math.inf or (demand.strict and demand.factor == 1)
        if family not in _BOUNDS or drop not in ENDINGS or is_trivial:
            return False
    return len(fair) <= MOST_DEMANDS


def decide(
    claim: Claim, patterns: Patterns, value_sets: Sequence[Values], weights: Weights | None, steps: int
) -> Verdicts:
    """Whether some allocation meets the claim, for each pattern at each value set of cost values.

    Several value sets must be bivalued, in the order of their k. A verdict is UNSETTLED if it would take more
    than `steps` steps, or if the claim or its numbers are beyond the compiled search.
    """
    count, n, m = patterns.shape
    claim, board = claim.for_agents(n), new_record(Board)
    verdicts, efforts = np.full((count, len(value_sets)), UNSETTLED, np.uint8), np.zeros(count, np.int64)
    found = Verdicts(verdicts, efforts, board.owner[:m])
    if not (count and covers(claim)):
        return found
    conditions = _conditions(claim, weights or (1,) * n)
    scales = sum(condition.factor.numerator * max(condition.weights) for condition in conditions)
    greatest = (2**62 - 1) // (n * n * m * (scales + 1))  # No sum or product overflows with costs up to this.
    is_large = max(map(max, value_sets)) > greatest
    if is_large and _is_bivalued(value_sets[0]) and not has_too_many_breakpoints(claim.demands, m, weights):
        cuts = breakpoints(claim.demands, range(n, n + 1), range(m, m + 1), weights) or ()
        value_sets = [small_equivalent(Fraction(b, a), cuts).as_integer_ratio()[::-1] for a, b in value_sets]
    if max(map(max, value_sets)) > greatest or not (caps := _caps(conditions, patterns, value_sets)):
        return found
    board.agents, board.chores, board.grades, board.demands = n, m, len(value_sets[0]), len(conditions)
    board.weight[:n] = [weights.index(weight) for weight in weights] if weights else 0
    board.balanced = any(demand.notion is _BALANCED for demand in claim.demands)
    for d, (family, drop, factor, strict, used) in enumerate(conditions):
        board.bound[d], board.drop[d], board.strict[d] = _BOUNDS[family], ENDINGS.index(drop), strict
        board.left[d, :n] = [factor.denominator * weight for weight in used]
        board.right[d, :n] = [factor.numerator * weight for weight in used]
    bids, reach_all = _bids(claim, value_sets[0], n)
    # A maximin share is neither convex nor concave in k. Every other bound is linear in it, as loads are.
    convex = int(all(condition.family != "mms" for condition in conditions))
    instances = np.ascontiguousarray(patterns), np.array(value_sets, np.int64)
    _search(board, PatternBatch(*instances, *caps, convex, bids, steps, verdicts, efforts))
    if not reach_all:
        verdicts[verdicts == FAILS] = UNSETTLED
    return found


def prepare(patterns: float) -> None:
    """Compile the search now, unless so few patterns are sooner decided without."""
    if 5 * _STEPS_TO_SET_UP * patterns > decide_batch.allowance:
        decide_batch.allowance = 0
        decide(Claim(()), np.zeros((1, 1, 1), np.uint8), [(1, 2)], None, 1)


def _search(board: Board, batch: PatternBatch) -> None:
    count = len(batch.patterns)
    if (spare := decide_batch.allowance - _STEPS_TO_SET_UP * count) > 0:
        done = decide_batch.interpreted(board, batch._replace(most_work=min(spare, batch.most_work)), 0)
        decide_batch.allowance = spare - int(batch.efforts.sum())
        if done == count and decide_batch.allowance > 0:
            return
        board.owner[:], batch.verdicts[:] = 0, UNSETTLED
    done = 0
    while done < count:
        done = decide_batch.compiled(board, batch, done)


def _conditions(claim: Claim, weights: Weights) -> list[_Condition]:
    """The claim's fairness demands, those with caps first."""
    conditions = []
    for demand in claim.demands:
        if demand.notion in FORMS:
            family, drop, weighted = FORMS[demand.notion]
            used = weights if weighted else (1,) * len(weights)
            conditions.append(_Condition(family, drop, Fraction(demand.factor or 1), demand.strict, used))
    return sorted(conditions, key=lambda condition: _BOUNDS[condition.family])


def _is_bivalued(values: Values) -> bool:
    return len(values) == 2 and values[0] > 0


def _caps(
    conditions: list[_Condition], patterns: Patterns, value_sets: Sequence[Values]
) -> tuple[Integers, Integers] | None:
    """The `caps` and `rows` of a batch, or None if a maximin share is too much work.

    A cap depends only on the agent's weight and on how many chores of each grade her row has.
    """
    count, n, m = patterns.shape
    capped = [condition for condition in conditions if _BOUNDS[condition.family] == CAP]
    if not capped:
        return np.zeros((len(value_sets), 0, 0), np.int64), np.zeros((count, 0), np.int64)
    grades = len(value_sets[0])
    keys = np.array([0, *((m + 1) ** power for power in range(grades - 1))])[patterns].sum(axis=2)
    _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    tallies = [tuple(np.bincount(row, minlength=grades).tolist()) for row in patterns.reshape(-1, m)[firsts]]
    subsets = max(math.prod(copies + 1 for copies in tally) for tally in tallies)
    if subsets > _MOST_SUBSETS_FOR_A_SHARE and any(condition.family == "mms" for condition in capped):
        return None
    caps = [
        [[cap for tally in tallies for cap in _caps_of_row(condition, values, tally)] for condition in capped]
        for values in value_sets
    ]
    return np.array(caps, np.int64), kinds.reshape(count, n).astype(np.int64) * n + np.arange(n)


@lru_cache(maxsize=2**17)
def _caps_of_row(condition: _Condition, values: Values, copies: tuple[int, ...]) -> tuple[int, ...]:
    """The greatest load that each agent may have, if her row has so many `copies` of each value."""
    weights = condition.weights
    mean = Fraction(sum(map(operator.mul, values, copies)), sum(weights))
    unit = _least_greatest_cost(values, copies, weights) if condition.family == "mms" else mean
    bounds = (condition.factor * unit * weight for weight in weights)
    return tuple(max(0, math.ceil(bound) - 1) if condition.strict else math.floor(bound) for bound in bounds)


@lru_cache(maxsize=2**17)
def _least_greatest_cost(values: Values, copies: tuple[int, ...], weights: Weights) -> Fraction:
    """The least, over the partitions of the chores, of the greatest cost of a bundle over its weight.

    A subset of the chores is an index into the arrays: how many it has of each value. After each agent,
    `best` holds the answer for every subset, when it is shared among the agents so far.
    """
    shape, scale = tuple(number + 1 for number in copies), math.lcm(*weights)
    exact = np.int64 if max(values) * sum(copies) * scale < 2**63 else object
    costs = np.stack(list(np.indices(shape)), axis=-1).astype(exact) @ np.array(values, exact)
    best = costs * (scale // weights[0])
    for weight in weights[1:]:
        others, best = best, best.copy()
        for bundle in np.ndindex(shape):
            with_bundle = tuple(slice(taken, None) for taken in bundle)
            without = tuple(slice(size - taken) for size, taken in zip(shape, bundle, strict=True))
            greatest = np.maximum(others[without], costs[bundle] * (scale // weight))
            np.minimum(best[with_bundle], greatest, out=best[with_bundle])
    return Fraction(int(best[copies]), scale)


def _bids(claim: Claim, values: Values, n: int) -> tuple[Integers, bool]:
    """The `bids` of a batch, and whether they reach every allocation that the claim's efficiency allows.

    With two values, PO is the same as fPO. With more, the fPO allocations are only some of the PO ones.
    """
    wanted = {demand.notion for demand in claim.demands} & {PO, FPO}
    if not wanted:
        return np.zeros((1, n, len(values)), np.int64), True
    if _is_bivalued(values):
        return np.zeros((0, n, 2), np.int64), True
    bids, complete = _bids_for_fpo(values, n)
    return bids, complete and (FPO in wanted or len(values) == 2)


@lru_cache(maxsize=32)
def _bids_for_fpo(values: Values, n: int) -> tuple[Integers, bool]:
    """Sets of bids as ranks, and whether they reach every fPO allocation or there would be too many.

    The levels that support an allocation obey inequalities such as level_i / level_j <= a / b, for two
    values a and b. Their shortest-path solution ties the agents in a tree, with such a ratio on each edge.
    """
    ratios = {Fraction(a, b) for a, b in product(filter(None, values), repeat=2)}
    equal = (Fraction(1),) * n
    trees = {equal[:1]}
    while trees and len(next(iter(trees))) < n:
        grown = (sorted([*tree, level * ratio]) for tree in trees for level in tree for ratio in ratios)
        trees = {tuple(level / tree[0] for level in tree) for tree in grown}
        if len(ratios) > 1 and len(trees) * math.factorial(n) > _MOST_SETS_OF_BIDS:
            trees = set()
    bids = []
    for tree in sorted(trees or {equal}, key=lambda tree: tree[::-1]):
        prices = sorted({level * value for level in tree for value in values})
        rows = [tuple(prices.index(level * value) for value in values) for level in tree]
        bids += [tuple(rows)] if tree == equal else sorted(set(permutations(rows)))
    return np.array(bids, np.int64), bool(trees)
