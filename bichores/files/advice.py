"""Finding the ways out of a doubt, by reading the file under each of its choices."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import count, islice
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.doubts import COST, Choice, Doubt
from bichores.files.options import Options, joined
from bichores.model.exact import printable
from bichores.model.instance import Instance
from bichores.model.names import counted, person, task

OPEN_COST = re.compile(rf"([^,=]+)={COST}\b")
_MOST_OFFERS, _SAMPLED_AGENTS, _LONGEST_NAME = 6, 50, 40
_FILL_IN = f"Write a number for each {COST}."
_Read = Callable[[Options], tuple[Instance, Answers]]


def tried(doubt: Doubt, others: list[Doubt], read: _Read, options: Options, trials: int) -> Doubt:
    """The doubt with only such choices as leave no doubt behind, but for the `others`."""
    budget, obstacles = iter(range(trials)), []
    own_scale = ",".join(f"{answer}={cost}" for answer, cost in options.costs.items())
    apart = set(map(str, others)) - {str(doubt)}

    def offers(doubts: list[Doubt], so_far: Choice) -> Iterator[Choice]:
        """Settle the last of the doubts in each way, and then any new doubt that this brings up."""
        choices = [one for one in doubts[-1].choices if not _goes_back(so_far.keywords, one.keywords)]
        for choice, _ in zip(choices, budget, strict=False):
            keywords, meaning = joined(so_far.keywords, choice.keywords), so_far.meaning
            if choice.meaning not in meaning:
                meaning += f"{choice.meaning} "
            if "scale" in choice.keywords:  # The flag replaces the scale before it, so it must repeat that.
                before = so_far.keywords.get("scale", own_scale)
                keywords["scale"] = ",".join(filter(None, [before, keywords["scale"]]))
            try:
                instance, answers = read(options.amended(_with_sample_costs(keywords)))
                left = [d for d in answers.notes if type(d) is Doubt and str(d) not in apart]  # No `Caution`.
            except Doubt as further:
                left = [further]
            except InputError as error:
                obstacles.append(error)
                continue
            if not left:
                size = f"That gives {counted(instance.n, 'agent')} and {counted(instance.m, 'chore')}."
                is_open = OPEN_COST.search(keywords.get("scale", ""))
                gist = _FILL_IN if is_open else in_a_persons_words(instance, answers)
                yield Choice(f"{meaning}{size} {gist}".strip(), **keywords)
            elif str(left[0]) not in map(str, doubts):
                obstacles.append(left[0])
                yield from offers([*doubts, left[0]], Choice(meaning, **keywords))

    found = list(islice(offers([doubt], Choice("")), _MOST_OFFERS))
    behind = f"\nBehind that lies another fault. {obstacles[0]}" if obstacles and not found else ""
    return Doubt(f"{doubt}{behind}", *found)


def worded(doubt: Doubt, options: Options, *, numbered: bool = False) -> str:
    """The message for a doubt that was tried."""
    lines = [str(doubt)]
    for number, choice in enumerate(doubt.choices, 1):
        flags = options.spell_all(choice.keywords)
        lines += [f"  {number}. {flags}" if numbered else f"  {flags}", f"      {choice.meaning}"]
    return "\n".join(lines)


def in_a_persons_words(instance: Instance, answers: Answers) -> str:
    """What the first agent who tells the chores apart minds least and most, with that agent's own answers."""

    def answered(agent: int, chore: int) -> tuple[str, str]:
        word = printable(answers.words[answers.codes[agent, chore]])
        return _short(task(instance.chores[chore])), f"({_short(word) or 'no answer'})"

    for agent, costs in enumerate(instance.matrix[:_SAMPLED_AGENTS]):
        barred = np.zeros(instance.m, bool) if instance.conflicts is None else instance.conflicts[agent]
        if not len(allowed := np.flatnonzero(~barred)):
            continue
        name = re.sub("^agent ", "Agent ", _short(person(instance.agents[agent])))
        least, most = allowed[costs[allowed].argmin()], allowed[costs[allowed].argmax()]
        best, worst, never = (answered(agent, int(chore)) for chore in (least, most, barred.argmax()))
        if least != most:
            but = f", and never gets {never[0]}" if barred.any() else ""
            return f"{name} minds {best[0]} least {best[1]} and {worst[0]} most {worst[1]}{but}."
        if barred.any():
            return f"{name} may get {' '.join(best)}, but never {' '.join(never)}."
    return ""


def _short(text: str) -> str:
    """The end is kept too, since the headings of a form differ there."""
    half = _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME + 3 else f"{text[:half]}...{text[-half:]}"


def _goes_back(chosen: Collection[str], further: Collection[str]) -> bool:
    """Whether a further choice would undo an earlier one, or drop answers so that doubtful ones can stay."""
    twice = {*chosen} & {*further}
    return bool(twice - {"scale", "ignore", "keep"}) or ("keep" in chosen and "ignore" in further)


def _with_sample_costs(keywords: Mapping[str, Any]) -> Mapping[str, Any]:
    if "scale" not in keywords:
        return keywords
    costs = count(2)
    return {**keywords, "scale": OPEN_COST.sub(lambda found: f"{found[1]}={next(costs)}", keywords["scale"])}
