"""How fair a plan is, for each person and for all, in the group's words and with none of the theory's."""

from collections import Counter
from collections.abc import Iterator

from bichores.checks.fairness import AgentView
from bichores.checks.report import Report
from bichores.model.names import listing, person
from bichores.report.text import Point, people_count, span
from oracle.rules import RULES, Layout, in_words

_FEELINGS = {
    "none": "would gain nothing by swapping shares with anybody",
    "any": "would rather have another share, but by no more than any one of their chores",
    "hardest": "would rather have another share, but by no more than their hardest chore",
    "lasting": "would rather have another share, by more than their hardest chore",
}
_HEADLINES = {
    "none": "Nobody would rather swap",
    "any": "Fair up to any chore",
    "hardest": "Fair up to one chore",
    "lasting": "Some envy is left",
}


class Share:
    """What one person does, beside the lightest other share. Chores are positions.

    With weights, the rival's share is scaled to this person's weight, and nothing is claimed about dropping
    any one chore. Somebody who has no chores, or is alone, has no `rival`.
    """

    def __init__(self, report: Report, view: AgentView) -> None:
        instance, weights, agent = report.instance, report.weights, view.agent
        self.name, self.weight = instance.agents[agent], weights and weights[agent]
        self.costs = {chore: instance.cost(agent, chore) for chore in report.positions[agent]}
        self.conflicts, self.pinned = (
            [] if flags is None else [chore for chore in self.costs if flags[agent, chore]]
            for flags in (instance.conflicts, instance.pinned)
        )
        self.size, self.cost = len(self.costs), view.cost * instance.unit
        self.easiest, self.hardest = view.cheapest, view.dearest
        self.rival, self.envy = view.rival if self.costs else None, "none"
        if self.rival is not None:
            self.rival_cost = self.scaled_rival_cost = view.rival_cost * instance.unit
            if weights:
                self.scaled_rival_cost *= weights[agent] / weights[self.rival]
            gap = self.cost - self.scaled_rival_cost
            if gap > max(self.costs.values()):
                self.envy = "lasting"
            elif gap > 0:
                self.envy = "hardest" if weights or gap > min(self.costs.values()) else "any"


def shares_of(report: Report) -> list[Share]:
    """The shares in the order of the agents. Nobody is compared with those whom a limit keeps light."""
    views = report.grader.beside_limits.views() if report.grader.limited else report.views
    return [Share(report, view) for view in views]


def summary_of(report: Report, shares: list[Share], *, is_mended: bool) -> list[Point]:
    """How much envy is left, whether anything is wasted and, if there are any rules, that they are kept."""
    points = [envy_left(report, shares), _efficiency(report)]
    if rules := list(dict.fromkeys(_rules(report, is_mended))):
        points.append(Point("Rules kept" if report.instance.constrained else "No conflict", rules))
    return points


def envy_left(report: Report, shares: list[Share]) -> Point:
    """The strongest envy as a headline, and how many people feel each degree of it."""
    people = Counter(share.envy for share in shares)
    felt = [envy for envy in _FEELINGS if people[envy]]
    sentences = [f"{people_count(people[envy])} {_FEELINGS[envy]}." for envy in felt]
    if felt == ["none"]:
        sentences = ["Everybody finds their own share at least as light as any other."]
    if report.weights:
        sentences.append("Shares are compared in proportion to the weights.")
    if limited := report.grader.limited:
        names = listing([person(report.instance.agents[agent]) for agent in limited])
        sentences.append(f"This leaves out the shares that a limit keeps light: {names}.")
        beside_them = (Share(report, view) for view in report.views if view.rival in limited)
        if envious := sum(share.envy != "none" for share in beside_them):
            sentences.append(f"{people_count(envious)} would rather have one of those.")
    return Point(_HEADLINES[felt[-1]], sentences, good="lasting" not in felt)


def _efficiency(report: Report) -> Point:
    """Each of our algorithms promises Pareto optimality, but one that is added later need not."""
    if report.pareto_optimal is None:
        return Point("Waste is not ruled out", ["The search for a better plan ran out of time."], good=False)
    plan = "plan that keeps the rules" if report.instance.constrained else "plan"
    better = f"other {plan} is lighter for somebody and heavier for nobody."
    if report.pareto_optimal:
        return Point("Nothing wasted", [f"No {better}"])
    return Point("Something is wasted", [f"Some {better}"], good=False)


def _rules(report: Report, is_mended: bool) -> Iterator[str]:
    rows = {row.rule: row for row in report.instance.rows_on(())}
    for key, setting in report.instance.settings().items():
        if key == "copies":
            if max(setting) > 1:
                yield f"Each chore has the {span(setting)} different people that it needs."
        elif key == "pinned":
            yield f"Everybody has the chores that were {'kept' if is_mended else 'fixed'} for them."
        elif key == "conflicts" and not report.conflicts:
            yield "Nobody has a chore with which they have a conflict of interest."
        elif key in rows and RULES[key].layout is Layout.PER_AGENT and len(set(setting)) == 1:
            yield f"{in_words(rows[key], 'Everybody', 'the chores')}."
        elif key in rows:
            yield f"The plan keeps the {RULES[key].title}."
