"""A result as one self-contained page."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from bichores.api.result import Result
from bichores.checks.verdicts import factor_text
from bichores.model.exact import printable, shown
from bichores.model.names import counted, person, task
from bichores.report.earnings import earnings_chart
from bichores.report.heat_map import heat_map
from bichores.report.people import shares_of
from bichores.report.text import brief, left_to_right
from bichores.steps import Step

MOST_NAMED = 30
"""With more people than this, the pictures have no room for names."""
MOST_DRAWN = 2000
"""The pictures leave out any further people, because the heat map grows with the square."""


def report_page(result: Result, steps: Sequence[Step], *, title: str, notes: Sequence[str] = ()) -> str:
    """The HTML of a page that shows who does what and why it is fair. It loads nothing from elsewhere.

    `steps` are those that `solve` passed to its observer, or none for a page without the replay.
    `notes` are sentences on how the input was read. The same arguments give the same text.
    """
    instance = result.report.instance
    drawn, crowd = min(instance.n, MOST_DRAWN), instance.n > MOST_NAMED
    script = _static("report.js")
    return (
        _templates()
        .get_template("page.html")
        .render(
            title=printable(title),
            notes=[printable(line) for note in notes for line in note.splitlines()],
            result=result,
            instance=instance,
            weights=result.report.weights,
            drawn=drawn,
            crowd=crowd,
            shares=shares_of(result.report),
            heat=heat_map(result.report, drawn, as_picture=crowd),
            chart=earnings_chart(result.report, steps, drawn),
            style=_static("report.css"),
            script=script,
            script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        )
    )


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("bichores.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    filters = brief, counted, factor_text, left_to_right, person, shown, task
    environment.filters.update({function.__name__: function for function in filters}, thousands="{:,}".format)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _static(name: str) -> str:
    return files("bichores.report").joinpath("static", name).read_text(encoding="utf-8")
