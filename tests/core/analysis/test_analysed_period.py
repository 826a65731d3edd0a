"""One period bounds every index, whichever file states it. All signals are synthetic."""

import json

import numpy as np
import pytest
from pytest import approx

from pulsewake.core.analysis.apnea import NightEstimate
from pulsewake.core.analysis.sleep import night_statistics, summarise_night
from pulsewake.core.demo.plan import plan_night
from pulsewake.core.heart.apnea.estimate import of_minutes
from pulsewake.core.io.position_codes import parse_position_codes
from pulsewake.core.io.recordings.excerpt import write_excerpt
from pulsewake.core.io.scorings.export import write_scoring
from pulsewake.core.model.review import Review, ScoringEdits
from pulsewake.core.model.scoring import EventKind, Scoring, ScoringOptions
from pulsewake.core.model.settings import Settings
from pulsewake.core.model.timeline import Timeline
from pulsewake.core.night.night import open_night
from pulsewake.core.night.scoring_edits import revise, set_lights
from pulsewake.core.results.apnea import minute_table
from pulsewake.core.sleep.statistics import sleep_statistics
from pulsewake.core.study.common.manifest import read_manifest
from pulsewake.core.study.common.nights import open_subject
from support.edf import Signal, write_edf
from support.nights import run
from support.scorings import write

HOUR = 3600
EVERY_10_MIN = [(start_s, 15, "Hypopnea") for start_s in range(300, HOUR, 600)]


def night_of(folder, rows=(), channels=(), scoring=None, hours=1, **options):
    """SpO2 dips to 88% after each of `EVERY_10_MIN`."""
    spo2 = 96.0 + np.arange(hours * HOUR) // 40 % 2
    for start_s, _, _ in EVERY_10_MIN:
        spo2[start_s + 10 : start_s + 40] = np.interp(range(30), [0, 10, 20, 29], [96, 88, 88, 96])
    signals = [Signal("SpO2", spo2.round(), 1, "%", (0, 100)), *channels]
    path = write_edf(folder / "night.edf", signals, annotations=rows)
    return open_night(path, scoring=ScoringOptions(files=(scoring,) if scoring else ()), **options)[
        0
    ]


def codes(sleep):
    return {note.code for note in sleep.notes}


def minutes(position):
    return {name: found.minutes for name, found in position.positions.items()}


def test_the_rei_is_over_the_hour_between_the_lights(tmp_path):
    rows = [(3600, 0, "Lights off"), (7200, 0, "Lights on")]
    rows += [(start_s, 15, "Apnea") for start_s in (100, 4000, 5000)]
    sleep = night_statistics(night_of(tmp_path, rows, hours=8))

    assert (sleep.rei, sleep.monitoring_min) == (2, 60)
    assert sleep.notes == (
        "No index counts 7 h outside the lights, with 1 of the apneas and hypopneas.",
    )


HALVES = {
    "lights": [(0, 0, "Lights off"), (1800, 0, "Lights on")],
    "only off": [(1800, 0, "Lights out")],
    "only on": [(1800, 0, "LIGHTS-ON")],
    "one lasting mark": [(600, 1800, "Lights off")],
    "on while wiring": [(0, 0, "Lights on"), (1800, 0, "Lights off")],
    "pairs": [
        (t, 0, f"Lights {s}") for t, s in ((0, "off"), (600, "on"), (2400, "off"), (3600, "on"))
    ],
    "analysis": [(600, 0, "Analysis Start"), (2400, 0, "Analysis Stop")],
    "only start": [(1800, 0, "Début de l'analyse")],
    "only stop": [(1800, 0, "End of analysis period|ANALYSIS-STOP")],
    "lights and analysis": [
        (0, 0, "Analysis start"),
        (600, 0, "Licht aus"),
        (2400, 0, "Analyseende"),
    ],
    "invalid": [(0, 1200, "Invalid Data"), (600, 1200, "Invalid Data")],
}


@pytest.mark.parametrize("staged", [False, True])
@pytest.mark.parametrize("marks", HALVES)
def test_half_a_night_gives_half_of_everything(tmp_path, marks, staged):
    others = [(s, 5, label) for s, _, _ in EVERY_10_MIN for label in ("Arousal", "Leg movement")]
    rows = [*EVERY_10_MIN, *others, (0, HOUR, "Supine"), *[(0, HOUR, "Sleep stage N2")] * staged]
    whole = summarise_night(night_of(tmp_path, rows)).whole
    half = summarise_night(night_of(tmp_path, rows + HALVES[marks])).whole

    assert (half.basis_s, half.sleep.count_by_kind["hypopnea"]) == (1800, 3)
    assert (half.sleep.ahi if staged else half.sleep.rei) == half.oximetry.odi3 == 6
    assert half.sleep.arousal_index == half.sleep.limb_movement_index == (6 if staged else None)
    assert half.oximetry.under_90_min == approx(whole.oximetry.under_90_min / 2)
    assert half.oximetry.hypoxic_burden == approx(whole.oximetry.hypoxic_burden, rel=0.1)
    assert (minutes(half.position)["supine"], half.position.positions["supine"].index) == (30, 6)
    assert codes(half.sleep) - codes(whole.sleep) <= {
        *("time_left_out", "sleep_left_out", "sleep_outside_lights")
    }
    assert sum("30 min" in note and "with 3 of" in note for note in half.sleep.notes) == 1


@pytest.mark.parametrize("suffix", [".edf", ".xml", ".csv"])
def test_an_export_and_a_blind_review_keep_the_period(tmp_path, suffix):
    marks = [(600, 0, "Analysis Start"), (3000, 0, "Analysis Stop"), (600, 600, "Invalid data")]
    night = night_of(tmp_path, [*EVERY_10_MIN, *marks, (2400, 600, "Up")])
    (tmp_path / "again").mkdir()
    write_scoring(night.scoring, tmp_path / f"export{suffix}")
    again = night_of(tmp_path / "again", scoring=tmp_path / f"export{suffix}")

    assert night_statistics(again).monitoring_min == night_statistics(night).monitoring_min == 20
    assert len(revise(night.imported, ScoringEdits(blind=True)).events) == 4


def test_upright_time_leaves_the_rei_but_not_the_ahi(tmp_path):
    rows = [*EVERY_10_MIN[:3], (0, 1800, "Supine"), (1800, 1800, "Upright")]
    home = night_statistics(night_of(tmp_path, rows))
    lab = night_statistics(night_of(tmp_path, [*rows, (0, HOUR, "Sleep stage N2")]))
    seated = night_statistics(night_of(tmp_path, [*EVERY_10_MIN, (0, HOUR, "Upright")]))

    assert (home.rei, lab.ahi, seated.rei) == (6, 3, 6)
    assert "30 min upright" in home.notes[0] and codes(seated) == {"mostly_upright"}


def test_invalid_data_on_one_channel_leaves_the_period_whole(tmp_path):
    night = night_of(tmp_path, [*EVERY_10_MIN, (0, 1800, "Invalid data@@SpO2")])

    sleep = night_statistics(night)
    assert (sleep.monitoring_min, codes(sleep)) == (60, {"artefacts_in_rei"})


@pytest.mark.parametrize(
    "marks",
    [
        [(0, 0, "Lights off"), (0, 0, "Lights on")],
        [(20, 0, "Lights on")],
        [(0, 0, "Lights off"), (HOUR, 0, "Lights on"), (0, 0, "Analysis stop")],
    ],
)
def test_marks_that_enclose_nothing_are_passed_over_with_a_notice(tmp_path, marks):
    sleep = night_statistics(night_of(tmp_path, EVERY_10_MIN + marks))

    assert (sleep.rei, codes(sleep)) == (6, {"period_marks_ignored"})


def test_a_scoring_alone_has_an_rei_if_both_ends_are_marked(tmp_path):
    rows = "onset,duration,label\n60,0,Analysis start\n100,15,Apnea\n"
    open_ended, closed = (
        night_statistics(open_night(write(tmp_path, text, "events.csv"))[0])
        for text in (rows, rows + "1860,0,Analysis stop\n")
    )

    assert (open_ended.rei, closed.rei) == (None, 2)


def test_the_demo_night_with_lights_off_in_its_middle():
    plan = plan_night(960, np.random.default_rng(0))
    imported = Scoring(plan.stages, plan.events, events_scored=True)
    review = set_lights(Review(), imported, EventKind.LIGHTS_OFF, 4.75 * HOUR)
    sleep = sleep_statistics(Timeline(revise(imported, review.edits), 8 * HOUR))

    later = [r for r in plan.stages if r.stage != "W" and r.end_s > 4.75 * HOUR]
    assert 60 * sleep.tst_min == approx(sum(r.end_s - max(r.start_s, 4.75 * HOUR) for r in later))
    assert sleep.tst_min < sleep.time_in_bed_min == 193


def test_a_study_takes_the_ahi_of_the_period_and_keeps_its_note(tmp_path):
    night_of(tmp_path, [*EVERY_10_MIN[:3], (0, HOUR, "Sleep stage N2"), (1800, 0, "Lights on")])
    manifest = write(tmp_path, "subject,group,recording\ns1,a,night.edf\n", "manifest.csv")
    info, _ = open_subject(read_manifest(manifest).entries[0], Settings())

    assert info.ahi == 6 and "sleep_outside_lights" in {notice.code for notice in info.notices}


def test_an_excerpt_keeps_invalid_data_and_a_position_that_began_before_it(tmp_path):
    rows = [*EVERY_10_MIN, (0, 0, "Upright"), (1200, 0, "Supine"), (1800, 600, "Invalid data")]
    night = night_of(tmp_path, rows)
    write_excerpt(night.recording, night.scoring, tmp_path / "cut.edf", 600, 3000)

    assert night_statistics(open_night(tmp_path / "cut.edf")[0]).monitoring_min == 20


def test_the_lights_of_each_alice_session_count(tmp_path):
    sessions = "".join(
        f"<Session><RecordingStart>2021-03-02T23:{minute}:00</RecordingStart>"
        "<LightsOff>60</LightsOff><LightsOn>660</LightsOn></Session>"
        for minute in ("00", "30")
    )
    text = (
        f"<PatientStudy><Acquisition><Sessions>{sessions}</Sessions></Acquisition></PatientStudy>"
    )

    assert night_statistics(open_night(write(tmp_path, text, "a.rml"))[0]).monitoring_min == 20


def test_the_estimate_is_over_the_period():
    whole = of_minutes(np.r_[np.full(60, 0.9), np.full(120, 0.1)])
    found = NightEstimate(whole, "ecg", Timeline(Scoring(), 3 * HOUR))
    bounded = found.within(np.array([[-np.inf, 2.0 * HOUR]]))

    assert bounded.estimate.ahi == approx(1.5 * whole.ahi)
    assert minute_table(bounded, None).rows[120]["reason"] == "outside the analysed period"


def nsrr(*rows):
    events = "".join(
        f"<ScoredEvent><EventType>{kind}</EventType><EventConcept>{concept}</EventConcept>"
        f"<Start>{start_s}</Start><Duration>{length_s}</Duration></ScoredEvent>"
        for kind, concept, start_s, length_s in rows
    )
    return f"<PSGAnnotation><ScoredEvents>{events}</ScoredEvents></PSGAnnotation>"


def table(position_at, *more):
    rows = [f"{start_s},30,N2,{position_at(start_s)}" for start_s in range(0, HOUR, 30)]
    return "\n".join(["onset,duration,event,Body position", *rows, *more])


POSITIONS = {
    "nsrr.xml": nsrr(
        ("Stages|Stages", "Beginning of analysis period|ANALYSIS-START", 0, 0),
        ("Stages|Stages", "Stage 2 sleep|2", 0, HOUR),
        ("", "Body position change to supine|POSITION-SUPINE", 0, 0),
        ("", "Body position change to right|POSITION-RIGHT", 600, 0),
        ("", "Body position change to upright|POSITION-UPRIGHT", 2400, 0),
    ),
    "alice.rml": """<PatientStudy><Acquisition><Sessions><Session><Duration>3600</Duration>
        </Session></Sessions></Acquisition><ScoringData><Events>
        <Event Type="BodyPositionOverride" Start="600" Duration="1800">
        <BodyPosition>Right</BodyPosition></Event></Events><StagingData><UserStaging><Adult>
        <Stage Type="NonREM2" Start="0"/></Adult></UserStaging></StagingData></ScoringData>
        <BodyPositionState><BodyPositionItem Position="Supine" Start="0"/>
        <BodyPositionItem Position="Left" Start="900"/>
        <BodyPositionItem Position="Up" Start="1200"/>
        </BodyPositionState></PatientStudy>""",
    "words.csv": table(lambda s: "Supine" if s < 600 else "Right" if s < 2400 else "Up"),
    "events last.csv": table(
        lambda s: "S" if s < 600 else "R" if s < 2400 else "U", "90,15,Apnea,S"
    ),
}


@pytest.mark.parametrize("name", POSITIONS)
def test_positions_as_vendors_write_them(tmp_path, name):
    night = night_of(tmp_path, scoring=write(tmp_path, POSITIONS[name], name))

    found = minutes(summarise_night(night).whole.position)
    assert found == {"supine": 10, "non_supine": 50, "right": 30, "upright": 20}
    assert not night.scoring.notices


def test_the_positions_of_events_alone_give_no_time_in_position(tmp_path):
    text = "onset,duration,event,position\n100,15,Apnea,Supine\n3000,15,Apnea,Left\n"
    night = night_of(tmp_path, scoring=write(tmp_path, text, "events.csv"))

    assert summarise_night(night).whole.position.reason
    assert [notice.code for notice in night.scoring.notices] == ["positions_of_events_only"]


def test_an_angle_and_an_elevation_give_the_position(tmp_path):
    stir = np.resize([-4.0, 4.0], HOUR)
    angle = (np.repeat([10, 80, -100, 180, 180, 0], 600) + stir + 180) % 360 - 180
    channels = [
        Signal("PosAngle", angle, 1, "deg", (-200, 200)),
        Signal("Elevation", np.repeat([0.5, 0, 0, 0, 0, 0.95], 600), 1, "g", (-2, 2)),
    ]
    found = summarise_night(night_of(tmp_path, EVERY_10_MIN, channels))
    assert found.whole.sleep == night_statistics(found.night)
    own = parse_position_codes("0=supine,90=left")
    coded = summarise_night(night_of(tmp_path, EVERY_10_MIN, channels, position_codes=own))

    expected = {"supine": 10, "non_supine": 40, "left": 10, "right": 10, "prone": 20}
    assert minutes(found.whole.position) == expected
    assert found.whole.sleep.monitoring_min == 50
    assert minutes(coded.whole.position) == {
        "supine": 10,
        "non_supine": 10,
        "left": 10,
        "unknown": 30,
    }


def test_an_angle_that_never_stirs_is_no_position(tmp_path):
    dead = Signal("PosAngle", np.zeros(HOUR), 1, "deg", (-200, 200))

    assert summarise_night(night_of(tmp_path, channels=[dead])).track is None


def described(*arguments):
    done = run("info", *arguments, "--json")
    assert done.code == 0, done.err
    return json.loads(done.out)


@pytest.mark.parametrize("name", ["analysis-period", "invalid-data", "upright"])
def test_the_shared_home_studies(shared, name):
    found = described(shared / "cases/night.edf", "--scoring", shared / f"cases/nox-rei/{name}.csv")

    assert found["sleep"]["rei"] == approx(20)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("nsrr-position/night-nsrr.xml", {"supine": 30, "left": 30}),
        ("alice-position/override.rml", {"supine": 20, "right": 30, "upright": 10}),
        ("remlogic/night.txt", {"supine": 30, "left": 30}),
    ],
)
def test_the_shared_positions(shared, name, expected):
    found = described(shared / "cases/night.edf", "--scoring", shared / "cases" / name)

    positions = found["position"]["positions"]
    assert {p: row["minutes"] for p, row in positions.items() if p != "non_supine"} == expected


def test_a_real_nox_angle_gives_a_position(shared):
    found = described(shared / "data/nox/subject1.edf")

    assert found["position"]["positions"]["non_supine"]["minutes"] == 2
