"""Deriving the formulas that a search took for granted, so that the kernel needs only the definitions."""

from collections.abc import Mapping
from copy import copy
from typing import Any as Json

from oracle.engines.branching import Branching, Step, written
from oracle.engines.deadline import Deadline
from oracle.engines.hints import hints
from oracle.engines.model import Model
from oracle.errors import FalseWitness
from oracle.kernel.formulas import AtLeast
from oracle.kernel.premises import Premise, none_premises
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import TRUE, entries, read_formulas
from oracle.notions import Claim


def lemma_steps(model: Model, claim: Claim, wanted: Mapping[int, Premise]) -> list[Step]:
    """The steps that derive each wanted formula from its demand's formula for one agent."""
    if not wanted:
        return []
    problem, sources = model.problem, {}
    variables = len(problem.upper)
    for premise in none_premises(problem, claim, {}):
        if premise.agent is not None:  # The formula about this agent's witness, which has its own variables.
            variables += len(problem.upper)
            sources[premise.demand, premise.agent] = premise.formula, variables
        elif premise.demand and isinstance(premise.formula, AtLeast):
            for agent, part in enumerate(premise.formula.parts):
                sources[premise.demand, agent] = part, len(problem.upper)
    steps: list[Step] = []
    for formula, reason in wanted.items():
        source, variables = sources.get((reason.demand, reason.agent or 0), (False, 0))
        own = copy(model)
        own.roots, own.variables = [model.table.add(source), -formula], variables
        steps += [("suppose", -formula), *refutation(own), ("close",)]
    return steps


def with_hints_derived(problem: Problem, claim: Claim, proof: Json) -> Json:
    """A proof of version 2, whose definitions held the search's hints, as one of version 3.

    The problem is the one of `grouped_for`.
    """
    model, wanted = Model(problem, (), Deadline()), dict[int, Premise]()
    named = {abs(formula) for formula in read_formulas(model.table, entries(proof, "formulas"))} - {TRUE}
    for hint in (hint for demand in claim.demands for hint in hints(problem, demand)):
        whole = model.table.add(hint.formula)
        wanted |= {formula: hint for formula in (*model.conjuncts([whole]), whole) if abs(formula) in named}
    lemmas = written(model.table, lemma_steps(model, claim, wanted), entries(proof, "formulas"))
    return (proof | {"formulas": lemmas["formulas"], "lemmas": lemmas["steps"]}) if wanted else proof


def refutation(model: Model) -> list[Step]:
    """The steps that show that a model has no solution, as a search has found before."""
    engine = Branching(model)
    for counts in engine.solutions():
        raise FalseWitness(f"a search found that there is no such allocation, but {counts} is one")
    return engine.steps
