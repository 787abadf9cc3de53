"""Mending a plan: the most earlier assignments that the rules allow become pins, and the rest is solved."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

import oracle
from bichores.algorithms.best.keeping import cheap_by_program, cheapest_by_flow, with_cost_of_change
from bichores.algorithms.registry import Rates
from bichores.api.impossible import any_plan
from bichores.checks.assignment import Assignment
from bichores.checks.prices import Prices
from bichores.errors import InputError
from bichores.model.allocation import Bundles, read_plan
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.instance import Instance, our_bug
from bichores.model.names import Name, counted
from oracle.verdicts import PROOF, Verdict

Plan = Mapping[Name, Iterable[Name]]


class Change(NamedTuple):
    """The chores that one agent gains and loses when a plan is mended."""

    gained: tuple[Name, ...]
    lost: tuple[Name, ...]


class Mending(NamedTuple):
    """An earlier plan, the instance with what is kept of it pinned, and whether no more could be kept."""

    earlier: Plan
    instance: Instance
    verdict: Verdict

    def qualified(self, verdicts: list[Verdict]) -> list[Verdict]:
        """The verdicts with our own. Those that compare plans say which plans they compare."""
        among = "It is compared only with the plans that keep the same earlier assignments."
        comparing = "po", "best", "least_factor"
        said = (v.but(reason=f"{v.reason} {among}") if v.id in comparing and v.holds else v for v in verdicts)
        return [*said, self.verdict]

    def changes(self, bundles: Plan) -> dict[Name, Change]:
        """The change of each agent who has one, and last of those who have left. Names match as text."""
        present = {str(agent): agent for agent in bundles}
        earlier = {present.get(str(agent), agent): chores for agent, chores in self.earlier.items()}
        changes = {}
        for agent in {**bundles, **earlier}:
            old, new = earlier.get(agent, ()), bundles.get(agent, ())
            changes[agent] = Change(_without(new, old), _without(old, new))
        return {agent: change for agent, change in changes.items() if any(change)}


def mend(instance: Instance, previous: Any, time_limit: float | None) -> Mending:
    """Choose which assignments of the previous plan stay. It may name agents and chores who have left."""
    is_result = hasattr(previous, "bundles") and not hasattr(previous, "iloc")
    plan = dict(read_plan(instance, previous.bundles if is_result else previous, "earlier plan"))
    rows = {str(agent): i for i, agent in enumerate(instance.agents)}
    columns = {str(chore): e for e, chore in enumerate(instance.chores)}
    pairs = {(str(agent), str(chore)) for agent, chores in plan.items() for chore in chores}
    earlier = np.zeros(instance.matrix.shape, bool)
    for agent, chore in pairs:
        if agent in rows and chore in columns:
            earlier[rows[agent], columns[chore]] = True
    if pairs and not earlier.any():
        agent, chore = map(quoted, min(pairs))
        raise InputError(
            f"No assignment of the earlier plan, such as {chore} to {agent}, names both an agent and a chore "
            "of this instance. Check that it is the right plan, and that the names match."
        )
    bundles, basis = _keeping_most(instance.constrain(pinned=()), earlier, time_limit)
    kept = _kept(bundles, earlier)
    reason = f"It keeps {kept.sum():,} of {counted(len(pairs), 'earlier assignment')}"
    reason += ", and the rules allow no more." if basis else ". Whether the rules allow more is not known."
    verdict = Verdict("Most kept", True if basis else None, reason, "most_kept", basis)
    return Mending(plan, instance.constrain(pinned=kept), verdict)


def _keeping_most(instance: Instance, earlier: Flags, time_limit: float | None) -> tuple[Bundles, str | None]:
    """A plan that keeps the most, and the basis on which that is known. None is undecided."""
    weighted = with_cost_of_change(instance, earlier)
    bundles, rates, *_ = cheapest_by_flow(weighted)
    assert isinstance(rates, Rates)
    flow = Assignment(weighted, bundles)
    prices = Prices.from_rates(flow, *rates)
    if len(set(prices.rates)) > 1 or not prices.support(flow):
        raise our_bug(instance, "the prices that should prove that the most is kept are no equilibrium")
    if not flow.broken:
        return bundles, PROOF
    # Hours or groups stand in the way. They can only lower the number that the flow keeps.
    bundles = cheap_by_program(weighted) or any_plan(instance, time_limit)
    if _kept(bundles, earlier).sum() == _kept(flow.bundles, earlier).sum():
        return bundles, PROOF
    with suppress(oracle.Undecided):
        judge = oracle.Oracle(instance.with_costs((~earlier).astype(np.int64)), time_limit=time_limit)
        while (answer := judge.check(bundles, "utilitarian")).value:
            bundles = answer.value.rival or bundles
        return bundles, answer.basis
    return bundles, None


def _without(chores: Iterable[Name], others: Iterable[Name]) -> tuple[Name, ...]:
    texts = set(map(str, others))
    return tuple(chore for chore in chores if str(chore) not in texts)


def _kept(bundles: Bundles, earlier: Flags) -> Flags:
    kept = np.zeros_like(earlier)
    for agent, bundle in enumerate(bundles):
        kept[agent, bundle] = earlier[agent, bundle]
    return kept
