"""Every option that a message offers works, and means what the message says."""

import csv
import io
import json
import os
import random
import re
import select
import shlex
import subprocess
import sys
import warnings

import pytest

from bichores import InputError, ReadingWarning, read_instance
from bichores.files.options import Options, flag_of, offered
from bichores.files.reading import Reader
from tests.bichores.files.tables.test_roles import cluttered
from tests.known import DATA

KEYWORD = {flag_of(keyword): keyword for keyword in offered()}
OFFER = re.compile(r"^  (--.*)\n.*That gives (\d+) agents? and (\d+) chores?\. ?(.*)", re.MULTILINE)
MINDS = re.compile(r"(.+) minds (.+) least \(.*?\) and (.+?) most \(.*?\)(?:, and never gets (.+))?\.")
NEVER = re.compile(r"(.+) may get (.+?) \(.*?\), but never (.+?) \(.*\)\.")
FURTHER = {
    "Max shifts": lambda chance: str(chance.randint(3, 6)),
    "FTE": lambda chance: chance.choice(["0.5", "1"]),
    "Days away": lambda chance: ", ".join(chance.sample(["May 2", "May 3", "May 9"], 2)),
    "Can you drive?": lambda chance: chance.choice(["yes", "no"]),
}


def messy(seed):
    """A cluttered table, at times with a further question, a second response, a blank or a slip."""
    chance = random.Random(-seed)
    rows, options, _, _ = cluttered(seed)
    top = next(index for index, row in enumerate(rows) if len(row) > 2 and all(row))
    if chance.random() < 0.5:
        heading = chance.choice(list(FURTHER))
        rows[top:] = [[*rows[top], heading], *([*row, FURTHER[heading](chance)] for row in rows[top + 1 :])]
    if chance.random() < 0.15:
        rows.append(rows[-2])
    if chance.random() < 0.2:
        rows[-2][chance.randrange(len(rows[-2]))] = chance.choice(["", "oops"])
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue(), options if chance.random() < 0.4 else {}


def as_typed(flags, options):
    """The keywords that a shell and the command line make of the flags, put after these options."""
    typed = re.sub("=COST", lambda found: f"={found.start()}", flags)
    words, keywords = shlex.split(typed), dict(options)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        keyword = KEYWORD[flag]
        keywords[keyword] = [*keywords.get(keyword, []), value] if offered()[keyword].repeatable else value
    return keywords


def outcome(path, keywords):
    return Reader(path, Options(keywords, on_command_line=True))


def assert_true_of(instance, sentence):
    def position(name, names):
        return list(map(str, names)).index(re.sub(r"^(Agent|chore) (?=\d+$)", "", name))

    if minds := MINDS.fullmatch(sentence):
        agent, least, most, never = minds.groups()
    else:
        (agent, least, never), most = NEVER.fullmatch(sentence).groups(), None
    agent = position(agent, instance.agents)
    barred = [False] * instance.m if instance.conflicts is None else instance.conflicts[agent]
    costs = {chore: instance.cost(agent, chore) for chore in range(instance.m) if not barred[chore]}
    assert costs[position(least, instance.chores)] == min(costs.values())
    assert most is None or costs[position(most, instance.chores)] == max(costs.values()) > min(costs.values())
    assert never is None or barred[position(never, instance.chores)]


def follow_each_offer(path, options):
    """Return the flags that were followed."""
    try:
        found = outcome(path, options)
    except InputError:
        return []
    followed = []
    for message in found.warnings():
        offers = OFFER.findall(message)
        assert len(offers) == message.count("\n  --")
        for flags, n, m, sentence in offers:
            after = outcome(path, as_typed(flags, options))
            instance = after.reading().instance
            assert (instance.n, instance.m) == (int(n), int(m)), message
            assert len(after.doubts) < len(found.doubts), message
            if sentence and "COST" not in sentence:
                assert_true_of(instance, sentence)
            followed += re.findall(r"--[a-z-]+", flags)
    return followed


def test_every_offer_gives_the_reading_that_it_states(saved):
    followed = []
    for seed in range(100):
        text, options = messy(seed)
        followed += follow_each_offer(saved(text), options)
    for path in sorted(DATA.glob("doubtful/*.csv")):
        followed += follow_each_offer(path, {})
    kinds = "ignore", "keep", "better", "scale", "low", "max-load", "answer-column", "ranked", "grid"
    assert len(followed) > 200
    assert set(followed) >= {f"--{kind}" for kind in kinds}


def test_an_option_under_which_the_file_fails_is_not_offered(advice):
    assert "--better lower" not in advice("Bids,A,B|Ida,2,-1|Omar,0,1")
    message = advice("Name,Bins,Oven,Age|Ida,1,#REF!,30|Omar,2,1,41")
    assert "--" not in message.replace(message.split(":")[0], "")
    assert '"#REF!" is an error' in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Name,Door,Bar|Ida,1,0|Omar,0,1", '1 may mean "can"'),
        ("Name,Mon 9:00,Mon 11:00|Ida,5,1|Omar,2,4", "look like ratings"),
        ("Name,Task,Rating|Ida,A,5|Ida,B,1|Omar,A,2", "nothing in the file says so"),
        ("Our preferences|Name,A,B|Ida,5,1|Omar,2,4", "name or title"),
        ("Name,A,B,C|Ida,50,30,20|Omar,10,10,80", "add up to 100"),
        ("Name,Date|Ida,May 2|Ida,May 3|Omar,May 3|Omar,May 4", "A listed chore counted as easy"),
        ("Name,Task,Weight|Ida,A,1|Ida,B,1|Omar,C,1", "A listed chore counted as easy"),
        ("Name,Mon,Tue|Ida,x,|Omar,,x", 'A chore with "x" counted as easy'),
        ("Name,Mon,Tue,Car|Ida,yes,no,yes|Omar,no,yes,no", 'Column "Car" was taken for a chore'),
        ("Name,A,B,C,Part|Ida,1,2,3,0.5|Omar,2,1,1,0.8|Pia,3,3,2,1", "off the scale"),
        ("Name,A,B,FTE|Ida,1,2,1|Omar,2,1,1", 'Column "FTE"'),
        ("Name,Car,Dates away|Ida,yes,May 2|Omar,no,May 3", "may hold the answers"),
        ("Name,A,B|Ida,yes,yes|Omar,yes,yes", "Every cost is the same"),
        ("Name|Ida|Omar", "no chores"),
    ],
)
def test_an_assumption_is_a_warning_and_a_note(saved, text, cause):
    with pytest.warns(ReadingWarning, match=cause) as caught:
        reading = read_instance(saved(text.replace("|", "\n")))
    assert [f"Warning: {warning.message}" for warning in caught] == [reading.notes[-1]]


@pytest.mark.parametrize(
    "text",
    [
        "Name,Bins,Oven,Lawn|Ida,1,5,3|Omar,2,1,4",
        "Name,Bins,Oven,Lawn|Ida,10,15,240|Omar,10,20,180",
        "Name,Mon,Tue|Ida,yes,no|Omar,no,yes",
        "Name,Mon,Tue|Ida,1,3|Omar,2,1",
        "agent,Door,Bar|Ida,1,0|Omar,0,1",
        "Name,Task,Cost|Ida,A,1|Ida,B,0",
        '{"costs": [[1, 0], [0, 0]]}',
    ],
)
def test_a_clean_table_stays_quiet(saved, text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        read_instance(saved(text.replace("|", "\n")))
    assert not caught


def test_a_warning_goes_to_standard_error_and_into_the_report(program, tmp_path):
    done = program("solve - --report page.html", stdin="Name,Door,Bar\nIda,1,0\nOmar,0,1\n")
    assert (done.status, "Warning" in done.out) == (0, False)
    assert "Ida minds Door least (1) and Bar most (0)." in done.err
    assert "Ida minds Bar least (0) and Door most (1)." in done.out
    assert "were taken for costs" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_side_file_on_standard_input_is_there_for_every_trial(program, saved):
    saved("Bids,A,B\nIda,5,1\nOmar,2,4")
    refused = program("solve t.csv --conflicts -", stdin="Ida,A\n")
    assert len(OFFER.findall(refused.err)) == 2


@pytest.mark.skipif(os.name != "posix", reason="it needs a pseudo-terminal")
def test_a_terminal_is_asked_and_told_the_flags_for_next_time(program, saved):
    path = saved("Name,Bins,Oven,Lawn,Max shifts\nIda,love,hate,love,2\nOmar,hate,love,hate,1\n")
    ours, theirs = os.openpty()
    os.write(ours, b"9\n4\n1\nmuch\n5\n")
    command = [sys.executable, "-m", "bichores", "inspect", path.name, "--json"]
    done = subprocess.run(command, stdin=theirs, stderr=theirs, stdout=subprocess.PIPE, timeout=100)
    shown = b""
    while b"Next time" not in shown or not shown.endswith(b"\n"):
        assert select.select([ours], [], [], 5)[0], shown
        shown += os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    flags = re.search(r"Next time, add: (.*?)\r", shown.decode())[1]
    assert flags == '--max-load "Max shifts" --scale "hate=1,love=5"'
    assert json.loads(done.stdout) == program(f"inspect t.csv --json {flags}").json
    assert json.loads(done.stdout)["corner"] == [["5", "1", "5"], ["1", "5", "1"]]
