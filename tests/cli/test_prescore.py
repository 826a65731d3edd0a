"""Pre-scoring without a window, on synthetic nights and with scorers whose proposals are known."""

import csv
import json
from dataclasses import replace

import pytest

import pulsewake as pw
from pulsewake.core.autoscore import running
from pulsewake.core.io.scorings.export import write_scoring
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import ScoringOptions
from pulsewake.core.night.night import open_night
from pulsewake.core.night.proposal_edits import accept_all, with_proposals
from pulsewake.core.night.provenance import automatic_mark, shares
from support.nights import run
from support.outputs import all_text
from support.proposals import accept_span, fixed_scorers, raw_pulse, write_raw_night

MARK = "Automatic stages and events, not reviewed"


@pytest.fixture(autouse=True)
def calls(monkeypatch):
    names = []

    def counting(scorer):
        def work(*given):
            names.append(scorer.name)
            return scorer.run(*given)

        return replace(scorer, run=work, roles=(Role.SPO2, Role.PPG))

    monkeypatch.setattr(running, "scorers", lambda: tuple(map(counting, fixed_scorers())))
    return names


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_the_table_reads_back_as_proposed(tmp_path):
    night, out = write_raw_night(tmp_path), tmp_path / "proposed.csv"
    for _ in range(2):  # it may replace its own table
        assert run("prescore", night, "--out", out, "--desaturation", 4).code == 0
    doubtful = next(row for row in rows(out) if row["meaning"] == "hypopnea")
    assert (doubtful["confidence"], doubtful["evidence"]) == ("0.55", "flow down 35%")
    described = json.loads(run("info", night, "--scoring", out, "--json").out)
    assert (described["sleep"]["ahi"], described["automatic_scoring"]) == (30, MARK)
    assert [(s["scorer"], s["count"]) for s in described["automatic_items"]] == [
        ("stages 1", 20),
        ("breathing 1 (4% rule)", 3),
    ]


def test_bad_requests_lose_nothing(tmp_path):
    night, notes = write_raw_night(tmp_path), tmp_path / "notes.csv"
    notes.write_text("mine")
    before, new = night.read_bytes(), tmp_path / "new.csv"
    for words, arguments in {
        "would be replaced": ("--out", night),
        "notes.csv": ("--out", notes),
        "'limbs' names no scorer": ("--out", new, "--only", "stages,limbs"),
        "must be 3 or 4": ("--out", new, "--desaturation", 2),
    }.items():
        done = run("prescore", night, *arguments)
        assert done.code == 2 and words in done.err
    assert (night.read_bytes(), notes.read_text(), new.exists()) == (before, "mine", False)


def test_the_nights_stages_are_used_and_not_replaced(tmp_path, calls):
    stages = tmp_path / "stages.txt"
    stages.write_text("N3\n" * 20)
    found = pw.prescore(write_raw_night(tmp_path), scoring=stages)
    assert calls == ["breathing"]
    assert list(found.stages["stage"]) == ["N3"] * 20 and found.stages["confidence"].isna().all()
    assert list(found.events) == ["start_s", "duration_s", "kind", "confidence", "evidence"]
    assert list(found.events["confidence"]) == [0.95, 0.55, 0.9]


@pytest.mark.parametrize("suffix", [".csv", ".xml", ".edf"])
def test_an_export_stays_known_as_automatic(tmp_path, suffix):
    night = open_night(path := write_raw_night(tmp_path))[0]
    night = night.revised(with_proposals(night.review, running.run_scorers(night)))
    night = night.revised(accept_span(night, (300, 330)))
    night = night.revised(accept_all(night))
    write_scoring(night.scoring, out := tmp_path / f"export{suffix}")
    back = open_night(path, scoring=ScoringOptions(files=(out,)))[0].scoring
    if suffix == ".edf":
        assert automatic_mark(back) == "Automatic stages and events, accepted all at once"
    else:
        assert shares(back) == shares(night.scoring)
    assert back.breathing_origin.endswith("accepted_all")


def assert_all_marked(folder, words):
    files = [p for p in folder.iterdir() if p.suffix in (".csv", ".svg", ".json", ".txt", ".xlsx")]
    empty = [p for p in files if p.suffix == ".csv" and not rows(p)]
    assert [p.name for p in files if p not in empty and words not in all_text(p)] == []
    assert any(p.suffix == ".svg" for p in files)


def test_every_output_of_a_night_says_what_it_rests_on(tmp_path):
    night, out = raw_pulse(tmp_path), tmp_path / "out"
    done = run(
        "analyze", night, "--out", out, "--prescore", "--figure-format", "svg", "--every-pulse"
    )
    assert done.code == 0 and "20 epochs from the scorer stages 1, not reviewed" in done.err
    assert_all_marked(out, MARK)
    assert {row["automatic_scoring"] for row in rows(out / "pulses.csv")} == {MARK}
    summary = json.loads((out / "summary.json").read_text())
    assert (summary["sleep"]["ahi"], summary["scoring_edited"]) == (30, False)
    assert run("report", night, "--out", tmp_path / "r.pdf", "--prescore").code == 0
    assert MARK in all_text(tmp_path / "r.pdf")
    assert not list(tmp_path.glob("*.review.json"))


def test_a_batch_run_takes_the_reviews_proposals_and_decisions(tmp_path, calls):
    night, file = open_night(path := raw_pulse(tmp_path))
    night = night.revised(with_proposals(night.review, running.run_scorers(night)))
    file.save(accept_span(night, (300, 330)))
    plain, filled = pw.analyze(path).summary, pw.analyze(path, prescore=True).summary
    assert plain["sleep"]["ahi"] is None
    assert "21 proposal(s) wait for review, and count in no result." in plain["notices"]
    assert (filled["sleep"]["ahi"], len(calls)) == (30, 2)
    assert filled["automatic_scoring"] == "Automatic stages and events, partly not reviewed"


def test_raw_nights_become_a_study_and_are_scored_once(tmp_path, calls):
    for number in (1, 2):
        raw_pulse(tmp_path, f"{number}.edf", per_minute=60 + 5 * number)
    (manifest := tmp_path / "study.csv").write_text("subject,recording\na,1.edf\nb,2.edf\n")
    line = ("cohort", manifest, "--out", out := tmp_path / "out", "--prescore", "--jobs", 1)
    done = run(*line, "--figure-format", "svg")
    assert done.code == 0, done.err
    assert [row["ahi"] for row in rows(out / "subjects.csv")] == ["30.0", "30.0"]
    mark = "Automatic scoring in 2 of 2 recordings, not reviewed"
    assert_all_marked(out, mark)
    assert "6 breathing events from the scorer" in (out / "methods.txt").read_text("utf-8")
    (settings := tmp_path / "settings.json").write_text('{"points": 500}')
    assert "2 analysed" in run(*line, "--no-figures", "--settings", settings).out
    assert len(calls) == 4
    assert run("stats", out / "segments.csv", "--out", tmp_path / "again", "--no-figures").code == 0
    assert mark in (tmp_path / "again" / "methods.txt").read_text("utf-8")
