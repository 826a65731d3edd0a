"""The page that a study writes."""

import csv
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import pytest
from lxml import html
from scipy import stats

from pulsewake.core.figures.export import FigureOptions
from pulsewake.core.study.cohort.output import StatsOptions, run_stats, stats_output
from pulsewake.core.study.common.index_page import index_html
from pulsewake.core.study.common.output import write_study
from pulsewake.core.study.common.tasks import Execution
from support.nights import run

ODD = "<b>=1+1 $x$ 睡眠"
W1 = {"control": [100, 104, 98, 103, 101], ODD: [131, 127, 135, 129, 133]}


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "a&b.csv"
    rows = [
        (f"{len(group)}-{at}", group, "W", w1, 250 + at, 160 - at % 3, True)
        for group, values in W1.items()
        for at, w1 in enumerate(values)
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        titles = ("subject", "group", "stage", "W1", "W3", "C1", "included")
        csv.writer(file).writerows([titles, *rows, ("<i>", ODD, "W", 1, 2, 3, False)])
    whole = stats_output(run_stats(path, StatsOptions(), Execution(path.parent / "cache")))
    return replace(whole, figures={"parameters_by_stage": whole.figures["parameters_by_stage"]})


@pytest.fixture(scope="module")
def folder(output, tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    write_study(output, folder, FigureOptions(formats=("eps",)))
    return folder


@pytest.fixture(scope="module")
def page(folder):
    return html.fromstring((folder / "index.html").read_bytes())


def section(page, name):
    return page.get_element_by_id(name).text_content()


def test_the_finding_is_the_models_and_names_only_what_is_significant(page):
    welch = stats.ttest_ind(W1[ODD], W1["control"], equal_var=False).confidence_interval()
    difference = np.mean(W1[ODD]) - np.mean(W1["control"])

    expected = f"W1 +{difference:.1f} ({welch.low:.1f} to {welch.high:.1f}, P < 0.001)."
    assert f"{ODD} against control: {expected}" in section(page, "main-finding")


def test_it_says_who_was_left_out_and_a_users_text_stays_text(page):
    assert "<i>: no row with values is marked as included" in section(page, "left-out")
    assert page.findtext(".//h1") == "Statistics of a&b.csv"
    assert ODD in [cell.text_content() for cell in page.iterfind(".//td")]
    assert not page.xpath("//i | //script | //link")


def test_it_links_to_every_file_and_shows_a_figure_that_is_only_eps(page, folder, output):
    links = {unquote(link) for link in page.xpath("//a/@href") if not link.startswith("#")}
    caption = (folder / "parameters_by_stage_caption.txt").read_text("utf-8").strip()

    assert links == {path.name for path in folder.iterdir()} - {"index.html"}
    assert page.find(".//img").get("src").startswith("data:image/png;base64,")
    assert caption in section(page, "figures")
    assert len(page.findall(".//table")) == len(output.paper_tables)


def test_the_csv_of_the_published_widths_says_that_they_are_doubled(folder):
    with (folder / "table_published.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))

    assert ["doubled from the printed sigma" in row["note"] for row in rows] == [0, 0, 1, 1]
    assert rows[2]["W1"] == "107.6 ± 23.1"


@pytest.mark.parametrize("name", ["index.html", "tables.docx", "parameters_by_stage_caption.txt"])
def test_a_persons_file_of_such_a_name_is_spared(output, tmp_path, name):
    (tmp_path / name).write_text("mine")
    done = run("stats", output.inputs[0], "--out", tmp_path)

    assert done.code == 2 and name in done.err
    assert (tmp_path / name).read_text() == "mine"


@pytest.mark.parametrize(
    "folder", ["{here}/", "/mnt/Smith, Dr. A & B/", "C:\\Users\\a.smith 2\\", "\\\\lab\\Smith\\"]
)
def test_no_folder_is_named_since_it_can_name_a_person(output, tmp_path, folder):
    here = tmp_path / "Ann Smith's"
    why = f"{folder.format(here=here)}s1.edf: does not exist. Check it."
    kept = "The index is 5 /h and LF/HF: 2. See a/b.csv."
    told = replace(
        output,
        inputs=[here / "study.csv"],
        left_out=[("s1", why)],
        notices=[f"s1 is left out: {why}", f"s2: {here / 'a.json'} is newer.", kept],
    )
    page = html.fromstring(index_html(told, [], []).encode())

    assert "smith" not in page.text_content().lower()
    assert "s1: s1.edf: does not exist. Check it." in section(page, "left-out")
    assert section(page, "notices").strip().splitlines()[-3:] == [
        "s1 is left out: s1.edf: does not exist. Check it.",
        "s2: a.json is newer.",
        kept,
    ]
