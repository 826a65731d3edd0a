"""`pulsewake risk`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import (
    Json,
    Keywords,
    Prescore,
    argument,
    option,
    with_study_options,
)
from .study import show_study
from .terminal import echo, number, table

if TYPE_CHECKING:
    from ..core.study.risk.study import RiskStudy


@with_study_options
def command(
    manifest: Annotated[Path | None, argument("MANIFEST", "The table of subjects.")] = None,
    *,
    out: Annotated[Path, option("DIR", "The folder for the results.")],
    features: Annotated[
        Path | None,
        option("TABLE", "In place of a manifest: subject, label, age, bmi and any features."),
    ] = None,
    strips: Annotated[
        bool, typer.Option("--strips", help="The recordings are strips of a few pulses.")
    ] = False,
    gaussian: Annotated[
        bool, typer.Option("--gaussian", help="Add the Gaussian parameters as features.")
    ] = False,
    period: Annotated[
        list[str] | None, option("NAME", "Only pre_sleep or post_sleep; both by default.")
    ] = None,
    window_s: Annotated[
        list[int] | None, option("SECONDS", "Only this of 5, 15, ... 85; can be repeated.")
    ] = None,
    folds: Annotated[int, option("N", "The folds of the cross-validation.")] = 10,
    repeats: Annotated[int, option("N", "How often it is run.")] = 100,
    seed: Annotated[int, option("N", "The seed of the folds and the shuffles.")] = 0,
    permutations: Annotated[int, option("N", "Test against N shuffles of the labels.")] = 0,
    prescore: Prescore = False,
    jobs: Annotated[int | None, option("N", "Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask cluster.")] = None,
    as_json: Json = False,
    options: Keywords,
) -> None:
    """Test whether the waking pulse tells who has a cardiovascular risk factor.

    The manifest has a column label, or hypertension, hyperlipidemia and diabetes, with yes or no;
    and age and bmi.
    """
    from ..api import risk

    study = risk(
        manifest,
        out=out,
        features=features,
        strips=strips,
        gaussian=gaussian,
        period=period,
        window_s=window_s,
        folds=folds,
        repeats=repeats,
        seed=seed,
        permutations=permutations,
        prescore=prescore,
        jobs=jobs,
        scheduler=scheduler,
        **options,
    )
    show_study(study, lambda output: _show(output.result), as_json)


def _show(study: "RiskStudy") -> None:
    from ..core.study.risk.classifiers import CLASSIFIERS
    from ..core.study.risk.tables import best_text, moments, most_selected

    rows = [
        [
            result.features.title,
            f"{result.at_risk.sum()} / {(~result.at_risk).sum()}",
            *(number(moments(result.scores, at, 0)[0], 2) for at in range(len(CLASSIFIERS))),
            ", ".join(f"{f.name} {f.selected_percent:.0f}%" for f in most_selected(result, 2)),
        ]
        for result in study.results
    ]
    if study.data.synthetic:
        echo("The data are synthetic.")
    table(("Setting", "Risk / none>", "Kappa: NB>", "kNN>", "SVM>", "Selected most"), rows)
    echo()
    echo(best_text(study))
    if counts := study.data.recordings:
        echo("Recordings: " + ", ".join(f"{count} {state}" for state, count in counts.items()))
