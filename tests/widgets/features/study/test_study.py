"""The study view and its curation queue, on four short synthetic nights."""

import csv
import shutil
import threading
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QMessageBox, QWidget

from pulsewake.core.io.review_document import read_document
from pulsewake.core.io.settings_file import write_settings
from pulsewake.core.model.scoring import Stage
from pulsewake.core.model.settings import Settings
from pulsewake.core.study.cohort.apnea.nights import apnea_study
from pulsewake.core.study.cohort.curation import prepare
from pulsewake.core.study.common.manifest import read_manifest
from pulsewake.widgets.common.figure_dialog.dialog import FigureDialog
from pulsewake.widgets.features.study.manifest_builder import ManifestBuilder
from pulsewake.widgets.features.study.question_form import QuestionForm
from support.apnea import write_beat_cohort
from support.nights import analysed, run, signals, write_night
from support.window_driver import LEFT, PLAIN

NIGHTS = {"ann": "healthy", "bob": "healthy", "osa1": "patients", "osa2": "patients"}
AUTOMATIC, ACCEPTED, MISSING = "○ automatic", "✓ accepted", "– missing"


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nights")
    for number, (name, group) in enumerate(NIGHTS.items()):
        write_night(folder / group, f"{name}.edf", channels=signals(per_minute=60 + 6 * number)[:1])
    return folder


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    for name in ("state._GATHER_MS", "state._REST_MS", "curator._GLANCE_MS"):
        monkeypatch.setattr(f"pulsewake.widgets.features.study.{name}", 0)


@pytest.fixture
def folder(nights, tmp_path):
    return shutil.copytree(nights, tmp_path / "study")


def write_manifest(folder, names=NIGHTS, more=""):
    rows = [f"{name},{NIGHTS[name]}/{name}.edf,{NIGHTS[name]},Pleth\n" for name in names]
    (folder / "manifest.csv").write_text("subject,recording,group,ppg\n" + "".join(rows) + more)
    return folder / "manifest.csv"


class Study:
    """The two windows."""

    def __init__(self, driver, manifest=None):
        self.driver, self.main = driver, driver.window
        if manifest:
            driver.open(manifest)
        self.view = driver.studies.view
        self.grid, self.curator = self.view.pages["grid"], self.view.curator
        self.settle()

    def settle(self):
        def idle():
            self.driver.settle()
            return not (self.view.tasks.running or self.view.study.busy)

        self.driver.qtbot.waitUntil(idle, timeout=180_000)

    def press(self, *keys):
        """In the main window, each when the queue is ready for it."""
        for key in keys:
            accept = self.main.commands["curate_accept"]
            self.driver.qtbot.waitUntil(
                lambda accept=accept: self.curator.step is None or accept.isEnabled(),
                timeout=60_000,
            )
            self.driver.press(key)

    def activate_view(self):
        self.view.activateWindow()
        self.driver.qtbot.waitUntil(self.view.isActiveWindow)

    def press_in_view(self, key):
        self.activate_view()
        QTest.keySequence(self.view, QKeySequence(key))

    def tool(self, name):
        action = self.view.commands[name]
        buttons = (w for w in action.associatedObjects() if isinstance(w, QAbstractButton))
        QTest.mouseClick(next(buttons), LEFT)

    def turn_to(self, name):
        self.activate_view()
        bar, page = self.view.tabs.tabBar(), self.view.pages[name]
        QTest.mouseClick(bar, LEFT, PLAIN, bar.tabRect(self.view.tabs.indexOf(page)).center())
        self.settle()
        return page

    def rows(self, role=Qt.ItemDataRole.DisplayRole):
        model = self.grid.model
        return [
            [model.index(row, column).data(role) for column in range(model.columnCount())]
            for row in range(model.rowCount())
        ]

    def double_click(self, row, title):
        table = self.grid.table
        index = table.model().index(row, self.grid.model.columns.index(title))
        for click in (QTest.mouseClick, QTest.mouseDClick):
            click(table.viewport(), LEFT, PLAIN, table.visualRect(index).center())
        self.settle()

    @property
    def place(self):
        return self.curator.place.text()


def answer(parent, text):
    box = next(box for box in parent.findChildren(QMessageBox) if box.isVisible())
    QTest.mouseClick(next(b for b in box.buttons() if text in b.text()), LEFT)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_command_reproduces_what_was_curated(driver, folder, tmp_path):
    manifest = write_manifest(folder, ["ann", "osa1"])
    write_settings(folder / "manifest.settings.json", Settings(points=200))
    study = Study(driver, manifest)
    assert study.rows()[0][2:7] == [AUTOMATIC, MISSING, AUTOMATIC, MISSING, AUTOMATIC]
    study.press_in_view("F7")
    study.settle()
    assert study.place == "ann · healthy · W"
    best = driver.selection.segment
    study.press("N")
    second = driver.selection.segment
    assert second != best
    study.press("Return", "Space")
    assert study.place == "ann · healthy · R"
    study.settle()
    study.press("X")
    # Before any event was handled, the next night stands there with its beats.
    assert driver.document.night.source.path.name == "osa1.edf"
    assert driver.document.analysis is not None
    study.press("Return", "Ctrl+Z")
    assert study.place == "osa1 · patients · W"
    study.press("Space", "Return", "Return")
    assert study.place == "End of the queue"
    assert "2 left" in study.curator.progress.text()
    study.settle()
    assert [row[2:7:2] for row in study.rows()] == [
        [ACCEPTED, AUTOMATIC, f"{MISSING} ✓"],
        [AUTOMATIC, ACCEPTED, ACCEPTED],
    ]
    assert study.grid.counts["accepted"].text() == "✓ 3 accepted"
    review = read_document(folder / "healthy" / "ann.edf.review.json").review
    assert (review.settings.points, review.roles[0].channel) == (200, "Pleth")

    done = run("cohort", manifest, "--out", tmp_path / "out", "--jobs", 1, "--no-figures")
    assert done.code == 0, done.err
    rows = {(r["subject"], r["stage"]): r for r in table(tmp_path / "out" / "values.csv")}
    assert float(rows["ann", "W"]["start_s"]) == pytest.approx(second.start_s)
    assert ("ann", "R") not in rows
    assert float(rows["osa1", "R"]["C1"]) == pytest.approx(driver.selection.measured.fit.mean["C1"])


def test_going_back_and_through_the_rest(driver, folder):
    study = Study(driver, write_manifest(folder, ["ann", "bob"]))
    study.tool("curate")
    study.press("Space", "Return", "Return", "Shift+Space")
    study.settle()
    assert study.place == "ann · healthy · R"
    assert driver.selection.kept
    study.press("N")
    other = driver.selection.segment
    study.press("Return")
    study.settle()
    assert study.view.study.cohort_view.cell("ann", "R").row["start_s"] == other.start_s
    assert [path.name for path in folder.glob("*/*.json")] == ["ann.edf.review.json"]

    assert not study.main.commands["curate_accept"].autoRepeat()
    assert study.place == "bob · healthy · W"
    study.press("Space", "Space", "Space")
    QTest.mouseClick(study.curator.again, LEFT)
    study.settle()
    assert study.place == "ann · healthy · W"

    driver.open(folder / "patients" / "osa1.edf")
    assert not study.curator.bar.isVisible()
    driver.press("Return")
    assert not driver.document.review.segments
    assert_the_queues_keys_are_its_own(driver)


def test_keys_wait_for_a_night_that_is_on_its_way(driver, folder, monkeypatch):
    study = Study(driver, write_manifest(folder, ["ann", "bob"]))
    held = threading.Event()

    def prepare_slowly(entry, *arguments, **options):
        assert entry.subject == "ann" or held.wait(60)
        return prepare(entry, *arguments, **options)

    monkeypatch.setattr("pulsewake.widgets.features.study.navigator.prepare", prepare_slowly)
    study.tool("curate")
    study.press("Space", "Space", "Space")
    driver.press("X", "Return", "K", "W")
    held.set()
    study.settle()
    assert (study.place, driver.document.night.source.path.name) == ("bob · healthy · W", "bob.edf")
    assert not list(folder.glob("*/*.json"))


def test_a_review_changed_after_the_look_ahead_is_read_again(driver, folder):
    study = Study(driver, write_manifest(folder, ["ann", "bob"]))
    study.tool("curate")
    study.settle()
    analysis, file = analysed(folder / "healthy" / "bob.edf")
    file.save(replace(analysis.night.review, segments=(analysis.choice(Stage.N2).segment,)))
    study.press("Space", "Space", "Space", "Return")
    study.settle()
    assert len(read_document(folder / "healthy" / "bob.edf.review.json").review.segments) == 2
    assert len(list(folder.glob("*/*.json"))) == 1


def assert_the_queues_keys_are_its_own(driver):
    commands = driver.window.commands.table
    own = [k for n, c in commands.items() if n.startswith("curate") for k in c.action.shortcuts()]
    every = [key for command in commands.values() for key in command.action.shortcuts()]
    assert len(own) == 5
    assert all(every.count(key) == 1 for key in own)


def test_failures_are_listed_and_a_cancelled_run_goes_on(driver, folder):
    (folder / "broken.edf").write_bytes(b"0       not an EDF file")
    study = Study(driver, write_manifest(folder, ["ann"], "cut,broken.edf,patients,\n"))
    assert study.rows()[1][-1].startswith(f"Left out. {folder / 'broken.edf'}")
    assert "⚠ cut: " in study.grid.notes.toPlainText()
    assert "none of this stage" in study.rows(Qt.ItemDataRole.ToolTipRole)[0][3]

    write_manifest(folder, ["ann", "bob"])
    study.tool("update")
    QTest.mouseClick(study.view.progress.cancel, LEFT)
    assert "cancelled" in study.view.banner.text()
    QTest.mouseClick(study.view.banner.findChildren(QAbstractButton)[-1], LEFT)
    study.settle()
    assert [row[2] for row in study.rows()] == [AUTOMATIC] * 2
    assert not study.view.banner.isVisible()


def test_a_cell_and_a_point_open_their_segments(driver, folder):
    study = Study(driver, write_manifest(folder, ["ann", "osa2"]))
    study.double_click(1, "N2")
    assert (driver.document.night.source.path.name, driver.selection.stage) == ("osa2.edf", "N2")
    page = study.turn_to("scatter")
    page.x_box.setCurrentIndex(page.x_box.findData("heart_rate_bpm") - 1)
    QTest.keyClick(page.x_box, Qt.Key.Key_Down)
    point = min(page.chart.points, key=lambda point: point.x)
    QApplication.processEvents()
    QTest.mouseClick(page.chart.plot.viewport(), LEFT, PLAIN, page.chart.place_of(point))
    study.settle()
    fit, segment = driver.selection.measured.fit, driver.selection.segment
    assert driver.document.night.source.path.name == "ann.edf"
    assert (fit.heart_rate_bpm, fit.mean["W3"]) == pytest.approx((point.x, point.y))
    assert driver.viewport.span[0] <= segment.middle_s <= driver.viewport.span[1]


def on_screen(*windows):
    """Every text that the windows show or would show under the pointer."""
    texts = []
    for widget in (w for window in windows for w in (window, *window.findChildren(QWidget))):
        if widget.isVisible():
            texts += [widget.windowTitle(), widget.toolTip()]
            texts += [widget.property(name) or "" for name in ("text", "plainText", "currentText")]
    return "\n".join(texts)


def test_k_accepts_in_the_queue_and_goes_on_into_the_next_recording(driver, folder):
    study = Study(driver, write_manifest(folder, ["ann", "osa1"]))
    study.tool("curate")
    steps = study.curator.queue.steps
    for step in steps:
        assert study.curator.step == step
        study.press("K")
    study.settle()
    assert {step.subject for step in steps} == {"ann", "osa1"}
    assert study.place == "End of the queue" and not study.curator.queue.waiting


def test_blind_mode_hides_names_and_groups_until_it_is_ended(driver, folder):
    manifest = write_manifest(folder, ["ann", "osa1"], "gone,patients/gone.edf,patients,\n")
    study = Study(driver, manifest)
    study.double_click(1, "W")
    secrets = ["ann", "osa1", "healthy", "patients", "gone"]

    def told():
        cells = str(study.rows() + study.rows(Qt.ItemDataRole.ToolTipRole))
        text = (cells + on_screen(study.main, study.view)).replace("hannel", "")
        return {secret for secret in secrets if secret in text.replace("annot", "")}

    assert told() == set(secrets)
    study.tool("blind")
    assert not driver.document.is_open
    study.tool("curate")
    study.press("Return")
    study.settle()
    assert study.place.startswith("Blind ")
    assert told() == set()
    assert driver.panel("summary").text().startswith("Hidden")
    assert driver.document.saver.file.log[-1].change.endswith(", blind")
    page = study.turn_to("scatter")
    assert told() == set()
    assert {point.group for point in page.chart.points} == {""}
    assert [page.x_box.itemData(at) for at in range(page.x_box.count())] == [
        "heart_rate_bpm",
        "mae_percent",
    ]
    assert not study.turn_to("results").isVisible()
    assert not study.turn_to("apnea").isVisible()

    rows = study.rows()
    driver.run("study_close")
    study = Study(driver, manifest)
    assert study.rows() == rows
    study.tool("blind")
    assert study.view.study.blind
    answer(study.view, "Show the groups")
    assert study.rows()[0][:2] == ["ann", "healthy"]
    assert driver.panel("summary").table.isVisibleTo(study.main.docks["summary"])


def test_results_follow_the_choices_and_are_written(driver, folder, tmp_path, monkeypatch):
    from pulsewake.core.study.cohort import figures

    every = figures.study_figures
    monkeypatch.setattr(figures, "study_figures", lambda *a: dict([*every(*a).items()][:1]))
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    study = Study(driver, write_manifest(folder, ["ann", "osa1"]))
    page = study.turn_to("results")
    assert "patients" in page.browser.text.toPlainText()
    QTest.keyClick(page.groups, Qt.Key.Key_Down)
    assert "patients" not in page.browser.text.toPlainText()
    study.settle()
    (group,) = {row[1] for row in study.rows()}
    assert group in ("mild", "moderate", "severe")
    assert group in page.browser.text.toPlainText()

    (item,) = page.browser.list.findItems("stages within", Qt.MatchFlag.MatchContains)
    page.browser.list.scrollToItem(item)
    place = page.browser.list.visualItemRect(item).center()
    QTest.mouseClick(page.browser.list.viewport(), LEFT, PLAIN, place)
    driver.qtbot.waitUntil(lambda: not page.browser.preview.sheet.pixmap().isNull(), timeout=60_000)
    QTest.mouseClick(page.export_button, LEFT)
    dialog = study.view.findChild(FigureDialog)
    assert dialog.stem == page.browser.chosen
    dialog.reject()

    QTest.mouseClick(page.write_button, LEFT)
    study.settle()
    written = tmp_path / "manifest-results"
    options = ("--jobs", 1, "--no-figures", "--ahi-groups", "usual")
    assert run("cohort", folder / "manifest.csv", "--out", tmp_path / "out", *options).code == 0
    for name in ("values.csv", "anova.csv", "apnea.csv", "methods.txt"):
        assert (written / name).read_bytes() == (tmp_path / "out" / name).read_bytes()
    (written / "values.csv").write_text("mine")
    QTest.mouseClick(page.write_button, LEFT)
    answer(study.view, "Close")
    study.settle()
    assert (written / "values.csv").read_text() == "mine"


def test_the_apnea_page_compares_beat_lists_and_writes_them(driver, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    manifest = write_beat_cohort(tmp_path)
    study = Study(driver, manifest)
    page = study.turn_to("apnea")
    driver.qtbot.waitUntil(lambda: not page.browser.preview.sheet.pixmap().isNull(), timeout=60_000)
    monkeypatch.setattr("pulsewake.core.study.cohort.output.apnea_figures", lambda _: {})
    QTest.mouseClick(page.write_button, LEFT)
    study.settle()
    written = table(tmp_path / "manifest-results/apnea_correlation.csv")
    assert [row["Nights"] for row in written] == ["4"] * 3

    manifest.write_text(manifest.read_text().replace(",66", ","))
    study.press_in_view("F5")
    study.settle()
    assert "needs 4 nights with a scored AHI, not 3" in page.browser.text.toPlainText()
    assert not page.export_button.isEnabled()


def test_a_review_under_other_settings_takes_the_studys_and_says_so(driver, folder):
    driver.open(folder / "healthy" / "ann.edf")
    driver.document.edit("Settings", replace(driver.document.review, settings=Settings(points=100)))
    study = Study(driver.settle(), write_manifest(folder, ["ann"]))
    study.tool("curate")
    study.press("Return")
    assert "points = 100" in study.main.banner.text()
    study.settle()
    stored = read_document(folder / "healthy" / "ann.edf.review.json")
    assert stored.review.settings == Settings()
    assert "points = 100" in stored.log[-2].change


def test_building_a_manifest_from_a_folder(driver, folder, monkeypatch):
    write_night(folder / "healthy", "ann.edf", annotations=(), channels=signals()[:1])
    (folder / "healthy" / "ann_hypnogram.txt").write_text("W\n" * 4 + "N2\n" * 6)
    (folder / "manifest.csv").write_text("mine")
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(folder))
    buttons = driver.window.start_page.findChildren(QAbstractButton)
    QTest.mouseClick(next(b for b in buttons if "New study" in b.text()), LEFT)
    builder = driver.settle().dialog(ManifestBuilder)
    assert builder.table.item(0, 7).text() == "PPG Pleth; stages from ann_hypnogram.txt"
    builder.activateWindow()
    driver.qtbot.waitUntil(builder.isActiveWindow)
    QApplication.clipboard().setText("ID\tAge (years)\nOSA2\t61\nann\t35,5\nzoe\t20\n")
    driver.press("Ctrl+V")
    assert "No recording for 'zoe'" in builder.remark.text()
    driver.press("Del", "Ctrl+Z", "Down", "O")
    QTest.keyClicks(QApplication.focusWidget(), "ther")
    driver.press("Return", "Esc")
    answer(builder, "Close")
    assert builder.isVisible()

    QTest.mouseClick(builder.save_button, LEFT)
    answer(builder, "Close")
    assert (folder / "manifest.csv").read_text() == "mine"
    QTest.mouseClick(builder.save_button, LEFT)
    answer(builder, "Replace")
    study = Study(driver.settle())
    assert [row[1].lower() for row in study.rows()] == ["healthy", "other", "patients", "patients"]
    assert read_manifest(folder / "manifest.csv").numbers("age") == [35.5, None, None, 61]
    assert driver.window.preferences.recent_studies == (folder / "manifest.csv",)


def test_the_reliability_page_writes_what_it_shows_and_closes_when_blind(driver, folder):
    study = Study(driver, write_manifest(folder))
    study.turn_to("reliability")
    page = study.view.pages["reliability"]
    driver.qtbot.waitUntil(lambda: page.output is not None, timeout=60_000)
    shown = [row["icc"] for row in page.output.tables["reliability"].rows]

    written = page._full_run(study.view.study.manifest)(page._execution()())

    assert None not in shown and "table1_counts" in [t.name for t in written.paper_tables]
    assert [row["icc"] for row in written.tables["reliability"].rows] == shown
    study.tool("blind")
    study.settle()
    assert page.output is None and not page.isVisible()


def test_two_nights_a_subject_are_curated_and_asked_about(driver, folder):
    nights = ("ann,healthy/ann.edf,before,130", "ann,healthy/bob.edf,CPAP,121")
    nights += ("cy,patients/osa1.edf,before,150", "cy,patients/osa2.edf,CPAP,139")
    (folder / "m.csv").write_text("\n".join(("subject,recording,condition,sbp", *nights)))
    study = Study(driver, folder / "m.csv")
    assert [row[0] for row in study.rows()[:2]] == ["ann (before)", "ann (CPAP)"]
    page = study.turn_to("results")
    QTest.mouseClick(page.question_button, LEFT)
    form = page.findChild(QuestionForm)
    form.items["sbp"].setCheckState(1, Qt.CheckState.Checked)
    form.accept()
    driver.qtbot.waitUntil(lambda: page.output is not None, timeout=60_000)
    (change,) = page.output.tables["night_paired_differences"].rows
    assert change["difference"] == pytest.approx(-10)
    study.view.show_subject("ann (CPAP)", Stage.W)
    study.settle()
    assert study.main.document.night.source.files[0].name == "bob.edf"


def test_writing_tells_if_the_files_had_changed_behind_the_page(driver, folder, monkeypatch):
    monkeypatch.setattr("pulsewake.core.study.cohort.figures.study_figures", lambda *_: {})
    study = Study(driver, write_manifest(folder, ["ann", "osa1"]))
    page = study.turn_to("results")
    before = page.output
    page.write(folder / "same")
    study.settle()
    assert page.output is before and not study.view.findChildren(QMessageBox)

    write_night(folder / "healthy", "ann.edf", channels=signals(per_minute=90)[:1])
    page.write(folder / "other")
    study.settle()
    assert "had changed" in study.view.findChild(QMessageBox).text()
    driver.qtbot.waitUntil(lambda: page.output is not None, timeout=60_000)
    assert not page.output.has_tables_of(before)


def test_the_choice_of_a_manifests_ahi_holds_for_apnea_and_goes_with_its_column(driver, folder):
    manifest = folder / "manifest.csv"
    manifest.write_text("subject,recording,ahi\nann,healthy/ann.edf,44\n")
    study = Study(driver, manifest)
    state = study.view.study
    assert apnea_study(state.finished_cohort()).rows[0]["scored_ahi_from"] == "scoring"
    state.choose(ahi_from="manifest")
    assert apnea_study(state.finished_cohort()).rows[0]["scored_ahi"] == 44

    manifest.write_text("subject,recording\nann,healthy/ann.edf\n")
    study.press_in_view("F5")
    study.settle()
    assert state.finished_cohort().options.ahi_from == "scoring"


def test_the_scatter_plot_sets_apart_the_nights_that_the_groups_leave_out(driver, folder):
    rows = ["a,healthy/ann.edf,g,before", "a,healthy/bob.edf,g,after"]
    (folder / "manifest.csv").write_text("\n".join(["subject,recording,group,condition", *rows]))
    chart = Study(driver, folder / "manifest.csv").turn_to("scatter").chart
    looks = {point.counts: look for point, look in zip(chart.points, chart.looks, strict=True)}
    assert looks[True] != looks[False]
    assert all(point.counts == ("before" in point.subject) for point in chart.points)
