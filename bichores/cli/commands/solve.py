"""`bichores solve`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from bichores.api import solve as solver
from bichores.cli import options
from bichores.cli.outputs import is_json, require_writable
from bichores.cli.showing import print_allocation, warn_of_conflicts
from bichores.cli.source import Source, reads_costs
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.files.results import ALLOCATION_VERSION, allocation_csv, result_document
from bichores.files.writing import json_text, write_whole
from bichores.narration import narrate
from bichores.steps import Step


@reads_costs
def solve(
    source: Source,
    algorithm: options.Algorithm = "auto",
    weights: options.Weights = None,
    as_json: options.Json = False,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="Write the allocation, as .csv or .json.")
    ] = None,
    certificate: Annotated[
        Path | None, Option(metavar="FILE", help="Write a certificate for `verify`.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Write a page to show the group.")
    ] = None,
    trace: Annotated[bool, Option("--trace", help="Tell each step.")] = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Divide the chores, and check the result.

    Example: `bichores solve bids.xlsx --low yes,maybe --k 3 -o plan.csv --report plan.html`
    """
    require_writable((output, certificate, report), inputs=(source.file, weights))
    json_output = output and is_json(output)
    shares = source.weights(weights)
    steps: list[Step] = []
    with working("Dividing the chores"), source.named_in_errors():
        observe = steps.append if trace or report else None
        result = solver.solve(source.instance, algorithm, shares, observe=observe, time_limit=time_limit)
    document = {}
    with working("Writing"):
        if as_json or json_output:
            document = {"version": ALLOCATION_VERSION, **source.document(), **result_document(result)}
        if output:
            write_whole(output, json_text(document) + "\n" if json_output else allocation_csv(result.report))
        if certificate:
            write_whole(certificate, json_text(result.certificate) + "\n")
        if report:
            from bichores.report.page import report_page

            write_whole(report, report_page(result, steps, title=source.name, notes=source.sentences()))
    if not as_json:
        source.introduce()
    if trace:
        lines = (f"{number}. {narrate(step, source.instance)}\n" for number, step in enumerate(steps, 1))
        print(*lines, sep="", file=sys.stderr if as_json else sys.stdout)
    if as_json:
        print_json(document)
    else:
        if not print_allocation(source.instance, result.report.positions) and not output:
            print("For the whole allocation, add -o FILE.csv or --json.")
        print()
        print_verdicts(result.verdicts())
        if written := [str(path) for path in (output, certificate, report) if path]:
            print(f"\nWrote {', '.join(written)}.")
    warn_of_conflicts(result.report)
