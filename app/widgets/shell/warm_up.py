"""Getting the charts ready while the first night is analysed, in steps too short to notice."""

import gc
import time
from collections.abc import Iterator
from importlib import import_module

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QAbstractScrollArea

from ..common.chart import Chart
from .window import Window

_TASK = "chart library"
_QT_MODULES = ("QtCore", "QtGui", "QtWidgets", "QtSvg", "QtOpenGL", "QtOpenGLWidgets", "QtTest")
_STEP_S = 0.008
_NEVER = 1 << 30


class WarmUp(QObject):
    """A chart that is needed sooner simply loads what it lacks."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self._steps = self._work()
        self._timer = QTimer(self, interval=4)
        self._timer.timeout.connect(self._step)
        # The first widget that Qt itself made has PySide load every kind of widget.
        QAbstractScrollArea().viewport()
        gc.freeze()  # what is loaded stays, and a full collection of it could fall into the opening
        window.traces.first_painted.connect(self._timer.start)

    def _step(self) -> None:
        until_s = time.perf_counter() + _STEP_S
        for waiting in self._steps:
            if waiting or time.perf_counter() > until_s:
                return
        self._timer.stop()

    def _work(self) -> Iterator[bool]:
        """Yields whether it is waiting for another thread."""
        window = self._window
        # The libraries bring many objects that stay, and a full collection of them holds up every
        # thread for a tenth of a second.
        young, middle, old = gc.get_threshold()
        gc.set_threshold(young, middle, _NEVER)
        # PySide makes a class when it is first named, and pyqtgraph names them all. Only this
        # thread may do that, since it is naming classes of its own meanwhile.
        for name in _QT_MODULES:
            module = import_module(f"PySide6.{name}")
            for member in dir(module):
                getattr(module, member, None)
                yield False
        window.tasks.start(_TASK, "", lambda _: import_module("pyqtgraph"), lambda _: None)
        while _TASK in window.tasks.running:
            yield True
        while unready := [c for c in window.findChildren(Chart) if c.unprepared]:
            unready[0].prepare()
            yield True
        self._timer.setInterval(500)
        while window.tasks.running:
            yield True
        gc.freeze()
        gc.set_threshold(young, middle, old)
