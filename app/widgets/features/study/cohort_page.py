"""A page on a part of the cohort, which the study view runs for all its pages."""

from collections.abc import Callable, Mapping
from pathlib import Path

from ....core.study.cohort.cohort import Cohort, run_cohort
from ....core.study.common.manifest import Manifest
from ....core.study.common.output import StudyOutput
from ....core.study.common.tasks import Execution
from .page import Result, StudyPage
from .state import COHORT_RESULTS
from .window import StudyWindow


class CohortPartPage(StudyPage[Result]):
    """It shows `part` of the cohort's output, and writes the whole."""

    def __init__(
        self,
        window: StudyWindow,
        part: Callable[[Cohort, Execution], StudyOutput[Result]],
        short: Mapping[str, str],
        activity: str = "Computing the statistics",
    ) -> None:
        super().__init__(window, COHORT_RESULTS, activity, short)
        self._part, self._study = part, window.study
        self._fresh: Cohort | None = None
        self._study.changed.connect(self._follow)

    def _follow(self) -> None:
        self._outdate()
        waiting = "The results appear when every recording is analysed."
        self._clear(f"{self._activity}…" if self._study.finished_cohort() else waiting)
        self._start()

    def _run(self, manifest: Manifest) -> Callable[[Execution], StudyOutput[Result]] | None:
        cohort, part = self._study.finished_cohort(), self._part
        return (lambda execution: part(cohort, execution)) if cohort else None

    def _full_run(self, manifest: Manifest) -> Callable[[Execution], StudyOutput[object]] | None:
        if (shown := self._study.finished_cohort()) is None:
            return None

        def run(execution: Execution) -> StudyOutput[object]:
            self._fresh = cohort = run_cohort(manifest, shown.options, execution.between(0.0, 0.3))
            return self._whole(cohort, execution.between(0.3, 1.0))

        return run

    def _whole(self, cohort: Cohort, execution: Execution) -> StudyOutput[object]:
        """What is written. It runs in a worker thread."""
        from ....core.study.cohort.output import cohort_output

        return cohort_output(cohort, execution.progress)

    def _catch_up(self) -> None:
        self._study.run()

    def _written(self, out: Path) -> None:
        if self._fresh:
            self._study.compare(self._fresh)
        super()._written(out)
