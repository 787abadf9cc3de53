import pickle

from oracle.verdicts import Verdict


def test_a_verdict_is_a_tuple_of_five_whatever_supports_it():
    verdict = Verdict("EF", False, "Envy.", "ef", "proof", evidence=lambda: None, method="a check")
    assert tuple(verdict) == ("EF", False, "Envy.", "ef", "proof")
    assert list(verdict._asdict()) == ["name", "holds", "reason", "id", "basis"]
    changed = verdict.but(reason="More envy.")
    assert (changed.reason, changed.evidence, changed.method) == ("More envy.", verdict.evidence, "a check")
    stored = pickle.loads(pickle.dumps(verdict))
    assert (stored, stored.method) == (verdict, "a check")
