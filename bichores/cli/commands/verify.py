"""`bichores verify`."""

import textwrap
from typing import Annotated

from typer import Argument, Option

from bichores.api.statements import setting_in_words
from bichores.api.verify import Verification, examined
from bichores.cli import options
from bichores.cli.showing import finish
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.errors import InputError
from bichores.files.reading import read_json
from bichores.files.results import verdict_documents
from bichores.model.names import counted
from oracle.certificates.reading import Certificate

CertificateFile = Annotated[
    str, Argument(metavar="CERTIFICATE", help="A file from `--certificate`, or a hunt's counterexample.")
]
Allow = Annotated[
    list[str] | None,
    Option(metavar="MODULE", help="Let the certificate's own notions be imported from this module."),
]

_LONGEST_SETTING = 1_000


def verify(
    certificate: CertificateFile,
    allow: Allow = None,
    as_json: options.Json = False,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Re-check every claim of a certificate, with no solver and at any size.

    Example: `bichores solve rota.csv --certificate proof.json && bichores verify proof.json`
    """
    found, checked = examined_file(certificate, time_limit, allow)
    if as_json:
        print_json({"valid": found.valid, "verdicts": verdict_documents(found.verdicts)})
    else:
        outcome = {True: "valid", False: "NOT valid", None: "verified only in part"}[found.valid]
        problem, size, setting = checked.problem if checked else None, "", ""
        if checked and problem:
            size = f", for {counted(problem.n, 'agent')} and {counted(problem.m, 'chore')},"
            setting = setting_in_words(problem, checked.statements) if problem.rows else ""
        print(f"The certificate{size} is {outcome}.\n")
        print_verdicts(found.verdicts)
        if len(setting) > _LONGEST_SETTING:
            print("\nThe rules are too many to show here. `bichores explain` lists them all.")
        elif setting:
            print("\n" + textwrap.fill(f"{setting} Agents and chores are numbered from 1.", 100))
    finish(found.valid)


def examined_file(
    file: str, time_limit: float | None, allow: list[str] | None
) -> tuple[Verification, Certificate | None]:
    """What `verify` finds in a file, and the statements that were checked."""
    with working("Verifying"):
        document = read_json(file)
        try:
            return examined(document, time_limit, allow or ())
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
