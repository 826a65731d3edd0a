"""Which marks the indices count. Each small night is one hour of N2, so a count is an index."""

import json

import numpy as np
import pytest

from pulsewake.core.analysis.sleep import night_statistics, summarise_night
from pulsewake.core.errors import OpenQuestion
from pulsewake.core.io.scorings.export import write_scoring
from pulsewake.core.io.vocabulary import known_meaning, remember_label
from pulsewake.core.model.scoring import Event, EventKind, Scoring, ScoringOptions
from pulsewake.core.model.timeline import Timeline
from pulsewake.core.night.night import open_night
from pulsewake.core.results.lines import cautions, groups
from pulsewake.core.sleep.counting import CountedEvents
from pulsewake.core.sleep.saturation import Saturation
from support.nights import run


def table(tmp_path, *rows, more="", stages="0,3600,N2"):
    path = tmp_path / "scoring.csv"
    path.write_text("\n".join([f"onset,duration,label{more}", stages, *rows]))
    return path


def summary(path, hypopneas=None, **options):
    night = open_night(path, scoring=ScoringOptions(**options), hypopneas=hypopneas)[0]
    found = summarise_night(night)
    assert night_statistics(night) == found.whole.sleep
    return found


def shown(found):
    return {line.name: line.text for group in groups(found.whole) for line in group.lines}


def info(*arguments):
    done = run("info", *arguments, "--json")
    assert done.code == 0, done.err
    return json.loads(done.out)


def test_marks_that_overlap_are_one_event(tmp_path):
    rows = [
        *("100,15,Hypopnea,Flow", "104,15,Obstructive Apnea,Thermistor"),  # one apnea
        *("200,15,Hypopnea,Flow", "214.5,15,Hypopnea,Flow"),  # two that only touch
        *("300,200,Apnea,Flow", "310,15,Hypopnea,Flow", "400,15,Hypopnea,Flow"),  # two
        *("600,15,Hypopnea,Flow", "602,15,RERA,Flow"),  # one hypopnea
        *("700,5,Arousal,C3", "701,5,Arousal,C4"),
    ]
    sleep = summary(table(tmp_path, *rows, more=",channel")).whole.sleep
    assert (sleep.ahi, sleep.rdi, sleep.apnea_index, sleep.arousal_index) == (6, 6, 1, 1)
    assert sum(note.code == "events_overlap" for note in sleep.notes) == 2


def test_two_events_that_are_given_by_one_epoch_are_two(tmp_path):
    path = tmp_path / "epochs.csv"
    rows = [f"{n},N2,," for n in range(1, 120)] + ["120,N2,Hypopnea,12"] * 2
    path.write_text("\n".join(["epoch,stage,event,duration", *rows]))
    assert summary(path).whole.sleep.ahi == 2


@pytest.mark.parametrize("title", ["scorer", "Rater ID", "night"])
def test_two_scorers_of_the_same_events_are_a_question(tmp_path, title):
    rows = ("100,15,Hypopnea,A", "102,15,Hypopnea,B", "500,15,Hypopnea,B", "900,15,Apnea,B")
    path = table(tmp_path, *rows, "700,15,Apnea,A", more=f",{title}", stages="0,3600,N2,A")
    with pytest.raises(OpenQuestion) as asked:
        summary(path)
    assert (asked.value.option, list(asked.value.choices)) == ("scoring_of", ["A", "B", "all"])
    assert [summary(path, scoring_of=n).whole.sleep.ahi for n in ("A", "b", "all")] == [2, 3, 4]


def test_scorers_who_share_the_work_are_taken_together(tmp_path):
    rows = ("100,15,Hypopnea,auto", "500,15,Apnea,Kim")
    path = table(tmp_path, *rows, more=",scorer", stages="0,3600,N2,Kim")
    assert summary(path).whole.sleep.ahi == 2


def test_two_subjects_are_a_question_and_never_share_stages(tmp_path):
    rows = ("100,15,Hypopnea,", "0,1800,N3,S2", "500,15,Apnea,", "900,15,Apnea,")
    path = table(tmp_path, *rows, more=",Subject ID", stages="0,3600,N2,S1")
    assert "--scoring-of" in run("info", path).err
    assert [info(path, "--scoring-of", name)["sleep"]["ahi"] for name in ("S1", "S2")] == [1, 4]


def profusion(tmp_path):
    events = [("Hypopnea", 100 * n, 15, fall) for n, fall in enumerate([0, 0, 0, 2, 3, 4, 6], 1)]
    events += [("Arousal (ASDA)", 116, 5, ""), ("Obstructive Apnea", 900, 15, 0)]
    listed = "".join(
        f"<ScoredEvent><LowestSpO2>90</LowestSpO2><Desaturation>{fall}</Desaturation><Name>{name}"
        f"</Name><Start>{start}</Start><Duration>{length}</Duration></ScoredEvent>"
        for name, start, length, fall in events
    )
    path = tmp_path / "night.xml"
    path.write_text(
        f"<CMPStudyConfig><EpochLength>30</EpochLength><ScoredEvents>{listed}</ScoredEvents>"
        f"<SleepStages>{'<SleepStage>2</SleepStage>' * 120}</SleepStages></CMPStudyConfig>"
    )
    return path


def test_hypopneas_without_a_desaturation_put_the_ahi_in_doubt(tmp_path):
    found = summary(profusion(tmp_path))
    lines = shown(found)
    assert lines["AHI"] == "8.0 /h*"
    assert (lines["AHI, 3% or arousal"], lines["AHI, 4%"]) == ("5.0 /h (3 fail)", "3.0 /h (5 fail)")
    (doubt,) = found.whole.sleep.doubts
    assert (doubt.code, doubt.value, doubt.otherwise) == ("hypopneas_fail_rule", 8, 5)


@pytest.mark.parametrize(("rule", "ahi"), [("scored", 8), ("3", 5), ("4%", 3)])
def test_a_chosen_rule_settles_it(tmp_path, rule, ahi):
    found = info(profusion(tmp_path), "--hypopneas", rule)
    assert (found["sleep"]["ahi"], found["sleep"]["ahi_nrem"]) == (ahi, ahi)
    assert (found["sleep"]["doubtful"], found["counts"]["as_scored"]) == ({}, 8)


def test_an_unknown_rule_is_refused(tmp_path):
    assert "scored, 3, 4" in run("info", profusion(tmp_path), "--hypopneas", "5").err


@pytest.mark.parametrize("suffix", [".csv", ".xml"])
def test_an_export_keeps_the_stated_falls(tmp_path, suffix):
    write_scoring(summary(profusion(tmp_path)).night.scoring, tmp_path / f"out{suffix}")
    assert summary(tmp_path / f"out{suffix}", "4").whole.sleep.ahi == 3


def test_a_rule_that_cannot_be_tested_takes_nothing_away(tmp_path):
    found = summary(table(tmp_path, "100,15,Hypopnea", "200,15,Apnea"), "4").whole
    (doubt,) = found.sleep.doubts
    assert (found.sleep.ahi, doubt.code, doubt.otherwise) == (2, "hypopneas_untested", 1)
    assert found.counts.rule_4 is None


def test_each_scored_desaturation_and_arousal_serves_one_event(tmp_path):
    rows = [
        *("100,15,Hypopnea", "125,15,Hypopnea", "135,20,Desaturation,5,89"),  # the second's
        *("300,15,Hypopnea", "345,20,Desaturation,3,92", "320,4,Arousal"),  # both just in time
        *("500,15,Hypopnea", "546,20,Desaturation,4,90", "521,4,Arousal"),  # both too late
    ]
    found = summary(table(tmp_path, *rows, more=",desaturation,lowest SpO2"))
    links = found.counted.links
    falls = [link.fall and (link.fall.depth_percent, link.fall.nadir_percent) for link in links]
    assert falls == [None, (5, 89), (3, 92), None]
    assert [link.arousal and link.arousal.start_s for link in links] == [None, None, 320, None]
    assert (found.whole.counts.rule_3.index, found.whole.counts.rule_4.index) == (2, 1)


def test_the_signal_gives_the_desaturation_where_the_scoring_does_not():
    percent = np.full(900, 96.0)
    percent[120:135], percent[320:335], percent[690:760] = 92, 93, np.nan
    events = tuple(Event(start, 15, EventKind.HYPOPNEA) for start in (100, 300, 500, 700))
    links = CountedEvents(Timeline(Scoring(events=events), 900), Saturation(percent, 1.0)).links
    assert (links[0].fall.depth_percent, links[0].fall.nadir_percent) == (4, 92)
    assert [link.meets("3") for link in links] == [True, True, False, None]
    assert [link.meets("4") for link in links] == [True, False, False, None]


def test_an_unknown_label_says_what_the_ahi_would_be_until_it_is_mapped(tmp_path):
    path = table(tmp_path, "100,15,Hypopnea", "200,15,Unsure", "300,15,Unsure", "400,0,Door")
    found = summary(path)
    assert shown(found)["AHI"] == "1.0 /h*"
    assert cautions(found.whole)[0].startswith("* If the unknown marks 'Unsure' (2) are")
    assert info(path)["sleep"]["doubtful"]["ahi"] == 3
    text = run("info", path)
    assert "AHI 1.0 /h*" in text.out
    assert "the AHI would be 3.0, not 1.0" in text.out + text.err
    remember_label("Unsure", EventKind.HYPOPNEA)
    assert shown(summary(path))["AHI"] == "3.0 /h"


def test_an_unknown_stage_puts_the_sleep_time_in_doubt(tmp_path):
    path = table(tmp_path, "1800,1800,Dozing", "100,15,Apnea", stages="0,1800,N2")
    doubtful = summary(path).whole.sleep.doubtful
    assert (doubtful["tst_min"], doubtful["ahi"]) == (60, 1)


def test_legs(tmp_path):
    series = [f"{start},2,LM,Left" for start in (100, 130, 220, 225)]
    both = ["104.9,2,LM,Right", "100,127,PLM,"]
    broken = [f"{start},2,LM,Left" for start in (400, 430, 460, 551)]
    at_apnea = [f"{start},2,LM,Left" for start in (800, 830, 860, 890)] + ["845,14.6,Apnea,"]
    same_leg = ["1200,1,LM,Left", "1203,1,LM,Left"]
    rows = (*series, *both, *broken, *at_apnea, *same_leg)
    whole = summary(table(tmp_path, *rows, more=",channel")).whole
    assert (whole.sleep.limb_movement_index, whole.counts.plm_index) == (14, 4)


def test_both_ahis_and_the_plm_index_are_per_hour_of_sleep(tmp_path):
    rows = [
        *("100,20,Obstructive Apnea,Flow,,", "102,19,Obstructive Apnea,Thorax,,"),  # one apnea
        *("200,15,Hypopnea,,,", "215,20,Desaturation,,4,90"),  # by both rules
        *("300,15,Hypopnea,,,", "315,20,Desaturation,,3.9,91"),  # by 3% alone
        *("400,15,Hypopnea,,,", "416,4,Arousal,,,"),  # by its arousal
        *("500,15,Hypopnea,,,", "515,20,Desaturation,,2,94"),  # by neither
        *(f"{start},2,LM,,," for start in (700, 720, 740, 760, 780)),
        *("2400,1200,W,,,", "2600,20,Obstructive Apnea,,,"),
        *(f"{start},2,LM,,," for start in (2800, 2820, 2840, 2860)),
    ]
    more = ",channel,desaturation,lowest SpO2"
    counts = summary(table(tmp_path, *rows, more=more, stages="0,2400,N2,,,")).whole.counts
    # 5, 4 and 2 events, and 5 movements, in 40 minutes.
    indices = (counts.as_scored, counts.rule_3.index, counts.rule_4.index, counts.plm_index)
    assert indices == pytest.approx((7.5, 6, 3, 7.5))


def test_a_series_without_its_movements_is_in_doubt(tmp_path):
    whole = summary(table(tmp_path, "100,127,PLM")).whole
    assert whole.counts.plm_index is None
    assert [doubt.code for doubt in whole.sleep.doubts] == ["series_without_movements"]


def test_arousals_by_cause(tmp_path):
    rows = [
        *("100,5,Arousal_(RESP_ARO)", "200,15,Hypopnea", "214,5,Arousal"),
        *("300,5,PLM Arousal (EEG)", "400,2,LM", "402.4,5,Arousal"),
        *("500,5,Arousal_(SPON_ARO)", "600,5,Arousal", "700,5,Schnarchen Arousal (EEG)"),
    ]
    causes = summary(table(tmp_path, *rows)).whole.counts.arousals_by_cause
    assert causes == {"respiratory": 2, "limb": 2, "snore": 1, "spontaneous": 2, "other": 0}


def test_no_arousal_is_called_spontaneous_while_breathing_is_not_scored(tmp_path):
    counts = summary(table(tmp_path, "100,5,Arousal_(RESP_ARO)", "600,5,Arousal")).whole.counts
    assert counts.arousals_by_cause is None
    assert counts.reasons["arousals_by_cause"] == "breathing is not scored"
    named = summary(table(tmp_path, "100,5,Arousal_(RESP_ARO)")).whole.counts.arousals_by_cause
    assert named["respiratory"] == 1


def test_any_cause_may_qualify_an_arousal():
    for label in (
        "Arousal w/ Respiratory",
        "Kardio Arousal (EEG)",
        "AROUSAL-NOISE",
        "Pain arousal",
    ):
        assert known_meaning(label) is EventKind.AROUSAL, label
    for label in ("No arousal", "Arousal?", "Autonomic arousal", "Apnea with arousal"):
        assert known_meaning(label) is not EventKind.AROUSAL, label


@pytest.mark.parametrize("row", ["N2 22:46:00 HYPOPNEA 15", "N2\t22:46:00", "N2\t22:46:00\t\t15"])
def test_a_malformed_remlogic_row_is_named(tmp_path, row):
    path = tmp_path / "night.txt"
    path.write_text(
        "RemLogic Event Export\n\nSleep Stage\tTime [hh:mm:ss]\tEvent\tDuration[s]\n"
        f"N2\t22:45:00\tSLEEP-S2\t30\n{row}\nN2\t22:45:30\tSLEEP-S2\t30\n"
    )
    (notice,) = (n for n in summary(path).night.scoring.notices if n.code == "rows_left_out")
    assert "line 5" in notice


def test_the_shared_cases(shared):
    cases = shared / "cases"

    def of(name, *more):
        own = (cases / name).with_name("night.edf")
        return info(own if own.exists() else cases / "night.edf", "--scoring", cases / name, *more)

    right = of("overlapping-events/ref.csv")["sleep"]["ahi"]
    assert round(right, 1) == 5.3
    assert of("overlapping-events/two_channels.csv")["sleep"]["ahi"] == right
    for name in ("two_raters", "two_subjects"):
        assert of(f"overlapping-events/{name}.csv", "--scoring-of", "A")["sleep"]["ahi"] == right
    unsure = of("nsrr-unsure/night-nsrr.xml")["sleep"]
    assert (unsure["ahi"], unsure["doubtful"]["ahi"]) == (4, 32)
    legs = of("remlogic/night.txt")
    assert (legs["events"]["limb_movement"], legs["counts"]["plm_count"]) == (4, 4)
    assert of("stages-csv/arousals.csv")["events"]["arousal"] == 20
    assert of("domino-arousals/arousals.txt")["events"]["arousal"] == 8


def test_apneas_without_a_type_give_no_central_index_of_zero(tmp_path):
    details = summary(table(tmp_path, "100,15,Apnea", "200,15,Hypopnea")).whole.details
    assert details.central_apnea_index is None
    assert "no type" in details.reasons["central_apnea_index"]
    assert summary(table(tmp_path, "200,15,Hypopnea")).whole.details.central_apnea_index == 0
