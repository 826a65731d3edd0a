"""What every kind of study gives, and writing it."""

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, Self, TypeVar
from urllib.parse import quote

from ....version import __version__
from ...figures.export import FigureOptions, FigureSpec, Plot, marked, picture, save_plots
from ...figures.style import FigureStyle
from ...io.atomic import write_text
from ...io.csv_out import write_csv
from ...model.progress import Progress, no_progress
from ...night.provenance import COLUMN
from ...results.folder import write_folder
from ...results.publication import PaperTable, write_tables
from ...results.tables import ResultTable
from .index_page import ShownFigure, index_html

INDEX = "index.html"
_PREVIEW_DPI = 200

Result_co = TypeVar("Result_co", covariant=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyOutput(Generic[Result_co]):
    """All that a folder, a page or a script gets of a study."""

    result: Result_co
    """What it was made from, in the kind's own terms."""
    format: str
    """Names the kind in the summary, so that two kinds never share a folder."""
    format_version: int = 1
    tables: Mapping[str, ResultTable] = field(default_factory=dict)
    """For programs, by the stem of their CSV files. Make them with `output_tables`."""
    paper_tables: Sequence[PaperTable] = ()
    figures: Mapping[str, FigureSpec] = field(default_factory=dict)
    """By the stem of their files. None is drawn until it is asked for."""
    methods: str = ""
    notices: Sequence[str] = ()
    title: str = "Study"
    finding: Sequence[str] = ()
    """The main finding, in a few short paragraphs."""
    left_out: Sequence[tuple[str, str]] = ()
    """Who, and why."""
    summary: Mapping[str, Any]
    """What `summary.json` holds after the format and the version, in JSON's own types."""
    inputs: Sequence[Path]
    """The files that writing must leave alone."""

    def has_tables_of(self, part: "StudyOutput[object]") -> bool:
        """Whether the tables for a paper that both have show the same values."""
        own = {table.name: table.rows for table in self.paper_tables}
        return all(repr(own.get(t.name, t.rows)) == repr(t.rows) for t in part.paper_tables)

    def marked(self, mark: str) -> Self:
        """Every table and figure says that it rests on automatic scoring, if there is a `mark`."""
        if not mark:
            return self
        return replace(
            self,
            tables={stem: table.marked(mark) for stem, table in self.tables.items()},
            paper_tables=[table.marked(mark) for table in self.paper_tables],
            figures={k: replace(f, draw=marked(f.draw, mark)) for k, f in self.figures.items()},
            summary={**self.summary, COLUMN: mark},
        )


def write_study(
    output: StudyOutput[object],
    folder: Path,
    figures: FigureOptions,
    progress: Progress = no_progress,
    settings_file: Path | None = None,
) -> list[Path]:
    """In place of an earlier run's files, but never of an input. The summary comes last."""
    notices = "".join(f"{line}\n" for line in output.notices)
    texts = {"methods.txt": output.methods, "notices.txt": notices}
    shown: list[ShownFigure] = []

    def draw(stem: str, style: FigureStyle) -> Plot:
        figure = output.figures[stem]
        plot, files = figure.draw(style), figures.names([stem])
        source = _source(plot, style, files)
        shown.append(ShownFigure(figure.title, plot.caption, source, style.width_mm, files))
        return plot

    def write(scratch: Path) -> list[str]:
        for stem, table in output.tables.items():
            write_csv(scratch / f"{stem}.csv", table.columns, table.rows)
        for name, text in texts.items():
            write_text(scratch / name, text)
        paper = write_tables(output.paper_tables, scratch) if output.paper_tables else ()
        plots = {stem: partial(draw, stem) for stem in output.figures}
        drawn = (path.name for path in save_plots(plots, scratch, figures, progress=progress))
        names = [*(f"{stem}.csv" for stem in output.tables), *paper, *texts, *drawn]
        write_text(scratch / INDEX, index_html(output, shown, names))
        return [*names, INDEX]

    head = {"format": output.format, "format_version": output.format_version}
    inputs = [*output.inputs, *filter(None, [settings_file])]
    return write_folder(folder, write, {**head, "version": __version__, **output.summary}, inputs)


def _source(plot: Plot, style: FigureStyle, files: Sequence[str]) -> str:
    """A file of the figure that browsers show, or else a picture to stand in the page itself."""
    if name := next((name for name in files if name.endswith((".png", ".svg"))), None):
        return quote(name)
    picture(plot, style, _PREVIEW_DPI).save(stream := io.BytesIO(), "png")
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"


def output_tables(tables: Mapping[str, ResultTable], *, synthetic: bool) -> dict[str, ResultTable]:
    """By stem. A table of synthetic data says so itself, since it may be passed on alone."""
    return {
        name.removesuffix(".csv"): _with_synthetic_column(table) if synthetic else table
        for name, table in tables.items()
    }


def _with_synthetic_column(table: ResultTable) -> ResultTable:
    rows = tuple({**row, "synthetic": True} for row in table.rows)
    return ResultTable(tuple(dict.fromkeys((*table.columns, "synthetic"))), rows)


def as_columns(
    names: Sequence[str], rows: Iterable[Mapping[str, object]], synthetic: bool
) -> dict[str, list[object]]:
    listed = list(rows)
    columns = {name: [row.get(name) for row in listed] for name in names}
    return {**columns, "synthetic": [synthetic] * len(listed)}
