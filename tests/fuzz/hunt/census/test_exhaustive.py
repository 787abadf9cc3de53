from fuzz.hunt.census.classes import Branch


def test_a_census_that_misses_a_class_is_reported_as_our_bug(hunt, monkeypatch):
    patterns = Branch.patterns
    monkeypatch.setattr(Branch, "patterns", lambda branch: patterns(branch)[1:])
    ending = hunt("efx --agents 2 --chores 3 --k 2")
    assert (ending.status, ending.out) == (70, "")
    assert "met 12 classes of size 2x3, but Burnside's lemma counts 13" in ending.err


def test_a_census_that_runs_out_of_time_is_undecided(hunt):
    ending = hunt("efx --agents 5 --chores 13 --k 3 --time 0.01 --checkpoint c.json")
    assert ending.status == 3
    assert "of 447,620,002 classes run it again to go on" in ending.words


def test_agents_of_different_weights_are_not_exchanged(hunt):
    """With one chore, the two agents have four pairs of costs, and only three if they are alike."""
    classes = (
        hunt(f"wef1 --agents 2 --chores 1 --k 2 --weights {w} --json").json["classes"] for w in ("1,2", "2,2")
    )
    assert list(classes) == [4, 3]
