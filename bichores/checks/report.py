"""Everything that is known about one allocation."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from bichores.checks.envy import Envy, Outlooks
from bichores.checks.pareto import Pareto
from bichores.checks.prices import PriceReport
from bichores.checks.verdicts import Verdict, envy_verdict, pareto_verdict, price_verdicts, verdicts_html
from bichores.model.allocation import Bundles, named_bundles
from bichores.model.exact import Factor
from bichores.model.instance import Instance
from bichores.model.names import Name


class Handover(NamedTuple):
    """One chore of an improving trade, by name."""

    chore: Name
    giver: Name
    taker: Name


@dataclass(frozen=True, repr=False, eq=False)
class Report:
    """What `check` found. Each violation is the one of largest factor, and None where the property holds."""

    instance: Instance
    positions: Bundles
    """The bundles by position, in the order of the rows."""
    outlooks: Outlooks
    pareto: Pareto
    weights: Sequence[Fraction] | None = None
    price_report: PriceReport | None = None

    @cached_property
    def bundles(self) -> dict[Name, tuple[Name, ...]]:
        return named_bundles(self.instance, self.positions)

    @cached_property
    def costs(self) -> dict[Name, Fraction]:
        """What each agent's own bundle costs that agent."""
        return {self.instance.agents[own.agent]: own.cost * self.instance.unit for own in self.outlooks}

    @cached_property
    def ef_violation(self) -> Envy | None:
        return self.outlooks.plain_envy()

    @cached_property
    def ef1_violation(self) -> Envy | None:
        return self.outlooks.ef1_envy()

    @cached_property
    def efx_violation(self) -> Envy | None:
        return self.outlooks.efx_envy()

    @cached_property
    def weighted_outlooks(self) -> Outlooks:
        return Outlooks(self.instance, self.positions, self.weights) if self.weights else self.outlooks

    @cached_property
    def weighted_ef1_violation(self) -> Envy | None:
        return self.weighted_outlooks.ef1_envy()

    @property
    def ef(self) -> bool:
        return self.ef_violation is None

    @property
    def ef1(self) -> bool:
        return self.ef1_violation is None

    @property
    def efx(self) -> bool:
        return self.efx_violation is None

    @property
    def weighted_ef1(self) -> bool:
        """EF1 with each bundle's cost divided by its holder's weight. Without weights, it is EF1."""
        return self.weighted_ef1_violation is None

    @property
    def efx_factor(self) -> Factor:
        """The least beta >= 1 for which the allocation is beta-EFX, or `math.inf`."""
        return self.efx_violation.factor if self.efx_violation else Fraction(1)

    @property
    def pareto_optimal(self) -> bool | None:
        return self.pareto.optimal

    @cached_property
    def prices(self) -> dict[Name, Fraction] | None:
        """Equilibrium prices, where they are the proof of Pareto optimality."""
        if (prices := self.pareto.prices) is None:
            return None
        price_of = {amount: amount * prices.unit for amount in set(prices.amounts)}
        return dict(zip(self.instance.chores, map(price_of.__getitem__, prices.amounts), strict=True))

    @property
    def improvement(self) -> tuple[Handover, ...] | None:
        """A trade that helps somebody and hurts nobody, where there is one."""
        agents, chores, trade = self.instance.agents, self.instance.chores, self.pareto.improvement
        if trade is None:
            return None
        return tuple(Handover(chores[chore], agents[giver], agents[taker]) for chore, giver, taker in trade)

    @cached_property
    def conflicts(self) -> tuple[tuple[Name, Name], ...]:
        """Each (agent, chore) of the allocation that is a conflict of interest."""
        instance = self.instance
        if instance.conflicts is None:
            return ()
        return tuple(
            (instance.agents[agent], instance.chores[bundle[index]])
            for agent, bundle in enumerate(self.positions)
            for index in instance.conflicts[agent, bundle].nonzero()[0]
        )

    def __repr__(self) -> str:
        return (
            f"<Report: ef={self.ef}, ef1={self.ef1}, efx={self.efx}, efx_factor={self.efx_factor}, "
            f"pareto_optimal={self.pareto_optimal}>"
        )

    def verdicts(self) -> list[Verdict]:
        """The findings in words. With weights, fairness means weighted EF1 alone."""
        if self.weights:
            fairness = [envy_verdict("Weighted EF1", self.weighted_ef1_violation)]
        else:
            violations = {"EF": self.ef_violation, "EF1": self.ef1_violation, "EFX": self.efx_violation}
            fairness = [envy_verdict(name, envy) for name, envy in violations.items()]
        by_prices = price_verdicts(self.price_report) if self.price_report else []
        return [*fairness, pareto_verdict(self.instance, self.pareto), *by_prices]

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts()))

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts())
