import errno
import os
import sys

import pytest
from PySide6.QtWidgets import QAbstractButton, QFileDialog, QMessageBox

from pulsewake.core.demo.night import write_demo
from pulsewake.core.model.review import ReportText
from pulsewake.core.night.night import open_night
from pulsewake.widgets.shell.crash import report_unexpected_errors
from support.disks import refuse_writing
from support.killing import kill_once


def stored(path, **options):
    return open_night(path, **options)[0].review


def click(parent, words):
    next(b for b in parent.findChildren(QAbstractButton) if words in b.text()).click()


def offers(box):
    return [
        b.text().split()[0] for b in box.buttons() if box.buttonRole(b) == box.ButtonRole.AcceptRole
    ]


@pytest.fixture
def worked(demo, demo_path):
    """The review of a night that was edited and closed, and its file."""
    demo.press("3", "R", "S", "K")
    review, path = demo.settle().document.review, demo.document.saver.file.path
    demo.run("close")
    return review, path


def test_a_killed_window_leaves_every_edit_that_it_showed_as_saved(demo_path):
    outcomes = [kill_once(demo_path, seed, longest_s=0.5) for seed in range(4)]
    assert all(outcome.sound for outcome in outcomes), outcomes
    assert outcomes[-1].shown_as_saved > 0


def test_a_killed_window_leaves_the_reports_text_and_the_figure(demo_path):
    outcome = kill_once(demo_path, 6, longest_s=1.0, work="writing")
    assert outcome.sound and outcome.shown_as_saved and outcome.figure_edits, outcome
    assert stored(demo_path).report != ReportText()


def test_a_full_disk_is_told_bars_closing_and_is_got_over(demo, demo_path, tmp_path, qtbot):
    window = demo.window
    demo.document.saver.later.setInterval(20)
    with pytest.MonkeyPatch.context() as patch:
        refuse_writing(patch, tmp_path.parent, errno.ENOSPC)
        demo.press("3")
        demo.settle()
        window.banner.show_message("other", "Something else.")
        assert window.status.saved.text == "NOT SAVED"
        assert os.strerror(errno.ENOSPC) in window.banner.text()
        assert not window.close() and "not saved" in demo.dialog(QMessageBox).text()
        demo.dialog().reject()
    qtbot.waitUntil(lambda: window.status.saved.text == "Saved", timeout=60_000)
    assert window.banner.text() == "Something else."
    assert stored(demo_path) == demo.document.review and demo.document.review.edits.stages


def test_work_in_a_read_only_folder_is_kept_and_found(demo, demo_path, own_home, monkeypatch):
    refuse_writing(monkeypatch, demo_path.parent, errno.EROFS)
    demo.press("3")
    review = demo.settle().document.review
    assert str(own_home) in demo.window.banner.text()
    assert demo.run("close").open(demo_path).document.review == review and review.edits.stages
    assert "could not be saved beside" in demo.window.banner.text()


@pytest.mark.parametrize("fate", ["vanishes", "shrinks"])
def test_a_recording_that_goes_while_open_is_told_and_the_work_goes_on(demo, demo_path, fate):
    data = demo_path.read_bytes()
    demo.press("3")
    demo.settle()
    demo_path.unlink() if fate == "vanishes" else os.truncate(demo_path, len(data) // 3)
    demo.press("End", "R", "S", "K", "Home", "1")
    demo.window.repaint()
    review, text = demo.settle().document.review, demo.window.banner.text()
    assert demo_path.name in text
    assert ("can no longer be read" if fate == "vanishes" else "changed or replaced") in text
    assert demo.window.status.saved.text == "Saved" and len(review.edits.stages) >= 2

    demo_path.write_bytes(data)
    assert demo.run("close").open(demo_path).document.review == review


def test_two_windows_are_told_and_overwrite_nothing(new_driver, demo_path):
    first, second = new_driver().open(demo_path), new_driver().open(demo_path)
    assert first.window.banner.isHidden() and "open in another" in second.window.banner.text()
    first.press("S", "K")
    first.settle()
    second.press("S", "N", "K")
    second.settle()
    copy = second.document.saver.file.path
    assert "changed by another window" in second.window.banner.text()
    assert first.document.review != second.document.review
    assert stored(demo_path) == first.document.review
    assert stored(demo_path, review=copy) == second.document.review
    assert copy.name in first.run("close").open(demo_path).window.banner.text()


def test_the_second_window_is_told_again_when_it_reopens_the_night(new_driver, demo_path):
    new_driver().open(demo_path)
    second = new_driver().open(demo_path).open(demo_path)
    assert "open in another" in second.window.banner.text()


def test_the_window_that_remains_is_known_to_the_next(new_driver, demo_path):
    first, second = new_driver().open(demo_path), new_driver().open(demo_path)
    first.run("close")
    second.press("3")
    assert second.settle().window.banner.isHidden()
    assert "open in another" in first.open(demo_path).window.banner.text()


def test_starting_anew_keeps_the_last_sound_copy(demo, demo_path, worked):
    review, path = worked
    path.write_bytes(path.read_bytes()[:300])
    click(demo.open(demo_path).dialog(QMessageBox), "Move")
    demo.settle().press("1")
    (kept,) = demo_path.parent.glob("*.unused-1.review.json")
    box = demo.settle().open(demo_path, review=kept).dialog(QMessageBox)
    assert offers(box) == ["Restore"]
    click(box, "Restore")
    assert demo.settle().document.review == review


@pytest.mark.parametrize("choice", ["Restore", "Move"])
def test_a_damaged_review_is_restored_or_moved_aside(demo, demo_path, worked, choice):
    review, path = worked
    path.write_bytes(damaged := path.read_bytes()[:300])
    box = demo.open(demo_path).dialog(QMessageBox)
    assert "not valid JSON" in box.text() and path.name in box.text()
    assert (path.read_bytes(), offers(box)) == (damaged, ["Restore", "Move"])

    click(box, choice)
    assert demo.settle().document.is_open
    assert (demo.document.review == review) == (choice == "Restore")
    (kept,) = demo_path.parent.glob("*.unused-1.review.json")
    assert kept.read_bytes() == damaged and kept.name in demo.window.banner.text()


def test_a_deleted_review_is_offered_back(demo, demo_path, worked):
    review, path = worked
    path.unlink()
    assert "no longer there" in demo.open(demo_path).window.banner.text()
    click(demo.window.banner, "Restore")
    assert demo.settle().document.review == review == stored(demo_path)
    assert demo.window.banner.isHidden()


def test_saving_under_another_name_says_where_edits_go(demo, demo_path, monkeypatch):
    path = demo_path.with_name("mine.review.json")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    assert path.name in demo.run("save_as").window.banner.text()
    demo.press("3")
    assert demo.settle().document.review == stored(demo_path, review=path) != stored(demo_path)


def test_a_review_from_a_newer_version_is_left_alone(demo, demo_path, worked):
    path = worked[1]
    path.write_bytes(newer := path.read_bytes().replace(b'"version": 2', b'"version": 99'))
    box = demo.open(demo_path).dialog(QMessageBox)
    assert "Update Pulsewake" in box.text() and offers(box) == []
    assert path.read_bytes() == newer and not demo.document.is_open


def test_a_review_of_another_recording_is_not_applied(demo, demo_path, worked):
    path, before = worked[1], worked[1].read_bytes()
    other = write_demo(demo_path.parent / "other", hours=0.25).path
    box = demo.open(other, review=path).dialog(QMessageBox)
    assert "other signal data" in box.text() and offers(box) == []
    box.reject()

    other.replace(demo_path)
    click(demo.open(demo_path).dialog(QMessageBox), "Move")
    assert demo.settle().document.is_open and not demo.document.review.segments
    assert next(demo_path.parent.glob("*.unused-1.review.json")).read_bytes() == before


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_shows_a_log_and_keeps_the_work(demo, demo_path, own_home, monkeypatch):
    def fault():
        raise ZeroDivisionError("a planted fault")

    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # put back after the test
    report_unexpected_errors(demo.window)
    demo.document.changed.connect(fault)
    demo.press("3")
    box, log = demo.dialog(QMessageBox), own_home / "errors.log"
    assert "Your work is saved" in box.text() and str(log) in box.text()
    assert "a planted fault" in log.read_text(encoding="utf-8")
    assert stored(demo_path) == demo.document.review and demo.document.review.edits.stages
    demo.document.changed.disconnect(fault)


@pytest.mark.qt_no_exception_capture
def test_an_error_in_painting_is_shown_once_and_the_window_goes_on(demo, monkeypatch, qtbot):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    report_unexpected_errors(demo.window)
    painted = []
    demo.window.traces.add_layer(0, lambda painter, page: 1 / 0)
    demo.window.traces.add_layer(1, lambda painter, page: painted.append(page))
    for _ in range(2):
        demo.window.traces.repaint()
    qtbot.waitUntil(lambda: demo.dialog(QMessageBox) is not None)
    assert len(painted) >= 2 and len(demo.window.findChildren(QMessageBox)) == 1
    demo.close()
    qtbot.wait(1)  # what is still to be reported goes to this test's hook
