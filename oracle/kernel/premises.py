"""From an instance and a claim to the premises, the formulas that a proof must refute.

Everything here is a consequence of the definitions, whatever rivals and symmetries a proof offers. A
useless one makes the proof fail; it cannot make a false statement pass.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any as Json
from typing import NamedTuple

from oracle.errors import BadInput, Rejected
from oracle.kernel.claims import Claim, Demand, ForAll, Notion, ThereIs
from oracle.kernel.formulas import All, Any, Formula, Linear, Not, Term, combination
from oracle.kernel.problems import Counts, Problem, View
from oracle.kernel.promises import keeps_promise
from oracle.kernel.proofs import entries

Rival = Mapping[int, int]
"""The variables that are not 0 in a second allocation's counts, or, for a trade, the changes to them."""


class Premise(NamedTuple):
    """A formula that the unknown allocation satisfies, and why. With no reason, it says "is feasible"."""

    formula: Formula
    demand: Demand | None = None
    rival: Rival | None = None  # The demand holds against this rival.
    agent: int | None = None  # The demand holds for this agent.
    renaming: Sequence[int] | None = None  # The new positions of the agents, and then of the kinds.


def grouped_for(problem: Problem, demands: Iterable[Demand]) -> Problem:
    """The problem with identical chores grouped, if that is right for each of these demands."""
    for notion in (demand.notion for demand in demands):
        if not notion.symmetric:
            return problem
        if notion.is_own and not keeps_promise(problem, partial(_formulas_of, notion)):
            return problem
    return problem.by_kinds


def _formulas_of(notion: Notion, p: View, q: View) -> list[Formula]:
    if isinstance(notion.quantifier, ThereIs):
        return [notion.formula(p, q, agent) for agent in p.agents]
    return [notion.formula(p, q) if notion.quantifier else notion.formula(p)]


def feasible(problem: Problem, counts: Sequence[Term] | None = None) -> Formula:
    """These counts, or else the problem's unknowns, are a feasible allocation."""
    return All((limit if counts is None else _at(limit, counts)) <= 0 for limit in problem.limits)


def is_feasible(problem: Problem, counts: Counts) -> bool:
    """Whether these counts are a feasible allocation."""
    return all(sum([a * counts[v] for v, a in g.terms.items()]) <= -g.constant for g in problem.limits)


def _at(limit: Linear, counts: Sequence[Term]) -> Linear:
    return combination([(1, limit.constant), *((a, counts[v]) for v, a in limit.terms.items())])


def second_problem(problem: Problem, notion: Notion) -> Problem:
    """The problem whose feasible allocations the notion's quantifier ranges over. It has the same kinds."""
    if not notion.quantifier or not notion.quantifier.partitions or not problem.rows:
        return problem
    if any(copies != 1 for copies in problem.copies):
        raise BadInput(f"{notion.name} has no agreed meaning when chores have several copies")
    return problem.unconstrained


def by_trades(notion: Notion) -> bool:
    """Whether the notion's rivals are given as changes to the allocation."""
    return splits_chores(notion) or (isinstance(notion.quantifier, ForAll) and notion.quantifier.trades)


def splits_chores(notion: Notion) -> bool:
    """Whether the notion's rivals may hold parts of chores."""
    return isinstance(notion.quantifier, ForAll) and notion.quantifier.fractional


def rival_counts(notion: Notion, counts: Sequence[Term], rival: Rival) -> list[Term]:
    """The rival's own counts. A trade is added to the allocation.

    A fractional trade is first divided by its entry past the last variable, or else by more than its size.
    """
    if not by_trades(notion):
        return [rival.get(variable, 0) for variable in range(len(counts))]
    divisor = abs(rival.get(len(counts), 0)) or 1 + sum(map(abs, rival.values()))
    scale = Fraction(1, divisor) if splits_chores(notion) else 1
    return [count + scale * rival[v] if v in rival else count for v, count in enumerate(counts)]


def withstands(problem: Problem, demand: Demand, counts: Sequence[Term], rival: Rival) -> Formula:
    """What a feasible allocation that meets the demand satisfies: the rival is infeasible, or no better."""
    theirs = rival_counts(demand.notion, counts, rival)
    limits = second_problem(problem, demand.notion).limits
    if by_trades(demand.notion):
        # The allocation is feasible, so a trade can break only a limit that it moves towards.
        limits = [g for g in limits if sum([a * rival.get(v, 0) for v, a in g.terms.items()]) > 0]
    broken = [_at(limit, theirs) > 0 for limit in limits]
    return Any(demand.formula(problem.view(counts), problem.view(theirs)), broken)


def beats(problem: Problem, demand: Demand, counts: Counts) -> list[Formula]:
    """The unknown allocation is a rival that shows that these counts fail the demand."""
    rivals = second_problem(problem, demand.notion)
    return [feasible(rivals), Not(demand.formula(problem.view(counts), rivals.view(rivals.unknowns)))]


def witnesses(
    problem: Problem, demand: Demand, agent: int, counts: Sequence[Term], witness: Sequence[Term]
) -> Formula:
    """The second allocation is a witness that these counts meet the demand for the agent."""
    others = second_problem(problem, demand.notion)
    return All(feasible(others, witness), demand.formula(problem.view(counts), others.view(witness), agent))


def none_premises(problem: Problem, claim: Claim, proof: Json) -> Iterator[Premise]:
    """What an allocation that meets the claim would satisfy, given the rivals and symmetries of a proof."""
    unknowns, size = problem.unknowns, len(problem.unknowns)
    yield Premise(feasible(problem))
    first_free = size
    for demand in claim.demands:
        if demand.notion.quantifier is None:
            yield Premise(demand.formula(problem.view(unknowns)), demand)
        elif isinstance(demand.notion.quantifier, ForAll):
            for rival in listed(proof, "rivals", demand.notion.name, size):
                yield Premise(withstands(problem, demand, unknowns, rival), demand, rival)
        else:
            for agent in range(problem.n):  # Each witness is unknown too, and has variables of its own.
                witness = [Linear({first_free + variable: 1}) for variable in range(size)]
                first_free += size
                yield Premise(witnesses(problem, demand, agent, unknowns, witness), demand, agent=agent)
    if problem.grouped and (symmetries := entries(proof, "symmetries")):
        key = Linear(dict(zip(range(size), symmetries[0][1:], strict=False)))  # The first entry is the key.
        has_own_notion = any(demand.notion.is_own for demand in claim.demands)
        for _, *names in symmetries[1:]:
            # For a user's notion, only exchanges of agents have been checked, and none of kinds.
            if not has_own_notion or names[problem.n :] == list(range(len(problem.kinds))):
                yield Premise(first_among_equals(problem, key, names), renaming=names)


def listed(parent: Json, key: str, name: str, size: int) -> list[Rival]:
    """The second allocations or trades that stand under this key and name, as variables and their values."""
    found: list[Rival] = []
    for word, *numbers in entries(parent, key):
        if word == name:
            if len(numbers) % 2 or not all(0 <= variable <= size for variable in numbers[::2]):
                raise Rejected(f'one of its "{key}" is not a list of variables and their values')
            found.append(dict(zip(numbers[::2], numbers[1::2], strict=True)))
    return found


def first_among_equals(problem: Problem, key: Linear, names: Sequence[int]) -> Formula:
    """If renaming agents and kinds like this is a symmetry, the allocation's key is at least its image's.

    The images of an allocation that meets a symmetric claim meet it too. So, for one key and any number of
    symmetries, it is enough to refute the image with the greatest key.
    """
    width = len(problem.kinds)
    agents, kinds = names[: problem.n], names[problem.n :]
    if sorted(agents) != list(range(problem.n)) or sorted(kinds) != list(range(width)):
        return True
    image = [agent * width + kind for agent in agents for kind in kinds]
    keeps_costs = [[problem.costs[i][t] for t in kinds] for i in agents] == problem.costs
    keeps_weights = [problem.weights[i] for i in agents] == list(problem.weights)
    keeps_rules = _renamed(problem.limits, image) == _renamed(problem.limits, range(len(image)))
    if not (keeps_costs and keeps_weights and keeps_rules):
        return True
    return Linear({image[variable]: weight for variable, weight in key.terms.items()}) <= key


def _renamed(limits: Iterable[Linear], image: Sequence[int]) -> set[object]:
    return {(frozenset([(image[v], a) for v, a in g.terms.items()]), g.constant) for g in limits}


def parts(problem: Problem, agent: int, partition: Sequence[Term]) -> list[Linear]:
    """The weighted costs of a partition's bundles. The maximin share is the least value of their greatest."""
    view, weights = problem.view(partition), problem.weights
    return [view.cost(agent, view.bundle(j)) * weights[agent] / weights[j] for j in view.agents]


def more_even(problem: Problem, agent: int, share: Term) -> list[Formula]:
    """The unknown allocation is a partition whose bundles all cost the agent less than this."""
    return [feasible(problem), All(cost < share for cost in parts(problem, agent, problem.unknowns))]
