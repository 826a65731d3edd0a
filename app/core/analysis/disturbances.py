"""What a night's other signals give a segment to keep away from, scored or not."""

from collections.abc import Sequence

import numpy as np

from ..heart.apnea.estimate import ApneaEstimate
from ..heart.apnea.model import LIKELY
from ..heart.intervals import Exclusion, Intervals
from ..model.arrays import Floats, Span, true_runs
from ..model.notices import Flag
from ..model.origins import Looked, parse_origin
from ..model.pulses import Pulses
from ..model.scoring import DISTURBING, Event, EventKind
from ..model.timeline import Timeline, distance_to, merge_spans
from ..night.night import Night
from ..night.proposals import open_proposals
from ..pulse.evidence import CLOSE_S, IRREGULAR, Disturbance, Weight
from ..sleep.airflow import Airflow
from ..sleep.links import FALL_WITHIN_S
from ..sleep.saturation import Saturation

_NO_AIRFLOW = Flag("no_airflow", "no airflow signal")
_UNEVEN = 0.08
"""The change from one pulse interval to the next that confirms an odd beat."""
_RECOVERY_S = 15.0
_FALL_PERCENT = 3.0
_UNSEEN = (Looked.NOT, Looked.ALL)


def of_airflow(airflow: Airflow, artefacts: Sequence[Span]) -> tuple[Disturbance, ...]:
    reduced = Flag("airflow_reduced", "airflow falls here or close by")
    marked, middle_s = merge_spans(artefacts), airflow.reduced.mean(axis=1)
    falls = airflow.reduced[distance_to(marked, middle_s, middle_s) > 0]
    return (
        Disturbance(reduced, falls, Weight.GRAVE, _RECOVERY_S),
        Disturbance(_NO_AIRFLOW, merge_spans(np.r_[airflow.lost, marked]), Weight.CLEAR),
    )


def of_saturation(saturation: Saturation | None) -> tuple[Disturbance, ...]:
    """The breathing has failed some time before SpO2 falls at the finger."""
    if saturation is None:
        return ()
    falls = saturation.desaturations
    spans = falls[falls[:, 2] >= _FALL_PERCENT, :2] - np.array([FALL_WITHIN_S, 0.0])
    fall = Flag("spo2_falls", "SpO2 falls here or close by")
    return (Disturbance(fall, spans, Weight.GRAVE, _RECOVERY_S),)


def proposed_spans(night: Night) -> list[Span]:
    """Of the open proposals that disturb a segment. A proposed artefact is not the PPG's."""
    kinds = DISTURBING - {EventKind.ARTEFACT} | {EventKind.LIMB_MOVEMENT}
    return [
        (p.start_s, p.end_s)
        for p in open_proposals(night)
        if isinstance(p.item, Event) and p.item.kind in kinds
    ]


def of_proposals(spans: list[Span]) -> tuple[Disturbance, ...]:
    proposed = Flag("event_proposed", "an event is proposed here or close by")
    return (Disturbance(proposed, merge_spans(spans), Weight.GRAVE, _RECOVERY_S),) if spans else ()


def of_staging(timeline: Timeline) -> tuple[Disturbance, ...]:
    """The epochs on either side of a change in stages that no person looked at.

    A scorer errs mostly there. A calm epoch of N2 that it calls N1 would else be the best of N1.
    """
    runs, epoch_s = timeline.scoring.stages, timeline.scoring.epoch_s
    unseen = {o for o in {run.origin for run in runs} if o and parse_origin(o)[1] in _UNSEEN}
    if not unseen:
        return ()
    spans = merge_spans((run.start_s, run.end_s) for run in runs if run.origin in unseen)
    changes_s = timeline.bouts[0][1:-1]
    middles_s = np.r_[changes_s - epoch_s / 2, changes_s + epoch_s / 2]
    middles_s = middles_s[distance_to(spans, middles_s, middles_s) == 0]
    flag = Flag("stage_unsure", "an unreviewed automatic stage, next to a change of stage")
    epochs = middles_s[:, None] + np.array([-0.5, 0.5]) * epoch_s
    return (Disturbance(flag, epochs, Weight.CLEAR),)


def of_rhythm(intervals: Intervals, pulses: Pulses) -> tuple[Disturbance, ...]:
    """A noisy ECG can feign either, so they count only where the pulse is uneven too."""
    step = np.abs(np.diff(np.log(np.maximum(np.diff(pulses.rise_s), 1e-3))))
    uneven = np.column_stack([pulses.rise_s[:-2], pulses.rise_s[2:]])[step > _UNEVEN]
    uneven = merge_spans(uneven)

    def spans(exclusion: Exclusion) -> Floats:
        first, stop = true_runs(np.asarray(intervals.exclusion == exclusion)).T
        found = np.column_stack([intervals.start_s[first], intervals.end_s[stop - 1]])
        return np.asarray(found[distance_to(uneven, found[:, 0], found[:, 1]) == 0])

    premature = Flag("premature_beat", "premature beat here or close by")
    return (
        Disturbance(IRREGULAR, spans(Exclusion.IRREGULAR), Weight.GRAVE),
        Disturbance(premature, spans(Exclusion.ECTOPIC), Weight.GRAVE, CLOSE_S),
    )


def of_estimate(
    estimate: ApneaEstimate, breathing: Sequence[Disturbance] = (), scored: bool = False
) -> tuple[Disturbance, ...]:
    """The heartbeat only hints at apnea, so it yields to the airflow and to a scoring.

    `breathing` holds what `of_airflow` gave. While the airflow is lost, no scorer saw it either.
    """
    likely = estimate.minute_probability > LIKELY
    lost = next((found.spans for found in breathing if found.flag.code == _NO_AIRFLOW.code), None)
    if lost is not None:
        middle_s = 60.0 * np.arange(len(likely)) + 30
        likely &= distance_to(lost, middle_s, middle_s) < 30
    elif scored:
        return ()
    flag = Flag("apnea_likely", "the heartbeat suggests apnea in this minute")
    return (Disturbance(flag, 60 * true_runs(likely).astype(np.float64), Weight.CLEAR),)
