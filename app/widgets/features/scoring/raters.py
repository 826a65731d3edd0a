"""Who reviews: the rater's name, a second rater's review, and the log."""

import re
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QTreeWidgetItem

from ....core.errors import FileError, PulsewakeError
from ....core.io.review_file import ReviewFile, login_name
from ....core.io.review_places import SUFFIX, beside
from ....core.model.review import Review, ScoringEdits
from ...common.controls import label, plain_table, tip
from ...common.form import Form
from ...shell.window import Window
from ..files.help import show_page


def _take_name(window: Window, rater: str) -> None:
    window.set_preferences(rater=rater)
    window.banner.dismiss("rater")


def _ask_name(window: Window) -> None:
    form = Form(window, "Rater", lambda: _take_name(window, name.text().strip()))
    name = form.add_text("Your name, for the log", window.preferences.rater, login_name())
    form.show_form()


def _start_review(window: Window, rater: str, blind: bool) -> None:
    """The new review reads the files as the open one does, and takes over none of its work."""
    night = window.document.night
    if not (word := re.sub(r"\W+", "-", rater).strip("-")[:60]):
        raise PulsewakeError("Give the rater's name or initials.")
    path = night.source.path.with_name(f"{night.source.path.name}.{word}{SUFFIX}")
    if path.exists():
        raise FileError(path, "exists already", "Open it from the File menu, or give another name")
    review = Review(
        rate_hz=night.review.rate_hz,
        derivations=night.review.derivations,
        roles=night.review.roles,
        polarities=night.review.polarities,
        position_codes=night.review.position_codes,
        hypopnea_rule=night.review.hypopnea_rule,
        hypopneas=night.review.hypopneas,
        scoring=night.review.scoring,
        settings=night.review.settings,
        edits=ScoringEdits(blind=blind),
    )
    file = ReviewFile(night.source, path)
    file.record("Start a blind review" if blind else "Start from the imported scoring", rater)
    file.save(review)
    window.opener.open(night.source.path, review=path, then=partial(_take_name, window, rater))


def _ask_review(window: Window) -> None:
    def start() -> None:
        _start_review(window, name.text().strip(), blind.isChecked())

    form = Form(window, "Start a second rater's review", start)
    name = form.add_text("Rater's name")
    blind = QCheckBox("Blind: start without the imported stages and events")
    blind.setChecked(True)
    form.rows.addRow(blind)
    text = "The review is saved beside the recording under this name. The open one stays as it is."
    form.add_note(text)
    form.show_form()


def _show_log(window: Window) -> None:
    file, table = window.document.saver.file, plain_table(("When", "Who", "What"))
    assert file is not None
    rows = [[e.time.replace("T", " "), e.user, e.change] for e in reversed(file.log)]
    table.addTopLevelItems([QTreeWidgetItem(row) for row in rows or [["", "", "No changes yet."]]])
    table.setAlternatingRowColors(True)
    table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
    for column in (0, 1):
        table.resizeColumnToContents(column)
    name = window.document.blinded(file.path.name)
    show_page(window, f"Log of {name}, newest first", table, (820, 520))


def install(window: Window) -> None:
    document, add, is_open = window.document, window.commands.add, window.is_open
    start = partial(_ask_review, window)
    add("start_review", ("File", 30), "Start a second rater's review…", start, enabled=is_open)
    add("rater", ("File", 35), "Rater's &name…", partial(_ask_name, window))
    log = partial(_show_log, window)
    add("log", ("File", 35), "&Log of changes", log, "Ctrl+L", enabled=is_open)
    who = label(tone="faint")
    who.setMaximumWidth(20 * who.fontMetrics().height())
    window.status.addPermanentWidget(who)

    def follow() -> None:
        document.user, file = window.preferences.rater, document.saver.file
        facts = [f"Rater: {document.user}"] if document.user else []
        if file and file.path != (usual := beside(document.night.source.path)):
            name = file.path.name.removesuffix(SUFFIX)
            facts.append(f"review: {name.removeprefix(usual.name.removesuffix(SUFFIX) + '.')}")
        if document.review.edits.blind:
            facts.append("blind")
        who.setText(document.blinded(", ".join(facts)))
        who.setToolTip(tip(document.blinded(str(file.path)) if file else ""))

    def remind() -> None:
        file, user = document.saver.file, document.user or login_name()
        if file and file.log and (last := file.log[-1].user) != user:
            text = f"{last} worked on this review last. Your edits will be logged as {user}."
            window.banner.show_message(
                "rater", text, [("Change the name…", partial(_ask_name, window))]
            )

    document.opened.connect(remind)
    for signal in (window.preferences_changed, document.changed, document.saver.changed):
        signal.connect(document.once_settled(follow))
    follow()
