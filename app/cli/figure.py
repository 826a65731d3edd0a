"""`pulsewake figure`."""

from pathlib import Path
from typing import Annotated

from ..core.errors import PulsewakeError
from .options import (
    Keywords,
    argument,
    option,
    with_figure_style,
    with_night_keywords,
)
from .terminal import echo, print_error

_KINDS = "traces, hypnogram, fit, pulses, hrv, tachograms, trend or bland-altman; "
_KINDS += "or a figure of the composer, NAME.figure.json."
_Text = str | None
_Texts = list[str] | None


@with_night_keywords
@with_figure_style
def command(
    kind: Annotated[str, argument("KIND", _KINDS)],
    file: Annotated[Path | None, argument("FILE", "A recording or a scoring file.")] = None,
    *,
    out: Annotated[Path, option("F.pdf", "The figure to write: .svg, .pdf, .png, .tiff or .eps.")],
    at: Annotated[
        _Text,
        option(
            "TIME",
            "HH:MM[:SS], or seconds. Traces and HRV begin there; a fit and tachograms lie around "
            "it. Without it, a fit is of the first stage that has a segment.",
        ),
    ] = None,
    length: Annotated[
        float | None, option("SECONDS", "How long it is: 30 for traces, 300 for HRV with --at.")
    ] = None,
    stage: Annotated[
        _Text, option("NAME", "In place of --at: a stage's ten cycles, or its HRV.")
    ] = None,
    channel: Annotated[
        _Texts, option("LABEL", "A trace, or a difference such as C4-M1; can be repeated.")
    ] = None,
    montage: Annotated[_Text, option("NAME", "A saved montage, or a montage's file.")] = None,
    index: Annotated[
        _Text, option("COLUMN", "The HRV index of a trend or a Bland-Altman plot: rmssd_ms.")
    ] = None,
    without: Annotated[
        _Texts,
        option(
            "PART",
            "Leave out the title; of traces: stages, events, beats, cycles, grid; of a hypnogram: "
            "parts, stages, events, position, spo2, rate; of a fit: table; of HRV: tachogram, "
            "spectrum, poincare, indices. Can be repeated.",
        ),
    ] = None,
    title: Annotated[_Text, option("TEXT", "In place of the file's name.")] = None,
    style: Keywords,
    options: Keywords,
) -> None:
    """Draw a page of traces, the hypnogram, a fit, mean pulses or HRV, or a composed figure."""
    from ..api import draw_figure, open_night
    from ..core.figures.export import figure_files

    if file is None:
        if not Path(kind).suffix:
            raise PulsewakeError(f"Give the recording after {kind}, or a figure of the composer.")
        given = {"at": at, "length": length, "stage": stage, "channel": channel, "index": index}
        given |= {"montage": montage, "without": without, "title": title, **options}
        for name in (k for k, value in given.items() if value is not None and value is not False):
            option_name = name.replace("_", "-")
            raise PulsewakeError(
                f"--{option_name} does not apply to a composed figure. Leave it out."
            )
        chosen: Keywords = {name: value for name, value in style.items() if value is not False}
        draw_figure(kind, out=out, jobs=None, progress=True, **chosen)
        echo(f"Wrote {out}, with its numbers and its caption")
        return
    night = open_night(file, **options)
    night.plot(
        kind,
        out=out,
        at=at,
        length=length,
        stage=stage,
        channel=channel,
        montage=montage,
        index=index,
        without=without,
        title=title,
        **style,
    )
    for notice in night.notices:
        print_error(notice, "Notice")
    _, numbers, caption = figure_files(out)
    echo(f"Wrote {out}, {numbers.name} and {caption.name}")
