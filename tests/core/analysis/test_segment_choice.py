"""A segment stands for its stage by the signals, whether or not anything is scored."""

from dataclasses import replace

import numpy as np
import pytest

from pulsewake.core.analysis.analysis import Analysis
from pulsewake.core.analysis.detection import detect
from pulsewake.core.analysis.disturbances import of_airflow, of_estimate
from pulsewake.core.demo.cohort import write_demo_cohort
from pulsewake.core.demo.night import write_demo
from pulsewake.core.heart.apnea.estimate import ApneaEstimate
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import DISTURBING, Scoring, Stage, StageRun
from pulsewake.core.model.timeline import distance_to, merge_spans
from pulsewake.core.night import segment_edits
from pulsewake.core.night.night import Night
from pulsewake.core.pulse.evidence import Evidence
from pulsewake.core.sleep.airflow import screen_airflow
from support.ecg import ecg
from support.edf import Signal
from support.nights import analysed, revised, segment_near, signals, write_night
from support.ppg import synthetic_ppg

SECONDS = np.arange(30_000) / 100


def unscored(folder, channels):
    return analysed(write_night(folder, annotations=None, channels=channels))[0]


def pleth(beats_s, gain=1.0):
    return Signal("Pleth", synthetic_ppg(beats_s, 100)[:30_000] * gain, 100, "", (-9, 9))


def beats(per_minute):
    """From the rate at each of `SECONDS`, running on a little past their end."""
    phase = np.cumsum(np.r_[per_minute, np.full(400, per_minute[-1])]) / 6000
    return np.interp(np.arange(1, int(phase[-1])), phase, np.arange(len(phase)) / 100)


def during(start_s, end_s, ramp_s=1):
    return np.interp(SECONDS, (start_s - ramp_s, start_s, end_s, end_s + ramp_s), (0, 1, 1, 0))


def flow(gain):
    return Signal("Flow", (np.sin(SECONDS * np.pi / 2) * gain)[::4], 25, "", (-2, 2))


def doubts(analysis, time_s):
    return {flag.code for flag in analysis.measure(segment_near(analysis, time_s)).doubts}


def moved():
    channels = signals()[:1]
    channels[0].values += during(140, 150) * np.cumsum(
        np.random.default_rng(0).normal(0, 0.1, 30_000)
    )
    return channels


CASES = {
    "rate_unusual": (lambda: [pleth(beats(60 + 20 * during(130, 170, 10)))], 150),
    "rate_unsteady": (lambda: [pleth(beats(60 + 15 * during(160, 170, 5)))], 140),
    "amplitude_unusual": (
        lambda: [pleth(beats(60 + 0 * SECONDS), 1 - during(130, 170, 20) / 2)],
        150,
    ),
    "amplitude_unsteady": (
        lambda: [pleth(beats(60 + 0 * SECONDS), 1 - during(160, 172, 8) / 2)],
        142,
    ),
    "movement_near": (moved, 175),
    "airflow_reduced": (lambda: [*signals(), flow(1 - during(140, 160) / 2)], 150),
    "spo2_falls": (
        lambda: [
            *signals(),
            Signal("SpO2", np.rint(96 - 5 * during(180, 185, 12))[::100], 1, "%", (0, 100)),
        ],
        150,
    ),
}


@pytest.mark.parametrize("code", CASES)
def test_each_disturbance_is_named_and_ranks_last(tmp_path, code):
    channels, time_s = CASES[code]
    analysis = unscored(tmp_path, channels())
    candidates = analysis.candidates(Stage.UNSCORED)
    doubted = [
        bool(analysis.segment_candidates.evidence.doubts(s.start_s, s.end_s)) for s in candidates
    ]

    assert code in doubts(analysis, time_s)
    assert doubts(analysis, 45) == set()
    assert doubted == sorted(doubted) and set(doubted) == {False, True}
    assert distance_to(analysis.segment_candidates.clean_spans, time_s, time_s) > 0


def test_a_bad_cycle_casts_doubt_beside_it_and_is_an_objection_inside(tmp_path):
    before = unscored(tmp_path, signals())
    cycle = segment_near(before, 150).feet_s[4:6]
    after = revised(before, segment_edits.toggle_cycle(before.night.review, "Pleth", cycle))

    assert [doubts(after, t) for t in (130, 140, 150, 160)] == [
        *(set(), {"bad_cycles_near"}, set(), {"bad_cycles_near"})
    ]


def test_a_flow_sensor_that_comes_off_is_told_but_one_never_worn_is_not(tmp_path):
    off = unscored(tmp_path / "off", [*signals(), flow(SECONDS < 120)])
    never = unscored(tmp_path / "never", [*signals(), flow(0)])

    assert (doubts(off, 45), doubts(off, 260), doubts(never, 260)) == (set(), {"no_airflow"}, set())


def test_another_role_for_the_flow_channel_is_followed(tmp_path):
    before = unscored(tmp_path, CASES["airflow_reduced"][0]())
    after = revised(before, segment_edits.give_role(before.night.review, "Flow", Role.SNORE))

    assert (doubts(before, 150), doubts(after, 150)) == ({"airflow_reduced"}, set())


def test_a_minute_estimated_as_likely_casts_doubt(tmp_path):
    analysis = unscored(tmp_path, signals())
    likely = of_estimate(ApneaEstimate(np.array([0.1, np.nan, 0.9, 0.1, 0.1])))
    evidence = Evidence(analysis.pulses, analysis.night.timeline, likely)
    found = [[flag.code for flag in evidence.doubts(t, t + 9)] for t in (70, 150, 190)]

    assert found == [[], ["apnea_likely"], []]


def test_the_estimate_yields_to_a_scoring_and_to_airflow_that_is_seen(tmp_path):
    always = ApneaEstimate(np.full(5, 0.9))
    night = unscored(tmp_path, [*signals(), flow(1)]).night
    channel = night.channel_for(Role.FLOW)
    falls, lost = of_airflow(
        screen_airflow(night.recording.read(channel.index), channel.rate_hz), ()
    )
    off = replace(lost, spans=np.array([[130.0, 200.0]]))

    def spans(*given):
        return [span for found in of_estimate(always, *given) for span in found.spans.tolist()]

    assert spans((), False) == [[0, 300]]
    assert spans((), True) == spans((falls, lost), False) == []
    assert spans((falls, off), True) == [[120, 240]]


def test_a_steady_tachycardia_flags_its_segment(tmp_path):
    analysis = unscored(tmp_path, signals(per_minute=140, arrhythmia=0))

    assert "tachycardia, 140/min" in analysis.measure(analysis.choices[0].segment).flags


@pytest.mark.parametrize("with_ecg", [False, True])
def test_ten_even_beats_amid_fibrillation_are_flagged(tmp_path, with_ecg):
    intervals_s = np.random.default_rng(1).uniform(0.55, 1.1, 400)
    intervals_s[180:196] = 0.82
    beats_s = np.cumsum(intervals_s)
    heart = [Signal("ECG", ecg(beats_s[beats_s < 299], 200, 300), 200, "mV", (-5, 5))]
    analysis = unscored(tmp_path, [pleth(beats_s + 0.2), *heart[:with_ecg]])

    assert "irregular rhythm" in analysis.measure(analysis.choices[0].segment).flags


def test_mistimed_r_peaks_do_not_make_an_even_pulse_irregular(tmp_path):
    beats_s = beats(70 + 0 * SECONDS)
    jittered = beats_s + np.random.default_rng(0).uniform(-0.15, 0.15, len(beats_s))
    heart = Signal("ECG", ecg(jittered[jittered < 299], 200, 300), 200, "mV", (-5, 5))
    analysis = unscored(tmp_path, [pleth(beats_s + 0.2), heart])

    assert analysis.ecg_rhythm.intervals.kept.mean() < 0.5
    assert doubts(analysis, 150) == set()


def assert_untouched_without_scoring(path, artefacts=()):
    scored, _ = analysed(path)
    night = scored.night
    true = merge_spans([*night.timeline.event_spans(DISTURBING), *artefacts])
    channels = [c if c.role is Role.PPG else replace(c, role=None) for c in night.source.channels]
    assert len(true)
    for source in (night.source, replace(night.source, channels=tuple(channels))):
        for scoring in (Scoring(), Scoring(night.imported.stages)):
            bare = Night(source, scoring)
            choices = Analysis(bare, detect(bare, earlier=scored.detection)).choices
            spans = np.array([(c.segment.start_s, c.segment.end_s) for c in choices if c.segment])
            assert distance_to(true, *spans.T).min() > 0


def test_the_demo_night_without_its_scoring_gives_no_segment_in_an_event(tmp_path):
    truth = write_demo(tmp_path, hours=2)

    assert_untouched_without_scoring(truth.path, truth.artefacts)


def test_nor_does_the_demo_cohort(tmp_path):
    for subject in write_demo_cohort(tmp_path, per_group=3).subjects:
        assert_untouched_without_scoring(subject.entry.recording)


def test_the_first_ten_of_a_real_hour_are_typical_and_undisturbed(shared):
    analysis, _ = analysed(shared / "data/wrist-ppg/hour.edf")
    pulses, first_ten = analysis.pulses, analysis.candidates(Stage.UNSCORED)[:10]
    start_s, end_s = np.array([(s.start_s, s.end_s) for s in first_ten]).T
    bad = merge_spans(np.column_stack([pulses.foot_s, pulses.end_s])[~pulses.good])

    assert len(first_ten) == 10
    assert 600 / (end_s - start_s) == pytest.approx(np.median(60 / np.diff(pulses.foot_s)), rel=0.1)
    assert distance_to(bad, start_s, end_s).min() > 10
    assert "rate_unusual" in doubts(analysis, 1595)


def test_nearly_every_patient_in_intensive_care_still_gives_a_segment(shared):
    paths = sorted(shared.glob("data/bidmc/*.edf"))
    chosen = [analysed(path)[0].choices[0].segment for path in paths]

    assert len(paths) == 27 and sum(segment is not None for segment in chosen) >= 25


@pytest.mark.parametrize(
    ("origin", "unsure"),
    [
        ("", False),
        ("s 1: accepted_by_page", False),
        ("s 1: accepted_all", True),
        ("s 1: unreviewed", True),
    ],
)
def test_an_unseen_stage_is_not_trusted_next_to_a_change(tmp_path, origin, unsure):
    plain = unscored(tmp_path, signals()[:1])
    bouts = [(0, 30, Stage.N1), (30, 90, Stage.N2), (90, 180, Stage.N1), (180, 300, Stage.N2)]
    scoring = Scoring(tuple(StageRun(*bout, origin=origin) for bout in bouts))
    analysis = Analysis(Night(plain.night.source, scoring, plain.night.review), plain.detection)

    found = ["stage_unsure" in doubts(analysis, 30 * epoch + 15) for epoch in range(8)]
    assert found == [unsure and epoch not in (4, 7) for epoch in range(8)]
    if unsure:
        assert 120 < analysis.choice(Stage.N1).segment.middle_s < 150
