"""PhysioNet's WFDB records, through the `wfdb` package."""

import math
import re
import tempfile
import warnings
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import FileError
from ...model.arrays import Floats, Span, true_runs
from ...model.notices import Notice
from ...model.recording import Beats, Channel, Recording, Samples, Start
from .. import limits
from . import tables
from .beat_list import BEAT_SYMBOLS, NORMAL_SYMBOLS
from .in_memory import ArraySamples, beat_recording, value_fingerprint
from .source import RecordingFile
from .wfdb_lines import read_lines

BEAT_SUFFIXES = (".atr", ".ecg", ".qrsc", ".qrs", ".wqrs", ".gqrs", ".sqrs", ".xqrs")
"""Annotation files that list beats, the reviewed ones first. Only its name tells what an
annotation file means: `N` is a normal beat in these, and a minute without apnea in `.apn`."""

_HEADER = re.compile(
    rb"(?:[ \t]*(?:#[^\n]*|\r)?\n)*[-\w]+(?:/\d+)?[ \t]+\d+(?:[ \t]+[\d.][^\n]*)?\s*(?:\n|\Z)"
)
_SHORT_YEAR = re.compile(rb"(?m)^([^#\n]{0,200}:\S{1,20}[ \t]+\d\d?/\d\d?/)(\d\d)(?=\s|\Z)")
_DEFINITIONS = re.compile(
    rb"(## time resolution: [1-9][\d.]*\n)?"
    rb"(## annotation type definitions\n## end of definitions\n)?"
)
_COMPRESSED = ("508", "516", "524")
_BLOCK_VALUES = 2_000_000


def locate(path: Path) -> Path:
    """The header, if `path` is no file but the name of a record."""
    with suppress(OSError, ValueError):
        header = path.with_name(f"{path.name}.hea")
        if not path.is_file() and header.is_file():
            return header
    return path


def read(source: RecordingFile, rate_hz: float | None) -> Recording | None:
    path = source.path
    header_path = path.with_suffix(".hea")
    if path == header_path:
        return _read_record(source) if _HEADER.match(source.head.removeprefix(BOM_UTF8)) else None
    if path.suffix in BEAT_SUFFIXES and source.read(source.size - 1, 1) == b"\0":
        return _read_beats(path, _read_header(header_path) if header_path.is_file() else None)
    if not header_path.is_file():
        return None
    header = RecordingFile(header_path)
    signal_line = rb"(?m)^%b[ \t]" % re.escape(path.name.encode(errors="replace"))
    return _read_record(header) if re.search(signal_line, header.head) else None


@contextmanager
def _library(path: Path) -> Iterator[Any]:
    """The `wfdb` package, with its errors turned into ours."""
    if "::" in str(path.absolute()):  # The package would take such a path for a chain of URLs.
        raise FileError(path, "a WFDB record cannot have '::' in its path", "Rename the folder")
    # The package uses parts of pandas that are on their way out, which no user can mend.
    warnings.filterwarnings("ignore", category=DeprecationWarning, module=r"wfdb\.")
    import wfdb

    try:
        with np.errstate(all="ignore"):
            yield wfdb
    except FileError:
        raise
    except Exception as error:  # It raises whatever a damaged file runs into, even Exception.
        raise FileError(
            path,
            f"the WFDB record is damaged or incomplete ({str(error)[:120]})",
            "Copy the header and all of its files again",
        ) from error


def _record_name(path: Path) -> str:
    """Absolute, so that the package cannot take it for an address."""
    return str(path.absolute().with_suffix(""))


def _read_header(path: Path) -> Any:
    source = RecordingFile(path)
    lines = read_lines(path)
    parts = [read_lines(path.with_name(f"{name}.hea")) for name in lines.segments]
    text = source.read(0, source.size)
    with _library(path) as wfdb:
        if _SHORT_YEAR.search(text):  # The package reads only years of four digits.
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                copy = Path(folder, "record.hea")
                copy.write_bytes(_SHORT_YEAR.sub(_with_century, text, count=1))
                header = wfdb.rdheader(_record_name(copy))
        else:
            header = wfdb.rdheader(_record_name(path), rd_segments=True)
        if not header.fs > 0:
            raise ValueError("the sampling rate is not above 0")
        limits.check(path, header.n_sig, limits.CHANNELS, "signals")
        limits.check_extent(path, (header.sig_len or 0) / header.fs, header.fs)
        if parts:
            _check_segments(header)
        for layout in _segments(header)[:1]:
            for index, (unit, label) in enumerate((parts or [lines])[0].texts):
                if unit and not unit.isascii():
                    layout.units[index] = unit
                if label and not label.isascii():
                    layout.sig_name[index] = label
    return header


def _segments(header: Any) -> list[Any]:
    return [segment for segment in getattr(header, "segments", [header]) or () if segment]


def _check_segments(header: Any) -> None:
    if header.sig_len not in (None, sum(header.seg_len)):
        raise ValueError("its length is not that of its segments")
    if any(not math.isclose(s.fs, header.fs, rel_tol=1e-4) for s in _segments(header)):
        raise ValueError("a segment has another sampling rate")


def _with_century(date: re.Match[bytes]) -> bytes:
    return date[1] + (b"19" if date[2] >= b"70" else b"20") + date[2]


def _start(header: Any) -> Start | None:
    time = header.base_time
    if time is None:
        return None
    clock_s = time.hour * 3600 + time.minute * 60 + time.second + time.microsecond / 1e6
    return Start(clock_s, header.base_date)


def _read_record(source: RecordingFile) -> Recording:
    path = source.path
    header = _read_header(path)
    segments = _segments(header)
    names = dict.fromkeys(n for s in segments for n in s.file_name or () if n != "~")
    files = [path.with_name(name) for name in names]
    if not any(file.exists() for file in files):
        return _without_signals(path, header, files)
    if _SHORT_YEAR.search(source.head):
        raise FileError(path, "the start date has a year of two digits", "Write all four digits")
    sources = [source, *map(RecordingFile, files)]
    with _library(path) as wfdb:
        channels = _channels(segments[0], header.fs)
        rates_hz = [channel.rate_hz for channel in channels]
        start, gaps = _start(header), _gaps(header)
        stated_s = (header.sig_len or 0) / header.fs
        limits.check_extent(path, stated_s, max(rates_hz), sum(b - a for a, b in gaps))
        for segment in segments:
            _check_length(path, segment)
        # Format 8 stores differences, so it cannot be entered in the middle.
        if header.sig_len and not any("8" in segment.fmt for segment in segments):
            samples: Samples = WfdbSamples(sources, segments[0].samps_per_frame, header)
            duration_s = stated_s
        else:
            stated = (header.sig_len or 0) * sum(segments[0].samps_per_frame)
            size = max(stated, sum(each.size for each in sources))
            limits.check(path, size, limits.VALUES_IN_MEMORY, "samples")
            arrays = wfdb.rdrecord(_record_name(path), smooth_frames=False).e_p_signal
            samples, duration_s = ArraySamples(arrays, rates_hz), len(arrays[0]) / rates_hz[0]
            limits.check_extent(path, duration_s)
    return Recording(path, "WFDB", duration_s, channels, samples, start, gaps, files=(path, *files))


def _check_length(path: Path, segment: Any) -> None:
    """The package sets memory aside for what a header promises, before it looks at the file."""
    signals = zip(
        segment.file_name, segment.fmt, segment.samps_per_frame, segment.skew, strict=True
    )
    for name, form, per_frame, skew in signals:
        if name != "~" and form not in _COMPRESSED:
            frames = max(segment.sig_len or 0, skew or 0, 1)
            if frames * per_frame > path.with_name(name).stat().st_size:
                raise ValueError(f"{name} is shorter than the header says")


def _gaps(header: Any) -> tuple[Span, ...]:
    """The empty segments of a record that has several."""
    lengths = getattr(header, "seg_len", [])
    edges_s = np.cumsum([0, *lengths]) / header.fs
    empty = np.array([name == "~" for name in getattr(header, "seg_name", [])], dtype=bool)
    return tuple((float(begin), float(end)) for begin, end in edges_s[true_runs(empty)])


def _channels(layout: Any, frame_rate_hz: float) -> tuple[Channel, ...]:
    channels = []
    for index, label in enumerate(layout.sig_name):
        bounds = None
        if bits := layout.adc_res[index]:
            half, zero = 2 ** (min(bits, 32) - 1), layout.adc_zero[index] or 0
            low, high = sorted(
                (stored - layout.baseline[index]) / layout.adc_gain[index]
                for stored in (zero - half, zero + half - 1)
            )
            bounds = (low, high)
        rate_hz = float(frame_rate_hz * layout.samps_per_frame[index])
        name = label or f"Signal {index + 1}"
        channels.append(Channel(index, name, rate_hz, layout.units[index], limits=bounds))
    return tuple(channels)


def _without_signals(path: Path, header: Any, files: list[Path]) -> Recording:
    """The beats that lie beside a header whose signals are not there."""
    listed = (path.with_suffix(suffix) for suffix in (*BEAT_SUFFIXES, ".rr"))
    beside = next((file for file in listed if file.is_file()), None)
    if beside is None:
        cause = f"its signal file {files[0].name} is missing" if files else "it names no signals"
        raise FileError(path, cause, "Put the signal file or a file of beats beside the header")
    found = (
        tables.read(RecordingFile(beside), None)
        if beside.suffix == ".rr"
        else _read_beats(beside, header)
    )
    if found is None or found.beats is None:
        raise FileError(beside, "this is not a list of beats", "Copy the record again")
    notice = Notice(
        "beats_only", f"The record has no signal file. Its beats were read from {beside.name}."
    )
    return replace(
        _framed(found, header), path=path, files=(path, beside), notices=(notice, *found.notices)
    )


def _read_beats(path: Path, header: Any) -> Recording:
    source = RecordingFile(path)
    limits.check(path, source.size / 2, limits.RECORDS, "annotations")
    with _library(path) as wfdb:
        _check_annotations(source.read(0, source.size))
        marks = wfdb.rdann(_record_name(path), path.suffix[1:])
        rate_hz = marks.fs or (header and header.fs)
        if not rate_hz:
            cause = "nothing gives the sampling rate of these beats"
            raise FileError(path, cause, f"Put {path.stem}.hea beside the file")
        symbols = np.array(marks.symbol, dtype=str)
        is_beat = np.isin(symbols, BEAT_SYMBOLS) & (marks.sample >= 0)
        # A beat may be marked once for each lead.
        numbers, first = np.unique(marks.sample[is_beat], return_index=True)
        beats = Beats(numbers / rate_hz, np.isin(symbols[is_beat][first], NORMAL_SYMBOLS))
    recording = beat_recording(path, "WFDB beats", beats)
    return _framed(recording, header) if header else recording


def _check_annotations(data: bytes) -> None:
    """The package takes a file cut short as whole, and never returns from an unknown definition."""
    if not data.endswith(b"\0\0"):
        raise ValueError("the annotations are cut short")
    notes = (note.start() for note in re.finditer(rb"(?<=.[\xfc-\xff])## ", data, re.DOTALL))
    if not _DEFINITIONS.fullmatch(b"".join(data[at : at + data[at - 2]] + b"\n" for at in notes)):
        raise ValueError("the annotations begin with an unknown definition")


def _framed(recording: Recording, header: Any) -> Recording:
    duration_s = max(recording.duration_s, (header.sig_len or 0) / header.fs)
    return replace(recording, duration_s=duration_s, start=_start(header))


class WfdbSamples:
    def __init__(self, sources: list[RecordingFile], per_frame: list[int], header: Any) -> None:
        self._sources = sources
        self._name = _record_name(sources[0].path)
        self._per_frame = per_frame
        self._frames = int(header.sig_len)
        self._frame_rate_hz = float(header.fs)
        self._step = max(1, _BLOCK_VALUES // sum(per_frame))
        self._kept: tuple[int, int, list[Floats]] = (0, 0, [])
        self._block(self._frames - 1, self._frames)  # A header that promises too much fails here.

    def read(self, channel: int, first: int, stop: int) -> Floats:
        per_frame = self._per_frame[channel]
        values = np.empty(stop - first)
        stop_frame = -(-stop // per_frame)
        for frame in range(first // per_frame, stop_frame, self._step):
            block = self._block(frame, min(frame + self._step, stop_frame))[channel]
            at = max(first, frame * per_frame)
            piece = block[at - frame * per_frame : stop - frame * per_frame]
            values[at - first : at - first + len(piece)] = piece
        return values

    def fingerprint(self) -> str:
        firsts = [self._frames * probe // 16 for probe in range(16)]
        blocks = [self._block(first, min(first + 512, self._frames)) for first in firsts]
        rates_hz = [self._frame_rate_hz * count for count in self._per_frame]
        arrays = [np.array([float(self._frames)]), *(array for b in blocks for array in b)]
        return value_fingerprint("wfdb", rates_hz, arrays)

    def _block(self, first: int, stop: int) -> list[Floats]:
        """Every channel's samples in these frames."""
        for source in self._sources:
            source.check()
        kept_first, kept_stop, arrays = self._kept
        if (kept_first, kept_stop) != (first, stop):
            with _library(self._sources[0].path) as wfdb:
                record = wfdb.rdrecord(self._name, first, stop, smooth_frames=False)
                # A channel that none of the segments read holds comes back as None.
                arrays = [
                    np.full((stop - first) * count, np.nan) if array is None else array
                    for array, count in zip(record.e_p_signal, self._per_frame, strict=True)
                ]
                if [len(a) for a in arrays] != [(stop - first) * n for n in self._per_frame]:
                    raise ValueError("a signal file is shorter than the header says")
            self._kept = (first, stop, arrays)
        return arrays
