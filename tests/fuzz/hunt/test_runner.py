import time
from dataclasses import dataclass

from fuzz.hunt.question import Question
from fuzz.hunt.runner import Resources, ShardedSearch, Status, run
from tests.fuzz.hunt.questions import asked


@dataclass(frozen=True)
class Counting(ShardedSearch):
    """Its shards are the numbers below 5, and its tally lists those that were run."""

    question: Question
    enough: int = 99

    def empty(self):
        return []

    def shards(self):
        return range(5)

    def run(self, shard):
        return [shard]

    def merge(self, earlier, later):
        return earlier + later

    def status(self, tally):
        return Status(len(tally), 5, 0)

    def is_settled(self, tally):
        return len(tally) >= self.enough

    def conclude(self, tally, ended, workers):
        return tally, ended


def test_any_search_stops_when_settled_and_resumes_from_its_checkpoint(tmp_path):
    question, resources = asked("efx", 2, 2, 2), Resources(checkpoint=tmp_path / "c.json")
    assert run(Counting(question, enough=2), resources) == ([0, 1], False)
    assert run(Counting(question), resources) == ([0, 1, 2, 3, 4], True)


def test_the_time_that_it_takes_to_compile_is_not_taken_from_the_search(monkeypatch):
    clock = [0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(Counting, "prepare", lambda _: clock.insert(0, clock[0] + 100))
    assert run(Counting(asked(all, 2, 2, 2)), Resources(seconds=5)) == ([0, 1, 2, 3, 4], True)
