"""Findings in plain words."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from bichores.checks.envy import Envy
from bichores.checks.pareto import Pareto, cost_savings
from bichores.checks.prices import PriceReport
from bichores.model.exact import Factor, shown
from bichores.model.instance import Instance
from bichores.model.names import listing, person, task
from bichores.notebook import html_table

_MEANINGS = {
    "EF": "Nobody would rather have another's chores.",
    "EF1": "Any envy ends once the envious person drops their hardest chore.",
    "EFX": "Any envy ends once the envious person drops any one chore.",
    "Weighted EF1": "In proportion to the weights, any envy ends once the hardest chore is dropped.",
}
_NO_WASTE = "No trade helps somebody without hurting somebody else"


class Verdict(NamedTuple):
    """One property in words. `holds` is None where it is undecided."""

    name: str
    holds: bool | None
    reason: str

    @property
    def answer(self) -> str:
        return {True: "yes", False: "no", None: "undecided"}[self.holds]

    def __str__(self) -> str:
        return f"{self.name}: {self.answer}. {self.reason}"


def verdicts_html(verdicts: Iterable[Verdict]) -> str:
    return html_table(("Property", "Holds", "Why"), [(v.name, v.answer, v.reason) for v in verdicts])


def envy_verdict(name: str, envy: Envy | None) -> Verdict:
    if envy is None:
        return Verdict(name, True, _MEANINGS[name])
    factor = f" The EFX factor is {factor_text(envy.factor)}." if name == "EFX" else ""
    per_weight = " Each cost is divided by its holder's weight." if name == "Weighted EF1" else ""
    return Verdict(name, False, f"{envy}.{factor}{per_weight}")


def pareto_verdict(instance: Instance, pareto: Pareto) -> Verdict:
    if pareto.optimal is None:
        return Verdict("Pareto optimal", None, f"The oracle could not tell: {pareto.method}.")
    if pareto.improvement is None:
        return Verdict("Pareto optimal", True, f"{_NO_WASTE}. Proved by {pareto.method}.")
    agents, chores = instance.agents, instance.chores
    moves = [
        f"{person(agents[giver])} gives {task(chores[chore])} to {person(agents[taker])}"
        for chore, giver, taker in pareto.improvement
    ]
    savings = cost_savings(instance, pareto.improvement)
    gains = [f"{person(agents[agent])} saves {shown(saved)}" for agent, saved in savings.items() if saved]
    return Verdict("Pareto optimal", False, f"If {listing(moves)}, then {listing(gains)} and nobody loses.")


def price_verdicts(report: PriceReport) -> list[Verdict]:
    equilibrium = "Everybody holds only chores of least pain per buck."
    if bad := report.bad_bargain:
        equilibrium = f"{person(bad.agent)} holds {task(bad.chore)}, whose pain per buck is not their least."
    pef1 = "Without their dearest chore, nobody earns more than anybody."
    if pair := report.unfair_pair:
        pef1 = f"Even without their dearest chore, {person(pair[0])} earns more than {person(pair[1])}."
    return [
        Verdict("Equilibrium", report.equilibrium, equilibrium),
        Verdict("pEF1", report.pef1, pef1),
        Verdict("pEFX", report.pefx_factor == 1, f"The pEFX factor is {factor_text(report.pefx_factor)}."),
    ]


def factor_text(factor: Factor) -> str:
    return "infinite" if factor == math.inf else str(factor)


def all_hold(verdicts: Iterable[Verdict]) -> bool | None:
    """False if any fails, else None if any is undecided."""
    answers = {verdict.holds for verdict in verdicts}
    return False if False in answers else None if None in answers else True
