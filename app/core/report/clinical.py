"""The report's tables of sleep, breathing, oximetry, heart rate, arousals and limbs.

A value that the night lacks has no row, and a table without rows has no heading.
"""

from collections.abc import Iterable, Iterator, Sequence

from ..analysis.sleep import PartSummary
from ..model.clock import clock_text
from ..model.scoring import SLEEP_STAGES, EventKind, Stage
from ..results.lines import DOUBT_MARK, MISSING, SummaryLine, figure_text, why_missing
from ..sleep.details import KindDetails
from ..sleep.positions import LEAST_S, NON_SUPINE
from .blocks import Block, BlockArea, space, stack
from .content import Content
from .heading import hypopnea_rule

Rows = list[list[str]]

_KINDS = {
    EventKind.OBSTRUCTIVE_APNEA.value: "Obstructive apneas",
    EventKind.CENTRAL_APNEA.value: "Central apneas",
    EventKind.MIXED_APNEA.value: "Mixed apneas",
    EventKind.APNEA.value: "Apneas of no type",
    EventKind.HYPOPNEA.value: "Hypopneas",
    "apneas_and_hypopneas": "Apneas and hypopneas",
    EventKind.RERA.value: "RERAs",
}
_ONLY_IF_SCORED = (EventKind.APNEA.value, EventKind.RERA.value)
_RATE_SOURCES = {
    "ecg": "Heart rate",
    "ppg": "Pulse rate, from the PPG",
    "device": "Pulse rate, from the device",
}


def _rows(lines: Iterable[SummaryLine]) -> Rows:
    return [[line.name, line.text] for line in lines if line.text != MISSING]


def _figure(value: float | None, decimals: int = 1) -> str:
    return "" if value is None else figure_text(value, decimals)


def _titled(frame: BlockArea, titles: Sequence[str], rows: Rows, strong: str = "") -> Block:
    """Columns that hold nothing are left out."""
    kept = [i for i in range(len(titles)) if any(row[i] for row in rows)]
    table = [[row[i] for i in kept] for row in (titles, *rows)]
    return frame.table(table, headed=1, strong=strong) if rows else space(0)


def sleep(content: Content, frame: BlockArea) -> Iterator[Block]:
    whole, half = content.summary.whole, frame.split(2)
    found, start = whole.sleep, content.night.start
    if found.stage_min is None:
        return
    unmarked = {note.code for note in found.notes}
    times = [
        [f"Lights {end}" + " (not marked)" * (f"no_lights_{end}" in unmarked), clock_text(t, start)]
        for end, t in (("off", found.lights_off_s), ("on", found.lights_on_s))
        if t is not None
    ]
    for line in content.lines("Sleep"):
        no_rem = line.key == "rem_latency_min" and found.tst_min and line.text == MISSING
        times += [[line.name, "no REM sleep scored"]] if no_rem else _rows([line])
    shares, latencies = found.stage_percent or {}, found.stage_latency_min or {}
    stages = [
        [s.capitalize(), _figure(minutes), _figure(shares.get(s)), _figure(latencies.get(s))]
        for s, minutes in found.stage_min.items()
        if s is not Stage.UNSCORED or minutes >= 0.05
    ]
    if whole.details.awakenings is not None:
        times.append(["Awakenings", str(whole.details.awakenings)])
    table = _titled(half, ["Stage", "Minutes", "% of sleep", "Latency (min)"], stages)
    yield stack(_heading(content, frame, "Sleep"), frame.beside([half.table(times), table]))


def _heading(content: Content, frame: BlockArea, title: str) -> Block:
    return frame.heading(f"{title}, whole night" if content.parts else title)


def breathing(content: Content, frame: BlockArea) -> Iterator[Block]:
    whole, half = content.summary.whole, frame.split(2)
    kinds = whole.details.breathing
    if kinds is None:
        if positions := _by_state(whole):
            yield stack(frame.heading("Body position"), _titled(half, ["", "Minutes"], positions))
        return
    name = "AHI" if whole.sleep.rei is None else "REI"
    titles = ["", "Number", "Per hour", "In NREM", "In REM", "Mean (s)", "Longest (s)"]
    rows = [
        [words, *_kind_cells(kinds[key])]
        for key, words in _KINDS.items()
        if kinds[key].count or key not in _ONLY_IF_SCORED
    ]
    states = _by_state(whole)
    indices = _indices(content, name)
    columns = [_titled(half, ["Index", "Per hour"], indices, indices[0][0])]
    columns.append(_titled(half, ["", "Minutes", "Events", name], states))
    notes = [] if content.on_device else [hypopnea_rule(content.night), *_rule_notes(whole)]
    if (periodic := kinds[EventKind.PERIODIC_BREATHING]).count:
        length = f", {periodic.total_min:.1f} min in all" if periodic.total_min else ""
        notes.insert(0, f"Periodic or Cheyne-Stokes breathing: {periodic.count} scored{length}.")
    yield stack(_heading(content, frame, "Breathing"), frame.beside(columns))
    yield stack(
        space(0.7),
        _titled(frame, titles, rows, _KINDS["apneas_and_hypopneas"]),
        space(0.3),
        frame.small(" ".join(notes)),
    )


def _kind_cells(found: KindDetails) -> list[str]:
    rem = found.in_rem
    stages = ("", "") if rem is None else (str(found.count - rem), str(rem))
    lengths = (_figure(found.mean_s), _figure(found.longest_s))
    return [str(found.count), _figure(found.index), *stages, *lengths]


def _mark(part: PartSummary, key: str) -> str:
    return DOUBT_MARK * (key in part.sleep.doubtful)


def _indices(content: Content, name: str) -> Rows:
    whole = content.summary.whole
    found, counts = whole.sleep, whole.counts
    index = found.ahi if found.rei is None else found.rei
    as_scored = counts.hypopneas == "scored" and (counts.rule_3 or counts.rule_4)
    rows = [
        [f"{name} as scored" if as_scored else name, _figure(index) + _mark(whole, name.lower())]
    ]
    mark = DOUBT_MARK * any(
        doubt.code == "unknown_label_counts" and doubt.key == name.lower() for doubt in found.doubts
    )
    if counts.hypopneas != "scored":
        rows.append([f"{name} as scored", _figure(counts.as_scored) + mark])
    three = (
        "3%" if found.rei is not None and not content.summary.counted.arousals else "3% or arousal"
    )
    for words, rule in ((three, counts.rule_3), ("4%", counts.rule_4)):
        if rule:
            limit = "≤ " * bool(rule.hypopneas_untested)
            rows.append([f"{name}, hypopneas by {words}", limit + _figure(rule.index) + mark])
    central = _figure(whole.details.central_apnea_index) or "not known"
    rows.append(["Central apnea index", central])
    if found.rdi is not None:
        no_rera = any(note.code == "no_rera" for note in found.notes)
        rows.append(
            ["RDI" + " (no RERA scored)" * no_rera, _figure(found.rdi) + _mark(whole, "rdi")]
        )
    return rows


def _rule_notes(whole: PartSummary) -> list[str]:
    counts = whole.counts
    rules = {"3": counts.rule_3, "4": counts.rule_4}
    untested = max(rule.hypopneas_untested if rule else 0 for rule in rules.values())
    notes = (
        [f"≤ is an upper limit: {untested} hypopnea(s) could not be tested, and count."]
        if untested
        else []
    )
    reasons = ((f"By the {key}% rule", counts.reasons.get(f"rule_{key}", "")) for key in rules)
    lacking = [(name, reason) for name, reason in reasons if reason]
    return notes + why_missing(
        [("By the 3% and 4% rules", lacking[0][1])] if lacking[1:] else lacking
    )


def _by_state(whole: PartSummary) -> Rows:
    """Minutes, events and their index, in REM and NREM and in each position."""
    found, kinds, rows = whole.sleep, whole.details.breathing, []
    if kinds and found.stage_min and (every := kinds["apneas_and_hypopneas"]).in_rem is not None:
        rem_min = found.stage_min[Stage.R]
        nrem_min = sum(found.stage_min[stage] for stage in SLEEP_STAGES) - rem_min
        for words, minutes, count, key in (
            ("REM", rem_min, every.in_rem, "ahi_rem"),
            ("NREM", nrem_min, every.count - every.in_rem, "ahi_nrem"),
        ):
            if (index := getattr(found, key)) is not None:
                cells = (_figure(minutes), str(count), _figure(index) + _mark(whole, key))
                rows.append([words, *cells])
    mark = _mark(whole, "ahi" if found.rei is None else "rei")
    for position, own in whole.position.positions.items():
        if 60 * own.minutes >= LEAST_S or own.events or position in ("supine", NON_SUPINE):
            events = "" if own.events is None else str(own.events)
            index = _figure(own.index) + mark * (own.index is not None)
            words = position.replace("_", "-").capitalize()
            words = "Unknown position" if position == "unknown" else words
            rows.append([words, _figure(own.minutes), events, index])
    return rows


def oximetry(content: Content, half: BlockArea) -> Iterator[Block]:
    found = content.summary.whole.oximetry
    lines = {line.key: line for line in content.lines("Oximetry")}
    if found.mean_percent is None:
        return
    rows = _rows(lines[key] for key in ("mean_percent", "minimum_percent", "odi3", "odi4"))
    for key, share in (
        ("under_90_min", found.under_90_percent),
        ("at_or_under_88_min", found.at_or_under_88_percent),
    ):
        rows.append([lines[key].name, f"{lines[key].text} ({figure_text(share, 1, '%')})"])
    rows += _rows(lines[key] for key in ("hypoxic_burden", "left_out_percent"))
    title = next(group.title for group in content.groups if group.name == "Oximetry")
    yield stack(_heading(content, half, title), half.table(rows))


def pressure(content: Content, half: BlockArea) -> Iterator[Block]:
    if content.pressure:
        found = content.pressure[0]
        rows = [
            ["Time at pressure", figure_text(found.minutes, 1, "min")],
            ["Median", figure_text(found.median, 1, "cmH2O")],
            ["95th percentile", figure_text(found.percentile_95, 1, "cmH2O")],
            ["Highest", figure_text(found.highest, 1, "cmH2O")],
        ]
        note = half.small(f"Means over 30 s of {found.channel!r}, not the device's setting.")
        yield stack(half.heading("PAP pressure"), half.table(rows), space(0.3), note)


def heart(content: Content, half: BlockArea) -> Iterator[Block]:
    found = content.heart
    rows = [
        [
            words,
            *(_figure(bpm, 0) for bpm in (own.mean_bpm, own.lowest_bpm, own.highest_bpm)),
            figure_text(own.usable_percent, 0, "%"),
        ]
        for words, own in (("In sleep", found.sleep), ("Analysed time", found.recording))
        if own
    ]
    if found.source:
        titles = ["Per minute", "Mean", "Lowest", "Highest", "Usable"]
        yield stack(half.heading(_RATE_SOURCES[found.source]), _titled(half, titles, rows))


def arousals(content: Content, half: BlockArea) -> Iterator[Block]:
    whole = content.summary.whole
    found, counts, extra = whole.sleep, whole.counts, whole.details

    def row(words: str, index: float | None, key: str = "") -> Rows:
        if index is None:
            return []
        return [
            [words, str(round(index * whole.basis_s / 3600)), _figure(index) + _mark(whole, key)]
        ]

    rows = row("Arousals", found.arousal_index, "arousal_index")
    for cause, count in (counts.arousals_by_cause or {}).items():
        rows += row(f"– {cause}", 3600 * count / whole.basis_s if count else None)
    rows += row("Limb movements", found.limb_movement_index, "limb_movement_index")
    rows += row("– periodic (PLM index)", counts.plm_index, "limb_movement_index")
    rows += row("– periodic, with arousal", extra.plm_arousal_index, "limb_movement_index")
    rows += row("Scored desaturations", found.desaturation_index, "desaturation_index")
    if rows:
        table = _titled(half, ["", "Number", "Per hour"], rows)
        yield stack(half.heading("Arousals and other events"), table)
