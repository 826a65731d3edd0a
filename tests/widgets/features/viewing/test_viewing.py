import gc
from collections import Counter

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from pulsewake.core.model.palette import STAGE_COLOURS
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import Stage
from pulsewake.core.night.segment_edits import give_role
from pulsewake.widgets.common.theme import DARK, LIGHT
from pulsewake.widgets.shell.warm_up import WarmUp
from support.window_driver import LEFT, PLAIN


def test_keys_page_and_zoom_in_step_with_the_epochs(demo):
    demo.press("Right", "Right", "Shift+Right")
    assert demo.viewport.span == (66, 96)
    demo.press("Left")
    assert demo.viewport.span == (30, 60)
    assert demo.window.status.position.text.startswith("Epoch 2 / 60   W")
    demo.press("-")
    assert demo.viewport.span == (30, 90)
    demo.press("+", "End", "Right")
    assert demo.viewport.span == (1770, 1800)
    demo.press("Home", "Left")
    assert demo.viewport.span == (0, 30)


def test_the_mouse_scrolls_zooms_and_sets_gain(demo):
    demo.viewport.show(300)
    view = demo.window.traces
    start, end = (QPoint(demo.point("Flow", t).x(), view.height() - 5) for t in (320, 310))
    QTest.mousePress(view, LEFT, PLAIN, start)
    QTest.mouseMove(view, end)
    QTest.mouseRelease(view, LEFT, PLAIN, end)
    assert demo.viewport.start_s == pytest.approx(310, abs=0.1)
    demo.viewport.show(300)
    demo.wheel(demo.point("Flow", 315), -2)
    assert demo.viewport.start_s == pytest.approx(306)
    demo.wheel(demo.point("Flow", 321), 1, Qt.KeyboardModifier.ControlModifier)
    assert demo.viewport.span == pytest.approx((311, 331), abs=0.1)
    demo.wheel(QPoint(20, demo.point("Thorax", 320).y()), 2)
    gains = {trace.name: trace.gain for trace in demo.display.traces if trace.gain != 1}
    assert gains == {"Thorax": pytest.approx(2)}


def test_the_whole_night_keeps_every_extreme(demo):
    demo.press("Z")
    demo.window.traces.repaint()
    demo.settle()
    recording = demo.document.night.recording
    for row in demo.window.traces.page.rows:
        values = demo.display.curves.samples(row.trace, 0, recording.duration_s).values
        assert len(row.curve.values) < 5000
        assert np.nanmax(row.curve.values) == pytest.approx(values.max(), rel=1e-3)
        assert np.nanmin(row.curve.values) == pytest.approx(values.min(), rel=1e-3)


def test_both_themes_paint_the_stage_band_and_their_own_ground(demo):
    for colours in (DARK, LIGHT):
        demo.run(f"theme_{colours.name}")
        image, body = demo.window.traces.grab().toImage(), demo.window.traces.page.body
        x = int(body.center().x())
        assert image.pixelColor(x, 5) == QColor(STAGE_COLOURS[Stage.W])
        shades = Counter(image.pixelColor(x + 3, y).name() for y in range(30, int(body.bottom())))
        assert shades.most_common(1)[0][0] == colours.paper


def test_without_its_ecg_a_night_gives_pulse_rate_variability(demo):
    assert demo.panel("hrv").heading.text.endswith("from the ECG")
    demo.document.edit("No ECG", give_role(demo.document.review, "ECG", None))
    assert demo.settle().panel("hrv").heading.text.endswith("pulse rate (PPG)")
    demo.press("Ctrl+Z")
    assert demo.settle().document.night.ecg.role is Role.ECG
    assert demo.panel("hrv").heading.text.endswith("from the ECG")


def test_theme_page_length_layout_and_recent_files_persist(new_driver, demo_path):
    first = new_driver().open(demo_path)
    first.run("theme_dark").press("-")
    first.window.docks["hrv"].close()
    first.close()
    second = new_driver()
    assert second.window.preferences.theme == "dark"
    second.open(second.window.preferences.recent[0])
    assert second.viewport.page_s == 60
    assert second.window.docks["hrv"].isHidden() and second.window.docks["fit"].isVisible()


def test_a_page_that_was_read_ahead_is_the_page_that_a_fresh_read_gives(demo, qtbot, monkeypatch):
    view, curves = demo.window.traces, demo.display.curves
    demo.viewport.show(300)
    view.repaint()
    qtbot.waitUntil(lambda: not view.ahead._left)
    with monkeypatch.context() as patch:
        patch.setattr(curves, "_samples", None)  # any reading now fails
        demo.viewport.turn(1)
        ahead = [row.curve.values for row in view.page.rows]
    curves._pages.clear()
    view.redraw()
    for early, row in zip(ahead, view.page.rows, strict=True):
        assert np.array_equal(early, row.curve.values, equal_nan=True)


def test_the_warm_up_builds_the_charts_and_gives_the_collector_back(driver, demo_path, qtbot):
    thresholds = gc.get_threshold()
    warm_up = WarmUp(driver.window)
    driver.open(demo_path).window.repaint()
    qtbot.waitUntil(lambda: not warm_up._timer.isActive(), timeout=120_000)
    frozen = gc.get_freeze_count()
    gc.unfreeze()
    assert frozen and gc.get_threshold() == thresholds
    assert driver.panel("fit").chart.plot.isVisible()
