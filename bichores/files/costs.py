"""Turning answers into costs: numbers as they are or reversed, and words as 1 and k or on a scale."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.answers import Answers
from bichores.files.cells import LEVEL, folded, is_label
from bichores.files.direction import HIGHER, LOWER, doubt_marks, high_is_keen, higher_is_better
from bichores.files.doubts import Caution, Choice, Doubt
from bichores.files.headings import mentions
from bichores.files.meanings import Meaning, Meanings
from bichores.files.options import Options
from bichores.files.raw_table import ABSENT, BLANK
from bichores.files.spelling import is_number
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import quoted, scaled_to_integers, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing

_DEFAULT_K = Fraction(2)
_BUDGETS = {100, 1000}


def costed(answers: Answers, options: Options) -> tuple[Instance, str | None]:
    """The instance, and where the answers were cut to easy and hard, a phrase for what counted as easy."""
    if answers.unsaid == "0" and "conflicts" in answers.marks:  # A bid on a conflict counts as none.
        answers = replace(answers, codes=np.where(answers.marks["conflicts"], BLANK, answers.codes))
    instance, easy = _costed(meanings := Meanings(answers, options))
    if not answers.declares_costs:
        answers.notes += _distrust(instance, is_raw=easy is None and not meanings.better)
    return instance, easy


def _distrust(instance: Instance, *, is_raw: bool) -> Iterator[Doubt]:
    """Doubt twin names, and costs that say nothing. Raw numbers with a round sum may be points for liking."""
    for kind, names in ("agents", instance.agents), ("chores", instance.chores):
        first: dict[str, str] = {}
        pairs = ((first.setdefault(folded(name), name), name) for name in names if isinstance(name, str))
        if twins := [f"{quoted(one)} and {quoted(other)}" for one, other in pairs if one != other]:
            more = f" So were {listing(twins[1:])}." if twins[1:] else ""
            yield Caution(f"{twins[0]} were taken for two {kind}.{more} If they are one, spell them alike.")
    has_marks = instance.conflicts is not None or instance.pinned is not None
    is_flat = all((row == instance.matrix[0, :1]).all() for row in instance.matrix)
    if not instance.m:
        yield Doubt("There are no chores, since no column holds answers.")
    elif instance.m > 1 and is_flat and not has_marks:
        yield Doubt("Every cost is the same, so the answers have no bearing on who does what.")
    elif is_raw and instance.n > 1 and 2 < instance.m <= max(_BUDGETS):
        total, *others = {sum(row) * instance.unit for row in instance.matrix[:20].tolist()}
        if total in _BUDGETS and not others:
            cause = f"The numbers were taken for costs, but each agent's add up to {total}, as points do."
            yield Doubt(cause, HIGHER, LOWER)


def _costed(meanings: Meanings) -> tuple[Instance, str | None]:
    answers, options = meanings.answers, meanings.options
    has_marks = meanings.conflicts is not None or meanings.pins is not None
    if options.costs:
        return _on_a_scale(meanings, _own_scale(meanings)), None
    if options.easy:
        easy = _named_easy(meanings)
    elif meanings.numbers or not (meanings.of or options.ratio or has_marks):
        if higher := higher_is_better(meanings):
            meanings.leave_out_conflicts()
        if not (easy := _easy_number(meanings, higher)):
            return _from_numbers(meanings, higher), None
    else:
        levels = _levels(meanings)
        is_graded = options.describes_an_assignment or meanings.pins is not None or answers.settings
        if is_graded and len(set(levels.values())) > 2:
            meanings.leave_out_conflicts()
            given = levels.keys() if answers.categories else meanings.given
            # The levels in use cost 1, 2, 3 and so on, or are spread evenly from 1 to k.
            in_use = sorted({levels[word] for word in given})
            step = (options.ratio - 1) / max(len(in_use) - 1, 1) if options.ratio else Fraction(1)
            scale = {word: 1 + step * in_use.index(levels[word]) for word in given}
            return _on_a_scale(meanings, scale), None
        easy = {word for word, level in levels.items() if level <= LEVEL["yes"]}
    return _easy_or_hard(meanings, easy), meanings.phrase(easy) or "nothing"


def _easy_number(meanings: Meanings, higher: bool) -> set[Meaning]:
    """The number that counts as easy under `k`. There is none if the table leaves room for doubt."""
    k = meanings.options.ratio
    numbers = sorted(set(meanings.numbers.values()), reverse=higher) if k else []
    holes = bool(meanings.gaps) and not meanings.answers.sparse
    if k is None or len(numbers) not in (1, 2) or (numbers[0] <= 0 and not higher):
        return set()
    if len(numbers) == 1:
        as_marks = numbers == [1] if holes else meanings.gaps or meanings.conflicts is not None
        return {numbers[0]} if as_marks else set()
    if holes or (not higher and numbers[1] / numbers[0] == k):
        return set()
    flag = meanings.options.spell("k")
    meanings.note(f"{flag} replaced the file's costs of {meanings.phrase(numbers)} with 1 and {shown(k)}.")
    return {numbers[0]}


def _numbers_as_costs(meanings: Meanings, higher: bool) -> dict[int, Fraction]:
    if not (higher and meanings.numbers):
        return meanings.numbers
    top = max(meanings.numbers.values()) + 1
    meanings.note(f"Higher numbers are better, so each cost is {shown(top)} minus the number.")
    return {code: top - number for code, number in meanings.numbers.items()}


def _from_numbers(meanings: Meanings, higher: bool) -> Instance:
    """A missing pair is worse than any bid or choice. Among costs it gets the agent's highest."""
    if meanings.gaps and not (meanings.answers.sparse and meanings.numbers):
        raise meanings.missing()
    costs, numbers = _numbers_as_costs(meanings, higher), set(meanings.of.values())
    are_ranks = mentions(meanings.answers.question) & {"rank", "choice"}
    if meanings.gaps and (higher or len(numbers) == 1 or are_ranks):
        top, bottom = max(meanings.numbers.values()), min(Fraction(0), *meanings.numbers.values())
        unsaid = top + 1 - bottom + (higher and numbers == {0})
        costs = costs | dict.fromkeys(meanings.gaps, unsaid)
        missing = counted(int(meanings.cells(meanings.gaps).sum()), "missing pair")
        meanings.note(f"{missing} counted as hard, at a cost of {shown(unsaid)}.")
    instance = _instance(meanings, costs)
    if k := meanings.options.ratio:
        bivalued, flag = bivalued_or_none(instance), meanings.options.spell("k")
        if not bivalued or bivalued.k not in (k, 1):
            cause = f"{flag} does not fit the numbers {meanings.phrase(numbers)}."
            raise Doubt(f"{cause} Leave it out to use them as they are.", *_cuts(meanings, numbers, 2))
        meanings.note(f"{flag} changed nothing, as the file's costs have k = {shown(bivalued.k or k)}.")
    return instance


def _levels(meanings: Meanings) -> dict[Meaning, int]:
    """How unwelcome each word is, as in `LEVEL`. The first of a file's own categories counts as "yes"."""
    answers, words = meanings.answers, set(meanings.of.values())
    blank: dict[Meaning, int] = {"blank": LEVEL["no answer"]} if meanings.gaps else {}
    if answers.categories:
        ranked = [word for word in map(folded, answers.categories) if word not in cells.CONFLICT | cells.PIN]
        return blank | {word: level for level, word in enumerate(ranked, LEVEL["yes"])}
    if unknown := [code for code, text in meanings.texts.items() if not is_label(text)]:
        choices = meanings.own_scale(meanings.of)
        if len(words) == 1 and blank:
            barred = f"{meanings.of[unknown[0]]}=conflict,blank=1"
            choices = [Choice(f"{meanings.phrase(words)} means that one cannot do it.", scale=barred)]
        if meanings.options.ratio or (len(words) <= 2 and len(unknown) == len(meanings.of)):
            choices += _cuts(meanings, meanings.given, 12)
        raise meanings.fault(unknown, "is not a number or a known word.", *choices)
    levels = {word: LEVEL[str(word)] for word in words}
    doubt_marks(meanings)
    if (degrees := words & cells.DEGREES.keys()) and high_is_keen(meanings, degrees):
        levels |= {word: LEVEL["very high"] - levels[word] for word in degrees}
    return blank | levels


def _cuts(meanings: Meanings, answers: set[Meaning], most: int) -> list[Choice]:
    """For each of these answers, the choice that it alone is easy. There is none among too many answers."""
    labels = {shown(answer) if isinstance(answer, Fraction) else answer: answer for answer in answers}
    few = sorted(labels) if len(labels) <= most else []
    return [Choice(f"Only {meanings.phrase([labels[label]])} is easy.", low=label) for label in few]


def _named_easy(meanings: Meanings) -> set[Meaning]:
    """The answers that `low` names. One that the file lacks is refused, unless it is a usual answer."""
    low, flag = meanings.options.easy, meanings.options.spell("low")
    given = meanings.given.union(map(folded, meanings.answers.categories))
    if len(low) > 1 and (with_commas := folded(", ".join(low))) in given:
        return {with_commas}
    wanted = {label: meanings.named(label) for label in low}
    if not cells.CONFLICT.isdisjoint(wanted.values()):
        raise InputError(f"A conflict always counts as hard. Take it out of {flag}.")
    given |= cells.PIN if meanings.pins is not None else set()
    absent = [label for label, meaning in wanted.items() if meaning not in given]
    for label in absent:
        if len(absent) == len(wanted) or not (is_label(label) or is_number(label)):
            present = meanings.phrase(given - cells.CONFLICT) or "none"
            cause = f"{flag} names {quoted(label)}, but the answers in the file are {present}."
            raise Doubt(cause, *_cuts(meanings, given, 3))
    if absent:
        meanings.note(f"{flag} names {listing(list(map(quoted, absent)))}, which nobody answered.")
    return set(wanted.values()) & given


def _easy_or_hard(meanings: Meanings, easy: set[Meaning]) -> Instance:
    options, hard = meanings.options, set(meanings.of.values()) - easy
    k = options.ratio or _DEFAULT_K
    if meanings.gaps == [ABSENT] and hard and not meanings.answers.sparse:
        raise meanings.missing()
    if options.ratio is None:
        meanings.note(f"A hard chore costs {k} times an easy one, as no {options.spell('k')} was given.")
    if not hard <= {"hard", "no"}:
        meanings.note(f"{meanings.phrase(hard)} counted as hard.")
    if options.easy:
        own = f"the file's own {'numbers' if meanings.numbers else 'answers'}"
        meanings.note(f"The verdicts are about the costs 1 (easy) and {shown(k)} (hard), not {own}.")
    said = meanings.of | dict.fromkeys(meanings.gaps if "blank" in easy else (), "blank")
    costs = {code: Fraction(1) if meaning in easy else k for code, meaning in said.items()}
    return _instance(meanings, costs, k)


def _own_scale(meanings: Meanings) -> dict[Meaning, Fraction]:
    """The caller's scale. Numbers keep their usual costs unless it names one, and blanks cost the most."""
    if meanings.better == "higher":
        meanings.leave_out_conflicts()
    named = {meanings.named(label): cost for label, cost in meanings.options.costs.items()}
    scale = {meaning: cost for meaning, cost in named.items() if isinstance(cost, Fraction)}
    if meanings.numbers and not any(isinstance(meaning, Fraction) for meaning in scale):
        costs = _numbers_as_costs(meanings, higher_is_better(meanings))
        scale |= {meanings.numbers[code]: cost for code, cost in costs.items()}
    if scale:
        scale = dict.fromkeys([*cells.NO_ANSWER, "blank"], max(scale.values())) | scale
    if left_out := [code for code, meaning in meanings.of.items() if meaning not in scale]:
        raise meanings.fault(left_out, "has no cost on the scale.", *meanings.own_scale(left_out))
    return {meaning: scale[meaning] for meaning in meanings.given & scale.keys()}


def _on_a_scale(meanings: Meanings, scale: Mapping[Meaning, Fraction]) -> Instance:
    is_cut_short = meanings.gaps == [ABSENT] and len(scale) > 2 and not meanings.answers.sparse
    if is_cut_short or (meanings.gaps and "blank" not in scale):
        raise meanings.missing()
    in_order = sorted(scale, key=lambda meaning: (scale[meaning], str(meaning)))[:20]
    steps = listing([f"{meanings.phrase([meaning])} = {shown(scale[meaning])}" for meaning in in_order], 19)
    change = "" if meanings.options.costs else f" Choose another with {meanings.options.spell('scale')}."
    meanings.note(f"The scale of costs is {steps or 'not used'}.{change}")
    said = meanings.of | dict.fromkeys(meanings.gaps, "blank")
    return _instance(meanings, {code: scale[meaning] for code, meaning in said.items()})


def _instance(meanings: Meanings, costs: Mapping[int, Fraction], k: Fraction | None = None) -> Instance:
    """A cell that says "must" gets the lowest cost. A conflict, and a gap with no cost, gets the highest.

    With `k` those are 1 and k. Among more than two costs, the highest is the agent's own.
    """
    answers, conflicts, bounds = meanings.answers, meanings.conflicts, [Fraction(1), k] if k else []
    integers, denominator = scaled_to_integers([*costs.values(), *bounds])
    least, most = min(integers, default=1), max(integers, default=1)
    table = np.full(len(answers.words), most if k else 0, np.min_scalar_type(-most - 1))
    table[list(costs)] = integers[: len(costs)]
    matrix, how = meanings.looked_up(table), "as hard"
    gaps = [code for code in meanings.gaps if code not in costs]
    missing = meanings.cells(gaps) if gaps else None
    if marked := [flags for flags in (conflicts, None if k else missing) if flags is not None]:
        hardest, highest = marked[0] | marked[-1], np.full((len(matrix), 1), most, table.dtype)
        if len(set(integers)) > 2:
            own, how = matrix.max(axis=1, keepdims=True), "at the agent's highest cost"
            highest = np.where(own > 0, own, highest)
            if missing is not None:  # Somebody who listed only equal costs finds the others harder.
                lowest = matrix.min(axis=1, keepdims=True, where=~hardest, initial=most)
                highest[(lowest == own)[:, 0] & missing.any(axis=1)] = most
        np.copyto(matrix, highest, where=hardest)
    if meanings.pins is not None:
        matrix[meanings.pins] = least
    gap = "missing pair" if answers.sparse else "blank cell"
    unsaid = answers.codes <= BLANK if answers.unsaid else None
    counts = (missing, gap, how), (unsaid, gap, f"as {answers.unsaid}"), (conflicts, "conflict", how)
    for flags, noun, way in counts:
        if flags is not None and flags.any():
            meanings.note(f"{counted(int(flags.sum()), noun)} counted {way}.")
    marks: dict[str, Any] = answers.marks
    unit = Fraction(1, denominator)
    return Instance(matrix, agents=answers.agents, chores=answers.chores, unit=unit, **marks)
