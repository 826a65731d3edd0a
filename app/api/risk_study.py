"""The study of cardiovascular risk factors."""

from collections.abc import Iterable
from typing import Unpack

from ..core.errors import PulsewakeError
from ..core.model.arrays import DataFrame
from ..core.results.batch import NightOptions
from ..core.study.risk.feature_table import read_feature_table
from ..core.study.risk.output import risk_output
from ..core.study.risk.recordings import FeatureRequest
from ..core.study.risk.study import RiskOptions, ValidationPlan, cross_validate, run_risk
from ..core.study.risk.tables import best_text
from .arguments import PathLike, as_count, as_texts, several
from .keywords import StudyKeywords, check_keywords
from .study import Study, counts_text
from .study_run import StudyRun


def risk(
    manifest: PathLike | DataFrame | None = None,
    *,
    out: PathLike | None = None,
    features: PathLike | DataFrame | None = None,
    strips: bool = False,
    gaussian: bool = False,
    period: str | Iterable[str] | None = None,
    window_s: int | Iterable[int] | None = None,
    folds: int = 10,
    repeats: int = 100,
    seed: int = 0,
    permutations: int = 0,
    prescore: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
    **options: Unpack[StudyKeywords],
) -> Study:
    """Test whether the waking pulse tells who has a cardiovascular risk factor.

    Parameters
    ----------
    manifest : path or DataFrame, optional
        `subject`, `recording`, `age` and `bmi`; and `label`, or `hypertension`, `hyperlipidemia`
        and `diabetes`, with yes or no.
    features : path or DataFrame, optional
        In place of a manifest: `subject`, `label`, `age`, `bmi` and any features.
    strips : bool
        The recordings are strips of a few pulses.
    gaussian : bool
        Add the Gaussian parameters as features.
    period : str or list of str, optional
        "pre_sleep" or "post_sleep"; by default both.
    window_s : int or list of int, optional
        Some of 5, 15, ... 85; by default all.
    folds, repeats : int
        The folds of the cross-validation, and how often it is run.
    seed : int
        Of the folds and the shuffles.
    permutations : int
        Test against this many shuffles of the labels.
    out, prescore, jobs, scheduler, progress, **options
        As in `cohort`.

    Returns
    -------
    Study

    Examples
    --------
    >>> study = pw.risk(features="features.csv", folds=5, repeats=1)
    >>> kappas = study.tables["performance"]
    """
    check_keywords("risk", options, StudyKeywords)
    source = features if manifest is None else manifest
    if source is None or (manifest is not None and features is not None):
        raise PulsewakeError("Give either a manifest or --features TABLE.")
    counts = {"folds": folds, "repeats": repeats, "seed": seed, "permutations": permutations}
    plan = ValidationPlan(**{name: as_count(value, name) for name, value in counts.items()})
    periods = tuple(name.lower().replace("-", "_") for name in as_texts(period))
    windows_s = tuple(as_count(value, "window_s") for value in several(window_s))
    request = FeatureRequest(bool(strips), bool(gaussian), periods, windows_s)
    with StudyRun("risk", source, out, options, progress, jobs, scheduler) as run:
        encoding = run.options.encoding
        if features is None:
            listed, chosen = (
                run.manifest(prescore=prescore),
                RiskOptions(run.settings(), request, plan),
            )
            with run.step("Analysing") as execution:
                study = run_risk(listed, chosen, execution)
        elif prescore or (request, run.options) != (
            FeatureRequest(),
            NightOptions(encoding=encoding),
        ):
            raise PulsewakeError(
                "With --features no recording is read, so options such as --strips, --gaussian, "
                "--period and --window-s have no effect. Leave them out."
            )
        else:
            with run.step("Cross-validating") as execution:
                study = cross_validate(read_feature_table(run.path, encoding), plan, execution)
        facts = {"Recordings": counts_text(study.data.recordings.items()), "Best": best_text(study)}
        return run.finish("Risk study", risk_output(study), facts)
