"""What a night's scoring rests on, and how much of it a person has reviewed."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ..model.notices import Notice
from ..model.origins import Looked, parse_origin
from ..model.scoring import AHI_KINDS, EventKind, Scoring
from .night import Night
from .proposals import open_proposals
from .scoring_edits import changes

COLUMN = "automatic_scoring"
"""A table that rests on proposals says so in this column. Others do not have it."""
_NAMES = {
    **dict.fromkeys(AHI_KINDS, "breathing events"),
    EventKind.DESATURATION: "desaturations",
    EventKind.AROUSAL: "arousals",
    EventKind.LIMB_MOVEMENT: "limb movements",
    EventKind.ARTEFACT: "artefacts",
}
_ORDER = ("epochs", *_NAMES.values(), "events")


@dataclass(frozen=True, order=True)
class Share:
    """The items that one scorer proposed, and that a person looked at in one way."""

    what: str
    """Such as `epochs`, `breathing events` or `arousals`."""
    scorer: str
    """With its version."""
    review: Looked
    count: int


def shares(scoring: Scoring) -> tuple[Share, ...]:
    """Empty if nothing in the scoring comes from an automatic scorer."""
    counts = Counter[tuple[str, str]]()
    for run in scoring.stages:
        if run.origin:
            epochs = max(1, round((run.end_s - run.start_s) / scoring.epoch_s))
            counts["epochs", run.origin] += epochs
    counts.update((_NAMES.get(e.kind, "events"), e.origin) for e in scoring.events if e.origin)
    if scoring.breathing_origin and all(what != "breathing events" for what, _ in counts):
        counts["breathing events", scoring.breathing_origin] = 0
    found = (Share(what, *parse_origin(origin), count) for (what, origin), count in counts.items())
    return tuple(sorted(found, key=_in_order))


def _in_order(share: Share) -> tuple[int, Share]:
    return _ORDER.index(share.what), share


def review_words(found: Iterable[Share]) -> str:
    """In brief. Accepting all at once is not called a review."""
    looks = {share.review for share in found}
    if len(looks) == 1:
        return looks.pop().words
    if Looked.NOT in looks:
        return f"partly {Looked.NOT.words}"
    return f"partly {Looked.ALL.words}" if Looked.ALL in looks else "reviewed by a person"


def automatic_mark(scoring: Scoring) -> str:
    """For a figure or a table, as in "Automatic stages, not reviewed". Empty if none is."""
    found = shares(scoring)
    names = dict.fromkeys("stages" if share.what == "epochs" else "events" for share in found)
    return f"Automatic {' and '.join(names)}, {review_words(found)}" if found else ""


def shares_text(found: Iterable[Share]) -> str:
    """Those of several nights are added up."""
    totals: dict[tuple[str, str], Counter[Looked]] = {}
    for share in sorted(found, key=_in_order):
        totals.setdefault((share.what, share.scorer), Counter())[share.review] += share.count

    def part(what: str, scorer: str, counts: Counter[Looked]) -> str:
        looks = [look for look in Looked if look in counts]
        how = [f"{counts[look]:,} {look.words}" if looks[1:] else look.words for look in looks]
        noun = what.removesuffix("s") if counts.total() == 1 else what
        return f"{counts.total():,} {noun} from the scorer {scorer}, {', '.join(how)}"

    return "; ".join(part(*key, counts) for key, counts in totals.items())


def scoring_notices(night: Night) -> list[Notice]:
    """How the scoring departs from a person's imported one."""
    edited = changes(night.imported, night.review.edits, night.timeline)
    notices = [edited.notice(night.imported)] if edited else []
    if found := shares(night.scoring):
        notices.append(Notice("scoring_automatic", f"Scored automatically: {shares_text(found)}."))
    if waiting := sum(not p.disagrees for p in open_proposals(night)):
        text = f"{waiting:,} proposal(s) wait for review, and count in no result."
        notices.append(Notice("proposals_open", text))
    if not night.review.edits.blind:
        notices += [notice for run in night.review.proposals for notice in run.notices]
    return notices
