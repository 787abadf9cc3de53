"""One check for each thing that a certificate can say. Each raises `Rejected` unless it is proved.

A notion with no quantifier is checked by adding up the costs. For the others, one second allocation settles
one way, and a refutation settles the other.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import eq, ge, gt, le, lt
from typing import Any as Json

from oracle.errors import Rejected
from oracle.kernel import premises
from oracle.kernel.claims import Claim, Demand
from oracle.kernel.formulas import Factor, is_true
from oracle.kernel.premises import Rival
from oracle.kernel.prices import Equilibrium, mispriced_agent
from oracle.kernel.problems import Allocation, Counts, Problem
from oracle.kernel.proofs import refute


class FeasibleAllocation:
    """Bundles that hand out every chore and keep every rule, with the checks of what is said about them."""

    def __init__(self, problem: Problem, bundles: Allocation) -> None:
        self.problem, self.bundles = problem, bundles
        holders = Counter(chore for bundle in bundles for chore in set(bundle))
        is_complete = [holders[chore] for chore in range(problem.m)] == problem.copies
        if len(bundles) != problem.n or not is_complete or sum(map(len, bundles)) != sum(problem.copies):
            raise Rejected("they do not give each chore to exactly one agent, or to one for each copy")
        if problem.rows and (broken := problem.broken(bundles)):
            raise Rejected(f"they break the rule {broken[0][0].rule}")

    def check_conflict(self, conflicts: Iterable[Sequence[int]]) -> None:
        """Of these (agent, chore) pairs, the allocation has at least one."""
        held = list(map(set, self.bundles))
        if not any(chore in held[agent] for agent, chore in conflicts):
            raise Rejected("the certificate says False, but it is True")

    def check_envy(self, drop: str, weighted: bool, sign: str, bound: Factor) -> None:
        """The allocation's factor of envy compares like this with the bound."""
        compare = {"<": lt, "<=": le, "==": eq, ">=": ge, ">": gt}[sign]
        if not compare(self.envy_factor(drop, weighted), bound):
            raise Rejected(f"the factor of EF{drop.upper()} is not {sign} {bound}")

    def envy_factor(self, drop: str, weighted: bool) -> Factor:
        """The greatest ratio of an agent's load to what any bundle would cost it, and at least 1.

        The load is its own cost less nothing (EF), its dearest chore (EF1), its cheapest (EFX), or its
        cheapest that is not free (EFX+).
        """
        factor = Fraction(1)
        for own, bound in self._standings(weighted):
            droppable = [cost for cost in own if cost > 0] if drop == "x+" else own
            dropped = (max if drop == "1" else min)(droppable, default=0) if drop else 0
            if (load := sum(own) - dropped) > bound * factor:
                if bound == 0:
                    return math.inf
                factor = load / bound
        return factor

    def _standings(self, weighted: bool) -> Iterator[tuple[list[int], Fraction]]:
        """For each agent, the costs of its chores, and the least that any bundle would cost it, by weight."""
        weights = self.problem.weights if weighted else [1] * self.problem.n
        for agent, row in enumerate(self.problem.matrix):
            costs = [[row[chore] for chore in bundle] for bundle in self.bundles]
            yield costs[agent], min(map(Fraction, map(sum, costs), weights)) * weights[agent]

    def check_prices(self, equilibrium: Equilibrium) -> None:
        """The allocation is fPO, and so PO."""
        if (agent := mispriced_agent(self.problem, self.bundles, equilibrium)) is not None:
            raise Rejected(f"the prices are no equilibrium for agent {self.problem.agents[agent]!r}")

    def check_formula(self, demand: Demand, meets: bool) -> None:
        """The allocation meets a demand with no quantifier, or else it does not."""
        if is_true(demand.formula(self.problem.view_of(self.bundles))) != meets:
            raise Rejected(f"the allocation is {'not ' if meets else ''}{demand}")

    def check_unbeaten(self, demand: Demand, proof: Json) -> None:
        """The allocation meets a demand "for all": the proof refutes that some rival beats it."""
        problem = premises.grouped_for(self.problem, [demand])
        beaten = premises.beats(problem, demand, problem.counts(self.bundles))
        refute(beaten, proof, whole=not premises.splits_chores(demand.notion))

    def check_beaten(self, demand: Demand, rival: Rival) -> None:
        """The allocation fails a demand "for all", as this rival shows."""
        problem = premises.grouped_for(self.problem, [demand])
        if is_true(premises.withstands(problem, demand, problem.counts(self.bundles), rival)):
            raise Rejected(f"the rival does not show that the allocation is not {demand}")

    def check_witnesses(self, demand: Demand, found: Sequence[Rival]) -> None:
        """The allocation meets a demand "there is": each agent in turn has one of these witnesses."""
        problem = premises.grouped_for(self.problem, [demand])
        counts = problem.counts(self.bundles)
        if len(found) != problem.n:
            raise Rejected(f"{demand} needs a witness for each agent")
        for agent, witness in enumerate(found):
            theirs = [witness.get(variable, 0) for variable in range(len(counts))]
            if not is_true(premises.witnesses(problem, demand, agent, counts, theirs)):
                raise Rejected(f"witness {agent + 1} does not show that the allocation is {demand}")

    def check_no_witness(self, demand: Demand, proof: Json) -> None:
        """The allocation fails a demand "there is": the proof shows that one agent has no witness."""
        problem = premises.grouped_for(self.problem, [demand])
        agent = proof.get("agent") if isinstance(proof, dict) else None
        if type(agent) is not int or not 0 <= agent < problem.n:
            raise Rejected("the proof must name the agent who has no witness")
        witnessed = premises.witnesses(problem, demand, agent, problem.counts(self.bundles), problem.unknowns)
        refute([witnessed], proof, whole=True)


def check_none(problem: Problem, claim: Claim, proof: Json) -> None:
    """No feasible allocation meets the claim."""
    problem = premises.grouped_for(problem, claim.demands)
    refute((premise.formula for premise in premises.none_premises(problem, claim, proof)), proof, whole=True)


def check_share(problem: Problem, agent: int, share: Factor, partition: Counts, proof: Json) -> None:
    """The share is the hardest bundle of this partition. Any proof shows that no partition does better."""
    problem = problem.by_kinds.unconstrained
    if len(partition) != len(problem.upper) or not premises.is_feasible(problem, partition):
        raise Rejected(f"partition {agent + 1} does not hand out the chores")
    hardest = max(cost.constant for cost in premises.parts(problem, agent, partition))
    if hardest != share:
        raise Rejected(f"partition {agent + 1} does not have the share {share}")
    if proof is not None:
        refute(premises.more_even(problem, agent, hardest), proof, whole=True)
