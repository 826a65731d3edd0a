"""Text that is still in the report's boxes is never lost, and never goes to another review."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtTest import QTest

from pulsewake.core.model.review import ReportText
from pulsewake.core.night.night import open_night
from pulsewake.widgets.features.report.dialog import ReportDialog
from support.edf import Signal
from support.nights import write_night

ANY_SCRIPT = 'SpO₂ < 88\u00a0%\n\n轻度 שלום e\u0301 👩\u200d⚕️\t"\\n" \0'


@pytest.fixture(autouse=True)
def no_pause(monkeypatch):
    """The person never stops for long enough that the preview is drawn."""
    monkeypatch.setattr(ReportDialog, "refresh", lambda self: None)


def night(folder, name):
    return write_night(folder, name, channels=[Signal("SpO2", [96.0] * 300, 1, "%", (0, 100))])


def stored(path, **options):
    return open_night(path, **options)[0].review.report


def test_it_stays_with_its_review_however_that_is_left(driver, tmp_path):
    one, other, second = night(tmp_path, "a.edf"), night(tmp_path, "b.edf"), tmp_path / "2.json"
    opener, expected = driver.window.opener, ""
    for wanted in ({"path": other}, {"path": one, "review": second}, {"path": one}):
        driver.open(one)
        opener.open(**wanted)  # it arrives while the person types
        driver.window.commands["report"].trigger()
        driver.dialog().comments.setPlainText(expected := expected + ANY_SCRIPT)
        assert driver.settle().dialog() is None
        assert stored(one) == ReportText(comments=expected)
    assert driver.document.review.report.comments == expected
    assert stored(other) == stored(one, review=second) == ReportText()

    for leave in (opener.close, driver.window.close):
        dialog = driver.open(one).run("report").dialog()
        QTest.keyClicks(dialog.physician, "P")
        wanted = ReportText(comments=expected, physician=dialog.physician.text())
        leave()
        assert stored(one) == wanted


def test_it_is_not_shown_as_saved_until_it_is_and_needs_no_pause(driver, tmp_path, qtbot):
    path, status = night(tmp_path, "a.edf"), driver.window.status.saved
    document = driver.open(path).document
    old = ReportText(scorer="S" * 600, interpretation="From a script\r\n")
    document.edit("Write", replace(document.review, report=old))
    dialog = driver.run("report").dialog()
    assert status.text == "Saved"
    typist = QTimer(dialog, interval=50, timeout=lambda: QTest.keyClicks(dialog.comments, "a"))
    QTest.keyClicks(dialog.comments, "a")
    assert status.text == "Saving…"

    typist.start()
    qtbot.waitUntil(lambda: bool(document.review.report.comments), timeout=60_000)
    typist.stop()
    comments = dialog.comments.toPlainText()
    dialog.reject()
    driver.settle()
    assert (status.text, stored(path)) == ("Saved", replace(old, comments=comments))
