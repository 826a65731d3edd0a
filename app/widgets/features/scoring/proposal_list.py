"""The list of open proposals, the least certain first."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, QTimer
from PySide6.QtGui import QColor, QIcon, QPainter, QPen, QPixmap, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from ....core.model.clock import clock_text
from ....core.night.proposal_words import (
    confidence_text,
    describe_proposal,
    proposal_name,
)
from ....core.night.proposals import Proposal, certainty
from ...common.controls import tip
from ...common.layouts import vbox
from ...common.painting import LEFT, RIGHT, small_font
from ...common.theme import theme
from ...state.document import Document
from ...state.proposals import ProposalCursor
from ...views.proposal_marks import proposal_colour
from .event_table import Index

_ROLE = Qt.ItemDataRole
_COLUMNS = {"Time": "00:00:00", "Proposed": "", "Sure": "100%"}
"""Each with a text of its width."""
_TOP = QModelIndex()


class ProposalModel(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.rows: Sequence[Proposal] = ()
        self._icons: dict[str, QIcon] = {}

    def fill(self, rows: Sequence[Proposal]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def rowCount(self, parent: Index = _TOP) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        titled = role == _ROLE.DisplayRole and orientation == Qt.Orientation.Horizontal
        return list(_COLUMNS)[section] if titled else None

    def data(self, index: Index, role: int = 0) -> object:
        proposal, column, night = self.rows[index.row()], index.column(), self._document.night
        if role == _ROLE.DisplayRole:
            if column == 0:
                return clock_text(proposal.start_s, night.start)
            name = proposal_name(proposal).replace(" apnea", "")
            return f"{name}?" if column == 1 else confidence_text(proposal)
        if role == _ROLE.ToolTipRole:
            return tip(describe_proposal(proposal, night))
        if role == _ROLE.DecorationRole and column == 1:
            return self._hollow(proposal_colour(proposal))
        if role == _ROLE.ForegroundRole and column == 2 and proposal.doubtful:
            return QColor(theme().warning)
        return RIGHT if role == _ROLE.TextAlignmentRole and column == 2 else None

    def _hollow(self, colour: str) -> QIcon:
        if colour not in self._icons:
            pixmap = QPixmap(10, 10)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                painter.setPen(QPen(QColor(colour), 3))
                painter.drawRect(pixmap.rect())
            self._icons[colour] = QIcon(pixmap)
        return self._icons[colour]


class ProposalList(QWidget):
    """The keys stay with the traces."""

    def __init__(self, document: Document, cursor: ProposalCursor) -> None:
        super().__init__()
        self._cursor = cursor
        self.table, self.model = QTableView(), ProposalModel(document)
        self._lay_out_table()
        vbox(self.table, on=self, margins=0, spacing=3)
        self.hide()
        self._later = QTimer(self, singleShot=True, interval=0)
        self._later.timeout.connect(self._fill)
        self.table.clicked.connect(self._visit)
        cursor.listed_changed.connect(document.once_settled(self._later.start))
        cursor.changed.connect(document.once_settled(self._show_current))

    def showEvent(self, event: QShowEvent) -> None:
        self._later.start()

    def _lay_out_table(self) -> None:
        table, header = self.table, self.table.horizontalHeader()
        table.setModel(self.model)
        table.setFont(small_font(self))
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setMinimumHeight(1)
        table.verticalHeader().hide()
        table.verticalHeader().setMinimumSectionSize(1)
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 4)
        header.setFont(table.font())
        header.setDefaultAlignment(LEFT)
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.setMinimumSectionSize(1)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        for column, sample in enumerate(_COLUMNS.values()):
            if sample:
                header.resizeSection(column, table.fontMetrics().horizontalAdvance(sample) + 9)

    def _fill(self) -> None:
        cursor, bar = self._cursor, self.table.verticalScrollBar()
        self.setVisible(bool(cursor.open))
        scrolled = bar.value()
        self.model.fill(sorted(cursor.listed, key=certainty) if self.isVisible() else ())
        bar.setValue(scrolled)
        self._show_current()

    def _show_current(self) -> None:
        if self.isVisible() and not self._later.isActive():
            if (current := self._cursor.current) and current in self.model.rows:
                self.table.setAutoScroll(self._cursor.touring)
                self.table.selectRow(self.model.rows.index(current))
            else:
                self.table.clearSelection()

    def _visit(self, index: QModelIndex) -> None:
        if (proposal := self.model.rows[index.row()]) in self._cursor.open:
            self._cursor.visit(proposal, touring=True)
