"""Pre-scoring in the window, by real keys and mouse, with scorers whose proposals are known."""

import threading
from collections import Counter
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QFontMetrics
from PySide6.QtTest import QTest

from pulsewake.core.autoscore import running
from pulsewake.core.autoscore.scorer import Scorer
from pulsewake.core.demo.night import write_demo
from pulsewake.core.model.origins import Looked, parse_origin
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import AHI_KINDS, Event, EventKind, Stage
from pulsewake.core.model.workspaces import Workspace
from pulsewake.core.night.proposal_words import stage_origin
from pulsewake.core.night.provenance import stated_rule
from pulsewake.core.night.scoring_edits import change_events
from pulsewake.widgets.common.painting import small_font
from pulsewake.widgets.features.scoring.prescoring import Prescorer
from pulsewake.widgets.features.scoring.proposal_bar import ProposalBar
from pulsewake.widgets.features.scoring.proposal_list import ProposalList
from pulsewake.widgets.state.proposals import ProposalCursor
from pulsewake.widgets.views.event_marks import describe, label_boxes
from pulsewake.widgets.views.proposal_marks import _known
from support.proposals import fixed_scorers, write_raw_night
from support.window_driver import LEFT, PLAIN


@pytest.fixture(autouse=True)
def known_scorers(monkeypatch):
    monkeypatch.setattr(running, "scorers", fixed_scorers)


@pytest.fixture
def raw(driver, tmp_path):
    driver.open(write_demo(tmp_path, hours=1 / 6, scored=False).path)
    driver.window.workspaces.choose(Workspace.ALL)
    driver.cursor, driver.offer = map(driver.window.findChild, (ProposalCursor, Prescorer))
    driver.bar = driver.window.findChild(ProposalBar)
    return driver


@pytest.fixture
def night(raw):
    raw.press("F5")
    return raw.settle()


def breathing(driver):
    return [e for e in driver.document.night.scoring.events if e.kind in AHI_KINDS]


def stage(driver, epoch):
    return driver.document.night.timeline.stage_at(30 * epoch + 15)


@pytest.mark.parametrize("first_key", ["Space", "Return"])
@pytest.mark.parametrize("workspace", [Workspace.STAGING, Workspace.BREATHING, Workspace.ALL])
def test_the_next_proposals_page_is_drawn_ahead(night, qtbot, workspace, first_key):
    window = night.window
    window.workspaces.choose(workspace)
    night.cursor.set_topic("Stages" if workspace is Workspace.STAGING else "Breathing")
    night.viewport.show(300, 10)
    night.press(first_key)
    night.settle().window.traces.repaint()
    qtbot.waitUntil(lambda: not window.traces.ahead._left)
    here, foreseen = window.viewports.spans, night.cursor.next_pages()
    drawn = [pane._spare.page for pane in window.traces.panes]

    night.press("Return")
    assert window.viewports.spans == foreseen != here
    assert window.traces.pages[0] is drawn[0]


def test_an_unscored_night_is_finished_by_keys_and_each_key_is_one_edit(raw):
    assert raw.offer.bar.isVisible() and raw.offer.text.text() == "This night is not scored."
    raw.press("F5")
    summary, history = raw.settle().panel("summary"), raw.document.history
    assert not raw.offer.bar.isVisible() and not raw.document.night.scoring.staged
    # Three events, or two, in the 350 s of sleep before the lights go on.
    assert summary.outlook.index.text() == "AHI with proposals 30.9 (20.6 to 30.9)"
    assert raw.bar.index.text == summary.outlook.index.text()
    assert "20 stages and 3 events, 1 doubtful" in summary.outlook.detail.text

    raw.press("Space")
    assert raw.bar.said.text == "Hypopnea? 20.0 s, confidence 55%"
    assert raw.bar.evidence.text == "flow down 35%"
    keys = [k.toString() for a in raw.window.actions() if a.isEnabled() for k in a.shortcuts()]
    assert max(Counter(keys).values()) == 1
    raw.press("Del")
    assert raw.viewport.epoch == 0  # the least certain stage
    raw.press("Return", "1")
    assert (stage(raw, 0), stage(raw, 1), raw.viewport.epoch) == (Stage.W, Stage.N1, 2)
    assert raw.settle().panel("summary").outlook.index.text() == "AHI with proposals 18.9"
    raw.run("report").dialog().reject()
    assert "20 proposal(s) wait for review" in raw.window.banner.text()
    raw.press("Ctrl+Return")
    assert not raw.window.banner.text()
    done = raw.settle().document.night
    assert not raw.bar.isVisible() and not summary.outlook.isVisible()
    assert summary.brief.text("AHI").startswith("18.9")
    assert [parse_origin(e.origin)[1] for e in breathing(raw)] == [Looked.ALL] * 2
    assert "accepted all at once" in describe(breathing(raw)[0], done)
    assert stage_origin(done, 15) == "W. Proposed by the scorer “stages 1”, accepted one by one."
    assert stage_origin(done, 45) == "N1. Scored in this review."

    assert history.count() == 5
    raw.press(*["Ctrl+Z"] * 4)
    assert raw.cursor.current.item.kind is EventKind.HYPOPNEA
    raw.press("Ctrl+Z")
    assert raw.offer.bar.isVisible() and not raw.document.review.proposals


def test_a_stage_key_leads_on_along_the_tour_and_otherwise_to_the_next_epoch(night):
    night.press("Shift+Space", "Shift+Space", "Space")
    assert night.viewport.epoch == 19  # the surest
    night.press("Left", "3")
    assert (stage(night, 18), night.viewport.epoch) == (Stage.N3, 19)
    night.press("3")
    assert night.cursor.current.item.kind is EventKind.HYPOPNEA


def test_a_proposed_event_is_corrected_by_key_or_by_drag_in_one_edit(night):
    night.press("Space", "T")
    assert [(e.kind, e.origin) for e in breathing(night)] == [(EventKind.CENTRAL_APNEA, "")]
    assert (night.document.history.count(), len(night.cursor.open)) == (2, 22)
    night.press("Ctrl+Z")
    night.drag("Flow", 419.9, 425)
    (event,) = breathing(night)
    assert (event.start_s, event.duration_s) == (400, pytest.approx(25, abs=0.5))
    assert (night.document.history.count(), len(night.cursor.open)) == (2, 22)
    night.press("Return")
    assert night.cursor.current.start_s == 0 and len(night.cursor.open) == 22


def test_pages_are_decided_and_turned_and_a_topic_bounds_all(night):
    night.press("Shift+Return", "Shift+Backspace")
    assert (stage(night, 0), stage(night, 1), night.viewport.epoch) == (Stage.W, Stage.UNSCORED, 2)
    listing = night.window.findChild(ProposalList)
    night.qtbot.waitUntil(lambda: len(listing.model.rows) == 21)
    night.bar.topics.setCurrentIndex(night.bar.topics.findData("Breathing"))
    night.bar.topics.activated.emit(0)
    night.qtbot.waitUntil(lambda: len(listing.model.rows) == 3)
    QTest.mouseClick(listing.table.viewport(), LEFT, PLAIN, QPoint(10, 5))
    assert night.cursor.current.start_s == 400
    night.press("Ctrl+Return")
    assert (len(breathing(night)), len(night.cursor.open)) == (3, 18)


def test_the_tour_changes_the_workspace_and_a_page_decides_only_what_it_shows(night):
    workspaces = night.window.workspaces
    workspaces.choose(Workspace.STAGING)
    night.press("Space")
    assert workspaces.current is Workspace.BREATHING and night.cursor.current.start_s == 400
    night.press("Shift+Return")  # five minutes around it
    assert len(breathing(night)) == 3 and not night.document.night.scoring.staged
    night.press("Space")
    assert workspaces.current is Workspace.STAGING and night.viewport.epoch == 0


def test_a_night_that_opens_in_another_workspace_lists_its_own_events(night, tmp_path):
    night.press("Ctrl+Return")
    night.settle().window.workspaces.choose(Workspace.STAGING)
    night.window.set_preferences(workspace=Workspace.ALL)
    night.open(write_raw_night(tmp_path))
    assert night.window.workspaces.current is Workspace.ALL
    assert not len(night.panel("events").table.events.rows) and not night.bar.isVisible()


def test_the_key_of_a_kind_corrects_a_proposal_in_breathing(night):
    night.window.workspaces.choose(Workspace.BREATHING)
    night.press("Space", "O")
    assert [(e.kind, e.start_s) for e in breathing(night)] == [(EventKind.OBSTRUCTIVE_APNEA, 400)]
    assert len(night.cursor.open) == 22


def test_enter_in_a_search_field_accepts_nothing(night):
    night.press("Ctrl+F", "Return")
    assert night.document.history.count() == 1


def test_a_scored_night_has_no_offer_and_accepting_all_replaces_nothing(driver, tmp_path):
    driver.open(write_demo(tmp_path, hours=1 / 6).path)
    assert not driver.window.findChild(Prescorer).bar.isVisible()
    before, cursor = driver.document.night.scoring, driver.window.findChild(ProposalCursor)
    driver.press("F5")
    assert driver.settle() and cursor.open and all(p.disagrees for p in cursor.open)
    driver.press("Ctrl+Return", "Shift+Return")
    assert driver.document.night.scoring == before and not driver.document.review.hypopnea_rule


def test_blind_mode_shows_and_decides_nothing(raw):
    def blind_picture():
        raw.document.set_blinding(str.upper)
        assert not raw.offer.bar.isVisible() and not raw.bar.isVisible()
        # The ten cycles follow the page once it rests.
        raw.qtbot.waitUntil(lambda: raw.selection.segment and raw.selection.segment.start_s > 390)
        raw.settle()
        return raw.window.traces.grab().toImage(), raw.window.overview.grab().toImage()

    raw.viewport.go_to(410)
    before = blind_picture()
    raw.document.set_blinding(None)
    raw.press("F5")
    raw.settle()
    assert blind_picture() == before
    raw.press("Space", "Return", "Ctrl+Return", "F5")
    assert raw.settle().document.history.count() == 1


def test_cancel_changes_nothing_and_the_rule_and_a_refusal_come_through(raw, monkeypatch):
    release, rules = threading.Event(), []
    stages, events = fixed_scorers()

    def slow(given, progress):
        while not release.wait(0.01):
            progress(0.5)
        rules.append(given.desaturation)
        return events.run(given, progress)

    lacking = Scorer("legs", "1", (Role.SNORE,), frozenset({EventKind.SNORE}), slow)
    monkeypatch.setattr(running, "scorers", lambda: (stages, replace(events, run=slow), lacking))
    raw.press("F5")
    QTest.mouseClick(raw.offer.cancel, LEFT)
    assert raw.settle().document.history.count() == 0 and raw.offer.go.isVisible()
    raw.run("prescore_rule_4").press("F5", "2")  # the window works meanwhile
    release.set()
    assert raw.settle() and stage(raw, 0) is Stage.N2 and set(rules) <= {3, 4} and 4 in rules
    assert "for lack of a channel: legs." in raw.window.banner.text()
    raw.press("Ctrl+Return")
    assert "with a 4% desaturation" in stated_rule(raw.document.night)
    raw.offer._set_rule(3)
    raw.offer._reset()
    assert raw.offer.rule == 4  # as the night's stored run has it


def test_redoing_accept_all_selects_nothing_that_one_key_could_delete(night):
    night.press("Ctrl+Return", "Ctrl+Z", "Ctrl+Y", "Del")
    assert len(breathing(night)) == 3


def test_a_proposals_label_gives_way_to_that_of_a_scored_event(night):
    window, document = night.window, night.document
    night.viewport.show(390, 60)

    def plates():
        window.traces.repaint()
        return [plate for plate, text, _ in _known[window.traces.page].plates if "H?" in text]

    (before,) = plates()
    channel = window.traces.page.home(night.cursor.open.between(405, 406)[-1].item)[0].trace.name
    snore = Event(400.0, 8.0, EventKind.SNORE, channel=channel)
    document.edit("Add a snore", change_events(document.review, (), [snore]))
    (after,) = plates()
    metrics = QFontMetrics(small_font(window.traces))
    scored = label_boxes(document.night.timeline, window.traces.page, metrics, window.oxygen.result)
    assert any(place.intersects(before) for _, place, _ in scored)
    assert not any(place.intersects(after) for _, place, _ in scored)
