"""Any order of the composer's edits is kept, saved and undone exactly."""

import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from pulsewake.core.composer.composition import Composition
from pulsewake.core.composer.figure_file import read_figure
from pulsewake.core.errors import FileError
from pulsewake.widgets.features.composer.state import OpenFigure
from support.compositions import FIGURE_EDITS, edited
from support.inputs import FIGURE

STEP = st.tuples(st.sampled_from(list(FIGURE_EDITS)), st.integers(0, 59), st.text(max_size=8))


def reopened(figure):
    """What the next run of the program finds."""
    figure.release()
    again = OpenFigure(None)
    again.restore()
    return again


def with_a_panel(folder):
    figure = OpenFigure(None)
    figure.edit(edited(figure.composition, folder, "add", 0, ""))
    return figure


@settings(
    max_examples=20,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.lists(STEP, max_size=10), st.integers(0, 12))
@example([(name, n, "é\n中") for n, name in enumerate(["add", "add", *FIGURE_EDITS])], 3)
def test_any_edits_of_a_figure(tmp_path, monkeypatch, steps, saved_after):
    folder = Path(tempfile.mkdtemp(dir=tmp_path)).resolve()
    monkeypatch.setenv("PULSEWAKE_HOME", str(folder / "home"))
    figure, states, path = OpenFigure(None), [Composition()], folder / "a.figure.json"
    for count, step in enumerate(steps):
        figure.edit(wanted := edited(figure.composition, folder, *step))
        states += [wanted] * (wanted != states[-1])
        if count == saved_after:
            figure.save(path)
            assert read_figure(path) == wanted

    for earlier in reversed(states[:-1]):
        figure.undo()
        assert figure.composition == earlier
    for later in states[1:]:
        figure.redo()
        assert figure.composition == later
    assert not figure.future

    if figure.unsaved:
        again = reopened(figure)
        assert (again.composition, again.path, again.unsaved) == (states[-1], figure.path, True)
        again.release()
    elif figure.path:
        assert read_figure(path) == states[-1]


def test_a_draft_comes_back_past_a_lock_that_a_crash_left_empty(tmp_path, own_home):
    figure = with_a_panel(tmp_path.resolve())
    assert not OpenFigure(None).restore()  # it is in use
    (lock,) = own_home.glob("figures/*.lock")
    figure.release()
    lock.touch()
    assert reopened(figure).composition == figure.composition


@pytest.mark.skipif(os.name == "nt", reason="links need special rights")
def test_only_another_programs_change_is_taken_for_one(tmp_path):
    (tmp_path / "real").mkdir()
    (link := tmp_path / "link").symlink_to(tmp_path / "real")
    figure = with_a_panel(link)
    figure.save(path := link / "a.figure.json")
    assert not figure.changed_elsewhere()
    path.write_bytes(FIGURE.read_bytes())
    assert figure.changed_elsewhere()


def test_a_whole_number_beyond_all_floats_is_refused_by_name(tmp_path):
    path = tmp_path / "a.figure.json"
    path.write_bytes(FIGURE.read_bytes().replace(b'"dpi": 600', b'"dpi": 1' + b"0" * 400))
    with pytest.raises(FileError, match="dpi cannot be 1000"):
        read_figure(path)


def test_a_file_that_is_cut_anywhere_is_refused_by_name_and_the_open_figure_stays(tmp_path):
    figure, path, whole = with_a_panel(tmp_path), tmp_path / "a.figure.json", FIGURE.read_bytes()
    before = figure.composition
    for length in range(0, len(whole.rstrip()), 23):
        path.write_bytes(whole[:length])
        with pytest.raises(FileError, match=r"a\.figure\.json: is (empty|not valid JSON).*Correct"):
            figure.open(path)
    assert (figure.composition, figure.unsaved) == (before, True)
