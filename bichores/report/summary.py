"""The verdicts in the words of the group, with none of the theory's terms."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bichores.checks.report import Report
from bichores.model.instance import Instance
from bichores.model.names import listing, person
from bichores.report.people import Envy, Share
from bichores.report.text import people_count
from oracle.rules import RULES, Layout, in_words

_HEADLINES: dict[Envy, str] = {
    "lasting": "Some envy is left",
    "hardest": "Fair up to one chore",
    "any": "Fair up to any chore",
    "none": "Nobody would rather swap",
}
_ENVIES: dict[Envy, str] = {
    "none": "would gain nothing by swapping shares with anybody",
    "any": "would rather have another share, but by no more than any one of their chores",
    "hardest": "would rather have another share, but by no more than their hardest chore",
    "lasting": "would rather have another share, by more than their hardest chore",
}


class Point(NamedTuple):
    """One thing to know about the allocation. It is `good` unless the group should take a second look."""

    headline: str
    good: bool
    sentences: list[str]


def summary_of(report: Report, shares: Sequence[Share], *, is_mended: bool) -> list[Point]:
    """How much envy is left, whether anything is wasted and, if there are any rules, that they are kept."""
    points = [envy_left(report, shares), _efficiency(report)]
    if rules := list(dict.fromkeys(_rules(report.instance, bool(report.conflicts), is_mended))):
        points.append(Point("No conflict" if not report.instance.constrained else "Rules kept", True, rules))
    return points


def span(numbers: Sequence[int]) -> str:
    """`3` if the numbers are all 3, and otherwise their range, as in `2 to 4`."""
    least, most = min(numbers), max(numbers)
    return f"{most:,}" if least == most else f"{least:,} to {most:,}"


def envy_left(report: Report, shares: Sequence[Share]) -> Point:
    """The strongest envy as a headline, and how many people feel each degree of it."""
    people = Counter(share.envy for share in shares)
    worst = next(envy for envy in _HEADLINES if people[envy])
    sentences = [f"{people_count(people[envy])} {words}." for envy, words in _ENVIES.items() if people[envy]]
    if worst == "none":
        sentences = ["Everybody finds their own share at least as light as any other."]
    if shares[0].weight is not None:
        sentences.append("Shares are compared in proportion to the weights.")
    if report.grader.limited:
        names = listing([person(report.instance.agents[agent]) for agent in report.grader.limited])
        everybody = (Share(report, view) for view in report.views)
        envious = sum(one.envy != "none" and one.rival in report.grader.limited for one in everybody)
        sentences.append(f"This leaves out the shares that a limit keeps light: {names}.")
        if envious:
            sentences.append(f"{people_count(envious)} would rather have one of those.")
    return Point(_HEADLINES[worst], worst != "lasting", sentences)


def _efficiency(report: Report) -> Point:
    if report.pareto_optimal is None:
        return Point("Waste is not ruled out", False, ["The search for a better plan ran out of time."])
    plan = "plan that keeps the rules" if report.instance.constrained else "plan"
    better = f"other {plan} is lighter for somebody and heavier for nobody."
    if report.pareto_optimal:
        return Point("Nothing wasted", True, [f"No {better}"])
    return Point("Something is wasted", False, [f"Some {better}"])


def _rules(instance: Instance, any_conflict: bool, is_mended: bool) -> Iterator[str]:
    rows = {row.rule: row for row in instance.rows_on(())}
    for key, setting in instance.settings().items():
        if key == "copies":
            if max(setting) > 1:
                yield f"Each chore has the {span(setting)} different people that it needs."
        elif key == "pinned":
            yield f"Everybody has the chores that were {'kept' if is_mended else 'fixed'} for them."
        elif key == "conflicts":
            if not any_conflict:
                yield "Nobody has a chore with which they have a conflict of interest."
        elif key in rows and RULES[key].layout is Layout.PER_AGENT and len(set(setting)) == 1:
            yield f"{in_words(rows[key], 'Everybody', 'the chores')}."
        elif key in rows:
            yield f"The plan keeps the {RULES[key].title}."
