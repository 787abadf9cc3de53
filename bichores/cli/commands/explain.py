"""`bichores explain`."""

import shlex
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from bichores.api.verify import verify
from bichores.cli.outputs import require_writable
from bichores.cli.showing import finish
from bichores.cli.terminal import working
from bichores.errors import InputError
from bichores.explain.account import account_of
from bichores.explain.layout import FORMATS
from bichores.files.reading import read_json
from bichores.files.writing import write_whole
from bichores.model.exact import quoted
from bichores.model.names import listing

Certificate = Annotated[
    str, Argument(metavar="CERTIFICATE", help="A file from `--certificate`, or a hunt's counterexample.")
]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write to a file, not the screen.")
]
Allow = Annotated[
    list[str] | None,
    Option(metavar="MODULE", help="Let the certificate's own notions be imported from this module."),
]


def explain(
    certificate: Certificate,
    form: Annotated[str, Option("--format", metavar="F", help="`text`, `markdown` or `latex`.")] = "text",
    output: Output = None,
    allow: Allow = None,
) -> None:
    """Tell a certificate as a paper would: the costs, the statement and the argument by cases.

    Example: `bichores explain proof.json --format latex -o proof.tex`
    """
    document = accepted(certificate, form, FORMATS, output, allow)
    name = "CERTIFICATE" if certificate == "-" else Path(certificate).name
    allowed = [word for module in allow or () for word in ("--allow", module)]
    with working("Looking for a short argument"):
        blocks = account_of(
            document, shlex.join(["bichores", "verify", "./" * name.startswith("-") + name, *allowed])
        )
    deliver(FORMATS[form](blocks), output)


def accepted(
    file: str, form: str, forms: Collection[str], output: Path | None, allow: list[str] | None
) -> Any:
    """Check the options, and read a certificate. One with a false claim ends the command with status 1."""
    if form not in forms:
        raise InputError(f"There is no format {quoted(form)}. The formats are {listing(list(forms))}.")
    require_writable([output], inputs=[file])
    with working("Verifying"):
        document = read_json(file)
        try:
            found = verify(document, time_limit=0, allow=allow or ())
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
    # A claim that has no proof is told as such. A certificate that cannot be checked is not told at all.
    if found.valid is False or found.verdicts[0].id == "certificate":
        print(f"The certificate is not accepted. {found}", file=sys.stderr)
        finish(found.valid)
    return document


def deliver(text: str, output: Path | None) -> None:
    """Print the text, or write it to the file."""
    if output:
        write_whole(output, text)
    else:
        print(text, end="")
