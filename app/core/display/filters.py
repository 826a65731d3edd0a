"""Display filters. They shift nothing in time, and pass 71% (-3 dB) at each stated edge."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import PulsewakeError
from ..io.channel_labels import site_of
from ..model.arrays import Floats, true_runs
from ..model.recording import Channel, Role

EDGES_HZ = (0.01, 1000.0)
_HALF_POWER = math.sqrt(2) - 1
_NOTCH_HALF_WIDTH_HZ = 1.5
_HUMMING = (Role.EEG, Role.EOG, Role.EMG, Role.ECG, Role.SNORE)


@dataclass(frozen=True)
class PassBand:
    """What passes. None leaves that side open."""

    low_hz: float | None = None
    high_hz: float | None = None

    def __post_init__(self) -> None:
        edges = [edge for edge in (self.low_hz, self.high_hz) if edge is not None]
        if any(not EDGES_HZ[0] <= edge <= EDGES_HZ[1] for edge in edges):
            raise PulsewakeError("a filter's edges must lie from {:g} to {:g} Hz".format(*EDGES_HZ))
        if len(edges) == 2 and edges[0] >= edges[1]:
            raise PulsewakeError("a filter's low edge must lie below its high edge")

    @property
    def text(self) -> str:
        if self.low_hz and self.high_hz:
            return f"{self.low_hz:g}–{self.high_hz:g} Hz"
        if self.low_hz:
            return f">{self.low_hz:g} Hz"
        return f"<{self.high_hz:g} Hz" if self.high_hz else ""


_USUAL = {
    Role.EEG: PassBand(0.3, 35),
    Role.EOG: PassBand(0.3, 35),
    Role.EMG: PassBand(10, 100),
    Role.SNORE: PassBand(10, 100),
    Role.ECG: PassBand(0.3, 70),
    Role.FLOW: PassBand(0.1, 15),
    Role.EFFORT: PassBand(0.1, 15),
}


def usual_band(channel: Channel) -> PassBand:
    if site_of(channel) == "pressure":
        return PassBand(None, 100)  # a low edge would tilt the plateau of a flow-limited breath
    if channel.role is None or channel.unit.casefold().startswith("db"):
        return PassBand()
    return _USUAL.get(channel.role, PassBand())


@dataclass(frozen=True)
class Filter:
    rate_hz: float
    band: PassBand
    notch_hz: float | None

    @property
    def reach_s(self) -> float:
        """Beyond this, less than a thousandth of a sample's effect is left."""
        edges = (edge for edge in (self.band.low_hz, self.band.high_hz) if edge)
        return max((max(2 / edge, 1.0) for edge in edges), default=1.0 if self.notch_hz else 0.0)

    def apply(self, values: Floats, context: int = 0) -> Floats:
        """Each stretch between missing samples is filtered alone.

        So many samples at either end are only `context`, and come out as anything.
        """
        if not self.reach_s:
            return values
        result, reach = np.full(len(values), np.nan), math.ceil(self.reach_s * self.rate_hz)
        for first, stop in true_runs(np.isfinite(values)).tolist():
            if stop - first == len(values) and context >= reach - 1:
                return self._without_ends(values)
            count = stop - first
            before = min(reach, count)
            length = _quick_length(count + 2 * before)
            level = values[first]
            passed = self._passed(_mirrored(values[first:stop] - level, before, length), length)
            result[first:stop] = passed[before : before + count] + level * (not self.band.low_hz)
        return result

    def _without_ends(self, values: Floats) -> Floats:
        """A transform joins the ends, so the line between them is taken out. It would pass whole
        or not at all."""
        line = _ramp(len(values)) * (values[-1] - values[0]) + values[0]
        passed = self._passed(values - line, _quick_length(len(values)))[: len(values)]
        return passed if self.band.low_hz else passed + line

    def _passed(self, values: Floats, length: int) -> Floats:
        spectrum = np.fft.rfft(values, length)
        spectrum *= _gains(self, length)
        return np.fft.irfft(spectrum, length)


def filter_for(channel: Channel, band: PassBand, notch_hz: float | None) -> Filter:
    """Without the edges that the channel's sampling rate leaves no room for."""

    def below(edge_hz: float | None, share: float) -> float | None:
        return edge_hz if edge_hz and edge_hz < share * channel.rate_hz else None

    notch_hz = below(notch_hz, 0.5) if channel.role in _HUMMING else None
    return Filter(
        channel.rate_hz, PassBand(below(band.low_hz, 0.25), below(band.high_hz, 0.5)), notch_hz
    )


def _mirrored(values: Floats, before: int, length: int) -> Floats:
    after, backwards = length - len(values) - before, values[::-1]
    if after > len(values):
        return np.pad(values, (before, after), "symmetric")
    return np.concatenate([backwards[len(values) - before :], values, backwards[:after]])


def _quick_length(count: int) -> int:
    """The next for which a transform is quick."""
    power = 1 << max(0, count.bit_length() - 5)
    return next(f * power for f in (16, 18, 20, 24, 25, 30, 32) if f * power >= count)


@lru_cache(maxsize=16)
def _ramp(count: int) -> Floats:
    return np.linspace(0.0, 1.0, count)


@lru_cache(maxsize=48)
def _gains(design: Filter, length: int) -> Floats:
    """Those of a second-order Butterworth filter that is run forwards and backwards."""
    hz = np.fft.rfftfreq(length, 1 / design.rate_hz)
    gains = np.ones(len(hz))
    if low_hz := design.band.low_hz:
        gains *= hz**4 / (hz**4 + _HALF_POWER * low_hz**4)
    if high_hz := design.band.high_hz:
        gains /= 1 + _HALF_POWER * (hz / high_hz) ** 4
    if design.notch_hz:
        away = (hz - design.notch_hz) ** 2
        gains *= away / (away + _NOTCH_HALF_WIDTH_HZ**2)
    return gains
