"""What a composed figure is made of. It holds no data, only where they are found."""

from dataclasses import dataclass, field, replace
from itertools import combinations, count
from pathlib import Path
from typing import Any

from ..errors import PulsewakeError
from ..figures.page import letter
from ..figures.slot import GroupLook
from ..figures.style import FigureStyle
from ..results.batch import NightOptions
from ..study.cohort.question import Question
from ..study.phases.sources import PhaseRequest
from ..study.risk.recordings import FeatureRequest
from ..study.risk.study import ValidationPlan

KINDS = ("night", "cohort", "stats", "reliability", "phases", "risk")
LEGENDS = (
    *("above", "below", "right"),
    *("upper left", "upper right", "lower left", "lower right", "none"),
)
LETTERS = ("upper", "lower", "none")
MOST_COLUMNS, MOST_ROWS = 12, 40
HEIGHTS_MM = (15, 250)

Limits = tuple[float | None, float | None]
"""None leaves that end to the plot."""


@dataclass(frozen=True, kw_only=True)
class Source:
    """A night or a study, with the options of its command."""

    kind: str
    path: Path
    options: NightOptions = field(default_factory=NightOptions)
    ahi_groups: str = ""
    ahi_from: str = "scoring"
    every_pulse: bool = False
    reference: str = ""
    width: str = ""
    question: Question = field(default_factory=Question)
    phases: PhaseRequest = field(default_factory=PhaseRequest)
    baseline: str = ""
    features: FeatureRequest = field(default_factory=FeatureRequest)
    plan: ValidationPlan = field(default_factory=ValidationPlan)

    def __post_init__(self) -> None:
        _one_of("a source's kind", self.kind, KINDS)

    @property
    def choices(self) -> str:
        """The chief ones of a study, in words, where they are not the usual."""
        said = (
            "pre-scored" * self.options.prescore,
            self.ahi_groups and f"groups by AHI ({self.ahi_groups})",
            "the manifest's AHI" * (self.ahi_from == "manifest"),
            self.reference and f"reference {self.reference}",
            f"widths as {self.width}" * (self.width not in ("", "W")),
            (baseline := self.baseline or self.question.baseline) and f"baseline {baseline}",
            ", ".join(self.question.names),
        )
        return ", ".join(filter(None, said))


@dataclass(frozen=True, kw_only=True)
class PanelSpec:
    """One plot and its place. Rows and columns count from 1."""

    plot: str
    source: Source
    row: int = 1
    column: int = 1
    rows: int = 1
    columns: int = 1
    stage: str = ""
    at: str = ""
    length: float | None = None
    channel: tuple[str, ...] = ()
    montage: str = ""
    measure: str = ""
    without: tuple[str, ...] = ()
    title: str = ""
    legend: str = "above"
    x_limits: Limits = (None, None)
    y_limits: Limits = (None, None)
    height_mm: float | None = None
    """Of its plots, and so of those beside it."""

    def __post_init__(self) -> None:
        _one_of("a legend's place", self.legend, LEGENDS)
        for name in ("row", "rows", "column", "columns"):
            _within(name, getattr(self, name), 1, MOST_ROWS if "row" in name else MOST_COLUMNS)
        if self.height_mm is not None:
            _within("height_mm", self.height_mm, *HEIGHTS_MM)

    @property
    def down(self) -> range:
        return range(self.row, self.row + self.rows)

    @property
    def across(self) -> range:
        return range(self.column, self.column + self.columns)

    def overlaps(self, other: "PanelSpec") -> bool:
        return bool({*self.down} & {*other.down} and {*self.across} & {*other.across})


@dataclass(frozen=True, kw_only=True)
class Composition:
    """Each edit returns a new one, in which the panels have kept their order."""

    width_mm: float = 180.0
    font_pt: float = 8.0
    dpi: int = 300
    greyscale: bool = False
    font: str = ""
    columns: int = 2
    letters: str = "upper"
    groups: tuple[GroupLook, ...] = ()
    panels: tuple[PanelSpec, ...] = ()

    def __post_init__(self) -> None:
        _ = self.style
        _one_of("letters", self.letters, LETTERS)
        _within("columns", self.columns, 1, MOST_COLUMNS)
        for at, panel in enumerate(self.panels):
            if panel.across[-1] > self.columns:
                raise PulsewakeError(f"panel {self.letter(at)} runs past column {self.columns}")
        for (one, panel), (other, its) in combinations(enumerate(self.panels), 2):
            if panel.overlaps(its):
                raise PulsewakeError(f"panels {self.letter(one)} and {self.letter(other)} overlap")

    @property
    def style(self) -> FigureStyle:
        return FigureStyle(
            self.width_mm,
            self.font_pt,
            self.dpi,
            self.greyscale,
            font=self.font,
            groups=self.groups,
        )

    @property
    def order(self) -> list[int]:
        """The panels as they are read: row by row, from the left."""
        places = [(panel.row, panel.column) for panel in self.panels]
        return sorted(range(len(places)), key=places.__getitem__)

    def letter(self, at: int) -> str:
        upper = letter(self.order.index(at))
        return upper.lower() if self.letters == "lower" else upper

    def added(self, panel: PanelSpec) -> "Composition":
        """In the first place that is free."""
        return replace(self, panels=(*self.panels, _freely(panel, self.panels, self.columns)))

    def removed(self, at: int) -> "Composition":
        return replace(self, panels=self.panels[:at] + self.panels[at + 1 :])

    def changed(self, at: int, /, **changes: Any) -> "Composition":
        """Panels that are now in its way go to the first places that are free."""
        own = replace(self.panels[at], **changes)
        span = min(own.columns, self.columns)
        own = replace(own, columns=span, column=min(own.column, self.columns - span + 1))
        kept = {i: p for i, p in enumerate(self.panels) if i != at and not p.overlaps(own)}
        return self._with_rest(kept | {at: own}, self.columns)

    def swapped(self, one: int, other: int) -> "Composition":
        panels = list(self.panels)
        for at, to in ((one, self.panels[other]), (other, self.panels[one])):
            place = {name: getattr(to, name) for name in ("row", "column", "rows", "columns")}
            panels[at] = replace(panels[at], **place)
        return replace(self, panels=tuple(panels))

    def with_columns(self, columns: int) -> "Composition":
        """Panels that no longer fit make all flow into the new grid, in their order."""
        fits = all(panel.across[-1] <= columns for panel in self.panels)
        return self._with_rest(dict(enumerate(self.panels)) if fits else {}, columns)

    def with_look(self, group: str, **changes: str) -> "Composition":
        looks = {look.group: look for look in self.groups}
        looks[group] = replace(looks.get(group, GroupLook(group)), **changes)
        return replace(self, groups=tuple(looks.values()))

    def _with_rest(self, placed: dict[int, PanelSpec], columns: int) -> "Composition":
        for at in self.order:
            if at not in placed:
                placed[at] = _freely(self.panels[at], tuple(placed.values()), columns)
        return replace(self, columns=columns, panels=tuple(placed[at] for at in sorted(placed)))


def _freely(panel: PanelSpec, others: tuple[PanelSpec, ...], columns: int) -> PanelSpec:
    span = min(panel.columns, columns)
    tries = (
        replace(panel, row=row, column=column, columns=span)
        for row in count(1)
        for column in range(1, columns - span + 2)
    )
    return next(tried for tried in tries if not any(map(tried.overlaps, others)))


def _one_of(name: str, value: str, known: tuple[str, ...]) -> None:
    if value not in known:
        raise PulsewakeError(f"{name} is {value!r}, but must be one of {', '.join(known)}")


def _within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise PulsewakeError(f"{name} is {value:g}, but must be from {low} to {high}")
