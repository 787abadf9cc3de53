"""`bichores check`."""

from typing import Annotated

from typer import Option

from bichores.api.check import grade
from bichores.checks.report import Report
from bichores.cli import options
from bichores.cli.showing import finish, print_allocation, warn_of_conflicts
from bichores.cli.source import Source, reads_costs
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.errors import InputError
from bichores.files.lists import read_numbers
from bichores.files.results import ALLOCATION_VERSION, report_document
from bichores.model.exact import parse_number, quoted


@reads_costs
def check(
    source: Source,
    allocation: options.Allocation,
    claims: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help="What must hold for exit status 0: any of `po`, `ef`, `ef1`, `efx`, a factor such as `3/2` "
            "and, with prices, `equilibrium` and `pef1`. Default: `po,efx`, or `po,ef1` with weights.",
        ),
    ] = None,
    weights: options.Weights = None,
    prices: Annotated[
        str | None, Option(metavar="P", help="Also grade these prices: `1,3,1`, `Bins=1,Oven=3` or a file.")
    ] = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Grade anybody's allocation, for any costs: EF, EF1, EFX and Pareto optimality.

    Example: `bichores check rota.csv last-week.csv`
    """
    bundles = source.allocation(allocation)
    paid = None if prices is None else read_numbers(prices, source.instance.chores)
    shares = source.weights(weights)
    with working("Checking"):
        report = grade(source.instance, bundles, shares, paid, time_limit)
    asked = (claims or ("po,ef1" if shares else "po,efx")).split(",")
    answers = {_holds(claim.strip().lower(), report) for claim in asked}
    if as_json:
        print_json({"version": ALLOCATION_VERSION, **source.document(), **report_document(report)})
    else:
        source.introduce()
        print_allocation(source.instance, bundles)
        print()
        print_verdicts(report.verdicts())
    warn_of_conflicts(report)
    finish(False if False in answers else None if None in answers else True)


def _holds(claim: str, report: Report) -> bool | None:
    answers = {"po": report.pareto_optimal, "ef": report.ef, "ef1": report.weighted_ef1, "efx": report.efx}
    if report.price_report:
        answers |= {"equilibrium": report.price_report.equilibrium, "pef1": report.price_report.pef1}
    if claim in answers:
        return answers[claim]
    try:
        return report.efx_factor <= parse_number(claim)
    except InputError:
        raise InputError(
            f"--claims: {quoted(claim)} is not one of {', '.join(answers)}, nor a factor."
        ) from None
