"""The list of events, with its filter and counts."""

from PySide6.QtCore import QModelIndex, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from ....core.model.scoring import AHI_KINDS, RESPIRATORY, EventKind
from ....core.night.event_list import EventFilter, kind_counts
from ...common.controls import label, popup_menu
from ...common.layouts import vbox
from ...shell.window import Window
from .event_editor import EventEditor
from .event_menus import add_selection_entries
from .event_table import LINK_COLUMN, EventTable

_GROUPS = {
    "All kinds": frozenset(EventKind),
    "Breathing": RESPIRATORY,
    "Apneas, hypopneas": AHI_KINDS,
}
_CHOICES = _GROUPS | {kind.words: frozenset({kind}) for kind in EventKind}


class EventPanel(QWidget):
    def __init__(self, window: Window, editor: EventEditor) -> None:
        super().__init__()
        self._window, self._editor, self.chosen = window, editor, editor.chosen
        self._seen = self._busy = False
        self.kinds, self.table, self.count = QComboBox(), EventTable(), label(tone="faint")
        self.search = QLineEdit(placeholderText="Find text", clearButtonEnabled=True)
        self.kinds.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.kinds.setMaxVisibleItems(len(_CHOICES))
        self.kinds.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.count.setMinimumWidth(1)
        parts = (self.kinds, self.search, self.table, self.count)
        vbox(*parts, on=self, margins=(2, 4, 2, 2), spacing=3)
        self._connect()

    def _connect(self) -> None:
        table, later = self.table, self._window.document.once_settled
        self.kinds.activated.connect(self._filter)
        self.search.textEdited.connect(self._filter)
        self.chosen.listed_changed.connect(later(self._sort))
        self.chosen.changed.connect(later(self._show_selection))
        self._editor.linking.changed.connect(self._show_links)
        self._window.document.settled.connect(self._show_links)
        self._window.viewport.moved.connect(later(self._follow_page))
        table.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        table.selectionModel().selectionChanged.connect(self._take_selection)
        table.clicked.connect(self._visit)
        table.doubleClicked.connect(lambda: self._window.commands["event_edit_note"].trigger())
        table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        table.customContextMenuRequested.connect(self._offer_menu)

    def set_on_screen(self, seen: bool) -> None:
        """The table rests while its dock is closed or behind another."""
        self._seen = seen
        self._sort()
        self._follow_page()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter leads to the first event found or, in the table, back to the selected one."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        if self.search.hasFocus() or not self.chosen.indices:
            self.table.setFocus()
            self.table.selectRow(0)
        self.chosen.reveal()

    def _filter(self) -> None:
        self.chosen.set_filter(EventFilter(_CHOICES[self.kinds.currentData()], self.search.text()))

    def _sort(self) -> None:
        self._fill()
        self._show_selection()

    def _show_links(self) -> None:
        """They come a moment after an edit, and move no row unless they order the rows."""
        model, links = self.table.events, self._editor.links
        rule = self._window.document.review.hypopneas
        if (model.links, model.rule) != (links, rule):
            model.links, model.rule = links, rule
            if self.table.horizontalHeader().sortIndicatorSection() == LINK_COLUMN:
                self._sort()
            self.table.fit_columns()
            self.table.viewport().update()

    def _fill(self) -> None:
        if not self._seen:
            return
        table, night, wanted = self.table, self._window.document.night, self.chosen.filter
        header, scrolled = table.horizontalHeader(), table.verticalScrollBar().value()
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self._busy = True
        table.events.fill(night, self.chosen.listed, header.sortIndicatorSection(), descending)
        table.verticalScrollBar().setValue(scrolled)
        self._busy = False
        if self.search.text() != wanted.text:
            self.search.setText(wanted.text)
        counts = kind_counts(night.timeline)
        self.kinds.clear()
        for name, kinds in _CHOICES.items():
            count = sum(counts.get(kind, 0) for kind in kinds)
            if count or kinds == wanted.kinds or len(kinds) == len(EventKind):
                self.kinds.addItem(f"{name[0].upper()}{name[1:]} ({count:,})", name)
            if kinds == wanted.kinds:
                self.kinds.setCurrentIndex(self.kinds.count() - 1)
        self._show_count()

    def _follow_page(self) -> None:
        """A list in order of time keeps up with the page, unless the selection led there."""
        by_time = self.table.horizontalHeader().sortIndicatorSection() == 0
        if self._seen and by_time and not self.chosen.on_page:
            self.table.scroll_to_time(self._window.viewport.start_s)

    def _show_count(self) -> None:
        listed, every = len(self.table.events.rows), len(self._window.document.night.scoring.events)
        text = (
            f"{listed:,} of {every:,}"
            if listed < every
            else f"{every:,} event{'s' if every != 1 else ''}"
        )
        selected = len(self.chosen.indices)
        self.count.setText(text + (f", {selected:,} selected" if selected > 1 else ""))

    def _show_selection(self) -> None:
        if not self._seen:
            return
        if not self._busy:
            self._busy = True
            self.table.select_events(self.chosen.indices)
            self._busy = False
        self._show_count()

    def _take_selection(self) -> None:
        if not self._busy:
            self._busy = True
            self.chosen.select(self._selected())
            self._busy = False
            if event := self.chosen.only:
                self.chosen.show(event)

    def _selected(self) -> list[int]:
        """For a moment after an edit, the rows are those of the scoring before it."""
        listed, now = self.table.events.night.scoring, self._window.document.night.scoring
        picked = {id(listed.events[index]) for index in self.table.selected_events()}
        return [index for index, event in enumerate(now.events) if id(event) in picked]

    def _visit(self, index: QModelIndex) -> None:
        model = self.table.events
        self.chosen.show(model.night.scoring.events[model.rows[index.row()]])

    def _offer_menu(self, point: QPoint) -> None:
        if self.chosen.indices:
            menu = popup_menu(self)
            add_selection_entries(menu, self._editor, self._window.commands)
            menu.popup(self.table.viewport().mapToGlobal(point))
