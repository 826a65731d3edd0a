"""The usual statistics of a scored night. `definitions.py` defines each."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import PulsewakeError
from ..model.arrays import Bools, Floats, Span
from ..model.clock import duration_text
from ..model.notices import Doubt, Notice, Notices
from ..model.scoring import AHI_KINDS, APNEAS, SCORED_STAGES, SLEEP_STAGES, EventKind, Stage
from ..model.timeline import STAGES, Timeline
from .cycles import persistent_onset_s, sleep_cycles
from .period import HAIR_S, Period, analysed_period, length_s, overlap, without

WASO_VARIANT = "wake from sleep onset to lights on, final wake included"

_NO_STAGING = "no sleep stages are scored"
_NO_SLEEP = "no sleep is scored"
_NO_LENGTH = "the recording time is not known"
_MUCH_ARTEFACT = 0.1
_NREM = (Stage.N1, Stage.N2, Stage.N3)


@dataclass(frozen=True, kw_only=True)
class SleepStatistics:
    """Indices count events per hour. Each value that is None has its entry in `reasons`."""

    start_s: float
    end_s: float
    stage_epochs: Mapping[Stage, int]
    """As scored, in the analysed period or not."""
    lights_off_s: float | None
    lights_on_s: float | None
    time_in_bed_min: float | None
    tst_min: float | None
    efficiency_percent: float | None
    sleep_latency_min: float | None
    rem_latency_min: float | None
    stage_latency_min: Mapping[Stage, float] | None = None
    """From sleep onset, for each stage of sleep that occurs."""
    persistent_sleep_latency_min: float | None = None
    cycle_count: int | None = None
    """Of complete NREM-REM cycles."""
    mean_cycle_min: float | None = None
    cycles_s: tuple[Span, ...] | None = None
    waso_min: float | None
    waso_variant: str = WASO_VARIANT
    waso_without_final_wake_min: float | None
    stage_min: Mapping[Stage, float] | None
    stage_percent: Mapping[Stage, float] | None
    """Shares of total sleep time."""
    ahi: float | None
    rei: float | None
    """Per hour of monitoring time. Given only where there is no staging, and so no AHI."""
    monitoring_min: float | None
    """The length of the analysed period. Given only where there is no staging."""
    apnea_index: float | None
    index_by_kind: Mapping[EventKind, float] | None
    """The parts of the AHI, or of the REI."""
    count_by_kind: Mapping[EventKind, int] | None
    """The events behind them."""
    ahi_rem: float | None
    ahi_nrem: float | None
    rdi: float | None
    arousal_index: float | None
    limb_movement_index: float | None
    desaturation_index: float | None
    """Of the scored desaturations, whatever their depth."""
    reasons: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Notice, ...] = ()
    """What a reader of the values should know."""
    doubts: tuple[Doubt, ...] = ()
    doubtful: Mapping[str, float | None] = field(default_factory=dict)
    """The values that the doubts touch, each with what it would otherwise be, if that is known."""


@dataclass(frozen=True)
class _Unknown:
    reason: str


class _Part:
    """The stages and events of a span of the night, as far as they lie in the analysed period."""

    def __init__(self, timeline: Timeline, span: Span, period: Period) -> None:
        self.timeline, self.period = timeline, period
        self.start_s, self.end_s = span
        self.whole = np.array([span])
        self.notes = Notices(period.notices)
        self.scored = overlap(timeline.bouts_of(SCORED_STAGES), self.whole)
        self.staged = bool(len(self.scored))
        self.analysed = overlap(period.spans(self.staged), self.whole)
        self.tst_s = self.seconds(SLEEP_STAGES)
        self.kinds = {event.kind for event in timeline.scoring.events}
        self.counts = self._count_events()

    def spans(self, stages: Collection[Stage]) -> Floats:
        return overlap(self.timeline.bouts_of(stages), self.analysed)

    def seconds(self, stages: Collection[Stage]) -> float:
        return length_s(self.spans(stages))

    def count(self, kinds: Collection[EventKind], stages: Collection[Stage | None]) -> int:
        return sum(self.counts[kind, stage] for kind in kinds for stage in stages)

    def _count_events(self) -> Counter[tuple[EventKind, Stage | None]]:
        """By kind and by the first sleep stage that an event touches; None without staging.

        An event belongs to the span that it starts in, so the parts of a night add up.
        """
        timeline = self.timeline
        basis = Basis(timeline, (self.start_s, self.end_s), self.period, staged=self.staged)
        codes = timeline.stage_codes(basis.onsets(timeline.event_times))
        events = timeline.scoring.events
        return Counter(
            (events[i].kind, STAGES[codes[i]] if self.staged else None)
            for i in np.flatnonzero(basis.counts(timeline.event_times)).tolist()
        )


class Basis:
    """The time of a span's indices: the analysed period or, with staging, the sleep in it."""

    def __init__(self, timeline: Timeline, span: Span, period: Period, *, staged: bool) -> None:
        self.staged = staged
        self.name = "sleep" if staged else "recording"
        self._span = span
        self._night = period.spans(staged)
        if staged:
            self._night = overlap(timeline.bouts_of(SLEEP_STAGES), self._night)
        self.spans = overlap(self._night, np.array([span]))

    def counts(self, times: Floats) -> Bools:
        """Which of these (start, end) count, by the rule that the AHI's events follow."""
        return _start_in(times, self._span) & _touch(times, self._night)[1]

    def onsets(self, times: Floats) -> Floats:
        """Where each begins to count."""
        return _touch(times, self._night)[0]


def _start_in(times: Floats, span: Span) -> Bools:
    start_s = np.maximum(times[:, 0], 0.0)
    return np.asarray((times[:, 1] >= 0) & (start_s >= span[0]) & (start_s <= span[1] - HAIR_S))


def _touch(times: Floats, spans: Floats) -> tuple[Floats, Bools]:
    """The first moment in the spans from each start on, and whether it comes before the end."""
    start_s = np.maximum(times[:, 0], 0.0)
    following = np.searchsorted(spans[:, 1], start_s + HAIR_S, side="right")
    onset_s = np.r_[spans[:, 0], np.inf][following]
    touches = onset_s < np.maximum(times[:, 1] - HAIR_S, start_s + HAIR_S)
    return np.maximum(onset_s, start_s) + HAIR_S, touches


def sleep_statistics(
    timeline: Timeline,
    *,
    span: Span | None = None,
    period: Period | None = None,
    length_known: bool = True,
) -> SleepStatistics:
    """The statistics of the whole night, or of a `span` of it.

    Without a `period`, the lights alone bound it. `length_known` is False for a scoring file
    alone, whose last event says nothing about how long the recording ran.
    """
    if span is not None and not span[0] < span[1]:
        raise PulsewakeError(f"{span[0]:g} to {span[1]:g} s is not a span. Give its start first.")
    start_s, end_s = np.clip(span or (0.0, timeline.duration_s), 0, timeline.duration_s).tolist()
    part = _Part(timeline, (start_s, end_s), period or analysed_period(timeline))
    recorded_s = length_s(part.analysed) if length_known or part.period.closed else None
    _note_left_out(part)
    _note_artefacts(part)
    values = _times(part) | _breathing(part, recorded_s) | _other_indices(part)
    values["monitoring_min"] = (
        _Unknown("sleep is staged, so total sleep time takes its place")
        if part.staged
        else _Unknown(_NO_LENGTH)
        if recorded_s is None
        else recorded_s / 60
    )
    scored_s = {s: length_s(overlap(timeline.bouts_of([s]), part.whole)) for s in Stage}
    epoch_s = timeline.scoring.epoch_s
    known: dict[str, Any] = {k: None if isinstance(v, _Unknown) else v for k, v in values.items()}
    return SleepStatistics(
        start_s=start_s,
        end_s=end_s,
        stage_epochs={stage: int(scored_s[stage] / epoch_s + 0.5) for stage in Stage},
        reasons={name: v.reason for name, v in values.items() if isinstance(v, _Unknown)},
        notes=tuple(part.notes),
        **known,
    )


def _note_left_out(part: _Part) -> None:
    """What the period takes out of the indices. Wake outside the lights is no news."""
    timeline, span = part.timeline, (part.start_s, part.end_s)
    unbounded = Basis(timeline, span, Period.unbounded(), staged=part.staged)
    if not (lost := part.period.left_out(unbounded.spans, part.staged)):
        return
    what = " of sleep" if part.staged else ""
    times = ", ".join(f"{duration_text(lost_s)}{what} {cause}" for cause, lost_s in lost.items())
    events = int(unbounded.counts(timeline.times_of(AHI_KINDS)).sum())
    events -= part.count(AHI_KINDS, (*SLEEP_STAGES, None))
    also = f", with {events} of the apneas and hypopneas" if events else ""
    code = "time_left_out"
    if part.staged:
        outside = length_s(without(unbounded.spans, part.period.bounds)) >= 1
        code = "sleep_outside_lights" if outside else "sleep_left_out"
    part.notes.add(code, f"No index counts {times}{also}.")


def _note_artefacts(part: _Part) -> None:
    """An artefact does not say whether breathing could still be scored, from another sensor."""
    if part.staged or not part.timeline.scoring.events_scored:
        return
    marked_s = length_s(overlap(part.timeline.event_spans([EventKind.ARTEFACT]), part.analysed))
    if marked_s > _MUCH_ARTEFACT * length_s(part.analysed):
        part.notes.add(
            "artefacts_in_rei",
            f"{duration_text(marked_s)} of the monitoring time hold an artefact. If breathing "
            "could not be scored there, the REI is too low: mark that time as 'Invalid data'.",
        )


def _in_bed(part: _Part) -> Floats:
    """Between the marks. Wake that is scored in a break stays, as on a visit to the toilet."""
    bounds = part.period.bounds
    off_s, on_s = bounds[0, 0], bounds[-1, 1]
    if off_s == -np.inf:
        off_s = part.scored[0, 0]
        part.notes.add(
            "no_lights_off", "Lights off is not marked; the start of the staging stands for it."
        )
    if on_s == np.inf:
        on_s = part.scored[-1, 1]
        part.notes.add(
            "no_lights_on", "Lights on is not marked; the end of the staging stands for it."
        )
    ends = overlap(np.array([[off_s, max(off_s, on_s)]]), part.whole)
    return without(ends, without(without(ends, bounds), part.timeline.bouts_of([Stage.W])))


def _times(part: _Part) -> dict[str, object]:
    always = ("lights_off_s", "lights_on_s", "time_in_bed_min", "tst_min", "stage_min")
    from_onset: tuple[str, ...]
    from_onset = ("sleep_latency_min", "rem_latency_min", "waso_min", "waso_without_final_wake_min")
    from_onset += ("stage_latency_min", "persistent_sleep_latency_min")
    from_onset += ("cycle_count", "mean_cycle_min", "cycles_s")
    if not part.staged:
        names = (*always, "efficiency_percent", "stage_percent", *from_onset)
        return dict.fromkeys(names, _Unknown(_NO_STAGING))
    bed = _in_bed(part)
    bed_s, awake = length_s(bed), overlap(part.timeline.bouts_of([Stage.W]), bed)
    stage_s = {stage: part.seconds([stage]) for stage in Stage} | {Stage.W: length_s(awake)}
    stage_s[Stage.UNSCORED] = max(0.0, bed_s - stage_s[Stage.W] - part.tst_s)
    if (unscored_s := length_s(overlap(part.timeline.bouts_of([Stage.UNSCORED]), bed))) >= 1:
        part.notes.add(
            "unscored_in_bed",
            f"{duration_text(unscored_s)} in bed are unscored and count as neither sleep nor wake.",
        )
    no_bed = _Unknown(f"all of the staging lies outside {part.period.bounded_by}")
    values: dict[str, object] = {
        "lights_off_s": float(bed[0, 0]) if bed_s else no_bed,
        "lights_on_s": float(bed[-1, 1]) if bed_s else no_bed,
        "time_in_bed_min": bed_s / 60,
        "tst_min": part.tst_s / 60,
        "stage_min": {stage: seconds / 60 for stage, seconds in stage_s.items()},
        "efficiency_percent": min(100.0, 100 * part.tst_s / bed_s) if bed_s else no_bed,
        "stage_percent": {stage: 100 * stage_s[stage] / part.tst_s for stage in SLEEP_STAGES}
        if part.tst_s
        else _Unknown(_NO_SLEEP),
    }
    sleep, rem = part.spans(SLEEP_STAGES), part.spans([Stage.R])
    if not len(sleep):
        return values | dict.fromkeys(from_onset, _Unknown(f"{_NO_SLEEP} in the time in bed"))
    onset_s, awake_s = float(sleep[0, 0]), float(sleep[-1, 1])

    def minutes(spans: Floats, start_s: float, end_s: float) -> float:
        return length_s(overlap(spans, np.array([[start_s, end_s]]))) / 60

    persistent_s, cycles = persistent_onset_s(sleep), sleep_cycles(part.spans(_NREM), rem)
    return values | {
        "sleep_latency_min": minutes(bed, -np.inf, onset_s),
        "persistent_sleep_latency_min": _Unknown("sleep never lasts 10 min unbroken")
        if persistent_s is None
        else minutes(bed, -np.inf, persistent_s),
        "cycle_count": len(cycles),
        "mean_cycle_min": sum(minutes(bed, *cycle) for cycle in cycles) / len(cycles)
        if cycles
        else _Unknown("no sleep cycle is complete"),
        "cycles_s": tuple(cycles),
        "rem_latency_min": minutes(bed, onset_s, rem[0, 0])
        if len(rem)
        else _Unknown("no REM sleep is scored in the time in bed"),
        "stage_latency_min": {
            stage: minutes(bed, onset_s, own[0, 0])
            for stage in SLEEP_STAGES
            if len(own := part.spans([stage]))
        },
        "waso_min": minutes(awake, onset_s, np.inf),
        "waso_without_final_wake_min": minutes(awake, onset_s, awake_s),
    }


def _per_hour(
    part: _Part, kinds: Collection[EventKind], stages: Sequence[Stage], none: str
) -> object:
    if not part.staged:
        return _Unknown(_NO_STAGING)
    seconds = part.seconds(stages)
    return 3600 * part.count(kinds, stages) / seconds if seconds else _Unknown(none)


def _breathing(part: _Part, recorded_s: float | None) -> dict[str, object]:
    counted = {
        "ahi": (AHI_KINDS, SLEEP_STAGES, _NO_SLEEP),
        "apnea_index": (APNEAS, SLEEP_STAGES, _NO_SLEEP),
        "ahi_rem": (AHI_KINDS, (Stage.R,), "no REM sleep is scored"),
        "ahi_nrem": (AHI_KINDS, _NREM, "no NREM sleep is scored"),
        "rdi": (AHI_KINDS | {EventKind.RERA}, SLEEP_STAGES, _NO_SLEEP),
    }
    names = (*counted, "rei", "index_by_kind", "count_by_kind")
    if EventKind.APNEA_MINUTE in part.kinds and not part.kinds & AHI_KINDS:
        return dict.fromkeys(names, _Unknown("apnea is labelled by the minute, not by the event"))
    if not part.timeline.scoring.events_scored:
        return dict.fromkeys(names, _Unknown("breathing is not scored"))
    values = {name: _per_hour(part, *rule) for name, rule in counted.items()}
    if part.staged:
        stages: Sequence[Stage | None] = SLEEP_STAGES
        seconds, unknown = part.tst_s, _Unknown(_NO_SLEEP)
        values["rei"] = _Unknown("sleep is staged, so the AHI takes its place")
        if seconds and EventKind.RERA not in part.kinds:
            part.notes.add("no_rera", "No RERA is scored, so the RDI equals the AHI.")
    else:
        stages = (None,)
        seconds = recorded_s or 0.0
        unknown = _Unknown(_NO_LENGTH if recorded_s is None else "none of this time is analysed")
        values["rei"] = 3600 * part.count(AHI_KINDS, stages) / seconds if seconds else unknown
    if not seconds:
        return values | {"index_by_kind": unknown, "count_by_kind": unknown}
    counts = {kind: part.count([kind], stages) for kind in EventKind if kind in AHI_KINDS}
    indices = {kind: 3600 * count / seconds for kind, count in counts.items()}
    return values | {"index_by_kind": indices, "count_by_kind": counts}


def _other_indices(part: _Part) -> dict[str, object]:
    """No scoring says whether these were looked for, so a night without any has no index."""
    return {
        f"{kind}_index": _per_hour(part, [kind], SLEEP_STAGES, _NO_SLEEP)
        if kind in part.kinds
        else _Unknown(f"no {kind.words} is scored")
        for kind in (EventKind.AROUSAL, EventKind.LIMB_MOVEMENT, EventKind.DESATURATION)
    }
