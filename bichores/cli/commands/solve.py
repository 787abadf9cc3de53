"""`bichores solve`."""

import sys
from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import Annotated

from typer import Option

from bichores.api import solve as solver
from bichores.api.mending import Plan
from bichores.api.result import Result
from bichores.checks.report import Report
from bichores.cli import options
from bichores.cli.outputs import format_of, require_writable
from bichores.cli.showing import print_allocation, print_changes, warn_of_conflicts
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, print_table, print_verdicts, working
from bichores.errors import InputError
from bichores.files import exports
from bichores.files.plans import read_earlier_plan
from bichores.files.results import result_document
from bichores.files.writing import json_text, write_whole
from bichores.model.bivalued import NotBivalued, bivalued_or_none
from bichores.model.exact import quoted
from bichores.model.instance import Instance
from bichores.narration import narrate
from bichores.report.legend import Legend, legend_of
from bichores.report.overview import Overview
from bichores.report.people import shares_of
from bichores.report.summary import envy_left
from bichores.steps import Observer, Searching, Step

Output = Annotated[
    Path | None,
    Option("-o", "--output", metavar="FILE", help="Write the allocation, as .csv, .xlsx or .json."),
]
System = Annotated[
    str | None,
    Option("--for", metavar="SYSTEM", help="Write -o FILE.csv as hotcrp or easychair imports it."),
]
Earlier = Annotated[
    str | None,
    Option("--from", metavar="PLAN", help="Mend this plan: keep as much of it as the rules allow."),
]
Certificate = Annotated[Path | None, Option(metavar="FILE", help="Write a certificate for `verify`.")]
Page = Annotated[Path | None, Option(metavar="FILE.html", help="Write a page to show to the group.")]


@reads_costs
def solve(
    source: CostsFile,
    algorithm: options.Algorithm = "auto",
    weights: options.Weights = None,
    earlier: Earlier = None,
    as_json: options.Json = False,
    output: Output = None,
    system: System = None,
    certificate: Certificate = None,
    report: Page = None,
    title: Annotated[str | None, Option(metavar="TEXT", help="The heading of the page.")] = None,
    trace: Annotated[bool, Option("--trace", help="Tell each step.")] = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Divide the chores, and check the result.

    Example: `bichores solve bids.xlsx --copies 3 --max-load 8 -o plan.xlsx --report plan.html`
    """
    require_writable((output, certificate, report), inputs=(*source.inputs, weights, earlier))
    instance, shares = source.instance, source.weights(weights)
    previous = _earlier_plan(source, earlier)
    table = _table_writer(source, output, system, previous or {})
    steps: list[Step] = []
    with working("Dividing the chores") as tell:
        observe = _observer(source.instance, tell, steps if trace or report else None)
        try:
            result = solver.solve(
                instance, algorithm, shares, previous=previous, observe=observe, time_limit=time_limit
            )
        except NotBivalued as error:
            raise InputError(f"{source.name}, {error}") from None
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
                chore_titles=source.origin.titles,
                agent_titles=source.origin.agent_names,
                **_legend(source)._asdict(),
            )
            write_whole(report, page)
    if not as_json:
        source.introduce()
    if trace:
        lines = (f"{number}. {narrate(step, source.instance)}\n" for number, step in enumerate(steps, 1))
        print(*lines, sep="", file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print_json(source.document(result_document(result)))
    else:
        _print_result(source, result, saved=bool(output))
        if written := [str(path) for path in (output, certificate, report) if path]:
            print(f"\nWrote {', '.join(written)}.")
    warn_of_conflicts(result.report)


def _earlier_plan(source: CostsFile, file: str | None) -> Plan | None:
    if file == "-" and file in source.inputs:
        raise InputError("Standard input can hold the costs or the earlier plan, not both.")
    return None if file is None else read_earlier_plan(file, source.instance, source.origin)


def _legend(source: CostsFile) -> Legend:
    said = source.origin.said
    return legend_of(source.instance, *said) if said else Legend()


def _print_result(source: CostsFile, result: Result, *, saved: bool) -> None:
    """Print the plan, its overview, the verdicts and, where no theorem bounds it, how much envy is left."""
    report = result.report
    if not print_allocation(report.instance, report.positions) and not saved:
        print("For the whole allocation, add -o FILE.csv or --json.")
    if topics := Overview(report, *_legend(source), source.origin.agent_names).topics():
        print()
        print_table((), [(topic.title, topic.answer) for topic in topics])
    if result.changes is not None:
        print()
        print_changes(result.changes)
    print()
    print_verdicts(result.verdicts())
    if result.algorithm in ("market", "best"):
        print("", *envy_left(report, shares_of(report)).sentences, sep="\n")
        if result.algorithm == "market" and not report.weighted_ef1:
            print("The search has a bound on its work, so this does not show that EF1 is out of reach.")


def _table_writer(
    source: CostsFile, output: Path | None, system: str | None, previous: Plan
) -> exports.Writer | None:
    """The writer of the table that `-o` asks for, or None if it asks for JSON or is absent."""
    if system is None:
        return exports.TABLES.get(format_of(output, [*exports.TABLES, "json"])) if output else None
    systems = {
        "hotcrp": (exports.hotcrp_writer, source.origin.emails),
        "easychair": (exports.easychair_writer, source.origin.agent_ids),
    }
    if system.lower() not in systems:
        raise InputError(f"--for takes {' or '.join(systems)}, not {quoted(system)}.")
    if output is None or output.suffix.lower() in (".xlsx", ".json"):
        raise InputError(f"--for {system} writes a CSV file. Name it with -o FILE.csv.")
    writer, aliases = systems[system.lower()]
    reviewers = [alias or name for name, alias in zip_longest(source.instance.agents, aliases)]
    if writer is exports.easychair_writer:
        return writer(reviewers, source.instance.chores)
    address = dict(zip(source.instance.agents, reviewers, strict=True))
    earlier = {address.get(agent, agent): chores for agent, chores in previous.items()}
    return exports.hotcrp_writer(reviewers, source.instance.chores, earlier)


def _observer(instance: Instance, tell: Callable[[str], None], kept: list[Step] | None) -> Observer:
    """Show the progress of a search, and add every other step to `kept` if that is wanted."""

    def observe(step: Step) -> None:
        if isinstance(step, Searching):
            tell(narrate(step, instance))
        elif kept is not None:
            kept.append(step)

    # The paper's algorithm has no progress to show, and an observer would halve its speed.
    is_plain = not instance.constrained and instance.conflicts is None and bivalued_or_none(instance)
    return None if kept is None and is_plain else observe
