"""`pulsewake phases`, its manifest and its figures."""

import csv
import json
import shutil
from dataclasses import replace

import pytest

from pulsewake.cli import main
from pulsewake.core.demo import exercise
from pulsewake.core.figures.style import SINGLE_COLUMN
from pulsewake.core.model.review import Part
from pulsewake.core.night.night import open_night
from pulsewake.core.study.phases.figures import parameters_plot, pulses_plot
from pulsewake.core.study.phases.output import phases_output
from support.figures import assert_tidy

TITLES = "subject,recording,phase,start_s,end_s\n"


@pytest.fixture
def run(truths, tmp_path, capsys):
    for truth in truths:
        shutil.copy(truth.path, tmp_path)

    def run(manifest, *options):
        (tmp_path / "m.csv").write_text(manifest)
        places = [str(tmp_path / "m.csv"), "--out", str(tmp_path / "out")]
        code = main(["phases", *places, "--jobs", "1", "--no-figures", *options])
        return code, *capsys.readouterr()

    return run


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_missing_phases_are_listed_and_only_an_edited_recording_is_done_again(run, tmp_path):
    manifest = (
        TITLES + "a,s0.edf,=Peak,290,350\nb,s1.edf,=peak,290,350\nb,s1.edf,Rest,10,70\n"
        "c,s2.edf,Rest,10,70\nc,s2.edf,=Peak,290,292\nd,gone.edf,Rest,0,9\ne,s3.edf,,,\n"
    )
    options = ("--phase", "rest", "--phase", "=Peak")
    night, file = open_night(tmp_path / "s3.edf")
    file.save(replace(night.review, parts=(Part("Rest", 0, 60),)))
    code, out, err = run(manifest, *options)
    assert code == 0 and "4 analysed, 0 up to date, 1 failed" in out and "gone.edf" in err
    table = {(r["subject"], r["phase"]): r for r in rows(tmp_path / "out" / "phases.csv")}
    assert len(table) == 10 and all(bool(r["C1"]) != bool(r["reason"]) for r in table.values())
    assert table["a", "Rest"]["reason"] == "the subject has no such phase"
    assert "10 are needed" in table["c", "'=Peak"]["reason"]
    assert [table[s, "Rest"]["source"] for s in "be"] == ["manifest", "review"]
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert (summary["baseline"], summary["phases"]) == ("Rest", {"Rest": 3, "=Peak": 2})
    methods = (tmp_path / "out" / "methods.txt").read_text(encoding="utf-8")
    assert "5 were missing" in methods and "No test was made" in methods

    file.save(replace(night.review, parts=(Part("Rest", 0, 60), Part("=Peak", 290, 350))))
    assert "1 analysed, 3 up to date" in run(manifest, *options, "--baseline", "=peak")[1]
    again = {(r["subject"], r["phase"]): r for r in rows(tmp_path / "out" / "phases.csv")}
    assert {key for key in table if table[key] != again[key]} == {("e", "'=Peak")}
    tests = rows(tmp_path / "out" / "phase_tests.csv")
    h3 = next(r for r in tests if (r["parameter"], r["phase"]) == ("H3", "Rest"))
    assert float(h3["difference"]) > 0.2 and float(h3["p_dunnett"]) < 0.05 and h3["pairs"] == "2"


def test_the_protocol_starts_where_the_manifest_says(run, tmp_path):
    manifest = "subject,recording,protocol_start_s\na,s0.edf,4\n"
    assert run(manifest, "--protocol", "exercise", "--load-s", "70", "--last-s", "30")[0] == 0
    found = rows(tmp_path / "out" / "phases.csv")
    assert [float(row["start_s"]) for row in found] == [44, 114, 184, 254, 324, 384, 444, 504, 564]


@pytest.mark.parametrize(
    ("lines", "options", "cause"),
    [
        ("a,s0.edf,Rest,10,", (), "line 2: the phase 'Rest' has no end_s"),
        ("a,s0.edf,Rest,70,10", (), "runs from 70 to 10 s"),
        ("a,s0.edf,,10,70", (), "times, but no phase"),
        ("a,s0.edf,Rest,0,9\na,s1.edf,rest,0,9", (), "in line 2 too"),
        ("a,s0.edf,Rest,,\na,s0.edf,Peak,,", (), "lacks phase, start_s or end_s"),
        ("a,s0.edf,,,\na,s1.edf,,,", ("--phase", "0 W"), "in both s0.edf and s1.edf"),
        ("a,s0.edf,,,", ("--source", "review"), "no phases in the review"),
        ("a,s0.edf,Rest,0,30", ("--baseline", "Sleep"), "as the baseline: 'Rest'"),
        ("a,s0.edf,,,", ("--load-s", "120"), "need --protocol exercise"),
    ],
)
def test_a_contradiction_is_refused(run, tmp_path, lines, options, cause):
    code, _, err = run(TITLES + lines, *options)
    assert code == 2 and cause in err
    assert not (tmp_path / "out" / "phases.csv").exists()


def test_the_demo_writes_a_study_and_replaces_no_ones_file(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("pulsewake.core.study.phases.output.phase_figures", lambda _: {})
    write, write_all = exercise.write_exercise_test, exercise.write_exercise_study
    monkeypatch.setattr(exercise, "write_exercise_test", lambda p, **k: write(p, **k, rate_hz=100))
    monkeypatch.setattr(exercise, "write_exercise_study", lambda f, **_: write_all(f, subjects=1))
    assert main(["demo", "--exercise", "--out", str(tmp_path)]) == 0
    assert float(rows(tmp_path / "phases.csv")[4]["heart_rate_bpm"]) == pytest.approx(190, abs=1)
    assert {"tables.xlsx", "table_phases.tex", "methods.txt"} < {p.name for p in tmp_path.iterdir()}
    (tmp_path / "exercise.csv").write_text("subject,recording\nme,mine.edf\n")
    assert main(["demo", "--exercise", "--out", str(tmp_path)]) == 2
    assert "would replace this file" in capsys.readouterr().err


def test_the_figures_are_tidy_and_star_what_the_tests_found(study):
    long = "$x^2$ and a name that goes on for far too long to fit under any axis"
    odd = replace(study, phases=("0 W", "125 W", "Recovery 4", long))
    assert_tidy(pulses_plot(odd, SINGLE_COLUMN).figure)
    plot = parameters_plot(odd, SINGLE_COLUMN)
    assert_tidy(plot.figure)
    stars = sum(text.get_text().count("*") for axes in plot.figure.axes for text in axes.texts)
    ps = plot.numbers["p_paired_holm"]
    assert stars == sum(p < level for p in ps for level in (0.05, 0.01, 0.001)) > 5
    lines = [list(line.get_ydata()) for line in plot.figure.axes[0].lines]
    assert all(str(list(own)) in map(str, lines) for own in odd.values("H1"))
    assert set(plot.numbers["synthetic"]) == {True}


def test_the_notices_call_synthetic_data_so(study):
    assert phases_output(study).notices[0].startswith("The data are synthetic")
    assert phases_output(replace(study, synthetic=False)).notices == study.notices
