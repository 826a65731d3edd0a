"""Pulse wave amplitude drops: falls of 30% or more from the preceding baseline."""

from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model.arrays import Floats

_DROPPED, _RECOVERED = 0.7, 0.9
_BASELINE, _LEAST_BASELINE, _LEAST_DROPPED = 20, 10, 3
"""In pulses."""
_HOLE_S, _LEAD_S, _LONGEST_S = 15.0, 10.0, 90.0


@dataclass(frozen=True)
class Drop:
    start_s: float
    end_s: float
    depth_percent: float
    area_percent_s: float
    """Between the baseline and the amplitude."""

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def find_drops(foot_s: Floats, end_s: Floats, amplitude: Floats) -> tuple[list[Drop], Floats]:
    """From usable cycles: the drops, and each cycle's baseline, which is NaN if it has none."""
    drops, baseline = list[Drop](), np.full(len(foot_s), np.nan)
    holes = np.flatnonzero(foot_s[1:] - end_s[:-1] > _HOLE_S) + 1
    for first, stop in pairwise([0, *holes.tolist(), len(foot_s)]):
        rows = slice(first, stop)
        if stop - first > _LEAST_BASELINE:
            found, baseline[rows] = _in_stretch(foot_s[rows], end_s[rows], amplitude[rows])
            drops += found
    return drops, baseline


def _in_stretch(foot_s: Floats, end_s: Floats, amplitude: Floats) -> tuple[list[Drop], Floats]:
    padded = np.pad(amplitude, 1, mode="edge")  # one weak beat is no drop, and one tall no end
    level = np.median([padded[:-2], amplitude, padded[2:]], axis=0)
    drops, baseline = list[Drop](), np.full(len(level), np.nan)
    recent: deque[float] = deque(maxlen=_BASELINE)
    ahead = np.r_[level, np.full(_LEAST_DROPPED - 1, np.nan)]
    highest = sliding_window_view(ahead, _LEAST_DROPPED).max(axis=1)
    at = free = 0
    while at < len(level):
        if len(recent) >= _LEAST_BASELINE:
            baseline[at] = median(recent)
        base = baseline[at]
        if not highest[at] <= _DROPPED * base:  # also without a baseline, or too near the end
            recent.append(float(level[at]))
            at += 1
            continue
        first, earliest = at, max(free, int(foot_s.searchsorted(foot_s[at] - _LEAD_S)))
        while first > earliest and level[first - 1] < _RECOVERED * base:
            first -= 1
        shares = level[at : foot_s.searchsorted(foot_s[at] + _LONGEST_S)] / base
        length, whole = _recovery(shares)
        if length:
            rows = slice(first, at + length)
            baseline[rows], lost = base, 100 * (1 - level[rows] / base)
            edges_s = np.r_[foot_s[rows], end_s[at + length - 1]]
            area = float(lost @ np.diff(edges_s))
            if 2 * (end_s[rows] - foot_s[rows]).sum() > edges_s[-1] - edges_s[0]:  # else a movement
                drops.append(Drop(float(edges_s[0]), float(edges_s[-1]), float(lost.max()), area))
        if not whole:  # the amplitude has a new level
            recent.clear()
        at = free = at + max(length, 1)
    return drops, baseline


def _recovery(shares: Floats) -> tuple[int, bool]:
    """How many pulses a drop lasts, and whether it ends at its baseline. 0 if it never ends."""
    if (back := shares >= _RECOVERED).any():
        return int(back.argmax()), True
    halfway = (1 + np.minimum.accumulate(shares)) / 2
    return int((shares > np.maximum(halfway, _DROPPED)).argmax()), False
