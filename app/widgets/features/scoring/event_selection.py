"""The events that are selected, and those that the table's filter lets through."""

from collections.abc import Callable, Iterable
from itertools import compress, count

import numpy as np
from PySide6.QtCore import QObject, Signal

from ....core.model.arrays import Ints
from ....core.model.scoring import Event
from ....core.night.event_list import EventFilter
from ...state.document import Document
from ...state.viewport import Viewport


class EventSelection(QObject):
    """What an edit, or its undoing, brings into the scoring becomes the selection."""

    changed = Signal()
    listed_changed = Signal()

    def __init__(self, document: Document, viewport: Viewport) -> None:
        super().__init__(document)
        self._document, self._viewport = document, viewport
        self._night = document.night
        self._listed: Ints | None = None
        self._fresh = False
        self.indices: list[int] = []
        """Into the scoring's events, in rising order."""
        self.proposed: tuple[Event, Callable[[str, Event], None]] | None = None
        """A proposed event that stands in for the selection, and what scores its correction."""
        self.filter = EventFilter()
        document.opened.connect(self._reset)
        document.scoring_changed.connect(self._follow)
        document.undone_or_redone.connect(self._revisit)
        document.history.indexChanged.connect(self._settle)

    @property
    def events(self) -> list[Event]:
        events = self._night.scoring.events
        return [events[i] for i in self.indices] or list(self.proposed[:1] if self.proposed else ())

    @property
    def only(self) -> Event | None:
        return self.events[0] if len(self.events) == 1 else None

    @property
    def listed(self) -> Ints:
        if self._night.timeline is not (timeline := self._document.night.timeline):
            return self.filter.apply(timeline)  # a panel can show before the change is told here
        if self._listed is None:
            self._listed = self.filter.apply(self._night.timeline)
        return self._listed

    @property
    def on_page(self) -> bool:
        if not self.indices:
            return False
        start_s, end_s = self._night.timeline.event_times[self.indices].T
        first_s, last_s = self._viewport.span
        # Events outside the recording count as lying at its ends, where the page stops.
        start_s = np.minimum(start_s, self._night.source.duration_s - 1e-3)
        return bool(np.any((start_s <= last_s) & (np.maximum(end_s, 0) >= first_s)))

    def select(self, indices: Iterable[int]) -> None:
        if (chosen := sorted(indices)) != self.indices:
            self.indices = chosen
            self.changed.emit()

    def set_filter(self, wanted: EventFilter) -> None:
        """What the filter hides is no longer selected, so that no edit reaches it unseen."""
        self.filter, self._listed = wanted, None
        self.listed_changed.emit()
        self.select(np.intersect1d(self.listed, self.indices).astype(int).tolist())

    def show(self, event: Event) -> None:
        """Bring an event onto the page; of a long one, the beginning."""
        shown_s = min(event.duration_s, 0.8 * self._viewport.page_s)
        self._viewport.reveal(event.start_s, event.start_s + shown_s)

    def reveal(self) -> None:
        if self.indices and not self.on_page:
            self.show(self.events[0])

    def step(self, step: int) -> bool:
        """Go on from the selection if it is in view, else from the page. False at the end."""
        listed = self.listed
        if self.on_page:
            further = listed > self.indices[-1] if step > 0 else listed < self.indices[0]
        else:
            start_s, span = self._night.timeline.event_times[listed, 0], self._viewport.span
            further = start_s >= span[0] if step > 0 else start_s < span[1]
        if not further.any():
            return False
        self.select([int(listed[further][0 if step > 0 else -1])])
        self.show(self.events[0])
        return True

    def _reset(self) -> None:
        self._night, self.indices = self._document.night, []
        self.set_filter(EventFilter())

    def _follow(self) -> None:
        before, selected = self._night, set(map(id, self.events))
        self._night, self._listed = self._document.night, None
        events = self._night.scoring.events
        blinded = self._night.review.edits.blind != before.review.edits.blind
        if blinded or self._night.imported is not before.imported:
            self.indices = []
        elif events is not before.scoring.events:
            # An event that an edit leaves alone stays the same object.
            ids = list(map(id, events))
            new = set(ids).difference(map(id, before.scoring.events))
            self._fresh = bool(new)
            self.indices = list(compress(count(), map((new or selected).__contains__, ids)))
            if len(new) > 1 and all(events[index].origin for index in self.indices):
                self.indices, self._fresh = [], False  # accepted together, and never chosen
        self.listed_changed.emit()
        self.changed.emit()

    def _revisit(self) -> None:
        if self._fresh:
            self.reveal()

    def _settle(self) -> None:
        self._fresh = False
