"""The weights and the setting of each rule, from the options and from the file of answers."""

import re
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.availability import without_the_unavailable
from bichores.files.lists import by_name, groups_of, numbers_by_name
from bichores.files.lookup import Lookup
from bichores.files.options import Options, is_file
from bichores.files.rules import HEADINGS, counts_for, holds_pairs, sentence
from bichores.files.sources import errors_begin
from bichores.files.spelling import is_number
from bichores.model.exact import parse_number, quoted, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing, person, task
from bichores.model.shares import read_weights
from oracle.rules import RULES

_SAMPLED_CHORES = 2000
_COPY_MARK = (
    r"(?i)(([-_ .#/]+(copy|review|reviewer|slot|r)?[-_ #]*|(?<=\d))(?<!\d(?=\d))([1-9]|(?<! )[a-f])"
    r"| ?[(\[][\w /]{1,10}[)\]]|[-_ ]copy)$"
)


def settings_of(answers: Answers, options: Options) -> dict[str, Any]:
    """The settings that the file holds, overruled by those of the options. Marked pairs are left out."""
    if options.weights is not None and "weights" not in answers.amounts:
        raise InputError(f"{options.spell('weights')}: No row or column is called {quoted(options.weights)}.")
    settings = dict(answers.settings)
    read_already = {*filter(holds_pairs, RULES), *(role.role for role in answers.origin.roles)}
    given = {key: one for key, one in options.constraints.items() if key not in read_already}
    for key in given | answers.amounts:
        lookup = answers.lookups()[counts_for(key) != "agent"]
        with errors_begin(f"{options.spell(key)}: "):
            if key in given:
                settings[key] = _setting(key, given[key], lookup)
            if key in answers.amounts:
                settings[key] = _with_own_amounts(key, settings.get(key), answers, lookup)
    if options.describes_an_assignment and settings.get("pinned") is None:
        settings["pinned"] = []  # Even no pins mark the instance as one in which no conflict may be assigned.
    return settings


def constrained(instance: Instance, settings: dict[str, Any], answers: Answers, options: Options) -> Instance:
    """The instance under these settings, but for the weights, which the answers keep."""
    try:
        if "weights" in settings:
            answers.settings["weights"] = read_weights(instance, settings.pop("weights"))
        instance = instance.constrain(**settings) if settings else instance
        instance = without_the_unavailable(instance, answers, options)
        if options.per_hour:
            instance.multiply_by_hours()
            answers.easy = None
            answers.notes.append("Each answer is the cost of one hour, and was multiplied by the hours.")
    except InputError as error:  # `Instance` knows each setting only as a keyword.
        message = re.sub(f"`(per_hour|{'|'.join(RULES)})`", lambda found: options.spell(found[1]), str(error))
        raise type(error)(message) from None
    if answers.settings.get("weights"):
        answers.notes.append("The file holds a weight for each agent.")
        instance.weights_in_file = True
    answers.notes += [*_sentences(instance), *_likely_copies(instance, options)]
    return instance


def _setting(key: str, given: Any, lookup: Lookup) -> Any:
    """Read groups, one number for all, or a number for each name. `Instance` judges their values."""
    if not isinstance(given, str | Path):
        return given
    if not counts_for(key):
        return groups_of(given, lookup)
    if is_file(given) or re.search("[,;=]", str(given)):
        numbers = numbers_by_name(given, lookup, (key, *HEADINGS.get(key, ())))
        return {name: shown(number) for name, number in numbers.items()}
    if not is_number(str(given)):
        raise InputError(f"{quoted(given)} is neither a number nor a file, nor the name of a row or column.")
    return shown(parse_number(str(given)))


def _with_own_amounts(key: str, setting: Any, answers: Answers, lookup: Lookup) -> Any:
    """The numbers in the file are exceptions to one number for all, and give way to any by name."""
    amounts = answers.amounts[key]
    if amounts.names is not None:  # A long table repeats its names, and a blank sets nothing.
        pairs = dict.fromkeys(zip(amounts.names, amounts.values, strict=True))
        known = [(name, value) for name, value in pairs if value and name in lookup]
        amounts = amounts._replace(names=[name for name, _ in known], values=[value for _, value in known])
    own = {name: shown(number) for name, number in by_name(amounts, lookup, key).items()}
    if setting is None or isinstance(setting, dict):
        return own | (setting or {})
    return dict.fromkeys(lookup.names, setting) | own if isinstance(setting, str | int) else setting


def _sentences(instance: Instance) -> Iterator[str]:
    """A sentence for each rule in use. The notes on the costs have counted the conflicts."""
    for key, setting in instance.settings().items():
        rule, kind = RULES[key], counts_for(key)
        if not kind and key != "conflicts":
            count, noun = (int(setting.sum()), "pair") if holds_pairs(key) else (len(setting), "group")
            yield sentence(rule, counted(count, noun))
        elif kind and len(set(setting)) > 1:
            names = map(person, instance.agents) if kind == "agent" else map(task, instance.chores)
            own = zip(names, setting, strict=True)
            each = listing(f"{shown(Fraction(bound))} for {name}" for name, bound in own if bound is not None)
            yield f"{sentence(rule, 'this many')[:-1]}: {each}." if rule.demand else sentence(rule, each)
        elif kind and setting and setting[0] is not None:
            yield sentence(rule, shown(Fraction(setting[0])))


def _likely_copies(instance: Instance, options: Options) -> Iterator[str]:
    """A warning where a few chores differ only by a number or a letter at the end, and cost the same."""
    groups: dict[str, list[int]] = defaultdict(list)
    for chore, name in enumerate(instance.chores[:_SAMPLED_CHORES] if instance.n > 1 else ()):
        groups[re.sub(_COPY_MARK, "", str(name))].append(chore)
    for stem, chores in groups.items():
        is_small = stem and 1 < len(chores) < min(instance.m, 9)
        if is_small and (instance.matrix[:, chores] == instance.matrix[:, chores[:1]]).all():
            names = listing([quoted(instance.chores[chore]) for chore in chores], 4)
            yield (
                f"Warning: {names} look like copies of one chore, and one agent may get several. If each "
                f"needs another agent, list it once and add {options.spell_all({'copies': len(chores)})}."
            )
            return
