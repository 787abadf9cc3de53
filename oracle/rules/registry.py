"""What a rule is, the one validator of rules' settings, and the words for their rows."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Any

from oracle.errors import BadInput
from oracle.exact import exact, is_fraction_text, is_list, ordered
from oracle.kernel.formulas import Number
from oracle.kernel.problems import Row

Constraints = Mapping[str, Any]
"""The setting of each rule that applies, under the rule's key. Agents and chores are positions."""


class Layout(Enum):
    """What a rule's setting is made of."""

    PER_AGENT = "a number for each agent"  # None stands for no limit.
    PER_CHORE = "a number for each chore"
    PAIRS = "(agent, chore) pairs"
    GROUPS = "groups of chores"


@dataclass(frozen=True)
class Rule:
    """One kind of constraint.

    Attributes:
        key: Its name in `constraints`, in `Instance` and in files.
        layout: What its setting is made of.
        rows: From all the settings and the number of agents to its rows, which carry its key.
        title: What people call such rules, in the plural.
        demand: What one row demands, as a template with `{agent}`, `{chores}` and `{bound}`. `{s}` is the
            ending that a noun takes after the bound.
        breach: How a row is broken, with `{found}` too. There `{s}` is the ending after that number.
        whole: Whether its numbers must be whole.
        least: The least that they may be.
        needs: The key of another setting that it cannot do without.
    """

    key: str
    layout: Layout
    rows: Callable[[Constraints, int], Iterable[Row]]
    _: KW_ONLY
    title: str
    demand: str = ""
    breach: str = ""
    whole: bool = True
    least: int = 0
    needs: str | None = None


RULES: dict[str, Rule] = {}


def register(*rules: Rule) -> None:
    """Make the rules known."""
    RULES.update((rule.key, rule) for rule in rules)


def limits_on(what: str, noun: str, title: str, amounts: str | None = None) -> Iterator[Rule]:
    """The rules `min_WHAT` and `max_WHAT`. A chore counts as one `noun`, or as the setting `amounts` says."""

    def rows(key: str, side: str, given: Constraints, _n: int) -> Iterator[Row]:
        sizes = dict(enumerate(given.get(amounts, ()))) if amounts else None
        for agent, bound in enumerate(given[key]):
            least, most = (bound or 0, None) if side == "least" else (0, bound)
            yield Row(key, agent, sizes, least, most)

    for key, side, verb in (f"min_{what}", "least", "must"), (f"max_{what}", "most", "may"):
        yield Rule(
            key,
            Layout.PER_AGENT,
            partial(rows, key, side),
            title=title,
            demand=f"{{agent}} has at {side} {{bound}} {noun}{{s}}",
            breach=f"{{agent}} has {{found}} {noun}{{s}}, but {verb} have at {side} {{bound}}",
            whole=amounts is None,
            needs=amounts,
        )


def read_constraints(given: object, n: int, m: int) -> dict[str, Any]:
    """Each setting in full and in exact numbers, or else `BadInput`. One number stands for all."""
    if not isinstance(given, Mapping) or not given.keys() <= RULES.keys():
        raise BadInput(f"constraints must be a dict of {', '.join(RULES)}")
    read = {key: _setting(rule, given[key], n, m) for key, rule in RULES.items() if key in given}
    for key in read:
        if m and RULES[key].needs not in (None, *read):
            raise BadInput(f"{key} needs {RULES[key].needs} too")
    return {key: setting for key, setting in read.items() if setting}


def rows_of(constraints: Constraints, n: int) -> list[Row]:
    """The rows of all the rules, in the order of the registry."""
    return [row for key, rule in RULES.items() if key in constraints for row in rule.rows(constraints, n)]


def in_words(row: Row, agent: str, chores: str, found: Number | None = None) -> str:
    """What the row demands, or with the sum that was `found`, how it is broken. The caller gives names."""
    rule, bound = RULES[row.rule], row.least if row.most is None else row.most
    template, counted = (rule.demand, bound) if found is None else (rule.breach, found)
    ending = "" if counted == 1 else "s"
    return template.format(agent=agent, chores=chores, bound=_shown(bound), found=_shown(counted), s=ending)


def _shown(number: Number) -> str:
    decimal = f"{float(number):.12g}" if number < 10**12 else ""
    return decimal if decimal and Fraction(decimal) == number else str(number)


def _setting(rule: Rule, given: object, n: int, m: int) -> list[Any]:
    if rule.layout is Layout.PAIRS:
        pairs = [_positions(pair, f"each pair of {rule.key}") for pair in ordered(given, rule.key)]
        if not all(len(pair) == 2 and 0 <= pair[0] < n and 0 <= pair[1] < m for pair in pairs):
            raise BadInput(f"{rule.key} must be (agent, chore) pairs, counted from 0")
        return pairs
    if rule.layout is Layout.GROUPS:
        groups = [_positions(group, f"each group of {rule.key}") for group in ordered(given, rule.key)]
        if not all(0 <= chore < m for group in groups for chore in group):
            raise BadInput(f"{rule.key} must be groups of chores, counted from 0")
        return groups
    count = n if rule.layout is Layout.PER_AGENT else m
    listed = ordered(given, rule.key) if is_list(given) else [given] * count
    with suppress(ValueError):
        if len(listed) == count:
            return [read_number(rule, value) for value in listed]
    kind = "whole number" if rule.whole else "number"
    raise BadInput(f"{rule.key} must be a {kind} of {rule.least} or more, or a list of {count}")


def read_number(rule: Rule, value: object) -> Number | None:
    """One number of the rule's setting, or else `ValueError`."""
    if type(value) is int and value >= rule.least:
        return value
    if value is None and rule.layout is Layout.PER_AGENT:
        return None
    number = Fraction(str(value)) if is_fraction_text(value) and not rule.whole else exact(value)
    if number is None or isinstance(value, bool) or number < rule.least:
        raise ValueError
    if number.denominator != 1 and rule.whole:
        raise ValueError
    return int(number) if number.denominator == 1 else number


def _positions(given: object, name: str) -> list[int]:
    if type(given) is list and all(type(position) is int for position in given):
        return given
    numbers = list(map(exact, ordered(given, name)))
    if not all(isinstance(number, int) for number in numbers):
        raise BadInput(f"{name} must hold whole numbers")
    return [int(number or 0) for number in numbers]
