"""Which of a review's proposals still wait for a person, worked out from the scoring as it stands.

A proposal is settled once the scoring says the same, or a person rejects it. Events are matched
by overlap, so decisions outlast another run of the scorers.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress
from operator import itemgetter
from typing import NamedTuple
from weakref import WeakKeyDictionary, finalize

import numpy as np

from ..model.arrays import Bools, Floats
from ..model.proposals import Proposals
from ..model.scoring import AHI_KINDS, APNEAS, Event, EventKind, Stage, StageRun
from ..model.timeline import STAGES, distance_to, merge_spans
from ..sleep.agreement import FAMILY_OF
from .night import Night

DOUBTFUL = 0.7
"""A proposal with less confidence is doubtful."""
_NOT_FOUND = 0.5
"""The confidence given to a scorer's silence about a scored event."""
_HAIR_S = 1e-3
_START = itemgetter(0)
_FAMILIES = {**FAMILY_OF, EventKind.RERA: "breathing"}


class Proposal(NamedTuple):
    """One open proposal."""

    start_s: float
    end_s: float
    item: StageRun | Event | None
    """What is proposed. None where the scorer does not find the `scored` event."""
    confidence: float
    evidence: str
    scorer: str
    version: str
    disagrees: bool = False
    """It contradicts what a person or an import scored, and is never accepted with others."""
    scored: Stage | Event | None = None
    """What accepting it would replace."""

    @property
    def doubtful(self) -> bool:
        return self.confidence < DOUBTFUL

    @property
    def breathing(self) -> bool:
        return isinstance(self.item, Event) and self.item.kind in AHI_KINDS


class OpenProposals(tuple[Proposal, ...]):
    """In order of time."""

    longest_s = 0.0
    """None lasts longer."""

    def between(self, start_s: float, end_s: float) -> list[Proposal]:
        first = bisect_left(self, start_s - self.longest_s, key=_START)
        return [p for p in self[first : bisect_left(self, end_s, key=_START)] if p.end_s > start_s]


NONE_OPEN = OpenProposals()
_KNOWN: WeakKeyDictionary[Night, OpenProposals] = WeakKeyDictionary()


def open_proposals(night: Night) -> OpenProposals:
    """Of what is scored, only the disagreements; in a blind review, none."""
    if not night.review.proposals or night.review.edits.blind:
        return NONE_OPEN
    if (known := _KNOWN.get(night)) is None:
        found: list[Proposal] = []
        runs = [_Prepared.of(run) for run in night.review.proposals]
        for prepared in runs:
            found += prepared.open_stages(night)
            found += prepared.open_events(night)
        known = OpenProposals(sorted(found, key=_START))
        known.longest_s = max(prepared.longest_s for prepared in runs)
        _KNOWN[night] = known
    return known


def certainty(p: Proposal) -> tuple[bool, float, float, float, str]:
    """Disagreements come last, the surest first: there the scoring is likeliest to be wrong."""
    return p.disagrees, -p.confidence if p.disagrees else p.confidence, p.start_s, p.end_s, p.scorer


def is_scored(night: Night, kinds: Iterable[EventKind], *, by_hand: bool = False) -> bool:
    """Whether somebody has scored what a scorer of these kinds looks for.

    Only breathing is ever marked as scored. Other kinds are if the import holds one, or with
    `by_hand` if the person has scored one.
    """
    judged = {kind for kind in kinds if kind in FAMILY_OF}
    if judged & AHI_KINDS:
        return night.scoring.events_scored and not night.scoring.breathing_origin
    events = (night.scoring if by_hand else night.imported).events
    return any(event.kind in judged and not event.origin for event in events)


def is_second_opinion(night: Night, run: Proposals) -> bool:
    return run.second_opinion or is_scored(night, run.kinds)


def staged_at(night: Night, times_s: Floats) -> Bools:
    """Whether somebody gave each moment a stage, or in a staged night called it unscorable."""
    runs = (*(night.imported.stages if night.imported.staged else ()), *night.review.edits.stages)
    return _within(runs, times_s)


def _within(runs: Iterable[StageRun], times_s: Floats) -> Bools:
    spans = merge_spans((run.start_s, run.end_s) for run in runs)
    return np.asarray(distance_to(spans, times_s, times_s) == 0)


def _family(event: Event) -> Hashable:
    return _FAMILIES.get(event.kind) or (event.kind, event.label, event.channel)


class _Events:
    """Events by family, ready to be matched with others."""

    def __init__(self, events: Sequence[Event]) -> None:
        self.events = events
        rows = defaultdict(list)
        for row, event in enumerate(events):
            rows[_family(event)].append(row)
        times = _times(events)
        self._families = {}
        for family, own in rows.items():
            by_start = np.array(own)[np.argsort(times[own, 0], kind="stable")]
            self._families[family] = by_start, times[by_start]

    def overlapping(self, others: "_Events") -> dict[int, list[Event]]:
        """By the row of each event that has any, the `others` of its family that overlap it."""
        found = {}
        for family in self._families.keys() & others._families.keys():
            (rows, ours), (their_rows, times) = self._families[family], others._families[family]
            firsts = np.searchsorted(np.maximum.accumulate(times[:, 1]), ours[:, 0], side="right")
            stops, ends_s = np.searchsorted(times[:, 0], ours[:, 1]), times[:, 1].tolist()
            theirs, met = [others.events[row] for row in their_rows.tolist()], firsts < stops
            columns = (column[met].tolist() for column in (rows, ours[:, 0], firsts, stops))
            for row, start_s, first, stop in zip(*columns, strict=True):
                found[row] = [theirs[i] for i in range(first, stop) if ends_s[i] > start_s]
        return found


def _times(events: Sequence[Event]) -> Floats:
    """Events that only touch do not overlap, and one without a duration has a little."""
    start_s = np.array([e.start_s for e in events])
    length_s = np.maximum([e.duration_s for e in events], 3 * _HAIR_S)
    return np.column_stack([start_s + _HAIR_S, start_s + length_s])


def _alike(a: EventKind, b: EventKind) -> bool:
    """An apnea of no stated type contradicts no type."""
    return a is b or (EventKind.APNEA in (a, b) and a in APNEAS and b in APNEAS)


class _Prepared:
    """One run's proposals. An edit works out again only the stages or the events that it touches.

    A proposal that stays as it was stays the same object, which makes comparing them quick.
    """

    def __init__(self, run: Proposals) -> None:
        by = (run.scorer, run.version)
        self._run = replace(run)  # a copy, so that the run itself can be freed
        self._stages = [
            Proposal(p.run.start_s, p.run.end_s, p.run, p.confidence, p.evidence, *by)
            for p in run.stages
        ]
        self._middles_s = np.array([(p.start_s + p.end_s) / 2 for p in self._stages])
        self._codes = np.array([STAGES.index(p.run.stage) for p in run.stages])
        self._events = [
            Proposal(p.event.start_s, p.event.end_s, p.event, p.confidence, p.evidence, *by)
            for p in run.events
        ]
        self._proposed = _Events([p.event for p in run.events])
        kinds = {*run.kinds, *(p.event.kind for p in run.events)}
        families = {_FAMILIES.get(kind) for kind in kinds} - {None}
        self._kinds = kinds | {kind for kind in _FAMILIES if _FAMILIES[kind] in families}
        """Events of other kinds have no bearing on this run."""
        self.longest_s = max((p.end_s - p.start_s for p in self._stages + self._events), default=0)
        self._last: dict[str, tuple[object, list[Proposal]]] = {}

    @classmethod
    def of(cls, run: Proposals) -> "_Prepared":
        if (prepared := _PREPARED.get(id(run))) is None:
            prepared = _PREPARED[id(run)] = cls(run)
            finalize(run, _PREPARED.pop, id(run), None)
        return prepared

    def _reuse(
        self, name: str, inputs: object, find: Callable[[], Iterable[Proposal]]
    ) -> list[Proposal]:
        last = self._last.get(name)
        if last is None or last[0] != inputs:
            last = self._last[name] = inputs, list(find())
        return last[1]

    def open_stages(self, night: Night) -> list[Proposal]:
        if not self._stages:
            return []
        edits = night.review.edits
        given = (night.imported.stages, night.scoring.stages, night.timeline.duration_s)
        inputs = (given, edits.stages, edits.rejected_stages)
        return self._reuse("stages", inputs, lambda: self._find_stages(night))

    def _find_stages(self, night: Night) -> Iterator[Proposal]:
        edits, middles_s = night.review.edits, self._middles_s
        # Where the scorer had nothing to go by, a stage that the person gave since is their answer.
        answers = (*edits.rejected_stages, *(() if self._run.second_opinion else edits.stages))
        codes = night.timeline.stage_codes(middles_s)
        open_ = ~_within(answers, middles_s) & (codes != self._codes)
        found = self._stages.copy()
        for row in np.flatnonzero(open_ & staged_at(night, middles_s)).tolist():
            found[row] = found[row]._replace(disagrees=True, scored=STAGES[codes[row]])
        return compress(found, open_.tolist())

    def open_events(self, night: Night) -> list[Proposal]:
        if not (self._run.kinds or self._events):
            return []
        edits, second = night.review.edits, is_second_opinion(night, self._run)
        scored = list(
            compress(night.scoring.events, night.timeline.events_of(self._kinds).tolist())
        )
        refusals = (edits.rejected_events, edits.removed_events)
        rejected, removed = ([e for e in events if e.kind in self._kinds] for events in refusals)
        given = (scored, rejected, removed, second)
        inputs = (list(map(id, given[0])), given)  # equal events can differ in their origin
        return self._reuse("events", inputs, lambda: self._find_events(*given))

    def _find_events(
        self,
        scored: Sequence[Event],
        rejected: Sequence[Event],
        removed: Sequence[Event],
        second: bool,
    ) -> Iterator[Proposal]:
        run, proposed = self._run, self._proposed
        refused = proposed.overlapping(_Events((*rejected, *removed)))
        rivals = proposed.overlapping(_Events(scored))
        kept: list[Proposal | None] = list(self._events)
        for row in range(len(kept)) if second else rivals:
            p, kind, there = self._events[row], proposed.events[row].kind, rivals.get(row, ())
            if not (second or there):
                continue
            if (second and kind not in FAMILY_OF) or any(_alike(kind, e.kind) for e in there):
                kept[row] = None
            else:
                kept[row] = p._replace(disagrees=True, scored=there[0] if there else None)
        for row in refused:
            kept[row] = None
        yield from filter(None, kept)
        # Also what an earlier run proposed, under another rule, and this one does not.
        sought = {kind for kind in run.kinds if kind in FAMILY_OF}
        own = _Events([e for e in scored if e.kind in sought and (second or e.origin)])
        found = own.overlapping(proposed) | own.overlapping(_Events(rejected))
        for row, event in enumerate(own.events):
            if row not in found:
                self.longest_s = max(self.longest_s, event.duration_s)
                silence = (None, _NOT_FOUND, "the scorer finds none here", run.scorer, run.version)
                yield Proposal(event.start_s, event.end_s, *silence, True, event)


_PREPARED: dict[int, _Prepared] = {}
"""By the identity of the run, which is slow to hash."""
