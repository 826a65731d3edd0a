"""The study's phases: every subject's values, and the tables and figures."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QComboBox, QTabWidget

from ....core.errors import PulsewakeError
from ....core.model.settings import DEFAULTS
from ....core.study.common.manifest import Manifest
from ....core.study.common.output import StudyOutput
from ....core.study.common.tasks import Execution
from ....core.study.phases.jobs import names_phases
from ....core.study.phases.output import phases_output
from ....core.study.phases.protocol import Protocol
from ....core.study.phases.running import USE_PROTOCOL
from ....core.study.phases.sources import PhaseRequest
from ....core.study.phases.study import PhaseOptions, PhaseStudy, run_phases
from ...common.controls import fill_combo, label, raise_window
from ...common.number_boxes import WholeBox
from ..phases.phases import show_phases
from .page import StudyPage
from .phase_grid import PhaseGrid
from .window import StudyWindow


class PhasesPage(StudyPage[PhaseStudy]):
    def __init__(self, window: StudyWindow) -> None:
        super().__init__(window, "phases", "Analysing the phases")
        self._baseline = ""
        self.grid, self.tabs = PhaseGrid(), QTabWidget()
        self.tabs.addTab(self.grid, "Subjects")
        self.tabs.addTab(self.browser, "Tables and figures")
        self.protocol, self.baseline = QCheckBox("Exercise protocol"), QComboBox()
        self.protocol.setToolTip("For recordings without phases in the manifest or their review")
        self.start = WholeBox(maximum=86400, prefix="from ", suffix=" s")
        self.load = WholeBox(minimum=60, maximum=3600, prefix="loads of ", suffix=" s")
        self.last = WholeBox(maximum=86400, singleStep=10, prefix="the last ", suffix=" s")
        self.last.setSpecialValueText("all")
        self.baseline.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.baseline.setMaximumWidth(12 * self.fontMetrics().height())
        choices = [(label("Baseline"), self.baseline), (label("Of each phase"), self.last)]
        self._lay_out([*choices, (self.protocol, self.start, self.load)], self.tabs)
        self._reset_choices()
        self.protocol.toggled.connect(self._outdate)
        for box in (self.start, self.load, self.last):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._outdate)
        self.baseline.activated.connect(self._choose_baseline)
        self.grid.opened.connect(self._open_phase)
        self._follow_files()

    def _reset_choices(self) -> None:
        self._baseline = ""
        self.protocol.setChecked(False)
        for box, value in ((self.start, 0), (self.load, round(Protocol.load_s)), (self.last, 0)):
            box.setValue(value)

    def _opened(self, manifest: Manifest | None, other: bool) -> None:
        if other:
            self._reset_choices()
            self._clear("")
        # Where the manifest says when each protocol starts, the protocol is no choice.
        timed = bool(manifest and all(e.values.get("protocol_start_s") for e in manifest.entries))
        self.protocol.setChecked(timed or self.protocol.isChecked())
        self.protocol.setEnabled(not timed)
        self.start.setVisible(not timed)
        self._outdate()
        if manifest and names_phases(manifest):
            if self._window.study.cohort_view is None:  # several rows a subject are in order here
                self._window.banner.dismiss("run")
            if other:
                self._window.show_page("phases")

    def _choose_baseline(self) -> None:
        self._baseline = self.baseline.currentData()
        self._outdate()

    def _outdate(self) -> None:
        super()._outdate()
        self.load.setEnabled(self.protocol.isChecked())
        self.start.setEnabled(self.protocol.isChecked())
        self.tabs.setEnabled(False)

    def _manifest(self) -> Manifest | None:
        """These recordings are no nights, and are not pre-scored."""
        return self._window.study.listed

    def _run(self, manifest: Manifest) -> Callable[[Execution], StudyOutput[PhaseStudy]]:
        timed = Protocol(float(self.start.value()), float(self.load.value()))
        request = PhaseRequest(
            protocol=timed if self.protocol.isChecked() else None,
            last_s=float(self.last.value()) or None,
        )
        options, baseline = PhaseOptions(self._window.study.settings, request), self._baseline

        def run(execution: Execution) -> StudyOutput[PhaseStudy]:
            study = run_phases(manifest, options, execution)
            return phases_output(study.against(baseline) if baseline in study.phases else study)

        return run

    def _clear(self, why: str) -> None:
        self.tabs.setEnabled(True)
        self.baseline.clear()
        self.grid.show_message(why or "The phases appear when every recording is analysed.")
        self.browser.show_message(why)

    def _show(self, output: StudyOutput[PhaseStudy]) -> None:
        study = output.result
        fill_combo(self.baseline, {phase: phase for phase in study.phases}, study.baseline)
        self.baseline.setCurrentIndex(study.phases.index(study.baseline))
        self.grid.show_study(study)
        self.tabs.setEnabled(True)
        super()._show(output)

    def _advice(self, error: PulsewakeError) -> str:
        return str(error).replace(USE_PROTOCOL, "tick Exercise protocol")

    def _open_phase(self, subject: str, phase: str) -> None:
        main, manifest, study = self._window.main, self._window.study.manifest, self.study
        if study is None or manifest is None:
            return
        seen = study.observations.get((subject, phase))
        job = seen.job if seen else next(job for job in study.jobs if job.subject == subject)
        settings = None if study.settings == DEFAULTS else study.settings
        options = replace(job.entry.options, no_review=False, settings=settings)

        def show() -> None:
            show_phases(main, job.request, seen.pulse.part if seen else None)
            if job.entry.options.no_review:
                text = "The manifest uses no review for this subject, so no edit here counts."
                main.banner.show_message("study", text)
            elif main.document.night.settings != study.settings:
                text = "This review has other settings than the study, so its values differ."
                main.banner.show_message("study", text)

        self._window.curator.end()
        main.opener.open(job.recording, then=show, **options.request())
        raise_window(main)
