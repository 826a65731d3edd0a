"""A study's statistics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...errors import PulsewakeError
from ...model.progress import Progress, no_progress, progress_between
from ...results.publication import PaperTable
from ...results.tables import ResultTable
from ..common.wording import SYNTHETIC
from .data import HRV_INDICES, StudyData
from .screening import Screening, screen
from .stats.context_tables import context_tables
from .stats.findings import (
    NIGHTLY,
    Findings,
    further_findings,
    hrv_findings,
    outcome_findings,
    pulse_findings,
)
from .stats.methods import methods_text
from .stats.notes import study_notices
from .stats.paper_tables import paper_tables
from .stats.plain_tables import plain_tables, screening_table, values_table
from .stats.question_tables import OF_ALL_NIGHTS, question_tables
from .stats.table_one import table_one


@dataclass(frozen=True, eq=False)
class StudyResults:
    data: StudyData
    pulse: Findings
    hrv: Findings
    screening: Screening
    tables: tuple[PaperTable, ...]
    """For a paper, or a screen."""
    plain: Mapping[str, ResultTable]
    """For programs, by file name."""
    methods: str
    notices: tuple[str, ...]
    """Those of the data, and then those of the statistics."""
    families: tuple[Findings, ...] = ()
    """All that have values: `pulse`, `hrv`, further measures and the outcomes."""


def study_results(data: StudyData, progress: Progress = no_progress) -> StudyResults:
    """Every statistic. It takes seconds, and writes nothing."""
    if not data.present((*data.parameters, *HRV_INDICES, *data.question.outcomes)):
        raise PulsewakeError("No subject has a segment, so there is nothing to make tables of.")
    progress(0.0)
    pulse = pulse_findings(data)
    progress(0.4)
    hrv = hrv_findings(data)
    others = [
        found for found in (hrv, further_findings(data), *outcome_findings(data)) if found.measures
    ]
    screening = screen(data, progress_between(progress, 0.6, 1.0))
    tables = [*_tables(pulse), *(_of_baseline(data, t) for t in context_tables(data, screening))]
    tables += [table for found in others for table in _tables(found)]
    if data.every_pulse:
        tables = [_of_medians(table) for table in tables]
    methods, described = methods_text(data, (pulse, *others), screening), {}
    if first := table_one(data):
        paper, described["characteristics.csv"], tests = first
        tables.append(_of_baseline(data, paper))
        methods = f"{methods.rstrip()} {tests}".rstrip() + "\n"
    tables = [table.with_synthetic_label(synthetic=data.synthetic) for table in tables]
    plain = {
        "values.csv": values_table(data),
        **described,
        **plain_tables(pulse),
        "screening.csv": screening_table(screening),
        **{name: table for found in others for name, table in plain_tables(found).items()},
    }
    notices = (
        *([SYNTHETIC] if data.synthetic else []),
        *data.notices,
        *study_notices((pulse, *others), screening),
    )
    families = tuple(found for found in (pulse, *others) if found.measures)
    return StudyResults(
        data, pulse, hrv, screening, tuple(tables), plain, methods, notices, families
    )


def _tables(findings: Findings) -> list[PaperTable]:
    tables = (*paper_tables(findings), *question_tables(findings)) if findings.measures else ()
    return [_of_baseline(findings.data, table) for table in tables]


def _of_baseline(data: StudyData, table: PaperTable) -> PaperTable:
    if not data.conditions or table.name.endswith(OF_ALL_NIGHTS):
        return table
    note = f"Of the nights {data.conditions[0]} alone"
    note += ", except the models by conditions." if table.name.endswith("covariates") else "."
    return replace(table, notes=(*table.notes, note))


def _of_medians(table: PaperTable) -> PaperTable:
    """A table may be passed on alone, so it says which values it is made of."""
    if table.name.startswith(("hrv_", NIGHTLY.file_prefix)):
        return table
    note = "A subject's value in a stage is the median of all its clean pulses."
    return replace(table, notes=(*table.notes, note))
