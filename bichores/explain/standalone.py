"""What an exported script holds besides the kernel. Only scripts call these functions."""

import math
from fractions import Fraction

from oracle.errors import Rejected
from oracle.kernel.claims import Claim, Demand
from oracle.kernel.formulas import Factor
from oracle.kernel.problems import Allocation, Problem


def require(is_true: bool, what: str) -> None:
    """Reject the certificate unless this is true."""
    if not is_true:
        raise Rejected(f"it is not true that {what}")


def claim_of(text: str, *demands: Demand) -> Claim:
    """The claim that makes these demands, which must be the one that the text names."""
    require(str(Claim(demands)) == text, f"the demands spell {text}")
    return Claim(demands)


def envy_factor(problem: Problem, bundles: Allocation, drop: str, weighted: bool) -> Factor:
    """The greatest ratio of an agent's load to what another's bundle would cost it, and at least 1.

    The load is the agent's own cost, less nothing (EF), its dearest chore (EF1), its cheapest (EFX), or its
    cheapest that is not free (EFX+). With weights, each side is divided by the weight of its holder.
    """
    weights = problem.weights if weighted else [1] * problem.n
    factor = Fraction(1)
    for agent, costs in enumerate(problem.matrix):
        own = sorted(costs[chore] for chore in bundles[agent])
        if drop == "x+":
            own = [cost for cost in own if cost > 0]
        load = sum({"": own, "1": own[:-1], "x": own[1:], "x+": own[1:]}[drop])
        for other, bundle in enumerate(bundles):
            bound = sum(costs[chore] for chore in bundle)
            if load * weights[other] > bound * weights[agent]:
                if bound == 0:
                    return math.inf
                factor = max(factor, Fraction(load * weights[other], bound * weights[agent]))
    return factor
