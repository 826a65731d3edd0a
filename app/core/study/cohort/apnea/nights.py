"""Each night's scored AHI beside what its heartbeat says. No PPG, stage or group is needed."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....heart.apnea import rule
from ....heart.apnea.estimate import too_short
from ....heart.apnea.model import shipped_model
from ...common.wording import counted, listed
from ..cohort import Cohort
from ..subject import Subject
from .comparison import FEWEST, PREDICTORS, AhiComparison, compare

_RULE = tuple(rule.RuleClasses(None, None).values())
_ESTIMATED = ("ahi", "ahi_low", "ahi_high")
COLUMNS = (
    *("subject", "scored_ahi", "scored_ahi_from", "source", "srr", "lhr", *_RULE),
    *(f"estimated_{name}" for name in _ESTIMATED),
    *("unvalidated", "compared", "reason"),
)

_DIFFERENT_AHI = 1.0


@dataclass(frozen=True, eq=False)
class ApneaStudy:
    rows: tuple[dict[str, Any], ...]
    """Those of `apnea.csv`: one a subject."""
    comparisons: tuple[AhiComparison, ...]
    synthetic: bool
    notices: tuple[str, ...]

    @property
    def has_values(self) -> bool:
        return any(row.get(p.key) is not None for row in self.rows for p in PREDICTORS)

    @property
    def reason(self) -> str:
        """Why nothing is compared."""
        if self.comparisons:
            return ""
        scored = sum(row.get("scored_ahi") is not None for row in self.rows)
        if scored < FEWEST:
            return (
                f"it needs {FEWEST} nights with a scored AHI, not {scored}. Score their stages and "
                "breathing, or give the manifest a column 'ahi'"
            )
        return f"fewer than {FEWEST} nights with a scored AHI have SRR, LHR or an estimate"

    def cautions(self, *, classes: bool = True) -> list[str]:
        """They go with each table and figure; the rule's limit with those that give its classes."""
        published = {comparison.predictor.published for comparison in self.comparisons}
        found = [f"The {rule.NAME} is {rule.LIMIT}."] if classes and True in published else []
        if False in published:
            nights = shipped_model().trained_on
            found.append(
                f"The estimate was trained on {nights[0].lower()}{nights[1:]}; "
                "on those nights its figures are too good."
            )
        if ppg := sum(row["compared"] and row["source"] == "ppg" for row in self.rows):
            doubt = "; from PPG beats the estimate is unvalidated" if False in published else ""
            found.append(f"The beats of {counted(ppg, 'night')} come from the PPG{doubt}.")
        return found


def apnea_study(cohort: Cohort) -> ApneaStudy:
    given, rows = dict(cohort.given_ahi), []
    first: dict[object, str] = {}
    by_reason: dict[str, list[str]] = {}
    for subject in cohort.subjects:
        row = _row(cohort, subject)
        reason = _row(cohort, subject, shared=True)["reason"]
        if row["compared"] and not cohort.is_baseline(subject):
            reason = f"only the night {cohort.conditions[0]} stands for a subject"
            row |= {"compared": False, "reason": reason}
        if row["compared"]:
            beats = (subject.info.fingerprint, subject.hrv[0]["intervals"], row["srr"])
            if (twin := first.setdefault(beats, subject.name)) != subject.name:
                reason = f"its beats are those of {twin}"
                row |= {"compared": False, "reason": reason}
        if reason:
            by_reason.setdefault(reason, []).append(subject.name)
        rows.append(row)
    comparisons = []
    for predictor in PREDICTORS:
        own = [row for row in rows if row["compared"] and row[predictor.key] is not None]
        if len(own) >= FEWEST:
            ahi, values = (np.array([r[key] for r in own]) for key in ("scored_ahi", predictor.key))
            comparisons.append(compare(predictor, tuple(r["subject"] for r in own), ahi, values))
    synthetic = any(subject.info.synthetic for subject in cohort.subjects)
    notices = tuple(_notices(rows, given, by_reason))
    return ApneaStudy(tuple(rows), tuple(comparisons), synthetic, notices)


def _row(cohort: Cohort, subject: Subject, *, shared: bool = False) -> dict[str, Any]:
    """A `shared` reason leaves out the night's length, so that short nights get one notice."""
    ahi, origin = cohort.ahi(subject), cohort.ahi_from(subject)
    row: dict[str, Any] = {"subject": subject.name, "scored_ahi": ahi, "scored_ahi_from": origin}
    if subject.error:
        return row | {"compared": False, "reason": "it could not be analysed"}
    hrv, estimate = subject.hrv[0], subject.apnea
    why = too_short() if shared and estimate["usable_minutes"] else estimate["reason"]
    no_ahi = subject.info.why_no_ahi or "none in the manifest"
    reasons = (
        f"no scored AHI ({no_ahi})" if ahi is None else "",
        f"no {'SRR or LHR' if hrv['srr'] is None else 'LHR'} ({hrv['reason']})"
        if hrv["srr"] is None or hrv["lhr"] is None
        else "",
        f"no estimate ({why})" if estimate["ahi"] is None else "",
    )
    row |= {name: hrv[name] for name in ("source", "srr", "lhr", *_RULE)}
    row |= {f"estimated_{name}": estimate[name] for name in _ESTIMATED}
    return row | {
        "unvalidated": estimate["unvalidated"],
        "compared": ahi is not None and any(row[p.key] is not None for p in PREDICTORS),
        "reason": "; ".join(filter(None, reasons)),
    }


def _notices(
    rows: list[dict[str, Any]], given: dict[str, float], by_reason: dict[str, list[str]]
) -> Iterator[str]:
    for reason, names in by_reason.items():
        yield f"Against the scored AHI, {listed(names, most=5)}: {reason}."
    if unlike := [
        row["subject"]
        for row in rows
        if row["subject"] in given
        and abs(given[row["subject"]] - row["scored_ahi"]) > _DIFFERENT_AHI
    ]:
        yield (
            f"The manifest's AHI differs from that of the scoring for {listed(unlike, most=5)}. "
            "The scoring's is used."
        )
