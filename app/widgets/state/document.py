"""The open night: every edit passes through here, and can be undone."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ...core.analysis.analysis import Analysis
from ...core.analysis.detection import Detection, detect
from ...core.errors import PulsewakeError
from ...core.io.review_file import ReviewFile
from ...core.model.progress import Progress
from ...core.model.review import Review
from ...core.night.night import Night, blank_night
from ...core.night.segment_edits import kept_blind
from ..common.tasks import Tasks
from .saver import Saver

_SETTLING = "settling"
_PAGE_FIRST_MS = 60
_OF_SCORING = ("edits", "proposals", "hypopnea_rule")


class _Edit(QUndoCommand):
    def __init__(self, text: str, apply: Callable[[bool], None]) -> None:
        super().__init__(text.replace("&", "&&").replace("\n", " "))
        self._apply = apply

    def redo(self) -> None:
        self._apply(True)

    def undo(self) -> None:
        self._apply(False)


class Document(QObject):
    """With nothing open, `night` is blank. `analysis` is None until the beats are found."""

    opened = Signal()
    """Another night, or none, took the place of the last. `changed` follows."""
    extended = Signal()
    """The open recording has grown. `changed` follows."""
    changed = Signal()
    """`night` or `analysis` is a new object. Compare their parts by identity to see what is new."""
    settled = Signal()
    """`changed`, for all that is not on the page. After an edit of the scoring it comes a moment
    later, when a worker has brought the analysis up to date, and once for several quick edits."""
    scoring_changed = Signal()
    channels_changed = Signal()
    analysed = Signal()
    """Detection has ended, so that `analysis` is there."""
    undone_or_redone = Signal(float)
    """An edit at this time was undone or redone."""
    analysis_stopped = Signal(str)
    blinding_changed = Signal()

    def __init__(self, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self.night = blank_night()
        self.analysis: Analysis | None = None
        self.is_open = False
        self.user = ""
        """Who the log says made the edits; the login name if empty."""
        self.history = QUndoStack(self)
        self.saver = Saver(self)
        self._tasks = tasks
        self._detection: Detection | None = None
        self._blinding: Callable[[str], str] | None = None
        self._last_settled: Analysis | None = None
        self._due: dict[Callable[[], object], None] = {}

    @property
    def is_settled(self) -> bool:
        return _SETTLING not in self._tasks.running

    @property
    def drawn(self) -> Analysis | None:
        """The analysis to paint from, which costs nothing to ask. Never base an edit on it."""
        return self.analysis if self.is_settled else self._last_settled

    def once_settled(self, show: Callable[[], object]) -> Callable[[], None]:
        """A slot that runs `show` at once or, while an edit settles, once when it has."""

        def slot() -> None:
            if self.is_settled:
                show()
            else:
                self._due[show] = None

        return slot

    @property
    def is_blind(self) -> bool:
        return self._blinding is not None

    def blinded(self, text: str) -> str:
        """Text for the screen. A blind study keeps the names of its files and subjects out."""
        return self._blinding(text) if self._blinding else text

    def set_blinding(self, blinding: Callable[[str], str] | None) -> None:
        if blinding != self._blinding:
            self._blinding = blinding
            self.blinding_changed.emit()

    @property
    def review(self) -> Review:
        return self.night.review

    @property
    def notices(self) -> tuple[str, ...]:
        night, file = self.night, self.saver.file
        known = (*night.recording.notices, *night.scoring.notices)
        found = self.analysis.notices if self.analysis else known
        return tuple(map(self.blinded, (*(file.notices if file else ()), *found)))

    @property
    def folder(self) -> Path:
        return self.night.source.path.parent if self.is_open else Path.home()

    def open(
        self, night: Night | None, file: ReviewFile | None, ready: Analysis | None = None
    ) -> None:
        """The caller has made sure, by `saver.flush`, that nothing is lost."""
        self._tasks.drop("analysis")
        self._tasks.drop(_SETTLING)
        self.is_open = night is not None
        self.night, self.analysis, self._detection = night or blank_night(), None, None
        self.saver.use(file)
        self.history.clear()
        self.opened.emit()
        self.channels_changed.emit()
        self.scoring_changed.emit()
        self._announce()
        if ready is not None:
            self._set_analysis(ready)
        elif night is not None:
            self.analyse()

    def extend(self, ready: Analysis) -> None:
        """Go on with a longer form of the open recording. The review and its history stay."""
        self._tasks.drop("analysis")
        self._tasks.drop(_SETTLING)
        night, longer = self.night, ready.night
        if (night.review, night.imported) != (longer.review, longer.imported):
            longer = Night(longer.source, night.imported, night.review)
        self.night, self._detection, self.analysis = longer, ready.detection, None
        if ready.detection.serves(longer):
            self.analysis = Analysis(longer, ready.detection, earlier=ready)
        else:
            self.analyse()
        self.extended.emit()
        self.scoring_changed.emit()
        self._announce()

    def edit(self, text: str, result: Review | Night, *, at_s: float | None = None) -> None:
        """Make a change that `text` describes, as in "Keep segment at 02:26:00"."""
        if result == self.review:
            return
        before = self.night
        if self.is_blind and isinstance(result, Review):
            result = kept_blind(result, before.review)
        after = result if isinstance(result, Night) else before.revised(result)
        first = True

        def apply(forward: bool) -> None:
            nonlocal first
            verb = "" if first else "Redo: " if forward else "Undo: "
            self._set_night(after if forward else before, verb + text)
            if not first and at_s is not None:
                self.undone_or_redone.emit(at_s)
            first = False

        self.history.push(_Edit(text, apply))

    def analyse(self) -> None:
        night, earlier = self.night, self._detection

        def work(progress: Progress) -> Analysis:
            analysis = Analysis(night, detect(night, earlier=earlier, progress=progress))
            analysis.prepare()
            return analysis

        def failed(error: PulsewakeError) -> None:
            self.analysis_stopped.emit(f"The analysis stopped. {error}")

        self._tasks.start(
            "analysis",
            "Finding beats",
            work,
            self._set_analysis,
            failed=failed,
            cancelled=lambda: self.analysis_stopped.emit("The search for beats was cancelled."),
            after_paint=earlier is None,
        )

    def _set_analysis(self, analysis: Analysis) -> None:
        self._detection = analysis.detection
        if not analysis.detection.serves(self.night):
            self.analyse()
            return
        self._tasks.drop(_SETTLING)
        same = analysis.night is self.night
        self.analysis = (
            analysis if same else Analysis(self.night, self._detection, earlier=analysis)
        )
        self._announce()
        self.analysed.emit()

    def _set_night(self, night: Night, change: str) -> None:
        if night.source is not self.night.source:  # it has grown since
            night = Night(self.night.source, night.imported, night.review)
        before, self.night = self.night, night
        # Saving comes first, so that no fault in a view can keep an edit from the disk.
        if self.saver.file is not None:
            self.saver.file.record(change, self.user)
            self.saver.save(night.review)
        if not _only_rescored(before, night):
            self._tasks.drop(_SETTLING)
        elif self.is_settled:
            self._begin_settling()
        if self._detection is not None and self._detection.serves(night):
            self._tasks.drop("analysis")
            self.analysis = Analysis(night, self._detection, earlier=self.analysis)
        else:
            self.analysis = None
            if "analysis" not in self._tasks.running:
                self.analyse()
        if night.recording.channels != before.recording.channels or (night.ppg, night.ecg) != (
            before.ppg,
            before.ecg,
        ):
            self.channels_changed.emit()
        if night.timeline is not before.timeline:
            self.scoring_changed.emit()
        self._announce()

    def _begin_settling(self) -> None:
        def work(_: Progress) -> None:
            if (analysis := self.analysis) is not None:  # the latest, when the pause is over
                analysis.catch_up()

        self._last_settled = self.analysis
        self._tasks.start(
            _SETTLING,
            "",
            work,
            lambda _: self._settle(),
            failed=lambda _: self._settle(),  # whatever needs the file will say so
            after_paint=True,
            wait_ms=_PAGE_FIRST_MS,
        )

    def _announce(self) -> None:
        self.changed.emit()
        if self.is_settled:
            self._settle()

    def _settle(self) -> None:
        due, self._due, self._last_settled = self._due, {}, None
        for show in due:
            show()
        self.settled.emit()


def _only_rescored(before: Night, after: Night) -> bool:
    """Going blind is no such edit: nothing of the scoring may stay in sight."""
    old, new = before.review, after.review
    same = before.imported is after.imported and old.edits.blind == new.edits.blind
    return same and replace(old, **{name: getattr(new, name) for name in _OF_SCORING}) == new
