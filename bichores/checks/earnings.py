"""The paper's notions of fairness in prices, for prices that a user gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from bichores.checks.prices import Prices
from bichores.checks.verdicts import factor_text, sentence
from bichores.model.allocation import Bundles
from bichores.model.exact import Factor, ratio
from bichores.model.instance import Instance
from bichores.model.names import Name, person, task
from oracle.verdicts import PROOF, Verdict

PRICE_NOTIONS = ("equilibrium", "pef1", "pefx")


@dataclass(frozen=True)
class BadBargain:
    """`agent` holds `chore`, yet `better` would pay more for the same pain."""

    agent: Name
    chore: Name
    better: Name


@dataclass(frozen=True)
class PriceReport:
    """The paper's notions for prices. `unfair_pair` is the big and the least earner where pEF1 fails."""

    bad_bargain: BadBargain | None
    unfair_pair: tuple[Name, Name] | None
    pefx_factor: Factor

    @property
    def equilibrium(self) -> bool:
        """Whether everybody holds only chores of minimum pain per buck."""
        return self.bad_bargain is None

    @property
    def pef1(self) -> bool:
        """Whether nobody, without their dearest chore, earns more than anybody."""
        return self.unfair_pair is None

    def verdict(self, notion: str) -> Verdict:
        if notion == "equilibrium":
            reason = "Everybody holds only chores of least pain per buck."
            if bad := self.bad_bargain:
                agent, chore = person(bad.agent), task(bad.chore)
                reason = f"{agent} holds {chore}, whose pain per buck is not their least."
            return Verdict("Equilibrium", self.equilibrium, sentence(reason), notion, PROOF)
        if notion == "pef1":
            reason = "Without their dearest chore, nobody earns more than anybody."
            if self.unfair_pair:
                big, least = map(person, self.unfair_pair)
                reason = f"Even without their dearest chore, {big} earns more than {least}."
            return Verdict("pEF1", self.pef1, reason, notion, PROOF)
        reason = f"The pEFX factor is {factor_text(self.pefx_factor)}."
        return Verdict("pEFX", self.pefx_factor == 1, reason, notion, PROOF)


def grade_prices(
    instance: Instance, bundles: Bundles, prices: Prices, weights: Sequence[Fraction] | None
) -> PriceReport:
    """Decide the paper's notions for prices whose rates are the minimum pain per buck."""
    weights = weights or [Fraction(1)] * instance.n
    earnings, but_dearest, but_cheapest = [], [], []
    for bundle, weight in zip(bundles, weights, strict=True):
        paid = [prices.amounts[chore] for chore in bundle] or [0]
        earnings.append(sum(paid) / weight)
        but_dearest.append((sum(paid) - max(paid)) / weight)
        but_cheapest.append((sum(paid) - min(paid)) / weight)
    big, least = but_dearest.index(max(but_dearest)), earnings.index(min(earnings))
    unfair_pair = None
    if but_dearest[big] > earnings[least]:
        unfair_pair = instance.agents[big], instance.agents[least]
    bargain = _bad_bargain(instance, bundles, prices)
    return PriceReport(bargain, unfair_pair, ratio(max(but_cheapest), earnings[least]))


def _bad_bargain(instance: Instance, bundles: Bundles, prices: Prices) -> BadBargain | None:
    """A held chore that costs more than its price times the holder's minimum pain per buck."""
    for agent, (bundle, rate) in enumerate(zip(bundles, prices.rates, strict=True)):
        for chore, cost in zip(bundle, instance.matrix[agent, bundle].tolist(), strict=True):
            if cost * rate.denominator != prices.amounts[chore] * rate.numerator:
                row = instance.matrix[agent].tolist()
                best = (e for e, paid in enumerate(prices.amounts) if paid and row[e] == paid * rate)
                names = instance.chores[chore], instance.chores[next(best, chore)]
                return BadBargain(instance.agents[agent], *names)
    return None
