"""Opening and leaving a night, with the questions that either can raise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QInputDialog

from ...core.display.curves import Curves
from ...core.errors import FileError, OpenQuestion, PulsewakeError
from ...core.io import recordings
from ...core.io.folders import cache_folder
from ...core.io.rater_reviews import RaterReview
from ...core.io.review_file import ReviewFile
from ...core.io.review_places import SUFFIX, beside
from ...core.model.progress import Progress
from ...core.model.scoring import Scoring, ScoringOptions
from ...core.night.night import Night, is_recording, open_night
from ...core.night.twins import ANALYSED
from ...core.study.common.table_kind import is_manifest
from ...version import __version__
from ..common.controls import show_dialog, show_message_box, tip
from ..state.display import scaled_curves
from .recovery import recovery_buttons
from .review_choice import ask_whose, rivals

if TYPE_CHECKING:
    from .window import Window

_RECENT = 10


@dataclass(frozen=True)
class _Opened:
    night: Night
    file: ReviewFile
    scoring_error: FileError | None
    curves: Curves
    rivals: Sequence[RaterReview]


class Opener(QObject):
    scoring_found = Signal(object)
    """`ScoringOptions` that the user should see before they are applied."""
    manifest_found = Signal(object)
    """What was to be opened is a study's manifest."""

    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window = window

    def browse(self) -> None:
        window = self._window
        recent = window.preferences.recent
        folder = recent[0].parent if recent else Path.home()
        kinds = f"Recordings ({' '.join(recordings.FILE_PATTERNS)});;All files (*)"
        name, _ = QFileDialog.getOpenFileName(window, "Open a recording", str(folder), kinds)
        if name:
            self.open(Path(name))

    def open(
        self,
        path: Path,
        *,
        confirm_scoring: bool = True,
        then: Callable[[], object] | None = None,
        chosen: bool = False,
        answered: bool = False,
        **request: Any,
    ) -> None:
        """`request` holds arguments of `open_night`. `then` is called once the night is shown.

        Unless a review is named or the usual one is `chosen`, a second rater's is offered too.
        A channel that the user has `answered` with is stored at once, so as to ask only once.
        """
        again = partial(self.open, path, confirm_scoring=confirm_scoring, then=then, chosen=chosen)
        if not self.maybe_save(partial(again, **request)):
            return
        self._window.show_status(f"Opening {path.name}…")

        def work(progress: Progress) -> _Opened | None:
            if is_manifest(path):
                return None
            errors: list[FileError] = []
            night, file = open_night(path.absolute(), **request, on_scoring_error=errors.append)
            settled = chosen or file.named or not request.get("use_review", True)
            others = () if settled else rivals(night.source, file, rater)
            curves = scaled_curves(night, montage)
            return _Opened(night, file, errors[0] if errors else None, curves, others)

        def with_review(review: Path | None) -> None:
            again(**{**request, "review": review}, chosen=True)

        def done(opened: _Opened | None) -> None:
            if opened is None:
                self._window.show_status("")
                self.manifest_found.emit(path)
                return
            if opened.rivals:
                self._window.show_status("")
                ask_whose(self._window, opened.file, opened.rivals, with_review)
                return
            if not self.maybe_save(lambda: None) or self._window.document.history.index() != edits:
                again(**request)  # the open night was edited meanwhile, and may be this one
                return
            self._show(opened, confirm_scoring)
            if (answered or request.get("rate_hz")) and not opened.file.exists:
                self._window.document.saver.save(opened.night.review)
            if then is not None:
                then()

        def failed(error: PulsewakeError) -> None:
            self._window.show_status("")
            if isinstance(error, OpenQuestion):
                self._ask(error, again, request)
            else:
                buttons = recovery_buttons(
                    self._window, error, bool(request.get("review")), partial(again, **request)
                )
                self._window.show_error(error, "Cannot open the file", buttons)

        rater = self._window.preferences.rater
        edits, montage = self._window.document.history.index(), self._window.display.montage
        self._window.tasks.start("open", "Opening", work, done, failed=failed)

    def open_demo(self, *, scored: bool = True) -> None:
        def work(progress: Progress) -> Path:
            from ...core.demo.night import FILE_NAME, write_demo

            folder = cache_folder() / f"demo{'' if scored else '-unscored'}-{__version__}"
            if not (folder / FILE_NAME).exists():
                write_demo(folder, scored=scored, progress=progress)
            return folder / FILE_NAME

        self._window.tasks.start("open", "Making the demo night", work, self.open)

    def open_dropped(self, names: Sequence[str]) -> None:
        """Dropped files: a recording, scoring for it or for the open night, a review, or all."""
        paths = [Path(name) for name in names]
        reviews = [path for path in paths if path.name.endswith(SUFFIX)]
        others = [path for path in paths if path not in reviews]

        def done(found: list[Path]) -> None:
            document = self._window.document
            files = tuple(path for path in others if path not in found)
            request: dict[str, Any] = {"review": reviews[0]} if reviews else {}
            if not found and files and document.is_open and document.night.source.channels:
                self.scoring_found.emit(ScoringOptions(files=files))
            elif found and files:
                show_scoring = partial(self.scoring_found.emit, ScoringOptions(files=files))
                self.open(found[0], confirm_scoring=False, then=show_scoring, **request)
            elif others:
                self.open((found or others)[0], **request)
            elif reviews and document.is_open:
                self.open(document.night.source.path, **request)
            elif reviews:
                self.open(reviews[0].with_name(reviews[0].name.removesuffix(SUFFIX)))

        def work(progress: Progress) -> list[Path]:
            return [path for path in others if is_manifest(path) or is_recording(path)]

        self._window.tasks.start("open", "Opening", work, done)

    def close(self) -> None:
        if self.maybe_save(self.close):
            self._window.banner.clear()
            self._window.show_status("")
            self._window.document.open(None, None)

    def maybe_save(self, retry: Callable[[], object]) -> bool:
        """True if all work is saved. Otherwise the user decides, and `retry` may be called."""
        saver = self._window.document.saver
        if saver.flush():
            return True

        def save_elsewhere() -> None:
            if self.save_as():
                retry()

        def discard() -> None:
            saver.discard_unsaved()
            retry()

        buttons = [("Try again", retry), ("Save as…", save_elsewhere), ("Discard edits", discard)]
        text = self._window.document.blinded(f"The latest edits are not saved.\n\n{saver.error}")
        show_message_box(self._window, "Not saved", text, buttons)
        return False

    def save_as(self) -> bool:
        window, document = self._window, self._window.document
        start = document.folder / f"{document.night.source.path.stem}.copy{SUFFIX}"
        name, _ = QFileDialog.getSaveFileName(
            window, "Save the review as", str(start), f"Reviews (*{SUFFIX})"
        )
        if not name:
            return False
        path = Path(name if name.endswith(".json") else name + SUFFIX)
        if path != Path(name) and path.exists():  # the dialog has not asked about this name
            window.show_error(FileError(path, "exists already", "Choose another name"))
            return False
        saved = window.try_run(lambda: document.saver.save_as(path, document.review))
        if saved and path != beside(document.night.source.path):
            window.banner.show_message(
                "moved",
                f"Your edits now go to {path.name}. The recording opens with its usual review, so "
                "choose this one in the File menu next time, and name it with --review.",
            )
        return saved

    def _show(self, opened: _Opened, confirm_scoring: bool) -> None:
        window, night = self._window, opened.night
        path, options = night.source.path, night.review.scoring
        found_beside = options.files is None and any(
            source.path not in night.source.files for source in night.imported.sources
        )
        unseen = confirm_scoring and found_beside and bool(night.source.channels)
        unseen = unseen and not opened.file.exists
        window.banner.clear()
        window.show_status("")
        window.display.prepared = opened.curves
        shown = replace(night, imported=Scoring()) if unseen else night
        with window.commands.one_refresh():
            window.document.open(shown, opened.file)
        others = (known for known in window.preferences.recent if known != path)
        window.set_preferences(recent=(path, *others)[:_RECENT])
        if unseen or opened.scoring_error:
            show_scoring = partial(self.scoring_found.emit, options)
            text = f"The scoring is not applied. {_trouble(opened.scoring_error)}"
            window.banner.show_message("scoring", text, [("Scoring…", show_scoring)])
            show_scoring()

    def _ask(
        self, question: OpenQuestion, again: Callable[..., None], request: dict[str, Any]
    ) -> None:
        """A question without whose answer the file cannot be opened at all."""
        answers = {f"{key}: {text}".rstrip(": "): key for key, text in question.choices.items()}
        dialog = QInputDialog(self._window)
        dialog.setWindowTitle("One question")
        wanted = _WANTED.get(question.option, question.option.replace("_", " ").capitalize())
        dialog.setLabelText(_prompt(question, wanted))
        if answers:
            dialog.setComboBoxItems(list(answers))

        def answered(text: str) -> None:
            value: str | float = answers.get(text, text.strip())
            if question.option in ("rate", "epoch_s", "offset_s"):
                try:
                    value = float(str(value).replace(",", "."))
                except ValueError:
                    self._ask(question, again, request)
                    return
            if question.option == "rate":
                again(**{**request, "rate_hz": value})
            elif question.option in _CHANNELS:
                again(**{**request, question.option: value}, answered=True)
            else:
                answer: dict[str, Any] = {question.option: value}
                options = replace(request.get("scoring") or ScoringOptions(), **answer)
                again(**{**request, "scoring": options})

        dialog.textValueSelected.connect(answered)
        show_dialog(dialog)


_CHANNELS = {role.value: f"The {name} to analyse" for role, name in ANALYSED.items()}
_WANTED = {
    **_CHANNELS,
    "rate": "Sampling rate, in Hz",
    "start": "Start of the recording, as HH:MM:SS",
    "epoch_s": "Epoch length, in seconds",
    "offset_s": "Offset, in seconds",
}


def _trouble(error: FileError | None) -> str:
    """A question's remedy names a command's option, for which the window has its dialog."""
    if isinstance(error, OpenQuestion):
        return f"{Path(error.path).name}: {error.cause}."
    return str(error or "")


def _prompt(question: OpenQuestion, wanted: str) -> str:
    return tip(fill(f"{Path(question.path).name}: {question.cause}.", 80) + f"\n\n{wanted}:")
