"""`bichores solve`."""

import sys
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

from typer import Option

from bichores.api import solve as solver
from bichores.api.mending import Plan
from bichores.api.result import Result
from bichores.checks.report import Report
from bichores.cli import options
from bichores.cli.outputs import format_of
from bichores.cli.showing import print_allocation, warn_of_conflicts
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, print_table, print_verdicts, working
from bichores.errors import InputError
from bichores.files import exports
from bichores.files.pairs import read_earlier_plan
from bichores.files.results import result_document
from bichores.files.writing import json_text, write_whole
from bichores.model.bivalued import NotBivalued, bivalued_or_none
from bichores.model.exact import quoted
from bichores.model.names import counted, listing
from bichores.narration import narrate
from bichores.report.legend import Legend, legend_of
from bichores.report.overview import Overview
from bichores.report.summary import envy_left, shares_of
from bichores.steps import Searching, Step

_OUTPUT = "Write the allocation, as .csv, .xlsx or .json."
_FOR = "Write -o FILE.csv as hotcrp or easychair imports it."
_FROM = "Mend this plan: keep as much of it as the rules allow."
_MOST_CHANGES = 40


@reads_costs
def solve(
    source: CostsFile,
    algorithm: options.Algorithm = "auto",
    earlier: Annotated[str | None, Option("--from", metavar="PLAN", help=_FROM)] = None,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help=_OUTPUT)] = None,
    system: Annotated[str | None, Option("--for", metavar="SYSTEM", help=_FOR)] = None,
    certificate: options.Certificate = None,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Write a page for the group.")] = None,
    title: Annotated[str | None, Option(metavar="TEXT", help="The heading of the page.")] = None,
    trace: Annotated[bool, Option("--trace", help="Tell each step.")] = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Divide the chores, and check the result.

    Example: `bichores solve bids.xlsx --copies 3 --max-load 8 -o plan.xlsx --report plan.html`
    """
    instance, origin = source.instance, source.origin
    previous = None if earlier is None else read_earlier_plan(earlier, instance, origin)
    table = _table_writer(source, output, system, previous or {})
    result, steps = _divide(source, algorithm, previous, time_limit, keeps_steps=bool(trace or report))
    legend = legend_of(instance, *origin.said) if origin.said and (report or not source.as_json) else Legend()
    with working("Writing"):
        if output and table:  # What mending has kept is pinned in the result, but was no pin of the user's.
            write_whole(output, table(Report(instance, result.report.positions)))
        elif output:
            write_whole(output, json_text(source.document(result_document(result))) + "\n")
        if certificate:
            write_whole(certificate, json_text(result.certificate) + "\n")
        if report:
            from bichores.report.page import report_page

            page = report_page(
                result,
                steps,
                title=title or source.name,
                notes=source.sentences(),
                chore_titles=origin.titles,
                agent_titles=origin.agent_names,
                **legend._asdict(),
            )
            write_whole(report, page)
    if not source.as_json:
        source.introduce()
    if trace:
        lines = (f"{number}. {narrate(step, instance)}\n" for number, step in enumerate(steps, 1))
        print(*lines, sep="", file=sys.stderr if source.as_json else sys.stdout)
    if source.as_json:
        print_json(source.document(result_document(result)))
    else:
        advice = "" if output else "For the whole allocation, add -o FILE.csv or --json."
        print_allocation(instance, result.report.positions, advice)
        _print_findings(result, Overview(result.report, *legend, origin.agent_names))
        if written := [str(path) for path in (output, certificate, report) if path]:
            print(f"\nWrote {', '.join(written)}.")
    warn_of_conflicts(result.report)


def _divide(
    source: CostsFile, algorithm: str, previous: Plan | None, time_limit: float, keeps_steps: bool
) -> tuple[Result, list[Step]]:
    """The result, and the steps if they are wanted. The progress of a search is shown, and not kept."""
    instance, steps = source.instance, list[Step]()

    def note(step: Step) -> None:
        if isinstance(step, Searching):
            tell(narrate(step, instance))
        elif keeps_steps:
            steps.append(step)

    # The paper's algorithm has no progress to show, and an observer would halve its speed.
    observe = note if keeps_steps or instance.settings() or not bivalued_or_none(instance) else None
    with working("Dividing the chores") as tell:
        try:
            result = solver.solve(
                instance, algorithm, source.weights, previous=previous, observe=observe, time_limit=time_limit
            )
        except NotBivalued as error:
            raise InputError(f"{source.name}, {error}") from None
    return result, steps


def _print_findings(result: Result, overview: Overview) -> None:
    """Print the overview, any changes, the verdicts and, where no theorem bounds it, the envy left."""
    if topics := overview.topics():
        print_table((), [(topic.title, " ".join(topic.sentences)) for topic in topics])
        print()
    if result.changes:
        rows = []
        for agent, (gained, lost) in result.changes.items():
            rows.append((agent, listing(map(str, gained), 30), listing(map(str, lost), 30)))
        print_table(("Changes", "Gains", "Loses"), rows[:_MOST_CHANGES])
        if len(rows) > _MOST_CHANGES:
            print(f"... and {counted(len(rows) - _MOST_CHANGES, 'more agent')}. --json lists every change.")
        print()
    elif result.changes is not None:
        print("Nobody's chores have changed.\n")
    print_verdicts(result.verdicts())
    if result.algorithm in ("market", "best"):
        print("", *envy_left(result.report, shares_of(result.report)).sentences, sep="\n")
    if result.algorithm == "market" and not result.report.weighted_ef1:
        print("The search has a bound on its work, so this does not show that EF1 is out of reach.")


def _table_writer(
    source: CostsFile, output: Path | None, system: str | None, previous: Plan
) -> exports.Writer | None:
    """The writer of the table that `-o` asks for, or None if it asks for JSON or is absent."""
    if system is None:
        return exports.TABLES.get(format_of(output, [*exports.TABLES, "json"])) if output else None
    aliases = {"hotcrp": source.origin.emails, "easychair": source.origin.agent_ids}
    if system.lower() not in aliases:
        raise InputError(f"--for takes {' or '.join(aliases)}, not {quoted(system)}.")
    if output is None or output.suffix.lower() in (".xlsx", ".json"):
        raise InputError(f"--for {system} writes a CSV file. Name it with -o FILE.csv.")
    agents, chores = source.instance.agents, source.instance.chores
    known_as = {name: alias or name for name, alias in zip_longest(agents, aliases[system.lower()])}
    if system.lower() == "easychair":
        return exports.easychair_writer(list(known_as.values()), chores)
    earlier = {known_as.get(agent, agent): held for agent, held in previous.items()}
    return exports.hotcrp_writer(list(known_as.values()), chores, earlier)
