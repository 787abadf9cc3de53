"""`bichores verify`, and `explain` and `export`, which verify a certificate and then write it out."""

import io
import shlex
import sys
import textwrap
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bichores.api.statements import setting_in_words
from bichores.api.verify import Verification, examined
from bichores.cli.options import Json, TimeLimit
from bichores.cli.outputs import deliver, require_writable
from bichores.cli.showing import finish
from bichores.cli.terminal import print_json, print_verdicts, working
from bichores.errors import InputError
from bichores.files.documents import read_json
from bichores.files.results import verdict_documents
from bichores.files.sources import errors_begin
from bichores.model.exact import quoted
from bichores.model.names import counted, listing
from oracle.certificates.reading import Certificate

File = Annotated[
    str, Argument(metavar="CERTIFICATE", help="A file from `--certificate`, or a hunt's counterexample.")
]
Allow = Annotated[
    list[str] | None,
    Option(metavar="MODULE", help="Let the certificate's own notions be imported from this module."),
]
Output = Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="Write it to a file.")]

_EXPORTS = (
    "`python` is a script that checks the certificate with nothing installed. "
    "`lean` is a theorem for Lean 4. `lp` and `smtlib` put its question to another solver."
)
_LONGEST_SETTING = 1_000


def verify(certificate: File, allow: Allow = None, as_json: Json = False, time_limit: TimeLimit = 10) -> None:
    """Re-check every claim of a certificate, with no solver and at any size.

    Example: `bichores solve rota.csv --certificate proof.json && bichores verify proof.json`
    """
    found, checked = _examined(certificate, time_limit, allow)
    if as_json:
        print_json({"valid": found.valid, "verdicts": verdict_documents(found.verdicts)})
        finish(found.valid)
    size, setting = "", ""
    if checked and (problem := checked.problem):
        size = f", for {counted(problem.n, 'agent')} and {counted(problem.m, 'chore')},"
        setting = setting_in_words(problem, checked.statements) if problem.rows else ""
    outcome = {True: "valid", False: "NOT valid", None: "verified only in part"}[found.valid]
    print(f"The certificate{size} is {outcome}.\n")
    print_verdicts(found.verdicts)
    if len(setting) > _LONGEST_SETTING:
        print("\nThe rules are too many to show here. `bichores explain` lists them all.")
    elif setting:
        print("\n" + textwrap.fill(f"{setting} Agents and chores are numbered from 1.", 100))
    finish(found.valid)


def explain(
    certificate: File,
    form: Annotated[str, Option("--format", metavar="F", help="`text`, `markdown` or `latex`.")] = "text",
    output: Output = None,
    allow: Allow = None,
    time_limit: TimeLimit = 10,
) -> None:
    """Tell a certificate as a paper would: the costs, the statement and the argument by cases.

    Example: `bichores explain proof.json --format latex -o proof.tex`
    """
    from bichores.explain.account import account_of
    from bichores.explain.layout import FORMATS

    name = "CERTIFICATE" if certificate == "-" else Path(certificate).name
    command = ["bichores", "verify", f"./{name}" if name.startswith("-") else name]
    for module in allow or ():
        command += ["--allow", module]
    with _accepted(certificate, form, FORMATS, output, allow, time_limit) as (checked, undecided):
        with working("Looking for a short argument"):
            text = account_of(checked, FORMATS[form](), shlex.join(command), undecided)
        deliver(text, output)


def export(
    certificate: File,
    form: Annotated[str, Option("--format", metavar="F", help=_EXPORTS)],
    output: Output = None,
    allow: Allow = None,
    time_limit: TimeLimit = 10,
) -> None:
    """Write a certificate for somebody else's tools.

    Example: `bichores export proof.json --format python -o check.py && python3 check.py`
    """
    from bichores.explain.lean import theorem_of
    from bichores.explain.questions import lp_file, smtlib_file
    from bichores.explain.script import python_script

    formats = {"lp": lp_file, "smtlib": smtlib_file, "python": python_script, "lean": theorem_of}
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Lean reads no other, whatever the terminal's is.
    with _accepted(certificate, form, formats, output, allow, time_limit) as (checked, _):
        with working("Writing"):
            text = str(formats[form](checked))
        deliver(text, output)


@contextmanager
def _accepted(
    file: str, form: str, forms: Collection[str], output: Path | None, allow: Allow, time_limit: float
) -> Iterator[tuple[Certificate, list[str]]]:
    """Give the checked certificate and its undecided claims, unless it is false. End as `verify` would."""
    if form not in forms:
        raise InputError(f"There is no format {quoted(form)}. The formats are {listing(list(forms))}.")
    require_writable([output], inputs=[file])
    found, checked = _examined(file, time_limit, allow)
    if found.valid is False or checked is None:
        print(f"The certificate is not accepted. {found}", file=sys.stderr)
        finish(found.valid)
    yield checked, [verdict.id for verdict in found.verdicts if verdict.holds is None]
    if found.valid is None:
        print(f"The certificate is verified only in part. {found}", file=sys.stderr)
    finish(found.valid)


def _examined(file: str, time_limit: float, allow: Allow) -> tuple[Verification, Certificate | None]:
    with working("Verifying"):
        document = read_json(file)
        with errors_begin(f"{file}: "):
            return examined(document, time_limit, allow or ())
