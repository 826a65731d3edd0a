"""What the index would be with the open proposals, kept up to date off the UI thread."""

from PySide6.QtCore import QObject, Signal

from ...core.autoscore.outlook import Outlook, outlook
from ...core.night.night import Night
from ...core.night.proposals import DOUBTFUL
from ..common.tasks import Tasks
from .document import Document

_TASK = "outlook"
_PAUSE_MS = 400
"""It waits for a pause in the keys, which are slow beside a busy thread."""
HINT = (
    "With every open proposal accepted. The range begins where all doubtful apneas and hypopneas "
    f"(confidence under {DOUBTFUL:.0%}) are rejected; the stages are taken as proposed.\n"
    "The night's results count only what is scored or accepted."
)


class CurrentOutlook(QObject):
    """After an edit, the last result stands until the next is ready."""

    changed = Signal()

    def __init__(self, document: Document, tasks: Tasks) -> None:
        super().__init__(document)
        self._document, self._tasks = document, tasks
        self._night: Night | None = None
        self._begun: Night | None = None
        self.result: Outlook | None = None
        document.opened.connect(self._clear)
        document.settled.connect(self._follow)

    @classmethod
    def of(cls, document: Document, tasks: Tasks) -> "CurrentOutlook":
        """The features that show it share one."""
        return document.findChild(cls) or cls(document, tasks)

    @property
    def is_current(self) -> bool:
        return self._night is self._document.night and _TASK not in self._tasks.running

    @property
    def index_text(self) -> str:
        """Empty where there is no index, or nothing is unreviewed."""
        if (found := self.result) is None or found.index is None or not found.unreviewed:
            return ""
        low, index = (f"{value or 0:.1f}" for value in (found.low, found.index))
        spread = f" ({low} to {index})" if found.low is not None and low != index else ""
        return f"{found.name} with proposals {index}{spread}"

    def _clear(self) -> None:
        self._tasks.drop(_TASK)
        self._night = self._begun = self.result = None
        self.changed.emit()

    def _follow(self) -> None:
        night = self._document.night
        if not night.review.proposals:
            if self._night is not None:
                self._clear()
        elif night is not self._night and not self._working:
            self._night = night
            self._tasks.start(
                _TASK,
                "",
                lambda _: self._work(night),
                self._take,
                failed=lambda _: self._take(None),  # the summary says why
                after_paint=True,
                wait_ms=_PAUSE_MS if self.result else 0,
            )

    @property
    def _working(self) -> bool:
        return _TASK in self._tasks.running and self._begun is self._night

    def _work(self, night: Night) -> Outlook | None:
        self._begun = night
        return outlook(night)

    def _take(self, found: Outlook | None) -> None:
        self.result = found
        self.changed.emit()
        self._follow()
