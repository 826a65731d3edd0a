"""The scorers, and running them over a night."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np

from ..errors import FileError, PulsewakeError
from ..model.notices import Notice
from ..model.origins import version_by_rule
from ..model.progress import Progress, no_progress, progress_between
from ..model.proposals import Proposals, ProposedEvent, ProposedStage
from ..model.scoring import AHI_KINDS, EventKind
from ..night.night import Night
from ..night.proposal_edits import filled_in, with_proposals
from ..night.proposals import is_scored, staged_at
from .scorer import CannotScore, Scorer, ScorerInput

SCORER_NAMES = ("stages", "arousals", "desaturations", "breathing", "legs")
"""Each is a module here with a `SCORER`. They run in this order, and see what came before."""


@cache
def scorers() -> tuple[Scorer, ...]:
    return tuple(import_module(f"{__package__}.{name}").SCORER for name in SCORER_NAMES)


def chosen_scorers(only: str | Iterable[str] | None) -> tuple[Scorer, ...]:
    """By their names, which a text separates with commas."""
    if only is None:
        return scorers()
    names = {n.strip().lower() for n in (only.split(",") if isinstance(only, str) else only)} - {""}
    if not names or not names <= set(SCORER_NAMES):
        wrong = ", ".join(map(repr, sorted(names.difference(SCORER_NAMES)))) or "an empty list"
        raise PulsewakeError(f"{wrong} names no scorer. Choose from {', '.join(SCORER_NAMES)}.")
    return tuple(scorer for scorer in scorers() if scorer.name in names)


def run_scorers(
    night: Night,
    chosen: Sequence[Scorer] | None = None,
    *,
    desaturation: int | None = None,
    progress: Progress = no_progress,
) -> tuple[Proposals, ...]:
    """What each scorer proposes, for `with_proposals`. One that cannot work gives only a notice.

    Without `desaturation`, hypopneas follow the rule that the review counts by.
    """
    if desaturation is None:
        desaturation = 4 if night.review.hypopneas == "4" else 3
    if desaturation not in (3, 4):
        raise PulsewakeError(f"desaturation is {desaturation!r}, but must be 3 or 4")
    if not night.source.channels:
        raise FileError(night.source.path, "holds no signals to score", "Open the recording")
    if night.review.edits.blind:
        remedy = "Pre-score under a review that is not blind"
        raise FileError(night.source.path, "a blind review takes no proposals", remedy)
    chosen = scorers() if chosen is None else chosen
    found: list[Proposals] = []
    for index, scorer in enumerate(chosen):
        step = progress_between(progress, index / len(chosen), (index + 1) / len(chosen))
        step(0.0)
        others = [
            r for r in with_proposals(night.review, found).proposals if r.scorer != scorer.name
        ]
        so_far = filled_in(night.revised(replace(night.review, proposals=tuple(others))))
        found.append(_run(scorer, ScorerInput(night, so_far.timeline, int(desaturation)), step))
    progress(1.0)
    return tuple(found)


def missing_runs(night: Night, *, progress: Progress = no_progress) -> tuple[Proposals, ...]:
    """Of the scorers that have something to fill in, and whose proposals the review lacks."""
    if night.review.edits.blind or not night.source.channels:
        return ()
    stored = {run.scorer for run in night.review.proposals if run.ran}
    needed = [s for s in scorers() if s.name not in stored and has_work(night, s)]
    return run_scorers(night, needed, progress=progress)


def completed(night: Night, runs: Sequence[Proposals]) -> Night:
    """With what nobody scored filled in, from these runs and from those that the review holds."""
    return filled_in(night.revised(with_proposals(night.review, runs)))


def prescored(night: Night, *, progress: Progress = no_progress) -> Night:
    return completed(night, missing_runs(night, progress=progress))


def has_work(night: Night, scorer: Scorer) -> bool:
    """Whether anything that the scorer gives is unscored."""
    if scorer.kinds:
        return not is_scored(night, scorer.kinds, by_hand=True)
    timeline = night.timeline
    spans = np.array([timeline.epoch_span(epoch) for epoch in range(timeline.epochs)])
    whole = spans[(spans[:, 0] >= 0) & (spans[:, 1] <= timeline.duration_s)]
    return not staged_at(night, whole.mean(axis=1)).all()


def _run(scorer: Scorer, given: ScorerInput, progress: Progress) -> Proposals:
    night, version = given.night, scorer.version
    if EventKind.HYPOPNEA in scorer.kinds:
        version = version_by_rule(version, given.desaturation)
    try:
        if not any(channel.role in scorer.roles for channel in night.recording.channels):
            roles = " or ".join(repr(role.value) for role in scorer.roles)
            text = f"The scorer of {scorer.name} needs a channel with the role {roles}."
            raise CannotScore(Notice("scorer_lacks_channel", text))
        output = scorer.run(given, progress)
    except CannotScore as refusal:
        return Proposals(scorer.name, version, notices=(refusal.notice,))
    return Proposals(
        scorer.name,
        version,
        tuple(sorted(map(_plain_stage, output.stages))),
        tuple(sorted(map(_plain_event, output.events))),
        output.notices,
        tuple(sorted(scorer.kinds)),
        _second_opinion(night, scorer.name, scorer.kinds),
    )


def _second_opinion(night: Night, name: str, kinds: Collection[EventKind]) -> bool:
    """Work by hand counts only if it came before the scorer's first run."""
    for run in night.review.proposals:
        if run.scorer == name and run.ran:
            return run.second_opinion
    if not kinds:
        return any(not run.origin for run in night.review.edits.stages)
    if AHI_KINDS.intersection(kinds) or is_scored(night, kinds):
        return False  # the scoring itself tells, for as long as it holds
    return is_scored(night, kinds, by_hand=True)


def _plain_stage(p: ProposedStage) -> ProposedStage:
    """In Python's own numbers, and no longer than a review needs them."""
    run = replace(p.run, start_s=float(p.run.start_s), end_s=float(p.run.end_s), label="")
    return ProposedStage(run, round(float(p.confidence), 3), p.evidence)


def _plain_event(p: ProposedEvent) -> ProposedEvent:
    e = p.event
    fall, nadir = (
        None if value is None or not np.isfinite(value) else round(float(value), 3)
        for value in (e.fall_percent, e.nadir_percent)
    )
    event = replace(
        e,
        start_s=round(float(e.start_s), 3),
        duration_s=round(float(e.duration_s), 3),
        fall_percent=fall,
        nadir_percent=nadir,
        aroused=bool(e.aroused),
    )
    return ProposedEvent(event, round(float(p.confidence), 3), p.evidence)
