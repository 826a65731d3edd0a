"""The `origin` of a stage or an event that an automatic scorer proposed.

It is a short text, such as "stages 1: accepted_all", so that it travels with the item into reviews
and exports. What was imported from a person's scoring, or scored by hand, has none.
"""

import re
from collections.abc import Iterable
from enum import StrEnum


class Looked(StrEnum):
    """How closely a person looked at a proposal before it came to count."""

    ONE = "accepted_singly"
    PAGE = "accepted_by_page"
    ALL = "accepted_all"
    NOT = "unreviewed"

    @property
    def words(self) -> str:
        return {
            Looked.ONE: "accepted one by one",
            Looked.PAGE: "accepted page by page",
            Looked.ALL: "accepted all at once",
            Looked.NOT: "not reviewed",
        }[self]


def origin_text(scorer: str, version: str, looked: Looked) -> str:
    return f"{scorer} {version}: {looked}"


def parse_origin(origin: str) -> tuple[str, Looked]:
    """The scorer with its version, and the look. Any other text claims no review."""
    scorer, _, looked = origin.rpartition(": ")
    if scorer and looked in tuple(Looked):
        return scorer, Looked(looked)
    return origin, Looked.NOT


def version_by_rule(version: str, rule: int) -> str:
    """That of a scorer of hypopneas also names the desaturation that they need."""
    return f"{version} ({rule}% rule)"


def rule_of(text: str) -> int | None:
    """From such a version, or from an origin that holds one."""
    return int(found[1]) if (found := re.search(r" \(([34])% rule\)", text)) else None


def least_reviewed(origins: Iterable[str]) -> str:
    """The one that claims least; empty if none is an origin."""
    rank = {look: place for place, look in enumerate(Looked)}
    return max(filter(None, origins), key=lambda origin: rank[parse_origin(origin)[1]], default="")
