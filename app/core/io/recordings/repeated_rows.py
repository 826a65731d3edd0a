"""Rows that a logger wrote twice."""

from collections.abc import Sequence

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.notices import Notices


def rows_written_once(times: Floats, columns: Sequence[Floats], notices: Notices) -> Bools | None:
    """False for each row that repeats an earlier one's time and values; None if no row does.

    Where times are rounded, rows share a time but seldom their values, and all of them stay.
    """
    if (times[1:] > times[:-1]).all():
        return None
    latest = np.maximum.accumulate(times)
    again = np.flatnonzero(times[1:] <= latest[:-1]) + 1
    earlier = np.searchsorted(latest, times[again])
    same = times[earlier] == times[again]
    for values in columns:
        new, old = values[again], values[earlier]
        same &= (new == old) | (np.isnan(new) & np.isnan(old))
    steps = np.diff(latest)
    # Slow values, such as a saturation under times in whole minutes, are equal by themselves.
    if same.mean() < 0.9 or len(again) > 0.7 * len(times):
        return None
    # A row that took its neighbour's time leaves its own place empty, and is no repeat.
    doubled = np.pad(np.abs(steps / np.median(steps[steps > 0]) - 2) < 0.01, 1)
    repeats = again[same & ~doubled[again - 1] & ~doubled[again + 1]]
    if not len(repeats):
        return None
    notices.add_repair(
        "rows_repeated",
        f"{len(repeats):,} row(s) repeat the time and the values of an earlier row, and were "
        "left out.",
    )
    kept = np.ones(len(times), dtype=bool)
    kept[repeats] = False
    return kept
