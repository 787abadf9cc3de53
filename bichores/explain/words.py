"""Words for kinds, bundles, demands and rivals. The kinds are A, B, C and so on, and agents count from 1."""

from collections.abc import Sequence
from string import ascii_uppercase

from bichores.model.names import listing
from oracle.kernel.premises import Premise, Rival, by_trades, splits_chores
from oracle.kernel.problems import Problem
from oracle.notions import Claim, Demand
from oracle.notions.groups import GMMS, PMMS

LETTERS = ascii_uppercase


def letter(kind: int) -> str:
    """A kind's name: A to Z, then A2 to Z2, and so on."""
    lap, place = divmod(kind, len(LETTERS))
    return LETTERS[place] + (str(lap + 1) if lap else "")


def times(count: int, name: str) -> str:
    """A multiple, as in `2A`."""
    return {1: name, -1: f"-{name}"}.get(count, f"{count}{name}")


def demand_in_words(demand: Demand) -> str:
    """A demand as it stands in a sentence. A user's notion goes by its reference, whatever its title."""
    title = demand.notion.name if demand.notion.is_own else demand.notion.phrase
    factor = f"({demand.expression})" if demand.expression else demand.factor
    if demand.strict:
        return f"{title} with a factor below {factor}".replace("a factor below inf", "a finite factor")
    return title if factor == 1 else f"{factor}-{title}"


def demands_in_words(claim: Claim) -> str:
    """All the demands of a claim."""
    return listing(list(map(demand_in_words, claim.demands)), len(claim.demands))


def bundles_in_words(problem: Problem, counts: Sequence[int]) -> list[str]:
    """Each bundle as a sum of kinds, such as `2A + C`."""
    width, sums = len(problem.kinds), []
    for agent in range(problem.n):
        bundle = enumerate(counts[agent * width : (agent + 1) * width])
        sums.append(" + ".join(times(held, letter(kind)) for kind, held in bundle if held) or "nothing")
    return sums


def premise_in_words(problem: Problem, premise: Premise) -> str:
    """Why an allocation must satisfy the premise."""
    if premise.renaming is not None:
        return f"symmetry: {_renaming_in_words(premise.renaming, problem.n)}"
    if premise.demand is None:
        return "feasibility"
    name = demand_in_words(premise.demand)
    if premise.rival is None:
        return name
    if by_trades(premise.demand.notion):
        return f"{name}: else {_trade_in_words(problem, premise.rival)}"
    return f"{name}, against {allocation_in_words(problem, premise.rival)}"


def rival_in_words(problem: Problem, demand: Demand, rival: Rival) -> str:
    """The demand that an allocation fails, and the trade, partition or allocation that shows it."""
    name, notion = demand_in_words(demand), demand.notion
    if not by_trades(notion):
        noun = "partition" if notion.quantifier and notion.quantifier.partitions else "allocation"
        return f"{name}, as the {noun} {allocation_in_words(problem, rival)} shows"
    scaled = " all scaled down alike," if splits_chores(notion) else ""
    outcome = "the result beats it" if notion.is_own else "somebody gains and nobody loses"
    if notion in (PMMS, GMMS):
        outcome = "for one of them even the hardest of their new bundles is too far below its old one"
    return f"{name}: if agent {_trade_in_words(problem, rival)},{scaled} then {outcome}"


def allocation_in_words(problem: Problem, rival: Rival) -> str:
    """A second allocation, as in `2A | B + C`."""
    counts = [rival.get(variable, 0) for variable in range(len(problem.upper))]
    return " | ".join(bundles_in_words(problem, counts))


def _renaming_in_words(names: Sequence[int], n: int) -> str:
    moves = [(str(i + 1), str(j + 1)) for i, j in enumerate(names[:n]) if i != j]
    moves += [(letter(s), letter(t)) for s, t in enumerate(names[n:]) if s != t]
    if any((new, old) not in moves for old, new in moves):
        return "rename " + ", ".join(f"{old} to {new}" for old, new in moves)
    exchanges = [move for position, move in enumerate(moves) if move[::-1] in moves[position:]]
    return "exchange " + ", ".join(f"{old} and {new}" for old, new in exchanges)


def _trade_in_words(problem: Problem, trade: Rival) -> str:
    width, left, moves = len(problem.kinds), dict(trade), []
    left.pop(len(problem.upper), None)  # What a trade in parts of chores is divided by.
    for giver in (variable for variable, change in list(left.items()) if change < 0):
        for taker in (variable for variable in left if variable % width == giver % width):
            if (amount := min(-left[giver], left[taker])) > 0:
                left[giver] += amount
                left[taker] -= amount
                chores = times(amount, letter(giver % width))
                moves.append(f"{giver // width + 1} gives {chores} to {taker // width + 1}")
    return listing(moves, len(moves) + 1)
