"""Verdicts, and the sentences that give their reasons."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from bichores.checks.pareto import Pareto
from bichores.checks.prices import PriceReport
from bichores.checks.trades import Trade
from bichores.model.exact import Factor, shown
from bichores.model.instance import Instance
from bichores.model.names import listing, person, task
from bichores.notebook import html_table
from oracle.notions import Demand, Notion

PROOF = "proof"

_LONGEST_DENOMINATOR = 10**6
_MOST_BROKEN_SHOWN = 20


class Verdict(NamedTuple):
    """Whether one property holds, and why."""

    name: str
    """The property's name for people. It may be reworded, so programs should select by `id`."""
    holds: bool | None
    """None where the question is undecided."""
    reason: str
    id: str = ""
    """A claim such as `efx(5/4)` or `po`, or the name of another property, such as `guarantee`."""
    basis: str | None = None
    """What a decided verdict rests on: "proof", "exact search" or "solver"."""

    @property
    def answer(self) -> str:
        """The verdict and its basis, as in "yes (proof)"."""
        word = {True: "yes", False: "no", None: "undecided"}[self.holds]
        return f"{word} ({self.basis})" if self.basis else word

    def __str__(self) -> str:
        return f"{self.name}: {self.answer}. {self.reason}"


def all_hold(answers: Iterable[Verdict | bool | None]) -> bool | None:
    """False if any fails, else None if any is undecided, else True."""
    found = {answer.holds if isinstance(answer, Verdict) else answer for answer in answers}
    return False if False in found else None if None in found else True


def verdicts_html(verdicts: Iterable[Verdict]) -> str:
    return html_table(("Property", "Holds", "Why"), [(v.name, v.answer, v.reason) for v in verdicts])


def title(demand: Demand) -> str:
    """A demand's name for people, as in "EFX" or "EFX(5/4)"."""
    return demand.notion.title + str(demand).removeprefix(demand.notion.name)


def factor_text(factor: Factor) -> str:
    return "infinite" if factor == math.inf else str(factor)


def established(basis: str | None, method: str) -> str:
    """The sentence that says how an answer was reached. Only a proof is called one."""
    return f"{'Proved' if basis == PROOF else 'Established'} by {method}."


def pareto_verdict(instance: Instance, notion: Notion, pareto: Pareto, *, constrained: bool) -> Verdict:
    """The verdict on PO or on fPO."""
    if pareto.optimal:
        scope = " Only trades that keep the constraints count." * constrained
        reason = f"{notion.words}{scope} {established(pareto.basis, pareto.method)}"
    elif pareto.trade:
        reason = _trade_in_words(instance, pareto.trade)
    else:
        reason = f"{'It could not be decided' if pareto.optimal is None else 'It is not'}: {pareto.method}."
    return Verdict(notion.title, pareto.optimal, reason, notion.name, pareto.basis)


def _trade_in_words(instance: Instance, trade: Trade) -> str:
    agents, chores = instance.agents, instance.chores
    is_short = max(part.denominator for part in trade.parts) <= _LONGEST_DENOMINATOR

    def part_of(part: Fraction) -> str:
        return "" if part == 1 else f"{part if is_short else 'part'} of "

    moves = [
        f"{person(agents[giver])} gives {part_of(part)}{task(chores[chore])} to {person(agents[taker])}"
        for (chore, giver, taker), part in zip(*trade, strict=True)
    ]
    gains = [
        f"{person(agents[agent])} {f'saves {shown(saved)}' if is_short else 'gains'}"
        for agent, saved in trade.savings(instance).items()
        if saved
    ]
    return f"If {listing(moves)}, then {listing(gains)} and nobody loses."


def constraints_verdict(broken: list[str]) -> Verdict:
    reason = " ".join(broken[:_MOST_BROKEN_SHOWN]) or "The allocation keeps every constraint."
    if len(broken) > _MOST_BROKEN_SHOWN:
        reason += f" In all, {len(broken):,} constraints are broken."
    return Verdict("Constraints met", not broken, reason, "constraints", PROOF)


def price_verdicts(report: PriceReport) -> list[Verdict]:
    equilibrium = "Everybody holds only chores of least pain per buck."
    if bad := report.bad_bargain:
        equilibrium = f"{person(bad.agent)} holds {task(bad.chore)}, whose pain per buck is not their least."
    pef1 = "Without their dearest chore, nobody earns more than anybody."
    if pair := report.unfair_pair:
        pef1 = f"Even without their dearest chore, {person(pair[0])} earns more than {person(pair[1])}."
    pefx = f"The pEFX factor is {factor_text(report.pefx_factor)}."
    return [
        Verdict("Equilibrium", report.equilibrium, equilibrium, "equilibrium", PROOF),
        Verdict("pEF1", report.pef1, pef1, "pef1", PROOF),
        Verdict("pEFX", report.pefx_factor == 1, pefx, "pefx", PROOF),
    ]
