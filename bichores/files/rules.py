"""The words in which flags, files and notes speak of the oracle's rules. A new rule needs no entry here."""

from collections.abc import Iterable

from oracle.rules import RULES, Layout, Rule

INSTANCE_VERSION = 3
_FIRST_VERSION = {"conflicts": 1, "pinned": 2, "weights": 2, "copies": 2, "min_load": 2, "max_load": 2}
"""Versions 1 and 2 of the instance file have only these constraints, and their readers skip other keys."""
HEADINGS = {
    "copies": ("reviews", "needed", "people"),
    "min_load": ("min", "minimum", "min papers", "load"),
    "max_load": ("max", "maximum", "max papers", "capacity", "quota", "limit", "load"),
    "hours": ("duration", "length", "time", "minutes"),
}
"""What a rule's column may be called besides its key, from the most telling heading to the least."""
_FORMS = {
    Layout.PAIRS: ("PAIRS", "a file, or `Bo=Dog,Cy=Oven`"),
    Layout.GROUPS: ("GROUPS", "a file with one group on each line, or `Bins+Oven,Dog+Lawn`"),
    Layout.PER_AGENT: ("N", "a number, a file, a row or column of the table, or `Ana=2,Bo=3`"),
    Layout.PER_CHORE: ("N", "a number, a file, a row or column of the table, or `Bins=2,Oven=3`"),
}


def holds_pairs(key: str) -> bool:
    return key in RULES and RULES[key].layout is Layout.PAIRS


def counts_for(key: str) -> str:
    """Whether the setting has a number for each "agent" or each "chore". It is empty for pairs and groups."""
    kinds = {Layout.PER_AGENT: "agent", Layout.PER_CHORE: "chore"}
    return "agent" if key == "weights" else kinds.get(RULES[key].layout, "")


def help_of(rule: Rule) -> tuple[str, str]:
    """What stands for the rule's setting in the help, and the help itself."""
    metavar, forms = _FORMS[rule.layout]
    return metavar, f"{sentence(rule, metavar)} Give {forms}."


def sentence(rule: Rule, amount: str) -> str:
    """What the rule demands of all. The `amount` is its bound, or else stands for its pairs or groups."""
    if rule.layout is Layout.PAIRS:
        demand = rule.demand.format(agent="the agent", chores="the chore", bound="", s="")
        text = f"{rule.title}: {amount} in which {demand}"
    elif rule.layout is Layout.GROUPS:
        text = f"{rule.title}: {amount}"
    elif not rule.demand:
        text = f"{rule.title} of each {counts_for(rule.key)}: {amount}"
    else:
        ending = "" if amount == "1" else "s"
        text = rule.demand.format(agent="each agent", chores="each chore", bound=amount, s=ending)
    return f"{text[0].upper()}{text[1:]}."


def instance_version(keys: Iterable[str]) -> int:
    """The earliest version of the instance file in which no reader would skip one of these constraints."""
    constraints = (key for key in keys if key == "weights" or key in RULES)
    return max((_FIRST_VERSION.get(key, INSTANCE_VERSION) for key in constraints), default=1)
