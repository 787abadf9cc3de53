"""`bichores explain`."""

import shlex
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Annotated

from typer import Option

from bichores.api.verify import Verification
from bichores.cli import options
from bichores.cli.commands.verify import Allow, CertificateFile, examined_file
from bichores.cli.outputs import require_writable
from bichores.cli.showing import finish
from bichores.cli.terminal import working
from bichores.errors import InputError
from bichores.explain.account import account_of
from bichores.explain.layout import FORMATS
from bichores.files.writing import write_whole
from bichores.model.exact import quoted
from bichores.model.names import listing
from oracle.certificates.reading import Certificate

Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write to a file, not the screen.")
]


def explain(
    certificate: CertificateFile,
    form: Annotated[str, Option("--format", metavar="F", help="`text`, `markdown` or `latex`.")] = "text",
    output: Output = None,
    allow: Allow = None,
    time_limit: options.TimeLimit = 10,
) -> None:
    """Tell a certificate as a paper would: the costs, the statement and the argument by cases.

    Example: `bichores explain proof.json --format latex -o proof.tex`
    """
    check_options(certificate, form, FORMATS, output)
    found, checked = accepted(certificate, time_limit, allow)
    name = "CERTIFICATE" if certificate == "-" else Path(certificate).name
    command = ["bichores", "verify", f"./{name}" if name.startswith("-") else name]
    for module in allow or ():
        command += ["--allow", module]
    undecided = [verdict.id for verdict in found.verdicts if verdict.holds is None]
    with working("Looking for a short argument"):
        blocks = account_of(checked, shlex.join(command), undecided)
    deliver(FORMATS[form](blocks), output, found)


def check_options(file: str, form: str, forms: Collection[str], output: Path | None) -> None:
    """Refuse an unknown format, or an output that cannot be written."""
    if form not in forms:
        raise InputError(f"There is no format {quoted(form)}. The formats are {listing(list(forms))}.")
    require_writable([output], inputs=[file])


def accepted(
    file: str, time_limit: float | None, allow: list[str] | None
) -> tuple[Verification, Certificate]:
    """Verify a certificate. If it is false or cannot be checked at all, end as `verify` would."""
    found, checked = examined_file(file, time_limit, allow)
    if found.valid is False or checked is None:
        print(f"The certificate is not accepted. {found}", file=sys.stderr)
        finish(found.valid)
    assert checked is not None
    return found, checked


def deliver(text: str, output: Path | None, found: Verification) -> None:
    """Print the text or write it to the file, and end with the exit status of `verify`."""
    if output:
        write_whole(output, text)
    else:
        print(text, end="")
    if found.valid is None:
        print(f"The certificate is verified only in part. {found}", file=sys.stderr)
    finish(found.valid)
