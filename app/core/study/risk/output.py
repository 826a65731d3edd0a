"""The output of the risk study: tables, figures, the methods paragraph and a summary."""

from typing import Any

from ....version import __version__
from ...analysis.detection import DETECTOR_VERSION
from ...model.fit_words import fit_sentence
from ...model.foot_words import foot_words
from ...results.summary import plain
from ...results.tables import Row
from ..common.output import StudyOutput, output_tables
from ..common.prescoring import study_mark, study_sentence
from ..common.wording import SYNTHETIC, counted, listed
from .classifiers import NEIGHBOURS
from .data import period_title
from .figures import risk_figures
from .selection import CONFOUNDED, REDUNDANT
from .study import TESTED_REPEATS, RiskStudy
from .tables import best_text, paper_tables, performance_rows, plain_tables

FORMAT = "pulsewake-risk"


def risk_output(study: RiskStudy) -> StudyOutput[RiskStudy]:
    tables = plain_tables(study)
    return StudyOutput(
        result=study,
        format=FORMAT,
        tables=output_tables(tables, synthetic=study.data.synthetic),
        paper_tables=paper_tables(study),
        figures=risk_figures(study),
        methods=methods_text(study) + "\n",
        notices=(*[SYNTHETIC] * study.data.synthetic, *study.notices),
        title=f"Risk study of {study.data.path.name}",
        finding=[
            "{} subjects with a risk factor and {} without.".format(*study.sides),
            best_text(study),
        ],
        left_out=[_left_out(row) for row in tables["left_out.csv"].rows],
        summary=_summary(study),
        inputs=study.data.inputs,
    ).marked(study_mark(study.data.opened))


def _left_out(row: Row) -> tuple[str, str]:
    """Often it is only one of a subject's recordings or periods."""
    parts = (str(row.get("recording") or ""), period_title(str(row.get("period") or "")))
    part = ", ".join(filter(None, parts))
    return f"{row['subject']}{f' ({part})' if part else ''}", str(row["reason"])


def methods_text(study: RiskStudy) -> str:
    """What was done to these very data, as a paper's paragraph."""
    data, plan, known = study.data, study.plan, study.baseline_name
    with_risk, without = study.sides
    by = data.people.labelled_by
    factor = "a risk factor" if by == ("label",) else listed(by, last="or")
    folds = sorted({result.folds for result in study.results if result.folds})
    fold_text = f"{folds[0]}-fold" if len(folds) == 1 else f"{folds[0]}- to {folds[-1]}-fold"
    followed = f"{CONFOUNDED} with {listed(study.baselines, last='or')}, or " if known else ""
    tested = counted(min(plan.repeats, TESTED_REPEATS), "repeat")
    left_out = len(data.people.by_name) - with_risk - without
    untried = sum(not result.folds for result in study.results)
    sentences = [
        SYNTHETIC if data.synthetic else "",
        f"{with_risk} subjects with {factor} and {without} without were analysed with Pulsewake "
        f"{__version__}, after Huysmans et al.",
        f"{counted(left_out, 'further subject')} had no label or no features, and stayed out."
        if left_out
        else "",
        study_sentence(data.opened),
        _origin(study),
        f"The foot of a pulse was {foot_words(data.settings.foot_rule, data.settings)}."
        if data.settings
        else "",
        "The parameters of three Gaussian waves, fitted to the mean pulse, were features too."
        if data.gaussian
        else "",
        fit_sentence(data.settings, of_mean=True) if data.gaussian and data.settings else "",
        f"Stratified {fold_text} cross-validation by subject was run "
        f"{counted(plan.repeats, 'time')} (seed {plan.seed}).",
        f"It could not be run for {untried} of the {len(study.results)} sets of features."
        if untried
        else "",
        "Within each training fold, features were dropped if most subjects lacked them, or if the "
        f"size of their Spearman correlation exceeded {followed}{REDUNDANT} with a more relevant "
        "feature.",
        "The top three, at most, by minimum redundancy and maximum relevance were filled with "
        "the fold's median where missing and standardised by its mean and SD.",
        f"They trained Gaussian naive Bayes, {NEIGHBOURS} nearest neighbours and a support vector "
        "machine (radial kernel, C = 1), each with both classes weighed alike.",
        "Cohen's kappa, sensitivity and specificity were taken over all subjects of a repeat, and "
        "averaged.",
        f"For comparison, the classifiers were given {known} alone, on the same folds."
        if known
        else "",
        f"The whole procedure was repeated for {counted(plan.permutations, 'shuffle')} of the "
        f"labels, comparing the mean kappa of {tested}"
        "; the best result was held against the best of each shuffle."
        if plan.permutations
        else "",
        "Mann-Whitney tests of selected features used all subjects, and are not independent of "
        "the selection.",
    ]
    return " ".join(filter(None, sentences))


def _origin(study: RiskStudy) -> str:
    sets = study.data.sets
    if study.data.source == "table":
        return f"Up to {counted(max(len(s.names) for s in sets), 'feature')} came from a table."
    if study.data.source == "strips":
        return (
            "Descriptors of single pulse waves were averaged over the good waves of each short "
            "strip, and a subject's features were the medians over their strips."
        )
    periods = listed([period_title(p).lower() for p in dict.fromkeys(s.period for s in sets)])
    windows = listed([f"{w:g}" for w in dict.fromkeys(s.window_s for s in sets)])
    return (
        f"Descriptors of each pulse wave in {periods} wake were resampled at 4 Hz and cut into "
        f"windows of {windows} s; the features were the medians over windows of their mean and SD."
    )


def _summary(study: RiskStudy) -> dict[str, Any]:
    data = study.data
    summary = {
        "detector_version": DETECTOR_VERSION if data.settings else None,
        "synthetic": data.synthetic,
        "source": data.source,
        "gaussian": data.gaussian,
        "settings": plain(data.settings),
        "plan": plain(study.plan),
        "labelled_by": data.people.labelled_by,
        "subjects": sum(study.sides),
        "subjects_at_risk": study.sides[0],
        "best": next((row for row in performance_rows(study) if row["best_of"]), None),
        "notices": study.notices,
    }
    return dict(plain(summary))
