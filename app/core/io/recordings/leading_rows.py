"""Rows above a table's values that the table reader takes for values: units, a start, a rate."""

import datetime as dt
import re
from dataclasses import dataclass, replace

import numpy as np

from ...model.notices import Notice, Repair
from ...model.recording import Start
from ..clock import parse_stamp
from ..numbers import MISSING, parse_number
from ..table import InputTable
from ..text import words
from .time_column import UNIX_S

_WRIST_SIGNALS = ("BVP", "HR", "EDA", "TEMP", "ACC")
_BVP_HZ = 64
_FASTEST_HZ = 4096
_WITH_UNIT = re.compile(r"\d+(?:[.,]\d+)? ?(%|bpm|ms)")


@dataclass(frozen=True)
class Stated:
    """What a file says above its values, as Empatica's do."""

    start: Start
    rate_hz: float | None
    notice: Notice


def without_leading_rows(table: InputTable) -> tuple[InputTable, Stated | None]:
    if len(table) < 2:
        return table, None
    return _without_start(table) or (_without_units_in_cells(_without_units_row(table)), None)


def _from_row(table: InputTable, row: int) -> InputTable:
    return replace(table, cells=table.cells[row:], lines=table.lines[row:])


def _without_start(table: InputTable) -> tuple[InputTable, Stated] | None:
    """A start in each column, then a rate in each; or a start and `IBI`, then times from it."""
    if len(table) < 4 or (start := _start(table.cells[0, 0])) is None:
        return None
    first, second = table.cells[:2].tolist()
    if any(_start(cell) for cell in table.cells[1:4, 0].tolist()):
        return None
    rate_hz = None
    if [cell.upper() for cell in first[1:]] == ["IBI"]:
        table = replace(_from_row(table, 1), header=("time", "pulse IBI"), units=("s", "s"))
    else:
        rate_hz = parse_number(second[0])
        if len({*first}) > 1 or len({*second}) > 1 or not 0 < (rate_hz or 0) <= _FASTEST_HZ:
            return None
        named = [name for name in _WRIST_SIGNALS if name.lower() in words(table.path.stem)]
        name = named[0] if named else "BVP" if rate_hz == _BVP_HZ else "Signal"
        titles = [name] if len(first) == 1 else [f"{name} {c + 1}" for c in range(len(first))]
        header = table.header if table.has_header else tuple(titles)
        table = replace(_from_row(table, 2), header=header)
    taken = f"The start and the rate, {rate_hz:g} Hz, are" if rate_hz else "The start is"
    text = f"{taken} from the top of the file. The start is in UTC: --start gives the local time."
    return table, Stated(start, rate_hz, Repair("start_in_utc", text))


def _start(cell: str) -> Start | None:
    if (stamp := parse_stamp(cell)) and stamp.dated:
        date = stamp.day_first if stamp.day_first == stamp.month_first else None
        return Start(stamp.clock_s, date, doubtful=True)
    seconds = parse_number(cell) or 0
    if not UNIX_S[0] < seconds < UNIX_S[1]:
        return None
    return Start(0.0, dt.date(1970, 1, 1), doubtful=True).later(seconds)


def _without_units_row(table: InputTable) -> InputTable:
    """Signals have more units than the table reader knows, such as `mmHg` and `hh:mm:ss.mmm`."""
    first = [cell.strip("'") for cell in table.cells[0].tolist()]
    filled = [cell for cell in first if cell.lower() not in MISSING]
    dashes = set(first) - {""} == {"-"}
    worded = len(filled) >= 2 and not any(re.match(r"\W*\d", c) for c in filled)
    stated = dashes or worded or filled == ["%"]
    if not (table.has_header and stated):
        return table
    signs = {"-"} if dashes else set(filled)
    if any(cell in signs and cell in table.cells[1:1000, c] for c, cell in enumerate(first)):
        return table  # what recurs below is a value, or the mark of a missing one
    pairs = zip(first, table.units, strict=True)
    units = tuple(beside if below in ("", "-") else below for below, beside in pairs)
    return replace(_from_row(table, 1), units=units)


def _without_units_in_cells(table: InputTable) -> InputTable:
    """As in `88%` and `75 bpm`."""
    for column, head in enumerate(table.cells[:200].T.tolist()):
        found = [_WITH_UNIT.fullmatch(cell) for cell in head if cell.lower() not in MISSING]
        if len(units := {match and match[1] for match in found}) == 1 and (unit := units.pop()):
            cells = table.cells.copy()
            cells[:, column] = np.strings.strip(np.strings.replace(cells[:, column], unit, ""))
            stated = (*table.units[:column], unit, *table.units[column + 1 :])
            table = replace(table, cells=cells, units=stated)
    return table
