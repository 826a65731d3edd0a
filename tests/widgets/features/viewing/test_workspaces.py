"""Two panes, the workspaces, playback, and opening a night where it was left."""

import json
import shutil

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar, QToolButton

from pulsewake.core.io.folders import data_folder
from pulsewake.core.model.scoring import RESPIRATORY, Stage
from pulsewake.core.model.workspaces import Workspace
from pulsewake.widgets.features.viewing.playback import Playback
from pulsewake.widgets.views.stacking import LaneOrder
from support.window_driver import LEFT, PLAIN


@pytest.fixture
def night(new_driver, demo_path):
    return new_driver(workspace=None).open(demo_path)


def names(driver):
    return [[row.trace.name for row in page.rows] for page in driver.window.traces.pages]


def spans(driver):
    return [viewport.span for viewport in driver.window.viewports.shown]


def tabs(driver):
    bars = driver.window.dock_area.findChildren(QTabBar, options=Qt.FindDirectChildrenOnly)
    seen = (bar for bar in bars if not bar.visibleRegion().isEmpty())
    return sorted([bar.tabText(i) for i in range(bar.count())] for bar in seen)


def panels(driver):
    return {name for name, dock in driver.window.docks.items() if not dock.isHidden()}


def test_each_workspace_shows_what_its_job_needs(night):
    window = night.window
    assert window.workspaces.current is Workspace.BREATHING
    for key, upper, lower, left_out in (
        ("F9", "C4-M1", "SpO2", "Thorax"),
        ("F10", "C4-M1", "Thorax", "ECG"),
    ):
        night.press(key)
        night.settle()
        above, below = (" ".join(pane) for pane in names(night))
        assert upper in above and lower in below and left_out not in above + below
        assert (window.width(), window.height()) == (1366, 768) and not panels(night)
        assert window.traces.width() * window.traces.height() >= 0.6 * 1366 * 768
        assert (window.commands["stage_N2"] in window.toolbar.actions()) == (key == "F9")
        assert not tabs(night)
        assert not window.commands["keep"].isEnabled()
    night.press("F3")
    assert panels(night) == {"events", "channels"}
    night.window.docks["channels"].close()
    assert panels(night) == {"events"}
    night.press("S")  # its trace and its panel are hidden here
    assert window.workspaces.current is Workspace.PULSE
    assert panels(night) == {"segments", "fit", "wave", "hrv"}
    assert tabs(night.settle()) == [["Pulse fit", "Wave"]]
    night.press("F10")
    assert panels(night) == {"events"}
    night.press("F12")
    assert names(night) == [[trace.name for trace in night.display.traces]]


def test_the_panes_follow_one_cursor_and_read_ahead(night, qtbot, monkeypatch):
    night.click("Flow", 100)
    assert spans(night) == [(90, 120), (0, 300)]
    night.settle().window.traces.repaint()
    qtbot.waitUntil(lambda: not night.window.traces.ahead._left)
    with monkeypatch.context() as patch:
        patch.setattr(night.display.curves, "_samples", None)  # any reading now fails
        night.press("Right")
        assert spans(night) == [(390, 420), (300, 600)] and all(names(night))
    night.press("-")
    assert spans(night) == [(390, 420), (120, 720)]
    night.press("F9")
    assert spans(night) == [(390, 420), (360, 480)]
    lower = night.window.traces.pages[1]
    night.press("Right", "Right")
    assert night.window.traces.pages[1] is lower  # it was not drawn again
    night.press("Right")
    assert spans(night) == [(480, 510), (480, 600)]
    night.press("Left")
    assert spans(night) == [(450, 480), (360, 480)]
    night.press("End")
    assert spans(night) == [(1770, 1800), (1680, 1800)]


def test_stages_are_scored_above_and_events_below_and_the_night_reopens_there(
    night, new_driver, demo_path
):
    before = night.document.night.scoring
    night.drag("Flow", 40, 60)
    (event,) = night.document.review.edits.added_events
    assert event.kind in RESPIRATORY and event.channel == "Flow"
    assert (event.start_s, event.end_s) == pytest.approx((40, 60), abs=0.3)
    night.press("3")
    assert night.document.night.timeline.stage_at(45) is Stage.N3
    night.press("Ctrl+Z", "Ctrl+Z")
    assert night.document.night.scoring == before
    night.press("Right", "+")
    left = spans(night)
    night.close()
    again = new_driver(workspace=Workspace.PULSE).open(demo_path)
    assert again.window.workspaces.current is Workspace.BREATHING
    assert spans(again) == left and left[0][0] > 300


def test_looking_makes_no_review_and_the_arrangement_serves_the_next_night(
    night, new_driver, demo_path, tmp_path
):
    traces, files = night.window.traces, set(demo_path.parent.iterdir())
    night.press("F9", "Right", "Ctrl+5")
    name = QPoint(20, night.point("Flow", 40).y())
    QTest.mousePress(traces, LEFT, PLAIN, name)
    QTest.mouseRelease(traces, LEFT, PLAIN, QPoint(20, 50))
    assert "Flow" in names(night)[0]
    night.press("Ctrl+Z")
    assert "Flow" in names(night)[1]
    night.press("Ctrl+T")
    QTest.mousePress(traces, LEFT, PLAIN, QPoint(400, traces.panes[1].top - 2))
    QTest.mouseMove(traces, QPoint(400, traces.height() // 2))
    QTest.mouseRelease(traces, LEFT, PLAIN, QPoint(400, traces.height() // 2))
    night.window.viewports.set_page(night.window.viewports.wide, 600.0)
    arranged = names(night)
    night.close()
    assert set(demo_path.parent.iterdir()) == files
    other = new_driver(workspace=None).open(shutil.copy(demo_path, tmp_path / "other.edf"))
    assert names(other) == arranged and panels(other) == {"channels"}
    assert spans(other) == [(0, 30), (0, 600)]
    upper, lower = other.window.traces.panes
    assert upper.height == pytest.approx(lower.height, abs=4)
    other.press("F10")
    assert "Flow" in names(other)[1]


@pytest.mark.parametrize("workspace", [Workspace.PULSE, Workspace.ALL])
def test_panels_are_as_wide_after_a_restart_as_they_were_left(new_driver, demo_path, workspace):
    def widths(driver):
        return [driver.window.docks[name].width() for name in ("segments", "fit")]

    first = new_driver(workspace=workspace).open(demo_path)
    assert widths(first)[1] >= first.window.width() // 4
    first.window.dock_area.resizeDocks([first.window.docks["segments"]], [333], Qt.Horizontal)
    left = widths(first.settle())
    first.close()
    assert widths(new_driver(workspace=workspace).open(demo_path)) == left
    assert left[0] == 333


def test_playback_turns_pages_until_the_end_or_until_the_person_takes_over(night, qtbot):
    timer = night.window.findChild(Playback).timer
    night.press("Ctrl+F8", "F8")
    assert timer.isActive() and timer.interval() == 500
    night.press("Left", "Right")
    assert not timer.isActive() and not night.window.commands["play"].isChecked()
    night.press("F8")
    timer.setInterval(1)
    qtbot.waitUntil(lambda: not timer.isActive(), timeout=60_000)
    assert spans(night)[1] == (1500, 1800)


def test_a_damaged_list_of_places_stays_and_the_night_opens(new_driver, demo_path):
    path = data_folder() / "places.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text := json.dumps({"format": "pulsewake-places", "version": 99}))
    driver = new_driver().open(demo_path)
    driver.press("Right")
    assert spans(driver) == [(30, 60)]
    driver.close()
    assert path.read_text() == text


def test_no_cycle_is_rejected_where_the_pulse_is_not_shown(night):
    for key in ("F9", "F10"):
        night.press(key, "Shift+X")
        assert not night.document.review.rejected_cycles
    night.press("F11", "Shift+X")
    assert len(night.document.review.rejected_cycles) == 1


def test_the_pressed_button_is_the_kind_of_the_next_event(night):
    buttons = {b.text(): b for b in night.window.toolbar.findChildren(QToolButton)}
    kinds = [buttons[text] for text in ("OA", "H", "CA", "MA", "RERA")]
    QTest.mouseClick(buttons["CA"], LEFT)
    assert [b.text() for b in kinds if b.isChecked() and b.isVisible()] == ["CA"]
    night.drag("Flow", 40, 55)
    assert [e.kind for e in night.document.review.edits.added_events] == ["central_apnea"]
    night.press("H")
    assert [b.text() for b in kinds if b.isChecked()] == ["H"]
    night.press("F12")
    assert not any(b.isVisible() for b in kinds)


def test_a_low_window_leaves_lanes_out_until_they_are_chosen(night):
    lane, overview = night.window.commands["lane_spectrogram"], night.window.overview
    night.press("F12")
    assert not lane.isChecked() and night.settle().window.overview.height() < 200
    night.window.resize(1366, 1000)
    assert night.settle() and lane.isChecked()
    night.window.resize(1366, 768)
    low = night.settle().window.overview.height()
    night.run("lane_spectrogram")
    assert lane.isChecked() and overview.height() > low


def test_an_apnea_lane_that_was_switched_off_comes_back_with_one_switch(night):
    night.window.set_preferences(apnea_lane=False)
    night.press("F11")
    lane = night.window.commands["lane_apnea_estimate"]
    assert not lane.isChecked()
    night.run("lane_apnea_estimate")
    assert lane.isChecked() and night.window.overview.wants(LaneOrder.APNEA_ESTIMATE)


def test_a_comparison_cuts_off_no_trace_and_takes_its_panel_away(night):
    window = night.window
    night.press("F9", "1")
    night.settle().run("compare_imported")
    night.qtbot.waitUntil(lambda: window.traces.height() == window.dock_area.height())
    assert panels(night) == {"compare"}
    assert not panels(night.run("end_comparison"))
