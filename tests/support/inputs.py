"""A small, valid, synthetic example of each kind of input, and what reading it must give."""

import io
import json
import math
import shutil
import struct
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import openpyxl
import xlwt

from pulsewake.core.composer.figure_file import read_figure
from pulsewake.core.display.filters import PassBand
from pulsewake.core.display.montage import Montage, Trace, TypeSettings
from pulsewake.core.display.montage_files import read_montage
from pulsewake.core.errors import PulsewakeError
from pulsewake.core.io import stored
from pulsewake.core.io.recordings import night_copy, open_recording
from pulsewake.core.io.recordings.chunks import packed
from pulsewake.core.io.review_document import VERSION, Identity, ReviewDocument, read_document
from pulsewake.core.io.settings_file import read_settings
from pulsewake.core.io.vocabulary import labels_path, remembered_labels
from pulsewake.core.model import review
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import (
    BodyPosition,
    Event,
    EventKind,
    ScoringOptions,
    Stage,
    StageRun,
)
from pulsewake.core.model.settings import Settings
from pulsewake.core.study.cohort.ready_table import read_study_table
from pulsewake.core.study.common.covariates import read_covariates
from pulsewake.core.study.common.manifest import read_manifest
from pulsewake.core.study.risk.feature_table import read_feature_table
from pulsewake.remote.protocol import explained
from pulsewake.remote.sources import streamed_ecg, streamed_intervals

from .edf import edf_bytes, sine
from .scorings import DOMINO_FLOW, DOMINO_PROFILE, SAMPLES, load, night

FIGURE = Path(__file__).parents[1] / "promises" / "figure-1" / "figure1.figure.json"


@dataclass(frozen=True)
class Example:
    read: Callable[[Path], object]
    files: dict[str, bytes]
    """The first one is opened."""

    def write(self, folder, changed=None):
        for name, data in (self.files | (changed or {})).items():
            (folder / name).write_bytes(data)
        return folder / next(iter(self.files))


def sound_recording(path):
    found = open_recording(path)
    assert 0 <= found.duration_s < math.inf
    assert found.start is None or 0 <= found.start.clock_s < 86_400
    edges = [0, *(edge for gap in found.gaps for edge in gap), found.duration_s + 1e-6]
    assert edges == sorted(edges)
    found.samples.fingerprint()
    for channel in found.channels:
        assert 0 < channel.rate_hz < math.inf
        values = found.read(channel.index, 0, 20)
        first, stop = found.sample_range(channel, 0, 20)
        assert len(values) == stop - first
        assert not np.isinf(values).any()
    if found.beats:
        assert len(found.beats.valid) == len(found.beats.times_s)
        assert (np.diff(found.beats.times_s) > 0).all()
        assert 0 <= found.beats.times_s[0] <= found.beats.times_s[-1] <= found.duration_s + 1e-6
    return found


def sound_scoring(path):
    for recording in (None, night(120, None)):
        with suppress(PulsewakeError):
            _sound(load(path, recording=recording))
    return _sound(load(path, recording=night(120)))


def _sound(found):
    assert all(run.start_s < run.end_s for run in found.stages)
    assert all(a.end_s <= b.start_s for a, b in pairwise(found.stages))
    assert all(math.isfinite(event.end_s) and event.duration_s >= 0 for event in found.events)
    return found


def _manifest(path):
    manifest = read_manifest(path)
    assert all(entry.subject and entry.recording.is_absolute() for entry in manifest.entries)
    return manifest, read_covariates(manifest)


def _labels(path):
    shutil.copy(path, labels_path())
    try:
        return remembered_labels()
    finally:
        labels_path().unlink()


def _sent(stream, *rate_hz):
    def read(path):
        with path.open(encoding="utf-8", errors="replace") as lines, explained("-"):
            chunks = list(stream(lines, *rate_hz, "23:00:00", lambda text: None))
        assert all(a.span_s[1] <= b.span_s[0] + 1e-6 for a, b in pairwise(chunks))
        return chunks

    return read


def table_text(header, rows):
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


def workbook(text, suffix="xlsx"):
    """A CSV file's cells, with numbers as numbers."""
    rows = [
        [float(cell) if cell.replace(".", "", 1).isdigit() else cell for cell in line.split(",")]
        for line in text.splitlines()
    ]
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
    else:
        book = xlwt.Workbook()
        sheet = book.add_sheet("Sheet")
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(line, column, cell)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def remote_night(rate_hz, chunks, clock_s=82_800.0):
    """`chunks` are a start, an end and values each."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "n.pwnight")
        rows = [(n, a, b, "[1]", packed(values)) for n, (a, b, values) in enumerate(chunks, 1)]
        night_copy.extend(path, "night", rate_hz, clock_s, rows)
        return path.read_bytes()


def _marks(*marks):
    """WFDB annotations, from a step in samples, a code and a note each."""
    data = b""
    for step, code, note in marks:
        data += struct.pack("<HhHH", 59 << 10, step >> 16, step & 0xFFFF, code << 10)
        if note:
            data += struct.pack("<H", 63 << 10 | len(note)) + note + b"\0" * (len(note) % 2)
    return data + b"\0\0"


REVIEW = review.Review(
    roles=(review.RoleChoice("Pleth", Role.PPG),),
    polarities=(review.Polarity("Pleth", False),),
    scoring=ScoringOptions(epoch_s=30.0, offset_s=0.0, start="22:00:00"),
    edits=review.ScoringEdits(
        stages=(StageRun(0.0, 30.0, Stage.N2, ""),),
        added_events=(Event(35.0, 12.0, EventKind.HYPOPNEA, "Hypopnée"),),
        removed_events=(Event(2.0, 0.0, EventKind.UNKNOWN, "Mark"),),
    ),
    parts=(review.Part("on CPAP", 10.0, 50.0),),
    position_codes=(review.PositionCode(1.0, BodyPosition.SUPINE),),
    flags_s=(15.0,),
    segments=(
        review.Segment(
            channel="Pleth",
            inverted=False,
            feet_s=tuple(round(0.7 + i * 6 / 7, 3) for i in range(11)),
            foot_rule="slope",
            detector_version=1,
        ),
    ),
    none_acceptable=(Stage.N1,),
    rejected_cycles=(review.Mark("Pleth", 2.0),),
    beats=(
        review.BeatEdits("ECG", Role.ECG, False, (20.1,), (5.6,), (7.3,)),
        review.BeatEdits("Pleth", Role.PPG, False, (30.1,), (25.6,)),
    ),
    wake_periods=(review.Part("pre_sleep", 30.0, 60.0),),
)


def review_text(fingerprint):
    log = (review.LogEntry("2026-01-05T09:30:00+01:00", "Zoë", "Keep a segment"),)
    document = ReviewDocument(
        "Pulsewake", log[0].time, Identity("night.edf", fingerprint), REVIEW, log
    )
    return stored.document_text("review", VERSION, stored.encode(document))


def _recordings():
    wave = [round(500 + 90 * math.sin(i / 4), 2) for i in range(60)]
    rr = [800 + 7 * i * i % 90 for i in range(40)]
    beats = (np.cumsum(rr) / 1000).tolist()
    signals = table_text("time (s),PPG,ECG (mV)", [(i / 50, v, i % 7) for i, v in enumerate(wave)])
    clocked = [(f"2021-03-02 23:10:{5 + i / 50:06.3f}", v) for i, v in enumerate(wave)]
    coded = zip(beats, rr, "NNNV" * 10, strict=True)
    lines = "r.dat 16x2 100/mV 16 0 0 0 0 II\nr.dat 16:0+0 10(5)/NU 12 0 0 0 0 PLETH\n"
    record = {"r.hea": f"r 2 50 100 23:10:05 31/12/2020\n{lines}"}
    record["r.dat"] = np.arange(300, dtype="<i2").tobytes()
    marks = [(2, 3, "Apnea"), (0, 30, "Sleep stage N2")]
    gapped = [*range(5), *range(8, 13)]
    return {
        "EDF+D": {
            "a.edf": edf_bytes([sine(label="Pleth")], annotations=marks, record_starts=gapped)
        },
        "BDF": {"a.bdf": edf_bytes([sine(label="ECG")], bdf=True, annotations=None)},
        "split night": {"a[1].edf": edf_bytes(), "a[2].edf": edf_bytes(time="22.00.15")},
        "WFDB": record,
        "WFDB segments": {
            "m.hea": "m/4 2 50 250\nl 0\nr 100\n~ 50\nr 100\n",
            "l.hea": "l 2 50 0\n" + lines.replace("r.dat", "~"),
            **record,
        },
        "WFDB beats": {
            "b.hea": "b 0 100 4000\n",
            "b.atr": _marks(*[(i // 10, 1, b"") for i in rr]),
        },
        "signal table": {"a.csv": signals},
        "signals by the clock": {"a.csv": table_text("Timestamp,Pleth", clocked)},
        "signals in xlsx": {"a.xlsx": workbook(signals)},
        "intervals": {"a.txt": table_text("RR (ms)", zip(rr))},
        "intervals with times": {"a.csv": table_text("time (s),RR (ms),type", coded)},
        "beat times": {"a.txt": table_text("beat (s)", zip(beats))},
        "remote ECG": {"a.pwnight": remote_night(60.0, [(0, 1, wave), (2, 3, wave)])},
        "remote beats": {
            "a.pwnight": remote_night(None, [(0, beats[-1], rr), (40, 40 + beats[-1], rr)])
        },
    }


def _scorings():
    header = "a 1 100 12000 23:59:00\n"
    stages = [(1, 22, b"W"), (2999, 22, b"2 OA"), (3000, 22, b"R")]
    return {
        **{name: {"a.xml" if text[0] == "<" else "a.txt": text} for name, text in SAMPLES.items()},
        "DOMINO profile": {"a.txt": DOMINO_PROFILE},
        "DOMINO flow": {"a.txt": DOMINO_FLOW},
        "hypnogram": {"a.txt": "# 0: Wake, 2: N2, 4: REM\nstage\n0\n0\n2\n4\n"},
        "Visbrain": {
            "a.txt": "0\n" * 60 + "2\n" * 30 + "4\n" * 30,
            "a_description.txt": "time 1\nW 0\nN2 2\nREM 4\n",
        },
        "no titles": {"a.txt": "0;60;W\n60;30,5;N2\n91;30;R\n"},
        "epochs": {"a.csv": "epoch,stage,event\n1,W,\n2,N2,Apnea\n3,R,\n4,R,\n"},
        "exported": {
            "a.csv": "onset_s,duration_s,label,meaning,channel,epoch_s\n0,30,4,R,,30\n"
            "5,2,x,note,,\n"
        },
        "UCDDB": {
            "a.txt": "Respiratory Event List\nTime Type PB/CS Duration\n23:59:50 HYP-C PB 16 89.9\n"
        },
        "BIDS": {
            "a_events.tsv": "onset\tduration\tstage\n0\t30\t0\n30\t30\t2\n60\t30\t4\n",
            "a_events.json": json.dumps({"stage": {"Levels": {0: "W", 2: "N2", 4: "REM"}}}),
        },
        "rdann": {"a.txt": 'Time Sample # Type Sub Chan Num\tAux\n0:30.0 7500 " 0 0 0\t4 LA\n'},
        "WFDB stages": {"a.st": _marks(*stages), "a.hea": header},
        "WFDB minutes": {"a.apn": _marks((0, 1, b""), (6000, 8, b"")), "a.hea": header},
        "EDF+ hypnogram": {
            "a.edf": edf_bytes(
                [], annotations=[(0, 60, "Sleep stage W"), (60, 60, "N2")], time="23.59.00"
            )
        },
        "scoring in xlsx": {"a.xlsx": workbook(SAMPLES["table"])},
        "scoring in xls": {"a.xls": workbook(SAMPLES["table"], "xls")},
    }


def _others():
    people = [(f"s{i}", ("control", "OSA")[i % 2], 40 + 3 * i, 22.5 + i) for i in range(12)]
    manifest = table_text(
        "subject,group,age,bmi,sex,recording,scoring,rate,start,offset_s",
        [(*p, "F", f"{p[0]}.edf", f"{p[0]}.xml", 128, "23:10:05", 1.5) for p in people],
    )
    ready = table_text(
        "subject,group,age,bmi,stage,H1,W1,C1,sdnn_ms,points",
        [(*p, s, p[2] / 80, 110.5, 150 + p[2], p[3], 1000) for p in people for s in ("W", "N2")],
    )
    features = table_text(
        "subject,label,age,bmi,rise_s,area,window_s",
        [(p[0], i % 2, *p[2:], p[2] / 200, 3.25 * (i % 4), 60) for i, p in enumerate(people)],
    )
    trace = Trace(
        channel="C3-M2", derivation=review.Derivation("C3", "M2"), band=PassBand(0.3, 35.0)
    )
    montage = Montage(
        name="Nuit à deux",
        traces=(trace, replace(trace, role=Role.EEG, gain=2.0)),
        types=(TypeSettings(role=Role.EEG, uv_per_mm=7.0),),
        notch_hz=50.0,
    )
    labels = {"labels": {"Unsure": "hypopnea", "Léger": "N1"}}
    text = stored.document_text
    return {
        "manifest": (_manifest, {"a.csv": manifest}),
        "ready table": (read_study_table, {"a.csv": ready}),
        "feature table": (read_feature_table, {"a.csv": features}),
        "settings": (read_settings, {"a.json": text("settings", 1, stored.encode(Settings()))}),
        "montage": (read_montage, {"a.json": text("montage", 1, stored.encode(montage))}),
        "labels": (_labels, {"a.json": text("labels", 1, labels)}),
        "figure": (read_figure, {"a.json": FIGURE.read_bytes()}),
        "review": (read_document, {"a.json": review_text("edf1:0")}),
        "sent ECG": (_sent(streamed_ecg, 50.0), {"a.txt": "ECG\n" + "0.25\n-1.5\n3\n" * 10}),
        "sent intervals": (_sent(streamed_intervals), {"a.txt": "RR\n" + "812.5\n1020\n" * 15}),
    }


@cache
def examples():
    listed = {name: (sound_recording, files) for name, files in _recordings().items()}
    listed |= {name: (sound_scoring, files) for name, files in _scorings().items()}
    return {
        name: Example(read, {n: d.encode() if isinstance(d, str) else d for n, d in files.items()})
        for name, (read, files) in (listed | _others()).items()
    }
