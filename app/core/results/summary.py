"""The content of `summary.json` and of `info --json`, in JSON's own types."""

import dataclasses
import hashlib
import json
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np

from ...version import __version__
from ..analysis.amplitude_drops import drop_statistics
from ..analysis.analysis import Analysis
from ..analysis.detection import DETECTOR_VERSION
from ..analysis.heart_rate import heart_rates
from ..analysis.plausibility.check import check_night
from ..analysis.pressure import pap_pressure
from ..analysis.sleep import NightSummary, summarise_night
from ..errors import FileError
from ..io.recordings import mne_raw
from ..io.review_file import ReviewFile
from ..model.clock import clock_text
from ..model.notices import Notice
from ..model.pulses import Fault
from ..model.recording import Channel, Role
from ..model.scoring import EventKind
from ..night.night import Night
from ..night.provenance import COLUMN, automatic_mark, scoring_notices, shares, stated_rule
from ..night.scoring_edits import Changes, changes
from .apnea import estimate_values
from .tables import Listed, Row

FORMAT = "pulsewake-summary"
FORMAT_VERSION = 1

_ALWAYS_COUNTED = (
    EventKind.OBSTRUCTIVE_APNEA,
    EventKind.CENTRAL_APNEA,
    EventKind.MIXED_APNEA,
    EventKind.HYPOPNEA,
    EventKind.AROUSAL,
    EventKind.DESATURATION,
)


def plain(value: object) -> Any:
    """The value in JSON's own types. A number that is not finite becomes None."""
    if isinstance(value, Enum | np.generic):
        return plain(value.value if isinstance(value, Enum) else value.item())
    if isinstance(value, Notice):
        return str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {plain(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if dataclasses.is_dataclass(value):
        return {f.name: plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return value


def json_text(content: Mapping[str, Any]) -> str:
    """ASCII only, so that it reads the same under any encoding and holds no terminal escape."""
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def describe(night: Night, review_file: ReviewFile | None = None) -> dict[str, Any]:
    """What a recording, or a scoring file alone, holds. No beat is looked for."""
    return _described(summarise_night(night), review_file)


def _described(summary: NightSummary, review_file: ReviewFile | None) -> dict[str, Any]:
    night = summary.night
    recording, scoring, start = night.recording, night.scoring, night.start
    sleep = plain(summary.whole.sleep)
    counts = Counter(event.kind for event in scoring.events)
    findings = check_night(summary).findings
    described = {
        "file": recording.path.name,
        "file_format": recording.format,
        "synthetic": recording.synthetic,
        "duration_s": recording.duration_s,
        "start_date": start.date.isoformat() if start and start.date else None,
        "start_time": clock_text(0.0, start) if start else None,
        "channels": [
            {"index": c.index, "label": c.label, "rate_hz": c.rate_hz, "unit": c.unit}
            | {"role": c.role, "calibrated": c.calibrated}
            for c in recording.channels
        ],
        "ppg": _used(night.ppg),
        "ecg": _used(night.ecg),
        "spo2": _used(night.channel_for(Role.SPO2)),
        "beats": None if recording.beats is None else len(recording.beats.times_s),
        "gaps": recording.gaps,
        "scoring": [{"file": s.path.name, "format": s.format} for s in scoring.sources],
        "review": review_file.path.name if review_file and review_file.exists else None,
        "scoring_edits": _changes(night),
        "epoch_s": scoring.epoch_s,
        "stage_epochs": sleep.pop("stage_epochs"),
        "events_scored": scoring.events_scored,
        "events": {k: counts[k] for k in EventKind if counts[k] or k in _ALWAYS_COUNTED},
        "scoring_edited": bool(_changes(night)) and scoring != night.imported,
        COLUMN: automatic_mark(scoring) or None,
        "automatic_items": shares(scoring),
        "hypopnea_rule": stated_rule(night) or None,
        "sleep": sleep,
        "oximetry": summary.whole.oximetry,
        "position": summary.whole.position,
        "counts": summary.whole.counts,
        "details": summary.whole.details,
        "position_codes": night.review.position_codes,
        "parts": summary.parts,
        "signal_notes": summary.notes,
        "findings": findings,
        "notices": [
            *recording.notices,
            *scoring.notices,
            *review_notices(night, review_file),
            *summary.whole.sleep.doubts,
        ],
    }
    return _findings_first(plain(described))


def summarise(
    analysis: Analysis, review_file: ReviewFile | None, segments: Sequence[Listed], night_hrv: Row
) -> dict[str, Any]:
    """It holds no time of day and no folder, so the same input gives the same summary."""
    night, pulses, peaks = analysis.night, analysis.pulses, analysis.detection.r_peaks
    whole = summarise_night(night)
    described = _described(whole, review_file)
    if pulses is not None:
        described["ppg"] |= {
            "inverted": pulses.inverted,
            "cycles": len(pulses),
            "good_cycles": int(pulses.good.sum()),
        }
    if peaks is not None and analysis.beats is not None:
        described["ecg"] |= {"inverted": peaks.inverted, "beats": len(analysis.beats.times_s)}
    for part in described["parts"]:
        span = (part["sleep"]["start_s"], part["sleep"]["end_s"])
        part["hrv"] = analysis.hrv_of([span]).values()
    own = {listed.measured.stage: listed.number for listed in segments if listed.own}
    options = plain(dataclasses.replace(night.review.scoring, files=None))
    summary = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "detector_version": DETECTOR_VERSION,
        "settings": night.settings,
        "scoring_options": {name: value for name, value in options.items() if value is not None},
        "inputs": _inputs(night, review_file),
        **described,
        "stages": {
            c.stage: {"segment": own.get(c.stage), "origin": c.origin, "reason": c.reason or None}
            for c in analysis.choices
        },
        "corrections": {
            "beats": analysis.beats.counts() if analysis.beats else None,
            "feet": analysis.feet.counts() if analysis.feet else None,
            "rejected_cycles": None if pulses is None else (pulses.fault == Fault.REJECTED).sum(),
        },
        "heart_rate": heart_rates(whole, analysis.rhythm),
        "amplitude_drops": drop_statistics(analysis, whole),
        "pap_pressure": pressure[0] if (pressure := pap_pressure(night)) else None,
        "hrv": {name: value for name, value in night_hrv.items() if name not in ("scope", "stage")},
        "apnea_estimate": estimate_values(analysis.apnea),
        "spo2_apnea_estimate": estimate_values(analysis.spo2_apnea),
        "apnea_source": analysis.apnea_source,
        "notices": [
            *analysis.notices,
            *review_notices(night, review_file),
            *described["sleep"]["doubts"],
            *_shortfalls(analysis),
        ],
    }
    return _findings_first(plain(summary))


def _findings_first(summary: dict[str, Any]) -> dict[str, Any]:
    """The notices begin with the findings, and hold each text once."""
    texts = [finding["text"] for finding in summary["findings"]]
    return summary | {"notices": list(dict.fromkeys([*texts, *summary["notices"]]))}


def input_files(night: Night, review_file: ReviewFile | None) -> dict[str, tuple[Path, ...]]:
    read = tuple(source.path for source in night.scoring.sources)
    no_file = night.source.path if night.source.format == mne_raw.FORMAT else None
    return {
        "recording": () if no_file else night.source.files or (night.source.path,),
        "scoring": tuple(path for path in read if path != no_file),
        "review": (review_file.path,) if review_file and review_file.exists else (),
    }


def _inputs(night: Night, review_file: ReviewFile | None) -> dict[str, object]:
    files = input_files(night, review_file)
    digests = {path: file_sha256(path) for path in {p for paths in files.values() for p in paths}}
    return {
        role: [{"file": path.name, "sha256": digests[path]} for path in paths]
        for role, paths in files.items()
    } | {"signal_fingerprint": night.source.samples.fingerprint()}


def file_sha256(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise FileError(
            path, f"can no longer be read ({error.strerror})", "Put it back, or open it again"
        ) from error


def _used(channel: Channel | None) -> dict[str, object] | None:
    if channel is None:
        return None
    return {"index": channel.index, "label": channel.label, "rate_hz": channel.rate_hz}


def _changes(night: Night) -> Changes | None:
    return changes(night.imported, night.review.edits, night.timeline)


def review_notices(night: Night, review_file: ReviewFile | None) -> list[Notice]:
    return [*(review_file.notices if review_file else ()), *scoring_notices(night)]


def _shortfalls(analysis: Analysis) -> list[Notice]:
    if any(choice.segment for choice in analysis.choices):
        return []
    return [Notice("no_segment", f"There is no pulse segment: {analysis.why_no_segments}.")]
