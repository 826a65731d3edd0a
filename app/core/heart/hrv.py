"""Heart rate variability, as defined by the Task Force (Circulation 93:1043, 1996)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, Span
from ..model.settings import DEFAULTS, Settings
from .intervals import LONGEST_MS, Exclusion, Intervals, merged_spans
from .nonlinear import LONG_BOXES, SHORT_BOXES, dfa_alpha, sample_entropy
from .spectrum import band_power, welch_spectrum

VLF_BAND_HZ = (0.003, 0.04)
LF_BAND_HZ = (0.04, 0.15)
HF_BAND_HZ = (0.15, 0.4)

_WINDOW_S = 300.0
_TRIANGULAR_S = 1200.0
_TRIANGULAR_BIN_MS = 1000 / 128
_ENOUGH = 0.95
"""The share of a required length that will do: a window's first and last beat lie inside it."""
_LONGEST_HOLE_S = 6.0
"""The spline joins kept intervals that end at most this far apart."""
_ROUNDING_MS = 1e-3
_IRREGULAR_PERCENT = 20.0
_MOST_FOR_ENTROPY = 150_000
"""More than a day has. Its time grows with the square of their number."""
_NONLINEAR = (
    ("dfa_alpha1", "DFA alpha 1", 64, partial(dfa_alpha, boxes=SHORT_BOXES)),
    ("sample_entropy", "sample entropy", 100, sample_entropy),
    ("dfa_alpha2", "DFA alpha 2", 192, partial(dfa_alpha, boxes=LONG_BOXES)),
)
"""Each one's field, its name, the intervals that it needs, and its function."""


@dataclass(frozen=True, kw_only=True)
class Hrv:
    """The indices of one window, as the Task Force defines them (Circulation 93:1043, 1996).

    A name ends in its unit. A value that cannot be computed is None.

    Attributes
    ----------
    intervals, excluded_percent
        How many were kept, and the share left out. Time without beats counts as left out.
    irregular
        True for atrial fibrillation, frequent ectopic beats and the like. It is no diagnosis.
    reason
        Why values are missing. The three indices of long windows get no reason.
    heart_rate_bpm, mean_nn_ms, sdnn_ms
        Of the kept intervals. The SD is divided by N - 1.
    rmssd_ms, sdsd_ms, pnn50_percent
        Of their successive differences.
    sd1_ms, sd2_ms
        The SD across and along the Poincaré plot's diagonal.
    srr
        SDNN, here divided by N, over RMSSD.
    vlf_ms2, lf_ms2, hf_ms2
        The power from 0.003 to 0.04, to 0.15 and to 0.4 Hz. They need 5, 2 and 1 minutes.
    lhr, lf_nu, hf_nu
        LF / HF, and each as a percentage of LF + HF.
    sdann_ms, sdnn_index_ms, triangular_index
        For long windows: at least 15, 15 and 20 minutes.
    dfa_alpha1, dfa_alpha2
        The slopes of detrended fluctuation over 4 to 16 and 16 to 64 beats. They need 64 and 192
        kept intervals, which are joined end to end.
    sample_entropy
        Of the same series, with m = 2 and r = 0.2 SD. It needs 100 intervals.
    spectrum
        Two arrays: Hz and ms²/Hz.
    """

    intervals: int = 0
    excluded_percent: float = 100.0
    irregular: bool = False
    reason: str = ""
    heart_rate_bpm: float | None = None
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    rmssd_ms: float | None = None
    sdsd_ms: float | None = None
    pnn50_percent: float | None = None
    sd1_ms: float | None = None
    sd2_ms: float | None = None
    srr: float | None = None
    vlf_ms2: float | None = None
    lf_ms2: float | None = None
    hf_ms2: float | None = None
    lf_nu: float | None = None
    hf_nu: float | None = None
    lhr: float | None = None
    sdann_ms: float | None = None
    sdnn_index_ms: float | None = None
    triangular_index: float | None = None
    dfa_alpha1: float | None = None
    dfa_alpha2: float | None = None
    sample_entropy: float | None = None
    spectrum: tuple[Floats, Floats] | None = field(default=None, repr=False, compare=False)

    def values(self) -> dict[str, float | int | bool | str | None]:
        """Every field but the spectrum, in the order of a table's columns."""
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name != "spectrum"}


def compute_hrv(
    intervals: Intervals,
    settings: Settings = DEFAULTS,
    *,
    spans: Sequence[Span] | None = None,
    nonlinear: bool = True,
) -> Hrv:
    """The indices of the intervals that lie wholly inside `spans`; None takes all.

    Spans that touch or overlap count as one. Time in them without beats counts as left out, so cut
    them to the recording first. DFA and sample entropy, the `nonlinear` ones, are the slowest.
    """
    if not len(intervals):
        return Hrv(reason="fewer than two beats")
    whole = (float(intervals.start_s[0]), float(intervals.end_s[-1]))
    spans = merged_spans([whole] if spans is None else spans)
    inside = [intervals_in(intervals, span) for span in spans]
    result = _screen(intervals, spans, inside, settings)
    if result.reason:
        return result
    kept = [index[intervals.kept[index]] for index in inside]
    result = _with_time_indices(result, intervals, np.concatenate(kept))
    result = _with_long_indices(result, intervals, spans, kept)
    result = _with_spectrum(result, _stretches(intervals, kept), settings)
    return _with_nonlinear(result, intervals.ms[np.concatenate(kept)]) if nonlinear else result


def intervals_in(intervals: Intervals, span: Span) -> Ints:
    first = np.searchsorted(intervals.start_s, span[0])
    return np.arange(first, np.searchsorted(intervals.end_s, span[1], "right"))


def _screen(intervals: Intervals, spans: list[Span], inside: list[Ints], settings: Settings) -> Hrv:
    """Count what is left out, and give a reason if the window can have no indices."""
    index = np.concatenate([np.empty(0, dtype=np.int64), *inside])
    ms, exclusion = intervals.ms[index], intervals.exclusion[index]
    measured = (ms <= LONGEST_MS) & (exclusion != Exclusion.BREAK)
    if not measured.any():
        return Hrv(reason="no intervals of a plausible length between usable beats")
    usual_ms = float(np.median(ms[measured]))
    absent = float(np.maximum(np.round(ms[~measured] / usual_ms), 1).sum())
    for (start_s, end_s), own in zip(spans, inside, strict=True):
        if len(own):
            edges_s = [intervals.start_s[own[0]] - start_s, end_s - intervals.end_s[own[-1]]]
        else:
            edges_s = [end_s - start_s]
        # The interval that a span's edge cuts is not a loss.
        absent += sum(1000 * s // usual_ms for s in edges_s if LONGEST_MS < 1000 * s < math.inf)
    kept, total = int(intervals.kept[index].sum()), int(measured.sum()) + float(absent)
    percent = 100 * (total - kept) / total
    uneven = (exclusion == Exclusion.IRREGULAR) | (exclusion == Exclusion.ECTOPIC)
    irregular = bool(100 * uneven.sum() > _IRREGULAR_PERCENT * measured.sum() and uneven.sum() > 4)
    reason = ""
    if irregular:
        reason = "irregular rhythm, such as atrial fibrillation or frequent ectopic beats"
    elif percent > settings.max_excluded_percent:
        reason = (
            f"{percent:.1f}% of the intervals are left out or missing, "
            f"more than {settings.max_excluded_percent:g}%"
        )
    elif kept < 3:
        reason = "fewer than three usable intervals"
    return Hrv(intervals=kept, excluded_percent=percent, irregular=irregular, reason=reason)


def _because(result: Hrv, reason: str) -> Hrv:
    return replace(result, reason=f"{result.reason}; {reason}" if result.reason else reason)


def _with_time_indices(result: Hrv, intervals: Intervals, kept: Ints) -> Hrv:
    ms = intervals.ms[kept]
    mean_ms = float(ms.mean())
    result = replace(
        result, heart_rate_bpm=60000 / mean_ms, mean_nn_ms=mean_ms, sdnn_ms=float(ms.std(ddof=1))
    )
    successive = np.diff(kept) == 1
    earlier, later = ms[:-1][successive], ms[1:][successive]
    if len(later) < 2:
        return _because(result, "too few successive intervals for their differences")
    change = later - earlier
    rmssd_ms, sdsd_ms = math.sqrt(np.square(change).mean()), float(change.std(ddof=1))
    # The Task Force divides NN50 by the number of intervals. One more than the differences is that
    # number for an unbroken series, and does not shrink the share where intervals are left out.
    over_50 = int((np.abs(change) > 50 + _ROUNDING_MS).sum())
    result = replace(
        result,
        rmssd_ms=rmssd_ms,
        sdsd_ms=sdsd_ms,
        pnn50_percent=100 * over_50 / (len(change) + 1),
        sd1_ms=sdsd_ms / math.sqrt(2),
        sd2_ms=float((later + earlier).std(ddof=1)) / math.sqrt(2),
    )
    if rmssd_ms < _ROUNDING_MS:
        return _because(result, "no SRR, as successive intervals are equal")
    return replace(result, srr=float(ms.std()) / rmssd_ms)


def _with_long_indices(
    result: Hrv, intervals: Intervals, spans: list[Span], kept: list[Ints]
) -> Hrv:
    ms = intervals.ms[np.concatenate(kept)]
    if ms.sum() / 1000 >= _ENOUGH * _TRIANGULAR_S:
        bins = ((ms + 1e-6) // _TRIANGULAR_BIN_MS).astype(np.int64)
        result = replace(result, triangular_index=len(ms) / int(np.bincount(bins).max()))
    windows = []
    for (start_s, _), index in zip(spans, kept, strict=True):
        origin_s = start_s if math.isfinite(start_s) else intervals.start_s[0]
        number = (intervals.end_s[index] - origin_s - 1e-6) // _WINDOW_S
        for window in np.split(intervals.ms[index], np.flatnonzero(np.diff(number)) + 1):
            if window.sum() / 1000 >= 0.8 * _WINDOW_S:
                windows.append(window)
    if len(windows) < 3:
        return result
    return replace(
        result,
        sdann_ms=float(np.std([window.mean() for window in windows], ddof=1)),
        sdnn_index_ms=float(np.mean([window.std(ddof=1) for window in windows])),
    )


def _with_nonlinear(result: Hrv, ms: Floats) -> Hrv:
    if ms.std() < _ROUNDING_MS:
        return _because(result, "no DFA or sample entropy, as the intervals are equal")
    found: dict[str, Any] = {}
    needs: list[str] = []
    for key, name, fewest, index in _NONLINEAR:
        if len(ms) < fewest:
            needs.append(f"{name} needs {fewest}" if needs else f"{name} needs {fewest} intervals")
        elif index is sample_entropy and len(ms) > _MOST_FOR_ENTROPY:
            result = _because(result, f"{name} takes at most {_MOST_FOR_ENTROPY:,} intervals")
        elif (value := index(ms)) is None:
            result = _because(result, f"{name} is not defined for these intervals")
        else:
            found[key] = value
    result = replace(result, **found)
    return _because(result, ", ".join(needs)) if needs else result


def _stretches(intervals: Intervals, kept: list[Ints]) -> list[tuple[Floats, Floats]]:
    """The tachogram, cut at the spans' ends, at breaks and at long holes."""
    stretches = []
    for index in filter(len, kept):
        breaks = np.cumsum(intervals.exclusion[index[0] : index[-1] + 1] == Exclusion.BREAK)
        cut = np.diff(breaks[index - index[0]]) > 0
        cut |= np.diff(intervals.end_s[index]) > _LONGEST_HOLE_S
        for part in np.split(index, np.flatnonzero(cut) + 1):
            stretches.append((intervals.end_s[part], intervals.ms[part]))
    return stretches


def _long_enough(
    stretches: list[tuple[Floats, Floats]], needed_s: float
) -> list[tuple[Floats, Floats]]:
    """The stretches of this length, unless they are too small a part to speak for the window."""
    lengths_s = np.array([times_s[-1] - times_s[0] + ms[0] / 1000 for times_s, ms in stretches])
    long = lengths_s >= _ENOUGH * needed_s
    if lengths_s[long].sum() < lengths_s.sum() / 3:
        return []
    return [stretches[i] for i in np.flatnonzero(long)]


def _with_spectrum(result: Hrv, stretches: list[tuple[Floats, Floats]], settings: Settings) -> Hrv:
    for_lf = _long_enough(stretches, 120)
    usable = for_lf or _long_enough(stretches, 60)
    if not usable:
        return _because(result, "HF needs unbroken stretches of 1 min, LF of 2 min, VLF of 5 min")
    spectrum = welch_spectrum(usable, settings)
    hf_ms2 = band_power(spectrum, HF_BAND_HZ)
    result = replace(result, spectrum=spectrum, hf_ms2=hf_ms2)
    if not for_lf:
        return _because(result, "LF needs unbroken stretches of 2 min, VLF of 5 min")
    lf_ms2 = band_power(spectrum, LF_BAND_HZ)
    result = replace(result, lf_ms2=lf_ms2)
    if hf_ms2 < _ROUNDING_MS**2:
        result = _because(result, "no LHR or normalised units, as there is no HF power")
    else:
        lf_nu = 100 * lf_ms2 / (lf_ms2 + hf_ms2)
        result = replace(result, lf_nu=lf_nu, hf_nu=100 - lf_nu, lhr=lf_ms2 / hf_ms2)
    if settings.hrv_welch_s < _WINDOW_S:
        return _because(result, "VLF needs Welch windows of 5 min")
    for_vlf = _long_enough(stretches, _WINDOW_S)
    if not for_vlf:
        return _because(result, "VLF needs unbroken stretches of 5 min")
    slow = spectrum if len(for_vlf) == len(for_lf) else welch_spectrum(for_vlf, settings)
    return replace(result, vlf_ms2=band_power(slow, VLF_BAND_HZ))
