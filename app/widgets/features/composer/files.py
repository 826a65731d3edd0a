"""Opening, saving and exporting the composer's figure."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMainWindow

from ....core.composer.composing import compose, save_composed
from ....core.composer.figure_file import SUFFIX, figure_stem
from ....core.errors import PulsewakeError
from ....core.figures.export import FORMATS, figure_files
from ....core.model.progress import Progress
from ...common.controls import show_message_box
from ...common.tasks import Tasks
from ...shell.window import Window
from .drawing import LivePreview
from .state import OpenFigure

_FIGURES = f"Figures (*{SUFFIX});;All files (*)"
_EXPORTS = {f"{kind.upper()} (*.{kind})": kind for kind in ("pdf", *FORMATS)}
_CHANGED = "Its files had changed, so it differs from what was on show. The preview now follows."
_UNASKED = QFileDialog.Option.DontConfirmOverwrite


class FigureFiles:
    def __init__(
        self,
        view: QMainWindow,
        main: Window,
        figure: OpenFigure,
        preview: LivePreview,
        tasks: Tasks,
    ) -> None:
        self._view, self._main, self._figure = view, main, figure
        self._preview, self._tasks = preview, tasks

    def new(self) -> None:
        self._leaving(partial(self._figure.open, None))

    def browse(self) -> None:
        name, _ = QFileDialog.getOpenFileName(
            self._view, "Open a figure", str(self._place("").parent), _FIGURES
        )
        if name:
            self._leaving(partial(self._figure.open, Path(name)))

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        path = self._figure.path
        if path is None:
            self.save_as(then)
        elif self._figure.changed_elsewhere():
            text = f"{path.name} was changed by another window or program."
            replace = ("Replace it", partial(self._save, path, then))
            self._ask(text, replace, ("Save as…", partial(self.save_as, then)))
        else:
            self._save(path, then)

    def save_as(self, then: Callable[[], object] = lambda: None) -> None:
        name, _ = QFileDialog.getSaveFileName(
            self._view, "Save the figure", str(self._place(SUFFIX)), _FIGURES, options=_UNASKED
        )
        if name:
            path = Path(name.removesuffix(".json").removesuffix(".figure") + SUFFIX)
            self._replacing([path], partial(self._save, path, then))

    def export(self) -> None:
        name, kind = QFileDialog.getSaveFileName(
            self._view, "Export", str(self._place("")), ";;".join(_EXPORTS), options=_UNASKED
        )
        if name:
            named = Path(name).suffix.lower()[1:] in (*FORMATS, "tif")
            path = Path(name if named else f"{name}.{_EXPORTS.get(kind, 'pdf')}")
            self._replacing(list(figure_files(path)), partial(self._export, path))

    def _export(self, path: Path) -> None:
        """From the files as they are now, so that the command writes the same."""
        if not self._main.opener.maybe_save(partial(self._export, path)):
            return
        composition, sources = self._figure.composition, self._preview.sources.afresh()

        shown = self._preview.shown

        def work(progress: Progress) -> bool:
            save_composed(composed := compose(composition, sources, progress), path)
            return shown is not None and not composed.has_numbers_of(shown)

        def done(differs: bool) -> None:
            said = f"Wrote {path.name} in {path.parent}, with its numbers and its caption."
            self._view.statusBar().showMessage(said)
            if differs:
                self._preview.reread()
                show_message_box(self._view, "Export", f"{said} {_CHANGED}")

        self._tasks.start(f"export {path}", "Exporting", work, done)

    def _save(self, path: Path, then: Callable[[], object]) -> None:
        if self._tried(partial(self._figure.save, path)):
            self._view.statusBar().showMessage(f"Saved {path}.")
            then()

    def _place(self, suffix: str) -> Path:
        if path := self._figure.path:
            return path.with_name(figure_stem(path) + suffix)
        sources = [panel.source for panel in self._figure.composition.panels]
        sources.sort(key=lambda source: source.kind == "night")
        folder = sources[0].path.parent if sources else self._main.document.folder
        return folder / f"figure1{suffix}"

    def _leaving(self, action: Callable[[], object]) -> None:
        go_on = partial(self._tried, action)
        if self._figure.unsaved:
            choices = ("Save", partial(self.save, go_on)), ("Discard", go_on)
            self._ask("This figure has changes that are not saved.", *choices)
        else:
            go_on()

    def _replacing(self, files: list[Path], write: Callable[[], object]) -> None:
        if there := [file.name for file in files if file.exists()]:
            self._ask(f"Already in {files[0].parent}:\n\n" + "\n".join(there), ("Replace", write))
        else:
            write()

    def _ask(self, text: str, *choices: tuple[str, Callable[[], object]]) -> None:
        box = show_message_box(self._view, "Figure composer", text, choices)
        box.button(box.StandardButton.Close).setText("Cancel")
        box.setDefaultButton(box.StandardButton.Close)

    def _tried(self, action: Callable[[], object]) -> bool:
        try:
            action()
        except PulsewakeError as error:
            show_message_box(self._view, "Figure composer", str(error))
            return False
        return True
