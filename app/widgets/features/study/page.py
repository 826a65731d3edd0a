"""A page that shows a study's output, exports its figures and writes its folder."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from ....core.errors import PulsewakeError
from ....core.model.progress import Progress, progress_between
from ....core.study.common.manifest import Manifest
from ....core.study.common.output import INDEX, StudyOutput, write_study
from ....core.study.common.study_files import settings_path
from ....core.study.common.tasks import Execution
from ...common.controls import button, show_message_box
from ...common.figure_dialog.dialog import export_figures
from ...common.figure_dialog.option_fields import FigureOptionFields
from ...common.layouts import STRETCH, hbox, vbox
from .browser import ResultBrowser, Shown
from .window import StudyWindow

Result = TypeVar("Result")
Sections = dict[str, Mapping[str, Shown]]

_REST_MS = 600
_CHANGED = (
    "Files of the study had changed, so the written results differ from those that were on show. "
    "The page now follows."
)


class StudyPage(QWidget, Generic[Result]):
    """It rests while another page is on show, and never shows results that are out of date.

    `name` is that of its task, its cache and its folder. `short` names the items of the list.
    """

    def __init__(
        self, window: StudyWindow, name: str, activity: str, short: Mapping[str, str] | None = None
    ) -> None:
        super().__init__()
        self._window, self._name, self._activity, self._short = window, name, activity, short
        self._task, self._stale = f"page {id(self)}", True
        self._path: Path | None = None
        self.output: StudyOutput[Result] | None = None
        """None while it is behind the files or the choices."""
        self.browser = ResultBrowser(window.tasks)
        self.export_button = button("Export figures…", self._export)
        self.write_button = button("Write results…", self._ask_folder, "primary")
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._start)

    @property
    def study(self) -> Result | None:
        return self.output.result if self.output else None

    @property
    def busy(self) -> bool:
        return self._rest.isActive() or self._task in self._window.tasks.running

    def showEvent(self, event: QShowEvent) -> None:
        self._start()

    def write(self, out: Path) -> None:
        """From the files as they are now, so that the command writes the same."""
        window, manifest = self._window, self._manifest()
        if manifest is None or not window.main.opener.maybe_save(partial(self.write, out)):
            return
        if (run := self._full_run(manifest)) is None:
            return
        figures, execution = FigureOptionFields().options, self._execution()

        shown = self.output

        def work(progress: Progress) -> bool:
            output = run(execution(progress=progress_between(progress, 0.0, 0.3)))
            rest = progress_between(progress, 0.3, 1.0)
            write_study(output, out, figures, rest, settings_path(manifest.path))
            return shown is not None and not output.has_tables_of(shown)

        def done(differs: bool) -> None:
            if differs:
                self._catch_up()
                show_message_box(window, "Write results", _CHANGED)
            self._written(out)

        window.tasks.start(f"write {self._name}", "Writing the results", work, done)

    # What a page provides

    def _run(self, manifest: Manifest) -> Callable[[Execution], StudyOutput[Result]] | None:
        """The run as the page stands, for a worker thread. None if it cannot be run yet."""
        raise NotImplementedError

    def _manifest(self) -> Manifest | None:
        return self._window.study.manifest

    def _full_run(self, manifest: Manifest) -> Callable[[Execution], StudyOutput[object]] | None:
        """For a page that shows only a part of what is written."""
        return self._run(manifest)

    def _opened(self, manifest: Manifest | None, other: bool) -> None:
        """The study was read again; `other` if it is not the one of before."""

    def _sections(self, output: StudyOutput[Result]) -> Sections:
        return {
            "Tables": {table.name: table for table in output.paper_tables},
            "Figures": output.figures,
            "Texts": {
                "Methods": output.methods.strip().split("\n\n"),
                f"Notices ({len(output.notices)})": output.notices,
            },
        }

    def _show(self, output: StudyOutput[Result]) -> None:
        self.output = output
        self.browser.fill(self._sections(output), self._short)
        self.export_button.setEnabled(bool(output.figures))
        self.write_button.setEnabled(True)

    def _clear(self, why: str) -> None:
        self.browser.show_message(why)

    def _advice(self, error: PulsewakeError) -> str:
        return str(error)

    def _catch_up(self) -> None:
        """The files have changed behind the page."""
        self._outdate()

    def _written(self, out: Path) -> None:
        self._window.show_status(f"The results are in {out}.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(out / INDEX))

    # For pages

    def _lay_out(self, controls: Sequence[Sequence[QWidget]], *body: QWidget) -> None:
        """`controls` stand in groups beside the buttons. The last of `body` takes the room."""
        top = hbox(
            *(hbox(*group, 8) for group in controls), STRETCH, self.export_button, self.write_button
        )
        vbox(top, *body[:-1], (body[-1], 1), on=self, margins=(8, 6, 8, 0))

    def _follow_files(self) -> None:
        """Run again when the study is read or a review is saved."""
        self.browser.setSizes([13 * self.fontMetrics().height(), 1000])
        self._window.study.opened.connect(self._follow_opening)
        self._window.main.document.saver.saved.connect(self._outdate)

    def _outdate(self) -> None:
        self._window.tasks.drop(self._task)
        self._stale, self.output = True, None
        self.export_button.setEnabled(False)
        self.write_button.setEnabled(False)
        self._rest.start()

    def _start(self) -> None:
        self._rest.stop()
        manifest = self._manifest()
        if self._stale and self.isVisible() and manifest and (run := self._run(manifest)):
            self._stale, execution = False, self._execution()
            self._window.tasks.start(
                self._task,
                self._activity,
                lambda progress: run(execution(progress=progress)),
                self._show,
                failed=lambda error: self._clear(self._advice(error)),
                cancelled=self._cancelled,
            )

    def _execution(self) -> "partial[Execution]":
        state = self._window.study
        return partial(Execution, state.cache(self._name), state.jobs())

    def _follow_opening(self) -> None:
        manifest = self._window.study.manifest
        path, self._path = self._path, manifest.path if manifest else None
        self._opened(manifest, path != self._path)

    def _cancelled(self) -> None:
        self._stale = True
        self._clear("The analysis was cancelled. It goes on when you return here, or press F5.")

    def _export(self) -> None:
        if self.output and (manifest := self._window.study.manifest):
            folder, chosen = manifest.path.parent, self.browser.chosen
            export_figures(self._window, self.output.figures, folder=folder, chosen=chosen)

    def _ask_folder(self) -> None:
        """The folder is named after the manifest. Earlier results go only if the user agrees."""
        manifest = self._window.study.manifest
        assert manifest is not None
        name, beside = f"{manifest.path.stem}-{self._name}", str(manifest.path.parent)
        chosen = QFileDialog.getExistingDirectory(self, f"Where to put the folder {name}", beside)
        if not chosen:
            return
        out = Path(chosen) if Path(chosen).name == name else Path(chosen) / name
        if out.is_dir() and any(out.iterdir()):
            offers = [("Replace them", partial(self.write, out))]
            show_message_box(self._window, "Write results", f"{out} holds earlier results.", offers)
        else:
            self.write(out)
