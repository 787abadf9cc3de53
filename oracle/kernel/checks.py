"""One check for each thing that a certificate can say. A `check_` raises `Rejected` unless it is proved.

A notion with no quantifier is checked by adding up the costs. For the others, one second allocation settles
one way, and a refutation settles the other.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any as Json

from oracle.errors import Rejected, TooLarge
from oracle.kernel import premises
from oracle.kernel.claims import Claim, Demand, Notion
from oracle.kernel.formulas import Factor, is_true, worst
from oracle.kernel.premises import Rival
from oracle.kernel.problems import Allocation, Counts, Problem
from oracle.kernel.proofs import refute

MOST_VARIABLES = 2_000


def check_allocation(problem: Problem, bundles: Allocation) -> None:
    """The bundles hand out every chore, and keep every rule."""
    holders = Counter(chore for bundle in bundles for chore in set(bundle))
    is_complete = [holders[chore] for chore in range(problem.m)] == problem.copies
    if len(bundles) != problem.n or not is_complete or sum(map(len, bundles)) != sum(problem.copies):
        raise Rejected("they do not give each chore to exactly one agent, or to one for each of its copies")
    for row, _ in problem.broken(bundles):
        raise Rejected(f"they break the rule {row.rule}")


def factor_of(problem: Problem, bundles: Allocation, notion: Notion) -> Factor:
    """The allocation's factor for a notion with no quantifier. It meets the notion if that is 1."""
    return worst(notion.formula(problem.view_of(bundles))).factor


def check_unbeaten(problem: Problem, bundles: Allocation, demand: Demand, proof: Json) -> None:
    """The allocation meets a demand "for all": the proof refutes that some rival beats it."""
    problem = _small(premises.grouped_for(problem, [demand]))
    beaten = premises.beats(problem, demand, problem.counts(bundles))
    refute(beaten, proof, whole=not premises.splits_chores(demand.notion))


def is_beaten(problem: Problem, bundles: Allocation, demand: Demand, rival: Rival) -> bool:
    """Whether this rival shows that the allocation fails a demand "for all"."""
    problem = premises.grouped_for(problem, [demand])
    return not is_true(premises.withstands(problem, demand, problem.counts(bundles), rival))


def check_witnesses(problem: Problem, bundles: Allocation, demand: Demand, found: Sequence[Rival]) -> None:
    """The allocation meets a demand "there is": each agent in turn has one of these witnesses."""
    problem = premises.grouped_for(problem, [demand])
    counts = problem.counts(bundles)
    if len(found) != problem.n:
        raise Rejected(f"{demand} needs a witness for each agent")
    for agent, witness in enumerate(found):
        theirs = premises.rival_counts(demand.notion, counts, witness)
        if not is_true(premises.witnesses(problem, demand, agent, counts, theirs)):
            raise Rejected(f"witness {agent + 1} does not show that the allocation is {demand}")


def check_no_witness(problem: Problem, bundles: Allocation, demand: Demand, proof: Json) -> None:
    """The allocation fails a demand "there is": the proof refutes that the agent it names has a witness."""
    problem = _small(premises.grouped_for(problem, [demand]))
    agent = proof.get("agent") if isinstance(proof, dict) else None
    if type(agent) is not int or not 0 <= agent < problem.n:
        raise Rejected("the proof must name the agent who has no witness")
    witnessed = premises.witnesses(problem, demand, agent, problem.counts(bundles), problem.unknowns)
    refute([witnessed], proof, whole=True)


def check_none(problem: Problem, claim: Claim, proof: Json) -> None:
    """No feasible allocation meets the claim."""
    problem = _small(premises.grouped_for(problem, claim.demands))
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
        refute(premises.more_even(_small(problem), agent, hardest), proof, whole=True)


def _small(problem: Problem) -> Problem:
    if len(problem.upper) > MOST_VARIABLES:
        raise TooLarge(f"a proof may have at most {MOST_VARIABLES:,} variables")
    return problem
