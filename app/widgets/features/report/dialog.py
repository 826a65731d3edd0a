"""The report's preview, beside all that a person can choose or write for it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFileDialog,
    QFormLayout,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QTabWidget,
    QWidget,
)
from shiboken6 import isValid

from ....core.errors import PulsewakeError
from ....core.io.recordings.patient import Patient, read_patient
from ....core.model.progress import Progress
from ....core.report.content import Content
from ....core.report.document import Proof, proof, write_report
from ....core.report.options import LONGEST_TEXT, PAPERS, SECTION_NAMES, ReportOptions
from ...common.controls import button, label, literal
from ...common.figure_dialog.preview import Preview
from ...shell.window import Window
from ..files.export import ask_file
from .rule_box import rule_box, take_rule

_TASK = "report preview"
_PAUSE_MS = 700
_LONGEST_UNKEPT_MS = 3000


class ReportDialog(QDialog):
    """What is written goes into the review at each pause, every few seconds without one, and
    before the dialog, the night or the window is closed."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self.setWindowTitle("Report")
        self._window, self._source = window, window.document.night.source.path
        self._content: Content | None = None
        self._logo: Path | None = window.preferences.report_logo
        self._room = 0.0
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self.refresh)
        self._due = QTimer(self, singleShot=True, interval=_LONGEST_UNKEPT_MS)
        self._due.timeout.connect(self._keep)
        self.preview, self.status = Preview(), label(tone="faint", wrap=True)
        self.preview.resized.connect(self._resized)
        self.preview.show_message("Drawing…")
        self.tabs = QTabWidget()
        self.tabs.addTab(self._study_tab(), "This study")
        self.tabs.addTab(self._layout_tab(), "Lab and sections")
        self.tabs.setFixedWidth(25 * self.fontMetrics().height())
        foot = QHBoxLayout()
        foot.addWidget(self.status, 1)
        foot.addWidget(button("Save as PDF…", self.save, "primary"))
        foot.addWidget(button("Close", self.reject))
        grid = QGridLayout(self)
        grid.addWidget(self.tabs, 0, 0)
        grid.addWidget(self.preview, 0, 1)
        grid.addLayout(foot, 1, 0, 1, 2)
        self.resize(QSize(1280, 1000).boundedTo(self.screen().availableSize() * 0.92))
        self._kept, self._left = self._written(), False
        for field in (self.scorer, self.comments, self.interpretation, self.physician):
            field.textChanged.connect(self._typed)
        self.rule.currentTextChanged.connect(self._typed)
        window.document.saver.flushing.connect(self._keep)
        window.document.opened.connect(self._leave)
        window.closing.connect(self._leave)
        window.document.analysed.connect(self._changed)

    def _line(self, rows: QFormLayout, title: str, text: str = "", hint: str = "") -> QLineEdit:
        field = QLineEdit(text, placeholderText=hint, maxLength=LONGEST_TEXT)
        field.textChanged.connect(self._changed)
        rows.addRow(title, field)
        return field

    def _box(self, rows: QFormLayout, title: str, text: str) -> QPlainTextEdit:
        field = QPlainTextEdit(text, tabChangesFocus=True)
        field.setAccessibleName(title)
        field.textChanged.connect(self._changed)
        rows.addRow(label(title))
        rows.addRow(field)
        return field

    def _study_tab(self) -> QWidget:
        tab, text = QWidget(), self._window.document.review.report
        rows = QFormLayout(tab)
        self.name, self.code = self._line(rows, "Patient"), self._line(rows, "ID")
        self.born, self.sex = self._line(rows, "Born", hint="YYYY-MM-DD"), self._line(rows, "Sex")
        self.from_header = button("Take from the recording", self._read_patient)
        rows.addRow("", self.from_header)
        rows.addRow(label("Patient details are not stored. The rest is kept.", "faint", wrap=True))
        self.scorer = self._line(rows, "Scorer", text.scorer)
        self.rule = rule_box(self._window, 12)
        self.rule.currentTextChanged.connect(self._changed)
        rows.addRow("Hypopnea rule", self.rule)
        self.comments = self._box(rows, "Technician's notes", text.comments)
        self.interpretation = self._box(rows, "Interpretation", text.interpretation)
        self.physician = self._line(rows, "Physician", text.physician)
        return tab

    def _layout_tab(self) -> QWidget:
        tab, chosen = QWidget(), self._window.preferences
        rows = QFormLayout(tab)
        self.lab = self._box(rows, "The lab's name and address", chosen.report_lab)
        self.logo = button("", self._choose_logo)
        rows.addRow("Logo", self.logo)
        self._set_logo(self._logo)
        self.title = self._line(rows, "Title", hint="by the kind of study")
        self.paper = QComboBox()
        self.paper.addItems(list(PAPERS))
        self.paper.setCurrentText(chosen.paper)
        self.paper.currentTextChanged.connect(self._changed)
        rows.addRow("Paper", self.paper)
        self.sections = {key: QCheckBox(name) for key, name in SECTION_NAMES.items()}
        for row, (key, box) in enumerate(self.sections.items()):
            box.setChecked(key not in chosen.report_without)
            box.toggled.connect(self._changed)
            rows.addRow("" if row else "Sections", box)
        return tab

    def _changed(self) -> None:
        self._window.tasks.drop(_TASK)  # so that typing does not wait for an outdated preview
        self._pause.start(_PAUSE_MS)

    def _typed(self) -> None:
        self._window.document.saver.set_typing(True)
        if not self._due.isActive():
            self._due.start()

    def _leave(self) -> None:
        """Its review is no longer open, even if the same recording is."""
        self._left = True
        self.reject()

    def _resized(self) -> None:
        if self._room != (room := self.preview.room()[0]):
            self._room = room
            self._changed()

    def _set_logo(self, path: Path | None) -> None:
        self._logo = path
        self.logo.setText(literal(f"Remove {path.name[-24:]}" if path else "Choose…"))
        self._changed()

    def _choose_logo(self) -> None:
        kinds = "Pictures (*.png *.jpg *.jpeg *.tif *.tiff *.bmp *.gif)"
        name = "" if self._logo else QFileDialog.getOpenFileName(self, "Logo", "", kinds)[0]
        self._set_logo(Path(name) if name else None)

    def _read_patient(self) -> None:
        try:
            found = read_patient(self._source)
        except PulsewakeError as error:
            self.status.setText(str(error))
            return
        fields = (self.name, self.code, self.born, self.sex)
        for field, text in zip(
            fields, (found.name, found.code, found.born, found.sex), strict=True
        ):
            field.setText(text or field.text())

    def _without(self) -> tuple[str, ...]:
        return tuple(key for key, box in self.sections.items() if not box.isChecked())

    def _options(self) -> ReportOptions:
        return ReportOptions(
            title=self.title.text(),
            patient=Patient(self.name.text(), self.code.text(), self.born.text(), self.sex.text()),
            paper=self.paper.currentText(),
            lab=_text_of(self.lab),
            logo=self._logo,
            without=frozenset(self._without()),
        )

    def _written(self) -> dict[str, str]:
        return {
            "scorer": self.scorer.text(),
            "comments": _text_of(self.comments),
            "interpretation": _text_of(self.interpretation),
            "physician": self.physician.text(),
        }

    def _keep(self) -> None:
        """A field that was not touched keeps its stored text, which it may not show exactly."""
        window, document = self._window, self._window.document
        if self._left:
            return
        self._due.stop()
        before, self._kept = self._kept, self._written()
        typed = {name: text for name, text in self._kept.items() if text != before[name]}
        report = replace(document.review.report, **typed)
        document.edit("Write in the report", replace(document.review, report=report))
        take_rule(window, self.rule)
        document.saver.set_typing(False)
        usual = window.preferences
        chosen = replace(
            usual,
            paper=self.paper.currentText(),
            report_lab=_text_of(self.lab),
            report_logo=self._logo,
            report_without=self._without(),
        )
        if changes := {k: value for k, value in vars(chosen).items() if value != vars(usual)[k]}:
            window.set_preferences(**changes)

    def _guarded(self, step: Callable[[Content], object]) -> None:
        self._pause.stop()
        self._keep()
        try:
            if (analysis := self._window.document.analysis) is None:
                raise PulsewakeError("The beats are still being found.")
            step(Content(analysis, self._options(), self._content))
        except PulsewakeError as error:
            self._refuse(error)

    def _refuse(self, error: PulsewakeError) -> None:
        self.preview.show_message(str(error))
        self.status.setText(str(error))

    def refresh(self) -> None:
        width = max(300, min(self.preview.room()[0] - 20, 1100 * self.devicePixelRatioF()))

        def start(content: Content) -> None:
            def work(progress: Progress) -> Proof:
                return proof(content, width, progress)

            self._content = content
            self.status.setText("Drawing…")
            self._window.tasks.start(_TASK, "", work, self._show, failed=self._refuse)

        self._guarded(start)

    def _show(self, found: Proof) -> None:
        down, across, _ = found.pixels.shape
        data, kind = found.pixels.tobytes(), QImage.Format.Format_RGBA8888
        self.preview.show_image(QImage(data, across, down, 4 * across, kind).copy())
        self.status.setText(f"{found.pages} page{'s' * (found.pages > 1)}. {found.warning}")
        for key, box in self.sections.items():
            box.setEnabled(key in found.offered)
            box.setToolTip("" if key in found.offered else "This night leaves no choice here.")

    def save(self) -> None:
        window = self._window

        def write(content: Content) -> None:
            stem = f"{self._source.stem}-report"
            if path := ask_file(window, "Save the report", stem, {".pdf": "PDF"}):
                name = f"export {path}"

                def saved(_: int) -> None:
                    window.show_status(f"Saved {path}.")
                    if isValid(self):  # until then, a failure leaves the patient's details here
                        self.accept()

                def work(progress: Progress) -> int:
                    return write_report(content.analysis, path, content.options, progress=progress)

                self.status.setText("Writing the report…")
                window.tasks.start(name, "Writing the report", work, saved)

        self._guarded(write)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._pause.start(50)

    def done(self, result: int) -> None:
        self._pause.stop()
        self._keep()
        self._left = True
        self._window.document.saver.set_typing(False)
        self._window.tasks.drop(_TASK)
        super().done(result)


def _text_of(box: QPlainTextEdit) -> str:
    """`toPlainText` would turn the no-break space of "88 %" into a plain one."""
    return box.document().toRawText().replace("\u2029", "\n").replace("\u2028", "\n")
