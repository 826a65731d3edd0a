import csv
import shutil

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

import pulsewake as pw
from pulsewake.core.model.scoring import Stage
from pulsewake.core.pulse.gaussian import PARAMETERS
from pulsewake.widgets.state.saver import SaveState
from support.composite import write_composite


def test_a_segment_kept_on_a_composite_night_survives_undo_reopening_and_analyze(
    new_driver, shared, tmp_path
):
    path = write_composite(shared, tmp_path)
    driver = new_driver().open(path)
    assert driver.document.night.source.duration_s == 8 * 3600
    driver.click_overview(7200)
    driver.press("Right")
    middle_s = driver.viewport.middle_s
    assert middle_s == pytest.approx(7245, abs=45)

    driver.click("PLETH", middle_s)
    clicked = driver.selection.segment
    assert clicked.start_s < middle_s < clicked.end_s
    driver.press(".", ".", ",")
    assert driver.selection.segment.feet_s[:-1] == clicked.feet_s[1:]
    driver.drag("PLETH", middle_s, middle_s + 3 * (clicked.end_s - clicked.start_s) / 10)
    chosen = driver.selection.measured
    assert chosen.segment.feet_s[:-4] == clicked.feet_s[4:]

    driver.press("K")
    assert driver.panel("segments").state(chosen.stage).startswith("✓ kept")
    driver.press("Ctrl+Z")
    assert driver.document.review.segments == ()
    assert driver.panel("segments").state(chosen.stage).startswith("auto")
    driver.press("Ctrl+Shift+Z")
    driver.close()

    again = new_driver().open(path)
    assert again.document.review.segments == (chosen.segment,)
    assert [entry.change[:4] for entry in again.document.saver.file.log] == ["Keep", "Undo", "Redo"]
    segments = pw.analyze(path).segments.set_index("stage")
    row = segments.loc[str(chosen.stage)]
    assert (row.start_s, row.end_s) == (chosen.segment.start_s, chosen.segment.end_s)
    assert [row[name] for name in PARAMETERS] == [chosen.fit.mean[name] for name in PARAMETERS]
    assert list(segments.origin).count("manual") == 1 and row.origin == "manual"


def test_the_window_and_analyze_give_equal_numbers_on_the_nox_recording(driver, shared, tmp_path):
    path = tmp_path / "subject1.edf"
    shutil.copy(shared / "data/nox/subject1.edf", path)
    driver.open(path).press("S")
    night = driver.document.night
    assert (night.ppg.label, night.ecg.label) == ("Pulse Waveform", "ECG")
    results = pw.analyze(path)
    (row,) = results.segments.itertuples()
    fit, hrv = driver.panel("fit"), driver.panel("hrv")
    assert [getattr(row, name) for name in PARAMETERS] == [
        driver.selection.measured.fit.mean[name] for name in PARAMETERS
    ]
    assert fit.values.text("C1") == f"{row.C1:.0f} ± {row.C1_sd:.0f}"
    whole = results.hrv.iloc[0]  # two minutes: the panel's window is the whole recording
    assert (hrv.hrv.sdnn_ms, hrv.hrv.srr, hrv.hrv.lhr) == (whole.sdnn_ms, whole.srr, whole.lhr)
    assert hrv.values.text("RMSSD") == f"{whole.rmssd_ms:.1f} ms"
    assert fit.chart.plot.isVisible() and hrv.spectrum.plot.isVisible()


def test_suggest_and_keep_walk_through_all_stages(demo):
    demo.press("S")
    for _ in range(5):
        assert demo.viewport.start_s <= demo.selection.segment.start_s
        assert demo.selection.segment.end_s <= demo.viewport.span[1]
        assert demo.panel("fit").verdict.text.startswith("Clean")
        demo.press("K")
    assert [choice.origin for choice in demo.document.analysis.choices] == ["manual"] * 5
    demo.press("S")
    assert "decided" in demo.window.status.remark.text
    assert demo.settle().document.saver.state is SaveState.SAVED


def test_candidates_are_stepped_through_in_rank_order(demo):
    demo.press("S")
    first, second = demo.document.analysis.candidates(demo.selection.stage)[:2]
    demo.press("N")
    assert demo.selection.segment == second
    assert "candidate 2 of" in demo.panel("fit").heading.text
    demo.press("P")
    assert demo.selection.segment == first


def test_a_second_kept_segment_stands_for_its_stage_only_when_told(demo):
    demo.press("S", "K", "Shift+P")
    first, stage = demo.selection.segment, demo.selection.stage
    demo.press("N", "K")
    second = demo.selection.segment
    assert demo.document.analysis.choice(stage).segment.same_cycles(first)
    demo.press("O")
    assert demo.document.analysis.choice(stage).segment.same_cycles(second)
    demo.press("X")
    assert demo.document.analysis.choice(stage).segment is None
    assert len(demo.document.review.segments) == 2
    demo.press("X", "Shift+K")
    assert demo.document.review.segments == (first,)


def test_an_unclean_choice_says_why(demo, demo_truth):
    apnea = next(event for event in demo_truth.events if "apnea" in event.kind)
    demo.viewport.reveal(apnea.start_s, apnea.end_s)
    demo.click("Pleth", (apnea.start_s + apnea.end_s) / 2)
    assert f"overlaps {apnea.kind.words}" in demo.panel("fit").verdict.text


def test_kept_feet_stay_when_the_foot_rule_changes(demo):
    demo.press("S", "K", "Shift+P")
    kept = demo.selection.segment
    demo.run("settings")
    demo.dialog().editors["foot_rule"].setCurrentText("tangent")
    demo.dialog().accept()
    demo.settle()
    assert demo.selection.segment == kept
    assert "another rule" in demo.panel("fit").verdict.text
    assert not np.isin(kept.feet_s, demo.document.analysis.pulses.foot_s).any()


def test_a_stage_with_no_acceptable_segment_is_left_out_of_the_exported_tables(
    demo, tmp_path, monkeypatch
):
    demo.selection.go_to_stage(Stage.N2)
    demo.press("X")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    demo.run("export_tables")
    with (tmp_path / "demo-night-results/segments.csv").open(encoding="utf-8-sig") as file:
        assert [row["stage"] for row in csv.DictReader(file)] == ["W", "N1", "N3", "R"]
