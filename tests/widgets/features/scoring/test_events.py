from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QFontMetrics
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog

from pulsewake.core.io.scorings.export import write_scoring
from pulsewake.core.model.recording import Channel, Role
from pulsewake.core.model.review import Review, ScoringEdits
from pulsewake.core.model.scoring import Event, EventKind, Scoring
from pulsewake.core.night.event_edits import kind_on
from pulsewake.core.night.event_list import length_text
from pulsewake.core.night.night import open_night
from pulsewake.core.night.scoring_edits import change_events, revise
from pulsewake.widgets.common.painting import small_font
from pulsewake.widgets.views.event_marks import label_boxes
from support.window_driver import LEFT, PLAIN

SHIFT = Qt.KeyboardModifier.ShiftModifier


def trace(driver, role):
    return next(
        row.trace.name for row in driver.window.traces.page.rows if row.channel.role is role
    )


def added(driver):
    return list(driver.document.review.edits.added_events)


def selected(driver):
    return driver.panel("events").chosen.events


def span(event):
    return pytest.approx((event.start_s, event.end_s), abs=0.11)


def hold(driver, name, from_s, to_s):
    QTest.mousePress(driver.window.traces, LEFT, PLAIN, driver.point(name, from_s))
    QTest.mouseMove(driver.window.traces, driver.point(name, to_s))
    return lambda: QTest.mouseRelease(driver.window.traces, LEFT, PLAIN, driver.point(name, to_s))


def choose(letters):
    for letter in letters:
        QTest.keyClick(QApplication.activePopupWidget(), letter)


def test_the_mouse_makes_moves_and_resizes_an_event(demo):
    flow, history = trace(demo, Role.FLOW), demo.document.history
    demo.drag(flow, 17, 5)
    (event,) = added(demo)
    assert (event.kind, event.channel, span(event)) == (EventKind.OBSTRUCTIVE_APNEA, flow, (5, 17))
    assert history.undoText().startswith("Add obstructive apnea at ")
    for time_s in (10, 5, 25):
        demo.click(flow, time_s)
        assert selected(demo) == ([] if time_s == 25 else [event])
    demo.drag(flow, 10, 13)
    assert span(added(demo)[0]) == (8, 20)
    demo.drag(flow, 20, 24)
    assert span(added(demo)[0]) == (8, 24)
    demo.drag(flow, 15, 1)
    assert span(added(demo)[0]) == (0, 16)
    demo.drag(flow, 0.05, 25)
    assert added(demo)[0].duration_s == pytest.approx(0.1)
    assert history.count() == 5
    demo.press(*["Ctrl+Z"] * 4)
    assert selected(demo) == [event]

    let_go = hold(demo, flow, 10, 20)
    demo.press("Escape")
    let_go()
    assert added(demo) == [event]
    let_go = hold(demo, flow, 17, 31)
    demo.qtbot.waitUntil(lambda: demo.viewport.start_s > 1)
    let_go()
    assert span(added(demo)[0]) == (5, 31)


def test_the_kind_follows_the_trace_and_an_artefact_spoils_a_segment(demo):
    for role in (Role.EEG, Role.SPO2, Role.ECG, Role.PPG):
        demo.drag(trace(demo, role), 5, 9)
    assert {e.kind for e in added(demo)} == {
        EventKind.AROUSAL,
        EventKind.DESATURATION,
        EventKind.ARTEFACT,
    }
    assert len(added(demo)) == 3
    demo.press("S")
    segment, ppg = demo.selection.segment, trace(demo, Role.PPG)
    assert not demo.selection.measured.objections
    demo.drag(ppg, segment.middle_s - 1, segment.middle_s + 1, SHIFT)
    assert "overlaps artefact" in demo.selection.measured.objections
    demo.drag(ppg, segment.middle_s, segment.middle_s + 3)
    assert demo.selection.segment != segment
    assert demo.document.history.count() == 4


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("Leg L", EventKind.LIMB_MOVEMENT),
        ("EMG RAT", EventKind.LIMB_MOVEMENT),
        ("EMG submental", EventKind.ARTEFACT),
    ],
)
def test_only_the_emg_of_a_leg_gives_limb_movements(label, kind):
    assert kind_on(Channel(0, label, 200, role=Role.EMG), EventKind.HYPOPNEA) is kind


def test_the_keyboard_alone_edits_events_and_they_are_there_after_reopening(demo, demo_path):
    demo.press("Q")
    choose("h")
    assert added(demo) == [Event(10, 10, EventKind.HYPOPNEA)]
    demo.press("Alt+Right", "Alt+Shift+Right", "Alt+Shift+Up", "Alt+Shift+Up", "T")
    assert added(demo) == [Event(9.5, 11.5, EventKind.CENTRAL_APNEA)]
    demo.press("Del")
    assert not added(demo)
    demo.press("End", "Ctrl+Z")
    assert selected(demo) == added(demo)
    assert demo.viewport.start_s == 0
    demo.drag(trace(demo, Role.EFFORT), 2, 4)
    assert selected(demo)[0].kind is EventKind.CENTRAL_APNEA
    demo.press("Right", "Insert", "Escape", "Q")
    choose("bs")
    assert selected(demo) == [Event(30, 0, EventKind.POSITION, "Supine")]

    text = "<b>=1 & $x$"
    demo.press("Ctrl+N")
    QTest.keyClicks(demo.dialog(QInputDialog).focusWidget(), text)
    demo.dialog(QInputDialog).accept()
    demo.press("T")
    assert selected(demo) == [Event(45, 0, EventKind.NOTE, text)]
    page = demo.window.traces.page
    metrics = QFontMetrics(small_font(demo.window.traces))
    labels = label_boxes(demo.document.night.timeline, page, metrics)
    (on_label,) = (place.center().toPoint() for _, place, shown in labels if shown == text)
    QTest.mouseDClick(demo.window.traces, LEFT, PLAIN, on_label)
    assert demo.dialog(QInputDialog).textValue() == text
    demo.dialog(QInputDialog).setTextValue("Mask on")
    demo.dialog(QInputDialog).accept()
    assert [e.label for e in added(demo) if e.kind is EventKind.NOTE] == ["Mask on"]
    assert len(added(demo)) == 5
    demo.settle()
    assert open_night(demo_path)[0].scoring.events == demo.document.night.scoring.events


def test_a_retyped_event_is_exported_as_its_new_kind(demo, tmp_path):
    demo.press("E")
    while selected(demo)[0].kind is not EventKind.AROUSAL:
        before = selected(demo)
        demo.press("E")
        assert selected(demo) > before
    (event,) = selected(demo)
    assert demo.viewport.span[0] <= event.start_s <= demo.viewport.span[1]
    demo.press("T", "Shift+T")
    assert demo.document.review.edits == ScoringEdits()
    at = demo.point(trace(demo, Role.EEG), event.start_s + 1)
    QApplication.sendEvent(demo.window.traces, QContextMenuEvent(QContextMenuEvent.Mouse, at, at))
    choose("rs")
    for suffix in (".edf", ".xml", ".csv"):
        write_scoring(demo.document.night.scoring, path := tmp_path / f"out{suffix}")
        events = open_night(path)[0].scoring.events
        (read,) = [e for e in events if abs(e.start_s - event.start_s) < 1e-3]
        assert read.kind is EventKind.SNORE
        assert "arousal" not in read.label.lower()


def test_the_table_filters_sorts_navigates_and_edits_a_real_scoring(driver, shared, tmp_path):
    source = shared / "data/nox/noxturnal_events_example_unicode_2.csv"
    (path := tmp_path / source.name).write_bytes(source.read_bytes())
    driver.open(path).press("Ctrl+F")
    driver.settle()
    panel, imported = driver.panel("events"), driver.document.night.scoring.events
    table = panel.table
    driver.press("Escape", "End")
    assert table.verticalScrollBar().value() == table.verticalScrollBar().maximum() > 0
    driver.press("Home", "Ctrl+F")
    QTest.keyClicks(panel.search, "hypopnea")
    assert table.model().rowCount() == 89
    header = table.horizontalHeader()
    QTest.mouseClick(header.viewport(), LEFT, PLAIN, QPoint(header.sectionPosition(2) + 12, 5))
    hypopneas = sorted(
        (e for e in imported if e.kind is EventKind.HYPOPNEA), key=lambda e: e.duration_s
    )
    assert header.sortIndicatorSection() == 2
    driver.press("Return")
    assert table.hasFocus()
    assert selected(driver) == hypopneas[:1]
    driver.press("Down")
    (event,) = selected(driver)
    assert event.duration_s == pytest.approx(hypopneas[1].duration_s)
    assert driver.viewport.span[0] <= event.start_s <= driver.viewport.span[1]
    driver.press("E")
    assert selected(driver) == [min(e for e in hypopneas if e > event)]
    assert [imported[i] for i in table.selected_events()] == selected(driver)
    driver.press("Ctrl+A", "Del")
    assert len(driver.document.night.scoring.events) == len(imported) - 89
    assert driver.document.history.undoText() == "Delete 89 events (hypopnea)"
    driver.press("Ctrl+Z", "T")
    assert [e.kind for e in added(driver)] == [EventKind.CENTRAL_APNEA] * 89
    driver.settle()
    assert table.model().rowCount() == 0


def test_of_two_events_that_differ_in_channel_only_the_right_one_goes():
    left = Event(5, 1, EventKind.LIMB_MOVEMENT, "LM", "Leg L")
    right = replace(left, channel="Leg R")
    review = change_events(Review(), [right, left])
    assert revise(Scoring(events=(left, left, right)), review.edits).events == (left,)


def test_a_length_is_never_rounded_up_to_ten_seconds():
    assert [length_text(s) for s in (9.97, 10.0, 0.3)] == ["9.9 s", "10.0 s", "0.3 s"]
