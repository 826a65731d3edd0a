"""What a clinical report lists beyond the indices: awakenings, and the lengths of events."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..model.arrays import Floats
from ..model.scoring import AHI_KINDS, Event, EventKind, Stage
from ..model.timeline import STAGES, distance_to, merge_spans
from .counting import CountedEvents, EventCounts
from .legs import NEAR_S
from .period import length_s, overlap
from .statistics import Basis, SleepStatistics

_LISTED = AHI_KINDS | {EventKind.RERA, EventKind.PERIODIC_BREATHING}
_UNTIMED = ("events_by_epoch", "no_event_lengths")
"""The notices of a scoring that does not say how long its events last."""


@dataclass(frozen=True)
class KindDetails:
    """The counted events of one kind."""

    count: int
    index: float
    in_rem: int | None
    """None without staging."""
    mean_s: float | None
    """Of those that have a length; None if none has."""
    longest_s: float | None
    total_min: float | None


@dataclass(frozen=True, kw_only=True)
class Details:
    """Each value that is None has its entry in `reasons`."""

    awakenings: int | None = None
    """Runs of wake between the first sleep and the last."""
    breathing: Mapping[str, KindDetails] | None = None
    """By kind, and under `apneas_and_hypopneas` those of the AHI together."""
    central_apnea_index: float | None = None
    plm_arousal_count: int | None = None
    """Periodic limb movements that lie within 0.5 s of an arousal."""
    plm_arousal_index: float | None = None
    reasons: Mapping[str, str] = field(default_factory=dict)


def details(
    counted: CountedEvents, sleep: SleepStatistics, counts: EventCounts, basis: Basis
) -> Details:
    """Over the same time as the statistics."""
    timeline, hours = counted.timeline, length_s(basis.spans) / 3600
    found, reasons = Details(), dict[str, str]()
    if sleep.sleep_latency_min is None:
        reasons["awakenings"] = sleep.reasons["sleep_latency_min"]
    else:
        onset_s, end_s = basis.spans[0, 0], basis.spans[-1, 1]
        wake = overlap(timeline.bouts_of([Stage.W]), np.array([[onset_s, end_s]]))
        # Wake that unscored epochs cut in two is one awakening: the same sleep precedes both.
        awakenings = len(set(basis.spans[:, 0].searchsorted(wake[:, 0]).tolist()))
        found = replace(found, awakenings=awakenings)
    if sleep.index_by_kind is None or not hours:
        why = sleep.reasons.get("index_by_kind", "there is no time to count in")
        reasons |= dict.fromkeys(("breathing", "central_apnea_index"), why)
    else:
        central = sleep.index_by_kind[EventKind.CENTRAL_APNEA]
        found = replace(found, breathing=_by_kind(counted, basis), central_apnea_index=central)
        if not central and sleep.index_by_kind[EventKind.APNEA]:
            found = replace(found, central_apnea_index=None)
            reasons["central_apnea_index"] = "some apneas have no type"
    if counts.plm_count is None or sleep.arousal_index is None:
        why = counts.reasons.get("plm_count") or sleep.reasons["arousal_index"]
        reasons |= dict.fromkeys(("plm_arousal_count", "plm_arousal_index"), why)
    else:
        arousals = merge_spans((event.start_s, event.end_s) for event in counted.arousals)
        moves = (move for series in counted.series for move in series)
        near = _times(m for m in moves if distance_to(arousals, m.start_s, m.end_s) < NEAR_S)
        count = int(basis.counts(near).sum())
        found = replace(found, plm_arousal_count=count, plm_arousal_index=count / hours)
    return replace(found, reasons=reasons)


def _times(events: Iterable[Event]) -> Floats:
    return np.array([(e.start_s, e.end_s) for e in events], dtype=np.float64).reshape(-1, 2)


def _by_kind(counted: CountedEvents, basis: Basis) -> dict[str, KindDetails]:
    timeline, hours = counted.timeline, length_s(basis.spans) / 3600
    timed = not any(notice.code in _UNTIMED for notice in timeline.scoring.notices)
    by_epoch = any(notice.code == _UNTIMED[0] for notice in timeline.scoring.notices)

    def of(kinds: Iterable[EventKind]) -> KindDetails:
        times = timeline.times_of(list(kinds))
        times = times[basis.counts(times)]
        lengths_s = np.diff(times).ravel()
        # A mean of the apneas alone must not pass for that of apneas and hypopneas.
        known = len(times) > 0 and not by_epoch and (timed or bool((lengths_s > 0).all()))
        lengths_s = lengths_s[lengths_s > 0] if known else lengths_s[:0]
        rem = timeline.stage_codes(basis.onsets(times)) == STAGES.index(Stage.R)
        return KindDetails(
            len(times),
            len(times) / hours,
            int(rem.sum()) if basis.staged else None,
            float(lengths_s.mean()) if len(lengths_s) else None,
            float(lengths_s.max()) if len(lengths_s) else None,
            float(lengths_s.sum()) / 60 if len(lengths_s) else None,
        )

    kinds = {kind.value: of([kind]) for kind in EventKind if kind in _LISTED}
    return kinds | {"apneas_and_hypopneas": of(AHI_KINDS)}
