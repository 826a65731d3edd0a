"""Quick answers about what a scoring says at given times."""

from collections.abc import Collection, Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Bools, Floats, Ints, Span
from .scoring import Event, EventKind, Scoring, Stage

STAGES = tuple(Stage)
"""`Timeline.stage_codes` gives indices into this."""
KINDS = tuple(EventKind)
"""`Timeline.event_kinds` gives indices into this."""


def merge_spans(spans: Iterable[Span] | Floats) -> Floats:
    """The union of the spans as a sorted array of shape (n, 2). Spans that touch become one."""
    array = np.array(spans if isinstance(spans, np.ndarray) else list(spans), dtype=np.float64)
    array = array.reshape(-1, 2)
    array = array[np.argsort(array[:, 0], kind="stable")]
    if not len(array):
        return array
    reach = np.maximum.accumulate(array[:, 1])
    first = np.flatnonzero(np.r_[True, array[1:, 0] > reach[:-1] + 1e-6])
    return np.column_stack([array[first, 0], reach[np.r_[first[1:] - 1, -1]]])


def distance_to(spans: Floats, start_s: ArrayLike, end_s: ArrayLike) -> Floats:
    """Seconds from each stretch to the nearest of the merged spans: 0 if they touch, or inf."""
    start, end = np.asarray(start_s, dtype=np.float64), np.asarray(end_s, dtype=np.float64)
    following = np.searchsorted(spans[:, 1], start)
    before = start - np.r_[-np.inf, spans[:, 1]][following]
    after = np.r_[spans[:, 0], np.inf][following] - end
    return np.asarray(np.maximum(np.minimum(before, after), 0.0))


class Timeline:
    """A scoring over a recording that lasts `duration_s`."""

    def __init__(self, scoring: Scoring, duration_s: float) -> None:
        self.scoring = scoring
        self.duration_s = duration_s
        self._spans: dict[frozenset[EventKind], Floats] = {}

    def revised(self, scoring: Scoring) -> "Timeline":
        """It takes over what is known of the events, if they are the same."""
        timeline = Timeline(scoring, self.duration_s)
        if scoring.events is self.scoring.events:
            timeline.event_times, timeline.event_kinds = self.event_times, self.event_kinds
        return timeline

    @cached_property
    def bouts(self) -> tuple[Floats, Ints]:
        """The n + 1 edges and n stage codes that tile the recording; neighbours differ."""
        edges: list[float] = [0.0]
        stages: list[Stage] = []

        def extend(end_s: float, stage: Stage) -> None:
            end_s = min(end_s, self.duration_s)
            if end_s <= edges[-1] + 1e-6:
                return
            if stages and stages[-1] is stage:
                edges[-1] = end_s
            else:
                edges.append(end_s)
                stages.append(stage)

        for run in self.scoring.stages:
            extend(run.start_s, Stage.UNSCORED)
            extend(run.end_s, run.stage)
        extend(self.duration_s, Stage.UNSCORED)
        if not stages:
            edges, stages = [0.0, self.duration_s], [Stage.UNSCORED]
        return np.array(edges), np.array([STAGES.index(s) for s in stages], dtype=np.int64)

    def stage_codes(self, times_s: ArrayLike) -> Ints:
        edges, codes = self.bouts
        return codes[np.searchsorted(edges[1:-1], np.asarray(times_s), side="right")]

    def stage_at(self, time_s: float) -> Stage:
        return STAGES[int(self.stage_codes(time_s))]

    def bouts_of(self, stages: Collection[Stage]) -> Floats:
        """Start and end of each bout of these stages, in shape (n, 2)."""
        edges, codes = self.bouts
        wanted = np.array([stage in stages for stage in STAGES])[codes]
        return np.column_stack([edges[:-1][wanted], edges[1:][wanted]])

    def stage_spans(self, stage: Stage) -> list[Span]:
        return [(start_s, end_s) for start_s, end_s in self.bouts_of([stage]).tolist()]

    def stages_in(self, start_s: float, end_s: float) -> list[tuple[float, float, Stage]]:
        """The bouts that overlap a stretch, whole."""
        edges, codes = self.bouts
        first = int(np.searchsorted(edges[1:], start_s, side="right"))
        stop = int(np.searchsorted(edges[:-1], end_s))
        return [
            (float(edges[i]), float(edges[i + 1]), STAGES[codes[i]]) for i in range(first, stop)
        ]

    @cached_property
    def event_times(self) -> Floats:
        """Start and end of each event, in the scoring's order."""
        events = self.scoring.events
        start_s = np.array([e.start_s for e in events], dtype=np.float64)
        return np.column_stack([start_s, start_s + [e.duration_s for e in events]])

    @cached_property
    def event_kinds(self) -> Ints:
        codes = {kind: code for code, kind in enumerate(KINDS)}
        return np.array([codes[e.kind] for e in self.scoring.events], dtype=np.int64)

    def events_of(self, kinds: Collection[EventKind]) -> Bools:
        """Whether each event is of one of these kinds."""
        return np.array([kind in kinds for kind in KINDS])[self.event_kinds]

    def events_in(self, start_s: float, end_s: float) -> list[Event]:
        times = self.event_times
        found = np.flatnonzero((times[:, 0] <= end_s) & (times[:, 1] >= start_s))
        return [self.scoring.events[i] for i in found]

    def times_of(self, kinds: Collection[EventKind]) -> Floats:
        """Start and end of each event of these kinds."""
        return self.event_times[self.events_of(kinds)]

    def event_spans(self, kinds: Collection[EventKind]) -> Floats:
        """The merged spans of all events of these kinds."""
        key = frozenset(kinds)
        if key not in self._spans:
            self._spans[key] = merge_spans(self.times_of(key))
        return self._spans[key]

    @cached_property
    def epoch_origin_s(self) -> float:
        """Where the first epoch starts: at 0 s, or before it if the scoring's grid lies so."""
        if not self.scoring.stages:
            return 0.0
        epoch_s = self.scoring.epoch_s
        phase = self.scoring.stages[0].start_s % epoch_s
        return 0.0 if min(phase, epoch_s - phase) < 1e-6 else phase - epoch_s

    @property
    def epochs(self) -> int:
        return self.epoch_at(self.duration_s - 1e-3) + 1

    def epoch_at(self, time_s: float) -> int:
        """The epoch that holds a time, counted from 0."""
        return max(0, int((time_s - self.epoch_origin_s + 1e-6) // self.scoring.epoch_s))

    def epoch_span(self, epoch: int) -> Span:
        start_s = self.epoch_origin_s + epoch * self.scoring.epoch_s
        return start_s, start_s + self.scoring.epoch_s
