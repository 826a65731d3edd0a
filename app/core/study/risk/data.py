"""What the cross-validation starts from: one row a subject, for each period and window."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from ...model.arrays import Floats
from ...model.settings import Settings
from ..common.nights import RecordingInfo
from .people import People

TABLE, STRIPS = "table", "strips"
"""The periods of features that belong to no waking period."""

Row = Mapping[str, float | None]


@dataclass(frozen=True, eq=False)
class FeatureSet:
    period: str
    window_s: float | None
    subjects: tuple[str, ...]
    names: tuple[str, ...]
    """Both are sorted, so that a table's order has no bearing on the folds or on a tie."""
    values: Floats
    """Shape (subjects, names); NaN where a value is missing."""

    @property
    def title(self) -> str:
        window = "" if self.window_s is None else f", {self.window_s:g} s"
        return period_title(self.period) + window


@dataclass(frozen=True)
class LeftOut:
    subject: str
    reason: str
    recording: str = ""
    period: str = ""


@dataclass(frozen=True, eq=False)
class RiskData:
    path: Path
    """The manifest or the table."""
    source: Literal["table", "nights", "strips"]
    people: People
    sets: tuple[FeatureSet, ...]
    notices: tuple[str, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    synthetic: bool = False
    opened: tuple[RecordingInfo, ...] = ()
    gaussian: bool = False
    settings: Settings | None = None
    inputs: tuple[Path, ...] = ()
    recordings: Mapping[str, int] = field(default_factory=dict)
    """How many were `analysed`, were `up to date`, and `failed`."""

    def same_as(self, other: "RiskData") -> bool:
        """In all that the cross-validation depends on."""

        def content(data: RiskData) -> object:
            sets = [
                (s.period, s.window_s, s.subjects, s.names, s.values.tobytes()) for s in data.sets
            ]
            return data.people, data.notices, sets

        return content(self) == content(other)


def period_title(period: str) -> str:
    known = {"pre_sleep": "Pre-sleep", "post_sleep": "Post-sleep", TABLE: "Table", STRIPS: "Strips"}
    return known.get(period, period)


def typical(left_out: Sequence[LeftOut]) -> LeftOut:
    """The first with the commonest reason."""
    counts = Counter(lost.reason for lost in left_out)
    return max(left_out, key=lambda lost: counts[lost.reason])


def feature_set(
    period: str, window_s: float | None, rows: Mapping[str, Sequence[Row]]
) -> FeatureSet:
    """A subject's rows become one by their median, so they can never fall into different folds."""
    names = sorted({name for own in rows.values() for row in own for name in row})
    subjects = sorted(rows)
    values = np.full((len(subjects), len(names)), np.nan)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "All-NaN slice")
        for at, subject in enumerate(subjects):
            own = np.array([[row.get(name) for name in names] for row in rows[subject]], float)
            values[at] = np.nanmedian(np.where(np.isfinite(own), own, np.nan), axis=0)
    known = ~np.isnan(values)
    having, had = known.any(axis=1), known.any(axis=0)
    return FeatureSet(
        period,
        window_s,
        tuple(s for s, has in zip(subjects, having, strict=True) if has),
        tuple(name for name, has in zip(names, had, strict=True) if has),
        values[having][:, had],
    )
