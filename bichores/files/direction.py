"""Which answers are the welcome ones: high numbers or low, High or Low, a mark or a blank.

The caller decides, or else the format, or else the file's own question or legend. Any doubt is refused.
"""

import re

from bichores.errors import InputError
from bichores.files.answers import Meaning, Meanings
from bichores.files.cells import LEVEL, MARKS, is_moment
from bichores.files.headings import Sense, is_negated, mentions, sense_of
from bichores.model.exact import quoted, shown

_SAMPLED_CHORES = 50


def higher_is_better(meanings: Meanings, notes: list[str]) -> bool:
    """Numbers are costs, unless the caller or the format says otherwise, or the file raises a doubt."""
    answers, spell = meanings.answers, meanings.options.spell
    better, values = meanings.options.better or answers.better, set(meanings.numbers.values())
    if better == "higher":
        return True
    if values and better != "lower":
        question = _legend(meanings, shown(max(values))) or answers.question
        chores = answers.names[1][:_SAMPLED_CHORES]
        is_poll = values == {0, 1} and all(is_moment(str(chore)) for chore in chores)
        sense = sense_of(question) or (Sense.EITHER if better == "unclear" or is_poll else Sense.EFFORT)
        if sense is not Sense.EFFORT:
            under = f" under {quoted(question)}" if sense_of(question) else ""
            low = ""
            if len(values) == 2:
                low = f", or name the easy one, as in {spell('low', shown(max(values)))}"
            raise InputError(
                f"The numbers{under} may not be costs, as a higher one can mean keener.\n"
                f"Say which are better with {spell('better', 'higher')} or {spell('better', 'lower')}{low}."
            )
    if negative := [code for code, number in meanings.numbers.items() if number.numerator < 0]:
        remedy = f"If higher numbers are better, add {spell('better', 'higher')}."
        raise meanings.fault(negative, f"is negative, but costs are 0 or more. {remedy}")
    notes.append("The numbers are costs, so lower is better.")
    return False


def high_is_keen(meanings: Meanings, degrees: set[Meaning]) -> bool:
    """Whether "High" is welcome, as a bid is, or unwelcome, as an effort is."""
    answers, spell = meanings.answers, meanings.options.spell
    better, sense = meanings.options.better or answers.better, sense_of(answers.question)
    if better in ("higher", "lower"):
        return better == "higher"
    if sense in (Sense.EFFORT, Sense.KEENNESS):
        return sense is Sense.KEENNESS
    is_plain = degrees <= {"low", "high"} and "neutral" not in meanings.of.values()
    if is_plain and not (better or sense or mentions(answers.question) & {"reviewer", "bidder", "rating"}):
        return False
    raise InputError(
        f"{meanings.phrase(degrees)} could measure effort or interest.\nSay which is better with "
        f"{spell('better', 'higher')} or {spell('better', 'lower')}, "
        f"or name the easy ones with {spell('low')}."
    )


def refuse_unclear_marks(meanings: Meanings) -> None:
    """A cross beside a tick may turn a chore down, and so may a yes under "Are you away?"."""
    spell = meanings.options.spell
    easy = {str(word) for word in meanings.of.values() if LEVEL[str(word)] <= LEVEL["yes"]}
    remedy = f"Name the easy answers with {spell('low')}, or give each a cost with {spell('scale')}."
    if easy & MARKS and easy - MARKS:
        marks = [code for code, word in meanings.of.items() if word in MARKS]
        raise meanings.fault(marks, f"could mean easy or hard here.\n{remedy}")
    if meanings.gaps and len(set(meanings.of.values())) == 1 and easy:
        remedy = f"For easy, add {spell('low', min(easy))}. For hard, add {spell('low', 'blank')}."
    for word in sorted(easy & (MARKS | {"yes", "y", "true"})):
        if is_negated(question := _legend(meanings, word) or meanings.answers.question):
            cause = f"Under {quoted(question)}, {meanings.phrase([word])} could mean easy or hard."
            raise InputError(f"{cause}\n{remedy}")


def _legend(meanings: Meanings, answer: str) -> str:
    """What the question, a title or a footnote says of an answer, as in `5 = love it`."""
    lines = (role.heading for role in meanings.answers.origin.roles if role.axis == "line")
    pattern = re.compile(rf"(?i)(?<![\w.]){re.escape(answer)} ?(=|:|means) ?[^\d=,;()]+")
    found = next(filter(None, map(pattern.search, [meanings.answers.question, *lines])), None)
    return found[0].strip() if found else ""
