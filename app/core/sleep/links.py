"""Each breathing event with its desaturation and its arousal, and each arousal with its cause."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..model.scoring import Event
from ..model.timeline import distance_to, merge_spans
from .legs import NEAR_S
from .saturation import Saturation, desaturation_events

FALL_WITHIN_S = 30.0
AROUSAL_WITHIN_S = 5.0
"""Each begins during its breathing event, or at most this long after its end."""
_CIRCULATION_S = 10.0
"""The least time in which a change in the lungs shows at the finger."""

_CAUSES = {
    "respiratory": r"(?<![a-z])(resp|res(?![a-z])|apn|hypop|flow|fluss|spo2|desat|rera)",
    "limb": r"(?<![a-z])(p?lms?|limb|leg|mp?j|bein\w*)(?![a-z])",
    "snore": r"snor|schnarch|ronfl",
    "spontaneous": r"spon",
    "other": r"extern|[ck]ardi|heart|noise|brux",
}
AROUSAL_CAUSES = tuple(_CAUSES)
_USABLE_SHARE = 0.8


@dataclass(frozen=True)
class Fall:
    """A desaturation. One that only its breathing event's row states has that event's times."""

    start_s: float
    end_s: float
    depth_percent: float | None
    """None for a scored one that neither its file nor the signal gives a depth."""
    nadir_percent: float | None
    source: str
    """`stated` with the breathing event, `scored` as an event, or found in the `signal`."""


@dataclass(frozen=True)
class Link:
    """An apnea, a hypopnea or a RERA, and what followed it."""

    event: Event
    fall: Fall | None
    fall_known: bool
    """Whether a desaturation would have shown, had there been one."""
    arousal: Event | None

    def meets(self, rule: str) -> bool | None:
        """Whether it meets the hypopnea rule `3` or `4`. None if nothing tells."""
        if rule == "3" and (self.arousal or self.event.aroused):
            return True
        if self.fall is None:
            return False if self.fall_known else None
        depth = self.fall.depth_percent
        if rule == "3" and self.fall.source == "scored" and depth is None:
            return True  # no lab scores a smaller one without saying so
        return None if depth is None else depth >= int(rule) - 1e-6


def link_events(
    breathing: Sequence[Event],
    desaturations: Sequence[Event],
    arousals: Sequence[Event],
    saturation: Saturation | None,
) -> tuple[Link, ...]:
    """All are in order of time. What the scoring says comes before what the signal shows."""
    if not breathing:
        return ()
    scored = _deepest(breathing, [_fall(event, "scored") for event in desaturations])
    in_signal = desaturation_events(saturation, 0) if saturation else []
    measured = _deepest(breathing, [_fall(event, "signal") for event in in_signal])
    starts = [event.start_s for event in breathing]
    aroused: dict[int, Event] = {}
    for arousal in arousals:
        at = bisect_right(starts, arousal.start_s) - 1
        if at >= 0 and arousal.start_s <= breathing[at].end_s + AROUSAL_WITHIN_S:
            aroused.setdefault(at, arousal)
    links = []
    for at, event in enumerate(breathing):
        fall, seen = scored.get(at), measured.get(at)
        stated = event.fall_percent
        if stated is not None and stated > ((fall and fall.depth_percent) or 0):
            where = fall or event
            fall = Fall(where.start_s, where.end_s, stated, event.nadir_percent, "stated")
        elif fall and fall.depth_percent is None and seen and (seen.depth_percent or 0) >= 3:
            fall = replace(fall, depth_percent=seen.depth_percent, nadir_percent=seen.nadir_percent)
        elif fall is None and stated is None:
            fall = seen
        known = stated is not None or bool(desaturations) or _usable(saturation, event)
        links.append(Link(event, fall, known, aroused.get(at)))
    return tuple(links)


def _fall(event: Event, source: str) -> Fall:
    return Fall(event.start_s, event.end_s, event.fall_percent, event.nadir_percent, source)


def _deepest(breathing: Sequence[Event], falls: Sequence[Fall]) -> dict[int, Fall]:
    """By the event's place. A fall serves one event: the last that could show at the finger before
    it, or else, where that one is too far back or has its fall already, the next to show."""
    starts = [event.start_s + _CIRCULATION_S for event in breathing]
    found: dict[int, Fall] = {}
    for fall in falls:
        at = bisect_right(starts, fall.start_s) - 1
        near = at >= 0 and fall.start_s <= breathing[at].end_s + FALL_WITHIN_S
        if at + 1 < len(starts) and starts[at + 1] < fall.end_s and (not near or at in found):
            at += 1
        elif not near:
            continue
        if at not in found or (fall.depth_percent or 0) > (found[at].depth_percent or 0):
            found[at] = fall
    return found


def _usable(saturation: Saturation | None, event: Event) -> bool:
    if saturation is None:
        return False
    coarse = saturation.coarse
    times_s = (event.start_s, event.end_s + FALL_WITHIN_S)
    first, stop = (max(0, round(time_s * coarse.rate_hz)) for time_s in times_s)
    window = coarse.percent[first:stop]
    return bool(len(window) and np.isfinite(window).mean() >= _USABLE_SHARE)


def named_cause(arousal: Event) -> str:
    label = arousal.label.lower()
    return next((name for name, said in _CAUSES.items() if re.search(said, label)), "")


def arousal_causes(
    arousals: Sequence[Event], links: Sequence[Link], moves: Sequence[Event]
) -> tuple[tuple[Event, str], ...]:
    """The cause that the label names; else a linked breathing event, a leg movement, or none."""
    linked = {link.arousal for link in links}
    legs = merge_spans((move.start_s, move.end_s) for move in moves)

    def cause(arousal: Event) -> str:
        if named := named_cause(arousal):
            return named
        if arousal in linked:
            return "respiratory"
        near = distance_to(legs, arousal.start_s, arousal.end_s) < NEAR_S
        return "limb" if near else "spontaneous"

    return tuple((arousal, cause(arousal)) for arousal in arousals)
