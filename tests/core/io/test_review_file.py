import errno
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from pulsewake.core.errors import FileError
from pulsewake.core.io.review_document import read_document
from pulsewake.core.io.review_file import ForeignReview, ReviewConflict
from pulsewake.core.io.stored import NewerFormat
from pulsewake.core.model.recording import Role
from pulsewake.core.model.review import Mark, Polarity, Review, RoleChoice, Segment
from pulsewake.core.model.scoring import Event, EventKind, ScoringOptions, Stage
from pulsewake.core.model.settings import Settings
from pulsewake.core.night.night import open_night
from support.disks import refuse_writing
from support.edf import patched, sine, write_edf

SEGMENT = Segment(
    channel="Sine",
    inverted=True,
    feet_s=tuple(0.1 + i * 6 / 7 for i in range(11)),
    foot_rule="tangent",
    detector_version=1,
    own=True,
)
WORK = Review(
    roles=(RoleChoice("Sine", Role.PPG), RoleChoice('=Pléth "2"', None)),
    polarities=(Polarity("Sine", True),),
    settings=Settings(foot_rule="tangent", points=100),
    segments=(SEGMENT,),
    none_acceptable=(Stage.N1,),
    rejected_cycles=(Mark("Sine", 1 / 3),),
)


@pytest.fixture
def recording(tmp_path):
    (tmp_path / "study").mkdir()
    return write_edf(tmp_path / "study/night.edf")


@pytest.fixture
def saved(recording):
    """The path of a review that holds WORK."""
    file = open_night(recording)[1]
    file.record("Keep a segment", "Zoë")
    file.save(WORK)
    return file.path


def review_of(path, **options):
    return open_night(path, **options)[0].review


def test_a_review_and_its_log_come_back_exactly(recording, saved):
    night, file = open_night(recording)

    assert saved == recording.with_name("night.edf.review.json")
    assert night.review == WORK
    assert [(entry.user, entry.change) for entry in file.log] == [("Zoë", "Keep a segment")]


def test_opening_writes_nothing_and_saving_leaves_the_recording_alone(recording):
    before = recording.read_bytes()
    file = open_night(recording)[1]
    assert (list(recording.parent.iterdir()), file.exists) == ([recording], False)

    file.save(WORK)
    assert recording.read_bytes() == before
    assert len(list(recording.parent.iterdir())) == 2


def test_a_review_of_format_1_stays_readable(recording):
    """A change that breaks this breaks users' files, including how recordings are identified."""
    text = """{"format": "pulsewake-review", "version": 1, "written_by": "Pulsewake 0.1.0",
     "saved": "2026-01-05T09:30:00.000+01:00",
     "recording": {"name": "night.edf", "fingerprint": "edf1:fd8467ccadc7b33f116906b628eeb4ce"},
     "review": {"none_acceptable": ["N1"], "segments": [{"channel": "Sine", "inverted": false,
       "feet_s": [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9.9], "foot_rule": "slope",
       "detector_version": 1}]}}"""
    recording.with_name("night.edf.review.json").write_text(text)
    review = review_of(recording)

    assert (review.none_acceptable, review.segments[0].end_s) == ((Stage.N1,), 9.9)


def test_a_moved_folder_keeps_its_review_and_scoring(recording, tmp_path):
    scoring = recording.with_name("by rater A.csv")
    scoring.write_text("onset,duration,label\n2,5,Hypopnea\n")
    night, file = open_night(recording, scoring=ScoringOptions(files=(scoring,)))
    file.save(replace(night.review, segments=(SEGMENT,)))
    moved = Path(shutil.copytree(recording.parent, tmp_path / "archive/2026"))
    scoring.unlink()
    night, _ = open_night(moved / "night.edf")

    assert night.review.segments == (SEGMENT,)
    assert night.review.scoring.files == (moved / scoring.name,)
    assert "Hypopnea" in [event.label for event in night.scoring.events]


def test_a_renamed_recording_finds_its_review_every_time(recording, saved):
    renamed = recording.rename(recording.with_name("subject 7.edf"))
    night, file = open_night(renamed)
    assert night.review == WORK

    file.save(replace(WORK, none_acceptable=()))
    assert review_of(renamed) == replace(WORK, none_acceptable=())


def test_an_anonymised_header_keeps_the_review(recording, saved):
    data = patched(recording.read_bytes(), 8, "A17 F X Anonymous", 80)
    recording.write_bytes(patched(patched(data, 88, "Startdate X X X X", 80), 168, "01.01.85"))

    assert review_of(recording) == WORK


def test_a_second_raters_review_is_separate_from_the_first(recording):
    theirs = recording.with_name("rater-b.review.json")
    open_night(recording, review=theirs)[1].save(WORK)

    assert review_of(recording) == Review()
    assert review_of(recording, review=theirs) == WORK


def test_a_read_only_folder_sends_the_review_to_the_data_folder(recording, own_home, monkeypatch):
    refuse_writing(monkeypatch, recording.parent, errno.EROFS)
    file = open_night(recording)[1]
    file.save(WORK)

    assert file.path.parent == own_home / "reviews"
    assert review_of(recording) == WORK


LATER = replace(WORK, segments=())


@pytest.mark.parametrize("code", [errno.EROFS, errno.ENOSPC])
def test_a_review_comes_back_from_the_data_folder(recording, saved, own_home, code):
    before = saved.read_bytes()
    with pytest.MonkeyPatch.context() as patch:
        refuse_writing(patch, recording.parent, code)
        assert "instead" in open_night(recording)[1].save(LATER)
    night, file = open_night(recording)
    assert (night.review, saved.read_bytes(), file.notices) == (LATER, before, [])

    assert "again" in file.save(LATER)
    assert (file.path, review_of(recording)) == (saved, LATER)
    assert not list((own_home / "reviews").glob("*.json"))


def test_of_two_reviews_that_parted_the_newer_is_used_and_neither_is_overwritten(recording, saved):
    colleague = open_night(recording)[1]
    with pytest.MonkeyPatch.context() as patch:
        refuse_writing(patch, recording.parent, errno.EROFS)
        mine = open_night(recording)[1]
        mine.save(LATER)
    colleague.save(Review(none_acceptable=(Stage.R,)))
    document = json.loads(saved.read_bytes()) | {"saved": "2020-01-01T00:00:00+00:00"}
    saved.write_text(json.dumps(document))
    mine.save(LATER)
    night, file = open_night(recording)

    assert night.review == LATER and "two reviews" in file.notices[0]
    assert review_of(recording, review=saved).none_acceptable == (Stage.R,)


def test_two_windows_on_a_read_only_folder_overwrite_nothing(recording, monkeypatch):
    refuse_writing(monkeypatch, recording.parent, errno.EROFS)
    one, other = open_night(recording)[1], open_night(recording)[1]
    one.save(WORK)
    with pytest.raises(ReviewConflict):
        other.save(LATER)
    other.save_aside(LATER)
    night, file = open_night(recording)

    assert night.review == WORK and str(other.path) in file.notices[0]


def test_a_folder_that_has_gone_is_not_made_anew(recording, saved, tmp_path):
    file = open_night(recording)[1]
    away = recording.parent.rename(tmp_path / "unplugged")
    assert "no longer there" in file.save(LATER)
    assert not recording.parent.exists()

    away.rename(recording.parent)
    assert review_of(recording) == LATER


def test_a_named_review_gets_its_folder_once_but_not_after_that_has_gone(recording, tmp_path):
    file = open_night(recording, review=tmp_path / "drive/rater b/night.json")[1]
    file.save(WORK)
    (tmp_path / "drive").rename(tmp_path / "unplugged")

    with pytest.raises(FileError, match="cannot be written"):
        file.save(LATER)
    assert not (tmp_path / "drive").exists()


def test_a_failed_save_leaves_the_earlier_review_whole(recording, saved, monkeypatch, tmp_path):
    file = open_night(recording)[1]
    refuse_writing(monkeypatch, tmp_path.parent, errno.ENOSPC)

    with pytest.raises(FileError, match="cannot be written") as caught:
        file.save(Review())
    assert (caught.value.path, review_of(recording)) == (saved, WORK)
    assert sorted(recording.parent.iterdir()) == [recording, saved]


def test_what_a_killed_program_left_is_cleared_once_it_is_old(recording):
    names = (".0123456789ab.part.json", ".ba9876543210.part.json", ".my.part.json")
    old, recent, theirs = (recording.with_name(name) for name in names)
    for path in (old, recent, theirs):
        path.touch()
    for path in (old, theirs):
        os.utime(path, (0, 0))
    open_night(recording)[1].save(WORK)

    assert [path.exists() for path in (old, recent, theirs)] == [False, True, True]


def test_saving_never_overwrites_another_windows_work(recording):
    one, other = open_night(recording)[1], open_night(recording)[1]
    one.save(WORK)

    with pytest.raises(ReviewConflict):
        other.save(Review(none_acceptable=(Stage.R,)))
    other.save_aside(Review(none_acceptable=(Stage.R,)))
    assert review_of(recording) == WORK
    assert review_of(recording, review=other.path).none_acceptable == (Stage.R,)


def test_a_review_that_was_passed_over_is_not_overwritten(recording, saved):
    night, file = open_night(recording, use_review=False)

    assert night.review == Review()
    with pytest.raises(ReviewConflict):
        file.save(night.review)


@pytest.mark.parametrize(
    ("damage", "error", "words"),
    [
        (lambda text: "", FileError, "is empty"),
        (lambda text: text[:400], FileError, "not valid JSON"),
        (lambda text: "[1]", FileError, "not a Pulsewake review"),
        (lambda text: text.replace('"segments"', '"segmnts"'), FileError, "perhaps segments"),
        (lambda text: text.replace("[0.1,", "[NaN,"), FileError, "feet_s"),
        (lambda text: text.replace("[0.1,", "[5,"), FileError, "rising"),
        (lambda text: text.replace('"N1"', '"N7"'), FileError, "N7"),
        (lambda text: text.replace('"version": 2', '"version": 3'), NewerFormat, "newer"),
    ],
)
def test_a_damaged_or_newer_review_is_refused_and_untouched(recording, saved, damage, error, words):
    saved.write_text(damage(saved.read_text(encoding="utf-8")), encoding="utf-8")
    before = saved.read_bytes()

    with pytest.raises(error, match=words) as caught:
        open_night(recording)
    assert (caught.value.path, saved.read_bytes()) == (saved, before)


@pytest.mark.parametrize(
    ("version", "repeated", "opens"), [(1, True, True), (2, True, False), (1, False, False)]
)
def test_an_old_review_of_a_table_that_was_misread_opens(tmp_path, version, repeated, opens):
    rows = [f"{i / 100:.2f},{i % 37}\n" * (1 + (repeated and i % 90 == 5)) for i in range(2000)]
    table = tmp_path / "night.csv"
    table.write_text("time [s],Sine\n" + "".join(rows), encoding="utf-8")
    _, file = open_night(table)
    file.save(WORK)
    stored = json.loads(file.path.read_bytes()) | {"version": version}
    stored["recording"]["fingerprint"] = "values1:" + "0" * 32
    file.path.write_text(json.dumps(stored), encoding="utf-8")

    if opens:
        night, file = open_night(table)
        assert night.review == WORK
        assert [notice.code for notice in file.notices] == ["review_on_misread_times"]
        assert read_document(file.path).version == 1
        file.save(night.review)
        assert read_document(file.path).version == 2
    else:
        with pytest.raises(ForeignReview):
            open_night(table)


def test_a_review_of_other_signals_is_refused(recording, saved):
    other = sine()
    other.values = other.values / 2
    write_edf(recording, [other])

    with pytest.raises(ForeignReview, match="other signal data"):
        open_night(recording)


def test_each_save_of_a_series_writes_what_a_first_save_would(recording):
    file, review = open_night(recording)[1], WORK
    for step in range(30):
        # The event of the step before is freed, and this one may get its place in memory.
        event = Event(10.0, 1.0, EventKind.AROUSAL, origin=f"scorer {step}" * (step % 2))
        edits = replace(review.edits, added_events=(event,))
        review = replace(
            review, edits=edits, rejected_cycles=(*review.rejected_cycles, Mark("Sine", step + 1.0))
        )
        file.save(review)
        document = read_document(file.path)
        assert document.review == review
        assert document.review.edits.added_events[0].origin == event.origin
        assert document.text() == file.path.read_bytes()
