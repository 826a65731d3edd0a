"""One night and its detection give every result, for the window and the commands alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..errors import FileError, PulsewakeError
from ..heart.apnea.estimate import ApneaEstimate, estimate
from ..heart.apnea.measures import MinuteCache
from ..heart.hrv import Hrv
from ..model.arrays import Bools, Floats, Span
from ..model.clock import stretch_clocks
from ..model.notices import Flag, Notice, Notices
from ..model.pulses import Fault, Pulses
from ..model.recording import Channel, Role
from ..model.review import BeatEdits, Segment
from ..model.scoring import SCORED_STAGES, Stage
from ..model.settings import CYCLES, Settings
from ..night.artefacts import artefacts_on, timeline_for
from ..night.night import Night
from ..pulse.evidence import Disturbance, Evidence, PulseSigns
from ..pulse.gaussian import warm_up
from ..pulse.measure import MeasuredSegment, SegmentFit, fit_segment
from ..pulse.segments import SegmentCandidates, SegmentContext, Stretches, fault_objections
from ..sleep.airflow import screen_airflow
from ..sleep.saturation import Saturation
from ..sleep.spo2_estimate import estimate_from_spo2
from . import disturbances
from .apnea import NightEstimate, better, breathing_source
from .beats.cycles import CycleCorrector, judge_recorded
from .beats.series import BeatSeries, corrected_series
from .detection import (
    DETECTOR_VERSION,
    MIN_ECG_RATE_HZ,
    MIN_PPG_RATE_HZ,
    TRUE_RATES_SINCE,
    Detection,
)
from .period import night_period
from .positions import night_track, position_inputs
from .rhythm import Rhythm, beat_rhythm, preferred, pulse_rhythm, window_around
from .sleep import night_saturation

T = TypeVar("T")

_REACH_S = 20.0


@dataclass(frozen=True)
class StageChoice:
    """What stands for a stage."""

    stage: Stage
    segment: Segment | None
    origin: str | None
    """`manual` or `auto`; `manual` without a segment means that none is acceptable."""
    kept: tuple[Segment, ...] = ()
    """All that the person kept in this stage, in order of time."""
    reason: str = ""
    """Why there is no segment."""


class Analysis:
    """Everything is computed when first asked for. An edit makes a new `Analysis`."""

    def __init__(
        self, night: Night, detection: Detection, *, earlier: "Analysis | None" = None
    ) -> None:
        """Results of an `earlier` analysis are reused where their inputs are unchanged."""
        self.night = night
        self.detection = detection
        self._memory: dict[str, tuple[object, Any]] = dict(earlier._memory) if earlier else {}
        self._apnea_memo: MinuteCache = earlier._apnea_memo if earlier else MinuteCache()

    def _reuse(self, name: str, inputs: object, compute: Callable[[], T]) -> T:
        known = self._memory.get(name)
        if known is None or known[0] != inputs:
            known = self._memory[name] = (inputs, compute())
        result: T = known[1]
        return result

    def prepare(self) -> None:
        """Do the slow first steps now, so that later questions are answered at once."""
        if self.segment_candidates is not None:
            warm_up()
            if len(self.segment_candidates.firsts):
                self.measure(self.segment_at(int(self.segment_candidates.firsts[0])))
        self.hrv_around(0.0, nonlinear=False)
        self.catch_up()

    def catch_up(self) -> None:
        """Work out what a window shows that depends on the scoring."""
        _ = self.choices, self.notices, self.rhythm
        if self.segment_candidates is not None:
            _ = self.segment_candidates.clean_spans

    # Beats, as detected and corrected

    @cached_property
    def beats(self) -> BeatSeries | None:
        """The R peaks, or else the beats that the file lists."""
        night, peaks = self.night, self.detection.r_peaks
        if peaks is not None and night.ecg is not None:
            return self._series(peaks.times_s, BeatEdits(night.key(night.ecg), Role.ECG))
        if (listed := night.source.beats) is not None:
            return self._series(listed.times_s, BeatEdits("", Role.ECG), listed.valid)
        return None

    @cached_property
    def feet(self) -> BeatSeries | None:
        night, found = self.night, self.detection.pulses
        if found is None or night.ppg is None:
            return None
        blank = BeatEdits(night.key(night.ppg), Role.PPG, found.inverted)
        series = self._series(self._corrector(found).detected_s, blank)
        return self._reuse("feet", series, lambda: replace(series, flipping=found.flipping))

    def series(self, role: Role) -> BeatSeries | None:
        return self.feet if role is Role.PPG else self.beats

    def _series(self, times_s: Floats, blank: BeatEdits, normal: Bools | None = None) -> BeatSeries:
        edits = next((e for e in self.night.review.beats if e.target == blank.target), blank)
        inputs = (self.detection, edits)
        return self._reuse(blank.role, inputs, lambda: corrected_series(times_s, edits, normal))

    def _corrector(self, found: Pulses) -> CycleCorrector:
        return self._reuse("corrector", found, lambda: CycleCorrector(found))

    # Pulses and segments

    @cached_property
    def _unrejected(self) -> Pulses | None:
        """The cycles between the corrected feet."""
        found, feet, night = self.detection.pulses, self.feet, self.night
        if found is None or feet is None:
            return None
        return self._reuse(
            "cycles", feet, lambda: self._corrector(found).cycles(night, feet.times_s)
        )

    @cached_property
    def pulses(self) -> Pulses | None:
        """As detected, with the person's corrections."""
        cycles, feet, night = self._unrejected, self.feet, self.night
        if cycles is None or feet is None:
            return None

        def correct() -> Pulses:
            fault = cycles.fault.copy()
            fault[self._rejected(feet.edits.channel, cycles.foot_s, cycles.end_s)] = Fault.REJECTED
            return replace(cycles, fault=fault)

        return self._reuse("pulses", (feet, night.review.rejected_cycles), correct)

    @property
    def why_no_pulses(self) -> str:
        return _why_no("PPG", self.night.ppg, MIN_PPG_RATE_HZ)

    @property
    def ppg_artefacts(self) -> tuple[Span, ...]:
        """Those scored on the PPG, or on no channel."""
        return self._artefacts(self.feet) if self.feet else ()

    @cached_property
    def context(self) -> SegmentContext:
        night = self.night
        rest = (night.recording.gaps, night.settings.clean_window_s)
        return self._reuse(
            "context",
            (night.timeline, night.ppg, rest),
            lambda: SegmentContext(timeline_for(night, night.ppg), *rest),
        )

    @cached_property
    def _disturbances(self) -> tuple[Disturbance, ...]:
        """All that segments keep away from beside scored events. Another source is added here."""
        night, rhythm, apnea = self.night, self.rhythm or self.ppg_rhythm, self._estimate
        pulses = self.pulses
        assert rhythm is not None and pulses is not None
        beats = (rhythm.intervals, pulses)
        breathing = (*self._of_airflow(), *self._of_saturation())
        hints = (apnea, breathing, night.scoring.events_scored)
        proposed, timeline = disturbances.proposed_spans(night), night.timeline
        return (
            *self._reuse("of_proposals", proposed, lambda: disturbances.of_proposals(proposed)),
            *breathing,
            *self._reuse("of_staging", timeline, lambda: disturbances.of_staging(timeline)),
            *self._reuse("of_rhythm", beats, lambda: disturbances.of_rhythm(*beats)),
            *self._reuse("of_estimate", hints, lambda: disturbances.of_estimate(*hints)),
        )

    def _of_airflow(self) -> tuple[Disturbance, ...]:
        night = self.night
        if (flow := night.channel_for(Role.FLOW)) is None:
            return ()
        airflow = self._reuse(
            "airflow",
            (night.key(flow), flow),
            lambda: screen_airflow(night.recording.read(flow.index), flow.rate_hz),
        )
        if airflow is None:
            return ()
        inputs = (airflow, artefacts_on(night, flow))
        return self._reuse("of_airflow", inputs, lambda: disturbances.of_airflow(*inputs))

    @cached_property
    def _saturation(self) -> tuple[Saturation | None, str]:
        night, channel = self.night, self.night.channel_for(Role.SPO2)
        inputs = channel and (night.key(channel), channel, artefacts_on(night, channel))
        return self._reuse("saturation", inputs, lambda: night_saturation(night, None, Notices()))

    def _of_saturation(self) -> tuple[Disturbance, ...]:
        found, _ = self._saturation
        return self._reuse("of_saturation", found, lambda: disturbances.of_saturation(found))

    @cached_property
    def stretches(self) -> Stretches | None:
        """Where ten cycles follow one another. Unlike their ranking, it outlasts a scoring edit."""
        if (pulses := self.pulses) is None:
            return None
        return self._reuse("stretches", pulses, lambda: Stretches(pulses))

    @cached_property
    def segment_candidates(self) -> SegmentCandidates | None:
        if (stretches := self.stretches) is None:
            return None
        whole = (stretches.pulses, self.night.timeline.duration_s)
        signs = self._reuse("signs", whole, lambda: PulseSigns(*whole))
        given = (stretches.pulses, self.night.timeline, self._disturbances, signs)
        evidence = self._reuse("evidence", given, lambda: Evidence(*given))
        inputs = (stretches, self.context, evidence)
        return self._reuse("segment_candidates", inputs, lambda: SegmentCandidates(*inputs))

    def segment_at(self, first: int) -> Segment:
        """The ten cycles from cycle `first` on: one of `stretches.firsts`."""
        assert self.stretches is not None and self.night.ppg is not None
        pulses = self.stretches.pulses
        return Segment(
            channel=self.night.key(self.night.ppg),
            inverted=pulses.inverted_at(pulses.foot_s[first]),
            feet_s=self.stretches.feet(first),
            foot_rule=self.night.settings.foot_rule,
            detector_version=DETECTOR_VERSION,
        )

    def candidates(self, stage: Stage) -> list[Segment]:
        firsts = self.segment_candidates.candidates(stage) if self.segment_candidates else []
        return [self.segment_at(first) for first in firsts]

    def segment_near(self, time_s: float) -> Segment | None:
        """The ten cycles around a time, or next to it; clean or not."""
        first = self.stretches.nearest(time_s) if self.stretches else None
        segment = None if first is None else self.segment_at(first)
        return segment if segment and abs(segment.middle_s - time_s) < _REACH_S else None

    def carried_over(self, segment: Segment) -> Segment | None:
        """A selection after an edit: kept feet stay, and others follow the detection."""
        if any(map(segment.same_cycles, self.kept)):
            return segment
        near = self.segment_near(segment.middle_s)
        if near is not None and near.same_cycles(segment):
            return near
        # A corrected foot changes one of the eleven, and the ten cycles keep their start.
        for kept in self.kept:
            if len(set(kept.feet_s) & set(segment.feet_s)) >= CYCLES:
                return kept
        first = self.stretches.step(segment.start_s, 0) if self.stretches else None
        same_start = None if first is None else self.segment_at(first)
        return same_start if same_start and same_start.start_s == segment.start_s else near

    def rank(self, segment: Segment) -> tuple[int, int] | None:
        """A segment's index among its stage's candidates, and their number."""
        if self.segment_candidates is None:
            return None
        firsts = self.segment_candidates.candidates(self.night.timeline.stage_at(segment.middle_s))
        starts = self.segment_candidates.pulses.foot_s[firsts].tolist()
        return (starts.index(segment.start_s), len(starts)) if segment.start_s in starts else None

    def choice(self, stage: Stage) -> StageChoice | None:
        return next((choice for choice in self.choices if choice.stage is stage), None)

    def next_open_stage(self, after: Stage | None) -> Stage | None:
        """The next stage, going round, whose segment is still the automatic one."""
        stages = [choice.stage for choice in self.choices]
        first = stages.index(after) + 1 if after in stages else 0
        choices = self.choices[first:] + self.choices[:first]
        return next((choice.stage for choice in choices if choice.origin == "auto"), None)

    @cached_property
    def kept(self) -> tuple[Segment, ...]:
        """The person's segments on the PPG in use, in the order kept."""
        key = self.night.key(self.night.ppg) if self.night.ppg else None
        return tuple(s for s in self.night.review.segments if s.channel == key)

    @cached_property
    def choices(self) -> tuple[StageChoice, ...]:
        """One for each stage; or for `unscored`, if there is no staging or segments lie outside."""
        night = self.night
        stages = list(SCORED_STAGES) if night.scoring.staged else []
        kept_in = {night.timeline.stage_at(s.middle_s) for s in self.kept}
        if not stages or Stage.UNSCORED in kept_in:
            stages.append(Stage.UNSCORED)
        return tuple(self._choose(stage) for stage in stages)

    def _choose(self, stage: Stage) -> StageChoice:
        night = self.night
        kept = [s for s in self.kept if night.timeline.stage_at(s.middle_s) is stage]
        in_time = tuple(sorted(kept, key=lambda s: s.start_s))
        if stage in night.review.none_acceptable:
            return StageChoice(stage, None, "manual", in_time, "none acceptable, says the review")
        if kept:
            return StageChoice(stage, next((s for s in kept if s.own), kept[0]), "manual", in_time)
        if not night.timeline.stage_spans(stage):
            return StageChoice(stage, None, None, reason="the night has none of this stage")
        if self.segment_candidates is None:
            return StageChoice(stage, None, None, reason=self.why_no_pulses)
        if best := self.segment_candidates.candidates(stage)[:1]:
            return StageChoice(stage, self.segment_at(best[0]), "auto")
        return StageChoice(stage, None, None, reason=self.segment_candidates.why_none(stage))

    def measure(self, segment: Segment) -> MeasuredSegment:
        night = self.night
        channel = night.channel(segment.channel)
        if channel is None or segment.end_s > night.recording.duration_s:
            raise FileError(
                night.recording.path,
                f"does not hold the kept segment at {segment.start_s:.1f} s on {segment.channel!r}",
                "Open the recording that the review was made on, or drop that segment",
            )
        feet = np.array(segment.feet_s)
        rejected = self._rejected(segment.channel, feet[:-1], feet[1:])
        faults = np.where(rejected, Fault.REJECTED, self._faults(channel, segment)).tolist()
        fit = self.fit(segment, night.settings)
        stage = night.timeline.stage_at(segment.middle_s)
        span = (segment.start_s, segment.end_s)
        objections = (*fault_objections(faults), *self.context.objections(*span))
        of_fit = fit.warnings(night.settings) if fit else [Flag("no_fit", "no cycle can be fitted")]
        warnings = (*of_fit, *self._caveats(segment, stage))
        distance_s = self.context.event_distance_s(*span)
        candidates = self.segment_candidates
        doubts = tuple(candidates.evidence.doubts(*span)) if candidates else ()
        return MeasuredSegment(
            segment, stage, distance_s, tuple(faults), objections, warnings, fit, doubts
        )

    def fit(self, segment: Segment, settings: Settings) -> SegmentFit | None:
        """Of the cycles that are not rejected, under any settings. The feet stay."""
        night, feet = self.night, np.array(segment.feet_s)
        channel = night.channel(segment.channel)
        assert channel is not None
        wanted = ~self._rejected(segment.channel, feet[:-1], feet[1:])
        signal = night.as_stored if segment.detector_version < TRUE_RATES_SINCE else night.recording
        stored = signal.channel(channel.index)
        inputs = (signal.samples, stored, segment, wanted.tolist(), settings)
        return self._reuse(
            "fit", inputs, lambda: fit_segment(signal, stored, segment, wanted, settings)
        )

    def _caveats(self, segment: Segment, stage: Stage) -> list[Flag]:
        night = self.night
        found = [Flag("unscored", "unscored", of_night=True)] if stage is Stage.UNSCORED else []
        if not night.scoring.events_scored:
            found.append(Flag("events_unknown", "events unknown", of_night=True))
        if night.recording.duration_s < night.settings.clean_window_s:
            found.append(
                Flag(
                    "short_recording",
                    f"recording shorter than {night.settings.clean_window_s:g} s",
                    of_night=True,
                )
            )
        if segment.foot_rule != night.settings.foot_rule:
            found.append(
                Flag("other_foot_rule", f"feet placed by another rule ({segment.foot_rule})")
            )
        if self.feet is not None and segment.inverted != self.feet.inverted_at(segment.middle_s):
            found.append(Flag("other_polarity", "kept with the other polarity"))
        elif self.feet is not None and self.feet.contradicts(segment):
            found.append(Flag("feet_corrected", "does not follow the corrected feet"))
        return found

    def _faults(self, channel: Channel, segment: Segment) -> list[int]:
        pulses, night = self.pulses, self.night
        if pulses is not None and self.feet is not None and self.feet.holds(segment):
            first = int(np.searchsorted(pulses.foot_s, segment.start_s))
            cycles = slice(first, first + CYCLES)
            if (*pulses.foot_s[cycles], *pulses.end_s[cycles][-1:]) == segment.feet_s:
                return [int(fault) for fault in pulses.fault[cycles]]
        judged = judge_recorded(night, channel, np.array(segment.feet_s), segment.inverted)
        return [int(f) for f in judged.fault] if len(judged) == CYCLES else [Fault.MISSING] * CYCLES

    def _rejected(self, channel: str, foot_s: Floats, end_s: Floats) -> Bools:
        marks = self.night.review.rejected_cycles
        times = np.sort([mark.time_s for mark in marks if mark.channel == channel])
        return np.asarray(np.searchsorted(times, end_s) > np.searchsorted(times, foot_s))

    # Heart rate variability

    @cached_property
    def ecg_rhythm(self) -> Rhythm | None:
        """From the ECG, or from the beat times that the file gives."""
        beats, peaks, night = self.beats, self.detection.r_peaks, self.night
        if beats is None:
            return None
        breaks = night.source.gaps if peaks is None else peaks.breaks
        rest = (night.settings, breaks, self._artefacts(beats))
        source = listed.source if peaks is None and (listed := night.source.beats) else "ecg"
        return self._reuse(
            "ecg_rhythm",
            (beats, rest),
            lambda: beat_rhythm(source, beats.times_s, *rest, beats.normal),
        )

    @cached_property
    def ppg_rhythm(self) -> Rhythm | None:
        pulses, cycles, feet, night = self.pulses, self._unrejected, self.feet, self.night
        if pulses is None or cycles is None or feet is None:
            return None
        inputs = (pulses, cycles, feet, night.settings, night.recording.gaps, self._artefacts(feet))
        return self._reuse("ppg_rhythm", inputs, lambda: pulse_rhythm(*inputs))

    def _artefacts(self, series: BeatSeries) -> tuple[Span, ...]:
        key = series.edits.channel
        return artefacts_on(self.night, self.night.channel(key) if key else None)

    @cached_property
    def rhythm(self) -> Rhythm | None:
        """The series that HRV is reported from."""
        ecg, night = self.ecg_rhythm, self.night
        if ecg is not None and ecg.source == "ppg":  # a list of pulse intervals
            return preferred(None, ecg, night.settings)
        # An ECG that is usable for half the night wins whatever the pulse is like.
        enough = ecg is not None and ecg.kept_s >= night.recording.duration_s / 2
        unrivalled = enough and night.settings.hrv_source != "ppg"
        return preferred(ecg, None if unrivalled else self.ppg_rhythm, night.settings)

    def hrv_of(self, spans: list[Span]) -> Hrv:
        return self.rhythm.hrv(spans) if self.rhythm else Hrv(reason=self.why_no_rhythm)

    def hrv_around(self, time_s: float, *, nonlinear: bool = True) -> tuple[Span, Hrv] | None:
        """Up to 5 minutes of the stage around a time, for the live panel and `segments.csv`."""
        timeline, rhythm = self.night.timeline, self.rhythm
        span, stage = window_around(time_s, timeline), timeline.stage_at(time_s)
        return (span, rhythm.hrv_in_bout(span, stage, nonlinear=nonlinear)) if rhythm else None

    @property
    def why_no_segments(self) -> str:
        """Of the stages that the night has."""
        present = [c for c in self.choices if self.night.timeline.stage_spans(c.stage)]
        return "; ".join(dict.fromkeys(choice.reason for choice in present or self.choices))

    @property
    def why_no_rhythm(self) -> str:
        return self.why_no_beats(self.night.settings.hrv_source)

    def why_no_beats(self, source: str) -> str:
        ecg = _why_no("ECG", self.night.ecg, MIN_ECG_RATE_HZ)
        ppg = self.why_no_pulses
        return {"ecg": ecg, "ppg": ppg}.get(source, f"{ecg}, and {ppg}")

    # Apnea

    @cached_property
    def _estimate(self) -> ApneaEstimate:
        """From the beats that HRV is reported from. Of the scoring, only artefacts enter it."""
        rhythm, timeline = self.rhythm, self.night.timeline

        def compute() -> ApneaEstimate:
            if rhythm is None:
                return ApneaEstimate(np.empty(0), reason=self.why_no_rhythm)
            try:
                return estimate(rhythm.intervals, timeline.duration_s, memo=self._apnea_memo)
            except PulsewakeError as error:
                return ApneaEstimate(np.empty(0), reason=str(error))

        return self._reuse("apnea", (rhythm or self.why_no_rhythm, timeline.duration_s), compute)

    @cached_property
    def apnea(self) -> NightEstimate:
        """The estimate from beats, over the analysed period."""
        return self._over_period(self._estimate, self.rhythm.source if self.rhythm else None)

    @cached_property
    def spo2_apnea(self) -> NightEstimate:
        """The estimate from SpO2, over the analysed period."""
        saturation, reason = self._saturation

        def compute() -> ApneaEstimate:
            if saturation is None:
                return ApneaEstimate(np.empty(0), reason=reason)
            try:
                return estimate_from_spo2(saturation)
            except PulsewakeError as error:
                return ApneaEstimate(np.empty(0), reason=str(error))

        found = self._reuse("spo2_apnea", self._saturation, compute)
        return self._over_period(found, "spo2" if self.night.channel_for(Role.SPO2) else None)

    @cached_property
    def best_apnea(self) -> NightEstimate:
        """The one estimate that people are shown."""
        return better(self.spo2_apnea, self.apnea)

    @property
    def apnea_source(self) -> str | None:
        """The best that the night has: `scored`, `proposed`, `spo2`, then `ecg` or `ppg`."""
        if events := breathing_source(self.night):
            return events
        return self.best_apnea.source if self.best_apnea.estimate.usable_minutes else None

    def _over_period(self, found: ApneaEstimate, source: str | None) -> NightEstimate:
        night, staged = self.night, self.night.scoring.staged
        track = None
        if not staged:
            inputs = position_inputs(night)
            track = self._reuse("track", inputs, lambda: night_track(night, Notices())[0])
        spans = night_period(night, track).spans(staged)
        return NightEstimate(found, source, night.timeline).within(spans)

    # What the user should be told

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*self.night.recording.notices, *self.night.scoring.notices, *self.own_notices)

    @cached_property
    def own_notices(self) -> tuple[Notice, ...]:
        """Those that reading the files did not give."""
        night, found = self.night, Notices()
        if night.ppg and self.pulses is not None and (flipping := self.pulses.flipping):
            parts = flipping.stretches((0.0, night.recording.duration_s))
            times = ", ".join(stretch_clocks(part, night.start) for part, turned in parts if turned)
            found.add(
                "ppg_flips",
                f"The polarity of the PPG {night.ppg.label!r} flips: it is upside down, and was "
                f"turned over, from about {times}. The cycles at a flip are left out.",
            )
        elif night.ppg and self.pulses is not None and self.pulses.inverted:
            who = "as the review says" if night.polarity(night.ppg) else "as detected"
            found.add(
                "ppg_inverted",
                f"The PPG {night.ppg.label!r} is upside down, {who}, and was turned over.",
            )
        if night.ecg and self.detection.r_peaks is not None and self.detection.r_peaks.inverted:
            found.add(
                "ecg_inverted",
                f"The ECG {night.ecg.label!r} has inverted polarity: its R peaks point down.",
            )
        if night.ecg and (peaks := self.detection.r_peaks) is not None and peaks.paced:
            found.add(
                "ecg_paced",
                f"The ECG {night.ecg.label!r} looks paced: {peaks.paced:,} of its "
                f"{len(peaks.times_s):,} beats follow a pacing spike. They are timed on their QRS "
                "and count in HRV, which may then reflect the pacemaker.",
            )
        if elsewhere := [s for s in night.review.segments if s not in self.kept]:
            found.add(
                "segments_elsewhere",
                f"{len(elsewhere)} kept segment(s) lie on {elsewhere[0].channel!r}, which is not "
                "the PPG in use. They stay in the review, but are not analysed.",
            )
        in_use = [series.edits.target for series in (self.beats, self.feet) if series]
        found += [
            Notice(
                "corrections_elsewhere",
                f"The beat corrections on {edits.channel or 'the listed beats'!r} are for "
                "another channel, role or polarity than is in use. They stay in the review, but "
                "do not apply.",
            )
            for edits in night.review.beats
            if edits.target not in in_use
        ]
        if self.rhythm and self.rhythm.source == "ppg":
            unusable = (
                self.ecg_rhythm not in (None, self.rhythm) and night.settings.hrv_source == "auto"
            )
            found.add(
                "hrv_from_ppg",
                ("The ECG is mostly unusable, so " if unusable else "")
                + "HRV comes from the PPG: it is pulse rate variability.",
            )
        return tuple(found)


def _why_no(name: str, channel: Channel | None, min_rate_hz: float) -> str:
    if channel is None:
        return f"no {name} channel was found"
    return (
        f"the {name} {channel.label!r} has {channel.rate_hz:g} Hz, under the "
        f"{min_rate_hz:g} Hz needed"
    )
