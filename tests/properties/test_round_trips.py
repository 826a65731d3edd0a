"""Writing and reading back changes nothing."""

import datetime as dt
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pulsewake.core.display.filters import PassBand
from pulsewake.core.display.montage import HEIGHTS, Montage, Placement, Trace
from pulsewake.core.display.montage_files import read_montage, write_montage
from pulsewake.core.io.csv_out import write_csv
from pulsewake.core.io.places import Place, read_place, write_place
from pulsewake.core.io.preferences import (
    Preferences,
    WorkspaceAsLeft,
    read_preferences,
    write_preferences,
)
from pulsewake.core.io.review_document import Identity, ReviewDocument, read_document
from pulsewake.core.io.scorings.export import EXPORT_FORMATS, write_scoring
from pulsewake.core.io.settings_file import read_settings, write_settings
from pulsewake.core.io.table import read_table
from pulsewake.core.model import review
from pulsewake.core.model.recording import Role, Start
from pulsewake.core.model.scoring import (
    HYPOPNEA_CHOICES,
    SCORED_STAGES,
    Event,
    EventKind,
    Scoring,
    StageRun,
)
from pulsewake.core.model.settings import CHOICES, RANGES, Settings
from pulsewake.core.model.workspaces import Pane, Workspace
from pulsewake.core.results.batch import NightOptions
from pulsewake.core.study.common.manifest import ManifestEntry, read_manifest, write_manifest
from pulsewake.core.study.common.study_files import StudyViewSettings, read_choices, write_choices
from support.inputs import REVIEW
from support.scorings import load

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)

SIGNS = "aN2é中 ,;|\"'=+-@#<>&[]()\\/.?"
TEXT = st.text(SIGNS + "\n\t\0\u2028\ud800", max_size=12)
ANY_TEXT = st.text(max_size=30) | TEXT
NAMES = st.lists(ANY_TEXT, max_size=2).map(tuple)
WORKSPACE = st.sampled_from(Workspace)
LABEL = st.text(SIGNS, min_size=1, max_size=12).map(str.strip).filter(bool)
NUMBER = st.floats(-1e12, 1e12)
TIME = st.integers(0, 40_000_000).map(lambda ms: ms / 1000)
SETTINGS = st.builds(
    Settings,
    **{name: st.sampled_from(choices) for name, choices in CHOICES.items()},
    **{n: (st.integers if n == "points" else st.floats)(*ends) for n, ends in RANGES.items()},
)


@st.composite
def scorings(draw):
    epoch_s = draw(st.sampled_from([20.0, 30.0]))
    stages = draw(st.permutations(SCORED_STAGES))
    edges = accumulate(
        (epoch_s * draw(st.integers(1, 99)) for _ in stages),
        initial=float(draw(st.integers(-9, 99))),
    )
    runs = (
        StageRun(*ends, s, draw(LABEL)) for ends, s in zip(pairwise(edges), stages, strict=True)
    )
    channel = st.sampled_from(["", "Flow [L/min]"]) | LABEL
    event = st.builds(Event, TIME, TIME, st.sampled_from(EventKind), LABEL, channel)
    events = draw(st.lists(event, max_size=5, unique_by=lambda event: event.start_s))
    date = draw(st.dates(dt.date(1986, 1, 1), dt.date(2084, 12, 31)))
    start = Start(float(draw(st.integers(0, 86_399))), date)
    return Scoring(tuple(runs), tuple(sorted(events)), epoch_s, True, start)


@pytest.mark.parametrize("suffix", EXPORT_FORMATS)
@seeded
@given(scoring=scorings())
def test_a_scoring(tmp_path, suffix, scoring):
    path = tmp_path / f"a{suffix}"
    write_scoring(scoring, path)
    assert replace(load(path), sources=(), notices=()) == scoring


@seeded
@given(st.lists(st.tuples(NUMBER | st.just(np.nan), NUMBER), min_size=1, max_size=6))
def test_a_table_of_numbers(tmp_path, rows):
    write_csv(tmp_path / "a.csv", ["x", "y"], rows)
    table = read_table(tmp_path / "a.csv", expect=["x", "y"])
    np.testing.assert_array_equal(np.column_stack([table.numbers(0), table.numbers(1)]), rows)


@seeded
@given(st.lists(st.tuples(LABEL, st.none() | NUMBER), min_size=1, max_size=4))
def test_a_manifest(tmp_path, rows):
    entries = [
        ManifestEntry(
            " ".join(f"{text}{n}".lstrip("# ").split()),  # else the row is a comment
            tmp_path / f"é [{n}].edf",
            "OSA",
            NightOptions(offset_s=offset_s, hypopnea_rule=f"{text} 3%"),
            {"remark": text},
        )
        for n, (text, offset_s) in enumerate(rows)
    ]
    write_manifest(tmp_path / "m.csv", entries)
    assert [replace(e, line=0) for e in read_manifest(tmp_path / "m.csv").entries] == entries


@seeded
@given(SETTINGS)
def test_settings(tmp_path, chosen):
    write_settings(tmp_path / "a.json", chosen)
    assert read_settings(tmp_path / "a.json") == chosen


@seeded
@given(TEXT, st.sampled_from([None, *Role]), st.floats(1e-3, 1e4), st.floats(0.01, 1000))
def test_a_montage(tmp_path, text, role, gain, edge_hz):
    trace = Trace(channel=text, role=role, gain=gain, band=PassBand(None, edge_hz))
    montage = Montage(name=text, traces=(trace,))
    write_montage(tmp_path / "a.json", montage)
    assert read_montage(tmp_path / "a.json") == montage


@seeded
@given(
    TEXT, scorings(), SETTINGS, st.lists(st.floats(0, 1e5), min_size=11, max_size=11, unique=True)
)
def test_a_review(tmp_path, text, scoring, chosen, times_s):
    work = replace(
        REVIEW,
        settings=chosen,
        hypopnea_rule=text,
        edits=review.ScoringEdits(stages=scoring.stages, added_events=scoring.events),
        segments=(replace(REVIEW.segments[0], channel=text, feet_s=tuple(sorted(times_s))),),
    )
    log = (review.LogEntry("2026-01-05T09:30:00+01:00", text, text),)
    document = ReviewDocument("Pulsewake", log[0].time, Identity(text, "edf1:0"), work, log)
    assert read_document(tmp_path / "a.json", document.text()) == document


@seeded
@given(
    st.builds(review.ReportText, **dict.fromkeys(vars(review.ReportText()), ANY_TEXT)),
    st.sampled_from(["", *HYPOPNEA_CHOICES]),
    st.booleans(),
)
def test_a_reports_text_the_counted_hypopneas_and_a_blind_choice(tmp_path, text, hypopneas, blind):
    segments = (replace(REVIEW.segments[0], blind=blind),)
    work = replace(REVIEW, report=text, hypopneas=hypopneas, segments=segments)
    document = ReviewDocument("Pulsewake", "", Identity("a.edf", "edf1:0"), work)
    read = read_document(tmp_path / "a.json", document.text()).review
    assert (read, read.segments[0].blind) == (work, blind)


@seeded
@given(ANY_TEXT, st.floats(*HEIGHTS), WORKSPACE, st.sampled_from(Pane), st.booleans())
def test_a_montages_heights_and_panes(tmp_path, text, height, workspace, pane, usual):
    montage = Montage(
        traces=(Trace(channel=text, height=height),),
        usual_traces=usual,
        placements=(Placement(workspace=workspace, channel=text, pane=pane),),
    )
    write_montage(tmp_path / "a.json", montage)
    assert read_montage(tmp_path / "a.json") == montage


@seeded
@given(
    st.builds(
        Preferences,
        report_lab=ANY_TEXT,
        report_logo=st.none() | LABEL.map(lambda name: Path("logos", f"{name}.png")),
        **dict.fromkeys(("report_without", "lanes_shown", "lanes_hidden"), NAMES),
        keys=st.lists(st.tuples(LABEL, NAMES), max_size=2).map(tuple),
        workspace=st.none() | WORKSPACE,
        workspaces=st.tuples(
            st.builds(
                WorkspaceAsLeft,
                workspace=WORKSPACE,
                layout=LABEL,
                **dict.fromkeys(("upper_page_s", "lower_page_s", "upper_share"), st.none() | TIME),
            )
        ),
        playback_page_s=TIME,
        figure_draw_caption=st.booleans(),
    )
)
def test_preferences(preferences):
    write_preferences(preferences)
    assert read_preferences() == preferences


@seeded
@given(
    st.lists(
        st.builds(
            Place,
            recording=st.sampled_from(["a.edf", "é 中/a.edf", "b\udcff.edf"]).map(Path),
            workspace=WORKSPACE,
            epoch=st.integers(0, 9999),
            pages=st.lists(st.tuples(TIME, TIME), min_size=1, max_size=2).map(tuple),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_each_night_keeps_its_latest_place(places):
    for place in places:
        write_place(place)
    latest = {place.recording: place for place in places}
    assert {recording: read_place(recording) for recording in latest} == latest


@seeded
@given(
    st.builds(
        StudyViewSettings,
        prescore=st.booleans(),
        **dict.fromkeys(("ahi_from", "baseline"), ANY_TEXT),
        **dict.fromkeys(("outcomes", "covariates", "predictors", "log"), NAMES),
    )
)
def test_a_studys_question(tmp_path, choices):
    write_choices(tmp_path / "study.csv", choices)
    assert read_choices(tmp_path / "study.csv") == choices
