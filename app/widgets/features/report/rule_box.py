"""The field for the rule that the lab scored hypopneas by."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox

from ....core.night.provenance import stated_rule
from ....core.sleep.definitions import HYPOPNEA_RULES
from ...shell.window import Window


def rule_box(window: Window, characters: int) -> QComboBox:
    """The lab's usual rule is on offer, but a night has it only once a person chooses it."""
    box, rule = QComboBox(editable=True), window.document.review.hypopnea_rule
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(characters)
    box.setCompleter(None)  # type: ignore[arg-type]
    usual = window.preferences.hypopnea_rule
    box.addItems(list(dict.fromkeys(filter(None, (usual, *HYPOPNEA_RULES)))))
    box.setCurrentIndex(-1)
    box.setEditText(rule)
    if field := box.lineEdit():
        field.setPlaceholderText(stated_rule(window.document.night) or "not stated")
        field.setCursorPosition(0)
    return box


def take_rule(window: Window, box: QComboBox) -> None:
    document, rule = window.document, box.currentText().strip()
    if rule != document.review.hypopnea_rule:
        text = f"State the hypopnea rule: {rule}" if rule else "Remove the hypopnea rule"
        document.edit(text, replace(document.review, hypopnea_rule=rule))
        if rule:
            window.set_preferences(hypopnea_rule=rule)
