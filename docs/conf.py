"""Sphinx's settings for `make docs`, and the command reference."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from typing import Any

project = "bichores"
release = metadata.version(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_site"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "code"
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"
napoleon_use_ivar = True


def help_of(*words: str) -> Iterator[str]:
    """A section with the command's help, and then those of its subcommands."""
    command = [sys.executable, "-m", "bichores", *words, "--help"]
    plain = {**os.environ, "COLUMNS": "84", "NO_COLOR": "1", "PYTHONUTF8": "1"}
    text = subprocess.run(command, env=plain, check=True, capture_output=True, encoding="utf-8").stdout
    yield f"\n## {' '.join(['bichores', *words])}\n\n```text\n{text.rstrip()}\n```\n"
    for name in re.findall(r"^\S (\w+)", text.partition("─ Commands")[2], re.MULTILINE):
        yield from help_of(*words, name)


def add_the_commands(_app: Any, page: str, source: list[str]) -> None:
    if page == "command-reference":
        source[0] += "".join(help_of())


def setup(app: Any) -> None:
    app.connect("source-read", add_the_commands)
