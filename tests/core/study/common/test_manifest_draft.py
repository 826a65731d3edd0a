"""Pasting into a manifest, and telling a manifest from other tables."""

from pathlib import Path

import pytest

from pulsewake.core.errors import PulsewakeError
from pulsewake.core.study.cohort.cohort import Cohort, CohortOptions
from pulsewake.core.study.cohort.view import CohortView
from pulsewake.core.study.common.manifest import Manifest, ManifestEntry
from pulsewake.core.study.common.manifest_draft import draft_of, look_at, pasted
from pulsewake.core.study.common.table_kind import is_manifest
from support.nights import run, write_night

FOLDER = Path("/study").absolute()
GROUP = [(0, 2)]


def manifest_of(*names):
    entries = (ManifestEntry(name, FOLDER / "osa" / f"night_{name}.edf", "osa") for name in names)
    return Manifest(FOLDER / "manifest.csv", tuple(entries))


DRAFT = draft_of(manifest_of("001", "002", "s3"))


def column(draft, title):
    return [row[draft.column(title)] for row in draft.rows]


@pytest.mark.parametrize(
    "text",
    [
        "subject\tgroup\ns3\tc\n001\ta\n002\tb\n",
        "Our study\t\r\nGroup\tPatient ID\r\nb\t2\r\n\t\r\nc\t S3 \r\na\t1\r\n\r\n",
        'recording\tgroup\nnight_s3.edf\t"c"\nnight_002\tb\nosa\\night_001.edf\ta',
    ],
)
def test_pasted_rows_go_to_their_subjects(text):
    draft, remark = pasted(DRAFT, text, [(1, 4)])
    assert column(draft, "group") == ["a", "b", "c"]
    assert (draft.titles, column(draft, "subject")) == (DRAFT.titles, ["001", "002", "s3"])
    assert remark.startswith("Filled 3 of 3")


def test_a_new_title_becomes_a_column_and_gaps_are_told():
    draft, remark = pasted(DRAFT, "id\toffset_s\tscoring\ns3\t-1,5\ta.xml; b.xml\nx\t2\t", GROUP)
    options = draft.entries()[2].options
    assert (options.offset_s, options.scoring) == (-1.5, (FOLDER / "a.xml", FOLDER / "b.xml"))
    assert "No recording for 'x'. Nothing pasted for '001', '002'." in remark


def test_plain_cells_go_by_position_and_one_cell_fills_the_selection():
    assert column(pasted(DRAFT, "group\na\nb\n", GROUP)[0], "group") == ["a", "b", "osa"]
    assert column(pasted(DRAFT, "x\n", [(0, 2), (2, 2)])[0], "group") == ["x", "osa", "x"]


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        ("\n", "no cells"),
        ("s3\tc\n001\ta", "no titles"),
        ("2\tb\n1\ta\n", "no titles"),
        ("a\nb\nc\nd", "do not fit"),
        ("subject\tgroup\nx\ta", "is a subject or a recording"),
        ("subject\tgroup\ns3\ta\nS3\tb", "two different rows"),
        ("sex\tage\nF\t3", "titles differ"),
    ],
)
def test_a_paste_that_could_mislead_is_refused(text, refusal):
    with pytest.raises(PulsewakeError, match=refusal):
        pasted(DRAFT, text, GROUP)


@pytest.mark.parametrize(
    ("label", "found"), [("Lights off", "no scoring"), ("Hypopnea", "events from the recording")]
)
def test_a_night_that_marks_only_its_lights_is_not_called_scored(tmp_path, label, found):
    path = write_night(tmp_path, annotations=[(30, 12, label)])
    assert look_at(ManifestEntry("a", path)).text == f"PPG Pleth; {found}"


def test_a_faulty_row_is_named():
    with pytest.raises(PulsewakeError, match="Row 2 has no recording"):
        DRAFT.with_cells({(1, 1): " "}).entries()
    with pytest.raises(PulsewakeError, match=r"Row 1: .*999"):
        DRAFT.with_cells({(0, 3): "999"}).entries()
    with pytest.raises(PulsewakeError, match="Row 3: 'fast'"):
        DRAFT.with_column("rate").with_cells({(2, 7): "fast"}).entries()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("subject;recording\n;a.edf\n", True),
        ("id,file,age\n1,a.edf,50\n", True),
        ("id,file\n1,elsewhere.edf\n", False),
        ("subject,recording,onset,stage\n1,a.edf,0,W\n", False),
        ("time,ppg\n0,1\n0.01,2\n", False),
        ("W\nN2\n", False),
    ],
)
def test_only_a_plain_manifest_is_taken_for_one(tmp_path, text, expected):
    (tmp_path / "a.edf").touch()
    (tmp_path / "table.csv").write_text(text)
    assert is_manifest(tmp_path / "table.csv") is expected


def test_a_manifest_takes_no_options_of_a_night(tmp_path):
    (tmp_path / "m.csv").write_text("subject,recording\n1,a.edf\n")
    done = run(tmp_path / "m.csv", "--ppg", "Pleth")
    assert (done.code, "takes no options" in done.err) == (2, True)


def test_a_blind_board_is_shuffled_and_hides_files():
    names = [str(number) for number in range(1, 21)]
    cohort = Cohort(manifest_of(*names), CohortOptions())
    orders = [list(CohortView(cohort, key).entries) for key in ("", "a", "a", "b")]
    assert names == orders[0] != orders[1] == orders[2] != orders[3]
    cohort_view = CohortView(cohort, "a")
    text = f"{FOLDER / 'osa' / 'night_12.edf.review.json'} has 12 gaps, night_1-nsrr.xml 1."
    labels = cohort_view.labels
    assert (
        cohort_view.blinded(text)
        == f"{labels['12']}.review.json has 12 gaps, {labels['1']}-nsrr.xml 1."
    )
