import sys

import pytest

from bichores import InputError
from fuzz.campaign.minimizing import minimized
from fuzz.campaign.plan import Plan, read_plan
from fuzz.campaign.workers import Examiners
from fuzz.harness.findings import Case

STUBBORN = """
import os, signal, time

def divide(costs):
    if len(costs) == 2:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        time.sleep(600)
    if len(costs) == 3:
        if not os.fork():
            time.sleep(600)
        os._exit(7)
    return [0]
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals and fork")
def test_a_hang_that_no_alarm_ends_and_a_death_beside_a_child_are_findings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stubborn.py").write_text(STUBBORN)
    with Examiners(Plan("stubborn:divide")) as examiners:
        hang = examiners.examine(Case([[1]] * 2), patience=0.1).failure
        assert (hang.name, hang.evidence) == ("terminates", "There was no answer in 0.1 seconds.")
        assert examiners.examine(Case([[1]])).counts == {"valid_allocation": 1}
        assert examiners.examine(Case([[1]] * 3)).failure.error == "ended with status 7"


def test_a_target_whose_import_ends_python_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fatal.py").write_text("import os\nos.kill(os.getpid(), 9)")
    with Examiners(Plan("fatal:divide")) as examiners, pytest.raises(InputError, match="while it imported"):
        examiners.examine(Case([[1]]))


FRAIL = """
import os

def divide(costs):
    raise ValueError

def domain(costs):
    if "bichores-worker" in os.environ.get("TMPDIR", ""):
        os._exit(1)
    return True
"""


def test_a_failure_outlives_a_worker_that_ends_while_it_chooses_a_smaller_case(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "frail.py").write_text(FRAIL)
    plan = read_plan("frail:divide", "", None, costs="frail:domain", k=None, agents=2, chores=2)
    with Examiners(plan) as examiners:
        failure = examiners.examine(Case([[1, 1]] * 2)).failure
        smallest = minimized(failure, 1, examiners, seconds=600)
    assert (smallest.error, smallest.case.n, smallest.case.m) == ("ValueError", 1, 1)
