"""`bichores check` and `bichores certify`, which grade one allocation."""

from typing import Annotated

from typer import Argument, Option

import bichores
from bichores.api.certificates import certificate_of_verdicts, on_proofs
from bichores.api.check import grade
from bichores.checks.claims import parts_of_claim
from bichores.cli import options
from bichores.cli.showing import finish, print_allocation, save_certificate, warn_of_conflicts
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.files.lists import read_numbers
from bichores.files.pairs import read_allocation
from bichores.files.results import certification_document, report_document, verdict_documents
from bichores.files.sources import errors_begin
from bichores.model.allocation import named_bundles
from oracle.verdicts import Verdict, all_hold

_CLAIMS = (
    "What must hold for exit status 0, such as `propx & fpo`, `efx(5/4)` or `mine:my_notion`. "
    "With weights, `ef1` means `wef1`. The default is `efx & po`, or `wef1 & po` with weights."
)
_PRICES = (
    "Also grade these prices: `1,3,1`, `Bins=1,Oven=3` or a file. "
    "The claims may then name `equilibrium`, `pef1` and `pefx`."
)


@reads_costs
def check(
    source: CostsFile,
    allocation: options.Allocation,
    claims: Annotated[str | None, Option(metavar="CLAIM", help=_CLAIMS)] = None,
    prices: Annotated[str | None, Option(metavar="P", help=_PRICES)] = None,
    certificate: options.Certificate = None,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Grade anybody's allocation for fairness and efficiency, and name each constraint that it breaks.

    Example: `bichores check rota.csv last-week.csv --claims "prop1 & po"`
    """
    bundles = read_allocation(allocation, source.instance, source.origin)
    paid = None if prices is None else read_numbers(prices, source.instance.chores)
    report = grade(source.instance, bundles, source.weights, paid, time_limit)
    with working("Checking"):
        asked, shown = _verdicts(report, claims)
        proof = None
        if certificate and not report.broken_constraints:
            proof = certificate_of_verdicts(report, asked)
            meets = {verdict.id: "meets" for verdict in asked if verdict.holds}
            asked, shown = on_proofs(asked, proof, meets), on_proofs(shown, proof, meets)
    holds = all_hold(asked)
    if source.as_json:
        answers = {"holds": holds, "claims": verdict_documents(asked), "verdicts": verdict_documents(shown)}
        print_json(source.document(report_document(report) | answers))
    else:
        source.introduce()
        print_allocation(source.instance, bundles)
        print_verdicts(shown)
        if claims:
            outcome = {True: "holds", False: "fails", None: "is undecided"}[holds]
            print(f"\nThe claim {' & '.join(verdict.id for verdict in asked)} {outcome}.")
    if certificate:
        save_certificate(certificate, proof, source.as_json)
    warn_of_conflicts(report)
    finish(holds)


def _verdicts(report: bichores.Report, claims: str | None) -> tuple[list[Verdict], list[Verdict]]:
    """The verdicts that decide the exit status, and those to show: the usual ones, and then these."""
    with errors_begin("--claims: "):
        words = ["ef1" if report.weights else "efx", "po"] if claims is None else parts_of_claim(claims)
        words = ["wef1" if report.weights and word.lower() == "ef1" else word for word in words]
        claim = ", ".join(["constraints", *words] if report.instance.constrained else words)
        report.verdicts(f"{claim}, {report.usual_claim}")  # One time limit for all, and the claim goes first.
    asked = report.verdicts(claim)
    return asked, list({verdict.id: verdict for verdict in report.verdicts() + asked}.values())


@reads_costs
def certify(
    source: CostsFile,
    allocation: Annotated[
        str | None, Argument(metavar="[ALLOCATION]", help="Who does what. The default is the algorithm's.")
    ] = None,
    algorithm: options.Algorithm = "auto",
    certificate: options.Certificate = None,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Have the independent oracle judge an allocation, and say how fair any allocation could be.

    The exit status is 1 if it breaks a constraint, is not Pareto optimal or is not within the theorem's
    bound, and otherwise 3 if any line is undecided.

    Example: `bichores certify rota.csv last-week.csv --certificate proof.json`
    """
    source.warn_of_idle_weights("efx & po")
    instance, bundles = source.instance, None
    if allocation is not None:
        bundles = named_bundles(instance, read_allocation(allocation, instance, source.origin))
    with working("Asking the oracle") as tell:
        found = bichores.certify(instance, bundles, algorithm=algorithm, time_limit=time_limit)
        if certificate and not found.report.broken_constraints:
            tell("Proving")
            found = found.proved()
    if source.as_json:
        print_json(source.document(certification_document(found)))
    else:
        source.introduce()
        print_verdicts(found.verdicts)
    if certificate:
        save_certificate(
            certificate, None if found.report.broken_constraints else found.certificate, source.as_json
        )
    warn_of_conflicts(found.report)
    undecided = any(verdict.holds is None for verdict in found.verdicts)
    finish(None if found.certified and undecided else found.certified)
