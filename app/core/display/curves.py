"""Samples reduced to what a screen can show. Every reduction keeps minima and maxima."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..model.arrays import Floats, Span
from ..model.progress import Progress, no_progress
from ..model.recording import Channel, Role, Samples
from ..model.units import volts
from ..night.derivations import ChannelDifference, difference
from ..night.night import Night
from .arranging import channel_of
from .filters import Filter
from .montage import Montage, Trace

DIRECT_PAGE_S = 300.0
"""Longer pages are drawn from envelopes, which `Curves.prepare` makes of the filtered signal."""

_CHUNK_S = 600.0
_BIN_S = 0.25
_BINS = round(_CHUNK_S / _BIN_S)
_PAGES_KEPT = 4
_SHORT_BIN = 48
"""Samples. Up to this, all bins side by side reduce several times faster than one by one."""
_Indices = NDArray[np.intp]
_PROBES = 8
_PROBE_S = 10.0
_ROOM: dict[Role | None, float] = {Role.EMG: 3.0, Role.EOG: 1.8, Role.SNORE: 2.0}
"""A row's height over the usual swing, for signals that are mostly quiet."""
BIOPOTENTIALS = (Role.EEG, Role.EOG, Role.EMG)
"""Traces of each of these roles share a scale, if their site is the same: a chin is no leg."""
_LEAST_EEG_VOLTS = 100e-6
"""So that the 75 µV lines lie within their row."""
_LEVELS = (Role.SPO2, Role.HEART_RATE, Role.POSITION, Role.LIGHT)
"""Roles whose level matters, so that they are never centred on the page."""


@dataclass(frozen=True, eq=False)
class Curve:
    times_s: Floats
    values: Floats
    """NaN where the line is broken."""


@dataclass(frozen=True)
class TraceScale:
    """How values fill a row at gain 1."""

    height: float
    """In the channel's unit."""
    top: float | None = None
    """The value at the row's top, or None to centre each page."""


_FLAT = TraceScale(1.0)


def volts_of(channel: Channel) -> float | None:
    """The volts in one unit of a channel, where that is known."""
    return volts(channel.unit) if channel.calibrated else None


def extremes(values: Floats, starts: _Indices) -> Floats:
    """The minimum and maximum of each bin, shape (bins, 2); NaN for a bin with no value."""
    return np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])


def reduced(times_s: Floats, values: Floats, pixels: int) -> Curve:
    """At most about three points a pixel, from evenly spaced samples."""
    if len(values) <= 3 * pixels:
        return Curve(times_s, values)
    starts, lasts, middles, bins = _bins(len(values), pixels)
    if bins is None:
        low, high = extremes(values, starts).T
    else:
        binned = values.take(bins)
        low, high = np.fmin.reduce(binned), np.fmax.reduce(binned)
    # Going through a bin in the signal's own direction keeps a slope from looking like a saw.
    falling, pairs = values.take(starts) > values.take(lasts), np.empty(2 * pixels, values.dtype)
    pairs[::2], pairs[1::2] = np.where(falling, high, low), np.where(falling, low, high)
    return Curve(times_s.take(middles), pairs)


@lru_cache(maxsize=16)
def _bins(count: int, pixels: int) -> tuple[_Indices, _Indices, _Indices, _Indices | None]:
    """Each bin's first and last sample, its middle twice, and in a column all of a short bin."""
    starts = np.arange(pixels) * count // pixels
    lasts = np.append(starts[1:], count) - 1
    middles = np.repeat(np.minimum(starts + count // (2 * pixels), count - 1), 2)
    if (most := math.ceil(count / pixels)) > _SHORT_BIN:
        return starts, lasts, middles, None
    return starts, lasts, middles, np.minimum(starts + np.arange(most)[:, None], lasts)


@dataclass(frozen=True)
class _Signal:
    """Equal for traces that have the same samples, however they are scaled."""

    channel: Channel
    difference: ChannelDifference | None
    filter: Filter
    samples: Samples = field(compare=False)


@dataclass(frozen=True, eq=False)
class _Known:
    """What follows from a night and a montage, and would be asked again on every page."""

    night: Night
    montage: Montage
    signals: dict[Trace, _Signal] = field(default_factory=dict)
    middle_volts: dict[object, tuple[tuple[Trace, ...], float | None]] = field(default_factory=dict)


class Curves:
    """The curves of one recording. `prepare` may run in a thread beside the other methods."""

    def __init__(self, night: Night) -> None:
        self.night = night
        self.montage = Montage()
        self.as_stored = False
        """Set to see a PPG as it is stored, although the analysis turns it over."""
        self._known = _Known(self.night, self.montage)
        self._envelopes: dict[tuple[_Signal, int], NDArray[np.float32]] = {}
        self._scales: dict[_Signal, TraceScale] = {}
        self._pages: dict[tuple[float, float, int], dict[_Signal, Curve]] = {}
        """The one used last comes last."""

    def channel(self, trace: Trace) -> Channel:
        return self._signal(trace).channel

    def filter(self, trace: Trace) -> Filter:
        return self._signal(trace).filter

    def sources(self, trace: Trace) -> tuple[Channel, ...]:
        """The recorded channels that a trace is made of."""
        pair = self._signal(trace).difference
        return (pair.plus, pair.minus) if pair else (self.channel(trace),)

    def samples(self, trace: Trace, start_s: float, end_s: float) -> Curve:
        """Every sample of a trace, filtered but not inverted, from `start_s` up to `end_s`."""
        return self._samples(self._signal(trace), start_s, end_s)

    def curve(self, trace: Trace, span: Span, pixels: int) -> Curve:
        """A long page is broken wherever its envelopes are not prepared yet."""
        if span[1] - span[0] <= DIRECT_PAGE_S:
            return self._page_curve(self._signal(trace), span, pixels)
        chunks = self._chunks(span)
        blank = np.full(2 * _BINS, np.nan, dtype=np.float32)
        signal = self._signal(trace)
        values = np.concatenate([self._envelopes.get((signal, c), blank) for c in chunks])
        origin = chunks[0] * _BINS
        first = max(0, math.floor(span[0] / _BIN_S) - origin)
        values = values[2 * first : 2 * (math.ceil(span[1] / _BIN_S) - origin)]
        times_s = (origin + first + 0.25 + np.arange(len(values)) / 2) * _BIN_S
        curve = reduced(times_s, values, pixels)  # type: ignore[arg-type]
        return Curve(curve.times_s, curve.values.astype(np.float64))

    def ready(self, traces: Sequence[Trace], span: Span) -> bool:
        return span[1] - span[0] <= DIRECT_PAGE_S or all(
            (signal, chunk) in self._envelopes
            for signal in map(self._signal, traces)
            for chunk in self._chunks(span)
        )

    def prepare(
        self, traces: Sequence[Trace], span: Span, progress: Progress = no_progress
    ) -> None:
        chunks, signals = self._chunks(span), [self._signal(trace) for trace in traces]
        for done, chunk in enumerate(chunks):
            for signal in signals:
                progress(done / len(chunks))
                if (signal, chunk) not in self._envelopes:
                    self._envelopes[signal, chunk] = self._envelope(signal, chunk)

    def scale(self, trace: Trace) -> TraceScale:
        """One scale for the whole recording, so that pages can be compared."""
        signal = self._signal(trace)
        if signal not in self._scales:
            last_s = max(0.0, self.night.recording.duration_s - _PROBE_S)
            starts = np.unique(np.linspace(0, last_s, _PROBES + 2)[1:-1])
            probes = [self._samples(signal, s, s + _PROBE_S).values for s in starts]
            self._scales[signal] = _scale(probes, signal.channel.role)
        return self._scales[signal]

    def shared_scale(self, trace: Trace, shown: Sequence[Trace], height_mm: float) -> TraceScale:
        """The fixed sensitivity of the trace's type, else the middle scale of its like."""
        channel = self.channel(trace)
        if channel.role is None or (unit := volts_of(channel)) is None:
            return self.scale(trace)
        if fixed := self.montage.of_type(channel.role).uv_per_mm:
            return TraceScale(fixed * 1e-6 * height_mm / unit)
        if channel.role not in BIOPOTENTIALS:
            return self.scale(trace)
        own, middle = self.scale(trace), self._middle_volts(channel.role, trace.site, tuple(shown))
        if middle is not None and channel.role is Role.EEG and self.montage.guide_lines:
            middle = max(middle, _LEAST_EEG_VOLTS)
        return TraceScale(middle / unit) if middle is not None and own.top is None else own

    def _middle_volts(self, role: Role, site: str, shown: tuple[Trace, ...]) -> float | None:
        known, kind = self._now().middle_volts, (role, site)
        if kind not in known or known[kind][0] != shown:
            heights = sorted(
                scale.height * factor
                for other in shown
                if (other.role, other.site) == kind
                and (factor := volts_of(self.channel(other)))
                and (scale := self.scale(other)) is not _FLAT
                and scale.top is None
            )
            known[kind] = shown, heights[len(heights) // 2] if heights else None
        return known[kind][1]

    def _now(self) -> _Known:
        known = self._known
        if known.night.recording is not self.night.recording or known.montage is not self.montage:
            known = self._known = _Known(self.night, self.montage)
        return known

    def _signal(self, trace: Trace) -> _Signal:
        known = self._now()
        if (signal := known.signals.get(trace)) is None:
            channel = channel_of(known.night, trace)
            pair = difference(known.night.source, trace.derivation) if trace.derivation else None
            used = known.montage.filter(trace, channel)
            signal = _Signal(channel, pair, used, known.night.recording.samples)
            known.signals[trace] = signal
        return signal

    def _samples(self, signal: _Signal, start_s: float, end_s: float) -> Curve:
        """The filter also gets the samples on either side, so that a page's edges are true."""
        source, channel, reach_s = self.night.source, signal.channel, signal.filter.reach_s
        first, stop = source.sample_range(channel, start_s, end_s)
        if stop == first:
            return Curve(np.empty(0), np.empty(0))
        wide = source.sample_range(channel, start_s - reach_s, end_s + reach_s)
        if signal.difference and signal.difference.plus.rate_hz == channel.rate_hz:
            values = signal.difference.read(source.samples, *wide)
        else:
            values = signal.samples.read(channel.index, *wide)
        context = min(first - wide[0], wide[1] - stop)
        values = signal.filter.apply(values, context)[first - wide[0] : stop - wide[0]]
        return Curve(np.arange(first, stop) / channel.rate_hz, values)

    def _page_curve(self, signal: _Signal, span: Span, pixels: int) -> Curve:
        key = (round(span[0], 9), round(span[1], 9), pixels)
        page = self._pages[key] = self._pages.pop(key, {})
        if len(self._pages) > _PAGES_KEPT:
            del self._pages[next(iter(self._pages))]
        if (curve := page.get(signal)) is None:
            margin_s = 1 / signal.channel.rate_hz
            whole = self._samples(signal, span[0] - margin_s, span[1] + margin_s)
            curve = page[signal] = reduced(whole.times_s, whole.values, pixels)
        return curve

    def _chunks(self, span: Span) -> range:
        end_s = min(span[1], self.night.recording.duration_s)
        first = int(max(span[0], 0) // _CHUNK_S)
        return range(first, max(first + 1, math.ceil(end_s / _CHUNK_S)))

    def _envelope(self, signal: _Signal, chunk: int) -> NDArray[np.float32]:
        start_s, step_s = chunk * _CHUNK_S, 1 / signal.channel.rate_hz
        whole = self._samples(signal, start_s - step_s, start_s + _CHUNK_S)
        pairs = np.full((_BINS, 2), np.nan)
        if len(whole.values):
            edges_s = start_s + np.arange(_BINS) * _BIN_S
            edges_s = edges_s[edges_s < whole.times_s[-1] + step_s]
            # A bin begins with the sample in force at its start, so slow channels are held.
            starts = np.maximum(np.searchsorted(whole.times_s, edges_s + 1e-9) - 1, 0)
            pairs[: len(starts)] = extremes(whole.values, starts)
        return np.asarray(np.clip(pairs, -1e38, 1e38), dtype=np.float32).ravel()


def _scale(probes: list[Floats], role: Role | None) -> TraceScale:
    probes = [finite for probe in probes if len(finite := probe[np.isfinite(probe)])]
    if not probes:
        return _FLAT
    low, high = np.array([(probe.min(), probe.max()) for probe in probes]).T
    if role is Role.SPO2 and 50 < high.max() <= 128:
        return TraceScale(26.0, 102.0)
    if role in _LEVELS or len(probes[0]) < 5 * _PROBE_S:
        reach = max(float(high.max() - low.min()), 0.4 * abs(float(high.max())), 1e-12)
        reach = reach if high.any() or low.any() else 1.0
        return TraceScale(2 * reach, float(high.max() + low.min()) / 2 + reach)
    ranges = np.sort((high - low)[high > low])
    room = _ROOM.get(role, 1.3)
    return TraceScale(room * float(ranges[len(ranges) * 2 // 3])) if len(ranges) else _FLAT


def middle_of(curve: Curve) -> float:
    """The value to draw in the middle of a row: halfway up the bulk of the page."""
    values = curve.values[:: max(1, len(curve.values) // 400) | 1]
    values = np.sort(values[np.isfinite(values)])
    cut = len(values) // 50
    return float(values[cut] + values[-1 - cut]) / 2 if len(values) else 0.0


def fitting_gain(curve: Curve, middle: float, height: float) -> float:
    """The factor by which a curve must grow to just fill a row."""
    finite = curve.values[np.isfinite(curve.values)]
    reach = 2.1 * float(np.abs(finite - middle).max(initial=0))
    return height / reach if reach else 1.0


def round_below(value: float) -> float:
    """The largest of 1, 2, 5, 10, 20 ... times a power of ten that is at most `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max((m for m in (2, 5) if m * power <= value), default=1)
