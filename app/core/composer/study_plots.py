"""The plots that a study gives to a composed figure."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import FileError, PulsewakeError
from ..figures.export import FigureSpec, marked
from ..model.progress import Progress
from ..model.settings import Settings
from ..results.batch import NightOptions
from ..study.cohort.ahi_groups import parse_ahi_groups
from ..study.cohort.cohort import CohortOptions, run_cohort
from ..study.cohort.data import HRV_INDICES
from ..study.cohort.figures import study_figures
from ..study.cohort.figures.by_stage import by_stage_plot
from ..study.cohort.figures.common import axis_label
from ..study.cohort.output import StatsOptions, cohort_output, run_stats, stats_output
from ..study.cohort.question import chosen_question
from ..study.cohort.reliability.output import reliability_output
from ..study.cohort.results import StudyResults
from ..study.common.manifest import Manifest, read_manifest
from ..study.common.output import StudyOutput
from ..study.common.study_files import StudyViewSettings, read_choices, study_settings, work_folder
from ..study.common.tasks import Execution
from ..study.phases.output import phases_output
from ..study.phases.study import PhaseOptions, run_phases
from ..study.risk.output import risk_output
from ..study.risk.study import RiskOptions, run_risk
from .composition import PanelSpec, Source
from .offer import Offer

_BY_STAGE = ("parameters_by_stage", "hrv_by_stage")
_A_PANEL_A_STAGE = ("shapes_by_group", "groups_")


class StudyPlots:
    """It runs the study, with the cache of the study view."""

    def __init__(self, source: Source, progress: Progress, jobs: int | None) -> None:
        folder = source.kind if source.kind in ("phases", "risk") else "results"
        execution = Execution(work_folder(source.path) / folder, jobs, progress=progress)
        self._output = output = _run(source, execution)
        self._results = output.result if isinstance(output.result, StudyResults) else None
        self.notices: tuple[str, ...] = tuple(output.notices)
        self.inputs: tuple[Path, ...] = tuple(output.inputs)
        self.offers = {stem: self._offer(stem, spec) for stem, spec in output.figures.items()}

    def figure(self, panel: PanelSpec, progress: Progress) -> FigureSpec:
        whole = self._output.figures[panel.plot]
        if self._results is None or not (panel.measure or panel.stage):
            return whole
        data = self._results.data
        if panel.measure:
            title = f"{axis_label(data, panel.measure)} by stage"
            findings = self._results.hrv if panel.measure in HRV_INDICES else self._results.pulse
            draw = partial(by_stage_plot, data, [panel.measure], findings=findings)
            return FigureSpec(title, marked(draw, data.automatic))
        of_stage = replace(data, frame=data.frame[data.frame["stage"] == panel.stage])
        plot = study_figures(of_stage).get(panel.plot)
        if plot is None:
            raise PulsewakeError(f"Stage {panel.stage} has no values for it. Choose another.")
        return FigureSpec(f"{whole.title}, stage {panel.stage}", marked(plot, data.automatic))

    def _offer(self, stem: str, figure: FigureSpec) -> Offer:
        offer = Offer(figure.title, parts={k: t for k, t in figure.parts.items() if k != "title"})
        if self._results and stem in _BY_STAGE:
            data = self._results.data
            names = ("heart_rate_bpm", *HRV_INDICES) if stem.startswith("hrv") else data.parameters
            measures = {name: axis_label(data, name) for name in data.present(names)}
            return replace(offer, takes=("measure",), measures=measures)
        if self._results and stem.startswith(_A_PANEL_A_STAGE):
            stages = self._results.data.stages
            return replace(offer, takes=("stage",), stages=stages, wide=stem != "shapes_by_group")
        return replace(offer, wide=stem != "screening_roc")


def remembered_cohort(manifest: Path) -> Source:
    """A study that is not open, with the choices that the study view last had for it."""
    chosen = read_choices(manifest)
    if chosen.blind_key:
        cause = "is being curated blind, and a plot would show its groups"
        raise FileError(manifest, cause, "Open it and end the blind mode first")
    return cohort_source(read_manifest(manifest), chosen)


def cohort_source(manifest: Manifest, chosen: StudyViewSettings) -> Source:
    return Source(
        kind="cohort",
        path=manifest.path.absolute(),
        options=NightOptions(prescore=chosen.prescore),
        ahi_groups=chosen.ahi_groups,
        ahi_from=chosen.ahi_from,
        reference=chosen.reference,
        width=chosen.width,
        question=chosen_question(chosen, manifest),
    )


def _run(source: Source, execution: Execution) -> StudyOutput[Any]:
    options, reference = source.options, source.reference or None
    if source.kind == "stats":
        reading = (reference, source.width or None, options.stage_codes, options.encoding)
        asked = StatsOptions(*reading, question=source.question)
        return stats_output(run_stats(source.path, asked, execution))
    manifest = read_manifest(source.path, options.encoding).with_defaults(options)
    given = options.settings
    settings = given if isinstance(given, Settings) else study_settings(source.path)
    if source.kind == "phases":
        chosen = PhaseOptions(settings, source.phases, source.baseline or None)
        return phases_output(run_phases(manifest, chosen, execution))
    if source.kind == "risk":
        planned = RiskOptions(settings, source.features, source.plan)
        return risk_output(run_risk(manifest, planned, execution))
    wanted = CohortOptions(
        settings,
        parse_ahi_groups(source.ahi_groups) if source.ahi_groups else None,
        source.every_pulse,
        reference,
        source.width or "W",
        source.question,
        source.ahi_from,
    )
    cohort, rest = (
        run_cohort(manifest, wanted, execution.between(0, 0.5)),
        execution.between(0.5, 1),
    )
    if source.kind == "reliability":
        return reliability_output(cohort, rest)
    return cohort_output(cohort, rest.progress)
