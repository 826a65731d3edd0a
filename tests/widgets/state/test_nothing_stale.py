"""What is kept from before an edit, drawn ahead or left undone gives what a fresh start gives."""

import threading
from dataclasses import replace

from pulsewake.core.analysis import analysis as analysing
from pulsewake.core.analysis.analysis import Analysis
from pulsewake.core.model.scoring import Event, EventKind, Stage
from pulsewake.core.night.night import Night
from pulsewake.core.night.scoring_edits import change_events, set_stage


def ranking(analysis):
    found = analysis.segment_candidates
    return [found.candidates(stage) for stage in Stage], found.clean_spans.tolist()


def test_segments_are_ranked_after_edits_as_from_scratch(demo):
    document = demo.window.document
    for change in ("stage", "event", "undo"):
        before = ranking(document.analysis)
        best = next(choice for choice in document.analysis.choices if choice.segment)
        start_s = best.segment.start_s // 30 * 30
        if change == "stage":
            other = Stage.R if best.stage is not Stage.R else Stage.W
            document.edit(change, set_stage(document.review, (start_s, start_s + 90), other))
        elif change == "event":
            arousal = Event(best.segment.start_s, 5.0, EventKind.AROUSAL)
            document.edit(change, change_events(document.review, new=[arousal]))
        else:
            document.history.undo()
        fresh = Analysis(document.night, document.analysis.detection)
        assert ranking(document.analysis) == ranking(fresh) != before
        selection = demo.window.selection
        assert selection.measured.flags == fresh.measure(selection.segment).flags


def test_a_closed_panel_rests_and_is_up_to_date_when_it_opens(demo, monkeypatch):
    document, selection, docks = demo.window.document, demo.window.selection, demo.window.docks
    segment, other = selection.segment, Stage.R if selection.stage is not Stage.R else Stage.W
    for name in ("fit", "segments"):
        docks[name].hide()
    with monkeypatch.context() as patch:
        patch.setattr(Analysis, "measure", None)  # any measuring now fails
        start_s = segment.start_s // 30 * 30
        document.edit("Restage", set_stage(document.review, (start_s, start_s + 60), other))
    docks["fit"].show()
    panel = docks["fit"].widget()
    assert selection.segment == segment
    assert panel.heading.text.startswith(f"{other} ")


def test_an_artefact_is_on_the_page_before_its_effects_are_worked_out(demo, monkeypatch):
    window, document, threads = demo.window, demo.window.document, []
    beat_rhythm = analysing.beat_rhythm

    def noting(*arguments):
        threads.append(threading.current_thread())
        return beat_rhythm(*arguments)

    monkeypatch.setattr(analysing, "beat_rhythm", noting)
    demo.selection.reveal()
    before = demo.settle().window.traces.grab().toImage()
    artefact = Event(demo.selection.segment.start_s, 5.0, EventKind.ARTEFACT)
    document.edit("Add an artefact", change_events(document.review, new=[artefact]))
    window.grab()
    at_once = window.traces.grab().toImage()
    assert threads == [] and at_once != before

    settled = demo.settle().window.traces.grab().toImage()
    assert threads and threading.main_thread() not in threads
    assert settled != at_once and document.drawn is document.analysis
    assert "artefact" in " ".join(demo.selection.drawn.objections)
    overview = window.overview.grab().toImage()
    window.overview._frame = None
    assert window.overview.grab().toImage() == overview


def test_a_row_that_is_clicked_before_the_list_has_followed_an_edit_is_its_own_event(demo):
    document, panel = demo.window.document, demo.panel("events")
    demo.window.docks["events"].show()
    demo.window.docks["events"].raise_()
    events = demo.settle().document.night.scoring.events
    document.edit("Delete", change_events(document.review, old=events[:1]))
    assert panel.table.model().rowCount() == len(events)

    panel.table.selectRow(3)
    assert panel.chosen.events == [events[3]]
    demo.settle()
    assert panel.table.model().rowCount() == len(events) - 1
    assert panel.table.selected_events() == [2]


def test_a_page_drawn_ahead_is_drawn_again_when_the_epochs_move(demo, qtbot):
    view, document = demo.window.traces, demo.window.document
    pictures = []
    for shift_s in (0.0, 7.0):
        demo.viewport.show(300)
        view.repaint()
        qtbot.waitUntil(lambda: not view.ahead._left)
        night = document.night
        runs = night.imported.stages
        moved = (replace(r, start_s=r.start_s + shift_s, end_s=r.end_s + shift_s) for r in runs)
        imported = replace(night.imported, stages=tuple(moved))
        document.edit("Shift the stages", Night(night.source, imported, night.review))
        demo.viewport.show(330)
        pictures.append(view.lead.picture().toImage())
        view.redraw()
        assert view.lead.picture().toImage() == pictures[-1]
    assert pictures[0] != pictures[1]
