"""Ways to split a number or a set."""

from collections.abc import Iterator


def number_partitions(total: int, parts: int, largest: int | None = None) -> Iterator[tuple[int, ...]]:
    """Each way to write `total` as a falling sum of exactly `parts` positive numbers."""
    if parts == 0:
        yield ()
        return
    for first in range(-(-total // parts), min(largest or total, total - parts + 1) + 1):
        for rest in number_partitions(total - first, parts - 1, first):
            yield (first, *rest)


def set_partitions(size: int) -> Iterator[tuple[int, ...]]:
    """Each way to split `size` things into blocks, as the block of each thing, numbered as they appear."""
    if size == 0:
        yield ()
        return
    for blocks in set_partitions(size - 1):
        for block in range(len(set(blocks)) + 1):
            yield (*blocks, block)
