"""Features from a manifest's recordings: the waking periods of nights, or short strips."""

import hashlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.analysis import Analysis
from ...analysis.cycles import read_cycles
from ...analysis.descriptors.features import night_features, strip_features, usable_in
from ...analysis.descriptors.periods import PERIODS, find_periods
from ...analysis.detection import detect
from ...analysis.plausibility.check import ppg_notices
from ...errors import FileError, PulsewakeError
from ...model.arrays import Span
from ...model.settings import Settings
from ...night.night import Night
from ...pulse.descriptors.catalogue import WINDOWS_S
from ...pulse.gaussian import PARAMETERS, fit_cycles
from ...results.summary import plain
from ..common.left_out import everybody_left_out
from ..common.manifest import Manifest, ManifestEntry
from ..common.measuring import Measurement, measure_entries
from ..common.tasks import Execution
from ..common.wording import counted, grouped, listed
from .data import STRIPS, LeftOut, RiskData, Row, feature_set, period_title, typical
from .people import read_people

GIVE_STRIPS = "give --strips"
"""The window names its own control in place of this."""
_ALL = ""
"""The key of a strip's features, which have no window."""
_LONGEST_STRIP_S = 600.0


@dataclass(frozen=True)
class FeatureRequest:
    strips: bool = False
    gaussian: bool = False
    periods: tuple[str, ...] = ()
    windows_s: tuple[int, ...] = ()
    """None of either means all."""

    def __post_init__(self) -> None:
        if self.strips and (self.periods or self.windows_s):
            raise PulsewakeError("Strips have no periods or windows. Give --strips without them.")
        for option, given, known in (
            ("period", self.periods, PERIODS),
            ("window-s", self.windows_s, WINDOWS_S),
        ):
            if odd := [value for value in given if value not in known]:
                choices = ", ".join(map(str, known))
                raise PulsewakeError(f"--{option} is {odd[0]}, but must be one of {choices}.")

    @property
    def settings(self) -> list[tuple[str, int | None]]:
        if self.strips:
            return [(STRIPS, None)]
        periods = [period for period in PERIODS if period in (self.periods or PERIODS)]
        return [(p, w) for p in periods for w in WINDOWS_S if w in (self.windows_s or WINDOWS_S)]


def read_recordings(
    manifest: Manifest, request: FeatureRequest, settings: Settings, execution: Execution
) -> RiskData:
    """The labels are checked before any recording is opened."""
    people = read_people(manifest)
    entries = [e for e in manifest.entries if people.by_name[e.subject].at_risk is not None]
    asked = [(entry, (request.strips, request.gaussian)) for entry in entries]
    found = measure_entries(measure_recording, asked, settings, execution)
    repeats, notices = _repeats(entries, found)
    rows: dict[tuple[str, int | None], dict[str, list[Row]]] = {s: {} for s in request.settings}
    left_out: dict[LeftOut, None] = {}
    for at, (entry, measured) in enumerate(zip(entries, found, strict=True)):
        name = entry.recording.name
        if reason := measured.error or repeats.get(at):
            left_out[LeftOut(entry.subject, reason, name)] = None
            continue
        for (period, window_s), own in rows.items():
            if isinstance(features := measured.result["periods"][period], str):
                left_out[LeftOut(entry.subject, features, name, period)] = None
            else:
                own.setdefault(entry.subject, []).append(features[str(window_s or _ALL)])
    if not any(rows.values()):
        raise everybody_left_out(
            manifest.path,
            ((lost.subject, lost.reason) for lost in left_out),
            "Mend that"
            + (f", or {GIVE_STRIPS} for recordings of a few pulses" if not request.strips else ""),
        )
    sets = tuple(feature_set(*setting, own) for setting, own in rows.items())
    notices += _losses(list(left_out), entries, {s for own in sets for s in own.subjects})
    notices += _remarks(entries, found)
    several = sorted({s for own in rows.values() for s in own if len(own[s]) > 1})
    if several and not request.strips:
        notices.append(f"Several nights became one, by their median, for {listed(several, 5)}.")
    states = ("failed" if m.error else "analysed" if m.computed else "up to date" for m in found)
    return RiskData(
        manifest.path,
        "strips" if request.strips else "nights",
        people,
        sets,
        (*manifest.notices, *people.notices, *notices),
        tuple(left_out),
        synthetic=any(measured.info.synthetic for measured in found),
        opened=tuple(measured.info for measured in found if measured.info.fingerprint),
        gaussian=request.gaussian,
        settings=settings,
        inputs=(manifest.path, *(p for m in found for own in m.info.files.values() for p in own)),
        recordings=dict(Counter(states)),
    )


def measure_recording(night: Night, asked: tuple[bool, bool]) -> dict[str, Any]:
    """By period: the features of each window, or the reason that there are none."""
    strips, gaussian = asked
    analysis = Analysis(night, detect(night))
    if night.ppg is None or analysis.pulses is None:
        raise FileError(night.recording.path, analysis.why_no_pulses, "Name its channel under ppg")
    signal, periods = night.recording.read(night.ppg.index), dict[str, Any]()
    if strips:
        found = strip_features(analysis)
        periods[STRIPS] = found if isinstance(found, str) else {_ALL: found}
        spans = {STRIPS: ((0.0, night.recording.duration_s), tuple[Span, ...]())}
        notes = ["The PPG is taken to be upside down."] if analysis.pulses.inverted else []
        if night.recording.duration_s > _LONGEST_STRIP_S:
            notes.append("The recording is long for a strip. All of it is used, asleep or awake.")
    else:
        for name, windows in night_features(analysis).items():
            periods[name] = (
                windows if isinstance(windows, str) else {str(w): f for w, f in windows.items()}
            )
        used = [p for p in find_periods(night) if not isinstance(periods[p.name], str)]
        spans = {p.name: (p.span, p.unscored) for p in used if p.span}
        notes = [note for p in used if p.origin == "recording" for note in p.notes[:1]]
    for name, own in periods.items():
        if gaussian and not isinstance(own, str):
            fitted = _gaussians(analysis, *spans[name])
            periods[name] = {window: features | fitted for window, features in own.items()}
    notes += ppg_notices(night)
    varied = np.fmax.reduce(signal) > np.fmin.reduce(signal)
    digest = hashlib.sha256(np.ascontiguousarray(signal).data).hexdigest() if varied else ""
    return dict(plain({"periods": periods, "digest": digest, "notes": notes}))


def _gaussians(analysis: Analysis, span: Span, without: Sequence[Span]) -> dict[str, float]:
    """One fit of the mean of the usable cycles, as for a phase."""
    pulses = analysis.pulses
    assert pulses is not None
    cycles = read_cycles(analysis, pulses, np.flatnonzero(usable_in(analysis, span, without)))
    if not len(cycles := cycles[np.isfinite(cycles).all(axis=1)]):
        return {}
    method = analysis.night.settings.fit_method
    columns = fit_cycles([cycles.mean(axis=0)], method, threads=1).columns()
    return {name: float(columns[name][0]) for name in PARAMETERS}


def _repeats(
    entries: Sequence[ManifestEntry], found: Sequence[Measurement]
) -> tuple[Mapping[int, str], list[str]]:
    """A PPG under two names would be both trained and tested on, and whose it is is not known."""
    alike = grouped((d, at) for at, m in enumerate(found) if (d := m.result.get("digest")))
    reasons, notices, twice = dict[int, str](), [], []
    for same in (group for group in alike.values() if len(group) > 1):
        names = [f"{entries[at].recording.name} of {entries[at].subject}" for at in same]
        if len({entries[at].subject for at in same}) > 1:
            reasons |= dict.fromkeys(same, "another subject has the very same PPG")
            notices.append(f"{listed(names, 5)} hold the very same PPG, and are left out.")
        else:
            reasons |= dict.fromkeys(same[1:], f"it repeats {entries[same[0]].recording.name}")
            twice.append(entries[same[0]].subject)
    if twice:
        who = f"{counted(len(set(twice)), 'subject')} ({listed(list(dict.fromkeys(twice)), 8)})"
        notices.append(f"The very same PPG is given twice for {who}. It counts once.")
    return reasons, notices


def _losses(
    left_out: Sequence[LeftOut], entries: Sequence[ManifestEntry], kept: set[str]
) -> list[str]:
    notices = []
    places = grouped((lost.period if lost.period in PERIODS else "", lost) for lost in left_out)
    for period, own in places.items():
        place = f" from {period_title(period).lower()}" if period else ""
        one = typical(own)
        notices.append(
            f"Left out{place}: {len(own)} of {counted(len(entries), 'recording')}, such as "
            f"{one.recording} ({one.reason.rstrip('.')})."
        )
    if gone := sorted({entry.subject for entry in entries} - kept):
        notices.append(
            f"No features remain for {counted(len(gone), 'subject')}: {listed(gone, 5)}."
        )
    return notices


def _remarks(entries: Sequence[ManifestEntry], found: Sequence[Measurement]) -> list[str]:
    """Each once, with the subjects that it holds for."""
    holders: dict[str, dict[str, None]] = {}
    for entry, measured in zip(entries, found, strict=True):
        other = "The review has other settings; the study's are used."
        own = [*measured.info.notices, *measured.result.get("notes", ())]
        for text in own + ([other] if measured.info.other_settings else []):
            holders.setdefault(text, {})[entry.subject] = None
    return [
        f"Subject{'s' if len(names) > 1 else ''} {listed(list(names), 3)}: {text}"
        for text, names in holders.items()
    ]
