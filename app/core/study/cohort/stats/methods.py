"""A methods paragraph that says what was done, and nothing that is not known."""

from collections.abc import Iterator, Sequence

from .....version import __version__
from ....model.fit_words import SEGMENT_VALUES, fit_sentence
from ....model.foot_words import foot_words
from ....model.settings import CYCLES, Settings
from ...common.wording import SYNTHETIC, counted, listed
from ..data import StudyData
from ..screening import FOLDS, REPEATS, Screening
from ..variables import COVARIATES, in_words
from .findings import HRV, NIGHTLY, Findings, Models


def methods_text(data: StudyData, families: Sequence[Findings], screening: Screening) -> str:
    """Two paragraphs: the values, and their statistics."""
    tested = [findings for findings in families if findings.measures]
    paragraphs = (
        _values(data, any(findings.family is HRV for findings in tested)),
        (*_statistics(data, tested), *_question(data, tested), *_screening(screening)),
    )
    return "\n\n".join(filter(None, map(" ".join, paragraphs))) + "\n"


def _values(data: StudyData, has_hrv: bool) -> Iterator[str]:
    if data.synthetic:
        yield SYNTHETIC
    sizes = data.all_nights.groupby("group")["subject"].nunique()
    groups = listed([f"{group} (n = {sizes.get(group, 0)})" for group in data.groups])
    yield (
        f"The study had {counted(int(sizes.sum()), 'subject')} in "
        f"{counted(len(data.groups), 'group')}: {groups}."
    )
    if data.conditions:
        nights = data.all_nights.groupby("condition")["subject"].nunique()
        each = listed([f"{name} (n = {nights.get(name, 0)})" for name in data.conditions])
        yield (
            f"Their nights were {each}. All but the comparison of conditions used the night "
            f"{data.conditions[0]} alone."
        )
    stages = f"in stage{'s' if len(data.stages) > 1 else ''} {listed(data.stages)}"
    stages = "without sleep staging" if data.stages == ("unscored",) else stages
    if data.settings is None:
        yield f"Their values, {stages}, were read from a table."
        if data.points:
            yield f"Widths and positions are on a cycle of {data.points} points."
    else:
        yield f"Recordings were analysed with Pulsewake {__version__}, {stages}."
        yield from _pulses(data.settings, data.every_pulse)
        if not data.methods:  # a cohort tells the rules that its segments really have
            yield f"The foot of a pulse was {foot_words(data.settings.foot_rule, data.settings)}."
    if data.width == "sigma":
        yield "Widths are given as sigma = W / 2."
    yield from data.methods
    if data.settings and has_hrv:
        yield from _hrv(data.settings)


def _pulses(settings: Settings, every_pulse: bool) -> Iterator[str]:
    yield (
        f"The PPG was band-pass filtered at {settings.ppg_low_hz:g} to {settings.ppg_high_hz:g} Hz "
        "(zero-phase Butterworth; the upper edge at most 90% of the Nyquist frequency)."
    )
    clean = (
        f"within {settings.clean_window_s:g} s of one stage without a gap or a scored respiratory "
        "event, desaturation, arousal or artefact"
    )
    order = (
        "first by the absence of signs of disturbance (an unusual or changing heart rate or "
        "amplitude, bad cycles, an irregular rhythm, a fall of airflow or SpO2, estimated apnea), "
        "then by distance from scored events, and then by steadiness and signal quality"
    )
    if every_pulse:
        yield (
            f"A pulse was clean if it was one of {CYCLES} successive good cycles {clean}. One such "
            f"segment in each stage placed the window for HRV; the automatic choice went {order}."
        )
        value = (
            "a subject's value in a stage is the median over all its clean pulses, taken for each "
            "parameter and the heart rate separately"
        )
    else:
        yield (
            f"One segment of {CYCLES} successive cycles stood for a subject and stage. The "
            f"automatic choice took good cycles {clean}, {order}, regardless of the fitted values."
        )
        value = f"a segment's value is {SEGMENT_VALUES[settings.segment_value]}"
    yield (
        f"Each cycle was resampled to {settings.points} points, freed of the line through its "
        "feet, scaled to 0 to 1 and fitted by least squares with three Gaussians, "
        f"H exp(-2 (n - C)² / W²); {value}."
    )
    yield fit_sentence(settings)


def _hrv(settings: Settings) -> Iterator[str]:
    source = {
        "auto": "the ECG or, without a usable one, the PPG (pulse rate variability)",
        "ecg": "the ECG",
        "ppg": "the PPG (pulse rate variability)",
    }[settings.hrv_source]
    yield (
        f"HRV was taken from {source} over the 5 minutes around each segment, moved or cut to "
        "lie within that bout of its stage; SDNN, SRR and HF needed 1 minute, and LF 2. It left "
        "out intervals that were implausible, marked, of a single beat out of step, or "
        f"ectopic (threshold {settings.ectopic_percent:g}%); a window that lost "
        f"over {settings.max_excluded_percent:g}% of its intervals gave none."
    )
    yield (
        f"Intervals were resampled at {settings.hrv_resample_hz:g} Hz by cubic spline for Welch's "
        f"spectrum (windows of up to {settings.hrv_welch_s:g} s; LF 0.04 to 0.15 Hz, HF 0.15 to "
        "0.4 Hz). SRR is SDNN / RMSSD."
    )


def _statistics(data: StudyData, families: Sequence[Findings]) -> Iterator[str]:
    as_paper = [findings for findings in families if findings.family.as_paper]
    if any(cell.interval for findings in families for cell in findings.summaries.values()):
        yield (
            f"Statistics were made with Pulsewake {__version__}. Values are given as mean and SD, "
            "with 95% t intervals."
        )
    if any(c.interval and c.interval[0] == 0 for f in families for c in f.summaries.values()):
        yield "Intervals of measures that cannot be negative were cut at 0."
    if logged := dict.fromkeys(in_words(name) for f in families for name in f.logged):
        yield (
            f"{listed(list(logged))} {'were' if len(logged) > 1 else 'was'} tested as natural "
            "logarithms, with intervals of geometric means and differences given as ratios."
        )
    if any(pair.p is not None for findings in families for pair in findings.pairs):
        yield (
            "In each stage, groups were compared in pairs by Welch's two-sided t-test"
            + (", and for the letters of Table III by Student's" if as_paper else "")
            + f"; the effect size is Hedges' g against {data.groups[0]}, with a noncentral t "
            "interval."
        )
    designs = [m.design for findings in families for m in findings.anova.values() if m.fitted]
    if not designs:
        if not data.question.predictors and not data.conditions:
            yield "The data allowed no analysis of variance."
        if any(pair.p is not None for findings in families for pair in findings.pairs):
            yield "P < 0.05 counted as significant, and is also given after Holm's adjustment."
        return
    by_group = any(len(design.groups) > 1 for design in designs)
    by_stage = any(len(design.stages) > 1 for design in designs)
    ordinary = [m.design for findings in as_paper for m in findings.anova.values() if m.fitted]
    if any(len(design.groups) > 1 and len(design.stages) > 1 for design in ordinary):
        yield (
            "Group, stage and their interaction were tested by two-way ANOVA (type III sums of "
            "squares, sum-to-zero contrasts)."
        )
    elif ordinary:
        effects = listed(["group"] * by_group + ["stage"] * by_stage, last="or")
        yield f"The effect of {effects} was tested by one-way ANOVA."
    mixed = [m for f in families for m in (*f.mixed.values(), *f.adjusted.values()) if m.fitted]
    if any(len(model.design.stages) > 1 for model in mixed):
        terms = "group, stage and their interaction were" if by_group else "stage was"
        yield (
            f"As a subject's stages are not independent, {terms} tested in a linear mixed model "
            "with a random intercept for each subject (REML, Kenward-Roger F-tests), which also "
            "gave the contrasts between stages."
        )
    if any(len(model.design.stages) == 1 for model in mixed):
        yield "Where a subject had one value, groups were compared in a linear model."
    kinds = {model.variances for model in mixed if len(model.design.groups) > 1}
    if "by group" in kinds:
        but = ", except where the tables' notes say that one was too small"
        yield f"In these models each group had variances of its own{but * ('pooled' in kinds)}."
    elif kinds:
        yield "The groups were too small for variances of their own, so these were pooled."
    for findings in families:
        yield from _adjustments(findings, findings.by_group, "")
    named = [f"the {findings.family.words}" for findings in families]
    apart = f", for {listed(named)} separately" if len(families) > 1 else ""
    yield (
        "P < 0.05 counted as significant. P is also given after Holm's adjustment, over the "
        f"parameters for each effect{' and over all t-tests' if by_group else ''}{apart}."
    )


def _question(data: StudyData, families: Sequence[Findings]) -> Iterator[str]:
    for findings in families:
        if not findings.family.as_paper:
            names = listed([in_words(measure) for measure in findings.measures])
            yield f"The {findings.family.words} were {names}."
    staged = len(data.stages) > 1 and any(f.family is not NIGHTLY for f in families)
    for predictor in data.question.predictors:
        sloped = {f: f.by_predictor[predictor] for f in families if predictor in f.by_predictor}
        if any(model.fitted for models in sloped.values() for model in models.plain.values()):
            mixed = (
                " (one that varies by stage with stage, its interaction with the slope and a "
                "random intercept for each subject, by REML)"
            )
            yield (
                f"In place of the groups, each measure was regressed on {in_words(predictor)}"
                f"{mixed * staged}; standard errors were robust to unequal variances (CR2 by "
                "subject, with Satterthwaite's degrees of freedom)."
            )
        for findings, models in sloped.items():
            yield from _adjustments(findings, models, f" by {in_words(predictor)}")
    paired = {findings: findings.paired for findings in families if findings.paired}
    if fitted := [m for models in paired.values() for m in models.plain.values() if m.fitted]:
        factors = ["condition", *["stage"] * staged, *["group"] * (len(data.groups) > 1)]
        terms = listed([*factors, *["their interactions"] * (len(factors) > 1)])
        random = "subject, night and subject's stage" if staged else "subject"
        apart = "; variances by group" * any(model.variances == "by group" for model in fitted)
        yield (
            f"Conditions were compared with {data.conditions[0]} within subjects, in a mixed model "
            f"of {terms}, with a random intercept for each {random} (REML, Kenward-Roger{apart})."
        )
        for findings, models in paired.items():
            yield from _adjustments(findings, models, " by condition")


def _adjustments(findings: Findings, models: Models, by: str) -> Iterator[str]:
    family = f"the {findings.family.words}"
    by_covariates: dict[tuple[str, ...], list[str]] = {}
    for measure, model in models.adjusted.items():
        if model.fitted:
            by_covariates.setdefault(model.design.covariates, []).append(findings.labels[measure])
    for covariates, labels in by_covariates.items():
        which = family if len(labels) == len(findings.measures) else listed(labels)
        yield (
            f"For {which}, a further model{by} was adjusted for "
            f"{listed([in_words(name) for name in covariates])}."
        )
    rows = findings.data.all_nights if models is findings.paired else findings.data.frame
    if any(
        len(m.design.rows) < rows[m.design.measure].count()
        for m in (*models.plain.values(), *models.adjusted.values())
        if m.fitted
    ):
        yield (
            f"The models of {family}{by} left out some values, for want of a covariate, of a "
            "predictor or of values in every group; the tables' notes say which."
        )


def _screening(screening: Screening) -> Iterator[str]:
    if not screening.curves:
        return
    shape, *rivals = screening.curves
    yield (
        f"Whether {listed(shape.predictors)} in wake tell {listed(screening.positive)} "
        f"(n = {shape.positives}) from {screening.negative} (n = {shape.negatives}) was tested by "
        "logistic regression (standardised within each fold, L2 penalty with C = 1, both sides "
        f"weighted equally) in stratified {FOLDS}-fold cross-validation by subject, repeated "
        f"{REPEATS} times; the area under the ROC curve is the mean of the repeats, with an "
        "approximate interval from DeLong's variance."
    )
    if rivals:
        names = [
            listed([COVARIATES[name] for name in rival.predictors])
            + (" together" if len(rival.predictors) > 1 else "")
            for rival in rivals
        ]
        yield f"It was compared with the same test by {'; by '.join(names)}."
