"""The phases of the open recording, as its review stands."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from ....core.errors import PulsewakeError
from ....core.model.clock import clock_text
from ....core.pulse.gaussian import PARAMETERS
from ....core.study.phases.pulse import PhasePulse
from ....core.study.phases.sources import SOURCES, PhaseRequest
from ...common.layouts import hbox, on_paper, vbox
from ...common.note import Note
from ...common.tasks import Tasks
from ...common.value_grid import number
from ...state.document import Document
from .phase_results import CourseChart, PulseChart, TextGrid, numbered, pulse_text

if TYPE_CHECKING:
    from ....core.study.phases.study import PhaseStudy

_TASK = "phases"
_MEASURES = ("heart_rate_bpm", *PARAMETERS)
_COLUMNS = ("Cycles", "HR", *PARAMETERS)
_NONE = "There are no phases yet. Draw them on the traces, or set the exercise protocol."


class PhasesPanel(QWidget):
    """It rests while its dock is closed."""

    changed = Signal()
    chosen = Signal(object)
    """The person clicked the row of this `Part`."""

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__()
        self._document, self._tasks = document, tasks
        self.request = PhaseRequest()
        self.study: PhaseStudy | None = None
        """None while it is behind the review."""
        self.seen = False
        self.wanted = ""
        """The phase to choose once it is listed."""
        self._pulses: list[PhasePulse] = []
        self._asked: object = None
        on_paper(self)
        self.table, self.heading, self.remark = TextGrid(), Note(), Note()
        self.pulse, self.course = PulseChart(), CourseChart()
        self.buttons = hbox((self.heading, 1))
        self.table.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.table.setMinimumHeight(4 * self.fontMetrics().height())
        body = hbox((self.table, 7), (self.pulse, 3), (self.course, 2))
        vbox(self.buttons, (body, 1), self.remark, on=self, margins=(6, 2, 6, 1), spacing=3)
        self.table.currentCellChanged.connect(self._show_cell)
        self.table.cellActivated.connect(self._choose)
        self.table.cellClicked.connect(self._choose)
        self.table.verticalHeader().sectionClicked.connect(self._choose)
        document.opened.connect(self._forget)
        document.settled.connect(self._follow)

    def set_on_screen(self, seen: bool) -> None:
        self.seen = seen
        self._follow()
        self.changed.emit()

    def use(self, request: PhaseRequest) -> None:
        """What a study says about this recording's phases. It holds until another is opened."""
        self.request = request
        self._follow()

    def _forget(self) -> None:
        self.request, self._asked = PhaseRequest(), None
        self._take(None, "")

    def _follow(self) -> None:
        analysis, request = self._document.analysis, self.request
        if not self.seen or analysis is None:
            self._tasks.drop(_TASK)
            if self._asked is not None:
                self._asked = None
                self._take(None, "")
            if self.seen:
                self.heading.set_text("The phases appear when the beats have been found.", "faint")
            return
        night = analysis.night
        inputs = (analysis.pulses, night.timeline, night.review.parts, night.settings, request)
        if inputs == self._asked:
            return
        from ....core.study.phases.study import recording_phases

        self._asked, self.study = inputs, None
        self.changed.emit()
        self._tasks.start(
            _TASK,
            "",
            lambda progress: recording_phases(analysis, request, progress),
            self._take,
            failed=self._fail,
        )

    def _fail(self, error: PulsewakeError) -> None:
        self._take(None, "")
        self.heading.set_text(self._document.blinded(str(error)), "warning")

    def _take(self, study: "PhaseStudy | None", otherwise: str = _NONE) -> None:
        self.study, seen = study, list(study.observations.values()) if study else []
        self._pulses = [observation.pulse for observation in seen]
        names = numbered([pulse.part.name for pulse in self._pulses])
        rows = [_row(pulse) for pulse in self._pulses]
        hints = [[self._describe(pulse)] * len(_COLUMNS) for pulse in self._pulses]
        self.table.fill(_COLUMNS if seen else (), names, rows, hints)
        self.table.setVisible(bool(seen))
        if study:
            if self.table.currentRow() < 0:
                self.table.setCurrentCell(0, _COLUMNS.index("C1"))
            if self.wanted in study.phases:
                self.table.setCurrentCell(
                    study.phases.index(self.wanted), self.table.currentColumn()
                )
            self.wanted = ""
            origin = f"From {SOURCES[seen[0].source]}; cycles of 100 points."
            self.heading.set_text(" ".join((origin, *study.notices[::-1])), "faint")
        else:
            self.heading.set_text(otherwise)
        self._show_cell()
        self.changed.emit()

    def _show_cell(self) -> None:
        row, column = self.table.currentRow(), self.table.currentColumn()
        self.pulse.show_phase(self.study, row)
        self.course.show_measure(self.study, _MEASURES[max(column, 1) - 1], row)
        if pulse := self._pulses[row] if 0 <= row < len(self._pulses) else None:
            doubtful = pulse.reason or pulse.flags
            self.remark.set_text(self._describe(pulse), "warning" if doubtful else "faint")
        else:
            self.remark.set_text("")

    def _choose(self, row: int) -> None:
        self.chosen.emit(self._pulses[row].part)

    def _describe(self, pulse: PhasePulse) -> str:
        part, start = pulse.part, self._document.night.start
        text = f"{part.name}, {clock_text(part.start_s, start)} to {clock_text(part.end_s, start)}"
        return f"{text}: {pulse_text(pulse)}"


def _row(pulse: PhasePulse) -> list[str]:
    cycles = f"{pulse.used}/{pulse.found}" + (" !" if pulse.reason or pulse.flags else "")
    digits = (0, *(2 if name[0] in "HR" else 1 for name in PARAMETERS))
    return [cycles, *map(number, map(pulse.values.get, _MEASURES), digits)]
