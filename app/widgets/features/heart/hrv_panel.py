"""Heart rate variability of the five minutes around the selection, or else around the page."""

from typing import Any

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ....core.display.curves import round_below
from ....core.heart.hrv import HF_BAND_HZ, LF_BAND_HZ, Hrv
from ....core.model.arrays import Floats
from ....core.model.clock import stretch_clocks
from ....core.model.palette import WAVE_COLOURS
from ...common.chart import Chart
from ...common.chart_lines import ChartLine
from ...common.layouts import hbox, on_paper, vbox
from ...common.note import Note
from ...common.theme import theme, tint
from ...common.value_grid import Value, ValueGrid, number
from ...state.document import Document
from ...state.selection import Selection
from ...state.viewport import Viewport
from .tachogram import Tachogram


class _Spectrum(Chart):
    def __init__(self) -> None:
        super().__init__(caption="Spectrum (ms²/Hz)")
        self.spectrum: tuple[Floats, Floats] | None = None
        self._top = 0.0

    def has_data(self) -> bool:
        return self.spectrum is not None

    def build(self, pg: Any) -> None:
        self._names = []
        for name, band, colour in (("LF", LF_BAND_HZ, 0), ("HF", HF_BAND_HZ, 2)):
            brush = tint(WAVE_COLOURS[colour], 0.13)
            self.plot.addItem(
                pg.LinearRegionItem(band, movable=False, brush=brush, pen=pg.mkPen(None))
            )
            text = self.add_text(pg.TextItem(name, theme().faint, anchor=(0.5, 0.15)))
            self._names.append((text, sum(band) / 2))
        self._lines = self.add_lines()
        self.set_ticks("bottom", (0.1, 0.3), "Hz")
        self._top = 0.0

    def fill(self) -> None:
        assert self.spectrum is not None
        hz, power = self.spectrum
        shown = hz <= 0.46
        self._lines.set_lines([ChartLine(hz[shown], power[shown], theme().text)])
        peak = max(float(power[shown & (hz >= LF_BAND_HZ[0])].max(initial=0)), 1e-3)
        step = round_below(peak)
        top = step * np.ceil(2.4 * peak / step) / 2
        if top != self._top:
            self._top = top
            text = f"{step / 1000:g}k" if step >= 1000 else f"{step:g}"
            self.plot.getAxis("left").setTicks([[(0, "0"), (step, text)]])
            self.set_range((0, 0.45), (0, top))
            for name, middle_hz in self._names:
                name.setPos(middle_hz, top)


class HrvPanel(QWidget):
    def __init__(self, document: Document, viewport: Viewport, selection: Selection) -> None:
        super().__init__()
        self._document, self._selection = document, selection
        self.hrv: Hrv | None = None
        on_paper(self)
        self.heading, self.reason, self.values = Note(), Note(), ValueGrid(2, 3)
        self.tachogram, self.spectrum = Tachogram(), _Spectrum()
        self.beat_chosen = self.tachogram.beat_chosen
        self.top_row = hbox((self.heading, 1))
        charts = hbox((self.tachogram, 4), (self.spectrum, 3))
        self.absence = Note(3)
        self.absence.hide()
        parts = (self.top_row, self.absence, (charts, 1), self.values, self.reason)
        vbox(*parts, on=self, margins=(8, 3, 4, 3), spacing=1)
        selection.changed.connect(self._show)
        # Paging must not wait for this panel.
        self._settled = QTimer(self, singleShot=True, interval=120)
        self._settled.timeout.connect(self._document.once_settled(self._show))
        viewport.moved.connect(self._settled.start)
        self._shown: object = None

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _show(self) -> None:
        analysis, focus = self._document.analysis, self._selection.focus
        if not self.isVisible() or self._shown == (analysis, focus):
            return
        self._shown = (analysis, focus)
        rhythm = analysis.rhythm if analysis else None
        found = analysis.hrv_around(sum(focus) / 2, nonlinear=False) if analysis else None
        self.hrv = hrv = found[1] if found else None
        self.tachogram.show_beats(rhythm, found[0] if found else (0.0, 1.0), focus)
        self.spectrum.spectrum = hrv.spectrum if hrv else None
        self.values.set_values(_values(hrv) if hrv else ())
        if rhythm and found and hrv:
            source = "from the ECG" if rhythm.source == "ecg" else "pulse rate (PPG)"
            clocks = stretch_clocks(found[0], self._document.night.start)
            self.heading.set_text(f"{clocks} · {source}")
            counts = f"{hrv.intervals} intervals; {hrv.excluded_percent:.1f}% left out."
            reason = hrv.reason if hrv.lhr is None or hrv.srr is None else ""
            self.reason.set_text(reason or counts, "warning" if reason else "faint")
        else:
            waiting = "HRV appears when the beats have been found."
            self.heading.set_text("No HRV:" if analysis else waiting, "faint")
            self.absence.set_text(f"{analysis.why_no_rhythm}." if analysis else "", "faint")
            self.reason.set_text("")
        self.absence.setVisible(hrv is None and analysis is not None)
        self.spectrum.refresh()


def _values(hrv: Hrv) -> list[Value]:
    bands = f"LF {number(hrv.lf_ms2, 0, 'ms²')} over HF {number(hrv.hf_ms2, 0, 'ms²')}."
    return [
        Value("Rate", number(hrv.heart_rate_bpm, 1, "/min")),
        Value("SDNN", number(hrv.sdnn_ms, 1, "ms")),
        Value("SRR", number(hrv.srr, 2), hint="SDNN over RMSSD."),
        Value("NN", number(hrv.mean_nn_ms, 0, "ms"), hint="The mean of the kept intervals."),
        Value("RMSSD", number(hrv.rmssd_ms, 1, "ms")),
        Value("LHR", number(hrv.lhr, 2), hint=bands),
    ]
