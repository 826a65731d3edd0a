"""Going through a night's stages with the keys."""

import csv
from dataclasses import replace

import numpy as np

from pulsewake.core.analysis import analysis
from pulsewake.core.model.clock import clock_text, stretch_clocks
from pulsewake.widgets.common.docking import is_on_top
from pulsewake.widgets.features.pulse.every_pulse_view import PulseView
from support.nights import run


def rest(driver):
    """Until the panels have followed the page."""
    timers = (driver.selection._settled, driver.panel("hrv")._settled)
    driver.qtbot.waitUntil(lambda: not any(timer.isActive() for timer in timers))


def is_judgeable(driver):
    (start_s, end_s), segment = driver.viewport.span, driver.selection.segment
    on_page = start_s <= segment.start_s and segment.end_s <= end_s
    return on_page and end_s - start_s <= 30 and is_on_top(driver.window.docks["fit"])


def test_s_brings_a_readable_page_and_the_fit_from_any_page(demo):
    first = demo.selection.segment
    demo.press("Z", "Ctrl+9", "S")
    assert is_judgeable(demo) and demo.selection.segment == first
    demo.press(*"+" * 5, "Ctrl+2")
    assert demo.viewport.page_s == 5
    demo.press("S")
    assert is_judgeable(demo)


def test_k_goes_through_the_undecided_stages_and_undo_leads_back(demo):
    demo.press("Z", "S", "Shift+N", "X", "Shift+P", ".")
    moved, seen = demo.selection.segment, []
    demo.press("K", "Ctrl+Z")
    assert demo.selection.segment == moved and is_judgeable(demo)
    for _ in range(4):
        seen.append(demo.selection.stage)
        demo.press("K")
        assert is_judgeable(demo)
    assert seen == ["W", "N2", "N3", "R"]
    assert demo.window.status.remark.text.endswith("Every stage is decided.")


def test_fit_and_hrv_show_one_time_unless_the_fit_is_pinned(demo):
    def hrv_is_around(time_s):
        span = demo.document.analysis.hrv_around(time_s)[0]
        return stretch_clocks(span, start) in demo.panel("hrv").heading.text

    start = demo.document.night.start
    demo.press("Z", "S", "N")
    chosen = demo.selection.segment
    demo.press("Right", "Right")
    rest(demo)
    assert demo.selection.segment == chosen and hrv_is_around(chosen.middle_s)
    demo.click_overview(1200)
    rest(demo)
    there = demo.selection.segment
    assert abs(there.middle_s - 1200) < 45 and hrv_is_around(there.middle_s)
    assert clock_text(there.start_s, start) in demo.panel("fit").heading.text
    demo.click_overview(chosen.middle_s)
    rest(demo)
    assert demo.selection.segment == chosen
    demo.press("Shift+O")
    demo.click_overview(1200)
    rest(demo)
    assert demo.selection.segment == chosen and hrv_is_around(demo.viewport.middle_s)
    demo.press("Shift+O")
    assert demo.selection.segment == there and hrv_is_around(there.middle_s)


def test_the_overlay_and_its_figure_hold_each_stages_mean_pulse(demo, demo_path, tmp_path):
    demo.press("S", "N", "K", "X", "Shift+S")
    analysis, panel = demo.settle().document.analysis, demo.panel("fit")
    means = {
        str(choice.stage): analysis.measure(choice.segment).fit.cycles.mean(axis=0)
        for choice in analysis.choices
        if choice.segment
    }
    drawn = {item.name(): item.yData for item in panel.overlay.plot.listDataItems() if item.name()}
    assert len(means) == 4 and list(drawn) == [*means, "selected"]
    assert panel.overlay.isVisible() and not panel.chart.isVisible()
    assert "mean_pulses" in demo.window.figure_sources[0]()
    run("figure", "pulses", demo_path, "--out", tmp_path / "p.svg")
    with (tmp_path / "p_numbers.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["origin"] for row in rows[:4]].count("manual") == 1
    for stage, mean in means.items():
        np.testing.assert_allclose(drawn[stage], mean, atol=1e-9)
        np.testing.assert_allclose([float(r[f"mean_pulse_{stage}"]) for r in rows], mean, atol=1e-5)


def test_blind_curation_shows_quality_and_no_fitted_value(demo):
    window, panel = demo.window, demo.panel("fit")
    demo.run("compare_imported").press("G", "S")
    lines = len(panel.chart._lines.lines)
    demo.press("Shift+S")
    demo.document.set_blinding(str)
    assert [value.name for value in panel.values.values] == ["Error", "Rate", "Blind"]
    assert len(panel.chart._lines.lines) == lines - 3 and not panel.overlay.isVisible()
    assert not {"Differences", "_Imported"} & {type(x).__name__ for x in window.overview._shown}
    for name in ("overlay_stages", "export_figure", "export_tables", "report", "value_lanes"):
        assert not window.commands[name].isEnabled(), name
    view = demo.run("pulse_view").view(PulseView)
    assert view.summary is not None
    assert "hidden" in view.message.text() and not view.table.isVisible()
    demo.document.set_blinding(None)
    assert view.table.isVisible() and panel.values.text("C1")


def test_a_step_that_was_fitted_ahead_shows_the_night_as_it_is(demo, monkeypatch):
    def step():
        demo.qtbot.waitUntil(lambda: not demo.selection._stepped.isActive())
        before = len(fitted)
        demo.selection.step(1)
        return demo.selection.measured.fit, len(fitted) - before

    def counted(*given):
        fitted.append(given[2])
        return fit_segment(*given)

    fitted, fit_segment, document = [], analysis.fit_segment, demo.document
    monkeypatch.setattr(analysis, "fit_segment", counted)
    demo.press("Z", "S", ".")
    fit, made = step()
    fresh = analysis.Analysis(document.night, document.analysis.detection)
    assert made == 0 and fit.value == fresh.measure(demo.selection.segment).fit.value

    demo.qtbot.waitUntil(lambda: not demo.selection._stepped.isActive())
    settings = replace(document.night.settings, fit_method="steady")
    document.edit("Use the steady fit", replace(document.review, settings=settings))
    demo.qtbot.waitUntil(lambda: document.analysis is not None and document.is_settled)
    assert step()[0].fit_method == "steady"


def test_the_live_hrv_is_that_of_the_tables_without_what_it_does_not_show(demo):
    demo.press("Z", "S")
    rest(demo)
    whole = demo.document.analysis.hrv_around(demo.selection.segment.middle_s)[1]
    slow = dict.fromkeys(("dfa_alpha1", "dfa_alpha2", "sample_entropy"))
    assert whole.dfa_alpha1 and demo.panel("hrv").hrv == replace(whole, **slow)
