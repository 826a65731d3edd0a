"""Which of a scoring's marks the indices count. The scoring itself keeps them all."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..model.notices import Notice, Notices
from ..model.scoring import AHI_KINDS, HYPOPNEA_CHOICES, Event, EventKind
from ..model.timeline import Timeline, merge_spans
from .distinct import FAMILIES, distinct
from .legs import has_movement_length, movements, periodic_series
from .links import AROUSAL_CAUSES, Link, arousal_causes, link_events, named_cause
from .saturation import Saturation
from .statistics import Basis, SleepStatistics

_JUDGED = frozenset({EventKind.LIMB_MOVEMENT}).union(*FAMILIES)


class CountedEvents:
    """A night's events, each once, with their links. `rule` is a key of `HYPOPNEA_CHOICES`."""

    def __init__(
        self, scored: Timeline, saturation: Saturation | None = None, rule: str = ""
    ) -> None:
        self.scored, self.saturation, self.rule = scored, saturation, rule
        # Events that are given by their epoch all begin with it, and only seem to overlap.
        by_epoch = any(notice.code == "events_by_epoch" for notice in scored.scoring.notices)
        # A device that marks only a hypopnea's end lists each event once; the next may begin there.
        once = by_epoch or any(n.code == "no_event_lengths" for n in scored.scoring.notices)
        self.breathing, self.arousals, self.desaturations = (
            self._of(kinds) if once else distinct(self._of(kinds)) for kinds in FAMILIES
        )
        legs = self._of([EventKind.LIMB_MOVEMENT])
        self.movements = legs if by_epoch else movements(legs)

    def _of(self, kinds: Collection[EventKind]) -> list[Event]:
        return [event for event in self.scored.scoring.events if event.kind in kinds]

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return link_events(self.breathing, self.desaturations, self.arousals, self.saturation)

    @cached_property
    def causes(self) -> tuple[tuple[Event, str], ...]:
        """Each arousal with one of `AROUSAL_CAUSES`."""
        return arousal_causes(self.arousals, self.links, self.movements)

    @cached_property
    def series(self) -> tuple[tuple[Event, ...], ...]:
        """The periodic series of leg movements."""
        spans = merge_spans((event.start_s, event.end_s) for event in self.breathing)
        return periodic_series(self.movements, spans)

    def hypopneas(self, rule: str, meeting: bool | None) -> list[Event]:
        """Those that meet the rule, fail it, or (None) cannot be tested."""
        own = (link for link in self.links if link.event.kind is EventKind.HYPOPNEA)
        return [link.event for link in own if link.meets(rule) is meeting]

    @cached_property
    def timeline(self) -> Timeline:
        """What the indices count."""
        return self.under(self.rule)

    def under(self, rule: str) -> Timeline:
        failed = set(map(id, self.hypopneas(rule, False))) if rule in ("3", "4") else set()
        scoring = self.scored.scoring
        events = [event for event in scoring.events if event.kind not in _JUDGED]
        events += [event for event in self.breathing if id(event) not in failed]
        events += [*self.arousals, *self.desaturations, *self.movements]
        if len(events) == len(scoring.events):
            return self.scored
        events.sort(key=lambda event: event.start_s)
        return Timeline(replace(scoring, events=tuple(events)), self.scored.duration_s)

    @property
    def notices(self) -> tuple[Notice, ...]:
        found = Notices()
        kept = (self.breathing, self.arousals, self.desaturations)
        names = ("breathing events", "arousals", "desaturations")
        for name, kinds, own in zip(names, FAMILIES, kept, strict=True):
            if (marks := len(self._of(kinds))) > len(own):
                found.add(
                    "events_overlap",
                    f"Marks that overlap count once: {marks} marks are {len(own)} {name}.",
                )
        return tuple(found)


@dataclass(frozen=True)
class RuleCount:
    """The AHI, or without staging the REI, under one hypopnea rule."""

    index: float
    hypopneas_failing: int
    hypopneas_untested: int
    """Nothing tells their desaturation. They count."""


@dataclass(frozen=True, kw_only=True)
class EventCounts:
    """Each value that is None has its entry in `reasons`."""

    hypopneas: str
    """Which of them the AHI counts: those `scored`, or those that meet the rule `3` or `4`."""
    as_scored: float | None = None
    rule_3: RuleCount | None = None
    """A desaturation of 3%, or an arousal."""
    rule_4: RuleCount | None = None
    arousals_by_cause: Mapping[str, int] | None = None
    plm_count: int | None = None
    plm_index: float | None = None
    reasons: Mapping[str, str] = field(default_factory=dict)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What a chosen rule takes out."""
        own = {"3": self.rule_3, "4": self.rule_4}.get(self.hypopneas)
        if own is None:
            return ()
        text = (
            f"The hypopneas that count are {HYPOPNEA_CHOICES[self.hypopneas]}; "
            f"{own.hypopneas_failing} are left out."
        )
        return (Notice("hypopnea_rule", text),)


def event_counts(counted: CountedEvents, sleep: SleepStatistics, basis: Basis) -> EventCounts:
    """Over the same time, and by the same rule of what lies in it, as the statistics."""
    hours = float(np.diff(basis.spans).sum()) / 3600

    def count(events: Iterable[Event]) -> int:
        times = np.array([(e.start_s, e.end_s) for e in events], dtype=np.float64)
        return int(basis.counts(times.reshape(-1, 2)).sum())

    found, reasons = EventCounts(hypopneas=counted.rule or "scored"), dict[str, str]()
    if sleep.count_by_kind is None or not hours:
        why = sleep.reasons.get("index_by_kind", "there is no time to count in")
        reasons |= dict.fromkeys(("as_scored", "rule_3", "rule_4"), why)
    else:
        scored = count(event for event in counted.breathing if event.kind in AHI_KINDS)

        def under(rule: str) -> RuleCount | None:
            met, failing, untested = (
                count(counted.hypopneas(rule, m)) for m in (True, False, None)
            )
            if untested and not (met or failing):
                reasons[f"rule_{rule}"] = "nothing gives the depth of the hypopneas' desaturations"
                return None
            return RuleCount((scored - failing) / hours, failing, untested)

        found = replace(found, as_scored=scored / hours, rule_3=under("3"), rule_4=under("4"))
    if sleep.arousal_index is None:
        reasons["arousals_by_cause"] = sleep.reasons["arousal_index"]
    elif not (counted.scored.scoring.events_scored or all(map(named_cause, counted.arousals))):
        reasons["arousals_by_cause"] = "breathing is not scored"
    else:
        causes = {c: count(e for e, own in counted.causes if own == c) for c in AROUSAL_CAUSES}
        found = replace(found, arousals_by_cause=causes)
    if sleep.limb_movement_index is None or not any(map(has_movement_length, counted.movements)):
        why = sleep.reasons.get("limb_movement_index", "no limb movement lasts 0.5 to 10 s")
        reasons |= dict.fromkeys(("plm_count", "plm_index"), why)
    else:
        periodic = count(move for series in counted.series for move in series)
        found = replace(found, plm_count=periodic, plm_index=periodic / hours)
    return replace(found, reasons=reasons)
