"""The beat series of a night, from the ECG and from the pulse, and its HRV by window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..heart.hrv import Hrv, compute_hrv
from ..heart.intervals import Exclusion, Intervals, clean_intervals
from ..model.arrays import Bools, Floats, Span
from ..model.pulses import Fault, Pulses
from ..model.scoring import SCORED_STAGES, Stage
from ..model.settings import Settings
from ..model.timeline import Timeline
from .beats.series import BeatSeries

SHORT_WINDOW_S = 300.0
SPREAD_NEEDS_S = 60.0
"""SDNN grows with the window, so a bout of a stage that is shorter than this gives none."""

# An odd length is left to interval cleaning, which must see it to notice an irregular rhythm.
# An odd height or a clipped top does not move the rise.
_UNTIMED = (Fault.MISSING, Fault.FLAT, Fault.NOISE, Fault.REJECTED)
_TIMED_QUALITY = 0.5
"""A cycle that is too misshapen for a fit still has a usable time from this quality up."""


@dataclass(frozen=True, eq=False)
class Rhythm:
    source: str
    """`ecg` or `ppg`. From the PPG, the indices are pulse rate variability."""
    beats_s: Floats
    intervals: Intervals
    settings: Settings
    artefacts: Sequence[Span]

    @property
    def name(self) -> str:
        return "HRV from the ECG" if self.source == "ecg" else "Pulse rate variability"

    def words(self, index: int) -> str:
        """An interval's length, and why it is left out."""
        intervals = self.intervals
        start_s, end_s = intervals.start_s[index], intervals.end_s[index]
        scored = any(low < end_s and high > start_s for low, high in self.artefacts)
        reason = "scored as artefact" if scored else Exclusion(intervals.exclusion[index]).words
        return f"Interval of {intervals.ms[index]:.0f} ms" + (
            f", left out: {reason}" if reason else ""
        )

    @property
    def kept_s(self) -> float:
        return float(self.intervals.ms[self.intervals.kept].sum() / 1000)

    def hrv(self, spans: Sequence[Span], *, nonlinear: bool = True) -> Hrv:
        return compute_hrv(self.intervals, self.settings, spans=spans, nonlinear=nonlinear)

    def hrv_in_bout(self, span: Span, stage: Stage, *, nonlinear: bool = True) -> Hrv:
        """Of a window that `window_around` gave. It says so if the bout was too short."""
        hrv, length_s = self.hrv([span], nonlinear=nonlinear), span[1] - span[0]
        if stage not in SCORED_STAGES or length_s >= SHORT_WINDOW_S - 1e-3 or not hrv.reason:
            return hrv
        reasons = [f"this bout of {stage.value} lasts {length_s:.0f} s", hrv.reason]
        if length_s < SPREAD_NEEDS_S - 1e-3 and hrv.sdnn_ms is not None:
            hrv = replace(hrv, sdnn_ms=None, sd2_ms=None, srr=None)
            reasons.insert(1, "SDNN, SD2 and SRR need 1 min")
        return replace(hrv, reason="; ".join(reasons))


def beat_rhythm(
    source: str,
    beats_s: Floats,
    settings: Settings,
    breaks: Sequence[Span],
    artefacts: Sequence[Span],
    valid: Bools,
    timed: Bools | None = None,
) -> Rhythm:
    intervals = clean_intervals(
        beats_s, settings, valid=valid, artefacts=artefacts, timed=timed, breaks=breaks
    )
    return Rhythm(source, beats_s, intervals, settings, artefacts)


def pulse_rhythm(
    pulses: Pulses,
    unrejected: Pulses,
    feet: BeatSeries,
    settings: Settings,
    breaks: Sequence[Span],
    artefacts: Sequence[Span],
) -> Rhythm:
    """`unrejected` are the same cycles with the faults that they had before a person's marks."""
    parted = np.flatnonzero(pulses.end_s[:-1] != pulses.foot_s[1:])
    holes = zip(pulses.end_s[parted].tolist(), pulses.foot_s[parted + 1].tolist(), strict=True)
    valid = (pulses.fault != Fault.REJECTED) & ~np.isin(pulses.foot_s, feet.times_s[~feet.normal])
    timed = is_timed(unrejected)
    return beat_rhythm("ppg", pulses.rise_s, settings, [*breaks, *holes], artefacts, valid, timed)


def is_timed(pulses: Pulses) -> Bools:
    """The cycles whose rise can be trusted as a beat's time."""
    distorted = (pulses.fault == Fault.SHAPE) & (pulses.quality < _TIMED_QUALITY)
    return np.asarray(~np.isin(pulses.fault, _UNTIMED) & ~distorted)


def preferred(ecg: Rhythm | None, ppg: Rhythm | None, settings: Settings) -> Rhythm | None:
    """The ECG, unless there is none or it is usable for under half as long as the pulse."""
    if settings.hrv_source != "auto":
        return ecg if settings.hrv_source == "ecg" else ppg
    if ecg is None or (ppg is not None and ecg.kept_s < ppg.kept_s / 2):
        return ppg
    return ecg


def window_around(time_s: float, timeline: Timeline) -> Span:
    """A window centred on a time, moved or cut to lie inside the recording and the stage's bout."""
    first_s, last_s = 0.0, timeline.duration_s
    for low, high, stage in timeline.stages_in(time_s, time_s + 1e-6)[:1]:
        if stage in SCORED_STAGES:
            first_s, last_s = max(low, first_s), min(high, last_s)
    start_s = max(first_s, min(time_s - SHORT_WINDOW_S / 2, last_s - SHORT_WINDOW_S))
    return start_s, min(start_s + SHORT_WINDOW_S, last_s)


@dataclass(frozen=True)
class HrvWindow:
    scope: str
    stage: Stage | None
    """For a window of time, its stage if it lies in one alone."""
    spans: tuple[Span, ...]


def hrv_windows(timeline: Timeline) -> Iterator[HrvWindow]:
    """The night, each hour, each 5 minutes and each stage. The last of a series may be shorter."""
    duration_s = timeline.duration_s
    yield HrvWindow("night", None, ((0.0, duration_s),))
    for scope, length_s in (("hour", 3600.0), ("5min", SHORT_WINDOW_S)):
        for start_s in np.arange(0.0, duration_s - 1e-3, length_s).tolist():
            span = (start_s, min(start_s + length_s, duration_s))
            bouts = timeline.stages_in(*span)
            yield HrvWindow(scope, bouts[0][2] if len(bouts) == 1 else None, (span,))
    for stage in SCORED_STAGES:
        if spans := timeline.stage_spans(stage):
            yield HrvWindow("stage", stage, tuple(spans))
