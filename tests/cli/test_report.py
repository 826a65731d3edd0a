import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text
from pytest import approx

from pulsewake.core.errors import FileError
from pulsewake.core.io.recordings.patient import Patient, read_patient
from pulsewake.core.model.review import Part, ReportText
from pulsewake.core.model.scoring import Stage, StageRun
from pulsewake.core.report.content import Content
from pulsewake.core.report.document import ReportOptions, report_pages, warnings_of
from pulsewake.core.results.summary import describe
from pulsewake.core.sleep.definitions import DEFINITIONS, severity
from support.edf import Signal
from support.figures import assert_tidy
from support.nights import THREE_STAGES, analysed, revised, run, signals, write_night
from support.proposals import accept_span, proposed, write_raw_night

PARTS = (Part("before CPAP", 0, 180), Part("on CPAP", 180, 300))


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    """3.5 min of sleep with one apnea, and one fall to 88% after it."""
    folder = tmp_path_factory.mktemp("report")
    spo2 = np.interp(np.arange(300), [135, 155, 175], [96, 88, 96]).round()
    channels = [*signals(), Signal("SpO2", spo2, 1, "%", (0, 100))]
    (folder / "Jones_scoring.csv").write_text("onset,duration,label\n0,30,W\n")
    annotations = (*THREE_STAGES, (0, None, "Supine"))
    patient = "MRN77 F 02-MAY-1951 Smith_Ann"
    return analysed(
        write_night(folder, annotations=annotations, channels=channels, patient=patient)
    )[0]


def pages_of(analysis, options=None, **review):
    analysis = revised(analysis, replace(analysis.night.review, **review))
    return report_pages(analysis, options or ReportOptions())[0]


def text_of(pages):
    """In the order set, so that a table's row is its cells with a space between them."""
    return " ".join(text.get_text() for page in pages for text in page.findobj(Text))


def test_the_report_gives_the_values_and_defines_them(analysis):
    pages = pages_of(analysis, hypopnea_rule="4% only")
    text = text_of(pages)

    for expected in (
        *("Hypopnea rule: 4% only", "AHI: moderate 17.1 /h", "Sleep efficiency 70.0%"),
        *("Total sleep time 3.5 min", "R 1.5 42.9 2.0", "Obstructive apneas 1 17.1 1 0"),
        *("NREM 2.0 1 30.0", "Supine 3.5 1 17.1", "ODI 4% 17.1 /h", "Lowest SpO2 88.0%"),
        *("rest on only 3 min 30 s of sleep", "Time at or under 88% 0.1 min", "Signature"),
        *("Per minute Mean Lowest Highest", "Lights off (not marked)"),
    ):
        assert expected in text
    undefined = {term for term, words in DEFINITIONS.items() if f"{term} {words}" not in text}
    unscored = {"Other indices", "PLM index", "Arousals by cause"}
    unscored |= {"Persistent sleep", "Sleep cycles"}  # the window alone shows these
    assert undefined == {"REI", *unscored, "Parts", "Apnea estimate", "HRV", "Pulse fits"}
    assert len(pages) <= 2 and " – " not in text and "SRR" not in text
    assert any("Jones" in notice for notice in analysis.notices)
    assert not re.search("Smith|MRN77|1951|Jones", text), "it names nobody unasked"


def test_a_night_that_is_half_staged_says_so_beside_its_key_values(analysis, tmp_path):
    holed = ((0, 90, "Sleep stage W"), (210, 90, "Sleep stage R"))
    text = text_of(pages_of(analysed(write_night(tmp_path, annotations=holed))[0]))
    assert "40% of the time in bed has no stage" in text
    assert not re.search("has no stage|unfinished", text_of(pages_of(analysis)))

    raw = analysed(write_raw_night(tmp_path))[0]
    begun = revised(raw, accept_span(proposed(raw.night), (0, 300)))
    assert text_of(pages_of(begun)).count("Still open: stages 10.") == 1


def test_research_has_its_own_last_page_and_sections_can_be_left_out(analysis):
    *clinical, last = pages_of(analysis, ReportOptions(without=frozenset({"breathing"})))

    assert not re.search("SRR|Obstructive apneas|RDI", text_of(clinical))
    assert f"Whole night {analysis.hrv_of([(0, 300)]).heart_rate_bpm:.1f}" in text_of([last])
    assert "Pulse fits by stage" in text_of([last]) and "Signature" not in text_of([last])


def test_a_long_interpretation_is_whole_and_stands_with_the_signature(analysis):
    chinese = "阻塞性睡眠呼吸暂停。" * 40
    words = [f"w{number}" for number in range(700)]
    written = ReportText(interpretation=f"AHI {chinese}\n\n{' '.join(words)}")
    pages = pages_of(analysis, report=written)
    lines = [text.get_text() for page in pages for text in page.texts]

    assert re.findall(r"\bw\d+", " ".join(lines)) == words and chinese in "".join(lines)
    assert any(line.startswith("AHI 阻") for line in lines)
    assert not any(line.startswith("。") for line in lines)
    assert any("w699" in text and "Signature" in text for text in (text_of([p]) for p in pages))


def test_text_that_will_not_be_printed_is_warned_of(analysis):
    text = ReportText(interpretation="Normal.", physician="\U00013000")  # a hieroglyph
    options = ReportOptions(text=text, without=frozenset({"interpretation"}))
    left_out, no_font = warnings_of(Content(analysis, options))

    assert "interpretation is left out" in left_out and text.physician in no_font
    assert not list(warnings_of(Content(analysis, ReportOptions(lab="Łódź"))))


def test_the_patient_comes_from_the_header_when_asked(analysis, tmp_path):
    patient = read_patient(analysis.night.source.path)
    text = text_of(pages_of(analysis, ReportOptions(patient=patient)))

    assert "Patient Smith Ann ID MRN77 Born 1951-05-02 (age " in text
    with pytest.raises(FileError, match="names no patient"):
        read_patient(write_night(tmp_path, patient="X X X X"))


def test_a_night_on_pressure_has_no_severity_and_a_cannula_is_no_such_night(tmp_path):
    treated = Signal("CPAP", np.repeat([8.0, 10.0], [360, 240]), 2, "cmH2O", (0, 30))
    cannula = Signal("Pressure", np.sin(np.arange(600.0)), 2, "cmH2O", (-5, 5))
    on, off = (
        text_of(pages_of(analysed(write_night(tmp_path / c.label, channels=[c]))[0]))
        for c in (treated, cannula)
    )

    assert "Median 8.0 cmH2O 95th percentile 10.0 cmH2O" in on and "moderate" not in on
    assert "AHI: moderate" in off and "PAP" not in off


def test_an_unscored_study_is_not_called_an_oximetry(tmp_path):
    spo2 = Signal("SpO2", np.tile([95.0, 96.0], 150), 1, "%", (0, 100))
    flow = Signal("Flow", np.sin(np.arange(3000) / 6), 10, "", (-2, 2))
    alone, with_flow = (
        text_of(pages_of(analysed(write_night(tmp_path / name, annotations=(), channels=own))[0]))
        for name, own in (("a", [spo2]), ("b", [spo2, flow]))
    )

    assert "Overnight oximetry report" in alone and "not given" not in alone
    assert "Sleep study report" in with_flow and "breathing is not scored" in with_flow


def test_parts_have_their_own_values_and_add_up(analysis):
    analysis = revised(analysis, replace(analysis.night.review, parts=PARTS))
    described, text = describe(analysis.night), text_of(pages_of(analysis))

    assert "A: before CPAP 22:00:00 to 22:03:00 40.0 /h, severe 1.5 min" in text
    assert "B: on CPAP 22:03:00 to 22:05:00 0.0 /h 2.0 min" in text
    assert "AHI: moderate" not in text, "the one severity is that before treatment"
    assert "Lowest SpO2 88.0% 96.0%" in text
    first, second = (part["oximetry"] for part in described["parts"])
    whole = described["oximetry"]
    for name in ("odi3", "hypoxic_burden", "under_90_percent"):
        summed = first[name] * first["valid_min"] + second[name] * second["valid_min"]
        assert summed == approx(whole[name] * whole["valid_min"]) and summed > 0


def test_an_edited_night_without_rem_says_so(analysis):
    edits = replace(analysis.night.review.edits, stages=(StageRun(210, 300, Stage.N2),))
    text = text_of(pages_of(analysis, edits=edits))

    for expected in ("R 0.0 0.0", "REM latency no REM sleep", "3 epoch(s)"):
        assert expected in text


def test_long_and_odd_names_stay_text_and_on_tidy_pages(analysis):
    odd = r"$\frac{a$ <b>&_%"
    options = ReportOptions(title=f"{odd} " * 8, patient=Patient("W" * 200), paper="letter")
    parts = tuple(Part(f"{odd}\n\0{'W' * 300}", 75 * i, 75 * i + 75) for i in range(4))
    pages = pages_of(analysis, options, parts=parts, hypopnea_rule="word " * 5000)

    assert f"D: {odd}" in text_of(pages)
    for page in pages:
        assert_tidy(page)


def test_the_command_works_from_a_scoring_file_alone(tmp_path):
    scoring, out = tmp_path / "stages.txt", tmp_path / "new/report.pdf"
    scoring.write_text("W\n" * 20 + "N2\n" * 100)
    done = run("report", scoring, "--out", out, "--start", "23:30:00", "--part", "late=00:00-end")

    assert (done.code, done.out.strip()) == (0, f"Wrote {out} (1 page)"), done.err
    assert out.read_bytes().startswith(b"%PDF") and b"/Count 1" in out.read_bytes()
    text = text_of(pages_of(analysed(scoring)[0]))
    assert "Sleep efficiency 83.3%" in text and "breathing is not scored" in text
    assert "AHI" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "night.edf"), "not the name of a PDF"),
        (("--paper", "A9"), "A4 or Letter"),
        (("--without", "sleep,dreams"), "'dreams' is not a section"),
        (("--logo", "nowhere.png"), "does not exist"),
        (("--part", "late"), "NAME=START-END"),
        (("--part", "late=200-100"), "start first"),
        (("--part", "late=noon-end"), "not a time"),
        (("--position-codes", "1=sofa"), "position code"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(analysis, tmp_path, options, message):
    done = run("report", analysis.night.source.path, "--out", tmp_path / "r.pdf", *options)

    assert done.code == 2 and message in done.err
    assert not list(tmp_path.iterdir())


def test_the_band_is_that_of_the_printed_index():
    bands = [severity(index) for index in (4.94, 4.96, 15, 29.9, 30)]

    assert bands == ["normal", "mild", "moderate", "moderate", "severe"]


def test_the_manual_gives_the_definitions_in_the_same_words():
    manual = (Path(__file__).parents[2] / "docs/methods/sleep.md").read_text(encoding="utf-8")

    assert all(f"| {term} | {words} |" in manual for term, words in DEFINITIONS.items())
