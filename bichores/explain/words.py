"""Words for kinds, bundles, premises and trades. Kinds are A, B, C and so on, and agents count from 1."""

from collections.abc import Iterable, Sequence
from functools import partial
from string import ascii_uppercase

from bichores.checks import verdicts
from bichores.model.names import listing
from oracle.kernel.premises import Premise, Rival, by_trades
from oracle.kernel.problems import Problem

in_words = partial(verdicts.in_words, by_reference=True)
"""Demands as they follow "is". A certificate's own notion cannot pass for one of ours by its title."""


def letter(kind: int) -> str:
    """A kind's name: A to Z, then A2 to Z2, and so on."""
    lap, place = divmod(kind, len(ascii_uppercase))
    return ascii_uppercase[place] + (str(lap + 1) if lap else "")


def sum_of(terms: Iterable[tuple[int, str]]) -> str:
    """Multiples of names, as in `2A - C`."""
    multiples = ({1: name, -1: f"-{name}"}.get(count, f"{count}{name}") for count, name in terms if count)
    return " + ".join(multiples).replace("+ -", "- ")


def bundles_in_words(problem: Problem, counts: Rival) -> list[str]:
    """Each bundle as a sum of kinds, given the value of each variable that is not 0."""
    kinds = range(len(problem.kinds))
    return [
        sum_of((counts.get(agent * len(kinds) + kind, 0), letter(kind)) for kind in kinds) or "nothing"
        for agent in range(problem.n)
    ]


def allocation_in_words(problem: Problem, rival: Rival) -> str:
    """A second allocation, as in `2A | B + C`."""
    return " | ".join(bundles_in_words(problem, rival))


def premise_in_words(problem: Problem, premise: Premise) -> str:
    """Why an allocation must satisfy the premise."""
    if premise.renaming is not None:
        return f"symmetry: {_renaming_in_words(premise.renaming, problem.n)}"
    if premise.demand is None:
        return "feasibility"
    name = in_words(premise.demand)
    if premise.rival is None:
        return name
    if by_trades(premise.demand.notion):
        return f"{name}: else {trade_in_words(problem, premise.rival)}"
    return f"{name}, against {allocation_in_words(problem, premise.rival)}"


def trade_in_words(problem: Problem, trade: Rival) -> str:
    """As in `1 gives 2A to 2 and 2 gives B to 1`."""
    width, left, moves = len(problem.kinds), dict(trade), []
    left.pop(len(problem.upper), None)  # What a trade in parts of chores is divided by.
    for giver in (variable for variable, change in list(left.items()) if change < 0):
        for taker in (variable for variable in left if variable % width == giver % width):
            if (amount := min(-left[giver], left[taker])) > 0:
                left[giver] += amount
                left[taker] -= amount
                chores = sum_of([(amount, letter(giver % width))])
                moves.append(f"{giver // width + 1} gives {chores} to {taker // width + 1}")
    return listing(moves, None)


def _renaming_in_words(names: Sequence[int], n: int) -> str:
    moves = [(str(i + 1), str(j + 1)) for i, j in enumerate(names[:n]) if i != j]
    moves += [(letter(s), letter(t)) for s, t in enumerate(names[n:]) if s != t]
    if any((new, old) not in moves for old, new in moves):
        return "rename " + ", ".join(f"{old} to {new}" for old, new in moves)
    exchanges = [move for position, move in enumerate(moves) if move[::-1] in moves[position:]]
    return "exchange " + ", ".join(f"{old} and {new}" for old, new in exchanges)
