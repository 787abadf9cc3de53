"""Turning a doubt into a question, by reading the file under each of its choices."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from fractions import Fraction
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Origin
from bichores.files.doubts import COST, Caution, Doubt, Notes
from bichores.files.options import Options
from bichores.model.exact import printable
from bichores.model.instance import Instance
from bichores.model.names import counted, person, task

OPEN_COST = re.compile(rf"([^,=]+)={COST}\b")
_MOST_OFFERS, _SAMPLED_AGENTS, _LONGEST_NAME = 6, 50, 40


class Attempt(NamedTuple):
    """One way in which a file was read."""

    instance: Instance
    easy: str | None
    notes: Notes
    weights: list[Fraction] | None
    origin: Origin

    @property
    def assumptions(self) -> list[Doubt]:
        return [note for note in self.notes if isinstance(note, Doubt)]


class Offer(NamedTuple):
    """Keywords under which the file was really read, and what it then meant."""

    keywords: Mapping[str, Any]
    meaning: str


class Question(NamedTuple):
    """A doubt, with the ways out that work."""

    cause: str
    offers: list[Offer]

    def text(self, options: Options, *, numbered: bool = False) -> str:
        lines = [self.cause]
        for number, offer in enumerate(self.offers, 1):
            flags = options.spell_all(offer.keywords)
            lines += [f"  {number}. {flags}" if numbered else f"  {flags}", f"      {offer.meaning}"]
        return "\n".join(lines)


class Adviser:
    """Tries choices on one file, which `attempt` reads. It gives up after `trials` readings for a doubt."""

    def __init__(self, attempt: Callable[[Options], Attempt], options: Options, trials: int) -> None:
        self.attempt, self.options, self.trials = attempt, options, trials

    def question(self, doubt: Doubt, others: Collection[Doubt] = ()) -> Question:
        """Each offer leaves no doubt behind, but for the `others`, which get questions of their own."""
        self._left, self._obstacle = self.trials, ""
        self._apart = set(map(str, others)) - {str(doubt)}
        offers = list(islice(self._offers([doubt], Offer({}, "")), _MOST_OFFERS))
        further = f"\nBehind that lies another fault. {self._obstacle}" if self._obstacle else ""
        return Question(f"{doubt}{'' if offers else further}", offers)

    def _offers(self, doubts: list[Doubt], so_far: Offer) -> Iterator[Offer]:
        """Settle the last of the doubts in each way, and then any new doubt that this brings up."""
        for choice in doubts[-1].choices:
            if not self._left or _goes_back(so_far.keywords, choice.keywords):
                continue
            self._left -= 1
            keywords = self.options.joined(so_far.keywords, choice.keywords)
            offer = Offer(keywords, f"{so_far.meaning} {choice.meaning}".strip())
            try:
                attempt = self.attempt(self.options.amended(_with_sample_costs(keywords)))
                left = [
                    d for d in attempt.assumptions if not (isinstance(d, Caution) or str(d) in self._apart)
                ]
            except Doubt as doubt:
                left = [doubt]
            except InputError as error:
                self._obstacle = self._obstacle or str(error)
                continue
            if not left:
                yield offer._replace(meaning=f"{offer.meaning} {_outcome(attempt, keywords)}")
            elif str(left[0]) not in map(str, doubts):
                self._obstacle = self._obstacle or str(left[0])
                yield from self._offers([*doubts, left[0]], offer)


def in_a_persons_words(instance: Instance, origin: Origin) -> str:
    """What the first agent who tells the chores apart minds least and most, with that agent's own answers."""
    for agent in range(min(instance.n, _SAMPLED_AGENTS) if instance.m and origin.said else 0):
        costs = instance.matrix[agent]
        barred = np.zeros(instance.m, bool) if instance.conflicts is None else instance.conflicts[agent]
        allowed, name = np.flatnonzero(~barred), _short(person(instance.agents[agent]))
        name = name.replace("agent", "Agent", 1) if name.startswith("agent ") else name
        if not len(allowed):
            continue
        least, most = (int(allowed[pick(costs[allowed])]) for pick in (np.argmin, np.argmax))
        best, worst, never = (
            _answered(instance, origin, agent, chore) for chore in (least, most, int(barred.argmax()))
        )
        if least != most:
            but = f", and never gets {never[0]}" if barred.any() else ""
            return f"{name} minds {best[0]} least {best[1]} and {worst[0]} most {worst[1]}{but}."
        if barred.any():
            return f"{name} may get {' '.join(best)}, but never {' '.join(never)}."
    return ""


def _answered(instance: Instance, origin: Origin, agent: int, chore: int) -> tuple[str, str]:
    word = origin.said.word(agent, chore) if origin.said else ""
    return _short(task(instance.chores[chore])), f"({_short(printable(word)) or 'no answer'})"


def _short(text: str) -> str:
    """The end is kept too, since the headings of a form differ there."""
    half = _LONGEST_NAME // 2
    return text if len(text) <= _LONGEST_NAME + 3 else f"{text[:half]}...{text[-half:]}"


def _outcome(attempt: Attempt, keywords: Mapping[str, Any]) -> str:
    instance = attempt.instance
    size = f"That gives {counted(instance.n, 'agent')} and {counted(instance.m, 'chore')}."
    if OPEN_COST.search(keywords.get("scale", "")):
        return f"{size} Write a number for each {COST}."
    return f"{size} {in_a_persons_words(instance, attempt.origin)}".strip()


def _goes_back(chosen: Collection[str], further: Collection[str]) -> bool:
    """Whether a further choice would undo an earlier one, or drop answers so that doubtful ones can stay."""
    twice = {*chosen} & {*further}
    return bool(twice - {"scale", "ignore", "keep"}) or ("keep" in chosen and "ignore" in further)


def _with_sample_costs(keywords: Mapping[str, Any]) -> Mapping[str, Any]:
    if "scale" not in keywords:
        return keywords
    costs = count(2)
    return {**keywords, "scale": OPEN_COST.sub(lambda found: f"{found[1]}={next(costs)}", keywords["scale"])}
