"""Scoring breathing in two panes. The night is synthetic: 20 minutes with drops at known times."""

import numpy as np
import pytest
from pyedflib import highlevel
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from pulsewake.core.model.scoring import EventKind, Stage
from pulsewake.core.model.workspaces import Workspace
from pulsewake.widgets.common.docking import raise_dock
from pulsewake.widgets.features.files.key_dialog import KeyDialog
from pulsewake.widgets.features.files.key_list import KeyList
from pulsewake.widgets.features.scoring.event_table import LINK_COLUMN
from support.window_driver import LEFT, PLAIN

DROPS = {340: (0.03, 5), 420: (0.4, 3), 500: (0.4, 0)}
"""By their start: the size of the breaths for 20 s, and the fall of SpO2 from 96% after them."""


@pytest.fixture
def path(tmp_path):
    time_s, random = np.arange(1200 * 100) / 100, np.random.default_rng(0)
    size, spo2 = np.ones_like(time_s), np.full(1200, 96.0)
    for start, (left, fall) in DROPS.items():
        size[start * 100 : (start + 20) * 100] = left
        shape = np.interp(np.arange(1200) - start, [12, 30, 36, 46], [0, 1, 1, 0])
        spo2 -= np.round(fall * shape)
    breaths = 100 * np.sin(np.pi * time_s / 2)
    signals = {
        "C4-M1": (random.normal(0, 20, len(time_s)), "uV", 100),
        "Flow": (size * breaths, "uV", 100),
        "Thorax": (size * breaths, "uV", 100),
        "SpO2": (spo2, "%", 1),
    }
    scale = {"physical_min": -320, "physical_max": 320, "digital_min": -32000, "digital_max": 32000}
    headers = [
        highlevel.make_signal_header(name, unit, rate, **scale)
        for name, (_, unit, rate) in signals.items()
    ]
    highlevel.write_edf(str(tmp_path / "night.edf"), [s[0] for s in signals.values()], headers)
    return tmp_path / "night.edf"


@pytest.fixture
def desk(driver, path):
    driver.open(path).press("F10")
    driver.viewport.go_to(301)
    driver.window.viewports.wide.show(300)
    return driver.settle()


def events(desk):
    return [(e.kind, round(e.start_s), round(e.end_s)) for e in desk.document.night.scoring.events]


def hint(desk, name, time_s):
    traces = desk.settle().window.traces
    pointer = traces.pointer(QPointF(desk.point(name, time_s)))
    return "\n".join(tool.hint(pointer) for _, tool in traces._tools)


def place(desk):
    window = desk.window
    return window.workspaces.current, desk.viewport.epoch, [v.span for v in window.viewports.shown]


def test_a_night_is_scored_in_both_panes_undone_and_reopened(desk, new_driver, path):
    desk.press(*"2222222222")
    assert desk.document.night.timeline.stages_in(301, 599) == [(300, 600, Stage.N2)]
    desk.window.viewports.wide.show(300)
    desk.click("Flow", 350)
    assert not events(desk)
    desk.press("C")
    ((kind, start, end),) = events(desk)
    assert (kind, start, end) == (EventKind.CENTRAL_APNEA, *map(approx, (340, 360)))
    desk.drag("Flow", 420, 440)
    desk.press("H")
    desk.click("Flow", 510)
    desk.click("Flow", 510)
    assert [e[0] for e in events(desk)[1:]] == [EventKind.HYPOPNEA] * 2
    assert "Desaturation: 5% to 91" in hint(desk, "Flow", 350)
    desk.run("breathing_scored")

    desk.window.docks["summary"].show()
    desk.window.docks["summary"].raise_()
    summary = desk.settle().panel("summary")
    buttons = summary.rules.buttons

    def indices():
        desk.settle()
        return [button.text().split()[-1] for button in buttons.values()]

    assert indices() == ["36.0", "24.0", "12.0"]  # 3, 2 and 1 events in 5 minutes of sleep
    QTest.mouseClick(buttons["3"], LEFT)
    assert "Rule of 3% or arousal: not met, so not counted" in hint(desk, "Flow", 510)
    desk.click("SpO2", 525)
    desk.drag("C4-M1", 521, 527)
    assert indices() == ["36.0", "36.0", "12.0"]
    assert summary.rules.causes.text == "Arousals: 1 respiratory"
    assert "Rule of 3% or arousal: met" in hint(desk, "Flow", 510)
    QTest.mouseClick(buttons["4"], LEFT)
    assert desk.settle().panel("summary").brief.text("AHI").startswith("12.0")
    model = desk.panel("events").table.events
    assert (model.rule, model.links.brief(desk.document.night.scoring.events[1])) == (
        "4",
        "3% to 93",
    )
    assert not desk.window.grab().isNull()

    while desk.document.history.canUndo():
        desk.press("Ctrl+Z")
    review = desk.document.review
    assert (events(desk), desk.document.night.scoring.staged, review.hypopneas) == ([], False, "")
    desk.press("Right", "Ctrl+Right")
    left = place(desk.settle())
    desk.close()
    again = new_driver().open(path)
    assert place(again) == left
    assert (left[0], left[1] > 0, events(again)) == (Workspace.BREATHING, True, [])


def approx(time_s):
    return pytest.approx(time_s, abs=3)


def test_a_key_in_the_midst_of_a_drag_and_with_nothing_selected(desk):
    traces, shown = desk.window.traces, desk.display.traces
    QTest.mousePress(traces, LEFT, PLAIN, desk.point("Flow", 420))
    QTest.mouseMove(traces, desk.point("Flow", 430))
    desk.press("X")
    QTest.mouseRelease(traces, LEFT, PLAIN, desk.point("Flow", 440))
    desk.press("Esc")
    desk.click("Flow", 570)  # no drop
    desk.press("H")
    assert (events(desk), desk.display.traces) == ([(EventKind.MIXED_APNEA, 420, 440)], shown)
    desk.click("Flow", 350)
    desk.press("Esc", "H")
    desk.drag("Flow", 500, 520)
    assert events(desk)[1:] == [(EventKind.HYPOPNEA, 500, 520)]


def test_doubtful_events_are_made_with_a_warning(desk):
    desk.press("W", "2")
    remark = desk.window.status.remark
    desk.drag("Flow", 305, 312)
    assert remark.text.endswith("Warning: under 10 s; in wake, so not counted.")
    desk.drag("Flow", 325, 360)  # it reaches into sleep
    assert "Warning" not in remark.text
    desk.drag("Thorax", 340, 358)
    assert "Warning: overlaps the obstructive apnea at" in remark.text
    assert (len(events(desk)), desk.dialog()) == (3, None)
    assert len(desk.settle().panel("events").table.events.links.links) == 2


def test_the_summary_and_the_list_give_what_a_scoring_file_holds(driver, tmp_path):
    rows = ["0,1800,N2,,", "100,15,Hypopnea,,", "120,20,Desaturation,3,91", "116,4,Arousal,,"]
    rows += [f"{start},2,LM,," for start in (400, 430, 460, 490)]
    path = tmp_path / "scoring.csv"
    path.write_text("\n".join(["onset,duration,label,desaturation,lowest SpO2", *rows]))
    driver.open(path, confirm_scoring=False).press("F10")
    for name in ("events", "summary"):
        raise_dock(driver.window.docks[name])
    rules, model = driver.settle().panel("summary").rules, driver.panel("events").table.events
    assert rules.legs.text == "PLM index 8.0 /h (n = 4)"
    assert model.index(0, LINK_COLUMN).data() == "3%, Ar"  # the panel is narrow
    driver.panel("events").table.resize(600, 400)
    assert model.index(0, LINK_COLUMN).data() == "3% to 91, Ar"
    QTest.mouseClick(rules.buttons["4"], LEFT)
    assert model.index(0, LINK_COLUMN).data().startswith("✗ 3%")


def test_keys_are_changed_remembered_and_reset(desk, new_driver):
    def change(driver, name, key):
        dialog = driver.dialog(KeyDialog)
        dialog.table.setCurrentItem(dialog.rows[name])
        QTest.keyClick(dialog.field, key)
        return dialog

    desk.run("change_keys")
    dialog = change(desk, "kind_hypopnea", Qt.Key.Key_F)
    assert dialog.rows["flag"].text(3) == "F goes to “Hypopnea” in Breathing"
    assert dialog.rows["trace_hide"].text(3) == ""
    change(desk, "stage_N2", Qt.Key.Key_3)
    assert dialog.rows["stage_N3"].text(3).startswith("3 goes to")
    dialog.accept()
    desk.drag("Flow", 422, 440)
    desk.press("F", "3")
    assert events(desk) == [(EventKind.HYPOPNEA, 422, 440)]
    assert desk.document.night.timeline.stage_at(425) is Stage.N2

    other = new_driver()
    commands = other.window.commands
    assert commands["stage_N2"].shortcut().toString() == "3"
    assert commands["stage_N2"].toolTip().endswith("(3)")
    assert commands["stage_N3"].shortcuts() == []
    assert KeyList(commands).tree.findItems("F  in Breathing", Qt.MatchFlag.MatchRecursive, 1)
    other.run("change_keys").dialog(KeyDialog)._keep({})
    assert [commands[f"stage_N{n}"].shortcut().toString() for n in "23"] == ["2", "3"]
    assert other.window.preferences.keys == ()
