"""The options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:  # `--help` must not wait for the engine, so annotations take these from here
    from ..core.figures.export import FigureOptions as FigureOptions
    from ..core.results.batch import NightOptions as NightOptions
else:
    FigureOptions = NightOptions = Any

Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on stdout.")]
Prescore = Annotated[
    bool,
    typer.Option("--prescore", help="Score automatically what nobody scored, and say so."),
]

_NIGHT: dict[str, tuple[Any, str, str]] = {
    "scoring": (
        list[Path],
        "FILE",
        "Stages or events; can be repeated. Without it, scoring is looked for in and beside the "
        "recording.",
    ),
    "no_scoring": (bool, "", "Take no scoring file. The recording's annotations still count."),
    "review": (
        Path,
        "FILE",
        "The review to use, in place of the recording's own. Only the window can start a new one.",
    ),
    "no_review": (bool, "", "Ignore the recording's review."),
    "ppg": (str, "LABEL", "The PPG channel, by label or index."),
    "ecg": (str, "LABEL", "The ECG channel, by label or index."),
    "spo2": (str, "LABEL", "The SpO2 channel, by label or index."),
    "flow": (str, "LABEL", "The airflow channel, by label or index."),
    "rate": (float, "HZ", "The sampling rate of a signal table without a time column."),
    "settings": (Path, "FILE", "A JSON file of settings, in place of the review's."),
    "start": (str, "HH:MM:SS", "The recording's start, if no file gives it."),
    "stage_codes": (str, "NAME", "The coding of numeric stages: nsrr, yasa, ucddb, ..."),
    "stage_column": (str, "NAME", "The column that holds the stages, if several could."),
    "date_order": (str, "ORDER", "dmy or mdy: how to read 01/02/2024 in a scoring file."),
    "time_style": (str, "STYLE", "A scoring's times: clock, elapsed, minutes, epochs, ..."),
    "encoding": (str, "NAME", "Of text that is not Unicode: gbk, big5, cp1251, ..."),
    "epoch_s": (float, "SECONDS", "The length of an epoch, if the scoring does not give it."),
    "offset_s": (float, "SECONDS", "Added to every time in the scoring files."),
    "scoring_of": (str, "NAME", "The subject or scorer to read, of a table that holds several."),
    "hypopneas": (str, "RULE", "Which count: scored (all), 3 (3% or arousal) or 4 (4%)."),
    "hypopnea_rule": (str, "TEXT", "The rule that the lab scored by. It changes no result."),
    "position_codes": (str, "CODES", "The position channel's coding, as in 1=supine,2=left."),
}
_FIGURES: dict[str, tuple[Any, str, str]] = {
    "no_figures": (bool, "", "Draw no figures."),
    "figure_format": (
        list[str],
        "NAME",
        "png (the default), svg, pdf, tiff or eps; can be repeated.",
    ),
    "figure_width": (str, "WIDTH", "single (85 mm), double (180 mm, the default) or mm."),
    "font_size": (float, "PT", "The figures' font size: 8, or 7 under a width of 120 mm."),
    "dpi": (int, "N", "The resolution; 300 by default."),
    "greyscale": (bool, "", "Draw figures without colour."),
    "draw_caption": (bool, "", "Draw the caption in the picture too. It is always text beside it."),
}

Command = Callable[..., None]
Keywords = dict[str, Any]
"""The options that were given, for the Python function that the command calls."""


def argument(value: str, text: str) -> Any:
    return typer.Argument(metavar=value, help=text)


def option(value: str, text: str) -> Any:
    return typer.Option(metavar=value, help=text)


def with_night_options(command: Command) -> Command:
    """Give a command the options for opening a night, gathered in its parameter `options`."""

    return _with_options(command, "options", _NIGHT, _night_options)


def with_study_options(command: Command) -> Command:
    """Those for figures and for a manifest's nights, less what names one night's files."""
    table = {name: entry for name, entry in _NIGHT.items() if name not in ("scoring", "review")}
    table["settings"] = (Path, "FILE", "A JSON file of settings for the whole study.")
    return _with_options(command, "options", _FIGURES | table, _keywords)


def with_figure_keywords(command: Command) -> Command:
    """The options for figures, as `Keywords` in `options`."""
    return _with_options(command, "options", _FIGURES, _keywords)


def with_night_keywords(command: Command) -> Command:
    """The options for opening a night, as `Keywords` in `options`."""
    return _with_options(command, "options", _NIGHT, _keywords)


def with_figure_options(command: Command) -> Command:
    """Give a command the options for figures, as a `FigureOptions` in its parameter `figures`."""
    return _with_options(command, "figures", _FIGURES, _figure_options)


def with_figure_style(command: Command) -> Command:
    """`Keywords` in `style`, without the formats: the figure is named with its suffix."""
    table = {k: entry for k, entry in _FIGURES.items() if k not in ("no_figures", "figure_format")}
    return _with_options(command, "style", table, _keywords)


def _keywords(given: dict[str, Any]) -> Keywords:
    return {name: value for name, value in given.items() if value not in (None, [])}


def _night_options(given: dict[str, Any]) -> object:
    from ..core.results.batch import NightOptions

    given["scoring"] = tuple(given.get("scoring") or ())
    return NightOptions(**given)


def _figure_options(given: dict[str, Any]) -> object:
    from ..core.figures.export import figure_options

    return figure_options(**_keywords(given))


def _with_options(
    command: Command,
    target: str,
    table: dict[str, tuple[Any, str, str]],
    gather: Callable[[dict[str, Any]], object],
) -> Command:
    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in table}
        command(**arguments, **{target: gather(given)})

    own = [p for p in inspect.signature(command).parameters.values() if p.name != target]
    parameters = [*own, *(_parameter(name, *entry) for name, entry in table.items())]
    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def _parameter(name: str, kind: Any, value: str, text: str) -> inspect.Parameter:
    flag = typer.Option(f"--{name.replace('_', '-')}", metavar=value or None, help=text)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if kind is bool else None,
        annotation=Annotated[kind if kind is bool else kind | None, flag],
    )
