"""Realistic faults, patched in from outside, which show that the fuzzer can catch a bug."""

import pkgutil
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch

from bichores import Instance
from bichores.algorithms import pef1
from bichores.algorithms.lwz import lwz
from bichores.model.bivalued import as_bivalued
from fuzz.harness.findings import Matrix

Fault = Callable[..., Any]
"""It is called in place of a function: with that function first, and then its arguments."""


@dataclass(frozen=True)
class Mutant:
    """`seam` names the function that the fault replaces, where its callers look it up."""

    seam: str
    fault: Fault

    def applied(self) -> AbstractContextManager[object]:
        """Put the fault in. Raises `AttributeError` or `ImportError` if the seam no longer exists."""
        real = pkgutil.resolve_name(self.seam)
        return patch(self.seam, lambda *args, **kwargs: self.fault(real, *args, **kwargs))


MUTANTS: dict[str, Mutant] = {}


def _mutant(seam: str) -> Callable[[Fault], Fault]:
    def register(fault: Fault) -> Fault:
        MUTANTS[fault.__name__.strip("_").replace("_", "-")] = Mutant(seam, fault)
        return fault

    return register


def without_reindexing(costs: Matrix) -> Matrix:
    """The paper's algorithm with the fault `no-reindexing`, as a target to try the black box on."""
    with MUTANTS["no-reindexing"].applied():
        return lwz(as_bivalued(Instance(costs))).bundles()


@_mutant("bichores.algorithms.pef1.reindexed")
def _no_reindexing(real: Fault, groups: Any) -> Any:
    """Ties go to the smallest index of the input, whatever the groups."""
    return sorted(real(groups))


@_mutant("bichores.algorithms.pef1.reindexed")
def _ties_to_largest(real: Fault, groups: Any) -> Any:
    """Ties go to the largest new index."""
    return real(groups)[::-1]


@_mutant("bichores.algorithms.pef1.three_way_move")
def _no_three_way_move(_real: Fault, *args: Any) -> Any:
    """A raised least earner takes a chore straight from the big earner."""
    return pef1.direct_move(*args)


@_mutant("bichores.algorithms.pef1.raise_group")
def _raise_one_agent(real: Fault, market: Any, group: Any, *args: Any) -> Any:
    """A raise leaves out all of the group but one, its biggest earner."""
    unraised = [agent for agent in group if not market.is_raised(agent)]
    biggest = max(sorted(unraised), key=lambda i: market.earning_but_one(i) * market.scales[i])
    return real(market, (biggest,), *args)


@_mutant("bichores.algorithms.semi_matching.surplus")
def _paths_as_written(real: Fault, *args: Any) -> Any:
    """Paths are resolved with their ends exchanged, as the paper's text has it."""
    return {agent: -surplus for agent, surplus in real(*args).items()}


@_mutant("bichores.algorithms.lwz.poorest_rival")
def _richest_rival(_real: Fault, envy: Any, agent: int) -> Any:
    """Algorithm 1 swaps with the strongly envied rival who earns most."""
    return max(envy.rivals(agent), key=envy.holdings.earning)


@_mutant("bichores.algorithms.lwz.one_low_chore")
def _swap_all_low_chores(_real: Fault, market: Any, agent: int) -> Any:
    """Algorithm 3 takes all of the rival's low chores, as Algorithm 1 does."""
    return list(market.low[agent])


@_mutant("bichores.algorithms.lwz.remove_envy_for_binary")
def _binary_stops_at_ef1(_real: Fault, *_args: Any) -> None:
    """With binary costs, dealing the costly chores evenly is taken for EFX."""


@_mutant("bichores.algorithms.bivalued.scales_of")
def _weights_inverted(real: Fault, weights: Any, *args: Any) -> Any:
    """Algorithm 2 multiplies earnings by the weights, where it should divide."""
    return real(weights and [1 / weight for weight in weights], *args)


@_mutant("bichores.algorithms.bivalued.avoid_conflicts")
def _conflicts_only_listed(_real: Fault, market: Any, *_args: Any) -> Any:
    """Conflicts of interest count as hard, and nothing more is done to avoid them."""
    return market


@_mutant("bichores.algorithms.bivalued.lower_factor")
def _search_forgets_conflicts(real: Fault, market: Any, _conflicts: Any, *args: Any) -> Any:
    """The search for exact EFX may hand out conflicts of interest."""
    return real(market, None, *args)


@_mutant("bichores.algorithms.market.Market.mpb_chores")
def _search_ignores_mpb(_real: Fault, market: Any, giver: int, _taker: int, *, high: bool) -> Any:
    """The searches move any chore to anybody."""
    return list((market.high if high else market.low)[giver])


@_mutant("bichores.checks.fairness.Loads.dropped")
def _check_drops_dearest(real: Fault, loads: Any, drop: str) -> Any:
    """The EFX check drops the dearest chore, which is EF1."""
    return real(loads, "1" if drop == "x" else drop)


@_mutant("bichores.checks.fairness.Loads.dropped")
def _check_skips_free(real: Fault, loads: Any, drop: str) -> Any:
    """The EFX check never drops a chore that costs nothing."""
    return real(loads, "x+" if drop == "x" else drop)


@_mutant("bichores.checks.fairness.exceeds")
def _check_is_strict(_real: Fault, load: int, bound: int) -> bool:
    """The checks of fairness ask for < where the definitions have <=."""
    return load >= bound > 0


@_mutant("bichores.checks.fairness.whole_weights")
def _check_ignores_weights(real: Fault, _weights: Any, n: int) -> Any:
    """The check of weighted EF1 compares costs without dividing them by the weights."""
    return real(None, n)


@_mutant("bichores.algorithms.general.limits.Limits.__init__")
def _market_forgets_conflicts(real: Fault, limits: Any, instance: Instance, **options: Any) -> None:
    """The market for general costs lets anybody take any chore that is not pinned to them."""
    real(limits, instance, **options)
    limits.allowed[:] = True if instance.pinned is None else ~instance.pinned


@_mutant("bichores.algorithms.general.limits.Limits.__init__")
def _market_load_off_by_one(real: Fault, limits: Any, instance: Instance, **options: Any) -> None:
    """The market takes a greatest load for a number that must not be reached."""
    real(limits, instance, **options)
    limits.most = (limits.most - (limits.most <= instance.m)).clip(limits.least)


@_mutant("bichores.algorithms.general.auction.Auction.weighted_costs")
def _bids_overflow(_real: Fault, auction: Any, chores: Any, agents: Any) -> Any:
    """The market leaves the type of a product to numpy, so that one agent's bids wrap round in int64."""
    return auction.costs[chores, agents] * auction.multipliers[agents]


@_mutant("oracle.engines.ilp.Program.require")
def _ilp_not_strict(real: Fault, program: Any, formulas: Any) -> None:
    """The integer program leaves out the last inequality, such as that somebody gains from a trade."""
    real(program, list(program.model.conjuncts(formulas))[:-1])


@_mutant("oracle.engines.ilp.Program._as_bit")
def _ilp_everybody_gains(real: Fault, program: Any, formula: int) -> Any:
    """Where one of several inequalities would do, the integer program wants them all."""
    program.require([formula])
    return real(program, formula)


@_mutant("oracle.kernel.checks.mispriced_agent")
def _verifier_trusts_prices(_real: Fault, *_: Any) -> None:
    """The verifier does not check that the prices are an equilibrium."""
