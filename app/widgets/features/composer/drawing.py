"""Keeping the preview up to date with the figure and with its sources' files."""

from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QImage

from ....core.composer.composing import Composed, compose
from ....core.composer.composition import Source
from ....core.composer.offer import Offer
from ....core.composer.sources import Sources
from ....core.figures.fonts import font_families
from ....core.model.progress import Progress
from ...common.figure_dialog.preview import preview_image
from ...common.tasks import Tasks
from .sheet import Sheet
from .state import OpenFigure

_TASK = "preview"
_PAUSE_MS = 120


@dataclass(frozen=True, eq=False)
class Drawn:
    composed: Composed
    image: QImage
    offers: dict[Source, dict[str, Offer]]
    fonts: list[str]


class LivePreview(QObject):
    """It draws in a worker thread, and only while the sheet is on show."""

    drawn = Signal(object)
    """A `Drawn`, or None if there is nothing to draw."""

    def __init__(self, figure: OpenFigure, sheet: Sheet, tasks: Tasks) -> None:
        super().__init__(sheet)
        self._figure, self._sheet, self._tasks = figure, sheet, tasks
        self.sources, self.printed_size = Sources(), True
        self.shown: Composed | None = None
        """What the sheet shows, unless the figure has been edited since."""
        self._due = self._outdated = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._start)
        tasks.changed.connect(self._go_on)
        figure.changed.connect(self._follow_figure)
        sheet.resized.connect(self._refit)

    @property
    def busy(self) -> bool:
        return self._due or _TASK in self._tasks.running

    def redraw(self) -> None:
        self._due = True
        self._pause.start()

    def _follow_figure(self) -> None:
        self.shown = None
        self.redraw()

    def reread(self) -> None:
        self._outdated = True
        self.redraw()

    def toggle_size(self) -> None:
        self.printed_size = not self.printed_size
        self.redraw()

    def _refit(self) -> None:
        if not self.printed_size:
            self.redraw()

    def _go_on(self) -> None:
        if self._due and _TASK not in self._tasks.running:
            self._pause.start()

    def _start(self) -> None:
        """One at a time, so that an edit does not cancel the reading of a source."""
        if not self._due or _TASK in self._tasks.running or not self._sheet.isVisible():
            return
        if self._outdated:
            self.sources = self.sources.afresh()
        self._due = self._outdated = False
        composition, sources, sheet = self._figure.composition, self.sources, self._sheet
        if not composition.panels:
            self._say("Add a plot of a night or a study. Then drag the panels into place.")
            return
        room, dpi = sheet.room(), sheet.printed_dpi() if self.printed_size else 0.0

        def work(progress: Progress) -> Drawn:
            composed = compose(composition, sources, progress, draft=True)
            image = preview_image(composed.plot, composed.style, room, dpi)
            return Drawn(composed, image, sources.offers(), font_families())

        self._tasks.start(_TASK, "Drawing", work, self._show, failed=self._say)

    def _show(self, drawn: Drawn) -> None:
        if not self._due:  # or its panels may no longer be the figure's
            self.shown = drawn.composed
            self._sheet.show_figure(drawn.image, drawn.composed.boxes)
            self.drawn.emit(drawn)

    def _say(self, text: Any) -> None:
        self._sheet.show_message(str(text))
        self.drawn.emit(None)
