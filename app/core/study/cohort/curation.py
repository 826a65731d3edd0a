"""The queue of suggestions that a person walks through, and the nights made ready for it."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import NamedTuple

from ...analysis.analysis import Analysis
from ...analysis.detection import detect
from ...autoscore.running import completed, prescored
from ...io.review_file import ReviewFile
from ...model.progress import Progress, no_progress, progress_between
from ...model.scoring import Stage
from ...model.settings import Settings
from ...night.night import open_night
from ..common.manifest import ManifestEntry
from ..common.measuring import kept_proposals
from .subject import SegmentStatus
from .view import CohortView


class CurationStep(NamedTuple):
    subject: str
    stage: Stage


@dataclass(frozen=True)
class CurationQueue:
    """Its steps stay once they are decided, so that a person can go back to them."""

    steps: tuple[CurationStep, ...]
    decided: frozenset[CurationStep] = frozenset()

    @property
    def waiting(self) -> list[CurationStep]:
        return [step for step in self.steps if step not in self.decided]

    def after(self, step: CurationStep) -> CurationStep | None:
        """The next that is not decided."""
        return next(iter(self._waiting_after(step)), None)

    def before(self, step: CurationStep) -> CurationStep | None:
        index = self.steps.index(step)
        return self.steps[index - 1] if index else None

    def next_subject(self, step: CurationStep) -> str | None:
        others = (s.subject for s in self._waiting_after(step) if s.subject != step.subject)
        return next(others, None)

    def following(self, subject: str, analysis: Analysis) -> "CurationQueue":
        """With the subject's steps as its review has them now. One with no segment is over."""
        waiting = {choice.stage for choice in analysis.choices if choice.origin == "auto"}
        own = {step for step in self.steps if step.subject == subject}
        settled = {step for step in own if step.stage not in waiting}
        return replace(self, decided=(self.decided - own) | settled)

    def joined(self, other: "CurationQueue") -> "CurationQueue":
        """With the steps that have come up since, as while the cohort still runs."""
        return replace(self, steps=tuple(dict.fromkeys((*self.steps, *other.steps))))

    def _waiting_after(self, step: CurationStep) -> Iterable[CurationStep]:
        return (s for s in self.steps[self.steps.index(step) + 1 :] if s not in self.decided)


def queue_of(cohort_view: CohortView | None, *, flagged_only: bool = False) -> CurationQueue:
    """The undecided suggestions in the view's order.

    A subject whose review the manifest turns off has none, since no choice would count.
    """
    if cohort_view is None:
        return CurationQueue(())
    steps = []
    for name, subject in cohort_view.subjects.items():
        for stage in () if subject.entry.options.no_review else cohort_view.cohort.stages:
            cell = subject.cell(stage)
            wanted = cell.status is SegmentStatus.FLAGGED if flagged_only else cell.row is not None
            if wanted and not cell.decided:
                steps.append(CurationStep(name, stage))
    return CurationQueue(tuple(steps))


@dataclass(frozen=True, eq=False)
class PreparedNight:
    """A subject's night under the study's settings, with its beats found."""

    entry: ManifestEntry
    analysis: Analysis
    file: ReviewFile
    replaced: str
    """The review's own settings that have given way to the study's."""
    stored: bytes | None

    def serves(self, entry: ManifestEntry, settings: Settings) -> bool:
        """False once the review has changed on the disk: saving would then go beside it."""
        same = (entry, settings) == (self.entry, self.analysis.night.settings)
        return same and _content(self.file.path) == self.stored


def prepare(
    entry: ManifestEntry,
    settings: Settings,
    progress: Progress = no_progress,
    cache: Path | None = None,
) -> PreparedNight:
    """No review is written, and one that the manifest names need not exist yet.

    The study's `cache` spares pre-scoring the night again.
    """
    options = replace(entry.options, settings=None, no_review=False)
    night, file = open_night(entry.recording, **options.request())
    stored, own = _content(file.path), night.settings
    names = [f.name for f in fields(own) if getattr(own, f.name) != getattr(settings, f.name)]
    replaced = ", ".join(f"{name} = {getattr(own, name)}" for name in names if file.exists)
    night = night.revised(replace(night.review, settings=settings))
    if options.prescore:
        first = progress_between(progress, 0.0, 0.5)
        known = kept_proposals(replace(entry, options=options), settings, cache)
        night = prescored(night, progress=first) if known is None else completed(night, known)
        progress = progress_between(progress, 0.5, 1.0)
    analysis = Analysis(night, detect(night, progress=progress))
    analysis.prepare()
    return PreparedNight(entry, analysis, file, replaced, stored)


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None
