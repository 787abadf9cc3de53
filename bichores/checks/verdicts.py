"""The words of a verdict, which derive from its evidence."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice

from bichores.checks.assignment import Assignment
from bichores.checks.fairness import LONGEST_DENOMINATOR, Excess, has_fast_path, readable
from bichores.checks.trades import FractionalTrade
from bichores.model.exact import Factor
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task
from bichores.notebook import html_table
from oracle.answers import Violation
from oracle.kernel.claims import ThereIs
from oracle.notions import NOTIONS, Demand
from oracle.notions.epistemic import MINIMUM_SHARES, NO_ENVY
from oracle.notions.groups import GMMS, PMMS
from oracle.notions.relaxations import DROPPED, TEFX
from oracle.verdicts import PROOF, Verdict

_MOST_SHOWN = 20
_MEASURES = {NOTIONS["utilitarian"]: "total", NOTIONS["egalitarian"]: "greatest"}


def worded(verdict: Verdict, demand: Demand, assignment: Assignment) -> Verdict:
    """The verdict on a demand, with its name for people, as in "EFX(5/4)", and its reason."""
    if verdict.holds is None:
        reason = f"It could not be decided: {verdict.method}."
    elif not isinstance(verdict.evidence, Violation | FractionalTrade):
        reason = _without_witness(verdict, demand, assignment)
    elif isinstance(verdict.evidence, FractionalTrade):
        reason = _trade_in_words(verdict.evidence, assignment.instance)
    elif has_fast_path(demand.notion):
        reason = _excess_in_words(verdict.evidence, demand, assignment)
    elif demand.strict and demand.factor == 1:
        reason = "No factor is below 1."
    elif isinstance(demand.notion.quantifier, ThereIs):
        reason = _lack_of_witness(verdict, demand, assignment.instance)
    else:
        reason = _violation_in_words(verdict.evidence, assignment)
    name = demand.notion.title + str(demand).removeprefix(demand.notion.name)
    return verdict.but(name=name, reason=sentence(reason), id=str(demand))


def constraints_verdict(broken: list[str]) -> Verdict:
    reason = " ".join(map(sentence, broken[:_MOST_SHOWN])) or "The allocation keeps every constraint."
    if len(broken) > _MOST_SHOWN:
        reason += f" In all, {len(broken):,} constraints are broken; the JSON lists each."
    return Verdict("Constraints met", not broken, reason, "constraints", PROOF)


def beside_limits(violation: Violation | None, limited: list[int], assignment: Assignment) -> Verdict:
    """The verdict on EF1 when envy towards the `limited` agents is left out."""
    names = listing([person(assignment.instance.agents[agent]) for agent in limited])
    finding = "Any other envy ends once the hardest chore is dropped"
    if violation:
        finding = sentence(str(Excess.named(violation, assignment)))
    reason = f"A limit keeps {names} below their part, so envy towards them is left out here. {finding}."
    return Verdict("EF1 but for limits", violation is None, reason, "ef1_but_for_limits", PROOF)


def verdicts_html(verdicts: Iterable[Verdict]) -> str:
    return html_table(("Property", "Holds", "Why"), [(v.name, v.answer, v.reason) for v in verdicts])


def in_words(*demands: Demand) -> str:
    """As in "5/4-EFX and Pareto optimal". A user's notion goes by its reference, whatever its title."""
    words = []
    for demand in demands:
        phrase = demand.notion.name if demand.notion.is_own else demand.notion.phrase
        factor = f"({demand.expression})" if demand.expression else demand.factor
        if demand.strict:
            words.append(
                f"{phrase} with a factor below {factor}".replace("factor below inf", "finite factor")
            )
        else:
            words.append(phrase if factor == 1 else f"{factor}-{phrase}")
    return listing(words, len(words))


def sentence(text: str) -> str:
    """Begin with a capital where the first word is ours, as in "agent 0". A user's name stays as it is."""
    return text[0].upper() + text[1:] if text.startswith(("agent ", "chore ")) else text


def factor_text(factor: Factor) -> str:
    return "infinite" if factor == math.inf else str(factor)


def established(basis: str | None, method: str) -> str:
    """The sentence that says how an answer was reached. Only a proof is called one."""
    return f"{'Proved' if basis == PROOF else 'Established'} by {method}."


def _without_witness(verdict: Verdict, demand: Demand, assignment: Assignment) -> str:
    notion = demand.notion
    if not verdict.holds and demand.strict:
        return f"The {notion.phrase} factor is 1, and no factor is lower."
    if not verdict.holds:
        return "The allocation breaks a constraint, so it is not among the feasible ones."
    sentences = [notion.words]
    if demand.factor != 1 and not has_fast_path(notion):
        relation = "below" if demand.strict else "at most"
        sentences = [f"The {notion.phrase} factor is {relation} {demand.factor}."]
    if notion in (NOTIONS["po"], NOTIONS["fpo"]) and assignment.constrained:
        sentences.append("Only trades that keep the constraints count.")
    if isinstance(notion.quantifier, ThereIs) and verdict.basis == PROOF:
        sentences.append("Proved by such a division for each person, checked in exact arithmetic.")
    elif notion.quantifier:
        sentences.append(established(verdict.basis, verdict.method))
    return " ".join(sentences)


def _excess_in_words(violation: Violation, demand: Demand, assignment: Assignment) -> str:
    notion, excess = demand.notion, Excess.named(violation, assignment)
    reason = f"{excess}."
    if notion.weighted and assignment.weights and excess.rival is not None:
        reason += " Each cost is divided by its holder's weight."
    figure = factor_text(excess.factor)
    if isinstance(excess.factor, Fraction) and excess.factor.denominator > LONGEST_DENOMINATOR:
        figure = readable(excess.factor, Fraction(1))
    factor = f"The {notion.phrase} factor is {figure}"
    if demand != Demand(notion):
        return f"{factor}: {reason}"
    return f"{reason} {factor}." if notion is NOTIONS["efx"] else reason


def _lack_of_witness(verdict: Verdict, demand: Demand, instance: Instance) -> str:
    found, notion = verdict.evidence, demand.notion
    agent, how = person(instance.agents[found.agent]), established(verdict.basis, verdict.method)
    if found.load is None or notion.is_own:
        return (
            f"No way to divide the chores would show {agent} that this is {in_words(demand)}. "
            f"The definition: {notion.words} {how}"
        )
    load, bound = readable(found.load), readable(found.bound)
    own, others = found.rival[found.agent], [part for j, part in enumerate(found.rival) if j != found.agent]
    if notion in MINIMUM_SHARES:
        return (
            f"{agent} has {load}, but their share is {bound}: that is the most that they could have while "
            f"{NO_ENVY[MINIMUM_SHARES[notion]]}. They would get {_split([own], instance)}, and the other "
            f"bundles would be: {_split(others, instance)}. {how}"
        )
    without = "" if found.chore is None else f" without {task(instance.chores[found.chore])}"
    return (
        f"{agent} has {load}{without}, but however the others' chores are dealt out, some bundle would cost "
        f"them at most {bound}. The best dealing is: {_split(others, instance)}. {how}"
    )


def _split(parts: list[list[int]], instance: Instance) -> str:
    named = (listing([task(instance.chores[e]) for e in part]) or "nothing" for part in parts)
    return "; ".join(islice(named, _MOST_SHOWN)) + ("; and so on" if len(parts) > _MOST_SHOWN else "")


def _violation_in_words(found: Violation, assignment: Assignment) -> str:
    instance, notion = assignment.instance, found.notion
    agent, other = (i if i is None else person(instance.agents[i]) for i in (found.agent, found.other))
    load, bound = readable(found.load or Fraction()), readable(found.bound or Fraction())
    if notion is NOTIONS["balanced"]:
        most, fewest = max(assignment.sizes), min(assignment.sizes)
        return f"{agent} has {counted(most, 'chore')}, and {other} has {fewest:,}."
    if notion is TEFX and found.chore is not None:
        return (
            f"Even after handing {task(instance.chores[found.chore])} to {other}, {agent} would have {load}, "
            f"and the bundle of {other} would cost them only {bound}."
        )
    if notion in DROPPED:
        return (
            f"Even without their {DROPPED[notion]} hardest chores, {agent} has {load}, and the bundle of "
            f"{other} would cost them only {bound}."
        )
    if found.rival is not None or found.trade:
        return _rival_in_words(found, assignment)
    words = "It fails"
    if agent is not None:
        words += f" for {agent}"
    if other is not None:
        words += f" beside {other}"
    if found.chore is not None:
        words += f", at {task(instance.chores[found.chore])}"
    if found.load is not None:
        words += f" ({load} against {bound})"
    return f"{words}. The definition: {notion.words}"


def _rival_in_words(found: Violation, assignment: Assignment) -> str:
    instance, notion, rival = assignment.instance, found.notion, found.rival or []
    agent = "Somebody" if found.agent is None else person(instance.agents[found.agent])
    load, bound = readable(found.load or Fraction()), readable(found.bound or Fraction())
    if notion in (PMMS, GMMS):
        group = [j for j, part in enumerate(rival) if set(part) != set(assignment.bundles[j])]
        members = listing([person(instance.agents[j]) for j in group], _MOST_SHOWN)
        return (
            f"{agent} has {load}, but the chores of {members} can be split so that no bundle would cost "
            f"{agent} more than {bound}: {_split([rival[j] for j in group], instance)}."
        )
    if rival and notion.quantifier and notion.quantifier.partitions:
        if notion.is_own:
            return f"It fails against this split: {_split(rival, instance)}. The definition: {notion.words}"
        scaled = ", in proportion to the weights," if notion.weighted else ""
        return (
            f"{agent} has {load}, but{scaled} no bundle of this split would cost them more than {bound}: "
            f"{_split(rival, instance)}."
        )
    trade = _trade_in_words(FractionalTrade.of(found, assignment.bundles), instance)
    if notion in _MEASURES:
        return f"The {_MEASURES[notion]} cost is {load}, and it could be {bound}. {trade}"
    return trade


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
