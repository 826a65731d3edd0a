import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QTreeWidget

from pulsewake.core.model.review import Part, ScoringEdits
from pulsewake.core.model.scoring import AHI_KINDS, EventKind
from pulsewake.core.night.night import open_night
from pulsewake.core.results.summary import describe
from pulsewake.widgets.common.form import Form
from pulsewake.widgets.features.scoring.night_parts import PartsDialog
from support.window_driver import LEFT, PLAIN


@pytest.fixture
def hypnogram(driver, tmp_path):
    """A scoring file alone: 20 epochs each of W, N2 and R."""
    path = tmp_path / "hypnogram.txt"
    path.write_text("W\n" * 20 + "N2\n" * 20 + "REM\n" * 20)
    return driver.open(path)


def stages(driver, first, stop):
    timeline = driver.document.night.timeline
    return " ".join(timeline.stage_at(30 * epoch + 15) for epoch in range(first, stop))


def band(driver, time_s):
    return QPoint(round(driver.window.traces.page.axis.x(time_s)), 6)


def answer(driver, text):
    field = driver.dialog(Form).findChild(QLineEdit)
    field.clear()
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)


def test_keys_score_and_advance_and_undo_returns(hypnogram):
    driver = hypnogram
    driver.press("1", "2", "3", "R", "0", "4", "W", "5", "U", "Num+2")
    assert stages(driver, 0, 11) == "N1 N2 N3 R W R W R unscored N2 W"
    assert driver.viewport.span == (300, 330)
    driver.press("Ctrl+Z", "Ctrl+Z", "3")
    assert stages(driver, 7, 10) == "R N3 W"
    driver.settle()
    night, file = open_night(driver.document.night.source.path)
    assert night.scoring.stages == driver.document.night.scoring.stages
    assert file.log[0].change == "Score epoch 1 as N1 (was W)"


def test_every_page_length_scores_the_epochs_in_turn_to_the_last(hypnogram):
    driver = hypnogram
    for page_s, key in zip((5, 20, 60, 300, 1800), "13131", strict=True):
        driver.viewport.set_page(page_s)
        driver.press("Home", key, key, key)
        assert stages(driver, 0, 4) == f"N{key} N{key} N{key} W"
        assert driver.window.status.position.text.startswith("Epoch 4 /")
        driver.press("End", "Ctrl+Left", key, key, key)
        assert stages(driver, 57, 60) == f"R N{key} N{key}"
    assert driver.document.review.edits.stages[-1].end_s == 1800


def test_a_page_out_of_step_scores_the_epoch_that_fills_most_of_it(hypnogram):
    hypnogram.press("Shift+Right", "Shift+Right", "Shift+Right", "1")
    assert stages(hypnogram, 0, 3) == "W N1 W"
    assert hypnogram.viewport.span == (60, 90)


def test_the_band_marks_a_range_and_a_mark_off_the_page_is_dropped(hypnogram):
    driver, traces = hypnogram, hypnogram.window.traces
    driver.viewport.show(0, 300)
    QTest.mousePress(traces, LEFT, PLAIN, band(driver, 100))
    QTest.mouseMove(traces, band(driver, 40))
    QTest.mouseRelease(traces, LEFT, PLAIN, band(driver, 40))
    driver.press("3")
    assert stages(driver, 0, 5) == "W N3 N3 N3 W"
    QTest.mouseClick(traces, LEFT, PLAIN, band(driver, 70))
    driver.press("Shift+G")
    assert stages(driver, 0, 5) == "W N3 W N3 W"
    driver.press("Right")
    assert driver.viewport.epochs == range(14, 15)


def test_only_the_late_repeats_of_a_held_key_are_passed_over(hypnogram):
    def passed_over(timestamp_ms, repeat):
        event = QKeyEvent(QEvent.Type.ShortcutOverride, Qt.Key.Key_2, PLAIN, "2", repeat)
        event.setTimestamp(timestamp_ms)
        event.ignore()
        QApplication.sendEvent(hypnogram.window.traces, event)
        return event.isAccepted()

    presses = ((100_000, False), (200_000, True), (150_000, True), (150_000, False))
    assert [passed_over(*press) for press in presses] == [False, False, True, False]


def test_jumps(hypnogram):
    driver = hypnogram
    driver.press("]", "F", "]", "Right", "U", "Home")
    for key, epoch in (("Shift+F", 20), ("J", 41), ("J", 41), ("[", 40), ("Ctrl+Shift+F", 20)):
        driver.press(key)
        assert driver.viewport.epoch == epoch
    driver.press("F", "Ctrl+G")
    assert driver.document.review.flags_s == ()
    edits = driver.document.review.edits
    answer(driver, "321")
    assert "1 to 60" in driver.dialog(Form).refusal.text()
    answer(driver, "0:12:10")
    assert (driver.viewport.span, driver.document.review.edits) == ((720, 750), edits)


def test_typing_in_a_field_of_the_window_never_scores(hypnogram):
    field = QLineEdit(hypnogram.window.centralWidget())
    field.show()
    field.setFocus()
    hypnogram.press("W", "1", "Num+2", "R", "U", "F", "Shift+L")
    assert field.text().lower() == "w12rufl"
    assert hypnogram.document.history.count() == 0


def test_lights_and_parts(hypnogram):
    driver = hypnogram
    driver.press("Right", "L", "Right", "L", "End", "Left", "Shift+L", "[")
    sleep = describe(driver.document.night)["sleep"]
    assert (sleep["lights_off_s"], sleep["lights_on_s"]) == (60, 1770)
    driver.run("split_night")
    dialog = driver.dialog(PartsDialog)
    for column, text in ((0, "on CPAP"), (2, "00:25"), (1, "00:28")):
        dialog.table.setCurrentCell(1, column)
        QTest.keyClick(dialog.table, Qt.Key.Key_F2)
        editor = dialog.table.indexWidget(dialog.table.currentIndex())
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()
    assert "must start before it ends" in dialog.refusal.text()
    assert driver.document.review.parts == (Part("Part 1", 0, 1200), Part("on CPAP", 1200, 1500))


def test_a_blind_rater_sees_no_scoring_and_is_named_in_the_log(demo, demo_path):
    demo.press("Home", "3")
    first = demo.settle().document.saver.file.path
    before = first.read_bytes()
    demo.run("start_review")
    answer(demo, "Rater B")
    scoring = demo.settle().document.night.scoring
    assert not scoring.staged
    assert not scoring.events_scored
    assert {e.kind for e in scoring.events} <= {
        EventKind.POSITION,
        EventKind.LIGHTS_OFF,
        EventKind.LIGHTS_ON,
    }
    assert any(e.kind in AHI_KINDS for e in demo.document.night.imported.events)
    demo.press("Home", "2", "2")
    demo.run("breathing_scored")
    assert demo.document.review.edits.events_scored
    described = describe(*open_night(demo_path, review=demo.document.saver.file.path))
    sleep = described["sleep"]  # of the minute scored, 20 s follow lights off
    assert (sleep["lights_off_s"], sleep["tst_min"], sleep["ahi"]) == (40, 20 / 60, 0)
    assert first.read_bytes() == before
    demo.press("G", "Ctrl+L")
    newest = demo.dialog().findChild(QTreeWidget).topLevelItem(0)
    assert (newest.text(1), newest.text(2)) == ("Rater B", "Look at the imported scoring")
    demo.dialog().reject()
    demo.run("restore_all")
    next(b for b in demo.dialog().buttons() if b.text() == "Restore").click()
    assert demo.document.review.edits == ScoringEdits()
