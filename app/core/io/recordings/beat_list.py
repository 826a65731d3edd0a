"""Lists of RR intervals or of beat times."""

import re
from dataclasses import replace

import numpy as np

from ...errors import FileError, OpenQuestion
from ...model.arrays import Bools, Floats, Span
from ...model.notices import Notices
from ...model.recording import Beats, Recording
from ..roles import role_named
from ..shapes import may_be_a_wave
from ..table import InputTable
from ..text import words
from .in_memory import beat_recording
from .packets import after_losses, lasting_delay
from .repeated_rows import rows_written_once
from .signal_table import is_other_table, wave_columns
from .time_column import (
    Times,
    check_order,
    find_time_column,
    read_times,
    stated_unit_s,
    title_words,
    written_times,
)

BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")
NORMAL_SYMBOLS = tuple("NLRB")
"""PhysioNet's codes for a beat, and for one that began in the sinus node."""

USUAL_INTERVAL_S = (0.25, 2.5)

_INTERVAL_WORDS = re.compile(
    r"\b(rri?s?|r r|nni?|ibis?|bbis?|ppis?|^pp( ms| s)?$|rr(ms|interval\w*)|intervall?e?s?)\b"
)
_PULSE_WORDS = re.compile(r"\b(pp|p p|ppis?|bbis?|ppg|bvp|pulse?|pouls|systolic)\b")
_BEAT_WORDS = re.compile(r"\b(beats?|r? ?peaks?|qrs|r times?|battements?|schlage)\b")
_NO_BEAT = "[0]"
"""What PhysioNet's interval lists put for the start of the record."""

_DRIFT_NOTICE_S = 2.0
_TOGETHER = 0.15
"""Rows that are stamped within this share of an interval arrived together."""
_COARSE_SLACK_S = 1.5
"""How far an interval can differ from times that are only good to a second or a beat."""


def read(table: InputTable, rate_hz: float | None) -> Recording | None:
    if wave_columns(table):
        return None
    time_column = find_time_column(table)
    numeric = [c for c in range(len(table.header)) if table.is_numeric(c)]
    titled = [c for c in numeric if _INTERVAL_WORDS.search(" ".join(title_words(table, c)))]
    if titled and (len(numeric) == 1 or _usual_unit_s(table.numbers(titled[0]))):
        return _from_intervals(table, titled[0], None if time_column in titled else time_column)
    if is_other_table(table):
        return None
    valued = sorted({*numeric, *([] if time_column is None else [time_column])})
    if len(valued) == 2 and not table.has_header and _are_its_steps(table, *valued):
        return _from_intervals(table, valued[1], valued[0])
    if len(valued) != 1:
        return None
    title = table.header[valued[0]]
    if not _BEAT_WORDS.search(" ".join(words(title))) and (
        role_named(title) or (len(table.header) > 1 and not _symbol_columns(table))
    ):
        return None
    if found := _from_times(table, valued[0], rate_hz):
        return found
    if rate_hz is None and numeric and _are_bare_intervals(table, valued[0]):
        return _from_intervals(table, valued[0], None)
    return None


def _usual_unit_s(intervals: Floats) -> float | None:
    """Seconds or milliseconds, if most of the values are then a heartbeat long."""
    low, high = USUAL_INTERVAL_S
    for unit_s in (1.0, 1e-3):
        if ((intervals * unit_s >= low) & (intervals * unit_s <= high)).mean() > 0.8:
            return unit_s
    return None


def _are_its_steps(table: InputTable, time_column: int, column: int) -> bool:
    """Whether an untitled column holds the intervals between the times in another."""
    intervals = table.numbers(column)
    unit_s = _usual_unit_s(intervals)
    if unit_s is None or len(np.unique(intervals)) < 3 or _are_codes(intervals):
        return False
    try:
        steps = np.diff(read_times(table, time_column).values)
    except FileError:
        return False
    return any(
        np.median(np.abs(steps * step_unit_s - side * unit_s)) < 0.011
        for side in (intervals[1:], intervals[:-1])
        for step_unit_s in (1.0, 1e-3)
    )


def _are_codes(values: Floats) -> bool:
    return bool(np.all(values == np.round(values)) and np.median(values) < 100)


def _are_bare_intervals(table: InputTable, column: int) -> bool:
    """Untitled numbers near 800 or 0.8 may as well be the samples of a wave."""
    values = table.numbers(column)
    if _usual_unit_s(values) is None or _are_codes(values) or not (values < 1e9).all():
        return False
    if _INTERVAL_WORDS.search(" ".join(words(" ".join([table.path.name, *table.preamble])))):
        return True
    return bool(values.min() > 0) and not may_be_a_wave(values)


def _symbol_columns(table: InputTable) -> list[int]:
    """Columns of beat codes. A normal beat among them tells them from sleep stages."""
    return [
        column
        for column in range(len(table.header))
        if {*(cells := table.texts(column))} <= {*BEAT_SYMBOLS, _NO_BEAT} and cells.count("N") > 0
    ]


def _normal(table: InputTable, columns: list[int]) -> Bools:
    if not columns:
        return np.ones(len(table), dtype=bool)
    return np.isin(np.array(table.texts(columns[0])), NORMAL_SYMBOLS)


def _source(table: InputTable, column: int) -> str:
    return "ppg" if _PULSE_WORDS.search(" ".join(title_words(table, column))) else "ecg"


def _from_times(table: InputTable, column: int, rate_hz: float | None) -> Recording | None:
    if table.is_numeric(column):
        values = np.clip(table.numbers(column)[:1_000_000], -1e100, 1e100)
        if (np.diff(values) > 0).mean() < 0.9:
            return None
    times = read_times(table, column)
    steps = np.diff(times.values)
    unit_s = times.unit_s
    if unit_s is None and np.any(times.values != np.round(times.values)):
        unit_s = 1.0 if _usual_unit_s(steps) == 1 else None
    if unit_s is None:
        if np.median(steps) <= 30 or (len(steps) < 5 and times.values[0] > 10 * steps.max()):
            return None
        if rate_hz is None:
            cause = "these beat times can be milliseconds or sample numbers"
            raise OpenQuestion(table.path, cause, "rate", hint="in Hz (1000 for milliseconds)")
        unit_s = 1 / rate_hz
    if _usual_unit_s(steps * unit_s) != 1:
        if times.unit_s or rate_hz is None:
            return None
        cause = f"at {rate_hz:g} Hz these beats would lie {np.median(steps) * unit_s:.3g} s apart"
        raise FileError(table.path, cause, "Check the rate")
    if (repeated := steps == 0).any() or times.values[0] < 0:
        row = int(repeated.argmax()) + 1 if repeated.any() else 0
        raise table.error(row, "the beat's time is repeated or negative", "Remove the row")
    beats = Beats(
        times.values * unit_s, _normal(table, _symbol_columns(table)), _source(table, column)
    )
    recording = beat_recording(table.path, "beat times", beats)
    return replace(recording, start=times.start, notices=times.notices)


def _intervals_s(table: InputTable, column: int, notices: Notices) -> Floats:
    values = table.numbers(column)
    if (bad := ~((values > 1e-4) & (values < 1e9))).any():
        raise table.error(
            int(bad.argmax()),
            "the interval is missing, or is not a length of time",
            "Correct it, or remove the row",
        )
    stated_s, usual_s = stated_unit_s(table, column), _usual_unit_s(values)
    unit_s = stated_s or usual_s
    if unit_s is None or not 0.05 <= np.median(values) * unit_s <= 5:
        raise FileError(
            table.path,
            f"intervals of about {np.median(values):.4g} are no heartbeats in "
            + ("the unit of their title" if stated_s else "seconds or milliseconds"),
            "Give them in seconds under the title 'RR (s)', or in milliseconds under 'RR (ms)'",
        )
    if stated_s is None:
        unit = "seconds" if unit_s == 1 else "milliseconds"
        notices.add("interval_unit_assumed", f"The values were taken as beat intervals in {unit}.")
    return values * unit_s


def _from_intervals(table: InputTable, column: int, time_column: int | None) -> Recording:
    notices = Notices()
    intervals_s = _intervals_s(table, column, notices)
    symbols = _symbol_columns(table)
    opening = symbols[:1] if len(symbols) > 1 else []
    closes_normally, opens_normally = _normal(table, symbols[-1:]), _normal(table, opening)
    closes_normally &= ~_blocked(table, notices)
    times = None if time_column is None else written_times(table, time_column)
    if times and _are_row_numbers(table, times, intervals_s):
        times = None
    firsts, starts_s = [0], [0.0]
    if times:
        notices += times.notices
        once = rows_written_once(times.values, [intervals_s], notices)
        kept = np.ones(len(table), dtype=bool) if once is None else once
        times, intervals_s = replace(times, values=times.values[kept]), intervals_s[kept]
        closes_normally, opens_normally = closes_normally[kept], opens_normally[kept]
        check_order(table, times.values, kept)
        firsts, starts_s = _runs(table, kept, times, intervals_s, notices)
    pieces: list[Floats] = []
    valid: list[Bools] = []
    gaps: list[Span] = []
    shift_s = max(0.0, -starts_s[0])
    stops = [*firsts[1:], len(intervals_s)]
    for first, stop, start_s in zip(firsts, stops, starts_s, strict=True):
        if pieces:
            start_s = max(start_s, pieces[-1][-1] - shift_s + 1e-3)
            gaps.append((float(pieces[-1][-1]), round(start_s + shift_s, 9)))
        pieces.append(np.round(shift_s + start_s + np.cumsum([0, *intervals_s[first:stop]]), 9))
        valid.append(np.append(opens_normally[first], closes_normally[first:stop]))
    skip = int(bool(opening) and table.cells[0, opening[0]] == _NO_BEAT)
    beats = Beats(
        np.concatenate(pieces)[skip:], np.concatenate(valid)[skip:], _source(table, column)
    )
    start = times.start.later(-shift_s) if times and times.start else None
    recording = beat_recording(table.path, "RR intervals", beats)
    return replace(recording, start=start, gaps=tuple(gaps), notices=tuple(notices))


def _blocked(table: InputTable, notices: Notices) -> Bools:
    """Polar's optical sensors mark the intervals that they measured during a movement."""
    column = table.find("blocker")
    marks = np.zeros(len(table)) if column is None else table.numbers(column)
    if count := int((marks == 1).sum()):
        text = f"The column 'blocker' marks {count:,} interval(s) as invalid. They are left out."
        notices.add("intervals_blocked", text)
    return np.asarray(marks == 1)


def _are_row_numbers(table: InputTable, times: Times, intervals_s: Floats) -> bool:
    """Heartbeats do not come exactly one a second, whatever the column is called."""
    steps = np.diff(times.values)
    counting = (steps == 1).mean() > 0.97 and steps.min() > 0
    if counting and times.unit_s == 1 and abs(np.mean(intervals_s) - np.mean(steps)) > 0.05:
        remedy = "Export one row for each beat; if these are such rows, remove the column of times"
        raise table.error(0, "there is one row a second, not one for each beat", remedy)
    return bool(counting and times.unit_s is None)


def _runs(
    table: InputTable, kept: Bools, times: Times, intervals_s: Floats, notices: Notices
) -> tuple[list[int], list[float]]:
    """The first row of each unbroken run of intervals, and the time of its opening beat.

    The intervals give the beats, since times are often rounded more; the times give the gaps.
    """
    steps = np.diff(times.values)
    paces = np.diff(times.values[::20]) / 20 if len(steps) >= 40 else steps
    times_s = times.values * (
        times.unit_s or _usual_unit_s(steps) or _usual_unit_s(paces) or np.nan
    )
    steps_s = np.diff(times_s)
    apart_s = steps_s[steps_s > _TOGETHER * np.median(intervals_s)]
    # Times in whole seconds are shared by beats too, but follow each other more closely.
    batched = 0 < len(apart_s) < 0.75 * len(steps_s) and np.median(apart_s) > 1.25
    if batched and (batches := _batches(times_s, intervals_s, notices)):
        return batches
    # A row's time can be that of the beat that opens its interval, or of the one that closes it.
    starts_s = min(
        (times_s - intervals_s, times_s),
        key=lambda starts: np.abs(np.diff(starts) - intervals_s[:-1]).clip(max=0.2).mean(),
    )
    slack_s = np.diff(starts_s) - intervals_s[:-1]
    if not np.median(np.abs(slack_s)) < 1 or slack_s.min() < -_COARSE_SLACK_S:
        row = int(np.flatnonzero(kept)[np.argmin(slack_s) + 1])
        remedy = "Correct the times, or remove their column"
        raise table.error(row, "the intervals do not fit the times beside them", remedy)
    least_s = float(np.clip(-3 * slack_s.min(), 0.1, _COARSE_SLACK_S))
    # A strap reports once a second, so its stamps are whole seconds apart, give or take.
    ticking = (np.abs(steps_s - np.round(steps_s)) < 0.15).mean() > 0.9
    if ticking and np.median(np.abs(slack_s)) > 0.011:
        least_s = _COARSE_SLACK_S
    delay_s = np.append(0, np.cumsum(slack_s))
    jumps = (slack_s > least_s) & (lasting_delay(delay_s)[1:] - delay_s[:-1] > least_s / 2)
    _note_drift(np.cumsum(np.where(jumps, 0, slack_s)), notices)
    firsts = [0, *(np.flatnonzero(jumps) + 1).tolist()]
    return firsts, starts_s[firsts].tolist()


def _batches(
    times_s: Floats, intervals_s: Floats, notices: Notices
) -> tuple[list[int], list[float]] | None:
    """As `_runs`, where several intervals bear the time at which they arrived together."""
    ends = np.append(np.flatnonzero(np.diff(times_s) > _TOGETHER * np.median(intervals_s)), -1)
    sums_s = np.append(0, np.cumsum(intervals_s))
    delay_s = times_s[ends] - sums_s[1:][ends]
    if len(ends) < 2 or delay_s[-1] - delay_s[0] < -10 - 0.05 * sums_s[-1]:
        return None
    opening = after_losses(delay_s, _COARSE_SLACK_S, float(np.median(np.diff(times_s[ends]))))
    firsts = np.append(0, ends[:-1] + 1)[opening]
    lasting_s = lasting_delay(delay_s)
    leads_s = lasting_s[opening]
    notices.add_repair(
        "intervals_in_batches",
        "The intervals are stamped in batches, so the beats come from their sum. "
        f"A loss of under {_COARSE_SLACK_S:g} s cannot be seen.",
    )
    drift_s = lasting_s - np.repeat(leads_s, np.diff(opening, append=len(ends)))
    _note_drift(drift_s[:-1], notices)  # The last batch need not be full.
    return firsts.tolist(), (leads_s + sums_s[firsts]).tolist()


def _note_drift(drift_s: Floats, notices: Notices) -> None:
    if (most_s := np.abs(drift_s).max()) > _DRIFT_NOTICE_S:
        text = f"The sum of the intervals drifts up to {most_s:.0f} s from the times."
        notices.add("intervals_drift", text)
