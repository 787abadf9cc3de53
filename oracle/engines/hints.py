"""Consequences of a definition that speed every search. A proof derives those that it uses."""

from collections.abc import Iterator

from oracle.kernel.claims import Demand
from oracle.kernel.formulas import loosened
from oracle.kernel.premises import Premise
from oracle.kernel.problems import Problem
from oracle.notions.fairness import FAMILIES, FORMS


def hints(problem: Problem, demand: Demand) -> Iterator[Premise]:
    """Whichever chore an agent may drop, it passes once its dearest cost is taken off."""
    form = FORMS.get(demand.notion)
    if form is None or not form.drop or not problem.m:
        return
    view = problem.view(problem.unknowns)
    weights = problem.weights if form.weighted else [1] * problem.n
    for agent in view.agents:
        passes = FAMILIES[form.family](view, agent, weights)
        hint = passes(view.own_cost(agent) - max(problem.costs[agent]))
        yield Premise(loosened(hint, demand.bound, demand.strict), demand, agent=agent)
