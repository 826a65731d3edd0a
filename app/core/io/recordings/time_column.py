"""A table's column of times: numbers, elapsed times or clock times.

Unix time can be in s, ms, µs or ns. A date can stand before or after the time, in a column of its
own, or in columns from the year to the second.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.notices import Notice, Notices
from ...model.recording import Start
from ..clock import parse_date
from ..table import InputTable
from ..text import shown, words
from .clock_column import NotATime, read_clock, read_stamp

UNIX_S = (9e8, 4e9)
"""From 1998 to 2096."""

_UNIT_WORDS = {
    1.0: "s sec secs second seconds seconde secondes sek sekunden",
    1e-3: "ms msec msecs millis millisecond milliseconds millisecondes millisekunden",
    1e-6: "us μs usec micros microseconds",
    1e-9: "ns nanoseconds",
    60.0: "min minute minutes minuten",
}
_UNITS_S = {word: unit_s for unit_s, names in _UNIT_WORDS.items() for word in names.split()}
_TIME_TITLE = re.compile(
    rf"t( ({'|'.join(_UNITS_S)}))?"
    r"|.*\b(time|times|timer|timestamps?|datetime|elapsed|temps|heure|\w*zeit|zeitstempel)\b.*"
)
_COUNT_TITLE = re.compile(r"(samples?|index|idx|n|no|nr|row|frame|count|counter)( (no|nr|number))?")
_TALLY_TITLE = re.compile(r"(sample|packet) (count|counter|index)|unnamed 0")
_DATE_TITLE = re.compile(r"date|datum|fecha|日期")
_PARTS = ("year", "month", "day", "hour", "minute", "second")
_COLON_MS = re.compile(r":\d\d:\d\d:\d{3}$")
_ELAPSED = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)", re.ASCII)


@dataclass(frozen=True, eq=False)
class Times:
    values: Floats
    unit_s: float | None
    """The length of one unit, if the file tells."""
    start: Start | None = None
    """The clock at the value 0."""
    notices: tuple[Notice, ...] = ()


def title_words(table: InputTable, column: int) -> list[str]:
    """The title's words, with `timeMs` and `RRInterval` taken apart."""
    return words(
        re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", table.header[column])
    )


def stated_unit_s(table: InputTable, column: int) -> float | None:
    """The unit of time in a column's title or under it."""
    stated = words(table.units[column]) or title_words(table, column)[-1:]
    return _UNITS_S.get(" ".join(stated))


def find_time_column(table: InputTable) -> int | None:
    """The first column that is titled as time, or that holds clock times.

    Where a phone's clock stands beside a sensor's own, the sensor's is the steadier one.
    """
    if parts := _part_columns(table):
        return parts[-1]
    found = _time_columns(table)
    if len(found) > 1 and not table.is_numeric(found[0]):
        return next((c for c in found[1:] if _keeps_pace(table, c, found[0])), found[0])
    return found[0] if found else None


def follows_a_clock(table: InputTable, column: int) -> bool:
    """Whether a column of clock times stands before this one."""
    return any(c < column and not table.is_numeric(c) for c in _time_columns(table))


def clock_columns(table: InputTable) -> set[int]:
    """Every column that tells the time or the date, or counts rows, and so is no signal."""
    stamped = [c for c in _time_columns(table) if not table.is_numeric(c) or _counts_on(table, c)]
    titles = (" ".join(title_words(table, c)) for c in range(len(table.header)))
    tallies = [c for c, title in enumerate(titles) if _TALLY_TITLE.fullmatch(title)]
    return {*stamped, *tallies, *_part_columns(table), *_date_columns(table)}


def _time_columns(table: InputTable) -> list[int]:
    dates = _date_columns(table)
    return [
        column
        for column, first in enumerate(map(_bare, table.cells[0].tolist()))
        if column not in dates
        and (
            _ELAPSED.fullmatch(first)
            or read_stamp(first)
            or (is_time_title(table, column) and table.is_numeric(column))
        )
    ]


def _date_columns(table: InputTable) -> list[int]:
    """Those that hold a date and no time."""
    return [
        column
        for column, first in enumerate(map(_bare, table.cells[0].tolist()))
        if ":" not in first.removesuffix(" 00:00:00")
        and any(parse_date(first.removesuffix(" 00:00:00")))
        and (
            _DATE_TITLE.fullmatch(" ".join(title_words(table, column)))
            or not (read_stamp(first) or table.is_numeric(column))
        )
        and (":" not in first or table.cells[1, column] == first)
    ]


def _part_columns(table: InputTable) -> list[int]:
    """The columns from the year to the second, if each has its own."""
    titles = [" ".join(words(title)).removesuffix("s") for title in table.header]
    return [titles.index(part) for part in _PARTS] if {*_PARTS} <= {*titles} else []


def _counts_on(table: InputTable, column: int) -> bool:
    """Unlike a transit time, a time stamp does not fall."""
    values = table.numbers(column)[:1000]
    return bool(values[-1] > values[0] and (np.diff(values) >= 0).mean() > 0.95)


def _keeps_pace(table: InputTable, column: int, clock_column: int) -> bool:
    """Whether a column of numbers rises in every row, and as fast as the clock."""
    if not table.is_numeric(column):
        return False
    head = replace(table, cells=table.cells[:5000], lines=table.lines[:5000])
    own, clock = _numbers(head, column), _clock_times(head, clock_column)
    if own.unit_s is None or not (np.diff(own.values) > 0).mean() > 0.95:
        return False
    return bool(abs(np.ptp(own.values) * own.unit_s - clock.values[-1]) < 2 + clock.values[-1] / 20)


def is_time_title(table: InputTable, column: int) -> bool:
    title = " ".join(title_words(table, column))
    return bool(_TIME_TITLE.fullmatch(title)) or title in _UNITS_S.keys() - {"min"}


def is_counter(table: InputTable, column: int) -> bool:
    return _COUNT_TITLE.fullmatch(" ".join(title_words(table, column))) is not None


def read_times(table: InputTable, column: int) -> Times:
    """The column's times. An empty cell, or a time before the one above it, is an error."""
    times = written_times(table, column)
    check_order(table, times.values)
    return times


def written_times(table: InputTable, column: int) -> Times:
    """As `read_times`, in whatever order they stand."""
    if not table.is_numeric(column) or column in _part_columns(table):
        return _clock_times(table, column)
    times = _numbers(table, column)
    if (blank := np.isnan(times.values)).mean() > 0.7 and not blank[0]:
        # Only the first row of each packet bears its time.
        times = replace(times, values=times.values[~blank][np.cumsum(~blank) - 1])
    if not -1e20 <= times.values.min() <= times.values.max() <= 1e20:
        row = int((np.abs(times.values) <= 1e20).argmin())
        raise table.error(row, "there is no time", "Fill it in, or remove the row")
    clocks = [c for c in _time_columns(table) if not table.is_numeric(c)]
    if not clocks or times.unit_s is None:
        return times
    # A clock beside the numbers gives the start. Its first and last rows show the dates' order.
    ends = replace(table, cells=table.cells[[0, -1]], lines=table.lines[[0, -1]])
    clock = _clock_times(ends, clocks[0])
    if clock.start is None:
        return times
    notices = tuple(notice for notice in clock.notices if notice.code == "date_ambiguous")
    return Times(times.values - times.values[0], times.unit_s, clock.start, notices)


def check_order(table: InputTable, values: Floats, kept: Bools | None = None) -> None:
    """`kept` are the table's rows that the values come from."""
    if (backward := values[1:] < values[:-1]).any():
        row = int(backward.argmax()) + 1
        remedy = "Sort the rows by time, or save each recording as a file of its own"
        row = row if kept is None else int(np.flatnonzero(kept)[row])
        raise table.error(row, "the time goes backward", remedy)


def _numbers(table: InputTable, column: int) -> Times:
    values, unit_s = table.numbers(column), stated_unit_s(table, column)
    for unix_unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        # Unix time shows its unit by its size. It is in no local zone, so it gives no start.
        if UNIX_S[0] < values[0] * (unit_s or unix_unit_s) < UNIX_S[1]:
            return Times(values - values[0], unit_s or unix_unit_s)
    return Times(values, unit_s)


def _bare(cell: str) -> str:
    cell = cell.strip("'[] ")
    return ".".join(cell.rsplit(":", 1)) if _COLON_MS.search(cell[-13:]) else cell


def _clock_times(table: InputTable, column: int) -> Times:
    first = next(_stamp_texts(table, column))
    # A clock has two digits for the hour and three fields; counting from 0 is elapsed time too.
    if _ELAPSED.fullmatch(first) and not re.match(r"(?!0?0:00:0)\d\d?:\d\d(:|$)", first):
        cells = enumerate(_stamp_texts(table, column))
        return Times(np.array([_elapsed_s(table, *item) for item in cells]), 1.0)
    notices = Notices()
    try:
        values, start = read_clock(_stamp_texts(table, column), notices)
    except NotATime as error:
        raise _not_a_time(table, error.row, error.cell) from None
    return Times(values, 1.0, start, tuple(notices))


def _stamp_texts(table: InputTable, column: int) -> Iterator[str]:
    """The column's cells, with the date where other columns hold it."""
    if column in (parts := _part_columns(table)):
        rows = np.column_stack([table.numbers(part) for part in parts])
        spelling = "{:.0f}-{:.0f}-{:.0f} {:.0f}:{:02.0f}:{:06.3f}"
        return (spelling.format(year + 2000 * (year < 100), *rest) for year, *rest in rows)
    cells = map(_bare, table.cells[:, column])
    for beside in _date_columns(table):
        dates = [_bare(cell).removesuffix(" 00:00:00") for cell in table.cells[:, beside]]
        own = read_stamp(_bare(table.cells[0, column]))
        if own and not own.dated and all(dates):
            return map(" ".join, zip(dates, cells, strict=True))
    return cells


def _elapsed_s(table: InputTable, row: int, cell: str) -> float:
    if (found := _ELAPSED.fullmatch(cell)) is None:
        raise _not_a_time(table, row, cell)
    return int(found[1] or 0) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def _not_a_time(table: InputTable, row: int, cell: str) -> Exception:
    return table.error(row, f"{shown(cell)} is not a time", "Correct it, or remove the row")
