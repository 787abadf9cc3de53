"""The notions that have a definition in Lean, and a demand as a proposition."""

import math
import re

from bichores.errors import InputError
from bichores.model.exact import quoted
from oracle.notions import Claim, Demand, Notion
from oracle.notions.fairness import FORMS, Form

_OTHERS = {"tefx": "x", "pmms": "", "balanced": "", "po": ""}
"""The notions that are families of their own, with what they drop."""


def unstatable(what: str) -> InputError:
    return InputError(f"A theorem in Lean cannot state {what}. Use --format python.")


def form_of(notion: Notion) -> Form:
    """A notion's family and what it drops. A notion with no definition in Lean is refused."""
    if notion in FORMS:
        return FORMS[notion]
    if not notion.is_own and notion.name in _OTHERS:
        return Form(notion.name, _OTHERS[notion.name], False)
    if not notion.is_own and re.fullmatch(r"ef\d+", notion.name):
        return Form("ef", notion.name.removeprefix("ef"), False)
    raise InputError(
        f"The notion {quoted(notion.name)} has no definition in Lean. There is one for the envy, "
        "proportionality and equitability notions, and for mms, wmms, pmms, balanced and po. "
        "--format python takes any notion."
    )


def name_of(notion: Notion) -> str:
    """The name of its definition."""
    drops_several = form_of(notion).drop.isdigit() and notion not in FORMS
    return "EFk" if drops_several else notion.name.upper().replace("+", "plus")


def proposition(demand: Demand, allocation: str) -> str:
    """That the allocation meets the demand, under the costs `c` and the weights `w`."""
    notion, name = demand.notion, name_of(demand.notion)
    if not notion.has_factor:
        return f"{name} {allocation}" if name == "BALANCED" else f"{name} c {allocation}"
    arguments = f"{'w ' * notion.weighted}c {allocation}"
    if name == "EFk":
        arguments += f" {form_of(notion).drop}"
    if demand.strict:
        below = "" if demand.bound == math.inf else f"β < {demand.bound} ∧ "
        return f"(∃ β, 1 ≤ β ∧ {below}{name} β {arguments})"
    if demand.bound == math.inf:
        return "True"
    factor = str(demand.bound)
    return f"{name} {f'({factor})' if '/' in factor else factor} {arguments}"


def conjunction(claim: Claim, allocation: str) -> str:
    """That the allocation meets every demand."""
    return " ∧ ".join(proposition(demand, allocation) for demand in claim.demands)
