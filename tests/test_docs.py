"""The examples in the README, the docs and the docstrings run, and print what they show."""

import doctest
import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PACKAGES = "bichores", "oracle", "fuzz"
SOURCES = [path for package in PACKAGES for path in sorted((ROOT / package).rglob("*.py"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def save(path, block, monkeypatch):
    """A block that names a file of the source is added to that file, in a copy that the commands then run."""
    in_source = path.parts[0] in PACKAGES
    if in_source and not path.parent.exists():
        for package in PACKAGES:
            shutil.copytree(ROOT / package, package)
        monkeypatch.setenv("PYTHONPATH", str(Path.cwd()))
    with path.open("a" if in_source else "w", encoding="utf-8") as file:
        file.write(block)


def run_console(block):
    """Each command prints what follows it, errors included. Any status but 0 is shown on a last line."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        shown, status = re.fullmatch(r"(.*?)(?:\[exit status (\d+)\]\n)?", shown, re.DOTALL).groups("0")
        ran = subprocess.run(
            [shutil.which("bash"), "-o", "pipefail", "-c", command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1"},
        )
        transcript = f"$ {command}\n{ran.stdout}[exit status {ran.returncode}]"
        assert ran.returncode == int(status), transcript
        assert "Traceback" not in ran.stdout, transcript
        assert doctest.OutputChecker().check_output(shown, ran.stdout, LOOSELY), transcript


@pytest.mark.skipif(os.name == "nt", reason="The examples are written for a POSIX shell.")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_of_a_page_print_what_it_shows(page, tmp_path, monkeypatch):
    for folder in "examples", "results":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "page"}
    for language, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python" and (saved := re.match(r"# ([\w/]+\.py)\n", block)):
            save(Path(saved[1]), block, monkeypatch)
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, page.name, 0)
            assert not doctest.DocTestRunner(optionflags=LOOSELY).run(example, clear_globs=False).failed
            names = example.globs
        elif language == "console":
            run_console(block)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_the_readme_lists_every_page(page):
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", BLOCK.sub("", page.read_text(encoding="utf-8"))):
        assert (page.parent / target).exists(), target
    assert page.stem in ("README", "index") or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")


def test_the_notebook_runs_and_shows_tables(tmp_path):
    notebook = shutil.copy(ROOT / "examples" / "tour.ipynb", tmp_path)
    subprocess.run([sys.executable, "-m", "jupyter", "execute", "--inplace", notebook], check=True)
    cells = json.loads(Path(notebook).read_text(encoding="utf-8"))["cells"]
    pages = [
        "".join(shown["data"].get("text/html", "")) for cell in cells for shown in cell.get("outputs", ())
    ]
    assert sum("<table" in page for page in pages) == 7
    assert any("No allocation meets" in page for page in pages)


def test_the_generated_tables_are_up_to_date():
    for page, text in runpy.run_path(str(ROOT / "docs" / "tabulate.py"))["pages"]():
        assert page.read_text(encoding="utf-8") == text, "Run python docs/tabulate.py."


@pytest.mark.parametrize(
    "path", [path for path in SOURCES if b">>> " in path.read_bytes()], ids=lambda p: p.stem
)
def test_the_examples_in_docstrings_print_what_they_show(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    assert not doctest.testmod(import_module(name), optionflags=LOOSELY).failed
