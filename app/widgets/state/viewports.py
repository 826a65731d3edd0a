"""The time that each pane shows, and how the two follow one another."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QObject, Signal

from ...core.model.arrays import Span
from ...core.model.workspaces import Pane, Workspace
from .display import Display
from .document import Document
from .epoch_viewport import EpochViewport
from .viewport import PAGES_S, Viewport

_LOWER_PAGE_S = {Workspace.BREATHING: 300.0}


class Viewports(QObject):
    """`main` is the cursor, and the upper or only pane. `wide` is the pane under it."""

    arranged = Signal()
    """The number of panes has changed, or the one that leads."""

    def __init__(self, document: Document, display: Display, page_s: float) -> None:
        super().__init__(document)
        self._display = display
        self.usual_pages_s = {(Workspace.ALL, Pane.UPPER): page_s}
        """As the person chose them. `keep_pages` adds those in use."""
        self.main, self.wide = EpochViewport(document, page_s), Viewport(document, 120.0)
        self._workspace = display.workspace
        self._panes: tuple[Pane, ...] = (Pane.UPPER,)
        self._spans = self.main.span, self.wide.span
        self._following = False
        self._trial: Viewports | None = None
        self._document = document
        self.main.moved.connect(self._follow_main)
        self.wide.moved.connect(self._follow_wide)
        display.changed.connect(self._arrange)
        document.opened.connect(self._bring_wide)

    @property
    def shown(self) -> tuple[Viewport, ...]:
        """From the top."""
        return (self.main, self.wide)[: len(self._panes)]

    @property
    def spans(self) -> list[Span]:
        return [viewport.span for viewport in self.shown]

    def trial(self) -> "Viewports":
        """Others that stand where these do and that nobody sees, to learn where a move leads."""
        if self._trial is None:
            self._trial = Viewports(self._document, self._display, self.main.page_s)
            self._trial._arrange()
        self._trial.restore([(v.start_s, v.page_s) for v in self.shown], self.main.epoch)
        return self._trial

    @property
    def lead(self) -> Viewport:
        """The one that the keys turn and zoom."""
        return self.shown[-1] if self._workspace is Workspace.BREATHING else self.main

    def point_at(self, time_s: float) -> None:
        """Bring the cursor to a time in the wide pane, which stays where it is."""
        if not self.main.span[0] <= time_s < self.main.span[1]:
            with self._alone():
                self.main.go_to(time_s)

    def set_page(self, viewport: Viewport, page_s: float) -> None:
        """Change the length of a pane's page, and leave the cursor where it is."""
        if viewport is self.main:
            viewport.set_page(page_s)
            return
        with self._alone():
            viewport.set_page(page_s)
        self._bring_wide()

    def zoom(self, steps: int) -> None:
        self.set_page(self.lead, self.lead.zoomed_s(steps))

    def restore(self, pages: Sequence[Span], epoch: int) -> None:
        """Show a start and a length in each pane, as far as the night and its panes allow."""
        with self._alone():
            for viewport, (start_s, page_s) in zip(self.shown, pages, strict=False):
                viewport.show(start_s, page_s if page_s >= 1 else None)
            if self.main.epoch != epoch:
                self.main.go_to_epoch(epoch)
        if self._apart():
            self._bring_wide()

    def keep_pages(self) -> None:
        for pane, viewport in zip(self._panes, self.shown, strict=True):
            self.usual_pages_s[self._workspace, pane] = viewport.usual_page_s

    @contextmanager
    def _alone(self) -> Iterator[None]:
        was, self._following = self._following, True
        try:
            yield
        finally:
            self._following, self._spans = was, (self.main.span, self.wide.span)

    def _arrange(self) -> None:
        workspace, panes = self._display.workspace, tuple(self._display.panes)
        if (workspace, panes) == (self._workspace, self._panes):
            return
        self.keep_pages()
        self._workspace, self._panes = workspace, panes
        with self._alone():
            for pane, viewport in zip(panes, self.shown, strict=True):
                usual_s = 30.0 if pane is Pane.UPPER else _LOWER_PAGE_S.get(workspace, 120.0)
                chosen_s = self.usual_pages_s.get((workspace, pane))
                page_s = chosen_s if chosen_s in PAGES_S else usual_s
                viewport.usual_page_s = page_s
                if viewport.page_s != page_s:
                    viewport.set_page(page_s)
        self._bring_wide()
        self.arranged.emit()

    def _apart(self) -> bool:
        """The shorter page is not wholly on the longer."""
        (a, b), (c, d) = self.main.span, self.wide.span
        return min(b, d) - max(a, c) < min(b - a, d - c) - 1e-3

    def _bring_wide(self) -> None:
        if len(self._panes) > 1:
            with self._alone():
                self.wide.go_to(self.main.middle_s - 1e-3)

    def _follow_main(self) -> None:
        """The wide pane stands still until the cursor leaves it, so most turns draw one pane."""
        main, wide = self.main, self.wide
        if self._following or main.span == self._spans[0]:
            return
        with self._alone():
            if len(self._panes) > 1 and self._apart():
                if abs(main.start_s - wide.span[1]) < 1e-3:
                    wide.show(main.start_s)
                elif abs(main.span[1] - wide.start_s) < 1e-3:
                    wide.show(wide.start_s - wide.page_s)
                else:
                    wide.go_to(main.middle_s - 1e-3)
                if self._apart():
                    wide.show(main.middle_s - wide.page_s / 2)

    def _follow_wide(self) -> None:
        """A cursor that would be left behind keeps its place on the screen."""
        main, wide = self.main, self.wide
        if self._following or wide.span == self._spans[1]:
            return
        with self._alone():
            if len(self._panes) > 1 and self._apart():
                time_s = main.middle_s - 1e-3 + wide.start_s - self._spans[1][0]
                main.go_to(max(wide.start_s, min(time_s, wide.span[1] - 1e-3)))
                if self._apart() and 2 * main.page_s <= wide.page_s:
                    main.turn(1 if main.start_s < wide.start_s else -1)
