"""`bichores verify`."""

from typing import Annotated, Any

from typer import Argument, Option

from bichores.api import verify as verification
from bichores.cli import options
from bichores.cli.showing import finish
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.errors import InputError
from bichores.files.reading import read_json
from bichores.files.results import verdict_documents
from bichores.model.names import counted


def verify(
    certificate: Annotated[
        str,
        Argument(metavar="CERTIFICATE", help="A file from `--certificate`, or a hunt's counterexample."),
    ],
    allow: Annotated[
        list[str] | None,
        Option(metavar="MODULE", help="Let the certificate's own notions be imported from this module."),
    ] = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Re-check every claim of a certificate, with no solver and at any size.

    Example: `bichores solve rota.csv --certificate proof.json && bichores verify proof.json`
    """
    with working("Verifying"):
        document = read_json(certificate)
        try:
            found = verification.verify(document, time_limit=time_limit, allow=allow or ())
        except InputError as error:
            raise InputError(f"{certificate}: {error}") from None
    if as_json:
        print_json({"valid": found.valid, "verdicts": verdict_documents(found.verdicts)})
    else:
        outcome = {True: "valid", False: "NOT valid", None: "verified only in part"}[found.valid]
        print(f"The certificate{_subject(document)} is {outcome}.\n")
        print_verdicts(found.verdicts)
    finish(found.valid)


def _subject(document: Any) -> str:
    """The size of the instance. A certificate about a whole range of instances has none."""
    if "always" in document["claims"]:
        return ""
    agents, chores = (len(document["instance"][key]) for key in ("agents", "chores"))
    return f", for {counted(agents, 'agent')} and {counted(chores, 'chore')},"
