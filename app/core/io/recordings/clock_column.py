"""Clock times in a table of signals or beats, as time that runs on without a jump."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ...model.arrays import Floats
from ...model.notices import Notices
from ...model.recording import Start
from ..clock import DATE_ORDERS, DAY_S, Stamp, parse_stamp

_HOUR_S = 3600.0
_AROUND_SECONDS = re.compile(r"([^:]*\d:\d\d):([0-5]\d(?:[.,]\d+)?)(?![\d:])(.*)", re.ASCII)
_TIME_FIRST = re.compile(r"(\d\d?:[\d:.]+(?:\s*[ap]\.?m\b\.?)?),?\s+(.+)", re.IGNORECASE)
_LATEST_CHANGE_S = 4 * _HOUR_S
"""Clocks are changed between midnight and this time."""


class NotATime(Exception):
    def __init__(self, row: int, cell: str) -> None:
        self.row, self.cell = row, cell


@lru_cache(maxsize=64)
def read_stamp(text: str) -> Stamp | None:
    """A clock time, with its date before it or, as oximeters write it, after it."""
    text = re.sub(r"(:\d\d(?:\.\d+)?[+-]\d\d)$", r"\1:00", text)
    turned = _TIME_FIRST.fullmatch(text)
    return parse_stamp(text) or (parse_stamp(f"{turned[2]} {turned[1]}") if turned else None)


def read_clock(cells: Iterable[str], notices: Notices) -> tuple[Floats, Start]:
    """Seconds since the first cell, and the clock there. Raises `NotATime`."""
    previous = None
    stamps: list[Stamp] = []
    firsts, seconds = [], []
    for row, cell in enumerate(cells):
        # Thousands of rows share a minute, which is parsed once.
        parts = _AROUND_SECONDS.fullmatch(cell)
        text = f"{parts[1]}:00{parts[3]}" if parts else cell
        seconds.append(float(parts[2].replace(",", ".")) if parts else 0.0)
        if text != previous:
            if (stamp := read_stamp(text)) is None:
                raise NotATime(row, cell)
            previous = text
            stamps.append(stamp)
            firsts.append(row)
    counts = np.diff(firsts, append=len(seconds))
    minutes_s, start = _unrolled(stamps, notices)
    times_s = np.repeat(minutes_s, counts) + (np.array(seconds) - seconds[0])
    start = start.later(seconds[0])
    if stamps[0].dated and start.date is None:
        notices.add(
            "date_ambiguous",
            "The dates do not show which is the day and which the month, so the date is unknown.",
        )
    offsets_s = np.array([stamp.utc_offset_s for stamp in stamps], dtype=float)
    if np.isnan(offsets_s).any():
        return _without_changes(times_s, start, notices), start
    if np.ptp(offsets_s):
        notices.add_repair(
            "clock_changed",
            "The times' offset from UTC changes. Time runs on, by the clock of the first row.",
        )
    return times_s - np.repeat(offsets_s - offsets_s[0], counts), start


def _unrolled(stamps: list[Stamp], notices: Notices) -> tuple[Floats, Start]:
    """Seconds since the first stamp, across midnights and round a 12-hour dial."""
    clock_s = np.array([stamp.clock_s for stamp in stamps])
    days, start = _days(stamps, clock_s)
    hours, half_s = clock_s // _HOUR_S, DAY_S / 2
    twelve_to_one = ((hours[:-1] == 12) & (hours[1:] == 1) & (np.diff(days) == 0)).any()
    new_day_at_twelve = ((hours[:-1] == 11) & (hours[1:] == 12) & (np.diff(days) == 1)).any()
    if not (all(stamp.half_open for stamp in stamps) and (twelve_to_one or new_day_at_twelve)):
        return days * DAY_S + (clock_s - clock_s[0]), start
    dial_s = clock_s % half_s
    turns = np.cumsum(np.diff(dial_s, prepend=dial_s[0]) < -half_s / 2)
    at_noon = stamps[0].dated and hours[0] != 12 and not new_day_at_twelve
    first_s = float(dial_s[0]) + (0 if at_noon or hours[0] == 12 else half_s)
    notices.add_repair(
        "twelve_hour_clock",
        "The times are on a 12-hour clock without AM or PM. "
        f"Twelve was taken as {'noon' if at_noon else 'midnight'}.",
    )
    return turns * half_s + (dial_s - dial_s[0]), Start(first_s, start.date)


def _days(stamps: list[Stamp], clock_s: Floats) -> tuple[Floats, Start]:
    """Days since the first row. Of two date orders, the one that spans fewer days is right."""
    readings = []
    for order in DATE_ORDERS:
        dates = [date for stamp in stamps if (date := stamp.date(order))]
        if len(dates) == len(stamps):
            days = np.array([(date - dates[0]).days for date in dates], dtype=float)
            readings.append((np.ptp(days), dates[0], days))
    midnights = np.cumsum(np.diff(clock_s, prepend=clock_s[0]) < -DAY_S / 2, dtype=float)
    if not readings:
        return midnights, Start(stamps[0].clock_s)
    least = min(span for span, _, _ in readings)
    best = [(date, days) for span, date, days in readings if span == least]
    # A date that stays the same past midnight is that of the night, not of the row.
    days = best[0][1] if least else midnights
    return days, Start(stamps[0].clock_s, best[0][0] if best[0][0] == best[-1][0] else None)


def _without_changes(times_s: Floats, start: Start, notices: Notices) -> Floats:
    """Take out each jump of just one hour that a change of the clocks explains."""
    steps = np.diff(times_s)
    for row in np.flatnonzero(np.abs(np.abs(steps) - _HOUR_S) < 90).tolist():
        near = steps[max(0, row - 200) : row + 200]
        slack_s = 1.5 * near[np.abs(near) < 90].max(initial=1)
        jump_s = np.copysign(_HOUR_S, steps[row])
        if not -1e-6 <= steps[row] - jump_s <= slack_s:
            continue
        due_s = (start.clock_s + times_s[row] + slack_s) % DAY_S
        on_the_hour = due_s % _HOUR_S <= slack_s + 1e-6 and due_s <= _LATEST_CHANGE_S + slack_s
        where = f"{(times_s[row] - times_s[0]) / 60:.0f} min into the recording"
        if jump_s > 0 and not on_the_hour:
            notices.add(
                "gap_of_an_hour",
                f"The times skip just one hour, {where}. It was taken as a gap; if the clocks "
                "were changed, correct the later times.",
            )
            continue
        times_s[row + 1 :] -= jump_s
        notices.add_repair(
            "clock_changed",
            f"The times go {'forward' if jump_s > 0 else 'back'} one hour, {where}. That was "
            "taken as a change of the clocks: time runs on, by the clock of the first row.",
        )
    return times_s
