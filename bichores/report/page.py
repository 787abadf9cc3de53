"""A result as one self-contained page."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from bichores.api.result import Result
from bichores.model.allocation import holders_of
from bichores.model.exact import printable, shown
from bichores.model.names import counted, one_each, person, task
from bichores.report.earnings import earnings_chart
from bichores.report.heat_map import HeatMap
from bichores.report.overview import Overview
from bichores.report.summary import shares_of, summary_of
from bichores.report.text import about, brief, drawn_share, left_to_right, span
from bichores.steps import Step

MOST_OPEN, MOST_OPEN_CHORES = 8, 80
"""With more people or more chores than this, each share is folded to one line until it is chosen."""
MOST_NAMED = 40
"""With more people than this, the pictures have no room for names."""
MOST_COMPARED = 500
"""With more people than this, the page does not hold the cost of each share to each person."""
MOST_DRAWN = 2000
"""The pictures leave out any further people, because the heat map grows with the square."""


def report_page(
    result: Result,
    steps: Sequence[Step] = (),
    *,
    title: str,
    notes: Sequence[str] = (),
    chore_titles: Sequence[str] = (),
    agent_titles: Sequence[str] = (),
    answers: Mapping[Fraction, str] | None = None,
    no_answer: Fraction | None = None,
) -> str:
    """Make a page that shows a group who does what, and how fair that is.

    Args:
        result: What `bichores.solve` returned.
        steps: The steps that `solve` passed to its observer. Without them, the page has no replay.
        title: The heading of the page.
        notes: Sentences on where the costs came from, or how they were read.
        chore_titles: A text to show beside each chore's name, such as the title of a numbered paper.
        agent_titles: The same for each agent, such as the name that belongs to an address.
        answers: People's own words for the costs, such as `{1: "Yes", 4: "No"}`.
        no_answer: The cost that stands for no answer. A chore counts as wanted only below it.

    Returns:
        HTML that loads nothing from elsewhere. The same arguments give the same text.

    Raises:
        InputError: The steps belong to another run, or there is not one title for each chore or agent.
    """
    report, instance = result.report, result.report.instance
    titles = one_each(chore_titles, instance.chores, "chore", "title", "") if any(chore_titles) else None
    names = one_each(agent_titles, instance.agents, "agent", "title", "") if any(agent_titles) else None
    drawn, crowd = min(instance.n, MOST_DRAWN), instance.n > MOST_NAMED
    shares, heat, script = shares_of(report), HeatMap(report, drawn), _static("report.js")
    return _page().render(
        title=printable(title),
        notes=[printable(line) for note in notes for line in note.splitlines()],
        result=result,
        instance=instance,
        weights=report.weights,
        titles=titles,
        names=names,
        shares=shares,
        overview=Overview(report, answers, no_answer, names),
        comparisons=heat.comparisons() if 1 < instance.n <= MOST_COMPARED else None,
        folded=instance.n > MOST_OPEN or sum(map(len, report.positions)) > MOST_OPEN_CHORES,
        holders=holders_of(instance, report.positions) if max(instance.copies or [1]) > 1 else None,
        summary=summary_of(report, shares, is_mended=result.changes is not None),
        drawn=drawn,
        crowd=crowd,
        heat=heat,
        loads=None if crowd else heat.loads(),
        chart=earnings_chart(report, steps, drawn),
        style=_static("report.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


@cache
def _page() -> Template:
    environment = Environment(
        loader=PackageLoader("bichores.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    filters = about, brief, counted, drawn_share, left_to_right, person, printable, shown, span, task
    environment.filters.update({function.__name__: function for function in filters}, thousands="{:,}".format)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html")


def _static(name: str) -> str:
    return files("bichores.report").joinpath("static", name).read_text(encoding="utf-8")
