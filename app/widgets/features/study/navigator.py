"""Showing a study's recordings in the main window."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Signal

from ....core.errors import PulsewakeError
from ....core.model.scoring import Stage
from ....core.study.cohort.curation import PreparedNight, prepare
from ...shell.window import Window
from .state import OpenStudy

_OPEN, _AHEAD = "visit", "prepare"


class SubjectNavigator(QObject):
    """A night is opened with the manifest's options and the study's settings."""

    left = Signal()
    """The main window has turned to something that the study did not ask for."""

    def __init__(self, main: Window, study: OpenStudy) -> None:
        super().__init__(study)
        self._main, self._study = main, study
        self.subject: str | None = None
        """The one on show."""
        self._ready: PreparedNight | None = None
        self._preparing: str | None = None
        self._waiting: Callable[[], object] | None = None
        self._showing = self._secret = False
        main.document.opened.connect(self._opened)
        main.document.saver.saved.connect(self._follow_saving)
        study.opened.connect(self._forget)
        study.changed.connect(self._follow_blinding)
        study.blinded.connect(self._close_secret)

    def show(
        self,
        name: str,
        stage: Stage | None,
        then: Callable[[], object] = lambda: None,
        failed: Callable[[PulsewakeError], object] | None = None,
    ) -> None:
        """`failed` also hears of a cancelled opening."""
        main, cohort_view = self._main, self._study.cohort_view
        self.abandon()
        if cohort_view is None:
            return
        if name == self.subject:
            if stage is not None:
                main.selection.go_to_stage(stage)
            then()
            return
        again = partial(self.show, name, stage, then, failed)
        if not main.opener.maybe_save(again):
            if failed:
                failed(PulsewakeError("The open review is not saved."))
            return
        entry, settings = cohort_view.entries[name], self._study.settings
        if self._ready and self._ready.serves(entry, settings):
            self._present(self._ready)
            again()
        elif self._preparing == name and _AHEAD in main.tasks.running:
            self._waiting = again
        else:
            main.tasks.start(
                _OPEN,
                f"Opening {cohort_view.labels[name]}",
                partial(prepare, entry, settings, cache=cohort_view.cohort.cache),
                partial(self._keep, then=again),
                failed=failed or partial(main.show_error, title="Cannot open the recording"),
                cancelled=failed and partial(failed, PulsewakeError("Opening was cancelled.")),
            )

    def look_ahead(self, name: str | None) -> None:
        """Open and analyse a night now, so that it appears at once when it is asked for."""
        cohort_view, ready = self._study.cohort_view, self._ready and self._ready.entry.name
        running = self._preparing if _AHEAD in self._main.tasks.running else None
        if cohort_view and name and name not in (self.subject, ready, running):
            self._preparing, entry = name, cohort_view.entries[name]
            work = partial(prepare, entry, self._study.settings, cache=cohort_view.cohort.cache)
            # A fault is told when the night's turn comes.
            self._main.tasks.start(_AHEAD, "", work, self._keep, failed=lambda _: self._keep(None))

    def abandon(self) -> None:
        """Give up a night that is on its way to the screen."""
        self._waiting = None
        self._main.tasks.drop(_OPEN)

    def _keep(
        self, prepared: PreparedNight | None, then: Callable[[], object] | None = None
    ) -> None:
        if then is None and _OPEN in self._main.tasks.running:
            return
        self._ready = prepared
        then, self._waiting = then or self._waiting, None
        if then is not None:
            then()

    def _present(self, prepared: PreparedNight) -> None:
        main, analysis, document = self._main, prepared.analysis, self._main.document
        main.banner.clear()
        main.show_status("")
        self._ready, self._showing = None, True
        try:
            document.open(analysis.night, prepared.file, analysis)
        finally:
            self._showing = False
        self.subject, self._secret = prepared.entry.name, self._study.blind
        if prepared.entry.options.no_review:
            text = "The manifest uses no review for this subject, so nothing chosen here counts."
            main.banner.show_message("study", text)
        elif prepared.replaced:
            change = f"Take the study's settings in place of {prepared.replaced}"
            prepared.file.record(change, document.user)
            main.banner.show_message(
                "study",
                f"This review was made under other settings ({prepared.replaced}). The study's are "
                "in use, and are saved with your next edit. Kept segments keep their feet.",
            )

    def _opened(self) -> None:
        self.subject, self._secret = None, False
        if not self._showing:
            self._forget()

    def _forget(self) -> None:
        self.abandon()
        self._main.tasks.drop(_AHEAD)
        self.subject = self._ready = None
        self.left.emit()

    def _follow_saving(self) -> None:
        self._study.reviewed(self._main.document.night.source.path)

    def _close_secret(self) -> None:
        """A recording that was seen under both its name and its code would break that code."""
        document = self._main.document
        name = document.night.source.path.name
        if self._secret or document.blinded(name) != name:
            self._main.opener.close()

    def _follow_blinding(self) -> None:
        main, cohort_view = self._main, self._study.cohort_view
        blind = cohort_view is not None and bool(cohort_view.blind_key)
        main.document.set_blinding(cohort_view.blinded if cohort_view and blind else None)
