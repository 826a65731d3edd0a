"""Running the automatic scorers, and the bar that offers it on a night that nobody has scored."""

from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QComboBox, QProgressBar, QSizePolicy, QToolBar

from ....core.model.origins import rule_of
from ....core.model.progress import Progress
from ....core.model.proposals import Proposals
from ....core.model.recording import Role
from ....core.night.night import Night
from ....core.night.proposal_edits import with_proposals
from ....core.night.proposal_words import outcome_text, refusals_text
from ...common.controls import action_button, button, label
from ...common.layouts import hbox, holding
from ...shell.window import Window

MENU = "Score/Pre-score"
TOPIC = "prescore"
"""Of the task, and of the banner's line."""
_RULES = {3: "Hypopneas: 3% desaturation or arousal", 4: "Hypopneas: 4% desaturation"}


class Prescorer(QObject):
    finished = Signal()

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.rule = 3
        self._offer, self._declined = "", False
        self._offered_for: object = None
        self._add_commands()
        self._build_bar()
        self._document.opened.connect(self._reset)
        self._document.history.indexChanged.connect(lambda: window.banner.dismiss(TOPIC))
        for signal in (self._document.changed, window.tasks.changed):
            signal.connect(self._document.once_settled(self._show))
        self._document.changed.connect(self._show_or_hide)
        self._document.blinding_changed.connect(self._follow_blinding)

    @property
    def running(self) -> bool:
        return TOPIC in self._window.tasks.running

    @property
    def possible(self) -> bool:
        document = self._document
        blind = document.is_blind or document.review.edits.blind
        return bool(document.night.source.channels) and not blind

    def start(self) -> None:
        night, rule = self._document.night, self.rule

        def work(progress: Progress) -> tuple[Proposals, ...]:
            from ....core.autoscore.running import run_scorers

            return run_scorers(night, desaturation=rule, progress=progress)

        self._window.banner.dismiss(TOPIC)
        self._window.tasks.start(
            TOPIC,
            "Pre-scoring",
            work,
            partial(self._take, night),
            cancelled=self._cancelled,
            after_paint=True,
        )

    def _take(self, given: Night, found: tuple[Proposals, ...]) -> None:
        """What the person has scored meanwhile stays."""
        window, document = self._window, self._document
        if given.recording.channels != document.night.recording.channels:
            self.start()
            return
        if any(run.ran for run in found):
            with window.commands.one_refresh():
                document.edit("Pre-score the night", with_proposals(document.review, found))
            window.show_status(outcome_text(document.night))
        if refusals := refusals_text(found):
            window.banner.show_message(TOPIC, refusals)
        self.finished.emit()

    def _cancel(self) -> None:
        self._window.tasks.drop(TOPIC)
        self._cancelled()

    def _cancelled(self) -> None:
        self._window.show_status("Pre-scoring was cancelled. Nothing has changed.")

    def _set_rule(self, rule: int) -> None:
        self.rule = rule
        self.rules.setCurrentIndex(self.rules.findData(rule))

    def _decline(self) -> None:
        self._declined = True
        self._show()

    def _reset(self) -> None:
        self._window.tasks.drop(TOPIC)
        self._declined, self._offered_for, review = False, None, self._document.review
        if rule := next(filter(None, (rule_of(run.version) for run in review.proposals)), None):
            self._set_rule(rule)
        elif review.hypopneas in ("3", "4"):
            self._set_rule(int(review.hypopneas))

    def _follow_blinding(self) -> None:
        if self._document.is_blind:
            self._window.tasks.drop(TOPIC)
            self._window.banner.dismiss(TOPIC)
        self._show()

    def _add_commands(self) -> None:
        commands = self._window.commands
        commands.submenu(("Score", 70), "&Pre-score")
        commands.add(
            "prescore",
            (MENU, 10),
            "&Pre-score the night",
            self.start,
            "F5",
            short="Pre-score  (F5)",
            enabled=lambda: self.possible and not self.running,
        )
        for rule, text in _RULES.items():
            commands.add(
                f"prescore_rule_{rule}",
                (MENU, 10),
                text,
                partial(self._set_rule, rule),
                enabled=lambda: self.possible and not self.running,
                checked=lambda rule=rule: self.rule == rule,  # type: ignore[misc]
            )

    def _build_bar(self) -> None:
        self.text, self.rules, self.progress = label(), QComboBox(), QProgressBar(textVisible=False)
        self.text.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        self.text.setMinimumWidth(1)
        self.progress.setFixedSize(240, 10)
        for rule, text in _RULES.items():
            self.rules.addItem(text, rule)
        self.rules.activated.connect(lambda: self._set_rule(self.rules.currentData()))
        self.go = action_button(self._window.commands["prescore"], "primary")
        self.cancel, self.later = button("Cancel", self._cancel), button("Not now", self._decline)
        parts = (self.go, self.rules, self.later, self.progress, self.cancel)
        for part in parts:
            part.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.bar = QToolBar("Pre-score", self._window, movable=False)
        self.bar.toggleViewAction().setVisible(False)
        self.bar.addWidget(holding(hbox(self.text, 6, *parts, None, margins=(6, 0, 0, 0))))
        self._window.addToolBarBreak()
        self._window.addToolBar(self.bar)
        self.bar.hide()

    def _show_or_hide(self) -> None:
        night = self._document.night
        # Not after every edit, or the traces would jump at the first stage that is scored by hand.
        if (inputs := (id(night.imported), night.recording.channels)) != self._offered_for:
            self._offered_for, self._offer = inputs, _offer(night)
        offered = self._offer and not self._declined and not night.review.proposals
        self.bar.setVisible(self.possible and bool(self.running or offered))

    def _show(self) -> None:
        night, running = self._document.night, self.running
        self._show_or_hide()
        if running == self.cancel.isHidden():
            self._window.commands.refresh()
        for part in (self.go, self.later):
            part.setVisible(not running)
        breathes = any(c.role in (Role.FLOW, Role.EFFORT) for c in night.recording.channels)
        self.rules.setVisible(breathes and not running)
        for waiting in (self.progress, self.cancel):
            waiting.setVisible(running)
        self.text.setText("Pre-scoring. You can go on working." if running else self._offer)
        if running:
            self.progress.setUpdatesEnabled(False)  # or it paints the whole window there and then
            self.progress.setValue(round(100 * self._window.tasks.running[TOPIC].share))
            self.progress.setUpdatesEnabled(True)


def _offer(night: Night) -> str:
    roles, scoring = {channel.role for channel in night.recording.channels}, night.scoring
    stages = Role.EEG in roles and not scoring.staged
    breathing = bool(roles & {Role.FLOW, Role.EFFORT, Role.SPO2}) and not scoring.events_scored
    if not (stages or breathing):
        return ""
    if scoring.staged or scoring.events_scored:
        return "The stages are not scored." if stages else "Breathing is not scored."
    return "This night is not scored."
