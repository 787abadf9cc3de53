import warnings

import pytest

from bichores import InputError, ReadingWarning
from bichores.files.options import Options
from bichores.files.reading import Reader, read_instance


def quietly(path, **options):
    """Read a file whatever is assumed. test_advice.py tests the warnings."""
    with warnings.catch_warnings(action="ignore", category=ReadingWarning):
        return read_instance(path, **options)


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def save(content, name="t.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def table(saved):
    """Read a file, and return its agents, its chores and its exact costs."""

    def costs_in(content, name="t.csv", **options):
        instance = quietly(saved(content, name), **options).instance
        costs = [[cost * instance.unit for cost in row] for row in instance.tolist()]
        return list(instance.agents), list(instance.chores), costs

    return costs_in


@pytest.fixture
def refusal(saved):
    """The message with which the command refuses a file. It must name the file."""

    def message(content, name="t.csv", **options):
        path = saved(content, name)
        with pytest.raises(InputError) as caught:
            Reader(path, Options(options, on_command_line=True)).reading()
        text = str(caught.value)
        assert text.startswith(str(path))
        return text

    return message


@pytest.fixture
def reading(saved):
    """Read a table whose lines are parted by `|`, and return it in that form with its costs as read."""

    def as_read(text, **options):
        instance = quietly(saved(text.replace("|", "\n")), **options).instance
        rows = [["", *map(str, instance.chores)]]
        rows += [
            [str(agent), *(cell(instance, i, e) for e in range(instance.m))]
            for i, agent in enumerate(instance.agents)
        ]
        return "|".join(map(",".join, rows))

    def cell(instance, agent, chore):
        marks = {"conflict": instance.conflicts, "pin": instance.pinned}
        found = (word for word, flags in marks.items() if flags is not None and flags[agent, chore])
        return next(found, str(instance.cost(agent, chore)))

    return as_read


@pytest.fixture
def advice(refusal):
    """The message with which the command refuses a table whose lines are parted by `|`."""
    return lambda text, **options: refusal(text.replace("|", "\n"), **options)
