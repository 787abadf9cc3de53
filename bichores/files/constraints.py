"""The setting of each rule, from the options and from the file of answers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.lists import by_name, groups_of, numbers_by_name
from bichores.files.lookup import Lookup
from bichores.files.options import Options, is_file
from bichores.files.rules import HEADINGS, holds_pairs, is_per_agent, sentence
from bichores.files.sources import Source, errors_begin
from bichores.files.spelling import is_number
from bichores.model.exact import parse_number, quoted, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task
from oracle.rules import RULES, Layout

_SAMPLED_CHORES = 2000
_COPY_MARK = re.compile(
    r"(?i)(([-_ .#/]+(copy|review|reviewer|slot|r)?[-_ #]*|(?<=\d))(?<!\d(?=\d))([1-9]|(?<! )[a-f])"
    r"| ?[(\[][\w /]{1,10}[)\]]|[-_ ]copy)$"
)


def settings_of(answers: Answers, options: Options) -> dict[str, Any]:
    """The settings that the file holds, overruled by those of the options. Marked pairs are left out."""
    settings = dict(answers.settings)
    in_the_table = {role.role for role in answers.origin.roles}
    for key, given in options.constraints.items():
        if not holds_pairs(key) and key not in in_the_table:
            with errors_begin(f"{options.spell(key)}: "):
                settings[key] = _setting(key, given, answers) if isinstance(given, str | Path) else given
    if options.weights is not None and "weights" not in answers.amounts:
        raise InputError(f"{options.spell('weights')}: No row or column is called {quoted(options.weights)}.")
    for key in answers.amounts:
        with errors_begin(f"{options.spell(key)}: "):
            settings[key] = _with_own_amounts(key, settings.get(key), answers)
    if options.describes_an_assignment and settings.get("pinned") is None:
        settings["pinned"] = []  # Even no pins mark the instance as one in which no conflict may be assigned.
    return settings


def constrained(instance: Instance, settings: dict[str, Any], options: Options) -> Instance:
    """The instance under these settings. An error calls each setting by its option."""
    try:
        return instance.constrain(**settings) if settings else instance
    except InputError as error:
        message = str(error)
        for key in RULES:
            message = message.replace(f"`{key}`", options.spell(key))
        raise type(error)(message) from None


def constraint_notes(instance: Instance, options: Options) -> Iterator[str]:
    """A sentence for each kind of constraint, and a warning if some chores look like copies of one."""
    for key, setting in instance.settings().items():
        rule = RULES[key]
        if key == "conflicts":  # The notes on the costs have counted them.
            continue
        if rule.layout is Layout.PAIRS:
            yield sentence(rule, counted(int(setting.sum()), "pair"))
        elif rule.layout is Layout.GROUPS:
            yield sentence(rule, counted(len(setting), "group"))
        elif len(set(setting)) > 1:
            names = map(person, instance.agents) if is_per_agent(key) else map(task, instance.chores)
            own = zip(names, setting, strict=True)
            each = [f"{shown(Fraction(number))} for {name}" for name, number in own if number is not None]
            yield (
                f"{sentence(rule, 'this many')[:-1]}: {listing(each)}."
                if rule.demand
                else sentence(rule, listing(each))
            )
        elif setting and setting[0] is not None:
            yield sentence(rule, shown(Fraction(setting[0])))
    yield from _likely_copies(instance, options)


def _lookup(key: str, answers: Answers) -> Lookup:
    return answers.origin.lookups(*answers.names)[not is_per_agent(key)]


def _setting(key: str, given: Source, answers: Answers) -> Any:
    """Read groups, one number for all, or a number for each name. `Instance` judges their values."""
    lookup = _lookup(key, answers)
    if RULES[key].layout is Layout.GROUPS:
        return groups_of(given, lookup)
    if is_file(given) or re.search("[,;=]", str(given)):
        numbers = numbers_by_name(given, lookup, (key, *HEADINGS.get(key, ())))
        return {name: shown(number) for name, number in numbers.items()}
    if not is_number(str(given)):
        raise InputError(
            f"{quoted(given)} is neither a number nor a file, and no row or column is called so."
        )
    return shown(parse_number(str(given)))


def _with_own_amounts(key: str, setting: Any, answers: Answers) -> Any:
    """The numbers in the file are exceptions to one number for all, and give way to any by name."""
    lookup, amounts = _lookup(key, answers), answers.amounts[key]
    if amounts.names is not None:  # A long table repeats its names, and a blank sets nothing.
        pairs = dict.fromkeys(zip(amounts.names, amounts.values, strict=True))
        known = [(name, value) for name, value in pairs if value and lookup.find(name) is not None]
        amounts = amounts._replace(names=[name for name, _ in known], values=[value for _, value in known])
    own = {name: shown(number) for name, number in by_name(amounts, lookup, key).items()}
    if setting is None or isinstance(setting, dict):
        return own | (setting or {})
    return dict.fromkeys(lookup.names, setting) | own if isinstance(setting, str | int) else setting


def _likely_copies(instance: Instance, options: Options) -> Iterator[str]:
    """A warning where a few chores differ only by a number or a letter at the end, and cost the same."""
    groups: dict[str, list[int]] = defaultdict(list)
    for chore, name in enumerate(instance.chores[:_SAMPLED_CHORES] if instance.n > 1 else ()):
        groups[_COPY_MARK.sub("", str(name))].append(chore)
    for stem, chores in groups.items():
        costs = instance.matrix[:, chores] if stem and 1 < len(chores) < min(instance.m, 9) else None
        if costs is not None and (costs == costs[:, :1]).all():
            names = listing([quoted(instance.chores[chore]) for chore in chores], 4)
            flag = options.spell_all({"copies": len(chores)})
            yield (
                f"Warning: {names} look like copies of one chore, and one agent may get several. If each "
                f"needs another agent, list the chore once and add {flag}."
            )
            return
