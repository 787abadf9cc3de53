"""Which answers are the welcome ones: high numbers or low, High or Low, a mark or a blank.

The caller decides, or else the format, or else the file's own question or legend. A sign against the usual
reading is refused. The lack of any sign is an assumption, unless the file is a plain table of costs.
"""

import re
from collections.abc import Collection
from fractions import Fraction

from bichores.files.answers import Answers
from bichores.files.cells import LEVEL, MARKS, TICKS, is_moment
from bichores.files.doubts import GOODS, Choice, Doubt
from bichores.files.headings import ABSENCE, better_under, is_negated, mentions
from bichores.files.meanings import Meaning, Meanings
from bichores.model.exact import quoted, shown

_SAMPLED_CHORES, _HIGHEST_RATING = 50, 10
_WANTING = {"can", "suit", "choice", "ok"}
HIGHER = Choice("Higher is more welcome.", better="higher")
LOWER = Choice("Lower is more welcome.", better="lower")
_CANNOT = Choice(
    "Higher is more welcome, and 0 means that one cannot do it.", better="higher", scale="0=conflict"
)
_RATED = Choice("All are chores, and the numbers only rate them, the higher the better.", better="higher")


def higher_is_better(meanings: Meanings) -> bool:
    """Numbers are costs, unless the caller or the format says otherwise, or the file raises a doubt."""
    if meanings.better == "higher":
        return True
    answers, values = meanings.answers, set(meanings.numbers.values())
    if values and meanings.better != "lower":
        question = _question_on(answers, shown(top := max(values)))
        hint = better_under(question)
        choices = [HIGHER, LOWER, _CANNOT] if top <= _HIGHEST_RATING and 0 in values else [HIGHER, LOWER]
        is_poll = values == {0, 1} and len(_moments(answers)) == len(answers.names[1][:_SAMPLED_CHORES])
        if hint != "lower" and (hint or meanings.better == "unclear" or is_poll):
            under = f" under {quoted(question)}" if hint else ""
            raise Doubt(f"The numbers{under} may not be costs, as a higher one can mean keener.", *choices)
        if not hint and (reason := _reason_to_doubt(answers, values)):
            meanings.note(Doubt(f"The numbers were taken for costs, but {reason}.", *choices))
        if not hint and len(values) == 1 and answers.sparse and meanings.gaps and not meanings.options.k:
            meanings.note(_may_be_barred("A listed chore", shown(top), {shown(top)}, {"blank"}))
    if negative := [code for code, number in meanings.numbers.items() if number.numerator < 0]:
        cause = f"is negative, which would make that chore a good. {GOODS}"
        if max(values) <= 0:
            raise meanings.fault(negative, f"{cause} If these are chores, drop the minus signs.")
        raise meanings.fault(negative, cause, _RATED)
    meanings.note("The numbers are costs, so lower is better.")
    return False


def _reason_to_doubt(answers: Answers, values: set[Fraction]) -> str:
    """Why an ordinary user could mean numbers the other way round, where no heading says what they are."""
    if answers.declares_costs or len(values) < 2 or (hint := better_under(_context(answers))) == "lower":
        return ""
    if values in ({0, 1}, {0, 1, 2}):
        return '1 may mean "can" and 0 "cannot"'
    if hint:
        return "the file's name or title suggests that a higher one means keener"
    if answers.origin.format in ("form", "poll") or answers.sparse:
        return "nothing in the file says so, and a higher one may mean keener"
    is_export = any(role.reason in ("times", "addresses") for role in answers.origin.roles)
    slots = [name for name in _moments(answers) if 0 in values or re.search(r"\d", name)]
    has_slots = 2 * len(slots) > len(answers.names[1][:_SAMPLED_CHORES])
    if max(values) <= _HIGHEST_RATING and (is_export or has_slots):
        return "they look like ratings, in which a higher one often means keener"
    return ""


def high_is_keen(meanings: Meanings, degrees: Collection[Meaning]) -> bool:
    """Whether "High" is welcome, as a bid is, or unwelcome, as an effort is."""
    hints = meanings.better, better_under(question := meanings.answers.question)
    for hint in hints:
        if hint in ("higher", "lower"):
            return hint == "higher"
    is_plain = {*degrees} <= {"low", "high"} and "neutral" not in meanings.given
    if is_plain and not (any(hints) or mentions(question) & {"reviewer", "bidder", "rating"}):
        return False
    raise Doubt(f"{meanings.phrase(degrees)} could measure effort or interest.", HIGHER, LOWER)


def doubt_marks(meanings: Meanings) -> None:
    """A cross beside a tick may turn a chore down. So may a yes to "Are you away?", and a list of days."""
    answers, given = meanings.answers, set(map(str, meanings.given))
    easy = {word for word in given - {"blank"} if LEVEL[word] <= LEVEL["yes"]}
    if easy & MARKS and easy - MARKS:
        raise meanings.fault(
            [code for code, word in meanings.of.items() if word in MARKS],
            "could mean easy or hard here.",
            Choice("It turns a chore down.", low=",".join(sorted(easy - MARKS))),
            Choice("It picks a chore.", low=",".join(sorted(easy))),
        )
    for word in sorted(easy & (MARKS | TICKS | {"yes", "y", "true"})):
        mark = "A listed chore" if word == "listed" else f"A chore with {meanings.phrase([word])}"
        doubt = _may_be_barred(mark, word, easy, given - easy)
        if is_negated(question := _question_on(answers, word)):
            raise Doubt(f"Under {quoted(question)}, {mark.lower()} could be easy or hard.", *doubt.choices)
        about = f"{question} {_context(answers)}"
        is_explained = better_under(about) or answers.better or mentions(about) & _WANTING
        is_tick = word in TICKS and given - easy <= {"blank"} and answers.origin.format != "poll"
        is_cross = word == "listed" or (word in MARKS - {"ok"} and _moments(answers))
        if mentions(about) & (ABSENCE | {"conflict", "not"}) or ((is_tick or is_cross) and not is_explained):
            meanings.note(doubt)


def _may_be_barred(mark: str, word: str, easy: Collection[str], others: Collection[str]) -> Doubt:
    cannot = ",".join([f"{word}=conflict", *(f"{other}=1" for other in sorted(others))])
    return Doubt(
        f"{mark} counted as easy, but may be one that the agent cannot do.",
        Choice(f"{mark} counts as easy.", low=",".join(sorted(easy))),
        Choice(f"{mark} is one that the agent cannot do.", scale=cannot),
        Choice(f"{mark} counts as hard.", low=",".join(sorted(others))),
    )


def _moments(answers: Answers) -> list[str]:
    """Those of the first chores that are days or times."""
    return list(filter(is_moment, map(str, answers.names[1][:_SAMPLED_CHORES])))


def _context(answers: Answers) -> str:
    titles = (role.heading for role in answers.origin.roles if role.reason == "a title")
    return " ".join([answers.label, *titles])


def _question_on(answers: Answers, answer: str) -> str:
    """What a heading, title or footnote says of an answer, as in `5 = love it`, or else the question."""
    for text in answers.question, *(role.heading for role in answers.origin.roles if role.axis == "line"):
        if found := re.search(rf"(?i)(?<![\w.]){re.escape(answer)} ?(=|:|means) ?[^\d=,;()]+", text):
            return found[0].strip()
    return answers.question
