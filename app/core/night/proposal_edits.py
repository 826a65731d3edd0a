"""Accepting and rejecting proposals. Each function gives the night's new review."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..model.notices import Notice
from ..model.origins import Looked, origin_text, parse_origin
from ..model.proposals import Proposals
from ..model.review import Review
from ..model.scoring import AHI_KINDS, Event, StageRun
from .night import Night
from .proposal_words import event_of
from .proposals import Proposal, is_second_opinion, open_proposals
from .scoring_edits import change_events, set_stages

_EARLIER = "of_earlier_run"


def with_proposals(review: Review, found: Sequence[Proposals]) -> Review:
    """Each takes the place of its scorer's earlier run, unless it has failed. Decisions stay.

    What `filled_in` counted of that run was no decision, and is open again.
    """
    runs = {run.scorer: run for run in review.proposals}
    again = [run for run in found if run.ran]
    stale = {
        origin_text(old.scorer, old.version, Looked.NOT)
        for old in review.proposals
        if any(run.scorer == old.scorer for run in again)
    }
    edits = replace(
        review.edits,
        stages=tuple(run for run in review.edits.stages if run.origin not in stale),
        added_events=tuple(e for e in review.edits.added_events if e.origin not in stale),
    )
    if edits.breathing_origin in stale:
        edits = replace(edits, events_scored=None, breathing_origin="")
    origins = {run.origin for run in edits.stages} | {e.origin for e in edits.added_events}
    for run in found:
        old = runs.get(run.scorer, run)
        if run.ran and any(origin.startswith(f"{run.scorer} ") for origin in origins):
            runs[run.scorer] = replace(run, notices=(*run.notices, *_inherited(old, run)))
        elif run.ran or not old.ran:
            runs[run.scorer] = run
    return replace(review, edits=edits, proposals=tuple(runs.values()))


def _inherited(old: Proposals, new: Proposals) -> Iterable[Notice]:
    """What was said of a run holds for the items that were accepted from it."""
    return dict.fromkeys(
        n if n.code == _EARLIER else Notice(_EARLIER, f"Of an earlier run, whose items count: {n}")
        for n in old.notices
        if n not in new.notices
    )


def accept(night: Night, proposals: Sequence[Proposal], looked: Looked = Looked.ONE) -> Review:
    """They become ordinary edits that name their scorer, in the place of what they contradict."""
    stages, old, new = [], [], []
    for p in proposals:
        origin = origin_text(p.scorer, p.version, looked)
        if isinstance(p.item, StageRun):
            stages.append(replace(p.item, origin=origin))
        elif p.item is not None:
            new.append(replace(p.item, origin=origin))
        if isinstance(p.scored, Event):
            old.append(p.scored)
    review = set_stages(night.review, sorted(stages)) if stages else night.review
    review = change_events(review, dict.fromkeys(old), new, proposed=True)
    review = _with_rule_changed(night, review, proposals)
    if looked in (Looked.ALL, Looked.NOT) or any(p.breathing for p in proposals):
        return _with_breathing_done(night, review, proposals, looked)
    return review


def correct(night: Night, proposal: Proposal, event: Event) -> Review:
    """Score the person's own event in the place of a proposed one, which is not offered again."""
    assert isinstance(proposal.item, Event)
    review = change_events(accept(night, [proposal]), [proposal.item], [event])
    return _rejected(review, [proposal])


def accept_all(night: Night, looked: Looked = Looked.ALL) -> Review:
    """All that fills in what nobody scored. Disagreements stay open."""
    return accept(night, [p for p in open_proposals(night) if not p.disagrees], looked)


def filled_in(night: Night) -> Night:
    """The night with its open proposals counted, each marked as not reviewed."""
    return night.revised(accept_all(night, Looked.NOT))


def reject(night: Night, proposals: Sequence[Proposal]) -> Review:
    review = _rejected(night.review, proposals)
    if any(p.breathing for p in proposals):
        return _with_breathing_done(night, review, proposals, Looked.ONE)
    return review


def reject_all(night: Night) -> Review:
    """That turns the scorers down. It does not say that the night has no events."""
    return _rejected(night.review, open_proposals(night))


def _rejected(review: Review, proposals: Sequence[Proposal]) -> Review:
    items, edits = [p.item or p.scored for p in proposals], review.edits
    stages = sorted([*edits.rejected_stages, *(i for i in items if isinstance(i, StageRun))])
    events = sorted([*edits.rejected_events, *(i for i in items if isinstance(i, Event))])
    edits = replace(edits, rejected_stages=tuple(stages), rejected_events=tuple(events))
    return replace(review, edits=edits)


def _with_breathing_done(
    night: Night, review: Review, decided: Sequence[Proposal], looked: Looked
) -> Review:
    """Breathing counts as scored once none of its proposals is open."""
    run = next((r for r in review.proposals if AHI_KINDS.intersection(r.kinds)), None)
    if run is None or review.edits.blind or night.scoring.events_scored:
        return review
    done = set(decided)
    if is_second_opinion(night, run) or any(
        p.breathing and not p.disagrees and p not in done for p in open_proposals(night)
    ):
        return review
    kept = (*review.edits.added_events, *night.scoring.events)
    if _any_breathing(review.edits.rejected_events) and not _any_breathing(kept):
        return review  # all were turned down, as for a sensor that the scorer misread
    origin = origin_text(run.scorer, run.version, looked)
    return replace(review, edits=replace(review.edits, events_scored=True, breathing_origin=origin))


def _with_rule_changed(night: Night, review: Review, accepted: Sequence[Proposal]) -> Review:
    """Breathing is scored by a later run's rule once all in which that run differs is accepted."""
    origin, last = review.edits.breathing_origin, next(filter(_about_breathing, accepted), None)
    if not (origin and last) or set(filter(_about_breathing, open_proposals(night))) - {*accepted}:
        return review
    origin = origin_text(last.scorer, last.version, parse_origin(origin)[1])
    return replace(review, edits=replace(review.edits, breathing_origin=origin))


def _about_breathing(proposal: Proposal) -> bool:
    """Also one that disputes a scored event."""
    event = event_of(proposal)
    return event is not None and event.kind in AHI_KINDS


def _any_breathing(events: Sequence[Event]) -> bool:
    return any(event.kind in AHI_KINDS for event in events)
