"""What the user is told beside a result: a text for people, and a code for the program.

A code is lower_case and is written where its text is made; there is no list of them. Whatever
decides by a notice asks its code or its fields, never its words.
"""

from typing import Self


class Notice(str):
    """It is its text wherever a string is wanted. `stored.encode` keeps its fields too, and
    `Notice(**encoded)` brings it back."""

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        self = super().__new__(cls, text)
        self.code = code
        return self

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    def about(self, name: str) -> Self:
        """The same notice, led by the name of what it concerns."""
        return type(self)(text=f"{name}: {self}", **vars(self))


class Flag(Notice):
    """A doubt about one segment or fit, as a phrase."""

    of_night: bool
    """Every segment of the night has it, so no other choice would mend it."""

    def __new__(cls, code: str, text: str, *, of_night: bool = False) -> Self:
        self = super().__new__(cls, code, text)
        self.of_night = of_night
        return self


class Doubt(Notice):
    """A value depends on how a part of the scoring is read."""

    key: str
    """The value's name in `summary.json`."""
    value: float | None
    otherwise: float | None
    """What it would be under the other reading, if that is known."""

    def __new__(
        cls,
        code: str,
        text: str,
        *,
        key: str = "",
        value: float | None = None,
        otherwise: float | None = None,
    ) -> Self:
        self = super().__new__(cls, code, text)
        self.key, self.value, self.otherwise = key, value, otherwise
        return self


class Repair(Notice):
    """The reader has changed the file's samples or their times, and so its fingerprint."""


class Notices(list[Notice]):
    """Collects them while a file is read or a night is checked."""

    def add(self, code: str, text: str) -> None:
        self.append(Notice(code, text))

    def add_repair(self, code: str, text: str) -> None:
        self.append(Repair(code, text))
