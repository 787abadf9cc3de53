"""From an instance and a claim to the formulas that a proof must refute.

Everything here is a consequence of the definitions, whatever rivals and symmetries a proof offers. A
useless one makes the proof fail; it cannot make a false statement pass.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from oracle.errors import BadInput
from oracle.kernel.formulas import All, Any, Formula, Linear, Not, Number, Term
from oracle.kernel.problems import Counts, Problem
from oracle.notions.claims import Claim, Demand

Rival = Mapping[int, int]
"""The variables that are not 0 in a rival's counts, or, for a trade, the changes to the counts."""


def feasible(problem: Problem) -> Formula:
    """The unknown counts are a feasible allocation."""
    return All(limit <= 0 for limit in problem.limits)


def is_feasible(problem: Problem, counts: Counts) -> bool:
    """Whether these counts are a feasible allocation."""
    return all(limit.constant + _change(limit, counts) <= 0 for limit in problem.limits)


def candidate(problem: Problem, claim: Claim) -> list[Formula]:
    """What the unknown allocation must satisfy to meet the claim, before any rival is considered."""
    view = problem.view(problem.unknowns)
    return [feasible(problem), *(d.formula(view) for d in claim.demands if not d.notion.rivals)]


def withstands(problem: Problem, demand: Demand, counts: Sequence[Term], rival: Rival) -> Formula:
    """An allocation that meets the demand is not beaten by this rival, unless the rival is infeasible.

    A trade is added to the allocation. A fractional one is first scaled down to less than one chore.
    """
    arena, view = rivals_of(problem, demand), problem.view(counts)
    amounts: list[Number] = [rival.get(variable, 0) for variable in range(len(counts))]
    if demand.notion.rivals in ("allocations", "partitions"):
        is_rival = is_feasible(arena, [int(amount) for amount in amounts])
        return demand.formula(view, arena.view(amounts)) if is_rival else True
    if demand.notion.rivals == "fractional trades":
        scale = 1 + sum(map(abs, rival.values()))
        amounts = [amount and Fraction(amount, scale) for amount in amounts]
    after = [count + amount if amount else count for count, amount in zip(counts, amounts, strict=True)]
    # The allocation is feasible, so the trade can break only a limit that it moves towards.
    tightened = (limit for limit in problem.limits if _change(limit, amounts) > 0)
    broken = (Linear({}, g.constant) + sum(a * after[v] for v, a in g.terms.items()) > 0 for g in tightened)
    return Any(demand.formula(view, problem.view(after)), broken)


def beats(problem: Problem, demand: Demand, counts: Counts) -> list[Formula]:
    """The unknown allocation is a rival that shows that these counts fail the demand."""
    arena = rivals_of(problem, demand)
    return [feasible(arena), Not(demand.formula(problem.view(counts), arena.view(arena.unknowns)))]


def rivals_of(problem: Problem, demand: Demand) -> Problem:
    """The problem whose feasible allocations are the demand's rivals. It has the same kinds."""
    if demand.notion.rivals != "partitions" or not problem.constraints:
        return problem
    if any(copies != 1 for copies in problem.constraints.get("copies", ())):
        raise BadInput(f"{demand.notion.name} has no agreed meaning when chores have several copies")
    return problem.unconstrained


def hardest_part(problem: Problem, agent: int, partition: Sequence[Term]) -> Iterator[Linear]:
    """The weighted costs of a partition's bundles. The maximin share is the least value of their greatest."""
    view, weights = problem.view(partition), problem.weights
    return (view.cost(agent, view.bundle(j)) * weights[agent] / weights[j] for j in view.agents)


def first_among_equals(problem: Problem, key: Linear, agents: Sequence[int], kinds: Sequence[int]) -> Formula:
    """If renaming agents and kinds like this is a symmetry, the allocation's key is at least its image's.

    The images of an allocation that meets a symmetric claim meet it too. So, for one key and any number of
    symmetries, it is enough to refute the image with the greatest key.
    """
    width = len(problem.kinds)
    if sorted(agents) != list(range(problem.n)) or sorted(kinds) != list(range(width)):
        return True
    image = [agent * width + kind for agent in agents for kind in kinds]
    if any(problem.role(variable) != problem.role(other) for variable, other in enumerate(image)):
        return True
    return Linear({image[variable]: weight for variable, weight in key.terms.items()}) <= key


def _change(limit: Linear, amounts: Sequence[Number]) -> Number:
    return sum([coefficient * amounts[variable] for variable, coefficient in limit.terms.items()])
