"""Runs the command lines of a JSON file as on a Windows machine in Germany, as far as any can.

The console takes cp1252 for output and ASCII for errors, an open file cannot be replaced or
deleted, and the locale is the environment's. Start it with `-X warn_default_encoding`, so that a
text file without an encoding is an error. The outcomes replace the file's content.
"""

import io
import json
import locale
import os
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import psutil

from pulsewake.cli import main


def only_if_closed(function):
    def checked(path, *more, **options):
        held = {file.path for file in psutil.Process().open_files()}
        if busy := held.intersection(map(os.path.realpath, (path, *more))):
            raise SystemError(f"{busy} is still open")
        return function(path, *more, **options)

    return checked


def outcome(arguments):
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding) for encoding in ("cp1252", "ascii"))
    with redirect_stdout(out), redirect_stderr(err):
        code = main(arguments)
    return code, out.detach().getvalue().decode("cp1252"), err.detach().getvalue().decode()


if __name__ == "__main__":
    locale.setlocale(locale.LC_ALL, "")
    warnings.filterwarnings("ignore", category=EncodingWarning)
    warnings.filterwarnings("error", category=EncodingWarning, module=r"pulsewake\b")
    if sys.platform != "win32":  # which refuses by itself
        os.replace, os.unlink = only_if_closed(os.replace), only_if_closed(os.unlink)
    file = Path(sys.argv[1])
    outcomes = {name: outcome(line) for name, line in json.loads(file.read_bytes()).items()}
    file.write_text(json.dumps([locale.localeconv()["decimal_point"], outcomes]), encoding="ascii")
