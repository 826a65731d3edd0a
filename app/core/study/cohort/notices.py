"""What a reader of a cohort's results must be told."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from ...io.text import fold, shown
from ...model.fit_words import STEADY_OFFER
from ..common.prescoring import study_sentence
from ..common.wording import counted, grouped
from .subject import SegmentStatus, Subject

if TYPE_CHECKING:
    from .cohort import Cohort

_ROUTINE = {"scoring_found", "scoring_automatic", "scorer_lacks_channel"}
_NAMED = 6
_DOUBTS = {
    "The rhythm is irregular or too fast": {"irregular_rhythm", "premature_beat", "tachycardia"},
    "The fit is doubtful": {"poor_fit", "solutions_differ", "on_bound"},
}


def cohort_notices(cohort: "Cohort") -> Iterator[str]:
    if automatic := study_sentence(cohort.opened):
        yield automatic
    yield from _groups(cohort)
    yield from _doubtful_ahi(cohort)
    by_reason = grouped((why, s) for s in cohort.subjects if (why := cohort.why_left_out(s)))
    for subjects in by_reason.values():
        groups = _by_group(cohort, subjects) if len(cohort.groups) > 1 else ""
        who = f"{names(subjects)} ({groups})" if groups else names(subjects)
        yield f"Left out: {who}. {cohort.why_left_out(subjects[0], each=len(subjects) > 1)}"
    yield from _missing(cohort)
    yield from _unlike(cohort)
    yield from _shared_scoring(cohort.included)
    used, value = ("pulses", "median") if cohort.options.every_pulse else ("segments", "segment")
    if unknown := [s for s in cohort.included if not s.info.events_scored]:
        yield f"Breathing is not scored for {names(unknown)}, so {used} may lie in apneas."
    if paced := [s for s in cohort.included if any(n.code == "ecg_paced" for n in s.notices)]:
        yield f"The ECG of {names(paced)} looks paced, so HRV may reflect a pacemaker."
    if odd := [s for s in cohort.included if s.findings]:
        odd.sort(key=lambda s: -s.findings[0].effect)
        yield f"Check the nights of {names(odd)}: findings.csv says what looks wrong."
    if noted := [s for s in cohort.included if {n.code for n in s.notices} - _ROUTINE]:
        yield f"There are notices about {names(noted)} in subjects.csv."
    if flagged := statuses(cohort)[SegmentStatus.FLAGGED]:
        yield f"The statistics include {counted(flagged, f'flagged {value}')}."
        yield from _doubts(cohort)
    if cohort.options.settings.fit_method == "free" and (differing := _differing(cohort)):
        yield (
            f"The cycles of {counted(differing, value)} fall into different solutions. "
            + STEADY_OFFER
        )


def _doubts(cohort: "Cohort") -> Iterator[str]:
    """Accepting a segment takes no doubt away."""
    cells = [(s, s.cell(stage)) for s in cohort.included for stage in cohort.stages]
    for words, codes in _DOUBTS.items():
        if found := [(s, cell) for s, cell in cells if codes & {f.code for f in cell.doubts}]:
            who = names(list(dict.fromkeys(s for s, _ in found)))
            accepted = sum(cell.decided for _, cell in found)
            kept = f", {accepted} of them accepted by a person" if accepted else ""
            yield f"{words} in {counted(len(found), 'segment')}{kept} ({who}); see choices.csv."


def statuses(cohort: "Cohort") -> Counter[SegmentStatus]:
    return Counter(s.cell(stage).status for s in cohort.included for stage in cohort.stages)


def names(subjects: Sequence[Subject]) -> str:
    more = f" and {len(subjects) - _NAMED} more" if len(subjects) > _NAMED else ""
    return ", ".join(shown(subject.name) for subject in subjects[:_NAMED]) + more


def _differing(cohort: "Cohort") -> int:
    cells = [s.cell(stage) for s in cohort.included for stage in cohort.stages]
    if cohort.options.every_pulse:
        return sum(bool(cell.row and cell.row["solutions_differ"]) for cell in cells)
    return sum(flag.code == "solutions_differ" for cell in cells for flag in cell.doubts)


def _doubtful_ahi(cohort: "Cohort") -> Iterator[str]:
    doubtful = [subject for subject in cohort.subjects if subject.info.ahi_doubts]
    if doubtful:
        yield f"The AHI of {names(doubtful)} is in doubt: see ahi_doubt in subjects.csv."
    if bands := cohort.options.ahi_groups:
        moves = (
            (bands.group(doubt.otherwise), subject)
            for subject in doubtful
            if cohort.is_baseline(subject) and cohort.ahi_from(subject) == "scoring"
            for doubt in subject.info.ahi_doubts[:1]
            if doubt.otherwise is not None and bands.group(doubt.otherwise) != cohort.group(subject)
        )
        for group, subjects in grouped(moves).items():
            yield f"Under the other reading, {names(subjects)} would be in the group {group}."


def _groups(cohort: "Cohort") -> Iterator[str]:
    named = cohort.manifest.groups
    yield from _ahi_sources(cohort)
    if cohort.options.ahi_groups and named:
        yield "The groups come from the AHI; the manifest's column 'group' is not used."
    elif not cohort.options.ahi_groups and not named:
        if cohort.conditions or cohort.options.question.predictors:
            return
        yield (
            "The manifest names no groups, so all subjects form one. Add a column 'group', or "
            "take the groups from the scored AHI."
        )
    elif not cohort.options.ahi_groups:
        first: dict[str, str] = {}
        for name in named:
            # A sign that ends a name, as in OSA+ and OSA-, or that compares, has a meaning.
            signs = [c for c in name if c in "<>=≤≥+"] + [c for c in name[-1] if not c.isalnum()]
            key = fold(name) + "".join(signs)
            if first.setdefault(key, name) != name:
                yield f"{shown(first[key])} and {shown(name)} are taken as two groups."


def _ahi_sources(cohort: "Cohort") -> Iterator[str]:
    if not cohort.uses_ahi or cohort.options.ahi_from == "manifest":
        return
    given = [s for s in cohort.subjects if s.name in cohort.given_ahi]
    if taken := [s for s in given if cohort.ahi_from(s) == "manifest"]:
        yield f"The AHI of {names(taken)} is the manifest's, as the scoring gives none."
    if len(taken) < len(given):
        yield (
            "The AHI follows each night's scoring, and not the manifest's column 'ahi', unless you "
            "choose that (--ahi-from manifest)."
        )


def _missing(cohort: "Cohort") -> Iterator[str]:
    for group in cohort.groups:
        members = [s for s in cohort.included if cohort.group(s) == group]
        lacking = {
            stage: [s for s in members if s.cell(stage).row is None] for stage in cohort.stages
        }
        parts = [f"{stage} in {len(who)} ({names(who)})" for stage, who in lacking.items() if who]
        if parts:
            size = counted(len(members), "night" if cohort.conditions else "subject")
            yield f"Missing stages in the group {shown(group)} of {size}: {'; '.join(parts)}."


def _unlike(cohort: "Cohort") -> Iterator[str]:
    """Whatever differs between subjects can pass for a difference between groups."""
    subjects = cohort.included
    for differing in dict.fromkeys(s.info.other_settings for s in subjects):
        if differing:
            who = names([s for s in subjects if s.info.other_settings == differing])
            yield (
                f"The review of {who} was made under other settings ({', '.join(differing)}). "
                "The study's are used; kept segments keep their feet."
            )
    kinds: dict[str, Callable[[Subject], str]] = {
        "The PPG's sampling rates are mixed": lambda s: f"{s.info.ppg_rate_hz:g} Hz",
        "The sources of HRV are mixed": lambda s: str(s.hrv[0]["source"] or "").upper(),
        "Hypopneas are counted by different rules": lambda s: s.info.hypopneas,
        "Hypopneas were scored by different rules": lambda s: s.info.hypopnea_rule,
        "Automatic and other scoring are mixed": lambda s: (
            "automatic" if s.info.automatic else "other"
        ),
        "Synthetic and real recordings are mixed": lambda s: (
            "synthetic" if s.info.synthetic else "real"
        ),
    }
    for text, kind in kinds.items():
        found = [value for value in dict.fromkeys(map(kind, subjects)) if value]
        if len(found) > 1:
            parts = [
                f"{value} ({_by_group(cohort, (s for s in subjects if kind(s) == value))})"
                for value in found
            ]
            yield f"{text}: {'; '.join(parts)}. This can pass for a difference between groups."


def _by_group(cohort: "Cohort", subjects: Iterable[Subject]) -> str:
    sizes = Counter(map(cohort.group, subjects))
    return ", ".join(f"{sizes[group]} in {shown(group)}" for group in cohort.groups if sizes[group])


def _shared_scoring(subjects: Sequence[Subject]) -> Iterator[str]:
    users = grouped(
        (path.resolve(), subject)
        for subject in subjects
        for path in subject.info.files["scoring"]
        if path not in subject.info.files["recording"]
    )
    for path, sharing in users.items():
        if len(sharing) > 1:
            yield f"{names(sharing)} have the same scoring file, {path.name}."
