"""Saving figures, each with its caption and the numbers that it shows."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import PulsewakeError
from ..io.atomic import replacing, write_text
from ..io.csv_out import write_csv
from ..io.folders import no_device
from ..io.own_files import CAPTION, NUMBERS
from ..model.progress import Progress, no_progress
from ..night.provenance import COLUMN
from .frame import caption_of
from .style import DOUBLE_COLUMN, FigureStyle, choose_embedding, drawing, parse_width, usual_font_pt

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image

FORMATS = ("svg", "pdf", "png", "tiff", "eps")
MOST_PIXELS = 150_000_000

# No file carries the time of saving, so the same figure gives the same bytes.
_VECTOR_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": "Pulsewake"},
    "pdf": {"CreationDate": None, "Creator": "Pulsewake"},
}


@dataclass(frozen=True, eq=False)
class Plot:
    figure: "Figure"
    numbers: Mapping[str, Sequence[object]]
    """What is plotted, column by column. Columns may differ in length."""
    caption: str = ""
    """By default the words of the figure's `Frame`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "caption", self.caption or caption_of(self.figure))


Draw = Callable[[FigureStyle], Plot]
"""Makes a figure in any style. It may run in a worker thread, and may raise `PulsewakeError`."""


@dataclass(frozen=True)
class FigureSpec:
    """A figure with a title of its own, and parts that can be left out."""

    title: str
    draw: Callable[..., Plot]
    """Takes the style and, if there are `parts`, `without`: the names of those left out."""
    parts: Mapping[str, str] = field(default_factory=dict)
    """Their names, and the text of their tick boxes."""


def titled_figure(
    name: str, title: str, plot: Callable[..., Plot], parts: Mapping[str, str] | None = None
) -> FigureSpec:
    """Its `title` can be left out. `plot` takes that, and `without` if it has further `parts`."""

    def draw(style: FigureStyle, without: Collection[str] = ()) -> Plot:
        further = {"without": without} if parts else {}
        return plot(style, title="" if "title" in without else title, **further)

    return FigureSpec(name, draw, {"title": "Title", **(parts or {})})


def marked(draw: Callable[..., Plot], mark: str) -> Callable[..., Plot]:
    """A figure that rests on automatic scoring says so, in the picture and in its numbers."""

    def draw_marked(style: FigureStyle, *more: Any, **options: Any) -> Plot:
        plot = draw(replace(style, caution=mark), *more, **options)
        rows = max(map(len, plot.numbers.values()), default=0)
        return replace(plot, numbers={**plot.numbers, COLUMN: [mark] * rows})

    return draw_marked if mark else draw


@dataclass(frozen=True)
class FigureOptions:
    """How a command's figures look, and their formats. Without a format, none is drawn."""

    style: FigureStyle = DOUBLE_COLUMN
    formats: tuple[str, ...] = ("png",)

    def __post_init__(self) -> None:
        object.__setattr__(self, "formats", tuple(dict.fromkeys(map(checked_format, self.formats))))

    def names(self, stems: Iterable[str]) -> list[str]:
        """The files that `save_plots` writes for these figures."""
        return [
            name
            for stem in map(file_stem, stems if self.formats else ())
            for name in (
                *(f"{stem}.{kind}" for kind in self.formats),
                *(f"{stem}{ending}" for ending in (NUMBERS, CAPTION)),
            )
        ]


def figure_options(
    *,
    no_figures: bool = False,
    figure_format: Sequence[str] = ("png",),
    figure_width: str | float = "double",
    font_size: float | None = None,
    dpi: int = DOUBLE_COLUMN.dpi,
    greyscale: bool = False,
    draw_caption: bool = False,
) -> FigureOptions:
    """From the options of the commands."""
    width_mm = parse_width(str(figure_width))
    font_pt = usual_font_pt(width_mm) if font_size is None else font_size
    style = FigureStyle(width_mm, font_pt, dpi, greyscale, draw_caption=draw_caption)
    return FigureOptions(style, () if no_figures else tuple(figure_format))


def checked_format(name: str) -> str:
    """One of `FORMATS`, from a name or a suffix in any case."""
    bare = name.lower().removeprefix(".")
    bare = "tiff" if bare == "tif" else bare
    if bare not in FORMATS:
        raise PulsewakeError(f"{name!r} is not a figure format. Use one of {', '.join(FORMATS)}.")
    return bare


def file_stem(text: str) -> str:
    """Any text as a name that every system allows, and that stays in its folder."""
    return no_device(re.sub(r"[^\w .,+()-]", "_", text).strip(" .")[:120] or "figure")


def figure_files(path: Path) -> tuple[Path, Path, Path]:
    """All that `save_plot` writes: the figure, its numbers and its caption.

    Not plain `.csv`: a figure named after a signal table must not replace that table.
    """
    return path, path.with_name(path.stem + NUMBERS), path.with_name(path.stem + CAPTION)


def save_plot(plot: Plot, path: Path, style: FigureStyle) -> tuple[Path, Path, Path]:
    """Write the figure in the format of the path's suffix, its numbers and its caption.

    `style` is the one that the plot was made with. Returns the three paths.
    """
    kind = checked_format(path.suffix)
    _, numbers, caption = figure_files(path)
    with replacing(path) as scratch, replacing(caption) as words:
        _write_figure(plot, scratch, kind, style)
        write_text(words, f"{plot.caption}\n")
        _write_numbers(plot, numbers)
    return path, numbers, caption


def save_plots(
    figures: Mapping[str, Draw],
    folder: Path,
    options: FigureOptions,
    *,
    progress: Progress = no_progress,
) -> list[Path]:
    """Draw each figure once and write it, under its stem, in every format. Returns the files.

    No file is replaced until all are ready.
    """
    names = options.names(figures)
    if len({name.casefold() for name in names}) < len(names):
        raise PulsewakeError(f"Two of these figures would share a file: {', '.join(figures)}.")
    with ExitStack() as stack:
        for done, (stem, draw) in enumerate(figures.items() if names else ()):
            progress(done / len(figures))
            plot = draw(options.style)
            *images, numbers, caption = (folder / name for name in options.names([stem]))
            for path, kind in zip(images, options.formats, strict=True):
                _write_figure(plot, stack.enter_context(replacing(path)), kind, options.style)
            _write_numbers(plot, stack.enter_context(replacing(numbers)))
            write_text(stack.enter_context(replacing(caption)), f"{plot.caption}\n")
        progress(1.0)
    return [folder / name for name in names]


def picture(plot: Plot, style: FigureStyle, dpi: float) -> "Image":
    """On white, without transparency, and as wide as asked to the nearest pixel."""
    import numpy as np
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    figure = plot.figure
    inches, usual_dpi = figure.get_size_inches(), figure.dpi
    across, down = np.round(inches * dpi)
    if across * down > MOST_PIXELS or max(across, down) >= 2**16:
        raise PulsewakeError(
            f"At {dpi:g} dpi this figure would have {across:.0f} by {down:.0f} pixels. "
            "Choose a lower resolution, or SVG or PDF."
        )
    with drawing(style):
        try:
            figure.set_dpi(dpi)
            figure.set_size_inches((across + 1e-3) / dpi, (down + 1e-3) / dpi)
            canvas = FigureCanvasAgg(figure)
            canvas.draw()  # type: ignore[no-untyped-call]
            image = Image.fromarray(np.asarray(canvas.buffer_rgba()))  # type: ignore[no-untyped-call]
            return image.convert("L" if style.greyscale else "RGB")
        finally:
            figure.set_dpi(usual_dpi)
            figure.set_size_inches(*inches)
            FigureCanvasAgg(figure)  # lets go of the pixels


def _write_figure(plot: Plot, path: Path, kind: str, style: FigureStyle) -> None:
    if kind in _VECTOR_METADATA:
        with drawing(style):
            choose_embedding([plot.figure])
            plot.figure.savefig(path, format=kind, dpi=style.dpi, metadata=_VECTOR_METADATA[kind])
    elif kind == "eps":
        _write_eps(plot.figure, path, style)
    else:
        packing = {"compression": "tiff_lzw"} if kind == "tiff" else {}
        picture(plot, style, style.dpi).save(path, kind, dpi=(style.dpi, style.dpi), **packing)


def _write_eps(figure: "Figure", path: Path, style: FigureStyle) -> None:
    from .eps import eps_bytes

    with drawing(style):
        choose_embedding([figure])
        path.write_bytes(eps_bytes(figure, style.dpi))


def _write_numbers(plot: Plot, path: Path) -> None:
    write_csv(path, list(plot.numbers), zip_longest(*plot.numbers.values()))
