"""One subject of a cohort: the analysis of the night, and what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.amplitude_drops import drop_statistics
from ...analysis.analysis import Analysis, StageChoice
from ...analysis.detection import detect
from ...analysis.plausibility.check import check_night
from ...analysis.plausibility.finding import Finding, gathered, ranked
from ...analysis.sleep import summarise_night
from ...io.stored import encode
from ...model.arrays import Floats
from ...model.notices import Flag, Notice
from ...model.scoring import Stage
from ...night.night import Night
from ...results.apnea import estimate_values
from ...results.summary import plain
from ...results.tables import Listed, Row, hrv_table, listed_segments, segment_table
from ..common.manifest import ManifestEntry
from ..common.measuring import Measurement
from ..common.nights import RecordingInfo
from .medians import stage_medians
from .variables import night_values


class SegmentStatus(StrEnum):
    AUTOMATIC = "automatic"
    ACCEPTED = "accepted"
    FLAGGED = "flagged"
    MISSING = "missing"


@dataclass(frozen=True, eq=False)
class StageResult:
    """What stands for one stage of one subject."""

    status: SegmentStatus
    decided: bool = False
    """Whether a person kept the segment, or said that none is acceptable."""
    reason: str = ""
    """Why it is flagged or missing."""
    row: Row | None = None
    """The segment's row of `segments.csv`, under any medians that replace it; None if missing."""
    shape: Floats | None = None
    """The segment's mean cycle. Medians have none."""
    doubts: tuple[Flag, ...] = ()
    """The segment's flags that `reason` tells of."""
    foot_rule: str = ""
    """That of the segment's feet. Empty for medians, which follow the study's."""
    blind: bool = False
    """Whether a person kept the segment in a blind study."""


@dataclass(frozen=True, eq=False)
class Subject:
    entry: ManifestEntry
    info: RecordingInfo = field(default_factory=RecordingInfo)
    error: str = ""
    """Why the night could not be analysed."""
    computed: bool = False
    """False if its result was up to date."""
    cells: Mapping[Stage, StageResult] = field(default_factory=dict)
    segments: tuple[Row, ...] = ()
    """Every kept and automatic segment, as in `segments.csv`."""
    medians: tuple[Row, ...] = ()
    """Of each stage's clean pulses, if every pulse was fitted."""
    hrv: tuple[Row, ...] = ()
    """The rows of `hrv.csv` for the night and for each stage."""
    apnea: Mapping[str, Any] = field(default_factory=dict)
    """Our estimate, as in `summary.json`."""
    notices: tuple[Notice, ...] = ()
    findings: tuple[Finding, ...] = ()
    """Of the plausibility check, the greatest effect first."""
    sha256: Mapping[Path, str] = field(default_factory=dict)
    """Of each of `info.files`."""
    sleep: Mapping[str, float | None] = field(default_factory=dict)
    """The night's statistics, by their names in `BY_NIGHT`."""

    @property
    def name(self) -> str:
        """Of the night: with its condition, where a subject has several."""
        return self.entry.name

    def cell(self, stage: Stage) -> StageResult:
        staged = "the night is staged, unlike most others"
        absent = staged if self.info.staged else "the night has no staging"
        absent = absent if self.info.ppg else "no PPG channel was found"
        reason = "the recording could not be analysed" if self.error else absent
        return self.cells.get(stage) or StageResult(SegmentStatus.MISSING, reason=reason)


def analyse_subject(night: Night, every_pulse: bool) -> dict[str, Any]:
    analysis = Analysis(night, detect(night))
    listed, summary = listed_segments(analysis), summarise_night(night)
    result = {
        "segments": segment_table(analysis, listed).rows,
        "cells": {c.stage: _cell(c, listed) for c in analysis.choices},
        "hrv": [row for row in hrv_table(analysis).rows if row["scope"] in ("night", "stage")],
        "apnea": estimate_values(analysis.apnea),
        "notices": encode(analysis.own_notices),
        "findings": check_night(summary).own,
        "sleep": night_values(summary.whole, drop_statistics(analysis, summary)),
        "medians": stage_medians(analysis) if every_pulse else {},
    }
    return dict(plain(result))


def _cell(choice: StageChoice, listed: Sequence[Listed]) -> dict[str, object]:
    decided = choice.origin == "manual"
    own = next((s for s in listed if s.own and s.measured.stage is choice.stage), None)
    if own is None or own.measured.fit is None:
        reason = choice.reason or "no cycle of its segment can be fitted"
        return {"status": SegmentStatus.MISSING, "decided": decided, "reason": reason}
    doubts = [flag for flag in own.measured.flags if not flag.of_night]
    fine = SegmentStatus.ACCEPTED if decided else SegmentStatus.AUTOMATIC
    return {
        "status": SegmentStatus.FLAGGED if doubts else fine,
        "decided": decided,
        "reason": "; ".join(doubts),
        "doubts": encode(doubts),
        "segment": own.number,
        "foot_rule": own.measured.segment.foot_rule,
        "blind": decided and own.measured.segment.blind,
        "shape": own.measured.fit.mean_cycle.tolist(),
    }


def _by_medians(cell: StageResult, medians: Row) -> StageResult:
    """A stage in which a person found nothing acceptable stays missing. HRV stays the segment's."""
    if cell.row is None:
        return cell
    reason = str(medians["reason"])
    if not medians["clean_pulses"]:
        return StageResult(SegmentStatus.MISSING, reason=reason)
    status = SegmentStatus.FLAGGED if reason else SegmentStatus.AUTOMATIC
    return StageResult(status, reason=reason, row=cell.row | medians)


def finished_subject(entry: ManifestEntry, measured: Measurement) -> Subject:
    info, result = measured.info, measured.result
    if measured.error:
        return Subject(entry, info, measured.error)
    segments = tuple(result["segments"])
    cells = {
        Stage(stage): StageResult(
            SegmentStatus(cell["status"]),
            cell["decided"],
            cell["reason"],
            segments[cell["segment"] - 1] if "segment" in cell else None,
            np.array(cell["shape"]) if "shape" in cell else None,
            tuple(Flag(**flag) for flag in cell.get("doubts", ())),
            cell.get("foot_rule", ""),
            cell.get("blind", False),
        )
        for stage, cell in result["cells"].items()
    }
    for stage, medians in result["medians"].items():
        cells[Stage(stage)] = _by_medians(cells[Stage(stage)], medians)
    digests = zip(info.files["recording"], measured.digests, strict=True)
    return Subject(
        entry,
        info,
        computed=measured.computed,
        cells=cells,
        segments=segments,
        medians=tuple(result["medians"].values()),
        hrv=tuple(result["hrv"]),
        apnea=result["apnea"],
        sleep=result["sleep"],
        notices=(*info.notices, *(Notice(**notice) for notice in result["notices"])),
        findings=ranked([*(Finding(**f) for f in result["findings"]), *gathered(info.notices)]),
        sha256={**info.sha256, **{path: known.sha256 for path, known in digests}},
    )
