"""Every command that reads a night or a study, once, on `support.awkward`'s synthetic study."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import openpyxl
import pytest

from pulsewake.core.io.csv_out import unguard_text
from support import awkward
from support.awkward import CHANNEL, PERSONAL, PHASES, SUBJECTS
from support.nights import Outcome, run
from support.outputs import all_text, files_in, svg_texts
from support.studies import load

SVG = ("--figure-format", "svg", "--figure-width", "single")
TESTS = Path(__file__).parents[1]


@dataclass
class Ran:
    root: Path
    night: Path
    out: Path
    home: Path
    inputs: list[Path]
    decimal_mark: str
    said: dict[str, Outcome]

    def files(self, suffix):
        found = [path for path in files_in(self.out) if path.suffix == suffix]
        assert found
        return found


def command_lines(folder, out):
    cohort, phases, risk = awkward.write_study(folder)
    night, one = (folder / awkward.RECORDING, "--ppg", CHANNEL), ("--jobs", 1)
    scorings = (folder / "rml [2].rml", folder / "remlogic [3].txt")
    lines = {
        "info": ("info", *night),
        "info json": ("info", *night, "--json"),
        "analyze": ("analyze", *night, "--out", out / "night", "--every-pulse", *SVG),
        "report": ("report", *night, "--out", out / "é [1].pdf", "--part", f"{PHASES[0]}=0-150"),
        "compare": ("compare", *scorings, "--out", out / "compare", "--figure-format", "pdf"),
        "cohort": ("cohort", cohort, "--out", out / "cohort", *one, *SVG),
        "stats": ("stats", out / "cohort/values.csv", "--out", out / "stats", "--no-figures"),
        "phases": ("phases", phases, "--out", out / "phases", *one, *SVG),
        "risk": ("risk", risk, "--strips", "--repeats", 1, "--out", out / "risk", *one, *SVG),
        **{
            f"figure {kind}": (
                "figure",
                "traces",
                *night,
                "--dpi",
                50,
                "--out",
                out / f"[é].{kind}",
            )
            for kind in ("svg", "png", "tiff")
        },
    }
    return {name: list(map(str, line)) for name, line in lines.items()}


def german(folder):
    """The environment of a decimal-comma locale, where the system can build one."""
    if shutil.which("localedef") and Path("/usr/share/i18n/locales/de_DE").exists():
        subprocess.run(
            ["localedef", "-i", "de_DE", "-f", "UTF-8", folder / "de_DE.UTF-8"], check=True
        )
        return {"LOCPATH": str(folder), "LC_ALL": "de_DE.UTF-8"}
    return {"LC_ALL": "de_DE.UTF-8"} if sys.platform == "darwin" else {}


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    root, work = tmp_path_factory.mktemp("commands"), tmp_path_factory.mktemp("work")
    folder, out, home = (root / "a" / f"{awkward.FOLDER}{end}" for end in ("", " out", " home"))
    folder.parent.mkdir()
    (file := work / "lines.json").write_text(json.dumps(command_lines(folder, out)), "ascii")
    inputs = files_in(root)
    subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-m", "support.every_command", file],
        env=os.environ | german(work) | {"PULSEWAKE_HOME": str(home), "PYTHONPATH": str(TESTS)},
        cwd=folder,
        check=True,
    )
    mark, outcomes = json.loads(file.read_bytes())
    said = {name: Outcome(*outcome) for name, outcome in outcomes.items()}
    return Ran(root, folder / awkward.RECORDING, out, home, inputs, mark, said)


def test_every_command_works_on_awkward_paths_and_a_narrow_console(ran):
    assert {name: said.err for name, said in ran.said.items() if said.code} == {}
    subjects = load(ran.out / "cohort/subjects.csv")
    assert [row["included"] for row in subjects] == ["true"] * 5 + ["false"] * 2
    assert not [name for name, said in ran.said.items() if "fault of its own" in said.err]


def test_a_decimal_comma_locale_changes_no_byte(ran, tmp_path):
    if ran.decimal_mark != ",":
        pytest.skip("needs a German locale, or localedef and its sources")
    night = (ran.night, "--ppg", CHANNEL)
    assert run("analyze", *night, "--out", tmp_path / "night", "--no-figures").code == 0
    assert run("figure", "traces", *night, "--dpi", 50, "--out", tmp_path / "[é].svg").code == 0
    for name in ("night/segments.csv", "night/hrv.csv", "[é].svg", "[é]_numbers.csv"):
        assert (tmp_path / name).read_bytes() == (ran.out / name).read_bytes(), name


def test_no_name_or_birth_date_from_a_header_reaches_any_output(ran):
    planted = [path for path in ran.inputs if re.search(PERSONAL, all_text(path))]
    assert {path.suffix for path in planted} == {".edf", ".hea", ".rml", ".txt", ".csv"}
    files = files_in(ran.out, ran.home)
    kinds = ".csv .json .txt .tex .xlsx .svg .pdf .png .tiff .result .fits"
    assert {path.suffix for path in files} >= set(kinds.split())
    assert [path.name for path in files if re.search(PERSONAL, all_text(path))] == []
    assert [name for name, said in ran.said.items() if re.search(PERSONAL, str(said))] == []


def test_only_the_reason_for_a_failure_names_a_folder(ran):
    naming = [path for path in files_in(ran.out) if ran.root.name in all_text(path)]
    with_reasons = ("subjects.csv", "summary.json")
    assert naming == [ran.out / "cohort" / name for name in with_reasons]


def test_no_name_steers_a_file_out_of_its_folder_or_into_one_that_windows_refuses(ran):
    written = files_in(ran.out)
    assert set(files_in(ran.root)) == {*ran.inputs, *written, *files_in(ran.home)}
    assert {path.parent.name for path in written if path.parent.parent != ran.out} == {
        ran.out.name,
        "cache",
    }
    assert len({str(path).casefold() for path in written}) == len(written)
    assert [path.name for path in written if re.search(r'[\0-\x1f<>:"\\|?*]', path.name)] == []
    assert len(list((ran.out / "cohort").glob("stages_*.svg"))) == 2


@pytest.mark.parametrize("delimiter", ",;")
def test_no_csv_cell_is_a_formula_however_a_spreadsheet_splits_the_lines(ran, delimiter):
    formulas = set()
    for path in ran.files(".csv"):
        with path.open(newline="", encoding="utf-8-sig") as file:
            cells = {cell for row in csv.reader(file, delimiter=delimiter) for cell in row}
        formulas |= {cell for cell in cells if re.match(r"\s*([=+@]|-(?!\d))", cell)}
    assert formulas == set()


def test_names_come_back_from_csv_as_they_were_written(ran):
    subjects = load(ran.out / "cohort/subjects.csv")
    assert tuple(unguard_text(row["subject"]) for row in subjects) == SUBJECTS
    phases = load(ran.out / "phases/phases.csv")
    assert {unguard_text(row["phase"]) for row in phases} == set(PHASES)
    first, again = (load(ran.out / by / "anova.csv") for by in ("cohort", "stats"))
    assert first == again
    summary = json.loads((ran.out / "stats/summary.json").read_bytes())
    assert set(summary["groups"]) == set(awkward.GROUPS)


def test_no_workbook_holds_a_formula(ran):
    books = map(openpyxl.load_workbook, ran.files(".xlsx"))
    cells = [cell for book in books for sheet in book for row in sheet for cell in row]
    assert any(str(cell.value).startswith("=<b>") for cell in cells)
    assert "f" not in {cell.data_type for cell in cells}


def test_latex_holds_no_command_from_a_name(ran):
    source = "".join(path.read_text(encoding="utf-8") for path in ran.files(".tex"))
    assert r"CON\textbackslash{}input\{x\}\%" in source
    assert not re.search(r"\\input\{x|\\é|\x07|5%|\$\^\$", source)


def test_figures_and_the_report_show_names_letter_for_letter(ran):
    texts = {path.relative_to(ran.out).as_posix(): svg_texts(path) for path in ran.files(".svg")}
    for name, wanted in {
        "[é].svg": (CHANNEL, awkward.RECORDING),
        "cohort/parameters_by_stage.svg": awkward.GROUPS,
        "cohort/shapes_by_stage.svg": awkward.GROUPS,
        "phases/phase_parameters.svg": PHASES,
    }.items():
        for text in wanted:
            assert text.replace("\x07", "\ufffd") in " ".join(texts[name])
    assert awkward.RECORDING in all_text(ran.out / "é [1].pdf")


def test_the_terminal_gets_no_control_character_and_reads_no_markup(ran):
    printed = "".join(said.out + said.err for said in ran.said.values())
    assert not re.search(r"[\0-\t\x0b\x0c\x0e-\x1f]", printed)
    assert CHANNEL in ran.said["info"].out
    assert re.search(r" -0\.\d\d to ", ran.said["cohort"].out)  # a minus that cp1252 lacks
    assert r"[/x]\x07" in ran.said["stats"].out and r"\u7761" in ran.said["phases"].out
