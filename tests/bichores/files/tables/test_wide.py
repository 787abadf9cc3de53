import pytest

from bichores.files.reading import read_instance

COSTS = [[1, 3], [3, 1]]
ROTA = (["Ana", "Bo"], ["Dishes", "Bins"], COSTS)


@pytest.mark.parametrize(
    "text",
    [
        "agent,Dishes,Bins\nAna,1,3\nBo,3,1",
        ",Dishes,Bins\nAna,1,3\nBo,3,1\n",
        "Flatmate,Dishes,Bins\nAna,1,3\nBo,3,1\n",
        '"Dishes","Bins"\n"Ana",1,3\n"Bo",3,1\n',
        "Rota\nagent,Dishes,Bins\nAna,1,3\nBo,3,1\n",
        "Rota,,\n,,\n,Dishes,Bins\nAna,1,3\n,,\nBo,3,1\n,,\n",
        "Rota, week 3\nFlatmate,Dishes,Bins\nAna,1,3\nBo,3,1\n",
        "Rota, week 3, kitchen\n\nagent,Dishes,Bins\nAna,1,3\nBo,3,1\n",
        "[Draft] rota\nSaved:,2024\nagent,Dishes,Bins\nAna,1,3\nBo,3,1\n",
        "Rota,,,,\n,agent,Dishes,,Bins\n,Ana,1,,3\n,Bo,3,,1\n",
        "agent,Dishes,Bins,\nAna,1,3,\nBo,3,1,\n",
        "agent,Dishes,Bins\nAna,1,3\nBo,3,1\n\n1 is easy\n",
        "# rota\nagent,Dishes,Bins\nAna,1,3\n# Cy has left\nBo,3,1\n",
        "agent,Dishes,Bins,Total\nAna,1,3,4\nBo,3,1,4\nTotal,4,4,8\n",
        "agent,Dishes,Bins,Notes\nAna,1,3,away on Monday\nBo,3,1,\n",
        "agent,Dishes,Bins,Notes\nAna,1,3,\nBo,3,1,\n",
        "Timestamp,Email,Name,Dishes,Bins\n3/2/2024 10:00,a@x.org,Ana,1,3\n3/2/2024 11:00,b@x.org,Bo,3,1\n",
        ",Name,Dishes,Bins\n0,Ana,1,3\n1,Bo,3,1\n",
        "Dishes,Bins,Flatmate\n1,3,Ana\n3,1,Bo\n",
        "```csv\nagent,Dishes,Bins\nAna,1,3\nBo,3,1\n```\n",
    ],
)
def test_what_stands_around_a_table_does_not_change_it(table, text):
    assert table(text) == ROTA


@pytest.mark.parametrize(
    ("text", "agents", "chores"),
    [
        ("1,3\n3,1", [0, 1], [0, 1]),
        ("Costs\n1,3\n3,1", [0, 1], [0, 1]),
        ("Dishes,Bins\n1,3\n3,1", [0, 1], ["Dishes", "Bins"]),
        ("Paper,Glass\n1,3\n3,1", [0, 1], ["Paper", "Glass"]),
        ("Ana,1,3\nBo,3,1", ["Ana", "Bo"], [0, 1]),
        ("Rota\nAna,1,3\nBo,3,1", ["Ana", "Bo"], [0, 1]),
        ("NA,1,3\nBo,3,1", ["NA", "Bo"], [0, 1]),
        ("Ana,1,3\nNA,3,1", ["Ana", "NA"], [0, 1]),
        (",0,1\n0,1,3\n1,3,1", ["0", "1"], ["0", "1"]),
        (",1,2\nAna,1,3\nBo,3,1", ["Ana", "Bo"], ["1", "2"]),
        ("id,1,3\n1,1,3\n3,3,1", ["1", "3"], ["1", "3"]),
        ("agent,x,y\nNA,1,3\nnull,3,1", ["NA", "null"], ["x", "y"]),
        (",yes,no\nX,1,3\nY,3,1", ["X", "Y"], ["yes", "no"]),
        ("Flatmate,a,b\nNA,1,3\nBo,3,1", ["NA", "Bo"], ["a", "b"]),
        ("Flatmate,2024-03-01,2024-03-02\nAna,1,3\n007,3,1", ["Ana", "007"], ["2024-03-01", "2024-03-02"]),
        ("Name,Paper,Glass\nAna,1,3\nTotal,3,1", ["Ana", "Total"], ["Paper", "Glass"]),
        ("agent,'=1+1,Notes\n'007,1,3\n'x,3,1", ["007", "'x"], ["=1+1", "Notes"]),
    ],
)
def test_names_are_told_from_costs(table, text, agents, chores):
    assert table(text) == (agents, chores, COSTS)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5", ([0], [0], [[5]])),
        ("1,2,3", ([0], [0, 1, 2], [[1, 2, 3]])),
        ("1\n2", ([0, 1], [0], [[1], [2]])),
        ("Ana,1,2", (["Ana"], [0, 1], [[1, 2]])),
        ("Dishes\n1\n2", ([0, 1], ["Dishes"], [[1], [2]])),
        (",Dishes\nAna,1\nBo,2", (["Ana", "Bo"], ["Dishes"], [[1], [2]])),
        ("agent\nagent 1\nagent 2", (["agent 1", "agent 2"], [], [[], []])),
        ("1,2,3\n1,1,2", ([0, 1], [0, 1, 2], [[1, 2, 3], [1, 1, 2]])),
        ("yes,no\nno,no", ([0, 1], [0, 1], [[1, 2], [2, 2]])),
        (",x\nx,", ([0, 1], [0, 1], [[2, 1], [1, 2]])),
        ("Ana,,\nBo,x,x", (["Ana", "Bo"], [0, 1], [[2, 2], [1, 1]])),
        ("who,a,b\nAna,x\nBo", (["Ana", "Bo"], ["a", "b"], [[1, 2], [2, 2]])),
        ("who,a\nAna,x\nBo,\n\nCy,\n\nx = easy", (["Ana", "Bo", "Cy"], ["a"], [[1], [2], [2]])),
        ("Team,101,102\n7,yes,no\n8,no,no", (["7", "8"], ["101", "102"], [[1, 2], [2, 2]])),
    ],
)
def test_the_smallest_tables_keep_their_shape(table, text, expected):
    assert table(text) == expected


def test_words_of_ones_own_are_not_taken_for_names(table):
    assert table("love,meh\nmeh,love", low="love") == ([0, 1], [0, 1], [[1, 2], [2, 1]])


def test_transpose_takes_chores_as_rows(table):
    assert table("Task,Ana\nDishes,1\nBins,3", transpose=True) == (["Ana"], ["Dishes", "Bins"], [[1, 3]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Rota\nagent,a\nAna,1", 'Ignored: line 1 "Rota" (a title)'),
        ("1,3\n3,1", "numbered from 0"),
        ("Matrikel,a\n101,1", '"Matrikel" is the first chore'),
        ("Task,Ana,Bo\nDishes,1,3", "Rows are chores"),
    ],
)
def test_each_decision_is_noted(saved, text, words):
    assert words in " ".join(read_instance(saved(text)).notes)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("agent,a,b\nAna,1\nBo,3,1", 'row "Ana", column "b": the cost is missing, as the row is too short'),
        ("agent,a,b\nAna,1,3\nBo", 'row "Bo", column "a": the cost is missing'),
        ("agent,a,b\nAna,yes\nBo,no,yes", "too short"),
        ("agent,a,b\nAna,1,3,3\nBo,3,1", 'line 2: The row of "Ana" has more cells'),
        ("agent,a,b\nAna,1,3,3\nBo,3,1,1", "has more cells"),
        ("Flatmate,a,b\nAna,1,3\nBo,3,1,1", "has more cells"),
        ("1,3\n3,1,1\n1,1", "line 2"),
        ("1\n3,1", "too short"),
        ("1,oops\n3,1", '"oops" is not a number'),
        ("1,3\noops,1", '"oops" is not a number'),
        ("NaN,NaN\n3,1", '"NaN" is not a number'),
        ("Ana,1,oops\nBo,3,1", '"oops" is not a number'),
        ("agent,a,b\nAna,one,two\nBo,3,1", '"one" is not a number'),
        (",3\n3,1", "the cost is missing"),
        ("agent,a,a\nAna,1,3", 'Two chores are named "a"'),
        ("agent,a,b\nAna,1,3\nAna ,3,1", 'Two agents are named "Ana"'),
        ("agent,a,,c\nAna,1,3,1", 'The chore after "a" has no name'),
        ("agent,a\nAna,1\n,3", 'line 3: The agent after "Ana" has no name'),
        ("agent,a,b", "no agents"),
        (",,\n,,", "empty"),
    ],
)
def test_a_faulty_table_is_refused_with_the_place(refusal, text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("Name,Bins,Oven,Max shifts|Ida,1,2,2|Omar,2,1,1", "Max shifts"),
        ("Chore,Times per week,Ida,Omar|Bins,7,1,2|Oven,1,2,1", "Times per week"),
        ("Name,Bins,Oven|People needed,2,1|Ida,1,2|Omar,2,1", "line 2"),
        ("Chore,Ida,Omar|KITCHEN,,|Bins,x,|Oven,,x", "line 2"),
        ("Name,Bins,Oven|Ida,1,2|Omar,2,1|Average,1.5,1.5", "line 4"),
    ],
)
def test_a_doubt_is_settled_by_ignore_or_keep_but_not_by_low(reading, advice, text, entry):
    for low in None, "x" if "KITCHEN" in text else "1":
        assert f'--ignore "{entry}"' in advice(text, low=low)
    assert reading(text, ignore=entry) == ",Bins,Oven|Ida,1,2|Omar,2,1"
    assert len(reading(text, keep=entry)) > len(reading(text, ignore=entry))


def test_a_second_table_is_refused(advice):
    assert "line 5: Another table" in advice("Name,Bins,Oven|Ida,1,3|Omar,3,1||Name,Lawn,Dog|Pia,1,3")


def test_each_agent_may_list_conflicts_in_a_column(reading, advice):
    text = "Name,Bins,Oven,Conflicts|Ida,1,3,Oven|Omar,2,1,"
    assert reading(text) == ",Bins,Oven|Ida,1,conflict|Omar,2,1"
    assert '"Ovn" is not a chore' in advice(text.replace(",3,Oven", ",3,Ovn"))
