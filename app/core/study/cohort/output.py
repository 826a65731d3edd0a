"""The output of a cohort, of its two parts, and of a table that has its values already."""

import re
from dataclasses import asdict, dataclass, field, replace
from importlib.metadata import version
from pathlib import Path

from ...errors import FileError
from ...figures.export import FigureSpec
from ...model.progress import Progress, no_progress
from ...results.summary import file_sha256, plain
from ...results.tables import ResultTable
from ..common.output import StudyOutput, output_tables
from ..common.prescoring import study_sentence
from ..common.tasks import Execution
from ..common.wording import SYNTHETIC
from . import figures
from .apnea.nights import COLUMNS, ApneaStudy, apnea_study
from .apnea.tables import apnea_methods, apnea_tables
from .cohort import Cohort
from .figures.apnea import apnea_figures
from .main_finding import apnea_finding, pulse_finding
from .question import Question
from .ready_table import read_study_table
from .results import StudyResults, study_results
from .tables import cohort_summary, cohort_tables

FORMAT = "pulsewake-study"

_TITLES = {
    "hrv_by_stage": "HRV by stage",
    "shapes_by_group": "Mean pulses by group",
    "shapes_by_stage": "Mean pulses by stage",
    "screening_roc": "ROC of the screening test",
}


@dataclass(frozen=True)
class StatsOptions:
    """As `read_study_table` takes them."""

    reference: str | None = None
    width: str | None = None
    stage_codes: str | None = None
    encoding: str | None = None
    question: Question = field(default_factory=Question)


def run_stats(table: Path, options: StatsOptions, execution: Execution) -> StudyResults:
    return study_results(read_study_table(table, **vars(options)), execution.progress)


def stats_output(results: StudyResults) -> StudyOutput[StudyResults]:
    output = pulse_output(results)
    hashes = [{"file": p.name, "sha256": file_sha256(p)} for p in output.inputs if p.is_file()]
    return replace(output, summary={**output.summary, "inputs": hashes})


def cohort_output(
    cohort: Cohort, progress: Progress = no_progress
) -> StudyOutput[StudyResults | None]:
    """It takes seconds. There are no statistics if no subject enters them, as with beats alone."""
    data, apnea = cohort.data(), apnea_output(cohort)
    output: StudyOutput[StudyResults | None]
    if cohort.included:
        output = pulse_output(study_results(data, progress))
        notices = (*output.notices, *(apnea.notices if apnea.paper_tables else ()))
    else:
        notices = _without_statistics(cohort, apnea.result)
        summary = plain({"settings": cohort.options.settings, "synthetic": apnea.result.synthetic})
        said = study_sentence(cohort.opened)
        notices = tuple(dict.fromkeys(filter(None, (said, *notices))))
        output = StudyOutput(
            result=None, format=FORMAT, methods=said, summary=summary, inputs=data.inputs
        )
    tables = cohort_tables(cohort) | dict(apnea.tables)
    return replace(
        output,
        tables={**output.tables, **output_tables(tables, synthetic=output.summary["synthetic"])},
        paper_tables=(*output.paper_tables, *apnea.paper_tables),
        figures={**output.figures, **apnea.figures},
        methods="\n".join(filter(None, (output.methods, apnea.methods))),
        notices=notices,
        title=f"Cohort study of {cohort.manifest.path.name}",
        finding=[*output.finding, *apnea.finding]
        or ["There are no statistics; the notices say why."],
        left_out=list(cohort.left_out.items()),
        summary={
            **output.summary,
            "notices": list(notices),
            **cohort_summary(cohort),
            **apnea.summary,
        },
    ).marked(cohort.automatic)


def pulse_output(results: StudyResults) -> StudyOutput[StudyResults]:
    """The statistics of pulse shape and HRV."""
    data = results.data
    plots = figures.study_figures(data, results.screening, results.pulse, results.hrv)
    specs = {stem: FigureSpec(_figure_title(stem), draw) for stem, draw in plots.items()}
    for findings in results.families:
        specs |= figures.question_figures(findings)
    subjects = data.all_nights.groupby("group")["subject"].nunique()
    return StudyOutput(
        result=results,
        format=FORMAT,
        tables=output_tables(results.plain, synthetic=data.synthetic),
        paper_tables=results.tables,
        figures=specs,
        methods=results.methods,
        notices=results.notices,
        title=f"Statistics of {data.inputs[0].name}" if data.inputs else "Statistics",
        finding=pulse_finding(results),
        left_out=_left_out(results),
        summary={
            "libraries": {name: version(name) for name in ("statsmodels", "scikit-learn", "scipy")},
            "settings": asdict(data.settings) if data.settings else None,
            "synthetic": data.synthetic,
            "groups": {group: int(subjects.get(group, 0)) for group in data.groups},
            "reference": data.groups[0],
            "stages": list(data.stages),
            "points": data.points,
            "width": data.width,
            "every_pulse": data.every_pulse,
            "question": plain(asdict(data.question)),
            "conditions": list(data.conditions),
            "notices": list(results.notices),
        },
        inputs=data.inputs,
    ).marked(data.automatic)


def apnea_output(cohort: Cohort) -> StudyOutput[ApneaStudy]:
    """The estimates against the scored AHI. `cohort_output` adds the column `synthetic`."""
    study = apnea_study(cohort)
    paper = apnea_tables(study)
    return StudyOutput(
        result=study,
        format=FORMAT,
        tables={"apnea": ResultTable(COLUMNS, study.rows)},
        paper_tables=paper,
        figures=apnea_figures(study),
        methods=apnea_methods(study),
        notices=study.notices,
        finding=apnea_finding(study),
        summary={"apnea_reason": study.reason or None},
        inputs=cohort.inputs,
    ).marked(cohort.automatic)


def _left_out(results: StudyResults) -> list[tuple[str, str]]:
    data = results.data
    measures = [name for findings in results.families for name in findings.measures]
    having = data.all_nights[measures].notna().any(axis=1).groupby(data.all_nights["subject"]).any()
    return [*data.left_out, *((name, "there are no values") for name in having.index[~having])]


def _without_statistics(cohort: Cohort, apnea: ApneaStudy) -> tuple[str, ...]:
    """The notices, unless there is nothing to write."""
    if not apnea.has_values:
        cause = "every subject is left out, so no tables were written"
        raise FileError(cohort.manifest.path, cause, " ".join(cohort.notices).removesuffix("."))
    if any(subject.info.ppg for subject in cohort.subjects):
        why = (*cohort.notices, "Every subject is left out of the pulse statistics.")
    else:
        why = (
            *cohort.manifest.notices,
            "No recording has a PPG, so there are no pulse statistics.",
        )
    if cohort.options.question.names:
        why = (*why, "The outcomes, covariates and predictors need nights with a pulse segment.")
    unscored = [f"Nothing is compared with the scored AHI: {apnea.reason}."] if apnea.reason else []
    return (*([SYNTHETIC] if apnea.synthetic else []), *why, *apnea.notices, *unscored)


def _figure_title(stem: str) -> str:
    if found := re.fullmatch(r"stages_\d+_(.*)", stem):
        return f"The stages within {found[1].replace('_', ' ')}"
    if found := re.fullmatch(r"groups_(.+)_(.+)", stem):
        return f"The groups: {found[1]} against {found[2]}"
    return _TITLES.get(stem, stem.replace("_", " ").capitalize())
