"""`bichores export`."""

from typing import Annotated

from typer import Option

from bichores.cli.commands.explain import Allow, Certificate, Output, accepted, deliver
from bichores.cli.terminal import working
from bichores.explain.export import FORMATS


def export(
    certificate: Certificate,
    form: Annotated[
        str,
        Option(
            "--format",
            metavar="F",
            help="`python` is a script that checks the certificate with nothing installed. "
            "`lp` and `smtlib` put its question to another solver.",
        ),
    ],
    output: Output = None,
    allow: Allow = None,
) -> None:
    """Write a certificate for somebody else's tools.

    Example: `bichores export proof.json --format python -o check.py && python3 check.py`
    """
    document = accepted(certificate, form, FORMATS, output, allow)
    with working("Writing"):
        text = FORMATS[form](document)
    deliver(text, output)
