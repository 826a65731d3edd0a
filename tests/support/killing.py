"""Killing the real window while it is edited. Run as a module, this file is that window."""

import hashlib
import os
import random
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

from pulsewake.core.display.montage_files import read_current
from pulsewake.core.io.places import read_place
from pulsewake.core.io.preferences import read_preferences
from pulsewake.core.model.settings import CHOICES
from pulsewake.core.model.workspaces import Workspace
from pulsewake.core.night.night import open_night
from support.proposals import EDITS

KEYS = [*"0123R"] * 3 + ["S", "K", ".", "Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z", "Left", "Home"]
WORKS = ("scoring", "writing")
"""Stages, segments and proposals; or the report, a figure, settings and the window's looks."""
TYPED = [*'ab é中\n\u00a0\\"', "👩"]


@dataclass(frozen=True)
class Outcome:
    made: int
    shown_as_saved: int
    stored: int
    """All three count the review's edits since it was begun."""
    exact: bool
    """Whether the stored review is the one that the window had after that many edits, and held
    the text of the report's boxes whenever it was shown as saved."""
    figure_edits: int
    figure_kept: bool
    """Whether the composer comes back with its last edit, or with the one that was under way."""

    @property
    def sound(self):
        return self.exact and self.figure_kept and self.stored >= self.shown_as_saved


def digest(review):
    return hashlib.sha256(repr(review).encode()).hexdigest()


def kill_once(recording, seed, longest_s=1.0, work="scoring"):
    """Kill at a random moment after the first edit or, by turns, the first save.

    Preferences, places or a montage that no longer open are an error.
    """
    command = [sys.executable, "-m", "support.killing", str(recording), str(seed), work]
    environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ}
    tests = Path(__file__).parents[1]
    with subprocess.Popen(command, cwd=tests, env=environment, stdout=subprocess.PIPE) as window:
        try:
            told = window.stdout.readline()
            while line := window.stdout.readline():
                told += line
                if seed % 2 or line.startswith(b"saved"):
                    break
            time.sleep(random.Random(seed).uniform(0, longest_s))
            assert window.poll() is None, "the window ended by itself"
        finally:
            window.kill()
        told += window.stdout.read()
    lines = [line.split() for line in told.decode().split("\n")[:-1]]
    states = {int(line[1]): line[2] for line in lines if line[0] == "state"}
    saved = max([min(states), *(int(line[1]) for line in lines if line[0] == "saved")])
    night, file = open_night(recording)
    stored = len(file.log)
    on_screen = all(states[int(line[1])] == line[2] for line in lines if line[0] == "saved")
    exact = on_screen and states.get(stored) == digest(night.review)
    read_preferences(), read_place(recording), read_current()
    figures = [line[1:] for line in lines if line[0] == "figure"]
    return Outcome(max(states), saved, stored, exact, len(figures) // 2, _figure_kept(figures))


def _figure_kept(told):
    """A figure is told as `wanted` before it is put on the screen, and then as `shown`."""
    from pulsewake.widgets.features.composer.state import OpenFigure

    if not told:
        return True
    figure = OpenFigure(None)
    figure.restore()
    figure.release()
    allowed = told[-2:] if told[-1][0] == "wanted" else told[-1:]
    return digest(figure.composition) in [state for _, state in allowed]


def writer(window, chance, folder):
    """Gives the report's dialog, and a function that makes one edit."""
    from pulsewake.widgets.features.composer.window import ComposerWindow
    from pulsewake.widgets.features.report.dialog import ReportDialog
    from support.compositions import FIGURE_EDITS, edited

    document, composer, dialog = window.document, ComposerWindow(window), ReportDialog(window)
    figure = composer.figure
    print("figure shown", digest(figure.composition), flush=True)

    def compose():
        if figure.past and chance.random() < 0.2:
            wanted, make = figure.past[-1], figure.undo
        else:
            step = chance.choice(list(FIGURE_EDITS)), chance.randrange(60), chance.choice(TYPED)
            wanted = edited(figure.composition, folder, *step)
            make = lambda: figure.edit(wanted)  # noqa: E731
        print("figure wanted", digest(wanted), flush=True)
        make()
        print("figure shown", digest(figure.composition), flush=True)

    def choose():
        chosen = {name: chance.choice(CHOICES[name]) for name in ("fit_method", "segment_value")}
        settings, rule = replace(document.review.settings, **chosen), chance.choice("34")
        document.edit("Choose", replace(document.review, settings=settings, hypopneas=rule))

    def look():
        window.workspaces.choose(chance.choice(list(Workspace)))
        window.display.use(replace(window.display.montage, guide_lines=chance.random() < 0.5))

    def write():
        chance.choice((dialog.comments, dialog.interpretation)).insertPlainText(
            chance.choice(TYPED)
        )

    steps = [write, write, write, compose, compose, compose, choose, look, document.saver.flush]
    return dialog, lambda: chance.choice(steps)()


def edit_for_ever(recording, seed, work):
    from PySide6.QtCore import QTimer, qInstallMessageHandler
    from PySide6.QtGui import QKeySequence
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from pulsewake.widgets.features import FEATURES
    from pulsewake.widgets.shell.window import Window

    qInstallMessageHandler(lambda *_: None)  # what the offscreen platform cannot do
    application, window, chance = QApplication([]), Window(FEATURES), random.Random(seed)
    document, save = window.document, window.document.saver.save
    dialog = write = None

    def tell_state(review):
        print("state", len(document.saver.file.log), digest(review), flush=True)

    def telling_save(review):
        tell_state(review)
        save(review)

    def tell_saved():
        if window.status.saved.text == "Saved":
            seen = document.review
            if dialog:
                boxes = {name: getattr(dialog, name) for name in ("comments", "interpretation")}
                texts = {name: box.document().toRawText() for name, box in boxes.items()}
                typed = {name: text.replace("\u2029", "\n") for name, text in texts.items()}
                seen = replace(seen, report=replace(seen.report, **typed))
            print("saved", len(document.saver.file.log), digest(seen), flush=True)

    def press():
        if write:
            write()
            tell_saved()
        elif chance.random() < 0.25:
            name = chance.choice(list(EDITS)) if document.review.proposals else "run"
            document.edit(name, EDITS[name](document.night, chance.randrange(20)))
        else:
            key = QKeySequence(chance.choice(KEYS))[0]
            QTest.keyClick(window.traces, key.key(), key.keyboardModifiers())
        QTimer.singleShot(chance.choice((0, 0, 2, 10, 30)), press)

    def begin():
        nonlocal dialog, write
        if work == "writing":
            dialog, write = writer(window, chance, recording.resolve().parent)
        tell_state(document.review)
        document.saver.save = telling_save
        document.saver.changed.connect(tell_saved)
        window.activateWindow()
        press()

    window.show()
    window.opener.open(recording, then=begin)
    QTimer.singleShot(120_000, lambda: os._exit(1))  # should no edit ever be made
    application.exec()


if __name__ == "__main__":
    edit_for_ever(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
