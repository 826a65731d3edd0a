"""Arousals from the EEG, EOG and chin EMG, by psgscoring's U-Net as its makers validated it.

Their other detector is not used: without a chin EMG it falls back to rules that mark far too much.
"""

import numpy as np

from ..model.arrays import Span, true_runs
from ..model.notices import Notice, Notices
from ..model.progress import Progress, progress_between
from ..model.proposals import ProposedEvent
from ..model.recording import Role
from ..model.scoring import SLEEP_STAGES, Event, EventKind
from ..model.timeline import Timeline
from .leads import EPOCH_S, RATE_HZ, Epochs, Grid
from .passes import Pass, plan_passes
from .scorer import CannotScore, Scorer, ScorerInput, ScorerOutput
from .worker import in_worker, require, version_with

Candidate = tuple[float, float, float]
"""Start, end, and the highest probability between them."""

_WEIGHTS = "unet_v1"
_SHORTEST_S = 3.0
_SLEEP_BETWEEN_S = 10.0
_PIECE, _MARGIN = 2**17, 2**13
"""In the network's samples. A whole night at once would take a gigabyte."""


def propose_arousals(given: ScorerInput, progress: Progress) -> ScorerOutput:
    night, timeline = given.night, given.timeline
    require("arousals", "psgscoring", "onnxruntime")
    if not len(timeline.bouts_of(SLEEP_STAGES)):
        text = "No arousals are proposed: no epoch is staged as sleep."
        raise CannotScore(Notice("arousals_need_sleep", text))
    grid = Grid.of(night)
    passes = plan_passes("arousals", night, grid, progress_between(progress, 0.0, 0.2))
    passes = [one for one in passes if Role.EOG in one.leads]
    if not passes:
        text = "No arousals are proposed: the detector needs an EOG. Score them by hand."
        raise CannotScore(Notice("arousals_need_eog", text))
    signals = [one.signals() for one in passes]
    answers = in_worker("arousals", detect, signals, progress_between(progress, 0.2, 1.0))
    found = [
        (*span, chance, one)
        for one, answer in zip(passes, answers, strict=True)
        for start_s, end_s, chance in answer
        if (span := _in_the_night(start_s, end_s, one, grid, timeline))
    ]
    merged: list[tuple[float, float, float, Pass]] = []
    for start_s, end_s, chance, one in sorted(found, key=lambda item: item[0]):
        if merged and start_s - merged[-1][1] < _SLEEP_BETWEEN_S:
            start_s, other_end_s, other_chance, one = merged.pop()
            end_s, chance = max(end_s, other_end_s), max(chance, other_chance)
        merged.append((start_s, end_s, chance, one))
    events = tuple(
        ProposedEvent(
            Event(a, b - a, EventKind.AROUSAL, channel=one.leads[Role.EEG].wiring.channel.label),
            chance,
            f"{b - a:.0f} s out of {timeline.stage_at(a)}, {chance:.0%} from {one.labels}",
        )
        for a, b, chance, one in merged
    )
    progress(1.0)
    return ScorerOutput(events=events, notices=_notices(passes, grid, timeline))


def detect(passes: list[dict[Role, Epochs]], progress: Progress) -> list[list[Candidate]]:
    """In the worker: each pass's candidates, in the time of its joined epochs."""
    from psgscoring import arousal_unet as unet

    usable, reason = unet.available(_WEIGHTS)
    if not usable:
        raise RuntimeError(reason)
    answers = []
    for number, signals in enumerate(passes):
        eeg, eog = signals[Role.EEG], signals[Role.EOG]
        chin = signals.get(Role.EMG, np.zeros_like(eeg))
        inputs = unet.prepare_input(eeg, RATE_HZ, eog, RATE_HZ, chin, RATE_HZ)
        pieces = []
        for first in range(0, inputs.shape[1], _PIECE):
            progress((number + first / inputs.shape[1]) / len(passes))
            before = min(first, _MARGIN)
            piece = inputs[:, first - before : first + _PIECE + _MARGIN]
            pieces.append(unet.predict(piece, 1, _WEIGHTS)[before : before + _PIECE])
        chances = np.concatenate(pieces)
        spans = unet.prob_to_events(chances, unet.FS, unet.default_threshold(_WEIGHTS))
        peaks = [chances[round(a * unet.FS) : round(b * unet.FS)].max() for a, b in spans]
        answers.append([(a, b, float(peak)) for (a, b), peak in zip(spans, peaks, strict=True)])
    return answers


def _in_the_night(
    start_s: float, end_s: float, one: Pass, grid: Grid, timeline: Timeline
) -> Span | None:
    """A candidate on the night's time axis, if it begins in sleep and is this pass's to give."""
    position = int(start_s // EPOCH_S)
    epoch = int(np.flatnonzero(one.seen)[position])
    first, stop = next(run for run in true_runs(one.seen).tolist() if run[1] > epoch)
    shift_s = grid.origin_s + (epoch - position) * EPOCH_S
    last_s = min(grid.origin_s + stop * EPOCH_S, timeline.duration_s)
    start_s, end_s = start_s + shift_s, min(end_s + shift_s, last_s)
    # After a stretch that was left out, the join itself looks like a sudden change.
    settled_s = max(grid.origin_s + first * EPOCH_S, 0.0) + _SLEEP_BETWEEN_S
    whole = one.kept[epoch] and start_s >= settled_s and end_s - start_s >= _SHORTEST_S - 1e-6
    return (start_s, end_s) if whole and timeline.stage_at(start_s) in SLEEP_STAGES else None


def _notices(passes: list[Pass], grid: Grid, timeline: Timeline) -> tuple[Notice, ...]:
    notices = Notices()
    notices.add("arousals_from", f"Arousals are proposed by psgscoring from {passes[0].labels}.")
    if any(Role.EMG not in one.leads for one in passes):
        text = "The arousal detector ran without a chin EMG, which its makers did not validate."
        notices.add("arousals_without_chin", text)
    unsearched = np.flatnonzero(~np.any([one.kept for one in passes], axis=0)[1:-1]) + 1
    middles_s = grid.origin_s + (unsearched + 0.5) * EPOCH_S
    if lost := sum(timeline.stage_at(time_s) in SLEEP_STAGES for time_s in middles_s):
        text = f"{lost * EPOCH_S / 60:g} min of sleep lack an EEG or EOG, and get no arousals."
        notices.add("arousals_not_sought", text)
    return tuple(notices)


SCORER = Scorer(
    "arousals",
    version_with("1", "psgscoring"),
    (Role.EEG,),
    frozenset({EventKind.AROUSAL}),
    propose_arousals,
)
