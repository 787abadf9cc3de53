"""The words of a verdict, which derive from its evidence."""

import math
from collections.abc import Iterable
from fractions import Fraction

from bichores.checks.assignment import Assignment
from bichores.checks.fairness import Excess, has_fast_path
from bichores.checks.prices import PriceReport
from bichores.checks.trades import FractionalTrade
from bichores.model.exact import LONGEST_DENOMINATOR, Factor, readable
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task
from bichores.notebook import html_table
from oracle.answers import Violation
from oracle.kernel.claims import ThereIs
from oracle.notions import NOTIONS, Demand
from oracle.notions.efficiency import BY_PRICES
from oracle.notions.epistemic import MINIMUM_SHARES, NO_ENVY
from oracle.notions.groups import GMMS, PMMS
from oracle.notions.relaxations import DROPPED, TEFX
from oracle.verdicts import PROOF, Verdict

PRICE_NOTIONS = ("equilibrium", "pef1", "pefx")
_MOST_SHOWN = 20
_MEASURES = {NOTIONS["utilitarian"]: "total", NOTIONS["egalitarian"]: "greatest"}


def worded(verdict: Verdict, demand: Demand, assignment: Assignment) -> Verdict:
    """The verdict on a demand, with its name for people, as in "EFX(5/4)", and its reason."""
    found = verdict.evidence
    if verdict.holds is None:
        reason = f"It could not be decided: {verdict.method}."
    elif isinstance(found, Excess):
        reason = _excess_in_words(found, demand, assignment)
    elif verdict.holds:
        reason = _why_it_holds(verdict, demand, assignment)
    elif isinstance(found, FractionalTrade):
        reason = _trade_in_words(found, assignment.instance)
    elif demand.strict and demand.factor == 1:
        reason = "No factor is below 1."
    elif found is None:
        reason = "The allocation breaks a constraint, so it is not among the feasible ones."
    elif isinstance(demand.notion.quantifier, ThereIs):
        reason = f"{_lack_of_witness(found, demand, assignment)} {established(verdict.basis, verdict.method)}"
    else:
        reason = _violation_in_words(found, assignment)
    name = demand.notion.title + str(demand).removeprefix(demand.notion.name)
    return verdict.but(name=name, reason=sentence(reason), id=str(demand))


def constraints_verdict(broken: list[str]) -> Verdict:
    reason = " ".join(map(sentence, broken[:_MOST_SHOWN])) or "The allocation keeps every constraint."
    if len(broken) > _MOST_SHOWN:
        reason += f" In all, {len(broken):,} constraints are broken; the JSON lists each."
    return Verdict("Constraints met", not broken, reason, "constraints", PROOF)


def price_verdict(graded: PriceReport, notion: str) -> Verdict:
    """The verdict on one of the `PRICE_NOTIONS`."""
    if notion == "equilibrium":
        reason = "Everybody holds only chores of least pain per buck."
        if bad := graded.bad_bargain:
            reason = f"{person(bad.agent)} holds {task(bad.chore)}, whose pain per buck is not their least."
        return Verdict("Equilibrium", graded.equilibrium, sentence(reason), notion, PROOF)
    if notion == "pef1":
        reason = "Without their dearest chore, nobody earns more than anybody."
        if pair := graded.unfair_pair:
            reason = f"Even without their dearest chore, {person(pair[0])} earns more than {person(pair[1])}."
        return Verdict("pEF1", graded.pef1, reason, notion, PROOF)
    reason = f"The pEFX factor is {factor_text(graded.pefx_factor)}."
    return Verdict("pEFX", graded.pefx_factor == 1, reason, notion, PROOF)


def verdicts_html(verdicts: Iterable[Verdict]) -> str:
    return html_table(("Property", "Holds", "Why"), [(v.name, v.answer, v.reason) for v in verdicts])


def in_words(*demands: Demand, by_reference: bool = False) -> str:
    """As in "5/4-EFX and Pareto optimal". A user's notion goes by its title, or else by its reference."""
    words = []
    for demand in demands:
        phrase = demand.notion.name if by_reference and demand.notion.is_own else demand.notion.phrase
        factor = f"({demand.expression})" if demand.expression else demand.factor
        if demand.strict:
            limit = "finite factor" if factor == math.inf else f"factor below {factor}"
            words.append(f"{phrase} with a {limit}")
        else:
            words.append(phrase if factor == 1 else f"{factor}-{phrase}")
    return listing(words, None)


def sentence(text: str) -> str:
    """Begin with a capital where the first word is ours, as in "agent 0". A user's name stays as it is."""
    return text[0].upper() + text[1:] if text.startswith(("agent ", "chore ")) else text


def factor_text(factor: Factor) -> str:
    return "infinite" if factor == math.inf else str(factor)


def established(basis: str | None, method: str) -> str:
    """The sentence that says how an answer was reached. Only a proof is called one."""
    return f"{'Proved' if basis == PROOF else 'Established'} by {method}."


def _why_it_holds(verdict: Verdict, demand: Demand, assignment: Assignment) -> str:
    notion, sentences = demand.notion, [demand.notion.words]
    if demand.factor != 1 and not has_fast_path(notion):
        relation = "below" if demand.strict else "at most"
        sentences = [f"The {notion.phrase} factor is {relation} {demand.factor}."]
    if notion in BY_PRICES and assignment.constrained:
        sentences.append("Only trades that keep the constraints count.")
    if isinstance(notion.quantifier, ThereIs) and verdict.basis == PROOF:
        sentences.append("Proved by such a division for each person, checked in exact arithmetic.")
    elif notion.quantifier:
        sentences.append(established(verdict.basis, verdict.method))
    return " ".join(sentences)


def _excess_in_words(excess: Excess, demand: Demand, assignment: Assignment) -> str:
    notion, reason = demand.notion, f"{excess}."
    if notion.weighted and assignment.weights and excess.rival is not None:
        reason += " Each cost is divided by its holder's weight."
    figure = factor_text(excess.factor)
    if isinstance(excess.factor, Fraction) and excess.factor.denominator > LONGEST_DENOMINATOR:
        figure = readable(excess.factor, Fraction(1))
    factor = f"The {notion.phrase} factor is {figure}"
    if demand != Demand(notion):
        return f"{factor}: {reason}"
    return f"{reason} {factor}." if notion is NOTIONS["efx"] else reason


def _lack_of_witness(found: Violation, demand: Demand, assignment: Assignment) -> str:
    instance, notion = assignment.instance, demand.notion
    agent, _, chore, load, bound = _named(found, instance)
    if found.load is None or notion.is_own:
        return (
            f"No way to divide the chores would show {agent} that this is {in_words(demand)}. "
            f"The definition: {notion.words}"
        )
    others = list(found.rival or ())
    own = others.pop(found.agent or 0)
    if notion in MINIMUM_SHARES:
        return (
            f"{agent} has {load}, but their share is {bound}: that is the most that they could have while "
            f"{NO_ENVY[MINIMUM_SHARES[notion]]}. They would get {_split([own], instance)}, and the other "
            f"bundles would be: {_split(others, instance)}."
        )
    return (
        f"{agent} has {load}{chore and f' without {chore}'}, but however the others' chores are dealt out, "
        f"some bundle would cost them at most {bound}. The best dealing is: {_split(others, instance)}."
    )


def _violation_in_words(found: Violation, assignment: Assignment) -> str:
    notion, sizes = found.notion, assignment.sizes
    agent, other, chore, load, bound = _named(found, assignment.instance)
    envied = f"and the bundle of {other} would cost them only {bound}."
    if notion is NOTIONS["balanced"]:
        return f"{agent} has {counted(max(sizes), 'chore')}, and {other} has {min(sizes):,}."
    if notion is TEFX and chore:
        return f"Even after handing {chore} to {other}, {agent} would have {load}, {envied}"
    if notion in DROPPED:
        return f"Even without their {DROPPED[notion]} hardest chores, {agent} has {load}, {envied}"
    if found.rival or found.trade:
        return _rival_in_words(found, assignment)
    details = (" for", agent), (" beside", other), (", at", chore)
    where = "".join(f"{word} {detail}" for word, detail in details if detail)
    where += f" ({load} against {bound})" if load else ""
    return f"It fails{where}. The definition: {notion.words}"


def _rival_in_words(found: Violation, assignment: Assignment) -> str:
    instance, notion, rival = assignment.instance, found.notion, found.rival or []
    agent, _, _, load, bound = _named(found, instance)
    if notion in (PMMS, GMMS):
        group = [j for j, part in enumerate(rival) if set(part) != set(assignment.bundles[j])]
        members = listing([person(instance.agents[j]) for j in group], _MOST_SHOWN)
        return (
            f"{agent} has {load}, but the chores of {members} can be split so that no bundle would cost "
            f"{agent} more than {bound}: {_split([rival[j] for j in group], instance)}."
        )
    if rival and notion.quantifier and notion.quantifier.partitions:
        split, scaled = _split(rival, instance), ", in proportion to the weights," if notion.weighted else ""
        if notion.is_own:
            return f"It fails against this split: {split}. The definition: {notion.words}"
        finding = f"no bundle of this split would cost them more than {bound}: {split}"
        return f"{agent} has {load}, but{scaled} {finding}."
    trade = _trade_in_words(FractionalTrade.of(found, assignment.bundles), instance)
    if notion in _MEASURES:
        return f"The {_MEASURES[notion]} cost is {load}, and it could be {bound}. {trade}"
    return trade


def _named(found: Violation, instance: Instance) -> tuple[str, ...]:
    """The violation's agent, other agent, chore, load and bound in words. What it lacks is empty."""
    agents = ("" if i is None else person(instance.agents[i]) for i in (found.agent, found.other))
    sides = ("" if side is None else readable(side) for side in (found.load, found.bound))
    return *agents, "" if found.chore is None else task(instance.chores[found.chore]), *sides


def _split(parts: list[list[int]], instance: Instance) -> str:
    named = [listing([task(instance.chores[e]) for e in part]) or "nothing" for part in parts[:_MOST_SHOWN]]
    return "; ".join(named) + ("; and so on" if len(parts) > _MOST_SHOWN else "")


def _trade_in_words(trade: FractionalTrade, instance: Instance) -> str:
    agents, moves = instance.agents, []
    for (chore, giver, taker), part in zip(trade.transfers, trade.parts, strict=True):
        what = task(instance.chores[chore])
        if part != 1:
            what = f"{part if part.denominator <= LONGEST_DENOMINATOR else readable(part)} of {what}"
        moves.append(f"{person(agents[giver])} gives {what} to {person(agents[taker])}")
    savings = trade.savings(instance).items()
    gains = [f"{person(agents[i])} saves {readable(saved)}" for i, saved in savings if saved > 0]
    losses = [f"{person(agents[i])} loses {readable(-saved)}" for i, saved in savings if saved < 0]
    if losses or not gains:
        outcome = listing(gains + losses) or "no cost changes"
        return f"It is better if {listing(moves, _MOST_SHOWN)}. Then {outcome}."
    return f"If {listing(moves, _MOST_SHOWN)}, then {listing(gains)} and nobody loses."
