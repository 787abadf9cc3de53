"""The clutter of real exports never changes the matrix: it is left out, or the refusal names it."""

import csv
import io
import random
import re
import shlex

import pytest

from bichores import InputError
from bichores.files.options import Options
from bichores.files.reading import Reader

PEOPLE = ["Ida Voss", "Omar", "Pia Roth", "Max", "June", "Lee, Bo", "Zoë", "Min", "Chidi", "Rex"]
CHORES = ["Bins", "Dishes", "Oven", "Mon 9:00", "Paper 7", "Glass", "Night shift", "Post"]
# The two answers, and what names the easy one.
ANSWERS = [("yes", "no", "yes"), ("1", "3", "1"), ("x", "", "x"), ("Fine", "Ugh", "Fine"), ("1", "0", "1")]
REMARKS = ["", "", "away in May", "none", "no", "Ask me, or Bo", "-", "thanks!", "2 at most"]
COLUMNS = {
    ("ID", "#", "Response ID", "No.", "Entry", "Index"): lambda i, _: str(i + 1),
    ("Token", "Entry ID", "Respondent"): lambda _, chance: f"R_{chance.getrandbits(30):x}q",
    ("Account number", "Phone", "Matrikel", "Badge"): lambda _, chance: str(chance.randrange(10**6, 10**7)),
    ("Timestamp", "Start time", "Submitted at", "When"): lambda i, _: f"3/2/2024 10:0{i}:11",
    ("Date", "Last updated", "Received"): lambda i, _: f"2024-03-0{i % 3 + 1}",
    ("Email", "E-mail address", "Username", "Contact"): lambda i, _: f"p{i}@a.test",
    ("Comments", "Notes", "Anything else?", "Any remarks", "Why"): lambda i, chance: (
        chance.choice(REMARKS) if i else "back on Monday"
    ),
    ("Team", "Affiliation", "Language"): lambda _, chance: chance.choice(["Red", "Blue"]),
}
TITLES = [["Our rota"], ["Rota", "week 3"], ["Exported:", "2024-03-02 10:00"], ["https://polls.test/abc"], []]


def cluttered(seed):
    """The rows of a file, the options to read it with, the clean table, and the names of the clutter."""
    chance = random.Random(seed)
    agents, chores = chance.sample(PEOPLE, chance.randint(3, 7)), chance.sample(CHORES, chance.randint(2, 6))
    good, bad, low = chance.choice(ANSWERS)
    easy = [
        [(i + j) % 2 if i < 2 else chance.random() < 0.5 for j in range(len(chores))]
        for i in range(len(agents))
    ]
    cells = [[good if flag else bad for flag in row] for row in easy]
    options = {"low": low, "k": 3} if seed % 2 or good == "Fine" else {} if good == "1" else {"k": 3}
    cost = {True: 1, False: 3 if options or bad != "0" else 0}
    one_a_line = bad and chance.random() < 0.3
    if one_a_line:
        header = [chance.choice(["Reviewer", "Name"]), chance.choice(["Paper", "Task"]), "Answer"]
        rows = [
            [agent, chore, cells[i][j]] for i, agent in enumerate(agents) for j, chore in enumerate(chores)
        ]
        owners = [i for i in range(len(agents)) for _ in chores]
    else:
        header = [chance.choice(["Name", "Your name", "Volunteer"]), *chores]
        rows, owners = [[agent, *cells[i]] for i, agent in enumerate(agents)], range(len(agents))
    counts = [
        sum(map(int, column)) if good == "1" else column.count(good) for column in zip(*cells, strict=True)
    ]
    totals = [chance.choice(["Total", "Count", "Sum", "Totals:"]), *map(str, counts)]
    clutter = [totals[0]]
    extra = [
        (chance.choice(names), COLUMNS[names]) for names in chance.sample(list(COLUMNS), chance.randint(0, 4))
    ]
    if not one_a_line and chance.random() < 0.3:
        extra.append(
            ("Total", lambda i, _: str(sum(map(int, cells[i])) if good == "1" else cells[i].count(good)))
        )
    for name, fill in extra:
        clutter.append(name)
        header.append(name)
        totals.append("")
        filled = [fill(i, chance) for i in range(len(agents))]
        for row, owner in zip(rows, owners, strict=True):
            row.append(filled[owner])
    if not one_a_line and chance.random() < 0.4:
        rows.insert(chance.choice([0, len(rows), len(rows)]), totals)
    order = chance.sample(range(len(header)), len(header))
    rows = [[row[column] for column in order] for row in [header, *rows]]
    titles = chance.sample(TITLES, chance.randint(0, 2))
    rows = [title + [""] * (len(header) - len(title)) * (seed % 3 == 0) for title in titles] + rows
    clean = {(a, c): cost[bool(easy[i][j])] for i, a in enumerate(agents) for j, c in enumerate(chores)}
    return rows, options, clean, clutter


def costs_by_name(path, options):
    instance = Reader(path, Options(options, on_command_line=True)).reading().instance
    return {
        (a, c): instance.cost(i, j)
        for i, a in enumerate(instance.agents)
        for j, c in enumerate(instance.chores)
    }


def test_clutter_gives_the_same_matrix_or_a_refusal_whose_advice_does(saved):
    refused = 0
    for seed in range(150):
        rows, options, clean, clutter = cluttered(seed)
        csv.writer(text := io.StringIO()).writerows(rows)
        path = saved(text.getvalue())
        try:
            found = costs_by_name(path, options)
        except InputError as error:
            message, refused = str(error), refused + 1
            advice = [
                shlex.split(name)[0] for name in re.findall(r'--ignore ("[^"]+"|\w+)', message.split("\n")[1])
            ]
            assert advice and set(advice) <= set(clutter), (seed, message)  # noqa: PT018
            found = costs_by_name(path, {**options, "ignore": advice})
        assert found == clean, (seed, options, text.getvalue())
    assert 0 < refused < 75


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("Name,Group,Bins,Oven|Ida,1,1,3|Omar,2,3,1|Pia,1,3,3", '--ignore "Group"'),
        ("Name,Bins,Oven|Ida,1,3|Omar,2,1|Pia,3,3|Median,2,3", '--ignore "line 5"'),
        ("Name,Bins,Oven|Example,yes,no|Ida,no,yes|Omar,yes,no", '--ignore "line 2"'),
    ],
)
def test_answers_under_the_name_of_something_else_are_refused(advice, text, flag):
    assert flag in advice(text)
