"""The study view: a frame and the shared state that its pages plug into."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QMainWindow, QTabWidget, QToolBar, QWidget

from ....core.errors import PulsewakeError
from ....core.model.scoring import Stage
from ....core.study.cohort.curation import queue_of
from ....core.study.common.manifest import read_manifest
from ....core.study.common.study_files import settings_path, study_settings
from ...common.banner import Banner
from ...common.commands import Commands
from ...common.controls import raise_window, show_dialog, show_message_box
from ...common.layouts import holding, vbox
from ...common.tasks import Tasks
from ...shell.status import TaskProgress
from ...shell.window import Window
from ..files.settings import SettingsDialog
from .curator import Curator
from .navigator import SubjectNavigator
from .state import OpenStudy

_SIZE = QSize(1500, 920)
_BLIND_SAFE = ("grid", "scatter")
"""Blind mode closes every page that does not itself hide names and groups."""


class StudyWindow(QMainWindow):
    """`main` shows the recordings. `tasks` are this window's own, with progress and cancel."""

    def __init__(self, main: Window) -> None:
        super().__init__()  # as a child, it would always lie on top of the recording
        self.main = main
        self.tasks = Tasks(self)
        self.study = OpenStudy(self.tasks, self)
        self.navigator = SubjectNavigator(main, self.study)
        self.curator = Curator(main, self.study, self.navigator)
        self.commands = Commands(self)
        self.pages: dict[str, QWidget] = {}
        self.tabs, self.banner = QTabWidget(documentMode=True), Banner()
        self.progress = TaskProgress(self.tasks)
        self._add_commands()
        self._build()
        self.tasks.failed.connect(self.show_error)
        self.study.status_message.connect(self.show_status)
        self.study.changed.connect(self._follow)
        main.closing.connect(self._shut_down)
        main.destroyed.connect(self.deleteLater)
        self._add_pages()

    def _add_pages(self) -> None:
        # They need this class.
        from . import apnea, grid, phases, reliability, results, risk, scatter

        for name, title, page in (
            ("grid", "Segments", grid.GridPage(self)),
            ("scatter", "Scatter plot", scatter.ScatterPage(self)),
            ("results", "Results", results.ResultsPage(self)),
            ("reliability", "Reliability", reliability.ReliabilityPage(self)),
            ("apnea", "Apnea", apnea.ApneaPage(self)),
            ("risk", "Cardiovascular risk", risk.RiskPage(self)),
            ("phases", "Phases", phases.PhasesPage(self)),
        ):
            self.pages[name] = page
            self.tabs.addTab(page, title)

    # For pages

    def show_page(self, name: str) -> None:
        if self.tabs.isTabEnabled(self.tabs.indexOf(self.pages[name])):
            self.tabs.setCurrentWidget(self.pages[name])

    def show_status(self, text: str) -> None:
        self.statusBar().showMessage(self.main.document.blinded(text))

    def show_error(self, error: PulsewakeError, title: str = "Pulsewake") -> None:
        show_message_box(self, title, self.main.document.blinded(str(error)))

    def try_run(self, action: Callable[[], object]) -> None:
        try:
            action()
        except PulsewakeError as error:
            self.show_error(error)

    def show_subject(self, subject: str, stage: Stage | None) -> None:
        """Show a subject's segment in the main window. This ends any curating."""
        self.curator.end()
        self.navigator.show(subject, stage)
        raise_window(self.main)

    # Commands

    def curate(self, *, flagged_only: bool = False) -> None:
        if self.curator.begin(flagged_only=flagged_only):
            raise_window(self.main)

    def can_curate(self, *, flagged_only: bool = False) -> bool:
        return bool(queue_of(self.study.cohort_view, flagged_only=flagged_only).steps)

    def _reread(self) -> None:
        """Take up a manifest or settings that were edited meanwhile."""
        if (known := self.study.listed) is not None:
            manifest = read_manifest(known.path)
            if (manifest, study_settings(known.path)) != (known, self.study.settings):
                self.study.open(manifest)

    def _update(self) -> None:
        self.main.document.saver.flush()
        if self.study.manifest is not None:
            self.study.open(read_manifest(self.study.manifest.path))

    def _toggle_blind(self) -> None:
        if not self.study.blind:
            self.study.set_blind(True)
            return
        text = "This shows every subject's name, group and values. Later decisions are not blind."
        offers = [("Show the groups", partial(self.study.set_blind, False))]
        box = show_message_box(self, "End blind mode", text, offers)
        box.setDefaultButton(box.StandardButton.Close)

    def _ask_settings(self) -> None:
        assert self.study.manifest is not None
        name = settings_path(self.study.manifest.path).name
        note = f"For the whole study. Saved beside the manifest as {name}."
        dialog = SettingsDialog(self.main, self.study.settings, note, self)
        dialog.accepted.connect(
            lambda: self.try_run(partial(self.study.set_settings, dialog.settings))
        )
        show_dialog(dialog)

    def _edit_manifest(self) -> None:
        assert self.study.manifest is not None
        path = self.study.manifest.path
        opened = QDesktopServices.openUrl(QUrl.fromLocalFile(path))
        how = "Save it there" if opened else f"Edit {path} in a spreadsheet"
        self.show_status(f"{how}, and this view will follow.")

    def _add_commands(self) -> None:
        add, study, flagged = self.commands.add, self.study, {"flagged_only": True}
        for name in ("study_open", "study_new", "study_close"):
            own = self.main.commands[name]
            add(name, ("File", 10), own.text(), own.trigger, own.shortcut().toString())
        if compose := self.main.commands.table.get("compose_figure"):
            add(
                "compose_figure",
                ("File", 50),
                compose.action.text(),
                lambda: self.main.commands["compose_figure"].trigger(),
                compose.assigned,
                enabled=lambda: not study.blind,
            )
        add(
            "recording", ("File", 90), "Show the &recording", partial(raise_window, self.main), "F6"
        )
        add("quit", ("File", 90), "&Quit", self.main.close, "Ctrl+Q")
        tools = [
            add(
                "curate",
                ("Study", 10),
                "&Curate the suggestions",
                self.curate,
                "F7",
                short="Curate",
                enabled=self.can_curate,
            ),
            add(
                "curate_flagged",
                ("Study", 10),
                "Curate the &flagged ones",
                partial(self.curate, **flagged),
                "Shift+F7",
                short="Curate flagged",
                enabled=partial(self.can_curate, **flagged),
            ),
            add(
                "blind",
                ("Study", 10),
                "&Blind: hide names, groups and values",
                self._toggle_blind,
                short="Blind",
                enabled=lambda: study.cohort_view or study.blind,
                checked=lambda: study.blind,
            ),
            add(
                "update",
                ("Study", 20),
                "&Update from the files",
                partial(self.try_run, self._update),
                "F5",
                short="Update",
            ),
            add("settings", ("Study", 20), "&Settings…", self._ask_settings, short="Settings"),
            add(
                "edit_manifest",
                ("Study", 20),
                "&Edit the manifest",
                self._edit_manifest,
                short="Edit manifest",
                enabled=lambda: not study.blind,
            ),
            add(
                "prescore",
                ("Study", 20),
                "&Pre-score what nobody scored",
                lambda: study.set_prescore(not study.choices.prescore),
                short="Pre-score",
                enabled=lambda: study.cohort_view,
                checked=lambda: study.choices.prescore,
            ),
        ]
        bar = QToolBar("Study", self, movable=False)
        bar.toggleViewAction().setVisible(False)
        bar.addActions(tools[:3])
        bar.addSeparator()
        bar.addActions(tools[3:])
        self.addToolBar(bar)

    # The frame

    def _build(self) -> None:
        self.setCentralWidget(holding(vbox(self.banner, (self.tabs, 1), margins=0, spacing=0)))
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().addPermanentWidget(self.progress)
        room = self.screen().availableSize()
        self.resize(_SIZE.boundedTo(room * 0.9))
        if room.width() < _SIZE.width():
            self.setWindowState(Qt.WindowState.WindowMaximized)

    def _follow(self) -> None:
        study, path = self.study, self.study.manifest and self.study.manifest.path
        name = f"{path.name} in {path.parent.name}" if path else ""
        subjects = study.cohort_view.subjects.values() if study.cohort_view else ()
        synthetic = any(subject.info.synthetic for subject in subjects)
        marks = (" (synthetic)" if synthetic else "") + (" (blind)" if study.blind else "")
        if any(subject.info.automatic for subject in subjects):
            marks += " (automatic scoring)"
        self.setWindowTitle(f"{name}{marks} – Pulsewake study".replace("[*]", "[*][*]"))
        for index in (at for at, page in enumerate(self.pages) if page not in _BLIND_SAFE):
            if study.blind and index == self.tabs.currentIndex():
                self.tabs.setCurrentIndex(0)
            self.tabs.setTabEnabled(index, not study.blind)
            self.tabs.setTabVisible(index, not study.blind)
        if study.trouble:
            offers = [("Go on", self.commands["update"].trigger)] if study.cohort_view else []
            self.banner.show_message("run", self.main.document.blinded(study.trouble), offers)
        else:
            self.banner.dismiss("run")
        self.commands.refresh()
        self.main.commands.refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            try:
                self._reread()
                self.banner.dismiss("manifest")
            except PulsewakeError as error:
                text = f"The study is shown as it last could be read. {error}"
                self.banner.show_message("manifest", self.main.document.blinded(text))
        super().changeEvent(event)

    def _shut_down(self) -> None:
        self.study.stop()
        self.tasks.shut_down()
        self.close()
