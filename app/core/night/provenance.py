"""What a night's scoring rests on, and how much of it a person has reviewed."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ..model.notices import Notice
from ..model.origins import Looked, parse_origin, rule_of
from ..model.scoring import AHI_KINDS, EventKind, Scoring
from ..sleep.definitions import HYPOPNEA_RULES
from .night import Night
from .proposal_words import TOPICS, event_topic, topic_of
from .proposals import Proposal, open_proposals
from .scoring_edits import changes

COLUMN = "automatic_scoring"
"""A table that rests on proposals says so in this column. Others do not have it."""
UNFINISHED = "scoring_unfinished"
NO_RULE = "none, since the scorer had no SpO2"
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
        text = f"Scored automatically: {shares_text(found)}."
        if refused := len(night.review.edits.rejected_events):
            text += f" A person rejected, deleted or changed {refused:,} proposed event(s)."
        notices.append(Notice("scoring_automatic", text))
    proposals = open_proposals(night)
    notices += [*open_notices(proposals), *_unfinished(night, proposals)]
    in_use = [*(share.scorer for share in found), *{f"{p.scorer} " for p in proposals}]
    for run in () if night.review.edits.blind else night.review.proposals:
        if not run.ran or any(name.startswith(f"{run.scorer} ") for name in in_use):
            notices += run.notices
    return notices


def open_notices(proposals: Sequence[Proposal]) -> list[Notice]:
    notices = []
    if waiting := sum(not p.disagrees for p in proposals):
        text = f"{waiting:,} proposal(s) wait for review, and count in no result."
        notices.append(Notice("proposals_open", text))
    if against := Counter(topic_of(p) for p in proposals if p.disagrees):
        counts = _by_topic(against)
        text = f"Proposals that differ from the scoring are open, and do not count: {counts}."
        notices.append(Notice("disagreements_open", text))
    return notices


def _unfinished(night: Night, proposals: Sequence[Proposal]) -> list[Notice]:
    """What is not begun has no value at all. What is half done has one, which looks final."""
    begun = {event_topic(event) for event in night.scoring.events if event.origin}
    if night.scoring.staged and not night.imported.staged:
        begun.add("Stages")
    topics = (topic_of(p) for p in proposals if not p.disagrees)
    if not (waiting := Counter(topic for topic in topics if topic in begun)):
        return []
    text = f"The scoring is unfinished, and so are its values. Still open: {_by_topic(waiting)}."
    return [Notice(UNFINISHED, text)]


def _by_topic(counts: Counter[str]) -> str:
    return ", ".join(f"{topic.lower()} {counts[topic]:,}" for topic in TOPICS if topic in counts)


def stated_rule(night: Night) -> str:
    """The hypopnea rule as a person gave it, or else that of the scorer whose events count."""
    if own := night.review.hypopnea_rule:
        return own
    scoring = night.scoring
    origins = {e.origin for e in scoring.events if e.origin and e.kind in AHI_KINDS}
    rule = rule_of(scoring.breathing_origin) or min(filter(None, map(rule_of, origins)), default=0)
    if rule and any(
        notice.code == "hypopneas_need_spo2"
        for run in night.review.proposals
        for notice in run.notices
    ):
        return NO_RULE
    return HYPOPNEA_RULES[rule == 4] if rule else ""
