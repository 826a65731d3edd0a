"""A manifest while it is being typed and pasted together."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ...errors import FileError, LineError, OpenQuestion, PulsewakeError
from ...io.numbers import MISSING
from ...io.text import fold, shown
from ...night.scoring_edits import has_scored_events
from ...results.batch import open_stored
from .covariates import read_covariates
from .manifest import NONE, Manifest, ManifestEntry, column_for, read_manifest

TITLES = ("subject", "recording", "group", "age", "sex", "bmi", "scoring")
SUBJECT, RECORDING = 0, 1

_KEYS = frozenset(
    ("subject", "subjectid", "participant", "participantid", "patient", "patientid", "id")
)
_PATHS = ("recording", "scoring", "review")

Cell = tuple[int, int]
Block = Sequence[Sequence[str]]


@dataclass(frozen=True)
class ManifestDraft:
    """Cells as text. Paths are relative to `folder`."""

    folder: Path
    titles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def with_cells(self, cells: Mapping[Cell, str]) -> "ManifestDraft":
        rows = tuple(
            tuple(cells.get((r, c), text).strip() for c, text in enumerate(row))
            for r, row in enumerate(self.rows)
        )
        return replace(self, rows=rows)

    def with_column(self, title: str) -> "ManifestDraft":
        if not fold(title):
            raise PulsewakeError("Give the column a title, such as stage_codes.")
        if self.column(title) is not None:
            raise PulsewakeError(f"There is a column {shown(title)} already.")
        rows = tuple((*row, "") for row in self.rows)
        return replace(self, titles=(*self.titles, title.strip()), rows=rows)

    def without(self, rows: Iterable[int]) -> "ManifestDraft":
        gone = set(rows)
        return replace(self, rows=tuple(row for r, row in enumerate(self.rows) if r not in gone))

    def column(self, title: str) -> int | None:
        """`Age (years)` is the column `age`."""
        keys = (fold(title), fold(re.split(r"[(\[]", title)[0]))
        return next((c for c, own in enumerate(self.titles) if fold(own) in keys), None)

    def entries(self) -> tuple[ManifestEntry, ...]:
        """One for each row, as the manifest's reader will understand it."""
        for number, row in enumerate(self.rows, 1):
            for column in (SUBJECT, RECORDING):
                if not row[column] or (column == RECORDING and row[column].lower() in MISSING):
                    raise PulsewakeError(
                        f"Row {number} has no {TITLES[column]}. Fill it in, or remove the row."
                    )
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            path = Path(scratch, "draft.tsv")
            with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
                csv.writer(file, "excel-tab").writerows([self.titles, *map(self._full, self.rows)])
            try:
                manifest = read_manifest(path)
                read_covariates(manifest)
                return manifest.entries
            except LineError as error:
                text = f"Row {error.line - 1}: {error.fault}. {error.remedy}."
                raise PulsewakeError(text) from error
            except FileError as error:
                cause = error.cause
                raise PulsewakeError(f"{cause[0].upper()}{cause[1:]}. {error.remedy}.") from error

    def _full(self, row: Sequence[str]) -> list[str]:
        def full(cell: str) -> str:
            parts = [cell] if os.path.lexists(self.folder / cell) else re.split("[;|\n]", cell)
            return "; ".join(str(self.folder / part.strip(' "')) for part in parts if part.strip())

        return [
            full(cell) if fold(title) in _PATHS and cell.lower() not in {NONE, *MISSING} else cell
            for title, cell in zip(self.titles, row, strict=True)
        ]


def draft_of(manifest: Manifest) -> ManifestDraft:
    """From what `manifest_from_folder` found."""
    folder, blank = manifest.path.parent, ("",) * (len(TITLES) - 3)
    rows = tuple(
        (entry.subject, entry.recording.relative_to(folder).as_posix(), entry.group, *blank)
        for entry in manifest.entries
    )
    return ManifestDraft(folder, TITLES, rows)


def copied(block: Block) -> str:
    """Cells as a spreadsheet takes them from the clipboard."""
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(block)
    return text.getvalue()


def pasted(draft: ManifestDraft, text: str, selected: Sequence[Cell]) -> tuple[ManifestDraft, str]:
    """The draft with a spreadsheet's cells in it, and a remark on what was done.

    Rows that name their subject go to that subject, whatever their order: pasting by position
    would put people into one another's groups without a sign of it.
    """
    try:
        block = [[c.strip() for c in row] for row in csv.reader(io.StringIO(text), "excel-tab")]
    except csv.Error:
        block = []
    while block and not any(block[-1]):
        block.pop()
    if not block:
        raise PulsewakeError("The clipboard holds no cells. Copy some in the spreadsheet first.")
    width = max(map(len, block))
    block = [row + [""] * (width - len(row)) for row in block]
    for at, row in enumerate(block[:-1]):
        titles = [fold(title) for title in row]
        keys = [c for c, title in enumerate(titles) if title in _KEYS or title == "recording"]
        if keys and width > 1:
            return _merged(draft, row, block[at + 1 :], keys)
    top, left = min(selected, default=(0, 0))
    if (len(block), width) == (1, 1):
        return draft.with_cells(dict.fromkeys(selected, block[0][0])), ""
    named = [row[0] for row in block if _rows_named(draft, row[0])]
    # A number may be an age that happens to be a subject's name too.
    if width > 1 and (len(set(named)) == len(block) or not all(map(str.isdigit, named))):
        raise PulsewakeError(
            "These rows name subjects, but have no titles. Copy them with their row of titles, "
            "in which the subjects' column is called subject."
        )
    if len(block) > 1 and all(draft.column(title) is not None for title in block[0]):
        if [draft.column(title) for title in block[0]] != list(range(left, left + width)):
            raise PulsewakeError("The titles differ from those here. Copy the subjects too.")
        block = block[1:]
    if top + len(block) > len(draft.rows) or left + width > len(draft.titles):
        raise PulsewakeError(
            f"{len(block)} row(s) of {width} cell(s) do not fit here. Copy them with their titles "
            "and the column of subjects, and each row will find its place."
        )
    cells = {(top + r, left + c): v for r, row in enumerate(block) for c, v in enumerate(row)}
    remark = f"Pasted {len(block)} row(s) by position. Check that their order is the one here."
    return draft.with_cells(cells), remark


def _merged(
    draft: ManifestDraft, titles: Sequence[str], block: Block, keys: list[int]
) -> tuple[ManifestDraft, str]:
    block = [row for row in block if any(row)]
    key = max(keys, key=lambda c: sum(bool(_rows_named(draft, row[c])) for row in block))
    found: dict[int, Sequence[str]] = {}
    strangers = []
    for row in block:
        targets = _rows_named(draft, row[key])
        if not targets:
            strangers.append(row[key])
        for target in targets:
            if found.setdefault(target, row) != row:
                raise PulsewakeError(
                    f"{shown(row[key])} has two different rows. Leave one out, and paste again."
                )
    if not found:
        raise PulsewakeError(
            f"No {shown(titles[key])} that was pasted is a subject or a recording here. "
            "Give the subjects the spreadsheet's names first."
        )
    cells: dict[Cell, str] = {}
    for c, title in enumerate(titles):
        if c == key or not fold(title) or fold(title) == "recording":
            continue
        renames = fold(title) in _KEYS and fold(titles[key]) == "recording"
        if not renames and draft.column(title) is None:
            draft = draft.with_column(title)
        column = SUBJECT if renames else draft.column(title) or SUBJECT
        cells |= {(r, column): row[c] for r, row in found.items() if row[c]}
    remark = f"Filled {len(found)} of {len(draft.rows)} rows, matched by {shown(titles[key])}."
    if strangers:
        remark += f" No recording for {_some(strangers)}."
    if left := [row[SUBJECT] for r, row in enumerate(draft.rows) if r not in found]:
        remark += f" Nothing pasted for {_some(left)}."
    return draft.with_cells(cells), remark


def _rows_named(draft: ManifestDraft, name: str) -> list[int]:
    """By subject, else by recording, else by a number whose zeros a spreadsheet has dropped."""
    name = name.casefold().replace("\\", "/")
    subjects = [row[SUBJECT].casefold() for row in draft.rows]
    if name and name in subjects:
        return [r for r, subject in enumerate(subjects) if subject == name]
    files = [Path(row[RECORDING].casefold()) for row in draft.rows]
    found = [r for r, file in enumerate(files) if name in (file.as_posix(), file.name, file.stem)]
    if not found and name.isdigit():
        found = [r for r, s in enumerate(subjects) if s.lstrip("0") == name.lstrip("0")]
    return found if name and len(found) == 1 else []


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - 5} more" if len(names) > 5 else ""
    return ", ".join(map(shown, names[:5])) + more


@dataclass(frozen=True)
class DraftProblem:
    """What opening a row's recording shows."""

    text: str
    usable: bool
    details: str = ""


def look_at(entry: ManifestEntry) -> DraftProblem:
    try:
        night, _ = open_stored(entry.recording, entry.options)
    except OpenQuestion as question:
        answers = f": one of {', '.join(question.choices)}" if question.choices else ""
        details = f"{Path(question.path).name}: {question.cause}."
        return DraftProblem(
            f"needs the column {column_for(question.option)}{answers}", False, details
        )
    except PulsewakeError as error:
        return DraftProblem(
            error.cause if isinstance(error, FileError) else str(error), False, str(error)
        )
    scoring = night.scoring
    events = has_scored_events(scoring)
    held = [word for word, has in (("stages", scoring.staged), ("events", events)) if has]
    beside = [s.path.name for s in scoring.sources if s.path not in night.source.files]
    source = ", ".join(beside) or "the recording"
    said = f"{' and '.join(held)} from {source}" if held else "no scoring"
    pulse = f"PPG {night.ppg.label}" if night.ppg else "no PPG"
    return DraftProblem(f"{pulse}; {said}", night.ppg is not None, "\n".join(scoring.notices))
