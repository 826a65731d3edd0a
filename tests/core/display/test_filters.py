import numpy as np
import pytest

from pulsewake.core.display.arranging import trace_for
from pulsewake.core.display.curves import Curves, reduced
from pulsewake.core.display.filters import Filter, PassBand, filter_for, usual_band
from pulsewake.core.model.recording import Channel, Role
from pulsewake.core.model.units import amount_text
from pulsewake.core.night.night import open_night
from support.edf import Signal, write_edf


@pytest.mark.parametrize(
    ("hz", "gain"), [(0.02, 0), (0.3, 0.707), (5, 1), (35, 0.7), (50, 0), (120, 0.017)]
)
def test_a_sine_passes_as_stated_and_unshifted(hz, gain):
    wave = np.sin(2 * np.pi * hz * np.arange(60 * 256) / 256)
    passed = Filter(256, PassBand(0.3, 35), 50).apply(wave + 1000)
    np.testing.assert_allclose(passed[5000:-5000], gain * wave[5000:-5000], atol=0.005)


def test_nothing_crosses_a_gap():
    values = np.r_[np.full(500, 7.0), np.nan, -3, np.nan, np.full(500, -900.0)]
    passed = Filter(100, PassBand(0.3, 35), None).apply(values)
    np.testing.assert_array_equal(passed, values * 0)
    np.testing.assert_allclose(Filter(100, PassBand(None, 35), None).apply(values), values)


@pytest.mark.parametrize(
    ("label", "role", "rate_hz", "unit", "text"),
    [
        ("C4", Role.EEG, 256, "uV", "0.3–35 Hz"),
        ("Chin", Role.EMG, 500, "uV", "10–100 Hz"),
        ("Chin", Role.EMG, 128, "uV", ">10 Hz"),
        ("Leg envelope", Role.EMG, 10, "uV", ""),
        ("ECG", Role.ECG, 256, "mV", "0.3–70 Hz"),
        ("Thermistor", Role.FLOW, 100, "uV", "0.1–15 Hz"),
        ("Airflow", Role.FLOW, 256, "cmH2O", "<100 Hz"),
        ("SpO2", Role.SPO2, 256, "%", ""),
    ],
)
def test_usual_filters_keep_below_nyquist(label, role, rate_hz, unit, text):
    channel = Channel(0, label, rate_hz, unit, role)
    assert filter_for(channel, usual_band(channel), None).band.text == text


@pytest.mark.parametrize("label", ["C4-M1", "Thorax"])
def test_a_page_equals_its_part_of_the_whole_filtered_signal(tmp_path, label):
    drift = np.cumsum(np.random.default_rng(0).normal(size=20000))
    path = write_edf(tmp_path / "a.edf", [Signal(label, drift, 100, "uV", (-500, 500))])
    curves = Curves(open_night(path)[0])
    trace = trace_for(curves.night, label)
    whole, page = curves.samples(trace, 0, 200).values, curves.samples(trace, 90, 120).values
    assert np.abs(page - whole[9000:12000]).max() < 0.002 * np.ptp(page)


@pytest.mark.parametrize("band", [PassBand(0.3, 35), PassBand(None, 15), PassBand(10, None)])
def test_a_steep_drift_leaves_no_mark_at_the_edges_of_a_page(band):
    times_s = np.arange(200 * 256) / 256
    values = np.sin(2 * np.pi * 12 * times_s) + 50 * times_s + 1e6
    design, page = Filter(256, band, None), slice(90 * 256, 120 * 256)
    reach = round(design.reach_s * 256)
    part = design.apply(values[page.start - reach : page.stop + reach], reach)[reach:-reach]
    np.testing.assert_allclose(part, design.apply(values)[page], rtol=0, atol=1e-3)


@pytest.mark.parametrize("count", [301, 750, 4800, 4801, 20_011])
def test_a_reduced_curve_has_the_extremes_of_each_pixel(count):
    values = np.random.default_rng(count).normal(size=count)
    values[count // 3 : count // 2] = values[5] = np.nan
    bins = np.split(values, np.arange(1, 100) * count // 100)
    expected = [[np.fmin.reduce(part), np.fmax.reduce(part)] for part in bins]
    curve = reduced(np.arange(count) / 10, values, 100)
    np.testing.assert_array_equal(np.sort(curve.values.reshape(-1, 2)), expected)


def test_amounts_are_in_units_that_people_read():
    given = [(5e-5, "V"), (50, "uV"), (2000, "μV"), (0.001, "V"), (-0.01234, "mV"), (5000, "")]
    texts = ["50 µV", "50 µV", "2 mV", "1 mV", "-12.3 µV", "5000"]
    assert [amount_text(*pair) for pair in given] == texts
