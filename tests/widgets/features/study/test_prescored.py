"""A study of raw synthetic nights: what is written rests on the pre-scoring that is shown."""

import pytest

from pulsewake.core.autoscore import running
from pulsewake.core.autoscore.scorer import Scorer, ScorerOutput
from pulsewake.core.model.proposals import ProposedStage
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import Stage, StageRun
from pulsewake.widgets.features.composer.at_hand import open_sources
from pulsewake.widgets.features.study.state import OpenStudy
from support.nights import run
from support.outputs import all_text
from support.proposals import raw_pulse


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    runs = StageRun(0.0, 480.0, Stage.W), StageRun(480.0, 600.0, Stage.N2)
    output = ScorerOutput(tuple(ProposedStage(stages, 0.9) for stages in runs))
    scorer = Scorer("stages", "1", (Role.PPG,), frozenset(), lambda *_: output)
    monkeypatch.setattr(running, "scorers", lambda: (scorer,))
    monkeypatch.setattr(OpenStudy, "jobs", lambda _: 1)
    monkeypatch.setattr("pulsewake.widgets.features.study.page._REST_MS", 0)
    monkeypatch.setattr("pulsewake.core.study.cohort.figures.study_figures", lambda *_: {})
    monkeypatch.setattr("pulsewake.core.study.risk.output.risk_figures", lambda _: {})


def write_study(folder, count):
    for number in range(count):
        raw_pulse(folder, f"{number}.edf", per_minute=58 + 3 * number)
    rows = "".join(f"s{n},{n}.edf,{('no', 'yes')[n % 2]}\n" for n in range(count))
    (folder / "study.csv").write_text(f"subject,recording,label\n{rows}")
    return folder / "study.csv"


@pytest.mark.parametrize(
    ("name", "count", "line", "table"),
    [
        ("results", 2, ["cohort"], "segments.csv"),
        ("risk", 10, ["risk", "--repeats", 2, "--window-s", 5], "features.csv"),
    ],
)
def test_a_page_writes_what_its_command_does(driver, tmp_path, name, count, line, table):
    driver.studies.open(manifest := write_study(tmp_path, count))
    view = driver.settle().studies.view
    view.tabs.setCurrentWidget(page := view.pages[name])
    if name == "risk":
        page.repeats.setValue(2)
        page.length.setCurrentIndex(page.length.findData(5))

    def settle():
        def idle():
            return not (page.busy or view.study.busy or view.tasks.running)

        driver.qtbot.waitUntil(idle, timeout=180_000)

    settle()
    view.commands["prescore"].trigger()
    settle()
    shown = view.study.cohort_view
    view._reread()
    assert view.study.cohort_view is shown
    page.write(written := tmp_path / "window")
    settle()

    out = tmp_path / "command"
    done = run(*line, manifest, "--out", out, "--prescore", "--jobs", 1, "--no-figures")
    assert done.code == 0, done.err
    for file in (table, "methods.txt"):
        assert (written / file).read_bytes() == (out / file).read_bytes()
        assert f"Automatic scoring in {count} of {count} recordings" in all_text(written / file)
    sources = open_sources(driver.window)
    assert line[0] in {source.kind for source in sources}
    assert all(source.options.prescore for source in sources)


def test_curating_takes_the_proposals_of_the_study(driver, tmp_path, monkeypatch):
    driver.studies.open(write_study(tmp_path, 1))
    view = driver.settle().studies.view
    view.study.set_prescore(True)
    driver.qtbot.waitUntil(lambda: not view.study.busy, timeout=60_000)
    monkeypatch.setattr(running, "run_scorers", None)
    view.commands["curate"].trigger()
    driver.qtbot.waitUntil(lambda: driver.document.is_open, timeout=60_000)

    assert driver.settle().document.night.timeline.stage_at(500) is Stage.N2
