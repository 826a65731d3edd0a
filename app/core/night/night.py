"""A recording as its review presents it: roles, scoring and settings applied."""

import hashlib
from collections.abc import Callable, Collection
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..errors import FileError, OpenQuestion
from ..io.recordings import NotARecording, open_recording
from ..io.review_file import ReviewFile
from ..io.review_places import stored_rate
from ..io.roles import choose_channel
from ..io.scorings import load_scoring
from ..io.scorings.sheet import NotAScoring
from ..model.arrays import Floats
from ..model.recording import Channel, Recording, Role, Start, channel_keys
from ..model.review import PositionCode, Review
from ..model.scoring import Scoring, ScoringOptions
from ..model.settings import Settings
from ..model.timeline import Timeline
from .derivations import derivation_named, give_derived_role, with_derivations
from .held import at_true_rates
from .labels import as_reviewed
from .scoring_edits import revise
from .segment_edits import give_role
from .twins import ANALYSED, ask_about_twins


@dataclass(frozen=True, eq=False)
class Night:
    source: Recording
    """As the file has it."""
    imported: Scoring
    """As the scoring files have it."""
    review: Review = field(default_factory=Review)

    def revised(self, review: Review) -> "Night":
        """The same night under another review. Scoring is read again if its options changed."""
        same = review.scoring == self.review.scoring
        imported = self.imported if same else read_scoring(self.source, review.scoring)
        night = Night(self.source, imported, review)
        if same and review.edits == self.review.edits:
            night.__dict__["timeline"] = self.timeline
        elif same and "timeline" in self.__dict__:
            scoring = revise(imported, review.edits, (self.review.edits, self.scoring))
            night.__dict__["timeline"] = self.timeline.revised(scoring)
        mine, theirs = ((r.derivations, r.roles, r.segments[:1]) for r in (self.review, review))
        if mine == theirs:
            known = self.__dict__.copy()  # a worker thread may be adding to it
            night.__dict__.update({k: known[k] for k in ("recording", "ppg", "ecg") if k in known})
        return night

    @cached_property
    def recording(self) -> Recording:
        """What is analysed and shown: a channel of repeated samples has its true rate."""
        return at_true_rates(self.as_stored)

    @cached_property
    def as_stored(self) -> Recording:
        """With the review's roles and derivations, and the rates of the file."""
        chosen = {choice.channel: choice.role for choice in self.review.roles}
        whole = with_derivations(self.source, self.review.derivations)
        pairs = zip(self.keys, whole.channels, strict=True)
        channels = tuple(replace(c, role=chosen.get(key, c.role)) for key, c in pairs)
        return replace(whole, channels=channels)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return (*channel_keys(self.source), *(d.name for d in self.review.derivations))

    @cached_property
    def timeline(self) -> Timeline:
        return Timeline(revise(self.imported, self.review.edits), self.source.duration_s)

    @property
    def scoring(self) -> Scoring:
        return self.timeline.scoring

    @property
    def settings(self) -> Settings:
        return self.review.settings

    @property
    def start(self) -> Start | None:
        return self.imported.start or self.source.start

    @property
    def recorded(self) -> bool:
        """False for a scoring file alone."""
        return bool(self.source.channels) or self.source.beats is not None

    def key(self, channel: Channel) -> str:
        """A derivation that is only displayed goes by its label."""
        pairs = zip(self.keys, self.recording.channels, strict=True)
        return next((key for key, c in pairs if c.index == channel.index), channel.label)

    def channel(self, key: str) -> Channel | None:
        return self.recording.channels[self.keys.index(key)] if key in self.keys else None

    def channel_for(self, role: Role) -> Channel | None:
        """The channel that feeds the analysis: the person's choice, else the likeliest."""
        wishes = [choice.channel for choice in reversed(self.review.roles) if choice.role is role]
        for key in wishes:
            if channel := self.channel(key):
                return channel
        if role is Role.PPG and self.review.segments:
            # A later release may guess otherwise; the work was done on this channel.
            key = self.review.segments[0].channel
            if all(c.channel != key for c in self.review.roles) and (channel := self.channel(key)):
                return channel
        return choose_channel(self.recording, role)

    @cached_property
    def ppg(self) -> Channel | None:
        return self.channel_for(Role.PPG)

    @cached_property
    def ecg(self) -> Channel | None:
        return self.channel_for(Role.ECG)

    def polarity(self, channel: Channel) -> bool | None:
        """Whether the person says that the channel is upside down; None leaves it to detection."""
        key = self.key(channel)
        return next((p.inverted for p in self.review.polarities if p.channel == key), None)


@dataclass(frozen=True)
class _NoSamples:
    """Stands in for the signals where a scoring file is opened alone."""

    path: Path

    def read(self, channel: int, first: int, stop: int) -> Floats:
        return np.empty(0)

    def fingerprint(self) -> str:
        return "scoring:" + hashlib.sha256(self.path.read_bytes()).hexdigest()


def blank_night() -> Night:
    """What a window holds while nothing is open."""
    return Night(Recording(Path(), "", 0.0, (), _NoSamples(Path())), Scoring())


def read_scoring(recording: Recording, options: ScoringOptions) -> Scoring:
    if isinstance(recording.samples, _NoSamples):
        files = dict.fromkeys(p.resolve() for p in (recording.path, *(options.files or ())))
        return load_scoring(None, replace(options, files=tuple(files)))
    return load_scoring(recording, options)


def _scoring_alone(path: Path, options: ScoringOptions) -> Recording:
    recording = Recording(path, "scoring", 0.0, (), _NoSamples(path))
    scoring = read_scoring(recording, options)
    ends = [run.end_s for run in scoring.stages] + [event.end_s for event in scoring.events]
    return replace(
        recording,
        format=scoring.sources[0].format if scoring.sources else "scoring",
        duration_s=max(ends, default=0.0),
        start=scoring.start,
    )


def _open_source(
    path: Path, review: Path | None, rate_hz: float | None, scoring: ScoringOptions, stored: bool
) -> Recording:
    try:
        recording = open_recording(path, rate_hz=rate_hz, encoding=scoring.encoding)
    except OpenQuestion as question:
        if question.option != "rate" or not stored or not (known := stored_rate(path, review)):
            raise
        return open_recording(path, rate_hz=known, encoding=scoring.encoding)
    except NotARecording as refusal:
        try:
            return _scoring_alone(path, scoring)
        except OpenQuestion:
            raise
        except FileError as error:
            # A scoring file, but a faulty one; or the fault lies in a file that came with it.
            if not isinstance(error, NotAScoring) or Path(error.path).resolve() != path.resolve():
                raise
            raise refusal from None
    if not recording.channels and recording.beats is None and recording.annotations:
        return _scoring_alone(path, scoring)
    return recording


def is_recording(path: Path) -> bool:
    """False for what may be a scoring file. A faulty recording is a recording."""
    try:
        recording = open_recording(path)
    except FileError as error:
        return not isinstance(error, NotARecording)
    return bool(recording.channels) or recording.beats is not None


def open_night(
    path: Path | Recording,
    *,
    review: Path | None = None,
    scoring: ScoringOptions | None = None,
    ppg: str | int | None = None,
    ecg: str | int | None = None,
    spo2: str | int | None = None,
    flow: str | int | None = None,
    ask: Collection[Role] = tuple(ANALYSED),
    rate_hz: float | None = None,
    settings: Settings | None = None,
    hypopnea_rule: str | None = None,
    hypopneas: str | None = None,
    position_codes: tuple[PositionCode, ...] | None = None,
    use_review: bool = True,
    on_scoring_error: Callable[[FileError], None] | None = None,
) -> tuple[Night, ReviewFile]:
    """Open a recording, or a scoring file alone, with its review. Nothing is written.

    What the arguments give takes the place of what the review says. A named `review` that does not
    exist yet starts empty; `ReviewFile.exists` tells. With `on_scoring_error`, a recording whose
    scoring cannot be read opens without it. Without `use_review`, no review is read.

    Live channels with one label are a question for the roles in `ask`, unless a review exists:
    its work rests on the channel that is chosen unaided.
    """
    scoring = scoring or ScoringOptions()
    if isinstance(path, Recording):
        recording, path = path, path.path
    else:
        recording = _open_source(path, review, rate_hz, scoring, use_review)
    file = ReviewFile(recording, review)
    chosen = file.load() if use_review else Review()
    given = {f.name: v for f in fields(scoring) if (v := getattr(scoring, f.name)) is not None}
    stored = chosen.scoring
    if scoring.files is not None and _resolved(scoring.files) != _resolved(stored.files):
        # Coding and offset were said of other files, unless those were found unaided.
        stored = (
            stored
            if stored.files is None
            else ScoringOptions(start=stored.start, encoding=stored.encoding)
        )
    chosen = replace(
        chosen,
        scoring=replace(stored, **given),
        rate_hz=rate_hz or chosen.rate_hz,
        settings=settings or chosen.settings,
        hypopnea_rule=hypopnea_rule or chosen.hypopnea_rule,
        hypopneas=hypopneas or chosen.hypopneas,
        position_codes=position_codes or chosen.position_codes,
    )
    recording = as_reviewed(recording, chosen)
    named: dict[str, Role] = {}
    for role, label in zip(ANALYSED, (ppg, ecg, spo2, flow), strict=True):
        if label is not None:
            whole = with_derivations(recording, chosen.derivations)
            stored_names = [d.name for d in chosen.derivations]
            new = isinstance(label, str) and label not in stored_names
            if new and (derivation := derivation_named(recording, str(label))):
                key, chosen = derivation.name, give_derived_role(chosen, derivation, role)
            else:
                key = channel_keys(whole)[whole.channels.index(whole.channel(label))]
            if key in named:
                both = f"the {ANALYSED[named[key]]} and the {ANALYSED[role]}"
                cause = f"the channel {key!r} cannot be both {both}"
                raise FileError(path, cause, "Name two channels")
            named[key] = role
            chosen = give_role(chosen, key, role)
    with_derivations(recording, chosen.derivations)  # refuses what cannot be derived
    if not (use_review and file.exists):
        ask_about_twins(Night(recording, Scoring(), chosen), ask)
    try:
        imported = read_scoring(recording, chosen.scoring)
    except FileError as error:
        if on_scoring_error is None:
            raise
        on_scoring_error(error)
        imported = Scoring()
    return Night(recording, imported, chosen), file


def _resolved(files: tuple[Path, ...] | None) -> set[Path] | None:
    return None if files is None else {file.resolve() for file in files}
