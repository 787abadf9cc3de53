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


def test_a_line_without_its_chore_is_refused(refusal):
    assert "line 3: The chore is missing" in refusal("Bidder,Paper,Bid\nAna,7,yes\nBo,,no")
