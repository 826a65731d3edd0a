"""`python -m window.ours JOB NIGHT`: the `pulsewake NIGHT` command, with a probe in its window."""

import sys
import time
from collections.abc import Callable
from itertools import pairwise
from typing import NoReturn
from unittest.mock import patch

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from pulsewake.cli import main as command
from pulsewake.core.model.workspaces import Workspace
from pulsewake.widgets.features.pulse.fitter import Fitter
from pulsewake.widgets.shell.window import Window
from pulsewake.widgets.state.document import Document
from pulsewake.widgets.views.read_ahead import ReadAhead
from pulsewake.widgets.views.stacking import Depth

from .probing import CHANNELS, PAGE_S, SIZE, finish, on_screen, peak_mb, press, wait_until


class Probe:
    def __init__(self, window: Window, job: str) -> None:
        self.window = window
        self.page_s: float | None = None
        self.segment: object = None
        window.traces.add_layer(max(Depth), self._note)
        if job != "stall":  # which has no peer, and opens the night as a user does
            window.document.opened.connect(self._show_all_from_the_start)

    def _show_all_from_the_start(self) -> None:
        """As the peer does, whatever an earlier run left."""
        self.window.workspaces.choose(Workspace.ALL)
        self.window.viewport.show(0.0, PAGE_S)

    def _note(self, painter: object, page: object) -> None:
        if len(page.rows) == CHANNELS:
            self.page_s, self.segment = page.axis.span[0], self.window.selection.segment

    def start(self) -> NoReturn:
        wait_until(lambda: self.page_s is not None)
        on_screen()
        finish(shown_at=time.time(), cpu_s=time.process_time())

    def fit(self) -> NoReturn:
        selection = self.window.selection
        wait_until(lambda: selection.measured and selection.measured.fit)
        on_screen()
        finish(shown_at=time.time())

    def stall(self) -> NoReturn:
        """The longest times between two ticks of a timer, until all background work has ended."""
        window, found = self.window, {}
        ticks = [time.perf_counter()]
        timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
        timer.start()
        for name, begin in (("opening", bool), ("prescoring", window.commands["prescore"].trigger)):
            begin()
            self._settle()
            ticks.append(time.perf_counter())
            found[name] = 1000 * max(later - earlier for earlier, later in pairwise(ticks))
            del ticks[:-1]
        assert window.document.review.proposals[0].stages
        finish(**found)

    def analysed(self) -> NoReturn:
        self._settle()
        turns = self._turn()
        peak = peak_mb()
        self.window.selection.reveal()
        on_screen()
        assert all(self.window.docks[name].widget().isVisible() for name in ("fit", "hrv"))
        steps = press(self.window.traces, Qt.Key.Key_Period, painted=lambda: self.segment)
        with patch.object(ReadAhead, "after"):
            self.window.viewport.show(0)
            on_screen()
            unread = self._turn()
        finish(turns=turns, steps=steps, unread=unread, peak_mb=peak)

    def unanalysed(self) -> NoReturn:
        wait_until(lambda: self.page_s is not None)
        finish(turns=self._turn(), peak_mb=peak_mb())

    def _settle(self) -> None:
        window = self.window
        wait_until(lambda: window.document.analysis and not window.tasks.running)
        on_screen()
        assert (fitter := window.findChild(Fitter)) and fitter.pulses is not None

    def _turn(self) -> dict[str, list[float]]:
        window = self.window
        window.activateWindow()
        wait_until(window.isActiveWindow)
        assert window.size().toTuple() == SIZE
        turns = press(window.traces, Qt.Key.Key_Right, painted=lambda: self.page_s)
        assert self.page_s == PAGE_S * len(turns["wall_ms"])
        return turns


def main(job: str, path: str, probe: type[Probe] = Probe) -> None:
    show, run = Window.show, []

    def showing(window: Window) -> None:
        window.setWindowState(Qt.WindowState.WindowNoState)
        window.setGeometry(0, 0, *SIZE)
        run.append(getattr(probe(window, job), job))
        show(window)

    def instead_of_the_event_loop(*_: object) -> Callable[[], NoReturn]:
        return run[0]()

    Window.show, QApplication.exec = showing, instead_of_the_event_loop
    if job == "unanalysed":
        Document.analyse = lambda _: None
    sys.exit(command([path]))


if __name__ == "__main__":
    main(*sys.argv[1:])
