from decimal import Decimal

import pytest

from bichores import InputError
from bichores.files.documents import read_json
from bichores.files.reading import read_instance

TEXT = "agent,Café,Müll\nJosé,1,3\nZoë,3,1\n"
TABLE = (["José", "Zoë"], ["Café", "Müll"], [[1, 3], [3, 1]])


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
def test_every_encoding_gives_the_same_table(table, encoding):
    assert table(TEXT.encode(encoding)) == TABLE


def test_a_line_from_another_encoding_spoils_no_other_name(table):
    assert table(TEXT.encode().replace("ë".encode(), b"\xeb")) == TABLE


def test_a_cyrillic_code_page_is_recognised(table):
    assert table("agent,Посуда,Уборка\nНаталья,1,3\n".encode("cp1251"))[0] == ["Наталья"]  # noqa: RUF001


def test_a_guessed_encoding_is_noted(saved):
    assert "Windows-1252" in read_instance(saved(TEXT.encode("cp1252"))).notes[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (TEXT.encode("utf-16")[:-1], "cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"<html><table>", "web page"),
        (b" \n", "empty"),
    ],
)
def test_what_is_no_table_is_refused_as_what_it_is(refusal, data, words):
    assert words in refusal(data)


def test_numbers_are_exact(saved):
    assert read_json(saved('{"a": [0.1, 100000000000000000001]}')) == {"a": [Decimal("0.1"), 10**20 + 1]}


def test_brackets_in_strings_are_not_nesting(saved):
    assert read_json(saved('["\\\\", "\\"' + "[" * 100 + '"]')) == ["\\", '"' + "[" * 100]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a": 1, "a": 2}', "stands twice"),
        ("[" * 65 + "]" * 65, "64 levels"),
        ("[1e999999999]", "digits"),
        (f"[{'9' * 5000}]", "digits"),
        ("[NaN]", "not a number"),
        ("agent,chore", "not valid JSON"),
    ],
    ids=range(6),
)
def test_a_document_that_could_mislead_or_exhaust_is_refused(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_json(saved(text))


@pytest.mark.parametrize(("names", "encoding"), [(["张伟", "李娜"], "gbk"), (["김민준", "이서연"], "cp949")])
def test_chinese_is_told_from_korean(table, names, encoding):
    assert table("name,a,b\n{},1,3\n{},3,1\n".format(*names).encode(encoding))[0] == names


def test_the_encoding_can_be_named(table):
    assert table("name,a\nΦωφώ,1\n".encode("cp1253"), encoding="cp1253")[0] == ["Φωφώ"]


def test_full_width_digits_are_numbers(table):
    assert table("name,a,b\nAna,\uff11,\uff12\uff0e\uff15")[2] == [[1, 2.5]]


def test_names_that_differ_only_in_their_line_breaks_stay_apart(table):
    assert table('name,a\n"x\ry",1\n"x\ny",2\n')[0] == ["x\ry", "x\ny"]
