"""The top of the first page: whose study it is, and the values to read first."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import FileError
from ..figures.page import FigurePage
from ..model.clock import clock_text, duration_text
from ..model.scoring import HYPOPNEA_CHOICES
from ..night.night import Night
from ..night.provenance import UNFINISHED, automatic_mark, scoring_notices, stated_rule
from ..results.lines import MISSING, cautions, severity_of
from .blocks import ACCENT, ALERT, Block, BlockArea, space, stack
from .content import Content, shortened

_LOGO = (14.0, 4.4)
"""Its greatest width and height, in ems."""
_LOGO_PIXELS = 900
_TILES = 5


def letterhead(content: Content, frame: BlockArea) -> Iterator[Block]:
    options, night = content.options, content.night
    area = frame.narrowed(_LOGO[0] + 1 if options.logo else 0)
    names = stack(
        *(area.text(line, 1.1, colour=ACCENT) for line in options.lab.splitlines()[:6]),
        area.text(content.title, 1.9, bold=True, colour=ACCENT),
    )
    yield frame.over(names, _logo(options.logo, frame)) if options.logo else names
    if night.source.synthetic:
        mark = "Synthetic recording: these are not a person's values."
        yield frame.text(mark, 1.1, bold=True, colour=ALERT)
    if automatic := automatic_mark(night.scoring):
        yield frame.text(f"{automatic}.", 1.1, bold=True, colour=ALERT)
    notices = scoring_notices(night)
    yield from (
        frame.text(n, 1.1, bold=True, colour=ALERT) for n in notices if n.code == UNFINISHED
    )
    half = frame.split(2)
    yield stack(
        space(0.2),
        frame.rule(ACCENT),
        space(0.3),
        frame.beside([half.fields(_patient(content)), half.fields(_study(content))]),
    )
    if told := [n for n in notices if n.code not in (UNFINISHED, "scorer_lacks_channel")]:
        yield frame.small(" ".join(told))


def _logo(path: Path, frame: BlockArea) -> Block:
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG", "TIFF", "BMP", "GIF")) as image:
            image.thumbnail((_LOGO_PIXELS, _LOGO_PIXELS))
            pixels = np.asarray((ImageOps.exif_transpose(image) or image).convert("RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = "is not a picture that can be read" if path.exists() else "does not exist"
        raise FileError(path, cause, "Choose a PNG or JPEG file as the logo") from error
    scale = min(_LOGO[0] / pixels.shape[1], _LOGO[1] / pixels.shape[0])
    height, width = scale * pixels.shape[0], scale * pixels.shape[1]

    def draw(page: FigurePage, left: float, top: float) -> None:
        axes = page.axes(left + frame.width - width, left + frame.width, top, height)
        axes.imshow(pixels, interpolation="none", aspect="auto")
        axes.set_axis_off()

    return Block(height, draw)


def _patient(content: Content) -> list[tuple[str, str]]:
    """What is not typed is a line to write on."""
    patient, start = content.options.patient, content.night.start
    born = patient.born.strip()
    if (years := _age(born, start.date if start else None)) is not None:
        born += f" (age {years})"
    fields = [("Patient", patient.name), ("ID", patient.code), ("Born", born), ("Sex", patient.sex)]
    given = [(name, text) for name, text in fields if text.strip()]
    return given if patient.name.strip() else fields[:3] + given[-1:] * bool(patient.sex.strip())


def _age(born: str, day: dt.date | None) -> int | None:
    """Only from a date whose order of day and month is beyond doubt."""
    try:
        birth = dt.date.fromisoformat(born)
    except ValueError:
        return None
    if day is None or day < birth:
        return None
    return day.year - birth.year - ((day.month, day.day) < (birth.month, birth.day))


def _study(content: Content) -> list[tuple[str, str]]:
    night, source = content.night, content.night.source
    files = [source.path.name] * night.recorded + [s.path.name for s in night.scoring.sources]
    fields = [
        ("Recorded" if night.recorded else "Scored", _when(night)),
        ("Files", shortened(", ".join(dict.fromkeys(files)), 200)),
    ]
    if content.text.scorer.strip() or (night.scoring.staged or night.scoring.events_scored):
        fields.append(("Scorer", shortened(content.text.scorer, 200)))
    return fields


def _when(night: Night) -> str:
    start, length_s = night.start, night.source.duration_s
    if not start:
        return duration_text(length_s)
    date = f"{start.date.isoformat()}, " if start.date else ""
    times = " to ".join(clock_text(t, start)[:-3] for t in (0, length_s))
    return f"{date}{times} ({duration_text(length_s)})"


def hypopnea_rule(night: Night) -> str:
    rule = shortened(stated_rule(night), 600).rstrip(".") or "not stated"
    chosen = night.review.hypopneas
    return f"Hypopnea rule: {rule}." + (f" Counted: {HYPOPNEA_CHOICES[chosen]}." if chosen else "")


def key_values(content: Content, frame: BlockArea) -> Iterator[Block]:
    whole = content.summary.whole
    lines = [line for line in content.key_lines(whole) if line.text != MISSING][:_TILES]
    band = severity_of(whole) if content.graded is whole else ""
    cell = frame.narrowed(2).split(_TILES)
    tiles = [
        stack(
            cell.text(f"{line.name}: {band}" if band and line is lines[0] else line.name, 0.95),
            cell.text(line.text, 1.55, bold=True),
        )
        for line in lines
    ]
    if tiles:
        row = frame.narrowed(2).beside(tiles + [space(0)] * (_TILES - len(tiles)))
        title = [frame.heading("The whole night")] if content.parts else [space(0.5)]
        yield stack(*title, space(0.3), frame.tinted(row), space(0.2))
        yield from (frame.text(text, 0.95, colour=ALERT) for text in cautions(whole))
