import pytest

ROTA = ",Bins,Oven|Ida,1,2|Omar,2,1"


def form(header, first, second):
    return f"Timestamp,{header}|3/2/2024 10:00:01,{first}|3/2/2024 11:02:07,{second}"


@pytest.mark.parametrize("low", [None, "Yes"])
@pytest.mark.parametrize(
    "text",
    [
        form("Who are you?,Bins,Oven", "Ida,Yes,No", "Omar,No,Yes"),
        form("Email Address,Score,Nom,Bins,Oven", "i@a.test,0 / 2,Ida,Yes,No", "o@a.test,1 / 2,Omar,No,Yes"),
        form("Name,Bins,Oven,Any comments?", "Ida,Yes,No,", 'Omar,No,Yes,"Away in May, sorry"'),
        "Id,Start time,Completion time,Email,Name,Name2,Bins,Oven|1,45353.41,45353.42,anonymous,,Ida,Yes,No"
        "|2,45353.5,45353.51,anonymous,,Omar,No,Yes",
        "Submission ID,Submitted at,Name,Bins,Oven|aB3x,2024-03-02 10:00:01,Ida,Yes,No"
        "|cD4y,2024-03-02 11:00:01,Omar,No,Yes",
    ],
)
def test_what_a_form_adds_is_left_out(reading, text, low):
    assert reading(text, low=low) == ROTA


def test_first_and_last_names_are_joined(reading):
    text = form("First name,Last name,Bins,Oven", "Ida,Voss,1,3", "Ida,Lund,2,1")
    assert reading(text) == ",Bins,Oven|Ida Voss,1,3|Ida Lund,2,1"


def test_an_assignment_names_the_rows_of_a_grid_without_their_question(reading):
    text = form("Name,How hard is it? [Bins],How hard is it? [Oven]", "Ida,1,2", "Omar,2,1")
    assert reading(text, copies=1) == ROTA
    assert reading(text).startswith(",How hard is it? [Bins],")


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Vegetarian?", 1, 2),
        ("I have read the rules", 1, 1),
        ("How many shifts can you do?", 2, 1),
        ("Year", 2, 1),
        ("Progress", 100, 100),
        ("T-shirt size", "M", "M"),
        ("T-shirt size", "", ""),
    ],
)
def test_another_question_is_refused_with_the_flag_that_leaves_it_out(
    reading, advice, heading, first, second
):
    text = form(f"Name,Bins,Oven,{heading}", f"Ida,1,2,{first}", f"Omar,2,1,{second}")
    assert f'--ignore "{heading}"' in advice(text, low="1")
    assert reading(text, ignore=heading) == ROTA


def test_a_second_response_is_refused_with_the_flag_that_drops_the_first(reading, advice):
    text = form("Name,Bins,Oven", "ida,No,No", "Ida,Yes,No") + "|3/3/2024 9:00:07,Omar,No,Yes"
    assert '--ignore "line 2"' in advice(text)
    assert reading(text, ignore="line 2") == ROTA


@pytest.mark.parametrize(
    ("header", "first", "second", "columns"),
    [
        ("Which jobs suit you?", "Bins;Oven;", "Oven;Dog;", "Which jobs suit you?"),
        ("Likes,Dislikes", '"Bins, Oven",Dog', '"Oven, Dog",Bins', "Likes"),
    ],
)
def test_cells_that_name_chores_are_refused_with_the_flag_that_reads_them(
    reading, advice, header, first, second, columns
):
    text = form(f"Name,{header}", f"Ida,{first}", f"Omar,{second}")
    assert f'--answer-column "{columns}"' in advice(text)
    assert f'--answer-column "{columns}"' in advice(text, low="Bins")
    assert reading(text, answer_column=columns) == ",Bins,Oven,Dog|Ida,1,1,2|Omar,2,1,1"


def test_listed_chores_may_be_those_that_one_cannot_do(reading, advice):
    text = form("Name,Which can you NOT do?", "Ida,Bins", "Omar,Oven")
    assert '--low "blank"' in advice(text, answer_column=3)
    assert reading(text, answer_column=3, low="blank") == ",Bins,Oven|Ida,2,1|Omar,1,2"
