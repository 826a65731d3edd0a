"""The ten cycles that the live panels show."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from ...core.analysis.analysis import StageChoice
from ...core.errors import FileError
from ...core.model.arrays import Span
from ...core.model.review import Segment
from ...core.model.scoring import Stage
from ...core.pulse.measure import MeasuredSegment
from .document import Document
from .viewport import Viewport

_CONTEXT_S = 120.0
"""The page can go this far from chosen cycles, for a look around, before the selection follows."""
_SETTLE_MS = 120
"""Paging must not wait for a fit."""
_SHOWN_FIRST_MS = 15
"""For a step to reach the screen, before the next one is fitted."""


class Selection(QObject):
    """Unless it is pinned, it follows the page, so that all panels show one time."""

    changed = Signal()
    presented = Signal()
    """A segment was put before the person, to be judged."""
    status_message = Signal(str)
    failed = Signal(object)

    def __init__(self, document: Document, viewport: Viewport) -> None:
        super().__init__(document)
        self._document = document
        self._viewport = viewport
        self.segment: Segment | None = None
        self._measured: MeasuredSegment | None = None
        self._drawn: MeasuredSegment | None = None
        self._tell = document.once_settled(self.changed.emit)
        self.stage: Stage | None = None
        """The stage being worked on: the selection's, or one chosen that has no segment."""
        self._wanted: Segment | None = None
        self.pinned = False
        self.keeper: Callable[[], object] | None = None
        """A queue that leads through the segments, and keeps them in its own way."""
        self._chosen: Segment | None = None
        """The last that was selected on purpose. It is selected again when the page returns."""
        self._page = viewport.span
        self._settled = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settled.timeout.connect(document.once_settled(self._follow_page))
        self._last_step = 1
        self._stepped = QTimer(self, singleShot=True, interval=_SHOWN_FIRST_MS)
        self._stepped.timeout.connect(self._fit_ahead)
        viewport.moved.connect(self._note_move)
        document.opened.connect(self._forget)
        document.changed.connect(self._follow)
        document.analysed.connect(self._start)

    @property
    def measured(self) -> MeasuredSegment | None:
        """It is worked out when first asked for, so that it costs nothing while nobody sees it."""
        analysis, segment = self._document.analysis, self.segment
        if self._measured is None and segment is not None and analysis is not None:
            try:
                self._measured = analysis.measure(segment)
            except FileError as error:
                self.segment = self._wanted = None
                QTimer.singleShot(0, self, lambda error=error: self._fail(error))  # after painting
        return self._measured

    @property
    def drawn(self) -> MeasuredSegment | None:
        """`measured`, or while an edit settles, what it was when it was last painted."""
        last = self._drawn
        if self._document.is_settled or last is None or last.segment != self.segment:
            self._drawn = self.measured
        return self._drawn

    @property
    def focus(self) -> Span:
        """The selection; the page if there is none, or if it is pinned elsewhere."""
        segment, (start_s, end_s) = self.segment, self._viewport.span
        if segment is not None and (not self.pinned or self._near(segment)):
            return segment.start_s, segment.end_s
        return start_s, min(end_s, self._document.night.source.duration_s)

    @property
    def choice(self) -> StageChoice | None:
        analysis = self._document.analysis
        return analysis.choice(self.stage) if analysis and self.stage else None

    @property
    def kept(self) -> bool:
        segment = self.segment
        return segment is not None and any(map(segment.same_cycles, self._document.review.segments))

    def select(self, segment: Segment | None, *, reveal: bool = False) -> None:
        """`reveal` presents it on a readable page."""
        self._chosen = segment
        if reveal and segment is not None:
            self._viewport.show_readably(segment.start_s, segment.end_s)
        self._settled.stop()
        self._set(segment)
        if reveal:
            self.presented.emit()

    def toggle_pin(self) -> None:
        self.pinned, self._chosen = not self.pinned, self.segment
        self._follow_page()
        self.changed.emit()

    def _set(self, segment: Segment | None) -> None:
        self._take(segment)
        self.changed.emit()

    def _take(self, segment: Segment | None) -> None:
        self._wanted, self._measured = segment, None
        self.segment = segment if self._document.analysis else None
        if self.segment is not None:
            self.stage = self._document.night.timeline.stage_at(self.segment.middle_s)

    def _fail(self, error: FileError) -> None:
        self.failed.emit(error)
        self.changed.emit()

    def reveal(self) -> None:
        if segment := self.segment:
            self._viewport.reveal(segment.start_s, segment.end_s)

    def pick(self, time_s: float) -> None:
        """Select the ten cycles around a time."""
        if (analysis := self._document.analysis) is None:
            self.status_message.emit("Segments can be picked once the beats have been found.")
        elif (segment := analysis.segment_near(time_s)) is None:
            self.status_message.emit("No ten successive pulse cycles were found here.")
        elif self.segment is None or not segment.same_cycles(self.segment):
            self.select(segment)
        else:
            self._chosen = self.segment

    def step(self, cycles: int) -> None:
        if segment := self._after_step(cycles):
            self.select(segment)
            self.reveal()
            self._last_step = cycles
            self._stepped.start()

    def _after_step(self, cycles: int) -> Segment | None:
        analysis, segment = self._document.analysis, self.segment
        stretches = analysis.stretches if analysis else None
        first = stretches.step(segment.start_s, cycles) if stretches and segment else None
        return analysis.segment_at(first) if analysis and first is not None else None

    def _fit_ahead(self) -> None:
        """The user is taken to step on the same way. The analysis keeps its latest fit."""
        analysis = self._document.analysis
        if analysis and self._measured and (segment := self._after_step(self._last_step)):
            with suppress(FileError):  # it is told when the segment is shown
                analysis.fit(segment, analysis.night.settings)

    def go_to_stage(self, stage: Stage) -> None:
        """Show what stands for a stage."""
        self.stage = stage
        if choice := self.choice:
            self.select(choice.segment, reveal=True)
            if choice.segment is None:
                self.status_message.emit(f"{stage}: {choice.reason}.")

    def suggest(self) -> None:
        """Go to the best segment of the next stage that still needs a decision."""
        if analysis := self._document.analysis:
            choice = self.choice
            best = choice.segment if choice and choice.origin == "auto" else None
            here = best is not None and self.segment is not None and best.same_cycles(self.segment)
            if best is not None and not (
                here and self._viewport.is_readable(best.start_s, best.end_s)
            ):
                self.select(best, reveal=True)
            elif following := analysis.next_open_stage(self.stage):
                self.go_to_stage(following)
            elif any(c.origin for c in analysis.choices):
                if choice and choice.segment:
                    self.select(choice.segment, reveal=True)
                self.status_message.emit(self.all_decided())
            else:
                self.status_message.emit("No stage has a clean segment; the checklist says why.")

    def all_decided(self) -> str:
        """What to say when no suggestion is left."""
        choices = self._document.analysis.choices if self._document.analysis else ()
        if lacking := ", ".join(choice.stage for choice in choices if choice.origin is None):
            return f"Every suggestion is decided. There is none for {lacking}."
        return "Every stage is decided."

    def step_stage(self, step: int) -> None:
        if analysis := self._document.analysis:
            stages = [choice.stage for choice in analysis.choices]
            here = stages.index(self.stage) if self.stage in stages else -(step > 0)
            self.go_to_stage(stages[(here + step) % len(stages)])

    def step_candidate(self, step: int) -> None:
        if (analysis := self._document.analysis) is None:
            return
        stage = self.stage or analysis.night.timeline.stage_at(self._viewport.middle_s)
        if not (candidates := analysis.candidates(stage)):
            self.status_message.emit(f"{stage} has no clean segment.")
            return
        here = self.rank()
        index = 0 if here is None else (here[0] + step) % len(candidates)
        self.select(candidates[index], reveal=True)

    def rank(self) -> tuple[int, int] | None:
        """The selection's place among its stage's candidates, and their number."""
        analysis, segment = self._document.analysis, self.segment
        return analysis.rank(segment) if analysis and segment else None

    def _near(self, segment: Segment, reach_s: float = 0.0) -> bool:
        start_s, end_s = self._viewport.span
        return segment.end_s > start_s - reach_s and segment.start_s < end_s + reach_s

    def _note_move(self) -> None:
        if self._page != self._viewport.span:
            self._page = self._viewport.span
            self._settled.start()

    def _follow_page(self) -> None:
        analysis = self._document.analysis
        if analysis is None or self.pinned:
            return
        chosen = self._chosen and analysis.carried_over(self._chosen)
        if chosen and self._near(chosen, _CONTEXT_S):
            found: Segment | None = chosen
        else:
            standing = (choice.segment for choice in analysis.choices)
            middle = analysis.segment_near(self._viewport.middle_s)
            offers = (self.segment, *standing, *analysis.kept, middle)
            found = next((offer for offer in offers if offer and self._near(offer)), None)
        if found != self.segment:
            self.stage = None
            self._set(found)

    def _forget(self) -> None:
        self.stage = self._wanted = self._chosen = self.segment = self._measured = None
        self.pinned = False
        self._settled.stop()

    def _follow(self) -> None:
        analysis, wanted = self._document.analysis, self._wanted
        if self._document.is_settled:
            wanted = analysis.carried_over(wanted) if analysis and wanted else wanted
        self._take(wanted)
        self._tell()

    def _start(self) -> None:
        if self.segment is None and (analysis := self._document.analysis):
            self.select(next((c.segment for c in analysis.choices if c.segment), None))
