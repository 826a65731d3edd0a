"""How a page of traces is laid out, on the screen and in a figure alike."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from ..model.arrays import Floats
from ..model.recording import Channel, Role
from ..model.scoring import RESPIRATORY, Event, EventKind
from ..model.timeline import Timeline
from ..night.event_edits import on_leg
from .curves import BIOPOTENTIALS, Curve, Curves, TraceScale, middle_of
from .montage import Trace

SLOW_WAVE_VOLTS = 75e-6
STATES = (EventKind.POSITION, EventKind.LIGHTS_OFF, EventKind.LIGHTS_ON, EventKind.OTHER)
"""Kinds that may last for hours, and so are marked where they begin."""

_WEIGHTS = {Role.PPG: 2.6, Role.ECG: 1.4, Role.POSITION: 0.7}
_HOMES = {
    **dict.fromkeys(RESPIRATORY, (Role.FLOW, Role.EFFORT)),
    EventKind.DESATURATION: (Role.SPO2,),
    EventKind.AROUSAL: (Role.EEG,),
    EventKind.SNORE: (Role.SNORE,),
    EventKind.POSITION: (Role.POSITION,),
}
"""The traces that an event is drawn on, if its scoring names none."""


def row_weight(curves: Curves, trace: Trace) -> float:
    """A row's height, where that of an EEG is 1."""
    channel = curves.channel(trace)
    role = Role.PPG if channel == curves.night.ppg else channel.role or Role.EEG
    return trace.height * _WEIGHTS.get(role, 1.0)


def row_range(curves: Curves, trace: Trace, curve: Curve, scale: TraceScale) -> tuple[float, float]:
    """The value at the top of a row, and the range that the row spans: negative if inverted."""
    role, height = curves.channel(trace).role, scale.height / trace.gain
    if role in BIOPOTENTIALS and curves.filter(trace).band.low_hz:
        top = height / 2
    elif scale.top is None or (trace.gain > 1 and role is not Role.SPO2):
        top = middle_of(curve) + height / 2
    else:
        top = scale.top
    return (top - height, -height) if trace.inverted else (top, height)


def value_at_marks(curve: Curve, times_s: Floats, *, peaks: bool = False) -> Floats:
    """Where a curve is at these times; NaN if it has no values."""
    some = curve.values[::7]
    if not len(some := some[np.isfinite(some)]):
        return np.full(len(times_s), np.nan)
    if not peaks:
        return np.asarray(np.interp(times_s, curve.times_s, curve.values))
    # A reduced curve has a peak's two extremes at one time.
    near = np.searchsorted(curve.times_s, times_s)[:, None] + np.arange(-3, 3)
    around = curve.values[np.clip(near, 0, len(curve.values) - 1)]
    away = np.fmax(np.abs(around - np.sort(some)[len(some) // 2]), 0)
    return np.asarray(around[np.arange(len(near)), away.argmax(axis=1)])


def home_of(event: Event, rows: Sequence[tuple[Trace, Channel]]) -> int | None:
    """The index of the event's own trace, or else of one that suits its kind."""
    return next(_homes(event, rows), None)


def _homes(event: Event, rows: Sequence[tuple[Trace, Channel]]) -> Iterator[int]:
    if named := event.channel:
        yield from (i for i, (trace, _) in enumerate(rows) if trace.name == named)
        yield from (i for i, (_, channel) in enumerate(rows) if channel.label == named)
    if event.kind is EventKind.LIMB_MOVEMENT:
        yield from (i for i, (_, channel) in enumerate(rows) if on_leg(channel))
    for role in _HOMES.get(event.kind, ()):
        yield from (i for i, (_, channel) in enumerate(rows) if channel.role is role)


def events_between(timeline: Timeline, start_s: float, end_s: float) -> list[int]:
    """The indices of the events that are drawn in a stretch."""
    first_s, last_s = _drawn_times(timeline)
    return list(np.flatnonzero((first_s <= end_s) & (last_s >= start_s)).tolist())


@lru_cache(maxsize=2)
def _drawn_times(timeline: Timeline) -> tuple[Floats, Floats]:
    first_s, last_s = timeline.event_times.T
    return first_s.copy(), np.where(timeline.events_of(STATES), first_s, last_s)


def drawn_end_s(event: Event) -> float:
    return event.start_s if event.kind in STATES else event.end_s
