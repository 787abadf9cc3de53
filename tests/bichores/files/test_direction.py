import pytest


@pytest.mark.parametrize(
    "text",
    [
        "paper,reviewer,similarity|A,Ida,5|B,Ida,1|A,Omar,2|B,Omar,4",
        "paper,reviewer,rating|A,Ida,5|B,Ida,1|A,Omar,2|B,Omar,4",
        "name,task,interest|Ida,A,5|Ida,B,1|Omar,A,2|Omar,B,4",
        "name,task,willingness|Ida,A,5|Ida,B,1|Omar,A,2|Omar,B,4",
        "agent,item,utility|Ida,A,5|Ida,B,1|Omar,A,2|Omar,B,4",
        "Bids,A,B|Ida,5,1|Omar,2,4",
        "Name,How much do you like it? [A],How much do you like it? [B]|Ida,5,1|Omar,2,4",
        "Ratings (1 = hate it; 5 = love it)|Name,A,B|Ida,5,1|Omar,2,4",
        "Name,A,B|Ida,5,1|Omar,2,4||5 = favourite",
    ],
)
def test_numbers_that_may_measure_keenness_are_refused_until_the_direction_is_given(reading, advice, text):
    assert {"  --better higher", "  --better lower"} <= set(advice(text).splitlines())
    assert reading(text, better="higher").endswith("|Ida,1,5|Omar,4,2")
    assert reading(text, better="lower").endswith("|Ida,5,1|Omar,2,4")


@pytest.mark.parametrize(
    "text",
    [
        "reviewer,paper,effort|Ida,A,5|Ida,B,1",
        "Name,How much do you mind it? [A],How much do you mind it? [B]|Ida,5,1",
        "Name,A,B|Ida,5,1||1 = love it; 5 = hate it",
    ],
)
def test_numbers_that_measure_effort_are_costs(reading, text):
    assert reading(text).endswith("|Ida,5,1")


@pytest.mark.parametrize(("heading", "costs"), [("bid", "1,2"), ("effort", "2,1")])
def test_the_heading_says_whether_high_is_welcome(reading, heading, costs):
    assert reading(f"reviewer,paper,{heading}|Ida,A,High|Ida,B,Low") == f",A,B|Ida,{costs}"


def test_high_and_low_under_any_other_heading_are_refused(advice):
    assert "effort or interest" in advice("reviewer,paper,confidence|Ida,A,High|Ida,B,Low")


@pytest.mark.parametrize("text", ["Unavailable,A,B|Ida,x,|Omar,,x", "Name,A,B|Ida,x,|Omar,,x||x = cannot do"])
def test_a_cross_may_turn_a_chore_down(reading, advice, text):
    assert '--low "blank"' in advice(text)
    assert reading(text, low="blank") == ",A,B|Ida,2,1|Omar,1,2"


def test_a_scale_for_blanks_leaves_the_direction_of_the_numbers_alone(reading, advice):
    text = "Bids,A,B|Ida,3,1|Omar,2,"
    assert '--scale "blank=COST"' in advice(text, better="higher")
    assert "--better higher" in advice(text, scale="blank=4")
    assert reading(text, scale="blank=4", better="higher") == ",A,B|Ida,1,3|Omar,2,4"
    assert reading("Name,A,B,C|Ida,3,0,1", scale="0=conflict", better="higher") == ",A,B,C|Ida,1,conflict,3"


def test_a_table_of_unknown_words_is_pointed_to_a_scale(reading, advice):
    text = "Name,A,B|Ida,love,hate|Omar,meh,love"
    assert "--scale" in advice(text)
    assert reading(text, scale="love=1,meh=2,hate=5") == ",A,B|Ida,1,5|Omar,2,1"
