"""Signals in a table: one column each, and perhaps a column of times."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...errors import FileError, OpenQuestion
from ...model.arrays import Floats, Span
from ...model.notices import Notice, Notices
from ...model.recording import Channel, Recording, Role
from .. import limits
from ..numbers import MISSING
from ..roles import LOWEST_RATE_HZ, role_named
from ..table import InputTable
from ..text import shown
from .in_memory import ArraySamples
from .large_table import stored_numbers
from .packets import find_packets
from .repeated_rows import rows_written_once
from .time_column import (
    Times,
    check_order,
    clock_columns,
    find_time_column,
    follows_a_clock,
    is_counter,
    is_time_title,
    title_words,
    written_times,
)
from .time_grid import Grid, find_grid, packet_grid

_OTHER_TABLES = frozenset(
    {"onset", "duration", "dur", "duree", "dauer", "start", "end", "stop", "debut", "fin", "ende"}
    | {"stage", "stages", "stade", "stadium", "epoch", "epoque", "epoche", "hypnogram"}
    | {"event", "evenement", "ereignis", "subject", "group", "age"}
)
"""Words in the titles of scorings and of study tables."""

_MOST_CODES = 16
"""A column with no more different values than this may be a list of stages."""

_SLOWEST_UNNAMED_STEP_S = 2.0
_ROWS_LOOKED_AT = 1_000_000

_NO_READING: dict[Role | None, tuple[float, ...]] = {
    Role.SPO2: (-1, 0, 127, 255, 500, 511, 65535),
    Role.HEART_RATE: (-1, 0, 255, 500, 511, 65535),
}
"""What oximeters write while they have no value."""


def is_other_table(table: InputTable) -> bool:
    """Whether the titles are those of a scoring or a study table."""
    return any(_OTHER_TABLES & set(title_words(table, c)) for c in range(len(table.header)))


def wave_columns(table: InputTable) -> list[int]:
    """The columns of numbers whose title names a PPG or an ECG."""
    named = [c for c in range(len(table.header)) if _named(table, c) in (Role.PPG, Role.ECG)]
    return [column for column in named if _has_numbers(table, column)]


def read(table: InputTable, given_hz: float | None) -> Recording | None:
    time_column = _time_column(table)
    others = [c for c in range(len(table.header)) if c != time_column and not _is_index(table, c)]
    clocks = clock_columns(table)
    # Stored reviews know a table by all its numbers but its first times, channels or not.
    if time_column is not None and follows_a_clock(table, time_column):
        others, clocks = sorted([*others, time_column]), {*clocks, time_column}
    stored = [column for column in others if _has_numbers(table, column)]
    columns = [column for column in stored if column not in clocks]
    words_only = [c for c in others if c not in {*stored, *clocks} and _is_text(table, c)]
    if not _holds_signals(table, time_column, columns, words_only):
        return None
    limits.check(table.path, len(columns), limits.CHANNELS, "signals")
    arrays = [stored_numbers(table, column) for column in stored]
    shown_arrays = [stored.index(column) for column in columns]
    notices = Notices(
        Notice("text_column", f"The column {shown(_label(table, c))} holds text and is left out.")
        for c in words_only
    )
    grid = None
    gaps: tuple[Span, ...] = ()
    start = None
    if time_column is None:
        if given_hz is None:
            raise _ask_rate(table, _why_no_times(table))
        rate_hz = given_hz
    else:
        times = written_times(table, time_column)
        kept = rows_written_once(times.values, [arrays[a] for a in shown_arrays], notices)
        if kept is not None:
            times, arrays = replace(times, values=times.values[kept]), [a[kept] for a in arrays]
        check_order(table, times.values, kept)
        if times.values[-1] == times.values[0]:
            raise table.error(0, "the time never advances", "Remove the column and give --rate")
        grid = _grid(times, notices)
        rate_hz = _rate_hz(table, times, grid, given_hz, notices)
        if not grid.counted and (unit_s := times.unit_s or (None if given_hz else 1.0)):
            grid = replace(grid, step=1 / (rate_hz * unit_s))
        start = times.start
        notices += times.notices
    missing = {}
    for index, (column, a) in enumerate(zip(columns, shown_arrays, strict=True)):
        if codes := _missing_codes(_label(table, column), arrays[a], rate_hz, notices):
            missing[index] = codes
            if grid and not grid.even:  # No value is to be interpolated toward a code.
                arrays[a] = np.where(np.isin(arrays[a], codes), np.nan, arrays[a])
    if grid:
        arrays, gaps = _place(table, arrays, grid, rate_hz, notices)
    duration_s = len(arrays[0]) / rate_hz
    limits.check_extent(table.path, duration_s, rate_hz)
    channels = tuple(
        Channel(index, _label(table, column), rate_hz, table.units[column])
        for index, column in enumerate(columns)
    )
    samples = ArraySamples(arrays, [rate_hz] * len(arrays), shown_arrays, missing)
    return Recording(
        table.path, "signal table", duration_s, channels, samples, start, gaps, (), tuple(notices)
    )


def _grid(times: Times, notices: Notices) -> Grid:
    packets = find_packets(times.values, times.unit_s or 1.0)
    if packets is None:
        return find_grid(times.values)
    off = f"{packets.misfit * times.unit_s:.2f} s" if times.unit_s else f"{packets.misfit:.3g}"
    notices.add_repair(
        "packet_times",
        "The rows are stamped in packets, so they were spaced evenly at their mean rate. "
        f"A packet's time lies up to {off} from its place.",
    )
    return packet_grid(packets, len(times.values))


def _missing_codes(label: str, values: Floats, rate_hz: float, notices: Notices) -> list[float]:
    role = role_named(label)
    if role is Role.HEART_RATE and rate_hz >= LOWEST_RATE_HZ[Role.PPG]:
        return []  # `Pulse` may be the wave.
    counts = {code: int((values == code).sum()) for code in _NO_READING.get(role, ())}
    codes = [code for code, count in counts.items() if count]
    if codes:
        notices.add(
            "missing_codes",
            f"In {shown(label)}, {sum(counts.values()):,} value(s) of "
            f"{' or '.join(map(str, codes))} were taken as missing.",
        )
    return codes


def _label(table: InputTable, column: int) -> str:
    unit = rf"[\[(\uff08]\s*{re.escape(table.units[column])}\s*[\])\uff09]$"
    title = table.header[column].strip("'")
    return " ".join((re.sub(unit, "", title) or title).split()) or f"Column {column + 1}"


def _named(table: InputTable, column: int) -> Role | None:
    return role_named(_label(table, column))


def _has_numbers(table: InputTable, column: int) -> bool:
    """Also true of a signal that begins late, after many empty cells."""
    try:
        return table.is_numeric(column) or bool(np.isfinite(table.numbers(column)).any())
    except FileError:
        return False


def _is_text(table: InputTable, column: int) -> bool:
    return any(cell.lower() not in MISSING for cell in table.cells[:, column])


def _rises(table: InputTable, column: int) -> bool:
    """Whether a column runs as times or row numbers do."""
    if not table.is_numeric(column):
        return False
    steps = np.diff(np.clip(table.numbers(column)[:_ROWS_LOOKED_AT], -1e100, 1e100))
    return bool((steps < 0).mean() < 0.01 and (steps > 0).mean() > 0.5)


def _is_index(table: InputTable, column: int) -> bool:
    unnamed = is_counter(table, column) or (column == 0 and not table.header[column])
    return unnamed and _rises(table, column)


def _time_column(table: InputTable) -> int | None:
    """Row numbers serve too: they give no rate, but show where rows are missing."""
    found = find_time_column(table)
    return 0 if found is None and _is_index(table, 0) else found


def _holds_signals(
    table: InputTable, time_column: int | None, columns: list[int], words_only: list[int]
) -> bool:
    if wave_columns(table):
        return True
    # An oximeter's log can have a column of event marks, where a scoring has one of names.
    titles = {word for c in range(len(table.header)) for word in title_words(table, c)}
    marks_only = titles & _OTHER_TABLES == {"event"} and not words_only
    if marks_only and any(_named(table, column) is Role.SPO2 for column in columns):
        return True
    if not columns or is_other_table(table):
        return False
    if any(_named(table, column) for column in columns):
        return True
    if words_only:
        return False
    if time_column is not None:
        times = written_times(table, time_column)
        step = float(np.median(np.diff(times.values[:_ROWS_LOOKED_AT])))
        if step * (times.unit_s or 0.1) >= _SLOWEST_UNNAMED_STEP_S:
            return False
    stride = len(table) // _ROWS_LOOKED_AT + 1
    return any(
        len(np.unique(table.numbers(column)[::stride])) > _MOST_CODES and not _rises(table, column)
        for column in columns
    )


def _why_no_times(table: InputTable) -> str:
    for column in range(len(table.header)):
        if is_time_title(table, column):
            return f"times such as {shown(table.cells[0, column])} cannot be read"
    return "the table has no column of times"


def _ask_rate(table: InputTable, cause: str) -> OpenQuestion:
    hint = "with the number of samples a second"
    if len(table.header) == 1 and not wave_columns(table):
        hint += "; if the values are beat intervals, put the line 'RR (ms)' or 'RR (s)' above them"
    return OpenQuestion(table.path, cause, "rate", hint=hint)


def _rate_hz(
    table: InputTable, times: Times, grid: Grid, given_hz: float | None, notices: Notices
) -> float:
    unit_s = times.unit_s
    if unit_s is None:
        if given_hz is not None:
            return given_hz
        if grid.step > 0.9:
            cause = f"the times advance by {grid.step:.4g} a row, in a unit that is not given"
            raise _ask_rate(table, cause)
        unit_s = 1.0
        notices.add("time_unit_assumed", "The times have no unit and were taken as seconds.")
    rate_hz = 1 / max(grid.step * unit_s, 1e-12)
    doubt = min(grid.step_error / grid.step, 0.005)
    if given_hz is not None and not math.isclose(given_hz, rate_hz, rel_tol=0.002 + doubt):
        cause = f"the times give {rate_hz:.5g} Hz, not {given_hz:g} Hz"
        raise FileError(table.path, cause, "Leave out --rate, or remove the column of times")
    if times.values[0]:
        notices.add(
            "zero_at_first_row",
            f"Times count from the first row, at {times.values[0] * unit_s:g} s.",
        )
    allowed_hz = rate_hz * doubt
    roundings = (round(rate_hz, digits) for digits in range(7))
    return given_hz or next((r for r in roundings if abs(r - rate_hz) <= allowed_hz), rate_hz)


def _place(
    table: InputTable, arrays: list[Floats], grid: Grid, rate_hz: float, notices: Notices
) -> tuple[list[Floats], tuple[Span, ...]]:
    """The columns on an even time axis, with NaN in the gaps."""
    if grid.even and len(grid.runs) == 1:
        return arrays, ()

    def places(rows: slice) -> Floats:
        return np.asarray((grid.times[rows] - grid.times[0]) / grid.step)

    length = float(places(slice(-1, None))[0]) + 1
    duration_s = length / rate_hz
    limits.check_extent(table.path, duration_s, rate_hz, duration_s - len(grid.times) / rate_hz)
    size = length * len(arrays)
    limits.check(table.path, size, limits.VALUES_IN_MEMORY, "samples, gaps included")
    spans: list[tuple[int, int]] = []
    leads = []
    for run in grid.runs:
        count = run.stop - run.start
        stride = count // _ROWS_LOOKED_AT + 1 if grid.even else 1
        own = places(slice(run.start, run.stop, stride))
        # Each row has a say in where its run lies, which evens out the rounding of the times.
        leads.append(np.median(own - np.arange(0, count, stride)) if grid.even else own[0])
        first = max(round(leads[-1] - leads[0]), spans[-1][1]) if spans else 0
        spans.append((first, first + count if grid.even else max(first, int(own[-1])) + 1))
    placed = [np.full(spans[-1][1], np.nan, a.dtype if grid.even else float) for a in arrays]
    for run, (first, stop) in zip(grid.runs, spans, strict=True):
        for values, target in zip(arrays, placed, strict=True):
            target[first:stop] = (
                values[run]
                if grid.even
                else np.interp(np.arange(first, stop), places(run), values[run])
            )
    if not grid.even:
        notices.add(
            "interpolated",
            f"The rows are unevenly spaced in time, so they were interpolated to {rate_hz:.5g} Hz.",
        )
    ends = pairwise(spans)
    return placed, tuple((a[1] / rate_hz, b[0] / rate_hz) for a, b in ends if b[0] > a[1])
