import subprocess
import sys

from bichores.cli.terminal import print_table


def test_columns_are_aligned_by_the_room_that_characters_take(capsys):
    print_table(("Agent", "Cost", "Chores"), [("花子", "10", "[bold]"), ("Jose\u0301", "2", "")], right=[1])
    assert capsys.readouterr().out.splitlines() == [
        "Agent  Cost  Chores",
        "───────────────────",
        "花子     10  [bold]",
        "Jose\u0301      2",
    ]


def test_the_widest_column_is_wrapped_and_nothing_is_lost(capsys):
    text = "many words " * 20 + "x" * 150
    print_table((), [("Ana", text)])
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) == 100
    assert all(line.startswith("     ") for line in lines[1:])
    assert "".join("".join(lines).split()) == "Ana" + text.replace(" ", "")


def test_a_small_check_loads_no_heavy_library(run):
    def imported_by(*arguments):
        command = [sys.executable, "-X", "importtime", *arguments]
        lines = subprocess.run(command, capture_output=True, encoding="utf-8").stderr.splitlines()
        return {line.rpartition("|")[2].strip() for line in lines}

    loaded = imported_by("-m", "bichores", "check", "rota.csv", "last-week.csv")
    loaded -= imported_by("-c", "import typer")  # An old Typer imports Rich itself.
    assert "numpy" in loaded
    assert not loaded & {"rich", "highspy", "pulp", "z3", "numba", "hypothesis", "jinja2", "xlsxwriter"}
