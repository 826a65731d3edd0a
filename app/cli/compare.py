"""`pulsewake compare`."""

from pathlib import Path
from typing import Annotated, Any

from ..core.errors import PulsewakeError
from .options import FigureOptions, Json, argument, option, with_figure_options
from .terminal import echo, number, print_error, table

_Texts = list[str] | None
_Numbers = list[float] | None


def _each(metavar: str, text: str) -> Any:
    return option(metavar, f"{text} Once for both files, or twice: A, then B.")


@with_figure_options
def command(
    files: Annotated[
        list[Path], argument("[RECORDING] A B", "A and B are each a review or a scoring file.")
    ],
    out: Annotated[Path | None, option("DIR", "A folder for the tables and the figure.")] = None,
    as_json: Json = False,
    rate: Annotated[float | None, option("HZ", "The sampling rate of a signal table.")] = None,
    start: Annotated[
        str | None,
        option("HH:MM:SS", "The recording's start, if no file gives it."),
    ] = None,
    stage_codes: Annotated[_Texts, _each("NAME", "The coding of numeric stages.")] = None,
    stage_column: Annotated[_Texts, _each("NAME", "The column that holds the stages.")] = None,
    scoring_of: Annotated[_Texts, _each("NAME", "The scorer, of several in a table.")] = None,
    date_order: Annotated[_Texts, _each("ORDER", "dmy or mdy.")] = None,
    time_style: Annotated[_Texts, _each("STYLE", "clock, elapsed, minutes, ...")] = None,
    encoding: Annotated[_Texts, _each("NAME", "Of text that is not Unicode.")] = None,
    epoch_s: Annotated[_Numbers, _each("SECONDS", "The length of an epoch.")] = None,
    offset_s: Annotated[_Numbers, _each("SECONDS", "Added to every time.")] = None,
    *,
    figures: FigureOptions,
) -> None:
    """Compare two scorings, or two raters' reviews, of one night.

    A review needs its recording, and keeps its own scoring options. The recording's annotations
    are not added to a scoring file: to compare them, name the recording as A too. Without a
    recording, files that have a clock are lined up by it.
    """
    from ..core.model.scoring import ScoringOptions
    from ..core.night.raters import Rater, read_raters
    from ..core.results.comparison import comparison_summary, write_comparison
    from ..core.results.summary import json_text
    from ..core.sleep.agreement import Agreement

    if len(files) not in (2, 3):
        raise PulsewakeError("Name two scorings, after their recording if there is one.")
    said: dict[str, Any] = {
        "stage_codes": stage_codes,
        "stage_column": stage_column,
        "scoring_of": scoring_of,
        "date_order": date_order,
        "time_style": time_style,
        "encoding": encoding,
        "epoch_s": epoch_s,
        "offset_s": offset_s,
    }
    for name, values in said.items():
        if len(values or ()) > 2:
            raise PulsewakeError(f"Give --{name.replace('_', '-')} once, or twice: A, then B.")
    raters = [
        Rater(path, ScoringOptions(start=start, **{k: v[side] for k, v in said.items() if v}))
        for side, path in ((0, files[-2]), (-1, files[-1]))
    ]
    a, b = read_raters(files[0] if len(files) == 3 else None, raters[0], raters[1], rate)
    agreement = Agreement(a.timeline, b.timeline)
    alike = files[-2].name == files[-1].name
    names = [f"{p.absolute().parent.name}/{p.name}" if alike else p.name for p in files[-2:]]
    summary = comparison_summary(agreement, a, names)
    inputs = [*files, *(source.path for night in (a, b) for source in night.scoring.sources)]
    written = write_comparison(agreement, summary, out, inputs, figures) if out else []
    for notice in summary["notices"]:
        print_error(notice, "Notice")
    if as_json:
        print(json_text(summary), end="")
        return
    _show(summary)
    if written:
        echo(f"Wrote {len(written)} files to {out}")


def _show(summary: dict[str, Any]) -> None:
    stages = summary["stages"]
    table(
        ("", "File", "TST (min)>", "Efficiency (%)>", "AHI>", ""),
        [
            [key.upper(), side["file"]]
            + [number(side[name]) for name in ("tst_min", "efficiency_percent", "ahi")]
            + ["; ".join(dict.fromkeys(side["reasons"].values()))]
            for key, side in ((key, summary[key]) for key in "ab")
        ],
    )
    echo()
    if stages["epochs_compared"]:
        kappa = f"no kappa: {stages['reason']}" if stages["reason"] else ""
        kappa = kappa or f"Cohen's kappa {stages['kappa']:.3f}"
        echo(
            f"{stages['epochs_compared']} epochs, {stages['agreement_percent']:.1f}% agree, {kappa}"
        )
        agree = {k: number(found["agreement_percent"]) for k, found in summary["by_stage"].items()}
        rows = [[k, *map(str, row.values()), agree[k]] for k, row in summary["matrix"].items()]
        table(("A \\ B", *(f"{stage}>" for stage in summary["matrix"]), "Agree (%)>"), rows)
    else:
        echo(f"Stages are not compared: {stages['reason']}.")
    echo()
    counts = ("matched", "same_kind", "only_a", "only_b")
    table(
        ("Events", "Matched>", "Same kind>", "Only A>", "Only B>", "F1>", ""),
        [
            [
                family.replace("_", " "),
                *(number(row[name], 0) for name in counts),
                number(row["f1"], 3),
                row["reason"],
            ]
            for family, row in summary["events"].items()
        ],
    )
    echo()
    echo(f"Disagreements: {len(summary['disagreements'])}")
