from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox, QPushButton

from pulsewake.core.study.common.study_files import read_choices, write_choices
from pulsewake.widgets.features.composer.chooser import PlotChooser
from pulsewake.widgets.features.composer.menu import Composer
from support.composer_driver import ComposerDriver
from support.nights import run, signals, write_night


@pytest.fixture
def save_as(monkeypatch):
    def answer(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(path), ""))

    return answer


def test_four_panels_come_out_the_same_from_the_command(driver, tmp_path, save_as):
    lines = ["subject,recording,group"]
    for n in range(4):
        write_night(tmp_path, f"s{n}.edf", channels=signals(per_minute=60 + 5 * n))
        lines.append(f"s{n},s{n}.edf,{('control', 'OSA')[n % 2]}")
    (tmp_path / "study.csv").write_text("\n".join(lines) + "\n")
    driver.open(tmp_path / "study.csv").open(tmp_path / "s0.edf")
    driver.qtbot.waitUntil(lambda: not driver.studies.view.study.busy, timeout=180_000)
    composer = ComposerDriver(driver)

    composer.set(composer.view.figure_fields, columns=3)
    composer.add("(night)", "Traces", stage="N2", length=15, channel=["Pleth", "ECG"])
    composer.add("(night)", "Fit of the ten cycles", stage="N2", without=["Parameters"])
    composer.add("(study)", "Parameters by stage", measure="W1", y_low="0,5")
    composer.add("(study)", "Mean pulses by group", stage="N2", legend="upper right")
    composer.settle()
    composer.drag(3, 2)
    save_as(tmp_path / "one")
    composer.run("save")
    save_as(tmp_path / "window.svg")
    composer.run("export")
    composer.settle()

    assert run("figure", tmp_path / "one.figure.json", "--out", tmp_path / "command.svg").code == 0
    for ending in (".svg", "_numbers.csv", "_caption.txt"):
        made = [(tmp_path / f"{name}{ending}").read_bytes() for name in ("window", "command")]
        assert made[0] == made[1]
    now = composer.figure.composition
    assert [now.panels[at].plot[:6] for at in now.order] == ["traces", "fit", "shapes", "parame"]
    assert (now.panels[0].channel, now.panels[2].y_limits) == (("Pleth", "ECG"), (0.5, None))
    assert list(composer.view.figure_fields.looks) == ["control", "OSA"]


def test_no_edit_is_lost(new_driver, tmp_path):
    driver = new_driver().open(write_night(tmp_path))
    composer = ComposerDriver(driver)
    composer.add("(night)", "Hypnogram", height_mm="high")
    assert "not a number" in composer.view.statusBar().currentMessage()
    composer.run("remove")
    composer.run("undo")
    composer.run("new")
    composer.view.findChild(QMessageBox).reject()
    composer.type_without_enter("title", "Night one")
    driver.close()
    (tmp_path / "night.edf").unlink()

    again = ComposerDriver(new_driver())

    assert [panel.title for panel in again.figure.composition.panels] == ["Night one"]
    assert again.view.isWindowModified()
    assert "night.edf: does not exist" in again.view.caption.toPlainText()


def test_the_study_view_opens_the_composer_unless_it_is_blind(driver, tmp_path):
    write_night(tmp_path, "s0.edf")
    (tmp_path / "study.csv").write_text("subject,recording\ns0,s0.edf\n")
    view = driver.open(tmp_path / "study.csv").studies.view
    driver.qtbot.waitUntil(lambda: not view.study.busy, timeout=180_000)

    view.study.set_blind(True)
    assert not view.commands["compose_figure"].isEnabled()
    view.study.set_blind(False)
    view.commands["compose_figure"].trigger()

    assert driver.window.findChild(Composer).view.isVisible()


def test_the_preview_and_the_export_never_differ_in_silence(driver, tmp_path, save_as):
    def write_study(*groups):
        rows = "".join(f"s{n},s{n}.edf,{group}\n" for n, group in enumerate(groups))
        (tmp_path / "study.csv").write_text(f"subject,recording,group\n{rows}")

    def export():
        save_as(tmp_path / f"{len(list(tmp_path.glob('*.svg')))}.svg")
        composer.run("export")
        composer.settle()
        return [box for box in composer.view.findChildren(QMessageBox) if box.isVisible()]

    def groups():
        composer.settle()
        return list(composer.view.figure_fields.looks)

    for n in range(2):
        write_night(tmp_path, f"s{n}.edf", channels=signals(per_minute=60 + 5 * n)[:1])
    write_study("a", "a")
    view = driver.open(tmp_path / "study.csv").studies.view
    driver.qtbot.waitUntil(lambda: not view.study.busy, timeout=180_000)
    composer = ComposerDriver(driver)
    composer.add("(study)", "Parameters by stage", measure="W1")
    assert not export()

    write_study("a", "b")
    view.commands["update"].trigger()
    assert groups() == ["a", "b"]
    write_study("a", "c")
    (box,) = export()
    assert "had changed" in box.text() and groups() == ["a", "c"]
    box.reject()

    view.study.choose(width="sigma")
    view.study.run()  # the choice holds while the study is still running
    composer.add("(study): widths as sigma", "Mean pulses by group", stage="N2")
    assert "Panels A and B rest on different choices" in composer.view.caption.toPlainText()


def test_a_closed_study_comes_with_its_choices_and_never_blind(driver, tmp_path, monkeypatch):
    def browse():
        button = next(b for b in chooser.findChildren(QPushButton) if "Another" in b.text())
        button.click()
        return [chooser.source.itemText(at) for at in range(chooser.source.count())]

    for n in range(2):
        write_night(tmp_path, f"s{n}.edf", channels=signals(per_minute=60 + 5 * n)[:1])
    manifest = tmp_path / "study.csv"
    manifest.write_text("subject,recording,group\ns0,s0.edf,a\ns1,s1.edf,b\n")
    picked = (str(manifest), "A study's manifest (*.csv *.xlsx *.tsv *.txt)")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_, **__: picked)
    study = driver.open(manifest).studies.view.study
    study.choose(reference="b", width="sigma", outcomes=("tst_min",))
    study.set_blind(True)
    study.open(None)
    composer = ComposerDriver(driver)
    composer.run("add")
    chooser = composer.view.findChild(PlotChooser)

    assert browse() == []
    assert "study.csv" in chooser.refusal.text() and "blind" in chooser.refusal.text()

    write_choices(manifest, replace(read_choices(manifest), blind_key="", prescore=True))
    assert browse() == ["study.csv (study): pre-scored, reference b, widths as sigma, tst_min"]
    assert len(browse()) == 1 and not chooser.refusal.text()
    chooser.reject()
    composer.settle()
