"""Turning answers into costs: numbers as they are or reversed, and words as 1 and k or on a scale."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.answers import Answers, Meaning, Meanings, either
from bichores.files.cells import LEVEL, folded, is_label
from bichores.files.direction import HIGHER, LOWER, doubt_marks, high_is_keen, higher_is_better
from bichores.files.doubts import Caution, Choice, Doubt, Notes
from bichores.files.headings import mentions
from bichores.files.options import Options
from bichores.files.raw_table import ABSENT, BLANK
from bichores.files.spelling import is_number
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import quoted, scaled_to_integers, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing

_DEFAULT_K = Fraction(2)
_BUDGETS = {100, 1000}


def costed(answers: Answers, options: Options, notes: Notes) -> tuple[Instance, str | None]:
    """The instance, and where the answers were cut to easy and hard, a phrase for what counted as easy."""
    if answers.unsaid == "0" and "conflicts" in answers.marks:  # A bid on a conflict counts as none.
        answers = replace(answers, codes=np.where(answers.marks["conflicts"], BLANK, answers.codes))
    instance, easy = _costed(Meanings(answers, options), notes)
    if not answers.declares_costs:
        notes += _twins(answers)
        notes += _distrust(instance, is_raw=easy is None and not (options.better or answers.better))
    return instance, easy


def _twins(answers: Answers) -> Iterator[Doubt]:
    """Doubt names that differ only in letter case or spacing."""
    for kind, names in ("agents", answers.agents), ("chores", answers.chores):
        first: dict[str, str] = {}
        pairs = ((first.setdefault(folded(name), name), name) for name in map(str, names or ()))
        if twins := [f"{quoted(one)} and {quoted(other)}" for one, other in pairs if one != other]:
            more = f" So were {listing(twins[1:])}." if twins[1:] else ""
            yield Caution(f"{twins[0]} were taken for two {kind}.{more} If they are one, spell them alike.")


def _distrust(instance: Instance, *, is_raw: bool) -> Iterator[Doubt]:
    """Doubt costs that say nothing. Raw numbers that add up to a round budget may be points for liking."""
    has_marks = instance.conflicts is not None or instance.pinned is not None
    is_flat = all((row == instance.matrix[0, :1]).all() for row in instance.matrix)
    if not instance.m:
        yield Doubt("There are no chores, since no column holds answers.")
    elif instance.m > 1 and not has_marks and is_flat:
        yield Doubt("Every cost is the same, so the answers have no bearing on who does what.")
    elif is_raw and min(instance.n, instance.m - 1) > 1 and instance.m <= max(_BUDGETS):
        totals = {sum(row) * instance.unit for row in instance.matrix[:20].tolist()}
        if len(totals) == 1 and totals <= _BUDGETS:
            cause = (
                f"The numbers were taken for costs, but each agent's add up to {min(totals)}, as points do."
            )
            yield Doubt(cause, HIGHER, LOWER)


def _costed(meanings: Meanings, notes: Notes) -> tuple[Instance, str | None]:
    answers, options = meanings.answers, meanings.options
    has_marks = meanings.conflicts is not None or meanings.pins is not None
    if options.costs:
        if (options.better or answers.better) == "higher":
            meanings.leave_out_conflicts()
        return _on_a_scale(meanings, _own_scale(meanings, notes), notes), None
    if options.easy:
        easy = _named_easy(meanings, notes)
    elif meanings.numbers or not (meanings.of or options.ratio or has_marks):
        if higher := higher_is_better(meanings, notes):
            meanings.leave_out_conflicts()
        if not (easy := _easy_number(meanings, higher, notes)):
            return _from_numbers(meanings, higher, notes), None
    else:
        levels = _levels(meanings, notes)
        has_settings = answers.settings or answers.weights is not None
        is_graded = options.describes_an_assignment or meanings.pins is not None or has_settings
        if is_graded and len(set(levels.values())) > 2:
            meanings.leave_out_conflicts()
            return _on_a_scale(meanings, _even_scale(_levels(meanings, []), options.ratio), notes), None
        easy = {word for word, level in levels.items() if level <= LEVEL["yes"]}
    return _easy_or_hard(meanings, easy, notes), meanings.phrase(easy) or "nothing"


def _easy_number(meanings: Meanings, higher: bool, notes: Notes) -> set[Meaning]:
    """The number that counts as easy under `k`. There is none if the table leaves room for doubt."""
    k = meanings.options.ratio
    if k is None or len(values := set(meanings.numbers.values())) not in (1, 2):
        return set()
    numbers = sorted(values, reverse=higher)
    holes = bool(meanings.gaps) and not meanings.answers.sparse
    if numbers[0] <= 0 and not higher:
        return set()
    if len(numbers) == 1:
        as_marks = numbers == [1] if holes else meanings.gaps or meanings.conflicts is not None
        return {numbers[0]} if as_marks else set()
    if holes or (not higher and numbers[1] / numbers[0] == k):
        return set()
    flag = meanings.options.spell("k")
    notes.append(f"{flag} replaced the file's costs of {meanings.phrase(numbers)} with 1 and {shown(k)}.")
    return {numbers[0]}


def _numbers_as_costs(meanings: Meanings, higher: bool, notes: Notes) -> dict[int, Fraction]:
    if not (higher and meanings.numbers):
        return meanings.numbers
    top = max(meanings.numbers.values()) + 1
    notes.append(f"Higher numbers are better, so each cost is {shown(top)} minus the number.")
    return {code: top - number for code, number in meanings.numbers.items()}


def _from_numbers(meanings: Meanings, higher: bool, notes: Notes) -> Instance:
    options = meanings.options
    if meanings.gaps and not (meanings.answers.sparse and meanings.numbers):
        raise meanings.missing()
    costs = _numbers_as_costs(meanings, higher, notes)
    if meanings.gaps and (unsaid := _cost_of_no_answer(meanings, higher)):
        costs = costs | dict.fromkeys(meanings.gaps, unsaid)
        missing = counted(int(meanings.cells(meanings.gaps).sum()), "missing pair")
        notes.append(f"{missing} counted as hard, at a cost of {shown(unsaid)}.")
    instance = _instance(meanings, costs, None, notes)
    if k := options.ratio:
        bivalued, flag, values = bivalued_or_none(instance), options.spell("k"), set(meanings.of.values())
        if not bivalued or bivalued.k not in (k, 1):
            raise Doubt(
                f"{flag} does not fit the numbers {meanings.phrase(values)}. Leave it out to use them as "
                "they are.",
                *(_cuts(meanings, values) if len(values) <= 2 else ()),
            )
        notes.append(f"{flag} changed nothing, as the file's costs have k = {shown(bivalued.k or k)}.")
    return instance


def _cost_of_no_answer(meanings: Meanings, higher: bool) -> Fraction | None:
    """A missing pair is worse than any bid or choice. Among costs it is None, for the agent's highest."""
    numbers = set(meanings.numbers.values())
    if higher and numbers:
        return max(numbers) + 1 - min(Fraction(0), *numbers) + (numbers == {0})
    if len(numbers) == 1 or (numbers and mentions(meanings.answers.question) & {"rank", "choice"}):
        return max(numbers) + 1
    return None


def _levels(meanings: Meanings, notes: Notes) -> dict[Meaning, int]:
    """How unwelcome each word is, as in `LEVEL`. The first of a file's own categories counts as "yes"."""
    answers = meanings.answers
    blank: dict[Meaning, int] = {"blank": LEVEL["no answer"]} if meanings.gaps else {}
    if answers.categories:
        ranked = [word for word in map(folded, answers.categories) if word not in cells.CONFLICT | cells.PIN]
        return blank | {word: level for level, word in enumerate(ranked, LEVEL["yes"])}
    if unknown := [code for code, text in meanings.texts.items() if not is_label(text)]:
        words = set(meanings.of.values())
        needs_two = meanings.options.ratio or (len(words) <= 2 and len(unknown) == len(meanings.of))
        choices = meanings.own_scale(meanings.of)
        if len(words) == 1 and blank:
            barred = f"{meanings.of[unknown[0]]}=conflict,blank=1"
            choices = [Choice(f"{meanings.phrase(words)} means that one cannot do it.", scale=barred)]
        choices += _cuts(meanings, {*words, *blank}) if needs_two else []
        cause = "is not a number or a known word."
        raise meanings.fault(unknown, cause, *choices)
    levels = {word: LEVEL[str(word)] for word in meanings.of.values()}
    doubt_marks(meanings, notes)
    degrees = {word for word in levels if word in cells.DEGREES}
    if degrees and high_is_keen(meanings, degrees):
        levels |= {word: LEVEL["very high"] - levels[word] for word in degrees}
    return blank | levels


def _cuts(meanings: Meanings, answers: set[Meaning]) -> list[Choice]:
    """For each of these answers, the choice that it alone is easy."""
    labels = {shown(answer) if isinstance(answer, Fraction) else answer: answer for answer in answers}
    return [
        Choice(f"Only {meanings.phrase([labels[label]])} is easy.", low=label) for label in sorted(labels)
    ]


def _named_easy(meanings: Meanings, notes: Notes) -> set[Meaning]:
    """The answers that `low` names. One that the file lacks is refused, unless it is a usual answer."""
    low, flag = meanings.options.easy, meanings.options.spell("low")
    categories = map(folded, meanings.answers.categories)
    given: set[Meaning] = {*meanings.of.values(), *categories, *(["blank"] if meanings.gaps else [])}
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
            raise Doubt(cause, *(_cuts(meanings, given) if len(given) <= 3 else ()))
    if absent:
        notes.append(f"{flag} names {listing(list(map(quoted, absent)))}, which nobody answered.")
    return set(wanted.values()) & given


def _easy_or_hard(meanings: Meanings, easy: set[Meaning], notes: Notes) -> Instance:
    options, hard = meanings.options, set(meanings.of.values()) - easy
    k = options.ratio or _DEFAULT_K
    if meanings.gaps == [ABSENT] and hard and not meanings.answers.sparse:
        raise meanings.missing()
    if options.ratio is None:
        notes.append(f"A hard chore costs {k} times an easy one, as no {options.spell('k')} was given.")
    if not hard <= {"hard", "no"}:
        notes.append(f"{meanings.phrase(hard)} counted as hard.")
    if options.easy:
        own = "numbers" if meanings.numbers else "answers"
        notes.append(
            f"The verdicts are about the costs 1 (easy) and {shown(k)} (hard), not the file's own {own}."
        )
    costs = {code: Fraction(1) if meaning in easy else k for code, meaning in meanings.of.items()}
    costs |= dict.fromkeys(meanings.gaps if "blank" in easy else (), Fraction(1))
    return _instance(meanings, costs, k, notes)


def _even_scale(levels: Mapping[Meaning, int], k: Fraction | None) -> dict[Meaning, Fraction]:
    """The levels in use cost 1, 2, 3 and so on, or are spread evenly from 1 to `k`."""
    in_use = sorted(set(levels.values()))
    step = (k - 1) / (len(in_use) - 1) if k else Fraction(1)
    return {word: 1 + step * in_use.index(level) for word, level in levels.items()}


def _own_scale(meanings: Meanings, notes: Notes) -> dict[Meaning, Fraction]:
    """The caller's scale. Numbers keep their usual costs unless it names one, and blanks cost the most."""
    options, given = meanings.options, set(meanings.of.values())
    named = {meanings.named(label): cost for label, cost in options.costs.items()}
    scale = {meaning: cost for meaning, cost in named.items() if isinstance(cost, Fraction)}
    if meanings.numbers and not any(isinstance(meaning, Fraction) for meaning in scale):
        costs = _numbers_as_costs(meanings, higher_is_better(meanings, notes), notes)
        scale |= {meanings.numbers[code]: cost for code, cost in costs.items()}
    unanswered = given & cells.NO_ANSWER | ({"blank"} if meanings.gaps else set())
    if scale:
        scale = dict.fromkeys(unanswered, max(scale.values())) | scale
    if left_out := [code for code, meaning in meanings.of.items() if meaning not in scale]:
        raise meanings.fault(left_out, "has no cost on the scale.", *meanings.own_scale(left_out))
    return {meaning: cost for meaning, cost in scale.items() if meaning in given | unanswered}


def _on_a_scale(meanings: Meanings, scale: Mapping[Meaning, Fraction], notes: Notes) -> Instance:
    is_cut_short = meanings.gaps == [ABSENT] and len(scale) > 2 and not meanings.answers.sparse
    if is_cut_short or (meanings.gaps and "blank" not in scale):
        raise meanings.missing()
    in_order = sorted(scale, key=lambda meaning: (scale[meaning], str(meaning)))[:20]
    steps = listing([f"{meanings.phrase([meaning])} = {shown(scale[meaning])}" for meaning in in_order], 19)
    change = "" if meanings.options.costs else f" Choose another with {meanings.options.spell('scale')}."
    notes.append(f"The scale of costs is {steps or 'not used'}.{change}")
    costs = {code: scale[meaning] for code, meaning in meanings.of.items()}
    if meanings.gaps:
        costs |= dict.fromkeys(meanings.gaps, scale["blank"])
    return _instance(meanings, costs, None, notes)


def _instance(
    meanings: Meanings, costs: Mapping[int, Fraction], k: Fraction | None, notes: Notes
) -> Instance:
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
    if (hardest := either(conflicts, None if k else missing)) is not None:
        highest = np.full((len(matrix), 1), most, table.dtype)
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
    for flags, noun, way in (
        (missing, gap, how),
        (unsaid, gap, f"as {answers.unsaid}"),
        (conflicts, "conflict", how),
    ):
        if flags is not None and flags.any():
            notes.append(f"{counted(int(flags.sum()), noun)} counted {way}.")
    marks: dict[str, Any] = {**answers.marked("pinned", meanings.pins).marks, "conflicts": conflicts}
    unit = Fraction(1, denominator)
    return Instance(matrix, agents=answers.agents, chores=answers.chores, unit=unit, **marks)
