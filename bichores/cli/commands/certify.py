"""`bichores certify`."""

from typing import Annotated

from typer import Argument

from bichores.api import certify as certifier
from bichores.cli import options
from bichores.cli.showing import finish, warn_of_conflicts
from bichores.cli.source import Source, reads_costs
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.files.results import ALLOCATION_VERSION, certification_document
from bichores.model.allocation import named_bundles


@reads_costs
def certify(
    source: Source,
    allocation: Annotated[
        str | None,
        Argument(metavar="[ALLOCATION]", help="Who does what. Without it, the algorithm's result."),
    ] = None,
    algorithm: options.Algorithm = "auto",
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 60,
) -> None:
    """Cross-check an allocation against the independent ILP oracle.

    The exit status is 1 if it is not Pareto optimal or not within the theorem's bound, and otherwise 3 if
    any line is undecided.

    Example: `bichores certify rota.csv last-week.csv`
    """
    bundles = None if allocation is None else named_bundles(source.instance, source.allocation(allocation))
    with working("Asking the oracle"):
        found = certifier.certify(source.instance, bundles, algorithm=algorithm, time_limit=time_limit)
    if as_json:
        print_json({"version": ALLOCATION_VERSION, **source.document(), **certification_document(found)})
    else:
        source.introduce()
        print_verdicts(found.verdicts)
    warn_of_conflicts(found.report)
    undecided = any(verdict.holds is None for verdict in found.verdicts)
    finish(None if found.certified and undecided else found.certified)
