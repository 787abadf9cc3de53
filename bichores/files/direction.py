"""Which answers are the welcome ones: high numbers or low, High or Low, a mark or a blank.

The caller decides, or else the format, or else the file's own question or legend. A sign against the usual
reading is refused. The lack of any sign is an assumption, unless the file is a plain table of costs.
"""

import re
from collections.abc import Collection
from fractions import Fraction

from bichores.files.answers import Answers, Meaning, Meanings
from bichores.files.cells import LEVEL, MARKS, TICKS, is_moment
from bichores.files.doubts import GOODS, Choice, Doubt, Notes
from bichores.files.headings import ABSENCE, Sense, is_negated, mentions, sense_of
from bichores.model.exact import quoted, shown

_SAMPLED_CHORES, _HIGHEST_RATING = 50, 10
HIGHER = Choice("Higher is more welcome.", better="higher")
LOWER = Choice("Lower is more welcome.", better="lower")


def higher_is_better(meanings: Meanings, notes: Notes) -> bool:
    """Numbers are costs, unless the caller or the format says otherwise, or the file raises a doubt."""
    answers, values = meanings.answers, set(meanings.numbers.values())
    better = meanings.options.better or answers.better
    if better == "higher":
        return True
    if values and better != "lower":
        is_rating = (top := max(values)) <= _HIGHEST_RATING
        question = _legend(meanings, shown(top)) or answers.question
        sense, choices = sense_of(question), [HIGHER, LOWER]
        if is_rating and 0 in values:
            cannot = "Higher is more welcome, and 0 means that one cannot do it."
            choices.append(Choice(cannot, better="higher", scale="0=conflict"))
        is_poll = values == {0, 1} and len(_moments(answers)) == len(answers.names[1][:_SAMPLED_CHORES])
        if sense is not Sense.EFFORT and (sense or better == "unclear" or is_poll):
            under = f" under {quoted(question)}" if sense else ""
            raise Doubt(f"The numbers{under} may not be costs, as a higher one can mean keener.", *choices)
        if sense is None and (reason := _reason_to_doubt(answers, values, is_rating)):
            notes.append(Doubt(f"The numbers were taken for costs, but {reason}.", *choices))
        if sense is None and len(values) == 1 and answers.sparse and meanings.gaps and not meanings.options.k:
            notes.append(_may_be_barred("A listed chore", shown(top), {shown(top)}, {"blank"}))
    if negative := [code for code, number in meanings.numbers.items() if number.numerator < 0]:
        cause = f"is negative, which would make that chore a good. {GOODS}"
        if max(values) <= 0:
            raise meanings.fault(negative, f"{cause} If these are chores, drop the minus signs.")
        rated = Choice(
            "All are chores, and the numbers only rate them, the higher the better.", better="higher"
        )
        raise meanings.fault(negative, cause, rated)
    notes.append("The numbers are costs, so lower is better.")
    return False


def _reason_to_doubt(answers: Answers, values: set[Fraction], is_rating: bool) -> str:
    """Why an ordinary user could mean numbers the other way round, where no heading says what they are."""
    if answers.declares_costs or len(values) < 2 or (sense := sense_of(_context(answers))) is Sense.EFFORT:
        return ""
    if values in ({0, 1}, {0, 1, 2}):
        return '1 may mean "can" and 0 "cannot"'
    if sense:
        return "the file's name or title suggests that a higher one means keener"
    if answers.origin.format in ("form", "poll") or answers.sparse:
        return "nothing in the file says so, and a higher one may mean keener"
    is_export = any(role.reason in ("times", "addresses") for role in answers.origin.roles)
    slots = [name for name in _moments(answers) if 0 in values or re.search(r"\d", name)]
    has_slots = 2 * len(slots) > len(answers.names[1][:_SAMPLED_CHORES])
    if is_rating and (is_export or has_slots):
        return "they look like ratings, in which a higher one often means keener"
    return ""


def high_is_keen(meanings: Meanings, degrees: set[Meaning]) -> bool:
    """Whether "High" is welcome, as a bid is, or unwelcome, as an effort is."""
    answers = meanings.answers
    better, sense = meanings.options.better or answers.better, sense_of(answers.question)
    if better in ("higher", "lower"):
        return better == "higher"
    if sense in (Sense.EFFORT, Sense.KEENNESS):
        return sense is Sense.KEENNESS
    is_plain = degrees <= {"low", "high"} and "neutral" not in meanings.of.values()
    if is_plain and not (better or sense or mentions(answers.question) & {"reviewer", "bidder", "rating"}):
        return False
    raise Doubt(f"{meanings.phrase(degrees)} could measure effort or interest.", HIGHER, LOWER)


def doubt_marks(meanings: Meanings, notes: Notes) -> None:
    """A cross beside a tick may turn a chore down. So may a yes to "Are you away?", and a list of days."""
    answers, given = meanings.answers, set(map(str, meanings.of.values()))
    easy = {word for word in given if LEVEL[word] <= LEVEL["yes"]}
    if easy & MARKS and easy - MARKS:
        raise meanings.fault(
            [code for code, word in meanings.of.items() if word in MARKS],
            "could mean easy or hard here.",
            Choice("It turns a chore down.", low=_labels(easy - MARKS)),
            Choice("It picks a chore.", low=_labels(easy)),
        )
    others = given - easy | ({"blank"} if meanings.gaps else set())
    for word in sorted(easy & (MARKS | TICKS | {"yes", "y", "true"})):
        mark = "A listed chore" if word == "listed" else f"A chore with {meanings.phrase([word])}"
        doubt = _may_be_barred(mark, word, easy, others)
        if is_negated(question := _legend(meanings, word) or answers.question):
            raise Doubt(f"Under {quoted(question)}, {mark.lower()} could be easy or hard.", *doubt.choices)
        about = f"{question} {_context(answers)}"
        is_explained = sense_of(about) or answers.better or mentions(about) & {"can", "suit", "choice", "ok"}
        is_tick = word in TICKS and others <= {"blank"} and answers.origin.format != "poll"
        is_bare = word == "listed" or is_tick or (word in MARKS - {"ok"} and _moments(answers))
        if mentions(about) & (ABSENCE | {"conflict", "not"}) or (is_bare and not is_explained):
            notes.append(doubt)


def _may_be_barred(mark: str, word: str, easy: Collection[str], others: Collection[str]) -> Doubt:
    cannot = ",".join([f"{word}=conflict", *(f"{other}=1" for other in sorted(others))])
    return Doubt(
        f"{mark} counted as easy, but may be one that the agent cannot do.",
        Choice(f"{mark} counts as easy.", low=_labels(easy)),
        Choice(f"{mark} is one that the agent cannot do.", scale=cannot),
        Choice(f"{mark} counts as hard.", low=_labels(others)),
    )


def _labels(words: Collection[str]) -> str:
    return ",".join(sorted(words))


def _moments(answers: Answers) -> list[str]:
    """Those of the first chores that are days or times."""
    return list(filter(is_moment, map(str, answers.names[1][:_SAMPLED_CHORES])))


def _context(answers: Answers) -> str:
    titles = (role.heading for role in answers.origin.roles if role.reason == "a title")
    return " ".join([answers.label, *titles])


def _legend(meanings: Meanings, answer: str) -> str:
    """What the question, a title or a footnote says of an answer, as in `5 = love it`."""
    lines = (role.heading for role in meanings.answers.origin.roles if role.axis == "line")
    pattern = re.compile(rf"(?i)(?<![\w.]){re.escape(answer)} ?(=|:|means) ?[^\d=,;()]+")
    found = next(filter(None, map(pattern.search, [meanings.answers.question, *lines])), None)
    return found[0].strip() if found else ""
