"""The commands. Each has a small module that parses, calls the engine and prints.

A module imports the engine inside its command, so that `--help` answers at once.
"""

import sys
import traceback
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated

import typer

from ..core.errors import FileError, PulsewakeError
from ..version import __version__
from . import (
    analyze,
    cohort,
    compare,
    demo,
    figure,
    info,
    launcher,
    phases,
    prescore,
    report,
    risk,
    send,
    serve,
    stats,
    token,
    window,
)
from .terminal import print_error

COMMANDS: dict[str, Callable[..., None]] = {
    "open": window.command,
    "demo": demo.command,
    "info": info.command,
    "prescore": prescore.command,
    "analyze": analyze.command,
    "report": report.command,
    "compare": compare.command,
    "cohort": cohort.command,
    "stats": stats.command,
    "figure": figure.command,
    "phases": phases.command,
    "risk": risk.command,
    "serve": serve.command,
    "send": send.command,
    "launcher": launcher.command,
}
GROUPS = {"token": token.commands}

_OWN_OPTIONS = ("--help", "-h", "--version")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line. Returns 0 when done, 2 for bad input and 1 for a fault of ours."""
    given = list(sys.argv[1:] if arguments is None else arguments)
    try:
        _application()(args=_with_command(given), prog_name="pulsewake")
    except SystemExit as stop:
        return int(stop.code or 0)
    except PulsewakeError as error:
        print_error(str(error))
        return 2
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print_error(f"{place}{error.strerror or error}.")
        return 2
    except MemoryError:
        print_error("There is not enough memory for this. Close other programs and try again.")
        return 2
    except Exception as error:  # the last resort: the details are kept, but not thrown at the user
        print_error(f"Pulsewake met a fault of its own ({error!r:.200}). {_keep_details(error)}")
        return 1
    return 0


def _with_command(arguments: list[str]) -> list[str]:
    """`open` is meant where no command is named, unless the first word looks like a slip of one."""
    if not arguments:
        return ["open"]
    first, names = arguments[0], (*COMMANDS, *GROUPS)
    if first in (*names, *_OWN_OPTIONS):
        return arguments
    if first.isalpha() and (near := get_close_matches(first, names)) and not Path(first).exists():
        raise PulsewakeError(f"There is no command {first!r}. Did you mean {near[0]!r}?")
    return ["open", *arguments]


def _application() -> typer.Typer:
    application = typer.Typer(
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"], "max_content_width": 100},
    )
    application.callback()(_top)
    for name, command in COMMANDS.items():
        application.command(name)(command)
    for name, group in GROUPS.items():
        application.add_typer(group, name=name)
    return application


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pulsewake {__version__}")
        raise typer.Exit


def _top(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Pulse wave shape and heart rate variability from overnight sleep recordings.

    Without a command, `pulsewake [RECORDING]` opens the window.
    """


def _keep_details(error: Exception) -> str:
    from ..core.io.atomic import write_text
    from ..core.io.folders import cache_folder

    path = cache_folder() / "last-fault.txt"
    try:
        write_text(path, f"pulsewake {__version__}\n{''.join(traceback.format_exception(error))}")
    except FileError:
        return "Please report it."
    return f"Please report it with the file {path}."
