"""Verdicts, and the sentences that give their reasons."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import oracle.questions
from bichores.checks.assignment import Assignment
from bichores.checks.fairness import LONGEST_DENOMINATOR, Violation, readable
from bichores.checks.pareto import Pareto
from bichores.checks.prices import PriceReport
from bichores.checks.trades import Trade
from bichores.model.allocation import transfers_between
from bichores.model.exact import Factor
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task
from bichores.notebook import html_table
from oracle.notions import NOTIONS, Claim, Demand, Notion

PROOF = "proof"
PRICE_NOTIONS = ("equilibrium", "pef1", "pefx")

_MOST_SHOWN = 20


class Verdict(NamedTuple):
    """Whether one property holds, and why.

    Attributes:
        name: The property's name for people. It may be reworded, so programs should select by `id`.
        holds: True or False, or None where the question is undecided.
        reason: The evidence, or the obstacle, in whole sentences.
        id: A claim such as `efx(5/4)` or `po`, or the name of another property, such as `guarantee`.
        basis: What a decided verdict rests on: "proof", "exact search" or "solver".
    """

    name: str
    holds: bool | None
    reason: str
    id: str = ""
    basis: str | None = None

    @property
    def answer(self) -> str:
        """The verdict and its basis, as in "yes (proof)"."""
        word = {True: "yes", False: "no", None: "undecided"}[self.holds]
        return f"{word} ({self.basis})" if self.basis else word

    def __str__(self) -> str:
        return f"{self.name}: {self.answer}. {self.reason}"


def all_hold(verdicts: Iterable[Verdict]) -> bool | None:
    """False if any fails, else None if any is undecided, else True."""
    found = {verdict.holds for verdict in verdicts}
    return False if False in found else None if None in found else True


def verdicts_html(verdicts: Iterable[Verdict]) -> str:
    return html_table(("Property", "Holds", "Why"), [(v.name, v.answer, v.reason) for v in verdicts])


def title(demand: Demand) -> str:
    """A demand's name for people, as in "EFX" or "EFX(5/4)"."""
    return demand.notion.title + str(demand).removeprefix(demand.notion.name)


def in_words(claim: Claim) -> str:
    """The claim as it can follow "is", as in "5/4-EFX and Pareto optimal"."""
    words = []
    for demand in claim.demands:
        phrase = demand.notion.phrase
        if demand.strict:
            words.append(f"{phrase} with a factor below {demand.factor}")
        else:
            words.append(phrase if demand.factor == 1 else f"{demand.factor}-{phrase}")
    return listing(words, len(words))


def sentence(text: str) -> str:
    """Begin with a capital where the first word is ours, as in "agent 0". A user's name stays as it is."""
    return text[0].upper() + text[1:] if text.startswith(("agent ", "chore ")) else text


def factor_text(factor: Factor) -> str:
    return "infinite" if factor == math.inf else str(factor)


def established(basis: str | None, method: str) -> str:
    """The sentence that says how an answer was reached. Only a proof is called one."""
    return f"{'Proved' if basis == PROOF else 'Established'} by {method}."


def fairness_reason(demand: Demand, violation: Violation | None, *, has_weights: bool) -> str:
    """What a notion means where it holds exactly, and otherwise its worst violation."""
    notion = demand.notion
    if violation is None:
        return notion.words
    reason = f"{violation}."
    if notion.weighted and has_weights and violation.rival is not None:
        reason += " Each cost is divided by its holder's weight."
    exact = violation.factor
    is_long = isinstance(exact, Fraction) and exact.denominator > LONGEST_DENOMINATOR
    figure = readable(Fraction(exact), Fraction(1)) if is_long else factor_text(exact)
    factor = f"The {notion.phrase} factor is {figure}"
    if demand != Demand(notion):
        return f"{factor}: {reason}"
    return sentence(f"{reason} {factor}." if notion is NOTIONS["efx"] else reason)


def balance_verdict(assignment: Assignment, notion: Notion) -> Verdict:
    """The verdict on `balanced`."""
    sizes, reason = assignment.sizes, notion.words
    most, fewest = max(sizes), min(sizes)
    if most > fewest + 1:
        busy, idle = (person(assignment.instance.agents[sizes.index(size)]) for size in (most, fewest))
        reason = sentence(f"{busy} has {counted(most, 'chore')}, and {idle} has {fewest:,}.")
    return Verdict(notion.title, most <= fewest + 1, reason, notion.name, PROOF)


def pareto_verdict(assignment: Assignment, notion: Notion, pareto: Pareto) -> Verdict:
    """The verdict on PO or on fPO."""
    instance = assignment.instance
    if pareto.optimal:
        scope = " Only trades that keep the constraints count." * assignment.constrained
        reason = f"{notion.words}{scope} {established(pareto.basis, pareto.method)}"
    elif trade := pareto.trade:
        gains = [
            f"{person(instance.agents[agent])} saves {readable(saved)}"
            for agent, saved in trade.savings(instance).items()
            if saved
        ]
        reason = f"If {_moves(instance, trade)}, then {listing(gains)} and nobody loses."
    elif pareto.optimal is None:
        reason = f"It could not be decided: {pareto.method}."
    else:
        reason = "The allocation breaks a constraint, so it is not among the feasible ones."
    return Verdict(notion.title, pareto.optimal, reason, notion.name, pareto.basis)


def witness_in_words(assignment: Assignment, found: oracle.answers.Violation) -> str:
    """Why an allocation fails a notion that the oracle has checked."""
    instance, notion = assignment.instance, found.notion
    agent, other = (i if i is None else person(instance.agents[i]) for i in (found.agent, found.other))
    load, bound = readable(found.load or Fraction()), readable(found.bound or Fraction())
    if found.rival is not None and notion.rivals == "partitions":
        parts = (listing([task(instance.chores[e]) for e in part]) or "nothing" for part in found.rival)
        split = "; ".join(islice(parts, _MOST_SHOWN)) + "; and so on" * (instance.n > _MOST_SHOWN)
        scaled = ", in proportion to the weights," * notion.weighted
        return sentence(
            f"{agent or 'Somebody'} has {load}, but{scaled} no bundle of this split would cost them more "
            f"than {bound}: {split}."
        )
    if found.rival is not None or found.trade:
        transfers = transfers_between(assignment.bundles, found.rival or assignment.bundles)
        return _rival_in_words(
            assignment, Trade.of_gains(found.trade) if found.trade else Trade.whole(transfers)
        )
    details = [
        f" for {agent}" * (agent is not None),
        f" beside {other}" * (other is not None),
        "" if found.chore is None else f", at {task(instance.chores[found.chore])}",
        f" ({load} against {bound})" * (found.load is not None),
    ]
    return f"It fails{''.join(details)}. The definition: {notion.words}"


def _rival_in_words(assignment: Assignment, trade: Trade) -> str:
    instance, changes = assignment.instance, []
    for agent, saved in sorted(trade.savings(instance).items()):
        before = sum(instance.matrix[agent, assignment.bundles[agent]].tolist()) * instance.unit
        if saved:
            name = person(instance.agents[agent])
            changes.append(f"{name}'s cost goes from {readable(before)} to {readable(before - saved)}")
    return f"It is better if {_moves(instance, trade)}. Then {listing(changes) or 'no cost changes'}."


def _moves(instance: Instance, trade: Trade) -> str:
    agents, chores = instance.agents, instance.chores
    amounts = (
        "" if part == 1 else f"{part if part.denominator <= LONGEST_DENOMINATOR else readable(part)} of "
        for part in trade.parts
    )
    moves = [
        f"{person(agents[giver])} gives {amount}{task(chores[chore])} to {person(agents[taker])}"
        for (chore, giver, taker), amount in zip(trade.transfers, amounts, strict=True)
    ]
    return listing(moves, _MOST_SHOWN)


def constraints_verdict(broken: list[str]) -> Verdict:
    reason = " ".join(map(sentence, broken[:_MOST_SHOWN])) or "The allocation keeps every constraint."
    if len(broken) > _MOST_SHOWN:
        reason += f" In all, {len(broken):,} constraints are broken; the JSON lists each."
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
        Verdict("Equilibrium", report.equilibrium, sentence(equilibrium), "equilibrium", PROOF),
        Verdict("pEF1", report.pef1, pef1, "pef1", PROOF),
        Verdict("pEFX", report.pefx_factor == 1, pefx, "pefx", PROOF),
    ]
