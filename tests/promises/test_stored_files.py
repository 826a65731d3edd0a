"""What an earlier release stored still opens whole.

`format-1` holds a synthetic recording and one file of each kind, as the program wrote them, and
`format-2` each kind that came or changed with version 2. `format-2-more` has the table of
proposals, and keys that those files and `figure-1` lack. Never change them: a new format version
gets a folder of its own.
"""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pulsewake as pw
from pulsewake.core.composer.figure_file import read_figure, write_figure
from pulsewake.core.display.montage_files import read_montage, saved_montages
from pulsewake.core.io.places import read_place
from pulsewake.core.io.preferences import read_preferences
from pulsewake.core.io.review_document import read_document
from pulsewake.core.io.settings_file import read_settings
from pulsewake.core.io.stored import encode
from pulsewake.core.io.vocabulary import remembered_labels
from pulsewake.core.model.origins import Looked, parse_origin
from pulsewake.core.night.night import open_night
from pulsewake.core.night.proposals import open_proposals
from pulsewake.core.study.common import study_files
from pulsewake.remote.client import Client, Denied
from pulsewake.remote.connection import read_connection
from pulsewake.remote.gateway import Gateway
from support.proposals import EVENTS, write_raw_night
from support.server import Server

DEVICE, PHYSICIAN, REVOKED = "p001.pw" + "1" * 64, "pw" + "2" * 64, "pw" + "4" * 64


@pytest.fixture
def old(request, tmp_path, monkeypatch):
    stored = Path(__file__).with_name(getattr(request, "param", "format-1"))
    folder = Path(shutil.copytree(stored, tmp_path / "old"))
    monkeypatch.setenv("PULSEWAKE_HOME", str(folder / "home"))
    return folder


def content(path):
    data = json.loads(path.read_bytes())
    return {key: value for key, value in data.items() if key not in ("format", "version")}


def assert_holds(now, then, where=""):
    """Every stored value is there; a later release may know more keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(now[key], value, f"{where}.{key}")
    elif isinstance(then, list):
        for mine, theirs in zip(now, then, strict=True):
            assert_holds(mine, theirs, where)
    else:
        assert now == then, where


@pytest.mark.parametrize(
    ("old", "name"), [("format-1", "night.edf"), ("format-2", "raw.csv")], indirect=["old"]
)
def test_a_review_opens_and_is_saved_again_with_all_that_it_held(old, name):
    before = content(old / f"{name}.review.json")
    night, file = open_night(old / name)
    file.save(night.review)
    after = content(file.path)

    assert file.path == old / f"{name}.review.json"
    for key in ("recording", "review", "log"):
        assert_holds(after[key], before[key], key)


def test_a_review_still_decides_the_analysis(old):
    feet_s = content(old / "night.edf.review.json")["review"]["segments"][0]["feet_s"]
    found = pw.analyze(old / "night.edf")
    (kept,) = found.segments[found.segments["origin"] == "manual"].itertuples()
    cycles = found.cycles[found.cycles["segment"] == kept.segment]

    assert [*cycles["start_s"], kept.end_s] == pytest.approx(feet_s, abs=1e-6)
    assert (kept.stage, kept.points) == ("N2", 100)
    assert found.summary["stage_epochs"]["N3"] == 1
    assert {kind: n for kind, n in found.summary["events"].items() if n} == {
        "central_apnea": 1,
        "note": 1,
    }


def test_settings_montages_and_what_the_window_remembers(old):
    home, ((montage_path, montage),) = old / "home", saved_montages()[0].items()
    choices = study_files._choices_path(old / "study.csv")
    choices.parent.mkdir()
    shutil.copy(old / "study-view.json", choices)
    read = {
        old / "study.settings.json": read_settings(old / "study.settings.json"),
        montage_path: montage,
        home / "preferences.json": read_preferences(),
        home / "labels.json": {"labels": remembered_labels()},
        home / "remote.json": read_connection(),
        choices: study_files.read_choices(old / "study.csv"),
    }
    for path, value in read.items():
        assert_holds(encode(value), content(path), path.name)


@pytest.mark.parametrize("old", ["format-2"], indirect=True)
def test_version_2_keeps_proposals_workspaces_and_a_studys_question(old):
    choices = study_files._choices_path(old / "study.csv")
    choices.parent.mkdir()
    shutil.copy(old / "study-view.json", choices)
    read = {
        old / "study.settings.json": read_settings(old / "study.settings.json"),
        old / "breathing.montage.json": read_montage(old / "breathing.montage.json"),
        old / "home/preferences.json": read_preferences(),
        old / "home/places.json": {"nights": [read_place(Path("raw.csv"))]},
        choices: study_files.read_choices(old / "study.csv"),
    }
    for path, value in read.items():
        assert_holds(encode(value), content(path), path.name)

    night, _ = open_night(old / "raw.csv")
    (accepted,) = night.scoring.events
    assert (accepted.start_s, parse_origin(accepted.origin)[1]) == (300, Looked.ONE)
    # Nine epochs are accepted and one is scored by hand; one event is still open.
    assert len(open_proposals(night)) == 10 + 1


@pytest.mark.parametrize("old", ["format-2-more"], indirect=True)
def test_a_table_of_proposals_a_figures_options_and_a_blind_choice(old):
    (old / "night").mkdir()
    night = pw.open_night(write_raw_night(old / "night"), scoring=old / "proposals.csv")
    assert list(night.events["start_s"]) == [proposed.event.start_s for proposed in EVENTS]
    assert night.summary["sleep"]["ahi"] == pytest.approx(30)
    assert "not reviewed" in " ".join(night.notices)

    before = content(figure := old / "options.figure.json")
    write_figure(figure, read_figure(figure))
    assert_holds(content(figure), before)

    review = old / "blind.review.json"
    assert_holds(encode(read_document(review).review), content(review)["review"])
    assert read_document(review).review.segments[0].blind


def test_a_servers_database_a_gateways_queue_and_a_copied_night(old):
    server = Server(old / "server")
    try:
        with Client(server.address, PHYSICIAN) as client:
            assert [state.chunks for state in client.nights("p001")] == [30]
            copied = pw.open_recording(old / "copy.pwnight").beats.times_s
            assert len(copied) == 361
            assert np.allclose(client.beats("p001", "n1").times_s, copied)
            with Client(server.address, DEVICE) as device:
                idle = Gateway(device, "p001", old / "queues", print)
                idle.finish()
                shutil.copytree(old / "queue", idle.folder, dirs_exist_ok=True)
                Gateway(device, "p001", old / "queues", print).finish()
            assert [state.chunks for state in client.nights("p001")] == [31]
        with Client(server.address, REVOKED) as client, pytest.raises(Denied):
            client.patients()
        with server.access() as access:
            assert [token.patients for token in access.tokens()] == [(), ("p001",), (), ("p002",)]
            assert access.reads()[0].route.endswith("indices")
    finally:
        server.kill()
