"""Refusals of Windows that Wine does not have, so they are staged."""

import errno
import os
from pathlib import Path

import pytest

from pulsewake.core.errors import FileError
from pulsewake.core.io import atomic
from pulsewake.core.results.folder import write_folder


def write_run(folder, text):
    def write(scratch):
        atomic.write_text(scratch / "hrv.csv", text)
        return ["hrv.csv"]

    write_folder(folder, write, {"format": "pulsewake-summary"}, [])


def test_results_outlast_a_virus_scanner_that_reads_each_file_for_a_moment(tmp_path, monkeypatch):
    write_run(tmp_path, "first")
    real, refused = os.replace, set()

    def replace(source, target):
        if (source, target) not in refused:
            refused.add((source, target))
            raise PermissionError(errno.EACCES, "in use", str(source))
        real(source, target)

    monkeypatch.setattr(atomic, "_WAITS_S", (0,))
    monkeypatch.setattr(os, "replace", replace)
    write_run(tmp_path, "second")
    assert (tmp_path / "hrv.csv").read_bytes() == b"second"
    assert tmp_path / "hrv.csv" in {Path(source) for source, _ in refused}


@pytest.mark.parametrize(("name", "remedy"), [("n" * 9, "too long"), ("n", "is writable")])
def test_a_path_that_windows_does_not_find_for_its_length_is_called_too_long(
    tmp_path, monkeypatch, name, remedy
):
    monkeypatch.setattr(atomic, "_LONGEST_PATH", len(str(tmp_path)) + 5)
    error = FileNotFoundError(errno.ENOENT, "No such file or directory", str(tmp_path / name))
    assert remedy in atomic.unwritable(tmp_path, error).remedy


def test_a_name_that_no_drive_takes_is_called_too_long(tmp_path):
    with pytest.raises(FileError, match="The path is too long"):
        atomic.write_text(tmp_path / ("n" * 300), "")
