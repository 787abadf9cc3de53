import subprocess
import sys
from xml.etree import ElementTree

from tests.known import DATA

SCRIPT = DATA.parents[1] / "docs" / "plot_factors.py"


def test_the_plot_has_a_dot_for_each_k_at_the_largest_factor_of_any_hunt(hunt, tmp_path):
    for chores in (9, 3):
        arguments = f"factor --agents 4 --chores {chores} --agent-types 2 --chore-types 3 --k 3..4 --json"
        (tmp_path / f"{chores}.json").write_text(hunt(arguments).out)
    drawing = ElementTree.fromstring(subprocess.check_output([sys.executable, SCRIPT, "9.json", "3.json"]))
    heights = [float(dot.get("cy")) for dot in drawing.findall(".//{*}circle")]
    assert heights == [round(370 - 350 * (factor - 1), 1) for factor in (1, 7 / 6, 5 / 4)]
