from dataclasses import replace
from xml.etree import ElementTree

import matplotlib as mpl
import pandas as pd
import pytest
from PIL import Image
from pytest import approx

from pulsewake.core.errors import FileError, PulsewakeError
from pulsewake.core.figures.export import save_plot
from pulsewake.core.figures.fit import fit_plot
from pulsewake.core.figures.style import DOUBLE_COLUMN, SINGLE_COLUMN, FigureStyle
from support.figures import assert_tidy
from support.nights import analysed, segment_near, write_night


@pytest.fixture
def measured(tmp_path):
    analysis, _ = analysed(write_night(tmp_path / "night"))
    return analysis.measure(segment_near(analysis, 137))


def save(measured, path, style=DOUBLE_COLUMN, **options):
    return save_plot(fit_plot(measured, style, **options), path, style)


def test_svg_holds_real_text_and_a_users_text_stays_text(measured, tmp_path):
    title = r"$\bad{$ <a> & 睡眠"
    path, _, caption = save(measured, tmp_path / "fit.svg", title=title + "\x07", synthetic=True)
    texts = [node.text for node in ElementTree.parse(path).iterfind(".//{*}text")]

    assert {title + "\ufffd", "Synthetic data", f"{measured.fit.mean['C1']:.1f}"} <= set(texts)
    assert "overlaps obstructive apnea" in caption.read_text("utf-8")


def test_pdf_embeds_a_real_font(measured, tmp_path):
    data = save(measured, tmp_path / "fit.pdf")[0].read_bytes()

    assert b"/FontFile2" in data
    assert b"/Type3" not in data


def test_pdf_takes_chinese_as_outlines(measured, tmp_path):
    data = save(measured, tmp_path / "fit.pdf", title="睡眠")[0].read_bytes()

    assert b"/Type3" in data and b"/FontFile2" not in data


@pytest.mark.parametrize("suffix", ["png", "TIF"])
def test_an_image_has_the_width_resolution_and_greys_asked_for(measured, tmp_path, suffix):
    style = replace(SINGLE_COLUMN, dpi=150, greyscale=True)
    with Image.open(save(measured, tmp_path / f"fit.{suffix}", style, synthetic=True)[0]) as image:
        assert image.width == round(85 / 25.4 * 150)
        assert image.info["dpi"][0] == approx(150, abs=0.1)
        assert image.mode == "L"


def test_the_plotted_numbers_lie_beside_the_figure(measured, tmp_path):
    numbers = pd.read_csv(save(measured, tmp_path / "fit.svg")[1])

    assert approx(measured.fit.cycles) == numbers.filter(like="cycle_").to_numpy().T
    assert numbers.filter(like="wave_").sum(axis=1).to_numpy() == approx(numbers["sum"].to_numpy())
    assert numbers.residual_percent.abs().mean() == approx(measured.fit.mean_fit.mae_percent[0])


@pytest.mark.parametrize("suffix", ["svg", "pdf"])
def test_the_callers_settings_neither_change_nor_matter(measured, tmp_path, suffix):
    plain = save(measured, tmp_path / f"a.{suffix}")[0].read_bytes()
    with mpl.rc_context({"font.size": 30, "axes.grid": True, "savefig.bbox": "tight"}):
        before = mpl.rcParams.copy()
        assert save(measured, tmp_path / f"b.{suffix}")[0].read_bytes() == plain
        assert dict.items(mpl.rcParams) == dict.items(before)


@pytest.mark.parametrize(
    "style", [SINGLE_COLUMN, DOUBLE_COLUMN, FigureStyle(85, 10), FigureStyle(150, 8)]
)
def test_no_text_is_cut_off_or_overlaps(measured, style):
    assert_tidy(fit_plot(measured, style, title="W" * 150, synthetic=True).figure)


def test_what_cannot_be_drawn_or_saved_gets_a_clear_error(measured, tmp_path):
    with pytest.raises(PulsewakeError, match="too large"):
        fit_plot(measured, FigureStyle(60, 20))
    with pytest.raises(PulsewakeError, match="in dpi is 0"):
        FigureStyle(dpi=0)
    with pytest.raises(PulsewakeError, match="not a figure format"):
        save(measured, tmp_path / "fit.gif")
    with pytest.raises(FileError, match="cannot be written"):
        save(measured, tmp_path / "night/night.edf/fit.svg")
