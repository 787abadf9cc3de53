import csv
import io
import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from bichores import InputError, Instance
from bichores.files.documents import read_json
from bichores.files.lists import read_numbers
from bichores.files.pairs import read_allocation
from bichores.files.reading import read_instance
from tests.known import DATA

SAMPLES = [path.read_bytes() for path in sorted([*DATA.glob("files/*"), *DATA.glob("exports/*.[cj]*")])]
SAMPLES += [b"Bidder,Paper,Bid\nAna,1,yes\nAna,2,conflict\nBo,2,no\n", b"1 3\n3 1\n", b"Ana,1\nBo,2\n"]
NAMES = [
    "NA",
    "Zoë",
    "Lee, Bo",
    'a "b"',
    "007",
    "x",
    "no",
    "a;b",
    "Müll",
    "two\nlines",
    "1",
    "null",
    "O'Neil",
]
SPLINTERS = [
    b"",
    *(bytes([byte]) for byte in b'",;\t\n\0\xff{}[]:#-/.e09 '),
    b"conflict",
    b"null",
    b"Total",
    b"\n\n",
]


def as_table(random, agents, chores, cells):
    """The cells as one of many programs would save them."""
    separator = random.choice(",;\t")
    if separator != "," and random.random() < 0.5:
        cells = [[cell.replace(".", ",") for cell in row] for row in cells]
    if random.random() < 0.3:
        rows = [["Bidder", "Submission", "Answer"]]
        rows += [[a, c, cells[i][j]] for i, a in enumerate(agents) for j, c in enumerate(chores)]
    else:
        rows = [[random.choice(["agent", "Name"]), *chores], *([a, *cells[i]] for i, a in enumerate(agents))]
    left, right, padding = [""] * random.randrange(2), [""] * random.randrange(2), " " * random.randrange(2)
    rows = [[*left, *(padding + cell + padding for cell in row), *right] for row in rows]
    rows.insert(random.randrange(len(rows) + 1), random.choice([[], ["", ""]]))
    text = io.StringIO()
    text.write(random.choice(["", "", f"sep={separator}\n"]) + random.choice(["", "Rota\n", "Rota\n\n"]))
    quoting, end = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), random.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=end).writerows(rows)
    return text.getvalue()


def as_json(random, agents, chores, cells):
    nested = {agent: dict(zip(chores, row, strict=True)) for agent, row in zip(agents, cells, strict=True)}
    document = random.choice([nested, {"agents": agents, "chores": chores, "costs": cells}])
    return json.dumps(document, ensure_ascii=random.random() < 0.5, indent=random.choice([None, 1]))


def as_cat(chores, easy):
    lines = [f"# NUMBER ALTERNATIVES: {len(chores)}", "# NUMBER CATEGORIES: 2"]
    lines += [f"# ALTERNATIVE NAME {number}: {name}" for number, name in enumerate(chores, 1)]
    for row in easy:
        groups = [",".join(str(j) for j, flag in enumerate(row, 1) if flag == kind) for kind in (True, False)]
        lines.append("1: " + ",".join(group if group.isdigit() else f"{{{group}}}" for group in groups))
    return "\n".join(lines)


def round_trip(seed):
    """A file, the options to read it with, and the table that it holds."""
    chance = random.Random(seed)
    agents, chores = (chance.sample(NAMES, chance.randint(1, 5)) for _ in range(2))
    easy = [[chance.random() < 0.5 for _ in chores] for _ in agents]
    words = chance.choice([("1", "2.5"), ("1.0", "5/2"), ("Easy", "HARD"), ("yes", "no"), ("x", "")])
    cells = [[words[not flag] for flag in row] for row in easy]
    text = chance.choice([as_table, as_table, as_json])(chance, agents, chores, cells)
    if chance.random() < 0.1 and "two\nlines" not in chores:
        text, agents, words = as_cat(chores, easy), [f"voter {i + 1}" for i in range(len(easy))], "ab"
    data = text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    costs = [[1 if flag else Fraction(5, 2) for flag in row] for row in easy]
    return data, {} if words[0][0] == "1" else {"k": "5/2"}, (agents, chores, costs)


def damaged(seed):
    chance = random.Random(seed)
    data = bytearray(chance.choice(SAMPLES) if seed % 2 else round_trip(seed)[0])
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        data[at : at + chance.choice([0, 1, 1, 5, 1000])] = chance.choice(SPLINTERS)
    return bytes(data)


def test_a_table_comes_back_however_it_was_saved(table):
    for seed in range(250):
        data, options, expected = round_trip(seed)
        assert table(data, **options) == expected, data


@pytest.mark.filterwarnings("ignore::bichores.ReadingWarning")
def test_a_damaged_file_is_read_or_refused_by_name(saved):
    rota = Instance([[1, 1], [1, 1]], agents=["Ana", "Bo"], chores=["Dishes", "Bins"])
    readers = [
        read_instance,
        lambda path: read_instance(path, k=3, low="yes,1", transpose=True),
        lambda path: read_allocation(path, rota),
        lambda path: read_numbers(path, rota.agents),
        read_json,
    ]
    messages = []
    for seed in range(200):
        path = saved(damaged(seed))
        for reader in readers:
            try:
                reader(path)
            except InputError as error:
                messages.append(str(error))
    assert 0 < len(messages) < 200 * len(readers)
    assert all(message.startswith(str(path)) for message in messages)


def test_a_table_of_many_blocks_is_read_exactly(table):
    chance = random.Random(0)
    words = {"easy": 1, "difficult": 3, "no answer": 3, "no response": 3}
    rows = [chance.choices(list(words), k=1500) for _ in range(60)]
    text = "\n".join(f'"p, {i}";{";".join(row)}' for i, row in enumerate(rows))
    assert table(text, k=3)[2] == [[words[cell] for cell in row] for row in rows]


def test_a_dash_is_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"[[1, 3]]")))
    assert read_instance("-").instance.tolist() == [[1, 3]]
    with pytest.raises(InputError, match=r"^standard input: The file is empty"):
        read_instance("-")


@pytest.mark.parametrize(("name", "words"), [("absent.csv", "no such file"), (".", "cannot be read")])
def test_a_path_that_is_no_file_is_named(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        read_instance(tmp_path / name)


def test_plain_text_loads_no_reader_that_it_does_not_need(saved):
    code = "import sys, bichores.files.reading as r; r.read_instance(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, saved("1,3")], text=True).split()
    assert {"python_calamine", "charset_normalizer", "bichores.files.tables.workbooks"}.isdisjoint(loaded)
