"""`bichores export`."""

import io
import sys
from typing import Annotated

from typer import Option

from bichores.cli import options
from bichores.cli.commands.explain import Output, accepted, check_options, deliver
from bichores.cli.commands.verify import Allow, CertificateFile
from bichores.cli.terminal import working
from bichores.explain.lean.theorem import lean_file
from bichores.explain.questions import lp_file, smtlib_file
from bichores.explain.script import python_script

FORMATS = {"lp": lp_file, "smtlib": smtlib_file, "python": python_script, "lean": lean_file}


def export(
    certificate: CertificateFile,
    form: Annotated[
        str,
        Option(
            "--format",
            metavar="F",
            help="`python` is a script that checks the certificate with nothing installed. "
            "`lean` is a theorem for Lean 4. "
            "`lp` and `smtlib` put its question to another solver.",
        ),
    ],
    output: Output = None,
    allow: Allow = None,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Write a certificate for somebody else's tools.

    Example: `bichores export proof.json --format python -o check.py && python3 check.py`
    """
    check_options(certificate, form, FORMATS, output)
    found, checked = accepted(certificate, time_limit, allow)
    with working("Writing"):
        text = FORMATS[form](checked)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Lean reads no other, whatever the terminal's is.
    deliver(text, output, found)
