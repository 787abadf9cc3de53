"""`bichores check`."""

import re
from typing import Annotated

from typer import Option

from bichores.api.certificates import certificate_of_verdicts, on_proofs
from bichores.api.check import grade
from bichores.checks.report import Report
from bichores.cli import options
from bichores.cli.outputs import require_writable
from bichores.cli.showing import (
    CertificateFile,
    finish,
    print_allocation,
    save_certificate,
    warn_of_conflicts,
)
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.files.lists import read_numbers
from bichores.files.results import report_document, verdict_documents
from bichores.files.sources import errors_begin
from oracle.verdicts import Verdict, all_hold


@reads_costs
def check(
    source: CostsFile,
    allocation: options.Allocation,
    claims: Annotated[
        str | None,
        Option(
            metavar="CLAIM",
            help="What must hold for exit status 0, such as `propx & fpo`, `efx(5/4)` or `mine:my_notion`. "
            "With weights, `ef1` means `wef1`. The default is `efx & po`, or `wef1 & po` with weights.",
        ),
    ] = None,
    weights: options.Weights = None,
    prices: Annotated[
        str | None,
        Option(
            metavar="P",
            help="Also grade these prices: `1,3,1`, `Bins=1,Oven=3` or a file. "
            "The claims may then name `equilibrium`, `pef1` and `pefx`.",
        ),
    ] = None,
    certificate: CertificateFile = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Grade anybody's allocation for fairness and efficiency, and name each constraint that it breaks.

    Example: `bichores check rota.csv last-week.csv --claims "prop1 & po"`
    """
    require_writable([certificate], [*source.inputs, allocation, weights, prices])
    bundles = source.allocation(allocation)
    paid = None if prices is None else read_numbers(prices, source.instance.chores)
    report = grade(source.instance, bundles, source.weights(weights), paid, time_limit)
    with working("Checking"):
        asked, shown = _verdicts(report, claims)
        proof = None
        if certificate and not report.broken_constraints:
            proof = certificate_of_verdicts(report, asked)
            meets = {verdict.id: "meets" for verdict in asked if verdict.holds}
            asked, shown = on_proofs(asked, proof, meets), on_proofs(shown, proof, meets)
    holds = all_hold(asked)
    if as_json:
        answers = {"holds": holds, "claims": verdict_documents(asked), "verdicts": verdict_documents(shown)}
        print_json(source.document({**report_document(report), **answers}))
    else:
        source.introduce()
        print_allocation(source.instance, bundles)
        print()
        print_verdicts(shown)
        if claims:
            outcome = {True: "holds", False: "fails", None: "is undecided"}[holds]
            print(f"\nThe claim {' & '.join(verdict.id for verdict in asked)} {outcome}.")
    if certificate:
        save_certificate(certificate, proof, as_json)
    warn_of_conflicts(report)
    finish(holds)


def _verdicts(report: Report, claims: str | None) -> tuple[list[Verdict], list[Verdict]]:
    """The verdicts that decide the exit status, and those to show: the usual ones, and then these."""
    words = re.split("[&,]", f"{'ef1' if report.weights else 'efx'}, po" if claims is None else claims)
    words = ["wef1" if report.weights and word.strip().lower() == "ef1" else word for word in words]
    claim = ", ".join(["constraints", *words] if report.instance.constrained else words)
    with errors_begin("--claims: "):
        report.verdicts(f"{claim}, {report.usual_claim}")  # One time limit for all, and the claim goes first.
    asked = report.verdicts(claim)
    return asked, list({verdict.id: verdict for verdict in report.verdicts() + asked}.values())
