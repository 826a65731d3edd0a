"""Reading and drawing the pages that will probably come next, while the user looks at these."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer

from ...core.display.curves import DIRECT_PAGE_S, Curves
from ...core.errors import FileError
from ...core.model.arrays import Span
from .page import Page
from .trace_pane import TracePane

_LONGEST_PAGE_S = 600.0
_PAGE_FIRST_MS = 5
"""For the page that was just drawn to reach the screen."""


class ReadAhead(QObject):
    """One trace at a time, so that a key waits for no more than that."""

    def __init__(self, parent: QObject, place_labels: Callable[[Page], object]) -> None:
        super().__init__(parent)
        self._place_labels = place_labels
        self.foresee: Callable[[], Sequence[Span]] = tuple
        """Gives each pane's next page, if it knows better than a turn."""
        self._last: Span = (0.0, 0.0)
        self._backwards = False
        self._left: list[Callable[[], object]] = []
        self._after: list[Page] = []
        self._timer = QTimer(self, interval=0)
        self._timer.timeout.connect(self._step)

    def after(self, curves: Curves, lead: Span, panes: Sequence[TracePane]) -> None:
        if (pages := [pane.page for pane in panes]) != self._after:
            self._after, self._left = pages, [partial(self._plan, curves, lead, panes)]
            self._timer.start(_PAGE_FIRST_MS)

    def _plan(self, curves: Curves, lead: Span, panes: Sequence[TracePane]) -> None:
        steps: list[Callable[[], object]] = []
        turned = self._turned(lead)
        for pane, page, span in zip(panes, self._after, self.foresee() or turned, strict=False):
            traces, page_s = [row.trace for row in page.rows], span[1] - span[0]
            if span[1] <= 0 or span[0] >= curves.night.recording.duration_s:
                continue
            if page_s <= DIRECT_PAGE_S:
                steps += [partial(curves.curve, trace, span, pane.pixels) for trace in traces]
                steps += [partial(pane.draw_ahead, span), partial(self._label, pane, span)]
            elif page_s <= _LONGEST_PAGE_S:
                steps += [partial(curves.prepare, [trace], span) for trace in traces]
        self._left = steps[::-1]

    def _label(self, pane: TracePane, span: Span) -> None:
        self._place_labels(pane.draw_ahead(span))

    def _turned(self, lead: Span) -> list[Span]:
        """The user is taken to go on turning the `lead` page the way that they last did.

        A shorter page goes along with it, and a longer one is turned when its time comes.
        """
        page_s, spans = lead[1] - lead[0], [page.axis.span for page in self._after]
        if lead != self._last:
            self._backwards, self._last = 0 < self._last[0] - lead[0] < 1.01 * page_s, lead
        steps_s = [max(page_s, b - a) * (-1 if self._backwards else 1) for a, b in spans]
        return [(a + step_s, b + step_s) for (a, b), step_s in zip(spans, steps_s, strict=True)]

    def stop(self) -> None:
        self._left, self._after = [], []
        self._timer.stop()

    def _step(self) -> None:
        self._timer.setInterval(0)
        if not self._left:
            self._timer.stop()
            return
        try:
            self._left.pop()()
        except FileError:  # it is told when the page is shown
            self._left = []
