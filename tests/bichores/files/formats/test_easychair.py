from pathlib import Path

import pytest

NAMED = "member #,member name,submission #,bid|11,Ida Voss,1,yes|11,Ida Voss,2,maybe|12,Omar Lund,2,yes"
BARE = "11,1,yes|11,2,maybe|12,2,yes"
# The numbers under "person #" are not those of the members.
COMMITTEE = """#,person #,first name,last name,email,role
11,12,Ida,Voss,i@a.test,PC member
12,13,Omar,Lund,o@a.test,PC member
13,11,Pia,Roth,p@a.test,chair
"""
REVIEWERS = "11,Ida Voss,i@a.test,PC member\n12,Omar Lund,o@a.test,PC member\n13,Pia Roth,p@a.test,chair\n"


@pytest.mark.parametrize("bids", [NAMED, BARE])
def test_without_a_new_option_members_keep_their_numbers_and_only_yes_is_easy(reading, bids):
    assert reading(bids) == ",1,2|11,1,2|12,2,1"


@pytest.mark.parametrize("bids", [NAMED, BARE])
@pytest.mark.parametrize("committee", [COMMITTEE, REVIEWERS])
@pytest.mark.parametrize("conflicts", ["11,3\n13,1", "member #,member name,submission #\n11,Ida,3\n13,Pia,1"])
def test_the_committee_and_the_conflicts_add_who_and_what_has_no_bid(
    reading, saved, bids, committee, conflicts
):
    found = reading(bids, agent_list=saved(committee, "pc.csv"), conflicts=saved(conflicts, "c.csv"))
    assert found == ",1,2,3|Ida Voss,1,2,conflict|Omar Lund,3,1,3|Pia Roth,conflict,3,3"


def test_namesakes_keep_their_numbers(reading):
    assert (
        reading(NAMED.replace("Omar Lund", "Ida Voss"), copies=1) == ",1,2|Ida Voss #11,1,2|Ida Voss #12,3,1"
    )


def test_the_upload_has_the_numbers_of_members_who_are_shown_by_name(program, saved):
    saved(NAMED.replace("|", "\n"))
    assert "Ida Voss" in program("solve t.csv --copies 1 -o upload.csv --for easychair").out
    assert Path("upload.csv").read_text().split() == ["11,1", "12,2"]
    assert program("check t.csv upload.csv --copies 1").status == 0
