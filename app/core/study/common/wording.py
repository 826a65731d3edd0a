"""Lists and counts as they stand in a sentence, and gathering what one sentence tells of."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")

SYNTHETIC = "The data are synthetic, wholly or in part."


def listed(names: Sequence[str], most: int | None = None, *, last: str = "and") -> str:
    if most and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return f" {last} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' if count != 1 else ''}"


def count_range(counts: Iterable[int]) -> str:
    """`12`, or `10 to 12`. Empty cells do not count."""
    some = sorted(filter(None, counts)) or [0]
    return f"{some[0]} to {some[-1]}" if some[0] < some[-1] else str(some[0])


def grouped(pairs: Iterable[tuple[Key, Value]]) -> dict[Key, list[Value]]:
    """The distinct values of each key, both in the order in which they first occur."""
    found: dict[Key, dict[Value, None]] = {}
    for key, value in pairs:
        found.setdefault(key, {})[value] = None
    return {key: list(values) for key, values in found.items()}


def merged(remarks: Iterable[tuple[str, str]], every: Sequence[str]) -> list[str]:
    """Each sentence once, after the names that it holds for, unless it holds for `every` one."""
    holders = grouped((sentence, name) for name, sentence in remarks)
    return [
        sentence if set(names) >= set(every) else f"{', '.join(names)}: {sentence}"
        for sentence, names in holders.items()
    ]
