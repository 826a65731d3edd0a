"""The cardiovascular risk study of the open manifest."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QComboBox

from ....core.analysis.descriptors.periods import PERIODS
from ....core.errors import PulsewakeError
from ....core.pulse.descriptors.catalogue import WINDOWS_S
from ....core.study.common.manifest import Manifest
from ....core.study.common.output import StudyOutput
from ....core.study.common.prescoring import study_mark
from ....core.study.common.tasks import Execution
from ....core.study.phases.jobs import names_phases
from ....core.study.risk.data import period_title
from ....core.study.risk.output import risk_output
from ....core.study.risk.people import has_labels
from ....core.study.risk.recordings import GIVE_STRIPS, FeatureRequest
from ....core.study.risk.study import RiskOptions, RiskStudy, ValidationPlan, run_risk
from ....core.study.risk.tables import best_text
from ...common.controls import label
from ...common.number_boxes import WholeBox
from .page import Sections, StudyPage
from .window import StudyWindow

_SHORT = {
    "table_performance": "Performance",
    "table_selection": "Selected features",
    "risk_performance": "Performance",
    "risk_selection": "Selection frequencies",
    "risk_features": "Box plots",
}


class RiskPage(StudyPage[RiskStudy]):
    def __init__(self, window: StudyWindow) -> None:
        super().__init__(window, "risk", "Running the risk study", _SHORT)
        self._last: RiskStudy | None = None
        self.strips, self.gaussian = QCheckBox("Short strips"), QCheckBox("Gaussian parameters")
        self.period, self.length = QComboBox(), QComboBox()
        self.period.addItem("Both periods")
        for period in PERIODS:
            self.period.addItem(period_title(period), period)
        self.length.addItem("All windows")
        for window_s in WINDOWS_S:
            self.length.addItem(f"{window_s} s", window_s)
        self.period.setAccessibleName("Period")
        self.length.setAccessibleName("Window length")
        self.repeats = WholeBox(minimum=1, maximum=10_000, singleStep=10)
        self.shuffles = WholeBox(maximum=100_000, singleStep=100)
        self.shuffles.setSpecialValueText("none")
        self.seed = WholeBox(maximum=999_999)
        self.strips.setToolTip(
            "The recordings are a few pulses long, and a subject may have several"
        )
        self.gaussian.setToolTip("Add H1 to R13 of the mean pulse to the features")
        self.shuffles.setToolTip(
            "A permutation test. 100 shuffles take three times as long as the rest"
        )
        self.verdict = label(wrap=True)
        self.browser.chosen = "risk_performance"
        boxes = {"Repeats": self.repeats, "Shuffles": self.shuffles, "Seed": self.seed}
        for name, box in boxes.items():
            box.setAccessibleName(name)
        choices = (self.period, self.length, self.strips, self.gaussian)
        numbers = [(label(name), box) for name, box in boxes.items()]
        self._lay_out([choices, *numbers], self.verdict, self.browser)
        self._reset_choices()
        for tick in (self.strips, self.gaussian):
            tick.toggled.connect(self._outdate)
        for choice in (self.period, self.length):
            choice.currentIndexChanged.connect(self._outdate)
            self.strips.toggled.connect(choice.setDisabled)
        for box in (self.repeats, self.shuffles, self.seed):
            box.setKeyboardTracking(False)
            box.valueChanged.connect(self._outdate)
        self._follow_files()

    def _reset_choices(self) -> None:
        self.strips.setChecked(False)
        self.gaussian.setChecked(False)
        self.period.setCurrentIndex(0)
        self.length.setCurrentIndex(0)
        for box, value in (
            (self.repeats, ValidationPlan.repeats),
            (self.shuffles, 0),
            (self.seed, ValidationPlan.seed),
        ):
            box.setValue(value)

    def _opened(self, manifest: Manifest | None, other: bool) -> None:
        if other:
            self._reset_choices()
        self._outdate()
        if manifest and has_labels(manifest) and not names_phases(manifest):
            several = len({entry.subject for entry in manifest.entries}) < len(manifest.entries)
            if several:  # which is in order here
                self._window.banner.dismiss("run")
                if other:
                    self.strips.setChecked(True)
                    self._window.show_page("risk")

    def _outdate(self) -> None:
        super()._outdate()
        self._clear("The results appear when the cross-validation is done.")

    @property
    def request(self) -> FeatureRequest:
        strips = self.strips.isChecked()
        periods, windows_s = (
            (choice.currentData(),) if choice.currentIndex() and not strips else ()
            for choice in (self.period, self.length)
        )
        return FeatureRequest(strips, self.gaussian.isChecked(), periods, windows_s)

    def _run(self, manifest: Manifest) -> Callable[[Execution], StudyOutput[RiskStudy]]:
        plan = ValidationPlan(
            ValidationPlan.folds, self.repeats.value(), self.seed.value(), self.shuffles.value()
        )
        options, earlier = RiskOptions(self._window.study.settings, self.request, plan), self._last
        return lambda execution: risk_output(run_risk(manifest, options, execution, earlier))

    def _clear(self, why: str) -> None:
        self.verdict.hide()
        self.browser.show_message(why)

    def _show(self, output: StudyOutput[RiskStudy]) -> None:
        self._last = study = output.result
        marks = ("The data are synthetic" * study.data.synthetic, study_mark(study.data.opened))
        self.verdict.setText(". ".join((*filter(None, marks), best_text(study))))
        self.verdict.show()
        super()._show(output)

    def _sections(self, output: StudyOutput[RiskStudy]) -> Sections:
        sections, lost = super()._sections(output), list[str]()
        for own in output.result.data.left_out:
            place = filter(None, (own.subject, own.recording, period_title(own.period)))
            lost.append(f"{', '.join(place)}: {own.reason}")
        return sections | {"Texts": {**sections["Texts"], f"Left out ({len(lost)})": lost}}

    def _advice(self, error: PulsewakeError) -> str:
        return str(error).replace(GIVE_STRIPS, "tick Short strips")
