"""The open study: what every page of the study view shows."""

import secrets
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ....core.cores import cores
from ....core.errors import FileError, PulsewakeError
from ....core.io.settings_file import write_settings
from ....core.model.progress import Progress
from ....core.model.settings import DEFAULTS, Settings
from ....core.results.batch import NightOptions
from ....core.study.cohort.ahi_groups import parse_ahi_groups
from ....core.study.cohort.cohort import Cohort, CohortOptions, check_cohort, run_cohort
from ....core.study.cohort.question import chosen_question
from ....core.study.cohort.subject import Subject
from ....core.study.cohort.view import CohortView
from ....core.study.common import study_files
from ....core.study.common.manifest import Manifest
from ....core.study.common.tasks import Execution
from ...common.tasks import Tasks

RUN, _REFRESH = "cohort", "refresh"
COHORT_RESULTS = "results"
"""Names the cohort's cache, and the folder that it is written to."""
_FEW = 4
"""So few recordings are done before worker processes would have started."""
_GATHER_MS, _REST_MS = 150, 500


class OpenStudy(QObject):
    """`cohort_view` is None while nothing is open, or if the manifest cannot be run as a cohort."""

    opened = Signal()
    """`manifest` is a new one, or None."""
    blinded = Signal()
    """`blind` has changed, or the codes that it goes by."""
    changed = Signal()
    """`cohort_view`, `choices` or `trouble` is new."""
    status_message = Signal(str)
    _arrived = Signal(object, object)

    def __init__(self, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self.listed: Manifest | None = None
        """As its file has it."""
        self.manifest: Manifest | None = None
        """With the choice to pre-score. All that is shown or written comes from this one."""
        self.settings = DEFAULTS
        self.choices = study_files.StudyViewSettings()
        self.cohort_view: CohortView | None = None
        self.trouble = ""
        """Why the cohort is not running although it is not complete."""
        self._tasks = tasks
        self._cohort: Cohort | None = None
        self._subjects: dict[str, Subject] = {}
        self._stale: dict[str, None] = {}
        self._gather = QTimer(self, singleShot=True, interval=_GATHER_MS)
        self._gather.timeout.connect(self._publish)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._refresh)
        self._arrived.connect(self._take, Qt.ConnectionType.QueuedConnection)

    @property
    def blind(self) -> bool:
        return bool(self.choices.blind_key)

    @property
    def busy(self) -> bool:
        """Whether the view is behind the files."""
        waiting = self._gather.isActive() or self._rest.isActive()
        return waiting or not self._tasks.running.keys().isdisjoint((RUN, _REFRESH))

    def jobs(self) -> int:
        """Where there are many cores, one is left to the window."""
        few = self.manifest is None or len(self.manifest.entries) <= _FEW
        return 1 if few else max(2, cores() - 1)

    def cache(self, name: str) -> Path | None:
        return study_files.work_folder(self.manifest.path) / name if self.manifest else None

    def finished_cohort(self) -> Cohort | None:
        """Under the choices on show. None until every recording is analysed, and while blind."""
        view = self.cohort_view
        if view is None or not view.complete or view.blind_key:
            return None
        return replace(view.cohort, options=self.chosen_options(view))

    def chosen_options(self, view: CohortView) -> CohortOptions:
        """A reference that is no group of the finished cohort gives way to the first group."""
        reference = self.choices.reference or None
        if reference and view.complete:
            reference = next(iter(view.ordered_groups(reference)), None)
        return replace(view.cohort.options, reference=reference, width=self.choices.width)

    def open(self, manifest: Manifest | None) -> None:
        """If the study's stored files cannot be read, the open study stays."""
        settings, choices = DEFAULTS, study_files.StudyViewSettings()
        old_key = self.choices.blind_key
        if manifest is not None:
            settings = study_files.study_settings(manifest.path)
            choices = study_files.read_choices(manifest.path)
            _ = choices.ahi_groups and parse_ahi_groups(choices.ahi_groups)
        self.listed, self.settings, self.choices = manifest, settings, choices
        self._begin()
        if choices.blind_key != old_key:
            self.blinded.emit()
        self.opened.emit()

    def _begin(self) -> None:
        options = NightOptions(prescore=self.choices.prescore)
        self.manifest = self.listed and self.listed.with_defaults(options)
        self.run()

    def set_settings(self, settings: Settings) -> None:
        if self.manifest is not None and settings != self.settings:
            write_settings(study_files.settings_path(self.manifest.path), settings)
            self.open(self.listed)

    def set_blind(self, blind: bool) -> None:
        """Each time with new codes, so that a look at the open grid teaches nothing about them."""
        if blind != self.blind:
            self.choose(blind_key=secrets.token_hex(8) if blind else "")
            if RUN in self._tasks.running:
                self.run()
            self.blinded.emit()

    def set_prescore(self, prescore: bool) -> None:
        self.choose(prescore=prescore)
        self._begin()
        self.opened.emit()

    def choose(self, **changes: Any) -> None:
        choices = replace(self.choices, **changes)
        if self.manifest is None or choices == self.choices:
            return
        _ = choices.ahi_groups and parse_ahi_groups(choices.ahi_groups)
        self.choices = choices
        self._publish()
        try:
            study_files.write_choices(self.manifest.path, choices)
        except FileError as error:
            self.status_message.emit(f"This choice will not be remembered. {error}")

    # Running

    def run(self) -> None:
        """Analyse whatever is not up to date."""
        self.stop()
        self._cohort, self._subjects, self._stale, self.trouble = None, {}, {}, ""
        if (manifest := self.manifest) is not None:
            try:
                check_cohort(manifest)
            except PulsewakeError as error:
                self.trouble = f"This manifest cannot be run as a cohort. {error}"
            else:
                self._start(
                    Cohort(manifest, CohortOptions(self.settings), self.cache(COHORT_RESULTS))
                )
        self._publish()

    def compare(self, fresh: Cohort) -> None:
        """Run again if a later look at the files found something else, such as another's edits."""

        def content(cohort: Cohort) -> object:
            return [(s.name, s.error, s.segments, s.info.ahi) for s in cohort.subjects]

        cohort_view = self.cohort_view
        comparable = cohort_view and cohort_view.cohort.manifest is fresh.manifest and not self.busy
        if cohort_view and comparable and content(cohort_view.cohort) != content(fresh):
            self.run()

    def stop(self) -> None:
        for name in (RUN, _REFRESH):
            self._tasks.drop(name)
        self._rest.stop()
        self._gather.stop()

    def _start(self, empty: Cohort) -> None:
        self._cohort, jobs = empty, self.jobs()
        # Rows that filled in the manifest's order would tell their groups.
        entries = tuple(CohortView(empty, self.choices.blind_key).entries.values())

        def work(progress: Progress) -> Cohort:
            def arrived(subject: Subject) -> None:
                with suppress(RuntimeError):  # the window has gone
                    self._arrived.emit(empty, subject)

            ordered = replace(empty.manifest, entries=entries)
            execution = Execution(empty.cache, jobs, progress=progress)
            return run_cohort(ordered, empty.options, execution, arrived)

        self._tasks.start(
            RUN,
            "Analysing the recordings",
            work,
            self._finish,
            failed=lambda error: self._give_up(f"The analysis stopped. {error}"),
            cancelled=lambda: self._give_up("The analysis was cancelled. What is done is kept."),
        )

    def _take(self, run: Cohort, subject: Subject) -> None:
        if run is self._cohort:
            self._subjects[subject.name] = subject
            if not self._gather.isActive():
                self._gather.start()
            if self._stale:
                self._rest.start()

    def _finish(self, cohort: Cohort) -> None:
        self._publish()
        failed = sum(bool(subject.error) for subject in cohort.subjects)
        computed = sum(subject.computed for subject in cohort.subjects)
        kept = len(cohort.subjects) - computed - failed
        self.status_message.emit(f"{computed} analysed, {kept} up to date, {failed} failed.")

    def _give_up(self, why: str) -> None:
        self.trouble = why
        self._publish()

    def _publish(self) -> None:
        self._gather.stop()
        self.cohort_view = None
        if (cohort := self._cohort) is not None:
            names = (entry.name for entry in cohort.manifest.entries)
            done = tuple(self._subjects[name] for name in names if name in self._subjects)
            cutoffs = self.choices.ahi_groups
            groups = parse_ahi_groups(cutoffs) if cutoffs else None
            options = replace(
                cohort.options,
                ahi_groups=groups,
                question=chosen_question(self.choices, cohort.manifest),
                ahi_from=self._ahi_from(cohort),
            )
            cohort = replace(cohort, subjects=done, options=options)
            self.cohort_view = CohortView(cohort, self.choices.blind_key)
        self.changed.emit()

    def _ahi_from(self, cohort: Cohort) -> str:
        """The choice of a column that the manifest no longer has is passed over."""
        with suppress(PulsewakeError):  # a faulty cell is told where its value is used
            if not cohort.given_ahi:
                return "scoring"
        return self.choices.ahi_from

    # Following the reviews

    def reviewed(self, recording: Path) -> None:
        """A review of this recording was saved. A run of edits is followed once it pauses."""
        for name, entry in self.cohort_view.entries.items() if self.cohort_view else ():
            if entry.recording.name == recording.name and _same(entry.recording, recording):
                self._stale[name] = None
                self._rest.start()

    def _refresh(self) -> None:
        if self._gather.isActive():
            self._publish()
        cohort_view = self.cohort_view
        name = next((name for name in self._stale if name in self._subjects), None)
        if cohort_view is None or name is None or _REFRESH in self._tasks.running:
            return
        del self._stale[name]
        self._tasks.start(
            _REFRESH,
            "",
            lambda _: cohort_view.cohort.refreshed(name).subject(name),
            self._refreshed,
            failed=lambda error: self._give_up(f"The grid is behind the reviews. {error}"),
        )

    def _refreshed(self, subject: Subject) -> None:
        self._subjects[subject.name] = subject
        self._refresh()
        self._publish()


def _same(one: Path, other: Path) -> bool:
    return one == other or one.resolve() == other.resolve()
