"""Opening a manifest's night, and the task that takes it to a worker.

The night is opened where the study runs, and the task carries its scoring and review along. So a
worker needs the recording alone, and its own label mappings and reviews play no part.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from ...analysis.sleep import night_statistics
from ...autoscore.running import completed
from ...errors import FileError, OpenQuestion
from ...model.notices import Doubt, Notice
from ...model.proposals import Proposals
from ...model.recording import Recording
from ...model.review import Review
from ...model.scoring import Scoring, ScoringOptions
from ...model.settings import Settings
from ...night.provenance import Share, scoring_notices, shares, stated_rule
from ...results.batch import open_stored
from ...results.summary import input_files
from ...sleep.period import PERIOD_NOTICES
from .cache import digest_file
from .manifest import ManifestEntry, column_for


@dataclass(frozen=True, kw_only=True)
class RecordingInfo:
    """What a night shows once it is open."""

    fingerprint: str = ""
    synthetic: bool = False
    staged: bool = False
    events_scored: bool = False
    automatic: tuple[Share, ...] = ()
    """What its scoring has from automatic scorers."""
    ppg: str = ""
    ppg_rate_hz: float | None = None
    ahi: float | None = None
    why_no_ahi: str = ""
    ahi_doubts: tuple[Doubt, ...] = ()
    ahi_otherwise: float | None = None
    """What the AHI would be under the other reading of the first doubt."""
    hypopneas: str = "scored"
    hypopnea_rule: str = ""
    other_settings: tuple[str, ...] = ()
    """The review's settings that differ from the study's, as in `points = 500`."""
    files: Mapping[str, tuple[Path, ...]] = field(default_factory=dict)
    """The `recording`, `scoring` and `review` files."""
    sha256: Mapping[Path, str] = field(default_factory=dict)
    """Of those that are not the recording's, which take too long to read here."""
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class SubjectTask:
    files: tuple[Path, ...]
    """The recording's."""
    signals: str
    scoring: Scoring
    review: Review

    @property
    def key(self) -> object:
        """It holds the scoring as it was read, whichever files, options and labels gave it."""
        s = self.scoring
        read = (s.stages, s.events, s.epoch_s, s.events_scored, s.breathing_origin, repr(s.start))
        return self.signals, read, self.review


def open_subject(
    entry: ManifestEntry, settings: Settings, runs: Sequence[Proposals] | None = None
) -> tuple[RecordingInfo, SubjectTask]:
    """No signal is analysed yet. With `runs`, what nobody scored is filled in."""
    try:
        night, file = open_stored(entry.recording, replace(entry.options, settings=None))
    except OpenQuestion as question:
        column = column_for(question.option)
        remedy = f"Fill in the manifest's column {column!r}, or give {question.answer}"
        raise FileError(question.path, question.cause, remedy) from question
    if not night.recorded:
        raise FileError(
            entry.recording, "this is a scoring file", "Name the recording in the manifest"
        )
    if runs is not None:
        night = completed(night, runs)
    own, sleep = night.settings, night_statistics(night)
    names = [f.name for f in fields(own) if getattr(own, f.name) != getattr(settings, f.name)]
    period = [note for note in sleep.notes if note.code in PERIOD_NOTICES]
    files = input_files(night, file)
    small = {*files["scoring"], *files["review"]} - set(files["recording"])
    info = RecordingInfo(
        fingerprint=night.source.samples.fingerprint(),
        synthetic=night.source.synthetic,
        staged=night.scoring.staged,
        events_scored=night.scoring.events_scored,
        automatic=shares(night.scoring),
        ppg=night.key(night.ppg) if night.ppg else "",
        ppg_rate_hz=night.ppg.rate_hz if night.ppg else None,
        ahi=sleep.ahi,
        why_no_ahi=sleep.reasons.get("ahi", ""),
        ahi_doubts=tuple(doubt for doubt in sleep.doubts if doubt.key == "ahi"),
        ahi_otherwise=sleep.doubtful.get("ahi"),
        hypopneas=night.review.hypopneas or "scored",
        hypopnea_rule=stated_rule(night),
        other_settings=tuple(f"{name} = {getattr(own, name)}" for name in names if file.exists),
        files=files,
        sha256={path: digest_file(path).sha256 for path in small},
        notices=(
            *night.recording.notices,
            *night.scoring.notices,
            *file.notices,
            *scoring_notices(night),
            *period,
            *sleep.doubts,
        ),
    )
    review = replace(
        night.review,
        settings=settings,
        scoring=ScoringOptions(encoding=night.review.scoring.encoding),
    )
    signals = signals_key(night.source, info.fingerprint)
    return info, SubjectTask(night.source.files, signals, night.imported, review)


def signals_key(recording: Recording, fingerprint: str) -> str:
    """The fingerprint only samples the data: the files' digests cover the rest."""
    return repr((fingerprint, recording.duration_s, recording.gaps, recording.channels))
