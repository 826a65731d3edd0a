"""The Study menu. The study view itself is loaded when it is first needed."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QWidget

from ....core.errors import PulsewakeError
from ....core.io.folders import cache_folder
from ....core.model.progress import Progress
from ....version import __version__
from ...common.controls import button, literal, raise_window, show_dialog, show_message_box
from ...common.layouts import STRETCH, hbox
from ...shell.window import Window
from ..phases import phases
from ..pulse import segments

if TYPE_CHECKING:
    from ....core.study.common.manifest import Manifest
    from .curator import Curator
    from .window import StudyWindow

NEEDS = (segments, phases)
_RECENT = 10
_TASK = "study"


class Studies(QObject):
    """`view` is None until a study has been opened."""

    opened = Signal()
    """A study was read, or read again."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window
        self.view: StudyWindow | None = None

    @property
    def is_open(self) -> bool:
        return self.view is not None and self.view.study.manifest is not None

    def open(self, path: Path) -> None:
        def work(progress: Progress) -> "Manifest":
            from ....core.study.common.manifest import read_manifest

            return read_manifest(path)

        self._start("Opening the study", work, self._show)

    def browse(self) -> None:
        kinds = "Manifests (*.csv *.xlsx *.tsv *.txt);;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._front(), "Open a study", self._folder(), kinds)
        if name:
            self.open(Path(name))

    def new(self) -> None:
        title = "The folder with the study's recordings"
        if not (name := QFileDialog.getExistingDirectory(self._front(), title, self._folder())):
            return

        def work(progress: Progress) -> "Manifest":
            from ....core.study.common.folder_scan import manifest_from_folder

            return manifest_from_folder(Path(name), progress=progress)

        self._start("Looking for recordings", work, self._build)

    def open_demo(self) -> None:
        def work(progress: Progress) -> "Manifest":
            from ....core.demo.cohort import MANIFEST_NAME, write_demo_cohort
            from ....core.study.common.manifest import read_manifest

            path = cache_folder() / f"demo-cohort-{__version__}" / MANIFEST_NAME
            if not path.exists():
                write_demo_cohort(path.parent, progress=progress)
            return read_manifest(path)

        self._start("Making the demo cohort", work, self._show)

    def open_exercise_demo(self) -> None:
        def work(progress: Progress) -> "Manifest":
            from ....core.demo.exercise import MANIFEST_NAME, write_exercise_study
            from ....core.study.common.manifest import read_manifest

            path = cache_folder() / f"demo-exercise-{__version__}" / MANIFEST_NAME
            if not path.exists():
                write_exercise_study(path.parent, progress=progress)
            return read_manifest(path)

        self._start("Making the demo exercise tests", work, self._show)

    def close(self) -> None:
        if self.view is not None:
            self.view.study.open(None)
            self.view.close()

    def list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in (recent := self._window.preferences.recent_studies):
            menu.addAction(literal(str(path))).triggered.connect(
                lambda _=False, path=path: self.open(path)
            )
        menu.addSeparator()
        forget = menu.addAction("Clear the list")
        forget.setEnabled(bool(recent))
        forget.triggered.connect(lambda: self._window.set_preferences(recent_studies=()))

    def _start(
        self,
        title: str,
        work: Callable[[Progress], "Manifest"],
        done: Callable[["Manifest"], object],
    ) -> None:
        self._window.tasks.start(_TASK, title, work, done, failed=self._refuse)

    def _refuse(self, error: PulsewakeError) -> None:
        show_message_box(self._front(), "Cannot open the study", str(error))

    def _build(self, found: "Manifest") -> None:
        from .manifest_builder import ManifestBuilder

        builder = ManifestBuilder(self._front(), self._window.tasks, found)
        builder.saved.connect(self.open)
        show_dialog(builder)

    def _show(self, manifest: "Manifest") -> None:
        from .window import StudyWindow

        window, path = self._window, manifest.path
        if self.view is None:
            self.view = StudyWindow(window)
            self.view.study.opened.connect(self.opened)
        try:
            self.view.study.open(manifest)
        except PulsewakeError as error:
            self._refuse(error)
            return
        lists = {name: getattr(window.preferences, name) for name in ("recent", "recent_studies")}
        window.set_preferences(
            **{k: tuple(dict.fromkeys((path, *v)))[:_RECENT] for k, v in lists.items()}
        )
        raise_window(self.view)

    def _front(self) -> QWidget:
        return self.view if self.view and QApplication.activeWindow() is self.view else self._window

    def _folder(self) -> str:
        recent = self._window.preferences.recent_studies
        return str(recent[0].parent if recent else self._window.document.folder)


def install(window: Window) -> None:
    studies = Studies(window)
    add, place = window.commands.add, ("Study", 10)
    add("study_open", place, "&Open a study…", studies.browse, "Ctrl+Shift+O")
    recent = window.commands.submenu(place, "Open a &recent study")
    recent.aboutToShow.connect(partial(studies.list_recent, recent))
    add("study_new", place, "&New study from a folder…", studies.new)
    add("study_demo", place, "Open the synthetic &demo cohort", studies.open_demo)
    add("study_exercise", place, "Open the synthetic &exercise tests", studies.open_exercise_demo)
    add("study_close", place, "C&lose the study", studies.close, enabled=lambda: studies.is_open)
    window.opener.manifest_found.connect(studies.open)
    _add_curation(window, studies)
    browse = button("Open a study…", studies.browse)
    new = button("New study from a folder…", studies.new)
    demo = button("Try the demo cohort", studies.open_demo)
    window.start_page.button_rows.addLayout(hbox(browse, new, demo, STRETCH))


def _add_curation(window: Window, studies: Studies) -> None:
    def of_view(ask: Callable[["StudyWindow"], object]) -> Callable[[], object]:
        return lambda: studies.view is not None and studies.is_open and ask(studies.view)

    def of_curator(ask: Callable[["Curator"], object]) -> Callable[[], object]:
        return of_view(lambda view: ask(view.curator))

    add, place = window.commands.add, ("Study", 20)
    add(
        "study_view",
        place,
        "Show the study &view",
        of_view(raise_window),
        "F6",
        enabled=of_view(bool),
    )
    add(
        "curate",
        place,
        "&Curate the study's suggestions",
        of_view(lambda view: view.curate()),
        "F7",
        enabled=of_view(lambda view: view.curator.queue is None and view.can_curate()),
    )
    steps: dict[str, tuple[str, tuple[str, ...], Callable[[Curator], object]]] = {
        "accept": ("&Accept the segment and go on", ("Return", "Enter"), lambda c: c.can_accept()),
        "skip": ("&Skip this suggestion", ("Space",), lambda c: c.step),
        "back": ("&Back to the last suggestion", ("Shift+Space",), lambda c: c.earlier()),
        "end": ("S&top curating", (), lambda c: c.queue),
    }
    for name, (text, keys, enabled) in steps.items():
        run = of_curator(methodcaller(name))
        action = add(f"curate_{name}", ("Study", 30), text, run, keys, enabled=of_curator(enabled))
        action.setAutoRepeat(False)  # a held key would accept what nobody has seen
