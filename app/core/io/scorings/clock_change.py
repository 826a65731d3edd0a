"""Times by a wall clock that went forward or back an hour in the night, without saying so.

Stages show a change if they repeat an hour, or skip one and then outlast the recording. A skipped
hour that also fits as a hole is a question, and so is a change that only events hint at. With no
sign of one, and no list of epochs to rule it out, a night on which North America or Europe changed
its clocks gets a notice.
"""

import datetime as dt
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from ...errors import FileError, OpenQuestion
from ...model.clock import clock_text
from ...model.notices import Notices
from ...model.recording import Start
from .clocks import CLOCK_CHANGES, HOUR_S, Axis, ClockChange
from .sheet import RawScoring

_DISORDER_S = 120.0
"""An event may be listed after the epoch that follows its start."""
_HOURS = (2, 1, 3, 0, 4, 23)
"""At which clocks are changed, the most usual first."""


@dataclass(frozen=True)
class WallTimes:
    """A file's clock times as written, in its order and in seconds from the axis's start."""

    sheet: RawScoring
    start: Start
    seconds: Sequence[float]
    stages: Sequence[tuple[float, float | None]]
    """The time and the stated duration of each stage."""

    def hours(self, after_s: float, until_s: float) -> list[float]:
        """The whole hours in a stretch at which clocks may be changed."""
        zero_s = self.start.clock_s
        first, last = (math.floor((t + zero_s) / HOUR_S + 1e-6) for t in (after_s, until_s))
        numbers = range(first + 1, min(last, first + 24) + 1)
        return [n * HOUR_S - zero_s for hour in _HOURS for n in numbers if n % 24 == hour]

    def is_empty(self, hour_s: float) -> bool:
        return not any(hour_s + 1 < time_s < hour_s + HOUR_S - 1 for time_s in self.seconds)

    @property
    def step_s(self) -> float | None:
        """The epoch length, if every epoch is listed."""
        steps = Counter(round(b[0] - a[0], 1) for a, b in pairwise(self.stages))
        step_s, count = steps.most_common(1)[0] if steps else (0.0, 0)
        return step_s if 0 < step_s <= 60 and count >= 0.6 * steps.total() else None


def find_change(
    wall: WallTimes, axis: Axis, style: str | None, notices: Notices
) -> ClockChange | None:
    """The change that the file shows. Asks where the times can also be right as they are."""
    if style == "clock-unchanged":
        return None
    change = _in_stages(wall)
    if change is None:
        _check_sorted(wall)
        if axis.change or wall.step_s:
            return axis.change
    end_s = (axis.duration_s or math.inf) + _DISORDER_S
    overruns = max(wall.seconds) > end_s >= max(wall.seconds) - HOUR_S
    if change and (overruns if change.shift_s < 0 else wall.stages[-1][0] + HOUR_S <= end_s):
        return change
    sunday = _sunday_of_change(wall.start, max(wall.seconds))
    if sunday or wall.start.date is None or style == "clock-changed":
        change = change or _turn_back(wall) or (_empty_hour(wall) if overruns else None)
    if style == "clock-changed":
        return change or (_by_calendar(wall, sunday) if sunday else None)
    if change:
        hour = clock_text(change.hour_s, wall.start)[:5]
        what = "is missing" if change.shift_s < 0 else "comes twice"
        cause = f"the hour from {hour} {what}, as on a night when the clocks are changed"
        raise OpenQuestion(wall.sheet.path, cause, "time_style", CLOCK_CHANGES)
    if sunday and _by_calendar(wall, sunday):
        notices.add(
            "clock_change_possible",
            f"Some countries changed their clocks on {sunday}. If the times in "
            f"{wall.sheet.path.name} followed, the later ones are an hour out: give the time style "
            "clock-changed.",
        )
    return None


def shifts(wall: WallTimes, change: ClockChange, notices: Notices) -> list[float]:
    """What makes each time continuous. In an hour that comes twice, the rows' order decides."""
    name, hour = wall.sheet.path.name, clock_text(change.hour_s, wall.start)[:5]
    late = [time_s >= change.hour_s + HOUR_S - 0.01 for time_s in wall.seconds]
    unsure = 0

    def is_within(row: int) -> bool:
        return change.shift_s > 0 and not late[row] and wall.seconds[row] >= change.hour_s - 0.01

    for rows in [list(rows) for within, rows in groupby(range(len(late)), is_within) if within]:
        times = [wall.seconds[row] for row in rows]
        turns = [i for i in range(1, len(rows)) if times[i] < times[i - 1] - _DISORDER_S]
        # A second turn begins another list, such as the events under the stages.
        for first, end in zip(turns[::2], [*turns[1::2], len(rows)], strict=False):
            for row in rows[first:end]:
                late[row] = True
        if not turns and rows[0] and late[rows[0] - 1] and _follows(wall, rows[0]):
            for row in rows:
                late[row] = True
        elif len(turns) % 2 == 0:
            unsure += len(rows) - (turns[-1] if turns else 0)
    what = "skips" if change.shift_s < 0 else "repeats"
    notices.add(
        "clock_change",
        f"The clock in {name} {what} the hour from {hour}. Its times were made continuous, and "
        "the times shown keep the clock of the recording's start.",
    )
    if unsure:
        notices.add(
            "repeated_hour",
            f"{unsure} of the rows in {name} can lie in either hour from {hour}, and were put in "
            "the first.",
        )
    return [change.shift_s if is_late else 0.0 for is_late in late]


def _follows(wall: WallTimes, row: int) -> bool:
    return wall.seconds[row - 1] - wall.seconds[row] <= _DISORDER_S


def _in_stages(wall: WallTimes) -> ClockChange | None:
    """A stage that begins exactly an hour from where the one before it ends."""
    step_s = wall.step_s
    for (time_s, duration_s), (next_s, _) in pairwise(wall.stages):
        length_s = step_s or duration_s
        if not length_s or abs(abs(next_s - time_s - length_s) - HOUR_S) > 1.5:
            continue
        for hour_s in wall.hours(time_s, time_s + length_s + 1):
            if next_s < time_s + length_s:
                return ClockChange(hour_s - HOUR_S, HOUR_S)
            if wall.is_empty(hour_s):
                return ClockChange(hour_s, -HOUR_S)
    return None


def _check_sorted(wall: WallTimes) -> None:
    """Sorting by the clock mixes the two passes of an hour for good."""
    counts = Counter(time_s for time_s, _ in wall.stages)
    twice = sorted(time_s for time_s, count in counts.items() if count == 2)
    hour = len(twice) >= 100 and HOUR_S - 61 < twice[-1] - twice[0] < HOUR_S
    if hour and len(twice) < len(counts) and wall.hours(twice[-1], twice[-1] + 61):
        cause = (
            f"each time from {clock_text(twice[0], wall.start)} comes twice for an hour, as when "
            "the clocks went back and the rows were sorted"
        )
        raise FileError(wall.sheet.path, cause, "Export it unsorted, or with times in seconds")


def _turn_back(wall: WallTimes) -> ClockChange | None:
    """The one step back in a list that is otherwise in order, if it stays within an hour."""
    back = [(a, b) for a, b in pairwise(wall.seconds) if b < a - _DISORDER_S]
    if len(back) != 1 or len(wall.seconds) < 5:
        return None
    ((before_s, after_s),) = back
    ends = [s for s in wall.hours(before_s, before_s + HOUR_S) if s - HOUR_S <= after_s]
    in_order = ends and min(wall.seconds) < ends[0] - HOUR_S
    return ClockChange(ends[0] - HOUR_S, HOUR_S) if in_order else None


def _empty_hour(wall: WallTimes) -> ClockChange | None:
    hours = wall.hours(max(0.0, min(wall.seconds) - 6 * HOUR_S), max(wall.seconds) - HOUR_S)
    return next((ClockChange(s, -HOUR_S) for s in hours if wall.is_empty(s)), None)


def _sunday_of_change(start: Start, last_s: float) -> dt.date | None:
    """The day, if North America or Europe changes its clocks in this night."""
    if start.date is None or start.date.year == dt.MAXYEAR:
        return None
    day = start.later(max(0.0, min(last_s, 24 * HOUR_S))).date
    first_days = {3: (8, 25), 10: (25,), 11: (1,)}
    if day and day.weekday() == 6:
        return next((day for n in first_days.get(day.month, ()) if 0 <= day.day - n < 7), None)
    return None


def _by_calendar(wall: WallTimes, sunday: dt.date) -> ClockChange | None:
    """Where the rows show nothing, the hour is that of North America or of central Europe."""
    hour = 1 if sunday.month == 11 else 2
    hour_s = (hour * HOUR_S - wall.start.clock_s) % (24 * HOUR_S)
    if hour_s > max(wall.seconds):
        return None
    if sunday.month != 3:
        return ClockChange(hour_s, HOUR_S)
    hours = [hour_s] if sunday.day < 15 else [hour_s, hour_s - HOUR_S, hour_s + HOUR_S]
    return next((ClockChange(s, -HOUR_S) for s in hours if wall.is_empty(s)), None)
