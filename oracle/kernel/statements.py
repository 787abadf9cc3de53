"""From an instance and a claim to the formulas that a proof must refute.

Everything here is a consequence of the definitions, whatever rivals and symmetries a proof offers. A
useless one makes the proof fail; it cannot make a false statement pass.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from oracle.errors import BadInput
from oracle.kernel.formulas import All, Any, Formula, Linear, Not, Term, combination
from oracle.kernel.problems import Counts, Problem
from oracle.notions.claims import Claim, Demand

Rival = Mapping[int, int]
"""The variables that are not 0 in a rival's counts, or, for a trade, the changes to the counts."""


def feasible(problem: Problem) -> Formula:
    """The unknown counts are a feasible allocation."""
    return All(limit <= 0 for limit in problem.limits)


def is_feasible(problem: Problem, counts: Counts) -> bool:
    """Whether these counts are a feasible allocation."""
    return all(sum([a * counts[v] for v, a in g.terms.items()]) <= -g.constant for g in problem.limits)


def candidate(problem: Problem, claim: Claim) -> list[Formula]:
    """What the unknown allocation must satisfy to meet the claim, before any rival is considered."""
    view = problem.view(problem.unknowns)
    return [feasible(problem), *(d.formula(view) for d in claim.demands if not d.notion.rivals)]


def rival_counts(demand: Demand, counts: Sequence[Term], rival: Rival) -> list[Term]:
    """The rival's own counts. A trade is added to the allocation; a fractional one is scaled down first."""
    if demand.notion.rivals in ("allocations", "partitions"):
        return [rival.get(variable, 0) for variable in range(len(counts))]
    scale = Fraction(1, 1 + sum(map(abs, rival.values()))) if demand.notion.rivals != "trades" else 1
    return [count + scale * rival[v] if v in rival else count for v, count in enumerate(counts)]


def withstands(problem: Problem, demand: Demand, counts: Sequence[Term], rival: Rival) -> Formula:
    """What a feasible allocation that meets the demand satisfies: the rival is infeasible, or no better."""
    theirs, limits = rival_counts(demand, counts, rival), rivals_of(problem, demand).limits
    if demand.notion.rivals in ("trades", "fractional trades"):
        # The allocation is feasible, so a trade can break only a limit that it moves towards.
        limits = [g for g in limits if sum([a * rival.get(v, 0) for v, a in g.terms.items()]) > 0]
    broken = [combination([(a, theirs[v]) for v, a in g.terms.items()]) > -g.constant for g in limits]
    return Any(demand.formula(problem.view(counts), problem.view(theirs)), broken)


def beats(problem: Problem, demand: Demand, counts: Counts) -> list[Formula]:
    """The unknown allocation is a rival that shows that these counts fail the demand."""
    arena = rivals_of(problem, demand)
    return [feasible(arena), Not(demand.formula(problem.view(counts), arena.view(arena.unknowns)))]


def rates_hold(problem: Problem, counts: Counts, rates: Sequence[Fraction]) -> bool:
    """Whether nobody who could give up a chore has a higher cost per rate for it than one who could take it.

    Then no change lowers the sum of the agents' costs per rate, which a Pareto improvement would.
    """
    width = len(problem.kinds)
    for kind in range(width):
        cells = [(row[kind] / rates[i], i * width + kind) for i, row in enumerate(problem.costs)]
        price = max((pain for pain, v in cells if counts[v] > problem.lower[v]), default=0)
        if any(pain < price for pain, v in cells if counts[v] < problem.upper[v]):
            return False
    return min(rates) > 0


def rivals_of(problem: Problem, demand: Demand) -> Problem:
    """The problem whose feasible allocations are the demand's rivals. It has the same kinds."""
    if demand.notion.rivals != "partitions" or not problem.constraints:
        return problem
    if any(copies != 1 for copies in problem.constraints.get("copies", ())):
        raise BadInput(f"{demand.notion.name} has no agreed meaning when chores have several copies")
    return problem.unconstrained


def parts(problem: Problem, agent: int, partition: Sequence[Term]) -> Iterator[Linear]:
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
