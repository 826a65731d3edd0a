"""Writing results so that a folder never holds a mixture of two runs, and no file is lost."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ..errors import FileError
from ..figures.export import FigureOptions, marked, save_plot
from ..figures.fit import fit_plot
from ..figures.style import DOUBLE_COLUMN, FigureStyle
from ..io.atomic import is_one_of, move, unwritable, write_text
from ..io.csv_out import write_csv
from ..io.folder_lock import SCRATCH_PREFIX, holding
from ..io.own_files import SUMMARY, command_of, earlier_run
from ..io.written import check_run, note_written
from ..model.progress import Progress, no_progress
from ..night.provenance import COLUMN
from .collection import Results
from .run_files import foreseen
from .summary import json_text


def write_results(
    results: Results,
    folder: Path,
    *,
    figure_formats: Sequence[str] = (),
    style: FigureStyle = DOUBLE_COLUMN,
    progress: Progress = no_progress,
) -> list[Path]:
    """Write the tables, the summary and, in each format given, the fit of each stage's segment."""
    write = partial(_write_all, results, FigureOptions(style, tuple(figure_formats)), progress)
    return write_folder(folder, write, results.summary, results.inputs)


def write_folder(
    folder: Path,
    write: Callable[[Path], Sequence[str]],
    summary: Mapping[str, Any],
    inputs: Sequence[Path],
) -> list[Path]:
    """Write one run's files. `write` fills an empty folder, and returns the names in it.

    An earlier run's files go only once all new ones are ready. The summary comes last and lists
    the others, so a folder with a summary is whole. Returns the files written.
    """
    command = command_of(summary)
    try:
        with (
            reserved(folder, command, inputs=inputs),
            TemporaryDirectory("", SCRATCH_PREFIX, folder, ignore_cleanup_errors=True) as scratch,
        ):
            names = list(write(Path(scratch)))
            write_text(Path(scratch) / SUMMARY, json_text({**summary, "files": names}))
            names.append(SUMMARY)
            replaced = _replaceable(folder, command, (folder / name for name in names), inputs)
            for name in names:
                note_written(folder / name, command, Path(scratch) / name)
            _set_aside(replaced, Path(scratch))
            return [move(Path(scratch) / name, folder / name) for name in names]
    except OSError as error:
        named = [Path(name) for name in (error.filename, error.filename2) if name]
        place = next((p for p in named if p.parent == folder and p.suffix), folder)
        raise unwritable(place, error) from error


@contextmanager
def reserved(
    folder: Path,
    command: str,
    formats: Sequence[str] = (),
    flags: Collection[str] = (),
    inputs: Sequence[Path] = (),
) -> Iterator[None]:
    """Keep other runs out of the folder. Refuse it, before any work, if a file would be lost.

    `formats` are those of the figures, and `flags` the command's options that add files.
    """
    check_folder(folder)
    with holding(folder):
        _replaceable(folder, command, foreseen(folder, command, formats, flags), inputs)
        yield


def check_folder(folder: Path) -> None:
    """Refuse, before any long work, a place that cannot become a folder."""
    for place in (folder, *folder.parents):
        if place.is_file():
            raise FileError(place, "is a file, not a folder", "Name a folder for the results")


def _replaceable(
    folder: Path, command: str, new: Iterable[Path], inputs: Sequence[Path]
) -> list[Path]:
    """All that a run replaces or removes, if it may."""
    earlier, listed = earlier_run(folder)
    if earlier not in (None, command):
        cause = f"holds the results of another command ({earlier})"
        raise FileError(folder, cause, "Name another folder, so that the two are not mixed")
    # The summary goes first, so that it never vouches for files that are gone.
    paths = list(dict.fromkeys([*(folder / name for name in (SUMMARY, *listed)), *new]))
    spare_inputs(paths, inputs)
    check_run(paths, command, folder / SUMMARY, [SUMMARY, *listed] if earlier else [])
    return paths


def _write_all(
    results: Results, figures: FigureOptions, progress: Progress, scratch: Path
) -> list[str]:
    for name, table in results.tables.items():
        write_csv(scratch / name, table.columns, table.rows)
    names = list(results.tables)
    if results.every_pulse:
        names += results.every_pulse.write(scratch, figures)
    drawn = [s.measured for s in results.listed if figures.formats and s.own and s.measured.fit]
    title, synthetic = results.summary["file"], results.summary["synthetic"]
    for done, measured in enumerate(drawn):
        progress(done / len(drawn))
        draw = partial(fit_plot, measured, title=title, synthetic=synthetic)
        plot = marked(draw, results.summary[COLUMN] or "")(figures.style)
        for suffix in figures.formats:
            files = save_plot(plot, scratch / f"fit_{measured.stage}.{suffix}", figures.style)
            names += [file.name for file in files if file.name not in names]
    progress(1.0)
    return names


def _set_aside(paths: Iterable[Path], scratch: Path) -> None:
    """Move all of them or none: a spreadsheet that has a table open locks it."""
    moved = []
    try:
        for path in filter(Path.is_file, paths):
            moved.append((path, move(path, scratch / f"earlier-{path.name}")))
    except OSError:
        for path, aside in reversed(moved):
            move(aside, path)
        raise


def spare_inputs(targets: Iterable[Path], inputs: Sequence[Path]) -> None:
    for target in filter(Path.exists, targets):
        if is_one_of(target, inputs):
            raise FileError(
                target, "is an input, and the results would replace it", "Name another folder"
            )
