"""`bichores certify`."""

from typing import Annotated

from typer import Argument

from bichores.api import certify as certifier
from bichores.cli import options
from bichores.cli.outputs import require_writable
from bichores.cli.showing import CertificateFile, finish, save_certificate, warn_of_conflicts
from bichores.cli.source import CostsFile, reads_costs
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.files.results import certification_document
from bichores.model.allocation import named_bundles


@reads_costs
def certify(
    source: CostsFile,
    allocation: Annotated[
        str | None,
        Argument(metavar="[ALLOCATION]", help="Who does what. Without it, the algorithm's result."),
    ] = None,
    algorithm: options.Algorithm = "auto",
    certificate: CertificateFile = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Have the independent oracle judge an allocation, and say how fair any allocation could be.

    The exit status is 1 if it breaks a constraint, is not Pareto optimal or is not within the theorem's
    bound, and otherwise 3 if any line is undecided.

    Example: `bichores certify rota.csv last-week.csv --certificate proof.json`
    """
    require_writable([certificate], [*source.inputs, allocation])
    bundles = None if allocation is None else named_bundles(source.instance, source.allocation(allocation))
    with working("Asking the oracle") as tell:
        found = certifier.certify(source.instance, bundles, algorithm=algorithm, time_limit=time_limit)
        if certificate and not found.report.broken_constraints:
            tell("Proving")
            found = found.proved()
    if as_json:
        print_json(source.document(certification_document(found)))
    else:
        source.introduce()
        print_verdicts(found.verdicts)
    if certificate:
        save_certificate(certificate, None if found.report.broken_constraints else found.certificate, as_json)
    warn_of_conflicts(found.report)
    undecided = any(verdict.holds is None for verdict in found.verdicts)
    finish(None if found.certified and undecided else found.certified)
