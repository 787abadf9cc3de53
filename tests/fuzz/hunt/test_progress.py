import sys
from collections import Counter

from fuzz.hunt.progress import progress_bar
from fuzz.hunt.tally import Tally

HALF = Tally(Counter({"4x9": 5000}), Counter({"4x9": 1}))


def test_a_terminal_sees_the_count_the_rate_and_the_time_left(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar(10_000, 0, None) as show:
        show(HALF)
    out, err = capsys.readouterr()
    assert out == ""
    assert all(part in err for part in ("5,000 of 10,000", "/s, 1 found", "left"))


def test_a_pipe_sees_no_progress(capsys):
    with progress_bar(10_000, 0, None) as show:
        show(HALF)
    assert capsys.readouterr() == ("", "")
