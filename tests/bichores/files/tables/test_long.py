import pytest

from bichores.files.reading import read_instance

BIDS = (["Ana", "Bo"], ["7", "9"], [[1, 3], [3, 1]])


@pytest.mark.parametrize(
    "text",
    [
        "Bidder,Submission,Bid\nAna,7,yes\nAna,9,maybe\nBo,9,yes",
        "Bids, 2024\n\nBID;paper_id;Title;ReviewerName\nYes;7;On, envy;Ana\nyes;9;Chores;Bo",
        "Gutachter,Beitrag,Gebot\nAna,7,yes\nAna,9,no\nBo,9,yes",
        "Ana,7,yes\nAna,9,no\nBo,9,yes",
        "Bidder,Submission,Bid\nAna,7,yes\nBidder,Submission,Bid\nAna,7,YES\nBo,9,yes\nTotal,,3",
        "Bidder,Submission,Bid\nAna,7,yes\nANA,9,no\nBo,9,yes",
        "Reviewer,Paper\nAna,7\nAna,7\nBo,9",
        "agent,chore,cost\nAna,7,1\nAna,9,3\nBo,9,1",
    ],
)
def test_one_answer_a_line_is_recognised_and_a_missing_pair_is_hard(table, text):
    assert table(text, k=3) == BIDS


def test_the_notes_name_the_columns_and_count_missing_pairs_and_conflicts(saved):
    reading = read_instance(saved("Bidder,Submission,Bid\nAna,7,yes\nBo,9,conflict"), k=3)
    assert reading.instance.conflicts.tolist() == [[False, False], [False, True]]
    assert '"Bidder", "Submission" and "Bid"' in reading.notes[0]
    assert reading.notes[1:] == ("2 missing pairs counted as hard.", "1 conflict counted as hard.")


def test_names_that_answer_for_the_same_chore_stay_apart(table):
    assert table("agent,chore,cost\na,x,1\nA,x,1")[0] == ["a", "A"]


def test_transpose_swaps_only_columns_that_have_no_headings(table):
    assert table("7,Ana,yes\n9,Ana,no\n9,Bo,yes", k=3, transpose=True) == BIDS
    assert table("paper,agent,bid\n7,Ana,yes\n9,Bo,yes", k=3, transpose=True) == BIDS


def test_two_answers_for_one_pair_are_refused(refusal):
    assert 'line 2: "Ana" answers both "yes" and' in refusal("Bidder,Paper,Bid\nAna,7,yes\nAna,7,no")


@pytest.mark.parametrize("cell", ["", "-", "NaN", "#REF!"])
def test_a_line_without_its_chore_is_refused(refusal, cell):
    assert "line 3: The chore is missing" in refusal(
        f"Bidder,Paper,Bid\nA,7,yes\nB,{cell},no\nB,8,no\nB,9,no"
    )


def test_na_is_a_name_among_names(table):
    assert table("Bidder,Paper,Bid\nAna,7,yes\nNA,7,no")[0] == ["Ana", "NA"]


@pytest.mark.parametrize(
    "marks", [("Is Conflict", "Yes", "No"), ("Conflict Reasons", "advisor", ""), ("COI", 1, 0)]
)
def test_a_column_of_conflicts_counts_whatever_the_bid(reading, marks):
    text = "Paper ID,Reviewer,Bid,{}|1,Ida,Eager,{}|2,Ida,Eager,{}".format(*marks)
    assert reading(text) == ",1,2|Ida,conflict,1"


def test_a_column_that_may_mark_the_absence_of_a_conflict_is_refused(advice):
    assert "not clear which lines" in advice("paper,reviewer,bid,No conflict|1,Ida,yes,yes|2,Ida,yes,no")


@pytest.mark.parametrize(("yes", "no"), [("true", "false"), ("1", "0"), ("x", "")])
def test_marks_on_pairs_are_refused_but_those_on_agents_are_not(reading, advice, yes, no):
    text = "reviewer,paper,bid,author|Ida,A,yes,{}|Ida,B,yes,{}|Bo,A,no,{}|Bo,B,yes,{}"
    assert '--ignore "author"' in advice(text.format(no, yes, no, no))
    assert reading(text.format(no, yes, no, no), ignore="author") == ",A,B|Ida,1,1|Bo,2,1"
    assert reading(text.format(yes, yes, no, no)) == ",A,B|Ida,1,1|Bo,2,1"


def test_two_columns_may_name_the_chore_together(reading, advice):
    text = "Name,Day,Shift,Answer|Ida,Mon,early,yes|Ida,Tue,early,no"
    assert '--chore-column "Day,Shift"' in advice(text)
    assert reading(text, chore_column="Day,Shift") == ",Mon early,Tue early|Ida,1,2"


def test_namesakes_are_told_apart_by_their_last_names(reading):
    assert reading("First name,Last name,Task,Cost|Ida,Voss,A,1|Ida,Lund,A,2") == ",A|Ida Voss,1|Ida Lund,2"


def test_numbered_pairs_with_scores_are_not_taken_for_three_chores(reading, advice):
    text = "1,7,0.5|2,7,0.25|1,8,0.75|2,8,0.5"
    assert "--agent-column 2 --chore-column 1" in advice(text)
    assert reading(text, agent_column=2, chore_column=1, better="lower") == ",1,2|7,1/2,1/4|8,3/4,1/2"
    assert reading(text, keep="column 1").startswith(",0,1,2|0,1,7,1/2")
