"""`pulsewake risk`, from files to tables and figures."""

import csv
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from pulsewake.cli import main
from pulsewake.core.analysis.analysis import Analysis
from pulsewake.core.analysis.descriptors.features import strip_features
from pulsewake.core.analysis.detection import detect
from pulsewake.core.demo.cohort import write_demo_cohort
from pulsewake.core.figures.style import DOUBLE_COLUMN, FigureStyle
from pulsewake.core.night.night import open_night
from pulsewake.core.night.segment_edits import toggle_cycle
from pulsewake.core.pulse.descriptors.catalogue import STRIP_FEATURES, WINDOWS_S, feature_names
from pulsewake.core.study.common.tasks import Execution
from pulsewake.core.study.risk.figures import risk_figures
from pulsewake.core.study.risk.study import ValidationPlan, cross_validate
from support.figures import assert_grey, assert_tidy, drawn_texts
from support.risk import noise, risk_data, write_strips

QUICK = ("--repeats", "1", "--folds", "3", "--jobs", "1", "--no-figures")


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def risk(*arguments):
    return main(["risk", *map(str, arguments), *QUICK])


def test_nights_give_each_setting_and_their_features_give_the_same_again(tmp_path, capsys):
    cohort, out = write_demo_cohort(tmp_path, per_group=5), tmp_path / "out"
    with cohort.manifest.open("a") as file:
        file.write("lost,lost.edf,apnea,50,M,30,yes,no,no,synthetic\n")
    assert risk(cohort.manifest, "--out", out, "--window-s", 5, "--window-s", 65, "--gaussian") == 0
    printed, found = capsys.readouterr(), rows(out / "performance.csv")
    assert "Best of 12, and therefore optimistic" in printed.out and "synthetic" in printed.out
    assert [(r["period"], r["window_s"], r["classifier"]) for r in found] == [
        (period, window_s, classifier)
        for period in ("pre_sleep", "post_sleep")
        for window_s in ("5", "65")
        for classifier in ("nb", "knn", "svm")
    ]
    assert {(r["subjects"], r["features"]) for r in found} == {("10", "151"), ("10", "161")}
    assert [row["subject"] for row in rows(out / "left_out.csv")] == ["lost"]
    assert {rows(table)[0]["synthetic"] for table in out.glob("*.csv")} == {"true"}
    assert (out / "notices.txt").read_text(encoding="utf-8").startswith("The data are synthetic")
    assert json.loads((out / "summary.json").read_text())["best"]["best_of"] == 12
    assert risk("--features", out / "features.csv", "--out", tmp_path / "again") == 0
    again = rows(tmp_path / "again" / "performance.csv")
    assert [row["kappa"] for row in again] == [row["kappa"] for row in found]


def test_strips_count_as_subjects_and_repeated_ones_are_noticed(tmp_path, capsys):
    manifest, out = write_strips(tmp_path), tmp_path / "out"
    shutil.copy(tmp_path / "s0_0.csv", tmp_path / "s1_1.csv")
    shutil.copy(tmp_path / "s2_0.csv", tmp_path / "s2_1.csv")
    assert risk(manifest, "--out", out) == 2
    assert "give --strips" in capsys.readouterr().err
    assert risk(manifest, "--strips", "--out", out) == 0
    assert "s0_0.csv of s0 and s1_1.csv of s1 hold the very same PPG" in capsys.readouterr().err
    lost = [row["recording"] for row in rows(out / "left_out.csv")]
    assert lost == ["s0_0.csv", "s1_1.csv", "s2_1.csv"]
    first = rows(out / "performance.csv")[0]
    assert (first["subjects"], first["period"]) == ("12", "strips") and float(first["kappa"]) > 0.6
    assert risk(manifest, "--strips", "--out", out) == 0
    assert "24 up to date" in capsys.readouterr().out and rows(out / "performance.csv")[0] == first


def test_a_strip_follows_its_review(tmp_path):
    write_strips(tmp_path)
    night, _ = open_night(tmp_path / "s0_0.csv", rate_hz=100)
    detection = detect(night)
    review, pulses, found = night.review, detection.pulses, []
    for cycle in zip(pulses.foot_s.tolist(), pulses.end_s.tolist(), strict=True):
        found.append(strip_features(Analysis(replace(night, review=review), detection)))
        review = toggle_cycle(review, "PPG", cycle)
    assert tuple(found[0]) == STRIP_FEATURES and found[-1] != found[0]
    assert found[-1]["mean_st"] + found[-1]["mean_dt"] == pytest.approx(np.ptp(cycle), abs=0.03)
    nothing = strip_features(Analysis(replace(night, review=review), detection))
    assert nothing == "no good cycle: rejected by the user"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "either a manifest or --features"),
        (("m.csv", "--features", "t.csv"), "either a manifest or --features"),
        (("--features", "t.csv", "--gaussian"), "no recording is read"),
        (("m.csv", "--window-s", 10), "must be one of 5, 15"),
        (("m.csv", "--strips", "--period", "pre-sleep"), "Strips have no periods"),
        (("m.csv", "--seed", -1), "--seed is -1"),
    ],
)
def test_contradictory_options(tmp_path, capsys, arguments, message):
    assert risk(*arguments, "--out", tmp_path) == 2 and message in capsys.readouterr().err


@pytest.mark.parametrize("windows", [(None,), WINDOWS_S])
def test_figures_are_tidy_and_say_what_is_the_best_of_many(windows):
    periods = ("pre_sleep", "post_sleep") if windows[0] else ("table",)
    names = (*feature_names(5)[-5:], r"$\bad$ " + "long " * 20)
    values, at_risk, age = noise(0, 30, 6)
    settings = [(period, window) for period in periods for window in windows]
    data = risk_data(values + np.outer(at_risk, range(6)) / 3, at_risk, age, settings, names)
    study, texts = cross_validate(data, ValidationPlan(2, 2), Execution()), {}
    for stem, offer in risk_figures(study).items():
        narrow = offer.draw(FigureStyle(85, 7, greyscale=True)).figure
        assert_tidy(narrow)
        assert_grey(narrow)
        assert_tidy((wide := offer.draw(DOUBLE_COLUMN)).figure)
        drawn = " ".join(text for text, *_ in drawn_texts(wide.figure))
        assert "Synthetic data" in drawn and "17 subjects with a risk" in wide.caption
        texts[stem] = f"{drawn} {wide.caption}"
    assert f"Best of {3 * len(settings)}" in texts["risk_performance"]
    assert "not independent of the selection" in texts["risk_features"]
    assert ("best of 54" in texts["risk_features"]) == bool(windows[0])
