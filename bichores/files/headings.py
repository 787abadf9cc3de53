"""What a heading says about its row or column: what it is about, and whether more is better."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from bichores.files.cells import CONFLICT, PIN, is_label, words

# These three are ordered from the most telling heading to the least.
AGENTS = (
    *("agent", "bidder", "reviewer", "referee", "evaluator", "voter", "person", "people", "member", "worker"),
    *("employee", "student", "volunteer", "participant", "staff", "assignee", "assigned to", "who", "name"),
    *("user", "email"),
)
CHORES = (
    *("chore", "submission", "paper", "manuscript", "proposal", "task", "job", "item", "duty", "shift"),
    *("activity", "aufgabe", "tâche", "what", "alternative", "title"),
)
ANSWERS = (
    *("bid", "cost", "preference", "pref", "rating", "answer", "response", "choice", "vote", "category"),
    *("difficulty", "effort", "score", "value", "availability", "interest", "affinity", "rank"),
)
MAYBE_CHORES = "title", "project", "session", "slot", "option", "date", "day", "week"
"""These can head the chores, but also a detail about an agent."""
INDEXES = words("id, index, unnamed 0, nr, no, row")
HALF_NAMES = {"first", "given", "forename", "vorname"}, {"last", "family", "surname", "nachname"}
GRID_ROW = re.compile(r"(.*?)\s*\[(.+)\]", re.DOTALL)
"""Google heads each row of a grid with `Question [Row]`."""

_QUALIFIERS = words("id, name, names, no, nr, number, email, address, pc, full, first, last, given, family")
_FILLERS = words("what, is, are, s, you, your, please, enter, the, of, description")
_MEASURE = re.compile(
    r"weight|share|capacity|quota|limit|load|copie|age|year|hour|minute|duration|frequency|point|bid"
    r"|preference|rating|score|cost|(max|min)(imum)? (load|chore|task|job|shift|paper|review|hour)"
    r"|(\w+ )?(needed|required|per (day|week|month))|group|team|grade|level|semester|seniority|experience"
)
_COUNT = re.compile(
    r"^(max|min|maximum|minimum|num|number of|no of|n) [a-z]{3}|\b(fte|capacity|quota|balance|credits?)\b"
    r"|^(slots|shifts|chores|tasks|papers|reviews|priority|carried.*)$"
)
_TOTAL = re.compile(
    r"(?i)(\w+ )?(sub)?totals?\b.{0,20}|(sum|count|average|avg|mean|median|result|summe|gesamt|anzahl)s?\W?"
)
_REMARKS = words(
    "comment, remark, timestamp, url, affiliation, abstract, surname, submitted, responded, modified, "
    "created, updated, exported, anything, location, example, "
    "zeitstempel, kommentar, bemerkung, bemerkungen, anmerkung, anmerkungen, commentaire"
)
_DETAILS = words("note, email, phone, telephone, address, website, message, feedback, date, time, title")
_EFFORT = words("cost, effort, difficulty, difficult, hard, dislike, hate, mind, pain, minute, hour, rank")
_KEENNESS = words(
    "bid, preference, pref, interest, interested, affinity, like, love, enjoy, want, prefer, keen, "
    "favourite, favorite, best, desire, enjoyment, enthusiasm, liking, satisfaction, utility"
)
_EITHER_WAY = words(
    "score, vote, priority, availability, available, willing, happy, easy, skill, expertise, rate, star, "
    "fit, similarity, match, relevance, suitability, confidence, competence, experience"
)
ABSENCE = words(
    "cannot, unable, unavailable, unavailability, busy, away, avoid, leave, off, holiday, vacation, absence"
)
_NEGATION = words("no, not, cannot, unable, unavailable, unavailability, busy, away, avoid, hate, dislike")


class Topic(Enum):
    """What a heading is about. A chore or a person is called anything, and so has the topic `OTHER`."""

    OTHER = auto()
    NAME = auto()
    IDENTIFIER = auto()
    TOTAL = auto()
    MEASURE = auto()
    """A weight, a limit or the like. It may matter to the assignment, so only the user can leave it out."""
    REMARK = auto()
    DETAIL = auto()
    """As a rule a remark too, but taking notes or answering the phone can be a chore."""


def terms(text: str) -> list[str]:
    """The words of a heading in lower case: `ReviewerName` has two, and `#` is `number`."""
    spaced = re.sub(r"(?<=[a-z])(?=ID|Id|Name|Email)", " ", text[:200]).casefold().replace("#", " number ")
    return re.findall(r"[^\W_]+", re.sub(r"\be[- ]mail", "email", spaced).replace("username", "user name"))


def mentions(text: str) -> set[str]:
    """The words of a heading, each also without a final s or "ness", and "not" for "n't"."""
    found = terms(re.sub("n['\u2019]t", " not", text))
    return {*found, *(re.sub("ness$|s$", "", term.replace("iness", "y")) for term in found)}


@lru_cache(maxsize=4096)
def subject(text: str) -> str:
    """The noun of a heading: `Reviewers`, `reviewer_id` and `Reviewer Email` are all `reviewer`."""
    found = [term for term in terms(text) if term not in _FILLERS] or terms(text)
    if nouns := [term for term in found if term not in _QUALIFIERS]:
        return " ".join(nouns).removesuffix("s")
    known = {"email": "email", "name": "name", "names": "name", "id": "id", "number": "id"}
    return next((known[term] for term in known if term in found), " ".join(found))


@lru_cache(maxsize=4096)
def topic_of(text: str) -> Topic:
    if _MEASURE.fullmatch(subject(text)):
        return Topic.MEASURE
    if is_total(text):
        return Topic.TOTAL
    if terms(text)[-1:] in (["id"], ["number"], ["nr"]) or re.fullmatch(r"(?i)\w+ no\.?", text):
        return Topic.IDENTIFIER
    if subject(text) in _REMARKS or mentions(text) & {"agree", "consent"}:
        return Topic.REMARK
    if mentions(text) & (_DETAILS | _REMARKS):
        return Topic.DETAIL
    return Topic.NAME if heads_names(text) else Topic.OTHER


def better_under(question: str) -> str | None:
    """Which answers to the question are welcome: "higher", "lower" or "unclear". None if it gives no hint."""
    about = mentions(question)
    if about & _KEENNESS:
        return "unclear" if about & (_EFFORT | _NEGATION) else "higher"
    return "lower" if about & _EFFORT else "unclear" if about & _EITHER_WAY else None


def is_negated(question: str) -> bool:
    """Whether saying yes to the question may turn a chore down."""
    return bool(mentions(re.sub(r"(?i)yes\W+(or )?no\b|\bno\.", "", question)) & _NEGATION)


def counts_something(text: str) -> bool:
    """Whether the heading may be that of a load, a share or a balance. "Max" alone is a person."""
    return bool(_COUNT.search(" ".join(terms(text))))


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def heads_names(text: str) -> bool:
    """Whether the heading is "agent", "Reviewer ID", "name/chore" or the like."""
    first = subject(re.split(r"[/\\]", text)[0])
    return first in AGENTS or (first in INDEXES and not is_label(text))


def kind_by_heading(heading: str) -> str | None:
    """Whether a heading such as "Team member" or "Household chores" is that of agents or of chores."""
    about = subject(re.split(r"[/\\]", heading)[0])
    for noun in about, about.rpartition(" ")[2]:
        if noun in (*AGENTS, *CHORES, *MAYBE_CHORES):
            return "agent" if noun in AGENTS else "chore"
    return None


def role_of_marks(heading: str) -> str:
    """The role "conflict" or "pin" if the heading speaks of such marks, and otherwise nothing."""
    return "conflict" if mentions(heading) & CONFLICT else "pin" if mentions(heading) & PIN else ""


def column_headed(header: Sequence[str], subjects: Sequence[str]) -> int | None:
    """The position of the heading that has the earliest of these subjects."""
    found = list(map(subject, header))
    return next((found.index(wanted) for wanted in subjects if wanted in found), None)
