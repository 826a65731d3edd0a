"""A cohort as the study view shows it: openly, or without what gives a subject's group away."""

import hashlib
import math
import os
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from ...analysis.measures import FURTHER_MEASURES, MEASURES
from ...analysis.measures.fit import SHAPE
from ...model.scoring import Stage
from ..common.manifest import ManifestEntry
from .cohort import Cohort
from .data import HRV_INDICES, ordered_groups
from .subject import SegmentStatus, StageResult, Subject

_QUALITY = {name: MEASURES[name].title for name in ("heart_rate_bpm", "mae_percent")}
_AXES = {name: MEASURES[name].title for name in SHAPE} | _QUALITY | HRV_INDICES
"""What a segment can be plotted by, with the title of its axis. A blind view has its quality."""
TRAITS = {"age": "Age (years)", "bmi": "BMI (kg/m²)", "ahi": "Scored AHI (/h)"}
"""The same for a subject. They go with the group, so a blind view has none."""


@dataclass(frozen=True)
class Point:
    subject: str
    stage: Stage
    x: float
    y: float
    group: str
    status: SegmentStatus
    counts: bool
    """False if its night is left out, or is not the one that stands for its subject."""


@dataclass(frozen=True, eq=False)
class CohortView:
    cohort: Cohort
    """While it runs, it lacks the subjects that are not done."""
    blind_key: str = ""
    """Any text makes the view blind, and decides its order."""

    @cached_property
    def entries(self) -> Mapping[str, ManifestEntry]:
        """By subject. Manifests are often sorted by group, so a blind view is shuffled."""

        def lot(entry: ManifestEntry) -> bytes:
            return hashlib.sha256(ascii((self.blind_key, entry.name)).encode()).digest()

        listed = self.cohort.manifest.entries
        return {e.name: e for e in (sorted(listed, key=lot) if self.blind_key else listed)}

    @cached_property
    def subjects(self) -> Mapping[str, Subject]:
        """Those that are done, in the view's order."""
        done = {subject.name: subject for subject in self.cohort.subjects}
        return {name: done[name] for name in self.entries if name in done}

    @property
    def complete(self) -> bool:
        return len(self.subjects) == len(self.entries)

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """What each subject is called on the screen."""
        digits = len(str(len(self.entries)))
        return {
            name: f"Blind {number:0{digits}}" if self.blind_key else name
            for number, name in enumerate(self.entries, 1)
        }

    def ordered_groups(self, reference: str = "") -> tuple[str, ...]:
        """As the tables have them. A reference that is no group is passed over."""
        groups = () if self.blind_key else self.cohort.groups
        return ordered_groups(groups, reference if reference in groups else None)

    def group(self, name: str) -> str:
        if self.blind_key:
            return ""
        if subject := self.subjects.get(name):
            return self.cohort.group(subject)
        return "" if self.cohort.options.ahi_groups else self.entries[name].group

    def cell(self, name: str, stage: Stage) -> StageResult | None:
        return self.subjects[name].cell(stage) if name in self.subjects else None

    def counts(self, stage: Stage | None = None) -> Counter[SegmentStatus]:
        stages = [stage] if stage else self.cohort.stages
        return Counter(s.cell(each).status for s in self.subjects.values() for each in stages)

    def remark(self, name: str) -> str:
        """Why the subject failed, or is left out of the statistics."""
        subject = self.subjects.get(name)
        if subject and self.blind_key:
            return self.blinded(subject.error)
        return self.cohort.left_out.get(name, "")

    @property
    def failures(self) -> list[str]:
        failed = (name for name, subject in self.subjects.items() if subject.error)
        return [f"{self.labels[name]}: {self.remark(name)}" for name in failed]

    @property
    def notices(self) -> tuple[str, ...]:
        """They count by group, so a blind view has none."""
        return self.cohort.notices if self.complete and not self.blind_key else ()

    @property
    def axes(self) -> Mapping[str, str]:
        if self.blind_key:
            return _QUALITY
        further = FURTHER_MEASURES.values() if self.cohort.options.every_pulse else ()
        return _AXES | {m.name: m.title for m in further} | TRAITS

    def points(self, x: str, y: str, stage: Stage | None = None) -> list[Point]:
        """One for each segment that has both values."""
        found = []
        for name, subject in self.subjects.items():
            traits = {} if self.blind_key else {"ahi": self.cohort.ahi(subject)}
            covariates = {} if self.blind_key else self.cohort.covariates[name]
            counts = self.cohort.is_baseline(subject) and name not in self.cohort.left_out
            for each in [stage] if stage else self.cohort.stages:
                cell = subject.cell(each)
                values = {**cell.row, **covariates, **traits} if cell.row else {}
                across, up = _number(values.get(x)), _number(values.get(y))
                if math.isfinite(across + up):
                    group = self.group(name)
                    found.append(Point(name, each, across, up, group, cell.status, counts))
        return found

    def blinded(self, text: str) -> str:
        """On a blind view, the text without the names of subjects, their files and folders."""
        if not self.blind_key:
            return text
        words, pattern = self._secrets
        return pattern.sub(lambda found: words[found[0]], text)

    @cached_property
    def _secrets(self) -> tuple[dict[str, str], re.Pattern[str]]:
        words: dict[str, str] = {}
        for name, entry in self.entries.items():
            files = self._files(entry)
            # A short name or a number would be found where it does not stand for the subject.
            every = (name, entry.subject, entry.recording.stem)
            names = [w for w in every if len(w) > 2 and not w.isdigit()]
            for word in (*names, *(file.name for file in files)):
                mine = words.get(word, self.labels[name]) == self.labels[name]
                words[word] = self.labels[name] if mine else "(hidden)"
        for entry in self.entries.values():
            for folder in {file.parent for file in self._files(entry)}:
                if folder != folder.parent:
                    words |= {f"{folder}{os.sep}": "", str(folder): "(hidden)"}
        longest_first = sorted(words, key=len, reverse=True)
        pattern = "|".join(
            re.escape(w) + (r"(?![^\W_])" if w[-1].isalnum() else "") for w in longest_first
        )
        return words, re.compile(pattern)

    def _files(self, entry: ManifestEntry) -> list[Path]:
        subject, options = self.subjects.get(entry.name), entry.options
        read = [path for paths in subject.info.files.values() for path in paths] if subject else []
        named = (entry.recording, *options.scoring, options.review, *read)
        return [path for path in named if path and path.name]


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float) else math.nan
