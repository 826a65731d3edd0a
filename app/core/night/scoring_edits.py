"""A person's corrections to a scoring: making them, and laying them over what was imported."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np

from ..errors import PulsewakeError
from ..io.vocabulary import period_mark
from ..model.arrays import Floats, Span
from ..model.notices import Notice, Notices
from ..model.review import Review, ScoringEdits
from ..model.scoring import AHI_KINDS, RESPIRATORY, Event, EventKind, Scoring, Stage, StageRun
from ..model.timeline import Timeline
from ..sleep.agreement import Pairing

_HAIR_S = 1e-6
_START = attrgetter("start_s")
_FIELDS = attrgetter("start_s", "duration_s", "kind", "label", "channel")
"""Orders and compares events as they do themselves, several times faster."""
_LIGHTS = (EventKind.LIGHTS_OFF, EventKind.LIGHTS_ON)
OBSERVED = (*_LIGHTS, EventKind.POSITION)
"""What is recorded rather than judged, and so stays in a blind review."""


def has_scored_events(scoring: Scoring) -> bool:
    """Lights, positions and remarks are also marked in a night that nobody has scored."""
    unjudged = (*OBSERVED, EventKind.NOTE, EventKind.OTHER, EventKind.UNKNOWN)
    return scoring.events_scored or any(event.kind not in unjudged for event in scoring.events)


def revise(
    imported: Scoring, edits: ScoringEdits, earlier: tuple[ScoringEdits, Scoring] | None = None
) -> Scoring:
    """The scoring that every result uses. Its epochs lie where the imported ones do.

    What `earlier` edits made of the same import lends its events, if those are unchanged.
    """
    if edits == ScoringEdits():
        return imported
    base = _blinded(imported) if edits.blind else imported
    kept, missing = _without(base.events, edits.removed_events)
    scored = base.events_scored if edits.events_scored is None else edits.events_scored
    stages, notices = _painted(base.stages, edits.stages), Notices(imported.notices)
    if missing:
        notices.add(
            "edited_events_missing",
            f"{missing} event(s) that the review changes or deletes are not in the scoring as it "
            "is read now, so an event may count twice. Check the scoring files and their offset.",
        )
    if any(_past_grid(imported, run.start_s) for run in edits.stages):
        notices.add(
            "edited_stages_shifted",
            "Stages that the review scores are out of step with the epochs of the scoring as it "
            "is read now. Check the scoring files, their offset and their epoch length.",
        )
        if past_s := _past_grid(imported, first_s := stages[0].start_s):
            # The first run tells where epochs begin.
            stages = (StageRun(first_s - past_s, first_s, Stage.UNSCORED), *stages)
    if not scored and any(e.kind in AHI_KINDS and not e.origin for e in edits.added_events):
        notices.add(
            "breathing_not_marked",
            "There is no AHI until breathing is marked as scored. When the whole night is done, "
            "tick Score > Breathing is scored.",
        )
    if earlier and _same_events(earlier[0], edits):
        events = earlier[1].events
    else:
        events = tuple(sorted([*edits.added_events, *kept], key=_FIELDS))
    return replace(
        imported,
        stages=stages,
        events=events,
        events_scored=scored,
        breathing_origin=(base if edits.events_scored is None else edits).breathing_origin,
        notices=tuple(notices),
    )


def _same_events(old: ScoringEdits, new: ScoringEdits) -> bool:
    """By identity, as equal events can differ in origin. Without edits they are not sorted."""
    same = old.added_events is new.added_events and old.removed_events is new.removed_events
    return same and old.blind == new.blind and old != ScoringEdits()


def set_stage(review: Review, span: Span, stage: Stage) -> Review:
    return set_stages(review, [StageRun(*span, stage)])


def set_stages(review: Review, new: Iterable[StageRun]) -> Review:
    """The `new` runs are sorted, and do not overlap."""
    runs: list[StageRun] = []
    for run in _painted(review.edits.stages, new):
        alike = runs and runs[-1].stage is run.stage and runs[-1].origin == run.origin
        if alike and run.start_s - runs[-1].end_s < _HAIR_S:
            run = replace(runs.pop(), end_s=run.end_s)
        runs.append(run)
    return replace(review, edits=replace(review.edits, stages=tuple(runs)))


def change_events(
    review: Review, old: Iterable[Event] = (), new: Iterable[Event] = (), *, proposed: bool = False
) -> Review:
    """Delete the `old` events, which must be in the revised scoring, and add the `new` ones.

    Unless the new ones are `proposed`, they are the person's own, and a proposal that is changed or
    deleted is not offered again.
    """
    old, rejected = list(old), review.edits.rejected_events
    if not proposed:
        new = [replace(event, origin="") if event.origin else event for event in new]
        if overruled := [event for event in old if event.origin and event not in rejected]:
            rejected = tuple(sorted([*rejected, *overruled], key=_FIELDS))
    added, gone = _cancelled(review.edits.added_events, old)
    removed, fresh = _cancelled([*review.edits.removed_events, *gone], new)
    edits = replace(
        review.edits,
        added_events=tuple(sorted(added + fresh, key=_FIELDS)),
        removed_events=tuple(sorted(removed, key=_FIELDS)),
        rejected_events=rejected,
    )
    return replace(review, edits=edits)


def set_events_scored(review: Review, imported: Scoring, scored: bool) -> Review:
    as_imported = scored == (imported.events_scored and not review.edits.blind)
    edits = replace(
        review.edits, events_scored=None if as_imported else scored, breathing_origin=""
    )
    return replace(review, edits=edits)


def set_lights(review: Review, scoring: Scoring, kind: EventKind, time_s: float) -> Review:
    """Put one mark in the place of all of its kind in the revised `scoring`."""
    off = kind is EventKind.LIGHTS_OFF
    others = [
        e
        for e in scoring.events
        if e.kind is (EventKind.LIGHTS_ON if off else EventKind.LIGHTS_OFF)
    ]
    outside = [e for e in others if (e.start_s <= time_s if off else e.start_s >= time_s)]
    if others and outside == others:
        raise PulsewakeError(
            f"Lights off must come before lights on. Move {others[0].kind.words} first."
        )
    old = [*outside, *(e for e in scoring.events if e.kind is kind)]
    return change_events(review, old, [Event(time_s, 0.0, kind, kind.words.capitalize())])


def restore(review: Review, span: Span) -> Review:
    """Take back the edits of the stages in a span, and of the events that start in it."""
    edits, hole = review.edits, StageRun(*span, Stage.UNSCORED, "restored")
    stages = tuple(run for run in _painted(edits.stages, [hole]) if run is not hole)
    both = (*edits.added_events, *edits.removed_events)
    inside = {e for e in both if span[0] <= e.start_s < span[1]}
    # An event that was moved over the span's edge must neither be lost nor stand twice.
    inside |= _counterparts(edits.added_events, inside.intersection(edits.removed_events)) | (
        _counterparts(edits.removed_events, inside.intersection(edits.added_events))
    )
    rejected = [e for e in edits.rejected_events if span[0] <= e.start_s < span[1]]
    reopened = [*rejected, *(event for event in inside if event.origin)]
    if edits.breathing_origin and any(event.kind in AHI_KINDS for event in reopened):
        edits = replace(edits, events_scored=None, breathing_origin="")
    edits = replace(
        edits,
        stages=stages,
        rejected_stages=tuple(
            run for run in edits.rejected_stages if run.end_s <= span[0] or run.start_s >= span[1]
        ),
        rejected_events=tuple(e for e in edits.rejected_events if e not in rejected),
        added_events=tuple(e for e in edits.added_events if e not in inside),
        removed_events=tuple(e for e in edits.removed_events if e not in inside),
    )
    return replace(review, edits=edits)


def restaged(imported: Timeline, revised: Timeline) -> Floats:
    """The spans, in shape (n, 2), whose stage is not the imported one."""
    edges = np.union1d(imported.bouts[0], revised.bouts[0])
    middles = (edges[:-1] + edges[1:]) / 2
    differs = imported.stage_codes(middles) != revised.stage_codes(middles)
    differs &= np.diff(edges) > _HAIR_S
    return np.column_stack([edges[:-1][differs], edges[1:][differs]])


@dataclass(frozen=True)
class Changes:
    """How far a review departs from the imported scoring. A changed event counts as both."""

    blind: bool
    epochs_restaged: int
    events_added: int
    events_removed: int
    events_scored: bool | None

    def notice(self, imported: Scoring) -> Notice:
        raw = not (imported.staged or has_scored_events(imported) or self.events_removed)
        facts = [
            f"{self.epochs_restaged} epoch(s) staged{'' if raw else ' otherwise'}",
            f"{self.events_added} event(s) added",
            f"{self.events_removed} removed",
        ]
        if raw:
            counts = (self.epochs_restaged, self.events_added)
            facts = [fact for fact, count in zip(facts, counts, strict=False) if count]
        if self.events_scored is not None:
            facts.append(f"breathing marked as {'scored' if self.events_scored else 'not scored'}")
        verb = "is blind, and replaces" if self.blind else "edits"
        lead = "Scored by hand" if raw else f"The review {verb} the imported scoring"
        return Notice("scoring_edited", f"{lead}: {', '.join(facts) or 'nothing'}.")


def changes(imported: Scoring, edits: ScoringEdits, revised: Timeline) -> Changes | None:
    """Those made by hand. What was accepted from a scorer is told by `provenance`."""
    own = ScoringEdits(
        stages=tuple(run for run in edits.stages if not run.origin),
        added_events=tuple(event for event in edits.added_events if not event.origin),
        removed_events=edits.removed_events,
        events_scored=None if edits.breathing_origin else edits.events_scored,
        blind=edits.blind,
    )
    if own == ScoringEdits():
        return None
    if own != edits:
        edits, revised = own, Timeline(revise(imported, own), revised.duration_s)
    epochs: set[int] = set()
    for start_s, end_s in restaged(Timeline(imported, revised.duration_s), revised).tolist():
        epochs.update(range(revised.epoch_at(start_s + 1e-3), revised.epoch_at(end_s - 1e-3) + 1))
    added = len(edits.added_events)
    return Changes(
        edits.blind,
        len(epochs),
        added,
        len(imported.events) + added - len(revised.scoring.events),
        edits.events_scored,
    )


def _blinded(imported: Scoring) -> Scoring:
    """An unscored epoch stays, to tell where epochs begin."""
    starts_s = [run.start_s for run in imported.stages[:1]]
    stages = tuple(StageRun(s, s + imported.epoch_s, Stage.UNSCORED) for s in starts_s)
    events = tuple(
        event for event in imported.events if event.kind in OBSERVED or period_mark(event)
    )
    return replace(imported, stages=stages, events=events, events_scored=False, breathing_origin="")


def _cancelled(events: Iterable[Event], others: Iterable[Event]) -> tuple[list[Event], list[Event]]:
    """What is left of both when equal events cancel in pairs."""
    unmatched = Counter(map(_FIELDS, others := list(others)))
    starts_s, kept, left = set(map(_START, others)), [], []
    for event in events:
        if event.start_s in starts_s and unmatched.get(key := _FIELDS(event)):
            unmatched[key] -= 1
        else:
            kept.append(event)
    for event in others if unmatched.total() else ():
        if unmatched[key := _FIELDS(event)]:
            unmatched[key] -= 1
            left.append(event)
    return kept, left


def _without(events: Sequence[Event], removed: Sequence[Event]) -> tuple[list[Event], int]:
    """The events that stay, and the number of removed ones that were not found."""
    (kept, inexact), missing = _cancelled(events, removed), 0
    for event in inexact:
        first = bisect_left(kept, event.start_s - 1e-3, key=_START)
        stop = bisect_right(kept, event.start_s + 1e-3, key=_START)
        alike = [i for i in range(first, stop) if _identity(kept[i]) == _identity(event)]
        if alike:
            del kept[min(alike, key=lambda i: kept[i].channel != event.channel)]
        else:
            missing += 1
    return kept, missing


def _counterparts(events: Iterable[Event], others: Collection[Event]) -> set[Event]:
    """The events that may be one of the `others` before or after a change."""
    return {
        event
        for event in events
        for other in others
        if (event.kind is other.kind and event.kind in _LIGHTS)
        or (
            (event.kind is other.kind or {event.kind, other.kind} <= RESPIRATORY)
            and event.start_s <= other.end_s
            and other.start_s <= event.end_s
        )
    }


def _past_grid(imported: Scoring, time_s: float) -> float:
    """Seconds since the start of the imported epoch that holds a time."""
    if not imported.stages:
        return 0.0
    past_s = (time_s - imported.stages[0].start_s) % imported.epoch_s
    return past_s if min(past_s, imported.epoch_s - past_s) > 1e-3 else 0.0


def _identity(event: Event) -> tuple[float, float, str]:
    """Without the kind, which changes when the user maps a label."""
    return round(event.start_s, 3), round(event.duration_s, 3), event.label


def _painted(under: Iterable[StageRun], over: Iterable[StageRun]) -> tuple[StageRun, ...]:
    """Both are sorted, and neither overlaps itself."""
    top = list(over)
    runs, first = list(top), 0
    for run in under:
        while first < len(top) and top[first].end_s <= run.start_s + _HAIR_S:
            first += 1
        start_s, i = run.start_s, first
        while i < len(top) and top[i].start_s < run.end_s - _HAIR_S:
            if top[i].start_s > start_s + _HAIR_S:
                runs.append(replace(run, start_s=start_s, end_s=top[i].start_s))
            start_s, i = top[i].end_s, i + 1
        if start_s < run.end_s - _HAIR_S:
            runs.append(run if start_s == run.start_s else replace(run, start_s=start_s))
    return tuple(sorted(runs))


def take_b(review: Review, pairing: Pairing) -> Review:
    """A's review, changed to say what B says."""
    if isinstance(pairing.b, Stage):
        return set_stage(review, (pairing.start_s, pairing.end_s), pairing.b)
    old, new = ([e] if isinstance(e, Event) else [] for e in (pairing.a, pairing.b))
    return change_events(review, old, new)
