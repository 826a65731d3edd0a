"""A night's values as people read them: the lines of the live summary and of the report."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..analysis.sleep import NightSummary, PartSummary
from ..model.clock import duration_text
from ..model.scoring import SCORED_STAGES, EventKind, Stage
from ..sleep.definitions import severity
from ..sleep.oximetry import Oximetry
from ..sleep.statistics import SleepStatistics

MISSING = "–"
DOUBT_MARK = "*"
"""Follows a value that a caution with the same mark is about."""
_LONG_ENOUGH_S = 7200.0
_MUCH_LEFT_OUT_PERCENT = 20.0
_MUCH_UNSCORED_PERCENT = 10.0


@dataclass(frozen=True)
class SummaryLine:
    name: str
    text: str
    term: str = ""
    """Its entry in `DEFINITIONS`."""
    reason: str = ""
    """Why there is no value."""
    key: str = ""
    """The value's name in `summary.json`, where it has one."""


@dataclass(frozen=True)
class SummaryGroup:
    name: str
    lines: tuple[SummaryLine, ...]
    during: str = ""

    @property
    def title(self) -> str:
        return f"{self.name}, {self.during}" if self.during else self.name

    @property
    def reason(self) -> str:
        """Why all of its values are missing, if they are."""
        if any(line.text != MISSING for line in self.lines):
            return ""
        return "; ".join(dict.fromkeys(line.reason for line in self.lines))


def figure_text(value: float | None, decimals: int = 1, unit: str = "") -> str:
    if value is None or value != value:
        return MISSING
    return f"{value:.{decimals}f}{' ' if unit not in ('', '%') else ''}{unit}"


def why_missing(missing: Iterable[tuple[str, str]]) -> list[str]:
    """From (name, reason). Names with the same reason share a sentence."""
    names = defaultdict(list)
    for name, reason in missing:
        if reason:
            names[reason].append(name)
    return [f"{', '.join(dict.fromkeys(each))}: {reason}." for reason, each in names.items()]


def _line(
    source: SleepStatistics | Oximetry, key: str, name: str, unit: str, term: str
) -> SummaryLine:
    text = figure_text(getattr(source, key), 1, unit)
    if isinstance(source, SleepStatistics) and key in source.doubtful and text != MISSING:
        text += DOUBT_MARK
    return SummaryLine(name, text, term, source.reasons.get(key, ""), key)


def groups(part: PartSummary) -> list[SummaryGroup]:
    sleep = part.sleep
    return [
        SummaryGroup("Sleep", _times(sleep)),
        SummaryGroup("Stages", _stages(sleep)),
        SummaryGroup("Breathing", (*_breathing(sleep), *_by_rule(part))),
        SummaryGroup("Other scored events", (*_others(sleep), *_legs_and_causes(part))),
        SummaryGroup("Oximetry", _oximetry(part.oximetry), _during(part.oximetry.basis)),
        SummaryGroup("Position", _positions(part), _during(part.position.basis)),
    ]


def _during(basis: str) -> str:
    return "in sleep" if basis == "sleep" else "in the analysed time"


def key_lines(part: PartSummary) -> tuple[SummaryLine, ...]:
    """The values to read first. The AHI, or the REI in its place, leads."""
    lines = {line.key: line for line in (*_times(part.sleep), *_oximetry(part.oximetry))}
    keys = ("tst_min", "efficiency_percent", "odi3", "under_90_min")
    return _breathing(part.sleep)[0], *(lines[key] for key in keys)


def severity_of(part: PartSummary) -> str:
    index = part.sleep.ahi if part.sleep.rei is None else part.sleep.rei
    return "" if index is None else severity(index)


def remarks(summary: NightSummary, part: PartSummary) -> list[str]:
    """What a reader of the whole night's values, or of a part's, should know."""
    return [*cautions(part), *part.sleep.notes, *summary.notes]


def cautions(part: PartSummary) -> list[str]:
    """Where indices are in doubt, or rest on little time."""
    sleep, oximetry = part.sleep, part.oximetry
    found = [f"{DOUBT_MARK} {doubt}" for doubt in sleep.doubts]
    indices = (sleep.ahi, sleep.rei, sleep.arousal_index, oximetry.odi3)
    if 0 < part.basis_s < _LONG_ENOUGH_S and any(index is not None for index in indices):
        found.append(f"The indices rest on only {duration_text(part.basis_s)} of {oximetry.basis}.")
    if sleep.stage_min and sleep.time_in_bed_min:
        unscored = 100 * sleep.stage_min[Stage.UNSCORED] / sleep.time_in_bed_min
        if unscored > _MUCH_UNSCORED_PERCENT:
            found.append(
                f"{unscored:.0f}% of the time in bed has no stage, so total sleep time and sleep "
                "efficiency may be too low."
            )
    if oximetry.valid_min and (oximetry.left_out_percent or 0) > _MUCH_LEFT_OUT_PERCENT:
        found.append(
            f"SpO2 is unusable in {oximetry.left_out_percent:.0f}% of the {oximetry.basis}; "
            f"oximetry rests on the other {duration_text(60 * oximetry.valid_min)}."
        )
    return found


def _times(sleep: SleepStatistics) -> tuple[SummaryLine, ...]:
    return (
        _line(sleep, "time_in_bed_min", "Time in bed", "min", "Time in bed"),
        _line(sleep, "tst_min", "Total sleep time", "min", "Total sleep time"),
        _line(sleep, "efficiency_percent", "Sleep efficiency", "%", "Sleep efficiency"),
        _line(sleep, "sleep_latency_min", "Sleep latency", "min", "Latencies"),
        _line(sleep, "rem_latency_min", "REM latency", "min", "Latencies"),
        _line(sleep, "waso_min", "WASO", "min", "WASO"),
    )


def structure(sleep: SleepStatistics) -> SummaryGroup:
    """For the window. A clinical report has no room for these."""
    key, term = "persistent_sleep_latency_min", "Persistent sleep"
    count = figure_text(sleep.cycle_count, 0)
    why = sleep.reasons.get("cycle_count", "")
    lines = (
        _line(sleep, key, "To persistent sleep", "min", term),
        SummaryLine("Sleep cycles", count, "Sleep cycles", why, "cycle_count"),
        _line(sleep, "mean_cycle_min", "Mean cycle", "min", "Sleep cycles"),
    )
    return SummaryGroup("Sleep structure", lines)


def _stages(sleep: SleepStatistics) -> tuple[SummaryLine, ...]:
    minutes, shares = sleep.stage_min, sleep.stage_percent or {}
    if minutes is None:
        return tuple(
            SummaryLine(s, MISSING, reason=sleep.reasons["stage_min"]) for s in SCORED_STAGES
        )
    return tuple(
        SummaryLine(
            stage.capitalize(),
            figure_text(minutes[stage], 1, "min")
            + (f", {shares[stage]:.1f}%" if stage in shares else ""),
            "Total sleep time",
        )
        for stage in Stage
        if stage is not Stage.UNSCORED or minutes[stage] >= 0.05
    )


def _breathing(sleep: SleepStatistics) -> tuple[SummaryLine, ...]:
    name = "AHI" if sleep.rei is None else "REI"
    by_kind, reason = sleep.index_by_kind or {}, sleep.reasons.get("index_by_kind", "")
    kinds = {
        EventKind.OBSTRUCTIVE_APNEA: "Obstructive apneas",
        EventKind.CENTRAL_APNEA: "Central apneas",
        EventKind.MIXED_APNEA: "Mixed apneas",
        **({EventKind.APNEA: "Apneas of no type"} if by_kind.get(EventKind.APNEA) else {}),
        EventKind.HYPOPNEA: "Hypopneas",
    }
    counts = {kind: f" (n = {count})" for kind, count in (sleep.count_by_kind or {}).items()}
    return (
        _line(sleep, name.lower(), name, "/h", name),
        *([_line(sleep, "monitoring_min", "Monitoring time", "min", name)] * (name == "REI")),
        *(
            SummaryLine(
                words, figure_text(by_kind.get(k), 1, "/h") + counts.get(k, ""), name, reason
            )
            for k, words in kinds.items()
        ),
        _line(sleep, "ahi_rem", "AHI in REM", "/h", "AHI"),
        _line(sleep, "ahi_nrem", "AHI in NREM", "/h", "AHI"),
        _line(sleep, "rdi", "RDI", "/h", "RDI"),
    )


def _by_rule(part: PartSummary) -> Iterator[SummaryLine]:
    counts, name = part.counts, "AHI" if part.sleep.rei is None else "REI"
    mark = DOUBT_MARK * any(
        doubt.code == "unknown_label_counts" and doubt.key == name.lower()
        for doubt in part.sleep.doubts
    )
    if counts.as_scored is None:
        return
    if counts.hypopneas != "scored":
        text = figure_text(counts.as_scored, 1, "/h") + mark
        yield SummaryLine(f"{name} as scored", text, "Hypopnea rules")
    rules = (("rule_3", "3% or arousal", counts.rule_3), ("rule_4", "4%", counts.rule_4))
    for key, words, found in rules:
        text = MISSING
        if found:
            untested = f", {found.hypopneas_untested} untested" * bool(found.hypopneas_untested)
            text = f"{found.index:.1f} /h{mark} ({found.hypopneas_failing} fail{untested})"
            text = f"≤ {text}" if untested else text
        yield SummaryLine(f"{name}, {words}", text, "Hypopnea rules", counts.reasons.get(key, ""))


def _legs_and_causes(part: PartSummary) -> Iterator[SummaryLine]:
    counts = part.counts
    if part.sleep.limb_movement_index is not None:
        text = figure_text(counts.plm_index, 1, "/h")
        if counts.plm_index is not None:
            text += DOUBT_MARK * ("limb_movement_index" in part.sleep.doubtful)
            text += f" (n = {counts.plm_count})"
        yield SummaryLine("PLM index", text, "PLM index", counts.reasons.get("plm_index", ""))
    for cause, count in (counts.arousals_by_cause or {}).items():
        if count:
            text = f"{3600 * count / part.basis_s:.1f} /h (n = {count})"
            yield SummaryLine(f"Arousals, {cause}", text, "Arousals by cause")


def _others(sleep: SleepStatistics) -> tuple[SummaryLine, ...]:
    return (
        _line(sleep, "arousal_index", "Arousal index", "/h", "Other indices"),
        _line(sleep, "limb_movement_index", "Limb movement index", "/h", "Other indices"),
        _line(sleep, "desaturation_index", "Scored desaturations", "/h", "Other indices"),
    )


def _oximetry(found: Oximetry) -> tuple[SummaryLine, ...]:
    return (
        _line(found, "mean_percent", "Mean SpO2", "%", "SpO2 left out"),
        _line(found, "minimum_percent", "Lowest SpO2", "%", "SpO2 left out"),
        _line(found, "odi3", "ODI 3%", "/h", "ODI"),
        _line(found, "odi4", "ODI 4%", "/h", "ODI"),
        _line(found, "under_90_min", "Time under 90%", "min", "Time under 90%"),
        _line(found, "under_90_percent", "Share under 90%", "%", "Time under 90%"),
        _line(found, "at_or_under_88_min", "Time at or under 88%", "min", "Time under 90%"),
        _line(found, "hypoxic_burden", "Hypoxic burden", "%·min/h", "Hypoxic burden"),
        _line(found, "left_out_percent", "SpO2 left out", "%", "SpO2 left out"),
    )


def _positions(part: PartSummary) -> tuple[SummaryLine, ...]:
    name = "AHI" if part.position.basis == "sleep" else "REI"
    if part.position.reason:
        return (SummaryLine(f"{name} by position", MISSING, "Position", part.position.reason),)
    mark = DOUBT_MARK * (name.lower() in part.sleep.doubtful)
    return tuple(
        SummaryLine(
            f"{name} {position.replace('_', '-')}",
            f"{figure_text(found.index, 1, '/h')}{mark * (found.index is not None)} "
            f"({found.minutes:.0f} min)",
            "Position",
            found.reason or "",
        )
        for position, found in part.position.positions.items()
    )
