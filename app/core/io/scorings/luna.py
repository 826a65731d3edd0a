"""Luna's .annot files. An .eannot file is a plain hypnogram.

A header may give the columns in any order, under title lines. A row can mix these forms of time:

    120, 0+00:02:00                           since the start
    22:50:00, 10:50:00pm, 15-01-24-22:50:00   a clock time
    d2-01:30:00                               a clock time on the recording's second calendar day
    e:2, e:2:20, e:2:30:15                    epoch 2: of 30 s, of 20 s, of 30 s in steps of 15 s

A stop of `+10` is a duration. One of `...` or `-` lasts until the next row, or from the last row to
the recording's end. An artefact may name its signal in the instance.
"""

import re
from dataclasses import replace

from ...model.notices import Notices
from ...model.scoring import EventKind, Stage
from ..clock import DAY_S, parse_elapsed, parse_stamp
from ..numbers import parse_number
from .sheet import DayClock, Epoch, RawScoring, ScoringEntry, ScoringFile, Time, start_at

_DETAILS = {"start_hms", "start_date", "duration_hms", "duration_sec", "epoch_sec"}
_UNTIL_NEXT = ("...", "…", "-")
_TITLES = ("class", "instance", "channel", "start", "stop")
_LENGTH = r"\d{1,4}(?:\.\d{1,4})?"
_EPOCH = re.compile(rf"e:([1-9]\d{{0,8}})(?::({_LENGTH})(?::({_LENGTH}))?)?", re.I | re.ASCII)
_DAY = re.compile(r"d([1-9]\d?)[- ](.+)", re.I | re.ASCII)
_TOP = 20
"""The rows among which the header and the first entry are looked for."""
_Row = tuple[int, list[str]]


def read(source: ScoringFile) -> RawScoring | None:
    if not source.text or not _is_annot(source):
        return None
    rows, titles = _body(source, _rows(source.text))
    notices = Notices()
    if titles:
        lines = "line was" if titles == 1 else "lines were"
        text = f"At the top of {source.path.name}, {titles} {lines} taken as a title."
        notices.add("title_skipped", text)
    details = {c[0].lower(): c[1] for _, c in rows if c[0].lower() in _DETAILS and len(c) > 1}
    rows = [row for row in rows if row[1][0].lower() not in _DETAILS]
    entries = [_entry(source, *row) for row in rows]
    for index, entry in enumerate(entries[:-1]):
        if entry.until_next and not isinstance(source.vocabulary.meaning(entry.label), Stage):
            entries[index] = replace(entry, end=entries[index + 1].time, until_next=False)
    return RawScoring(
        source.path,
        "Luna annotations",
        entries,
        start=start_at(parse_stamp(details.get("start_hms", ""))),
        epoch_s=parse_number(details.get("epoch_sec", "")),
        notices=notices,
    )


def _rows(text: str) -> list[_Row]:
    lines = enumerate(text.split("\n"), start=1)
    filled = ((n, line) for n, line in lines if line.strip(" \t\r,;\xa0"))
    return [(n, _cells(line)) for n, line in filled if not line.lstrip(' \t"').startswith("#")]


def _is_header(cells: list[str]) -> bool:
    return {"class", "start", "stop"} <= {cell.lower() for cell in cells}


def _body(source: ScoringFile, rows: list[_Row]) -> tuple[list[_Row], int]:
    """The rows with their cells in Luna's order, and the number of title lines above them."""
    header = next((i for i, (_, cells) in enumerate(rows[:_TOP]) if _is_header(cells)), None)
    top = 0
    while top < min(len(rows), _TOP) - 1 and top != header and _is_title(source, rows[top][1]):
        top += 1
    if header is None:
        return [row for row in rows[top:] if row[1][0].lower() != "class"], top
    titles = [cell.lower() for cell in rows[header][1]]
    body = []
    for number, cells in rows[top:]:
        # Under the full header, Luna also takes rows in its short forms.
        if not (tuple(titles[:5]) == _TITLES or (cells[0].lower() in _DETAILS and len(cells) < 3)):
            named = dict(zip(titles, cells, strict=False))
            body.append((number, [named.get(t, "." if t not in titles else "") for t in _TITLES]))
        else:
            body.append((number, cells))
    return [row for row in body if not _is_header(row[1])], top


def _is_title(source: ScoringFile, cells: list[str]) -> bool:
    """A row with a known label or with a start and a stop is data, even if it is faulty."""
    if cells[0].lower() in _DETAILS or (_start(_in_full(cells)) is not None and _has_stop(cells)):
        return False
    timed = any(_time(cell) is not None for cell in cells[1:])
    return not timed or source.vocabulary.meaning(cells[0]) is EventKind.UNKNOWN


def _has_stop(cells: list[str]) -> bool:
    stop = _in_full(cells)[4]
    return stop in (".", "", *_UNTIL_NEXT) or _time(stop) is not None


def _is_annot(source: ScoringFile) -> bool:
    """By its titles, or by six columns with dots, or by times that only Luna writes."""
    top = _rows(source.text[:20_000])[: 2 * _TOP]
    if any({"class", "instance"} <= {c.lower() for c in cells} for _, cells in top[:_TOP]):
        return True
    rows = [cells for _, cells in _body(source, top)[0]]
    if not rows or len(rows[0]) < 3:
        return False
    if any(_is_header(cells) for _, cells in top) and source.path.suffix.lower() != ".annot":
        rows = [cells for _, cells in top]  # a plain table can have these titles too
    if any(_time(row[0]) is not None for row in rows):
        return False
    return source.path.suffix.lower() == ".annot" or any(
        (len(row) == 6 and "." in row[1:3])
        or row[-1] == "..."
        or any(_EPOCH.fullmatch(cell) or re.match(r"0\+\d+:", cell) for cell in row)
        for row in rows
    )


def _cells(line: str) -> list[str]:
    line = line.rstrip().lstrip(" ")
    for delimiter in "\t;":
        if line.count(delimiter) >= 2:
            return [cell.strip(' "') for cell in line.split(delimiter)]
    if line.count(",") > len(line.split()) - 1:
        return [cell.strip(' "') for cell in line.split(",")]
    return re.sub(r"(?i)(?<=:\d\d) +(?=[ap]m\b)", "", line).split()


def _in_full(cells: list[str]) -> list[str]:
    """From the forms with three and four columns."""
    if len(cells) == 3:
        return [cells[0], ".", ".", *cells[1:]]
    return [*cells[:2], ".", *cells[2:]] if len(cells) == 4 else cells


def _start(cells: list[str]) -> Time | None:
    return _time(cells[3]) if len(cells) > 4 else None


def _entry(source: ScoringFile, number: int, cells: list[str]) -> ScoringEntry:
    cells = _in_full(cells)
    start = _start(cells)
    if start is None:
        raise source.bad_line(number, "a class with a start and a stop")
    name, instance, channel, _, stop = cells[:5]
    entry = ScoringEntry(
        _label(source, name, instance), start, channel=channel.strip("."), line=number
    )
    epoch = _EPOCH.fullmatch(cells[3])
    if stop in (".", ""):
        return replace(entry, duration_s=float(epoch[2])) if epoch and epoch[2] else entry
    if stop in _UNTIL_NEXT:
        return replace(entry, until_next=True)
    if stop.startswith("+") and (duration_s := parse_number(stop)) is not None:
        return replace(entry, duration_s=duration_s)
    end = _time(stop, epoch_end=True)
    if end is None:
        raise source.bad_line(number, "a class with a start and a stop")
    return replace(entry, end=end)


def _label(source: ScoringFile, name: str, instance: str) -> str:
    """The class, unless the instance says more, as in `apnea` with `central`."""
    known = source.vocabulary.meaning(name)
    both = f"{name} {instance}"
    meaning = source.vocabulary.meaning(both) if instance.strip(".") else EventKind.UNKNOWN
    names_signal = meaning is EventKind.ARTEFACT
    return both if names_signal or meaning not in (EventKind.UNKNOWN, known) else name


def _time(text: str, *, epoch_end: bool = False) -> Time | None:
    text = text.removeprefix("[").removesuffix("]")
    if epoch := _EPOCH.fullmatch(text):
        if not epoch[2]:
            return Epoch(int(epoch[1]) - (not epoch_end))
        return (int(epoch[1]) - 1) * float(epoch[3] or epoch[2]) + epoch_end * float(epoch[2])
    if (day := _DAY.fullmatch(text)) and (stamp := parse_stamp(day[2])) and not stamp.dated:
        return DayClock((int(day[1]) - 1) * DAY_S + stamp.clock_s)
    if text.startswith("0+"):
        return parse_elapsed(text[2:])
    number = parse_number(text)
    return parse_stamp(text) if number is None else number
