"""The sleep statistics of the night as it stands."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QComboBox, QHeaderView, QTreeWidgetItem, QWidget

from ....core.analysis.apnea import NightEstimate, breathing_source
from ....core.analysis.sleep import NightSummary, PartSummary, summarise_night
from ....core.errors import PulsewakeError
from ....core.model.scoring import HYPOPNEA_CHOICES
from ....core.night.provenance import stated_rule
from ....core.results.apnea import estimate_group
from ....core.results.lines import (
    SummaryGroup,
    SummaryLine,
    groups,
    key_lines,
    remarks,
    severity_of,
    structure,
)
from ....core.sleep.definitions import DEFINITIONS
from ...common.controls import plain_table, tip
from ...common.layouts import vbox
from ...common.note import Note
from ...common.painting import small_font
from ...common.tasks import Tasks
from ...common.value_grid import Value, ValueGrid
from ...state.background_result import BackgroundResult
from ...state.document import Document
from .outlook_note import OutlookNote
from .rule_switch import RuleSwitch

_TASK = "summary"
_SHORT = {"Total sleep time": "TST", "Sleep efficiency": "Efficiency"}


class SummaryPanel(QWidget):
    """It rests while its dock is closed or behind another."""

    def __init__(
        self, document: Document, tasks: Tasks, apnea: BackgroundResult[NightEstimate]
    ) -> None:
        super().__init__()
        self._document, self._tasks, self._apnea = document, tasks, apnea
        self._summary: NightSummary | None = None
        self._seen = False
        self.parts, self.brief, self.note = QComboBox(), ValueGrid(2, 2), Note(2)
        self.parts.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.parts.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.table = plain_table(2)
        self.table.setFont(small_font(self))
        # The keys stay with the traces, so that staging goes on after a click or a scroll here.
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setSelectionMode(self.table.SelectionMode.NoSelection)
        self.table.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.outlook, self.rules = OutlookNote(document, tasks), RuleSwitch(document)
        parts = (self.outlook, self.parts, self.brief, self.rules, self.table, self.note)
        vbox(*parts, on=self, margins=(4, 4, 4, 2), spacing=3)
        self.parts.activated.connect(self._fill)
        apnea.changed.connect(self._follow_estimate)
        document.opened.connect(self._clear)
        document.settled.connect(self._follow)

    def set_on_screen(self, seen: bool) -> None:
        self._seen = seen
        self.outlook.set_on_screen(seen)
        if seen and self._summary and self._summary.night is not self._document.night:
            self._blank()
        self._follow()
        self._follow_estimate()

    def _follow_estimate(self) -> None:
        if self._seen and self._summary and self._summary.night is self._document.night:
            self._fill()

    def _clear(self) -> None:
        self._tasks.drop(_TASK)
        self._summary = None
        self.parts.clear()
        self.parts.hide()
        self._blank()

    def _blank(self, why: str = "") -> None:
        self.table.clear()
        self.brief.set_values(())
        self.rules.show_part(None)
        self.note.set_text(why, "warning")

    def _follow(self) -> None:
        """One computation runs at a time, and the next begins when it ends."""
        night, earlier = self._document.night, self._summary
        if not self._seen or not self._document.is_open or _TASK in self._tasks.running:
            return
        if earlier is None or earlier.night is not night:
            self._tasks.start(
                _TASK,
                "",
                lambda _: summarise_night(night, earlier),
                self._take,
                failed=self._fail,
                after_paint=True,
            )

    def _fail(self, error: PulsewakeError) -> None:
        self._summary = None
        self._blank(str(error))

    def _take(self, summary: NightSummary) -> None:
        self._summary = summary
        names = [part.name for part in (summary.whole, *summary.parts)]
        if names != [self.parts.itemText(i) for i in range(self.parts.count())]:
            chosen = self.parts.currentText()
            self.parts.clear()
            self.parts.addItems(names)
            self.parts.setCurrentText(chosen)
        self.parts.setVisible(bool(summary.parts))
        self._fill()
        self._follow()

    def _fill(self) -> None:
        if (summary := self._summary) is None:
            return
        part = (summary.whole, *summary.parts)[self.parts.currentIndex()]
        self.brief.set_values(_brief(part))
        self.rules.show_part(part)
        found = remarks(summary, part)
        self.note.set_text(" ".join(found), "warning" if part.sleep.doubts else "faint")
        scrolled = self.table.verticalScrollBar().value()
        self.table.clear()
        estimate = None if breathing_source(summary.night) else self._apnea.result
        if estimate and part is summary.whole and estimate.estimate.usable_minutes:
            self._add_group(estimate_group(estimate), f"This is {estimate.caution}.")
        for group in (*groups(part), structure(part.sleep)):
            self._add_group(group)
        rule = stated_rule(summary.night) or "not stated"
        self._add("Hypopnea rule", rule, rule).setFont(0, self._bold())
        if chosen := summary.night.review.hypopneas:
            self._add("Hypopneas counted", HYPOPNEA_CHOICES[chosen], HYPOPNEA_CHOICES[chosen])
        self.table.doItemsLayout()
        self.table.verticalScrollBar().setValue(scrolled)

    def _add_group(self, group: SummaryGroup, hint: str = "") -> None:
        self._add(group.title, "", hint).setFont(0, self._bold())
        if group.reason:
            why = f"Not given: {group.reason}."
            self._add(why, "", why)
            return
        for line in group.lines:
            self._add(line.name, f"{line.text}  {line.reason}".strip(), _hint(line))

    def _add(self, name: str, text: str, hint: str) -> QTreeWidgetItem:
        item = QTreeWidgetItem(self.table, [name, text])
        item.setFirstColumnSpanned(not text)
        for column in (0, 1):
            item.setToolTip(column, tip(hint))
        return item

    def _bold(self) -> QFont:
        font = self.table.font()
        font.setBold(True)
        return font


def _brief(part: PartSummary) -> list[Value]:
    index, *others = key_lines(part)[:4]
    text, hint = index.text, _hint(index)
    if band := severity_of(part):
        text, hint = f"{text}, {band}", f"{hint}\n{DEFINITIONS['Severity']}"
    return [
        Value(index.name, text, hint=hint),
        *(Value(_SHORT.get(o.name, o.name), o.text, hint=_hint(o)) for o in others),
    ]


def _hint(line: SummaryLine) -> str:
    definition = f"{line.term}: {DEFINITIONS[line.term]}" if line.term else ""
    return "\n".join(filter(None, [line.reason and f"Not given: {line.reason}.", definition]))
