from dataclasses import replace

import numpy as np
import pytest

from pulsewake.core.analysis.disturbances import proposed_spans
from pulsewake.core.analysis.sleep import night_statistics, summarise_night
from pulsewake.core.autoscore.outlook import outlook
from pulsewake.core.autoscore.running import run_scorers
from pulsewake.core.autoscore.scorer import ScorerOutput
from pulsewake.core.model.notices import Notice
from pulsewake.core.model.review import ScoringEdits
from pulsewake.core.model.scoring import Event, EventKind, Scoring, Stage, StageRun
from pulsewake.core.night import proposal_edits as edits
from pulsewake.core.night.event_edits import moved
from pulsewake.core.night.night import Night, open_night
from pulsewake.core.night.proposals import certainty, open_proposals
from pulsewake.core.night.provenance import scoring_notices, stated_rule
from pulsewake.core.night.scoring_edits import change_events, restore, set_stage
from support.edf import Signal
from support.nights import write_night
from support.proposals import EDITS, EVENTS, accept_span, fixed_scorers, proposed, write_raw_night


@pytest.fixture
def raw(tmp_path):
    return open_night(write_raw_night(tmp_path))[0]


@pytest.fixture
def night(raw):
    return proposed(raw)


def breathing(night):
    return [p for p in open_proposals(night) if p.breathing]


def test_proposals_are_not_scored_but_give_an_outlook(night):
    assert night.scoring == Scoring(start=night.scoring.start)
    ahead = outlook(night)
    assert (ahead.name, ahead.low, ahead.index, ahead.unreviewed) == ("AHI", 20, 30, 23)
    assert min(open_proposals(night), key=certainty).evidence == "flow down 35%"
    assert proposed_spans(night) == [(300, 315), (400, 420), (500, 512)]


def test_breathing_is_scored_once_its_last_proposal_is_decided(night):
    night = night.revised(accept_span(night, (0, 330)))
    night = night.revised(edits.reject(night, breathing(night)[:1]))
    assert not night.scoring.events_scored
    night = night.revised(edits.accept(night, breathing(night)))
    assert night.scoring.events_scored
    night = night.revised(edits.accept_all(night))
    assert night_statistics(night).ahi == 20
    assert [e.origin for e in night.scoring.events] == [
        "breathing 1 (3% rule): accepted_by_page",
        "breathing 1 (3% rule): accepted_singly",
    ]
    assert night.scoring.stages[-1] == StageRun(330, 600, Stage.N2, "", "stages 1: accepted_all")
    night = night.revised(restore(night.review, (390, 420)))
    assert not night.scoring.events_scored
    assert len(open_proposals(night)) == 2


def test_turning_all_down_gives_no_index_of_zero(night):
    for review in (edits.reject_all(night), edits.reject(night, breathing(night))):
        after = night.revised(review)
        assert not breathing(after)
        assert not after.revised(edits.accept_all(after)).scoring.events_scored


def test_a_night_without_events_has_an_index_of_zero_once_accepted(raw):
    night = proposed(raw, ())
    assert night_statistics(night.revised(edits.accept_all(night))).ahi == 0


def test_decisions_and_corrections_outlast_another_run(night):
    night = night.revised(edits.reject(night, breathing(night)[1:2]))
    night = night.revised(edits.accept_all(night))
    first, last = night.scoring.events
    review = change_events(night.review, [first, last], [replace(first, kind=EventKind.HYPOPNEA)])
    night = night.revised(set_stage(review, (300, 330), Stage.N3))
    assert [e.origin for e in night.scoring.events] == [""]
    again = proposed(night, tuple(replace(p, event=moved(p.event, 2, 600)) for p in EVENTS), "2")
    assert again.scoring == night.scoring
    assert open_proposals(again) == ()


def test_a_scored_night_shows_disagreements_and_is_never_replaced(raw):
    events = (
        Event(250, 12, EventKind.HYPOPNEA),
        Event(302, 15, EventKind.APNEA),
        Event(499, 12, EventKind.MIXED_APNEA),
    )
    stages = (StageRun(0, 210, Stage.W), StageRun(210, 570, Stage.N2))
    night = proposed(replace(raw, imported=Scoring(stages, events, events_scored=True)))
    assert [(p.start_s, p.disagrees, p.scored) for p in open_proposals(night)] == [
        (210, True, Stage.N2),
        (250, True, events[0]),
        (400, True, None),
        (500, True, events[2]),
        (570, False, None),
    ]
    after = night.revised(edits.accept_all(night)).scoring
    assert (after.events, after.stages[:2], after.breathing_origin) == (events, stages, "")
    taken = night.revised(edits.accept(night, breathing(night)[-1:]))
    assert taken.scoring.events == (*events[:2], EVENTS[2].event)
    assert open_proposals(night.revised(edits.reject_all(night))) == ()


def test_a_blind_review_sees_none(night):
    blind = night.revised(replace(night.review, edits=ScoringEdits(blind=True)))
    assert (open_proposals(blind), outlook(blind)) == ((), None)
    assert edits.filled_in(blind).scoring == blind.scoring


def test_a_scorer_sees_what_earlier_ones_proposed(raw):
    stages, second = fixed_scorers()
    seen = []
    watching = replace(second, run=lambda given, _: seen.append(given) or second.run())
    run_scorers(raw, [stages, watching], desaturation=4)
    assert (seen[0].timeline.stage_at(400), seen[0].desaturation) == (Stage.N2, 4)


def test_a_night_reopens_with_its_proposals_and_origins(night):
    night = night.revised(edits.reject(night, breathing(night)[:1]))
    night = night.revised(accept_span(night, (390, 420)))
    open_night(night.source.path)[1].save(night.review)
    again = open_night(night.source.path)[0]
    assert repr(again.review) == repr(night.review)
    assert open_proposals(again) == open_proposals(night)


def test_work_by_hand_on_a_raw_night_is_not_called_an_edit_of_an_import(night):
    night = night.revised(EDITS["stage"](night, 3))
    said = {notice.code: notice for notice in scoring_notices(night)}
    assert said["scoring_edited"] == "Scored by hand: 2 epoch(s) staged."


def test_a_kind_that_is_partly_answered_is_called_unfinished(night):
    def still_open(night):
        said = [n for n in scoring_notices(night) if n.code == "scoring_unfinished"]
        return [notice.split("Still open: ")[1] for notice in said]

    assert still_open(night) == []
    assert still_open(night.revised(EDITS["stage"](night, 3))) == ["stages 18."]
    assert still_open(night.revised(edits.accept(night, breathing(night)[:1]))) == ["breathing 2."]
    begun = night.revised(accept_span(night, (390, 420)))
    assert still_open(begun) == ["stages 19, breathing 2."]
    assert still_open(begun.revised(edits.accept_all(begun))) == []
    assert still_open(begun.revised(edits.reject_all(begun))) == []


def by_rule(night, rule, told="from flow"):
    """Under the 4% rule the scorer finds no hypopnea."""
    stages, events = fixed_scorers()
    found = tuple(p for p in EVENTS if rule == 3 or p.event.kind is not EventKind.HYPOPNEA)
    events = replace(events, run=lambda *_: ScorerOutput((), found, (Notice("sensor", told),)))
    runs = run_scorers(night, (stages, events), desaturation=rule)
    return night.revised(edits.with_proposals(night.review, runs))


def all_accepted(night):
    return night.revised(edits.accept_all(night))


def test_the_stated_rule_is_that_of_the_events_that_count(raw):
    assert stated_rule(by_rule(raw, 3)) == ""
    again = by_rule(all_accepted(by_rule(raw, 3)), 4)
    assert "1A" in stated_rule(all_accepted(again))
    assert "do not count: breathing 1." in " ".join(scoring_notices(again))
    strict = again.revised(edits.accept(again, open_proposals(again)))
    assert "1B" in stated_rule(strict) and night_statistics(strict).ahi == 20

    again = by_rule(all_accepted(by_rule(raw, 4)), 3)
    assert "1B" in stated_rule(again) and "1A" in stated_rule(all_accepted(again))


def test_a_night_scored_by_4_percent_has_no_index_by_3(raw):
    night = all_accepted(by_rule(raw, 4))
    counts = summarise_night(night).whole.counts
    assert (counts.rule_3, counts.rule_4.index) == (None, 20)
    assert "scored by the 4% rule" in counts.reasons["rule_3"]
    chosen = night_statistics(night.revised(replace(night.review, hypopneas="3")))
    assert "scored_by_stricter_rule" in {note.code for note in chosen.notes}


def test_a_night_that_was_scored_without_spo2_claims_no_hypopnea_rule(tmp_path):
    raw = open_night(write_night(tmp_path, annotations=(), channels=[flow_with_apnea()]))[0]
    night = all_accepted(raw.revised(edits.with_proposals(raw.review, run_scorers(raw))))
    counts = summarise_night(night).whole.counts
    assert (counts.as_scored, counts.rule_3, counts.rule_4) == (6, None, None)
    assert stated_rule(night) == "none, since the scorer had no SpO2"


def flow_with_apnea():
    times_s = np.arange(0, 600, 0.04)
    return Signal(
        "Flow", np.sin(times_s * np.pi / 2) * np.where(abs(times_s - 310) < 10, 0.03, 1), 25
    )


def test_what_was_said_of_a_run_stands_as_long_as_its_items_count(raw):
    first = by_rule(raw, 3, "from belts")
    assert "from belts" in scoring_notices(first)
    assert "from belts" not in " ".join(scoring_notices(by_rule(first, 3)))
    assert scoring_notices(first.revised(edits.reject_all(first))) == []
    twice = scoring_notices(by_rule(by_rule(all_accepted(first), 3), 3))
    assert twice[1:] == ["from flow", "Of an earlier run, whose items count: from belts"]


def test_deleting_accepted_events_is_told(night):
    night = all_accepted(night)
    night = night.revised(change_events(night.review, night.scoring.events))
    assert scoring_notices(night)[0].endswith("deleted or changed 3 proposed event(s).")


def test_scoring_a_night_that_has_only_lights_edits_no_import(raw):
    lights = Scoring(events=(Event(0.0, 0.0, EventKind.LIGHTS_OFF),))
    night = Night(raw.source, lights, set_stage(raw.review, (0, 30), Stage.W))
    assert scoring_notices(night) == ["Scored by hand: 1 epoch(s) staged."]
