"""Sleep statistics, oximetry and positions of a night and of its named parts."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..model.arrays import Span
from ..model.clock import duration_text, stretch_clocks
from ..model.notices import Notice, Notices
from ..model.recording import Role
from ..night.artefacts import artefacts_on
from ..night.night import Night
from ..night.provenance import NO_RULE, stated_rule
from ..sleep.counting import CountedEvents, EventCounts, event_counts
from ..sleep.definitions import HYPOPNEA_RULES
from ..sleep.details import Details, details
from ..sleep.doubts import with_doubts
from ..sleep.frozen import without_frozen
from ..sleep.oximetry import Burden, Oximetry, night_burden, no_oximetry, oximetry
from ..sleep.period import Period
from ..sleep.positions import Positional, PositionTrack, by_position
from ..sleep.saturation import Saturation, clean_saturation
from ..sleep.statistics import Basis, SleepStatistics, sleep_statistics
from .period import night_period
from .positions import night_track, position_inputs

NO_SIGNALS = "a scoring file alone holds no signals"


@dataclass(frozen=True)
class PartSummary:
    name: str
    basis_s: float
    """The time that indices are taken over: its sleep, or without staging the monitoring time."""
    sleep: SleepStatistics
    oximetry: Oximetry
    position: Positional
    counts: EventCounts
    details: Details


@dataclass(frozen=True, eq=False)
class NightSummary:
    night: Night
    whole: PartSummary
    parts: tuple[PartSummary, ...]
    saturation: Saturation | None
    track: PositionTrack | None
    counted: CountedEvents
    """Each event once, with its desaturation, its arousal, its cause or its series."""
    notes: tuple[Notice, ...]
    """What a reader of the oximetry and the positions should know."""


def night_statistics(night: Night, span: Span | None = None) -> SleepStatistics:
    """As `summarise_night` gives them, but SpO2 is read only if they can depend on it."""
    needs_position = span is not None or not night.scoring.staged
    period = night_period(night, night_track(night, Notices())[0] if needs_position else None)
    rule = night.review.hypopneas
    if rule not in ("3", "4"):
        sleep = _statistics(night, CountedEvents(night.timeline, None, rule), span, period)[0]
        if not sleep.doubts:
            return sleep
    counted = CountedEvents(night.timeline, night_saturation(night, None, Notices())[0], rule)
    return _statistics(night, counted, span, period)[0]


def _statistics(
    night: Night, counted: CountedEvents, span: Span | None, period: Period
) -> tuple[SleepStatistics, EventCounts, Basis]:
    statistics = partial(sleep_statistics, span=span, period=period, length_known=night.recorded)
    sleep = statistics(counted.timeline)
    within = (sleep.start_s, sleep.end_s)
    basis = Basis(counted.timeline, within, period, staged=sleep.tst_min is not None)
    counts = event_counts(counted, sleep, basis)
    sleep = replace(sleep, notes=(*sleep.notes, *counted.notices, *counts.notices))
    sleep = with_doubts(sleep, counts, counted, statistics)
    stated = stated_rule(night)
    if stated == NO_RULE and counts.as_scored is not None:
        lacking = dict.fromkeys(("rule_3", "rule_4"), "no SpO2 was there to find hypopneas by")
        counts = replace(counts, rule_3=None, rule_4=None, reasons={**counts.reasons, **lacking})
    elif counts.rule_3 and stated == HYPOPNEA_RULES[1]:
        why = "hypopneas were scored by the 4% rule, so those that meet only 3% are missing"
        if counted.rule == "3":
            note = Notice("scored_by_stricter_rule", f"The index is too low: {why}.")
            sleep = replace(sleep, notes=(*sleep.notes, note))
        else:
            counts = replace(counts, rule_3=None, reasons={**counts.reasons, "rule_3": why})
    return sleep, counts, basis


def summarise_night(night: Night, earlier: NightSummary | None = None) -> NightSummary:
    """It reads whole channels, unless an `earlier` summary has read the same."""
    notes = Notices()
    if earlier and earlier.night.recording is not night.recording:
        earlier = None
    saturation, no_saturation = night_saturation(night, earlier, notes)
    same = earlier and position_inputs(earlier.night) == position_inputs(night)
    track, no_track = night_track(night, notes, earlier.track if earlier and same else None)
    period = night_period(night, track)
    counted = CountedEvents(night.timeline, saturation, night.review.hypopneas)
    timeline = counted.timeline
    statistics, counts, basis = _statistics(night, counted, None, period)
    # These are the reasons that hold for every part; the others are the lack of sleep or staging.
    unscored = statistics.reasons.get("index_by_kind") if statistics.tst_min != 0 else None
    if not night.scoring.events_scored:
        unscored = statistics.reasons["ahi"]

    burden: Burden | str = unscored or no_saturation
    if saturation and not unscored:
        burden = night_burden(saturation, timeline, basis)

    def summarise(
        name: str, sleep: SleepStatistics, counts: EventCounts, basis: Basis
    ) -> PartSummary:
        return PartSummary(
            name,
            float(np.diff(basis.spans).sum()),
            sleep,
            oximetry(saturation, basis, burden)
            if saturation
            else no_oximetry(basis, no_saturation),
            by_position(track, timeline, basis, unscored)
            if track and (basis.staged or sleep.monitoring_min is not None)
            else Positional(basis.name, reason=no_track or "the recording time is not known"),
            counts,
            details(counted, sleep, counts, basis),
        )

    parts = tuple(
        summarise(part.name, *_statistics(night, counted, (part.start_s, part.end_s), period))
        for part in night.review.parts
    )
    whole = summarise("Whole night", statistics, counts, basis)
    return NightSummary(night, whole, parts, saturation, track, counted, tuple(notes))


def night_saturation(
    night: Night, earlier: NightSummary | None, notes: Notices
) -> tuple[Saturation | None, str]:
    if (channel := night.channel_for(Role.SPO2)) is None:
        return None, "no SpO2 channel was found" if night.recorded else NO_SIGNALS
    if not channel.calibrated:
        return None, f"the SpO2 channel {channel.label!r} has no scale"
    marked = artefacts_on(night, channel)
    if earlier and earlier.saturation and artefacts_on(earlier.night, channel) == marked:
        saturation = earlier.saturation
    else:
        values = night.recording.read(channel.index)
        saturation = without_frozen(clean_saturation(values, channel.rate_hz).without(marked))
    if frozen := saturation.frozen:
        times = ", ".join(stretch_clocks(span, night.start) for span in frozen[:4])
        notes.add(
            "spo2_frozen",
            f"{channel.label!r} is frozen at one value for "
            f"{duration_text(sum(end - start for start, end in frozen))} ({times}"
            f"{' and more' * (len(frozen) > 4)}), which is left out.",
        )
    if saturation.was_fraction:
        notes.add(
            "spo2_fractions",
            f"{channel.label!r} holds fractions of 1, which were taken as percent.",
        )
    return saturation, ""
