"""The words that people put in cells and over columns."""

import re
import unicodedata


def _ranked(text: str) -> list[str]:
    return text.split(", ")


def _words(text: str) -> frozenset[str]:
    return frozenset(_ranked(text))


MARKS = _words("x, \u00d7, ✗, ✘")
"""Alone they pick a chore. Beside "yes" or a tick they could as well reject it."""
EASY = MARKS | _words("easy, yes, y, true, low, eager, want, like, ✓, ✔, ✅, ☑, ja, oui, sí, si, wahr, vrai")
HARD = _words(
    "hard, no, n, false, high, difficult, dislike, maybe, willing, in a pinch, not willing, no answer, "
    "no response, no bid, -, \u2013, \u2014, ❌, ☐, nein, non, falsch, faux"
)
CONFLICT = _words("conflict, conflicts, conflicted, conflict of interest, coi")
MISSING = _words(
    "na, n/a, nan, null, none, inf, -inf, infinity, -infinity, ?, -, #n/a, #div/0!, #value!, #ref!"
)

# Headings are listed from the most telling to the least.
AGENT_HEADINGS = _ranked(
    "agent, bidder, reviewer, voter, person, people, member, worker, employee, student, volunteer, "
    "participant, staff, assignee, assigned to, user, who, name, email"
)
CHORE_HEADINGS = _ranked("chore, submission, paper, task, job, item, duty, shift, alternative, title")
ANSWER_HEADINGS = _ranked(
    "bid, cost, preference, pref, rating, answer, response, choice, vote, category, difficulty, effort, "
    "score, value"
)
INDEX_HEADINGS = _words("id, index, unnamed 0, nr, no, row")
REMARK_HEADINGS = _words("note, comment, remark, timestamp, email, email address, e mail")
TOTALS = _words("total, totals, grand total, sum")

_QUALIFIERS = re.compile(r"^(pc|full|first|your) | (id|name|no|nr|number)$")


def folded(word: str) -> str:
    """The word as labels are compared: in any letter case, however it is spaced or composed."""
    return " ".join(unicodedata.normalize("NFC", word).replace("\ufe0f", "").casefold().split())


def is_label(word: str) -> bool:
    return (label := folded(word)) in EASY or label in HARD or label in CONFLICT


def heading(cell: str) -> str:
    """`Reviewers`, `reviewer_id` and `ReviewerName` are all `reviewer`."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=ID|Id|Name)", " ", cell[:100]).casefold())
    return _QUALIFIERS.sub("", " ".join(words)).removesuffix("s")


def heads_names(cell: str) -> bool:
    """Whether the cell is "agent", "Reviewer ID", "name/chore" or the like."""
    first = heading(re.split(r"[/\\]", cell)[0])
    return first in AGENT_HEADINGS or (first in INDEX_HEADINGS and not is_label(cell))


def column_headed(header: list[str], headings: list[str]) -> int | None:
    """The position of the most telling of these headings."""
    found = list(map(heading, header))
    return next((found.index(wanted) for wanted in headings if wanted in found), None)
