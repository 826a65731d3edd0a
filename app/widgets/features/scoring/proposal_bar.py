"""The bar that shows the current proposal with its evidence, and the ways to decide it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QMenu, QPushButton, QSizePolicy, QToolBar

from ....core.night.proposal_words import TOPICS, describe_proposal, headline, topic_of
from ...common.controls import action_button, fill_combo, tip
from ...common.layouts import hbox, holding, vbox
from ...common.note import Note
from ...shell.window import Window
from ...state.outlook import HINT, CurrentOutlook
from ...state.proposals import ProposalCursor

_WIDEST = "888 open, 88 doubtful, 888 against the scoring"


class ProposalBar(QToolBar):
    def __init__(self, window: Window, cursor: ProposalCursor) -> None:
        super().__init__("Proposals", window, movable=False)
        self._window, self._cursor, commands = window, cursor, window.commands
        self._curating = False
        self.toggleViewAction().setVisible(False)
        self.count, self.said, self.evidence = Note(), Note(), Note()
        # A fixed width keeps each decision from laying out the whole window again.
        self.index, self.topics = Note(), QComboBox()
        for note in (self.index, self.count):
            note.setFixedWidth(note.fontMetrics().horizontalAdvance(_WIDEST))
        self.topics.setFixedWidth(self.fontMetrics().horizontalAdvance("Limb movements") + 34)
        self.topics.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.topics.setToolTip("The list, Next, and the page or all keep to this kind")
        self.topics.activated.connect(lambda: cursor.set_topic(self.topics.currentData()))
        self._outlook = CurrentOutlook.of(window.document, window.tasks)
        for signal in (self._outlook.changed, window.document.settled):
            signal.connect(self._show_index)
        bold = self.said.font()
        bold.setBold(True)
        self.said.setFont(bold)
        for note in (self.said, self.evidence):
            note.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        texts = vbox(self.said, self.evidence, margins=0, spacing=0)
        buttons = [
            action_button(commands[f"proposal_{name}"], "primary" if name == "accept" else "")
            for name in ("accept", "reject", "next")
        ]
        many, menu = QPushButton("Page or all"), QMenu(self)
        for scope in ("page", "all"):
            menu.addActions([commands[f"proposal_{v}_{scope}"] for v in ("accept", "reject")])
            menu.addSeparator()
        many.setMenu(menu)
        many.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        totals = vbox(self.index, self.count, margins=0, spacing=0)
        row = hbox((texts, 1), totals, self.topics, *buttons, many, margins=(6, 0, 0, 0), spacing=4)
        self.addWidget(holding(row))
        window.addToolBarBreak()
        window.addToolBar(self)
        self.hide()
        cursor.listed_changed.connect(window.document.once_settled(self._show_count))
        cursor.listed_changed.connect(self._show_or_hide)
        cursor.changed.connect(self._show_current)
        if "curate_end" in commands.table:  # a study's curation has the same keys, and its own bar
            commands["curate_end"].enabledChanged.connect(self._give_way)

    def _give_way(self, curating: bool) -> None:
        self._curating = curating
        self._show_or_hide()

    def _show_or_hide(self) -> None:
        self.setVisible(bool(self._cursor.open) and not self._curating)

    def _show_count(self) -> None:
        listed = self._cursor.listed
        filling = [p for p in listed if not p.disagrees]
        said = [f"{len(filling):,} open, {sum(p.doubtful for p in filling):,} doubtful"]
        if against := len(listed) - len(filling):
            said = [*(said if filling else ()), f"{against:,} against the scoring"]
        self.count.set_text(", ".join(said), "faint")
        present = set(map(topic_of, self._cursor.open))
        fill_combo(self.topics, {"": "All kinds"} | {t: t for t in TOPICS if t in present}, "")
        self.topics.setCurrentIndex(self.topics.findData(self._cursor.topic))

    def _show_index(self) -> None:
        self.index.set_text(
            self._outlook.index_text, "text" if self._outlook.is_current else "faint"
        )
        self.index.setToolTip(tip(HINT))

    def _show_current(self) -> None:
        if (proposal := self._cursor.current) is None:
            self.said.set_text("No proposal is chosen", "faint")
            self.evidence.set_text("Space goes to the least certain. Enter goes on.", "faint")
            return
        text = headline(proposal) + (" – against the scoring" if proposal.disagrees else "")
        self.said.set_text(text, "warning" if proposal.doubtful or proposal.disagrees else "text")
        self.evidence.set_text(proposal.evidence)
        self.said.setToolTip(tip(describe_proposal(proposal, self._window.document.night)))
