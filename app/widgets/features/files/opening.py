"""Opening, saving and undoing."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu

from ....core.io.review_places import SUFFIX
from ...common.controls import literal
from ...shell.window import Window
from ...state.steps import Steps


def install(window: Window) -> None:
    add, opener, is_open = window.commands.add, window.opener, window.is_open
    add("open", ("File", 10), "&Open…", opener.browse, "Ctrl+O", short="Open")
    recent = window.commands.submenu(("File", 10), "Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, window, recent))
    add("demo", ("File", 10), "Open the synthetic &demo night", opener.open_demo)
    unscored = partial(opener.open_demo, scored=False)
    add("demo_unscored", ("File", 10), "Open the demo night &unscored", unscored)
    named = partial(_open_review, window)
    add("open_review", ("File", 30), "Open or start another re&view…", named, enabled=is_open)
    add("save", ("File", 30), "&Save review", partial(_save, window), "Ctrl+S", enabled=is_open)
    add(
        "save_as", ("File", 30), "Save review &as…", opener.save_as, "Ctrl+Shift+S", enabled=is_open
    )
    add("close", ("File", 90), "&Close", opener.close, "Ctrl+W", enabled=is_open)
    add("quit", ("File", 90), "&Quit", window.close, "Ctrl+Q")

    steps = Steps(window.document, window.display)
    back, on = partial(_undo, window, steps), partial(_redo, window, steps)
    undo = add("undo", ("Edit", 10), "Undo", back, "Ctrl+Z", enabled=lambda: steps.undo_text)
    redo_keys = ("Ctrl+Shift+Z", "Ctrl+Y")
    redo = add("redo", ("Edit", 10), "Redo", on, redo_keys, enabled=lambda: steps.redo_text)

    def follow() -> None:
        for action, verb, text in (undo, "Undo", steps.undo_text), (redo, "Redo", steps.redo_text):
            action.setText(f"{verb}: {literal(text)}" if text else verb)

    steps.changed.connect(window.commands.refresh)
    steps.changed.connect(window.document.once_settled(follow))
    window.add_to_toolbar(window.commands["open"], undo, redo)


def _undo(window: Window, steps: Steps) -> None:
    window.show_status(f"Undone: {steps.undo_text}")
    steps.undo()


def _redo(window: Window, steps: Steps) -> None:
    window.show_status(f"Redone: {steps.redo_text}")
    steps.redo()


def _list_recent(window: Window, menu: QMenu) -> None:
    menu.clear()
    for path in window.preferences.recent:
        menu.addAction(literal(str(path))).triggered.connect(
            lambda _=False, path=path: window.opener.open(path)
        )
    menu.addSeparator()
    forget = menu.addAction("Clear the list")
    forget.setEnabled(bool(window.preferences.recent))
    forget.triggered.connect(lambda: window.set_preferences(recent=()))


def _save(window: Window) -> None:
    saver = window.document.saver
    saver.save(window.document.review)
    if saver.flush() and saver.file is not None:
        window.show_status(f"Saved in {saver.file.path}. Every edit saves itself too.")


def _open_review(window: Window) -> None:
    """A second rater names a file of their own, and sees nothing of the first review."""
    path = window.document.night.source.path
    name, _ = QFileDialog.getSaveFileName(
        window,
        "Choose a review, or name a new one",
        str(path.with_name(f"{path.stem}.rater2{SUFFIX}")),
        "Reviews (*.json)",
        options=QFileDialog.Option.DontConfirmOverwrite,
    )
    if name:
        review = Path(name if name.endswith(".json") else name + SUFFIX)
        window.opener.open(path, review=review)
