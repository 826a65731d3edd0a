"""The output of a study of phases: tables, figures, the methods paragraph and a summary."""

from collections import Counter
from typing import Any

from ....version import __version__
from ...analysis.cycles import POINTS
from ...analysis.detection import DETECTOR_VERSION
from ...model.fit_words import fit_sentence
from ...model.foot_words import foot_words
from ...results.summary import plain
from ..common.output import StudyOutput, output_tables
from ..common.wording import SYNTHETIC, counted, grouped, listed
from .figures import phase_figures
from .protocol import Protocol
from .pulse import FEWEST_CYCLES
from .statistics import ALPHA, FEWEST, Contrast
from .study import MEASURES, PhaseStudy
from .tables import paper_tables, plain_tables

FORMAT = "pulsewake-phases"

_NAMES = {"heart_rate_bpm": "the heart rate"}
_ORIGINS = {
    "manifest": "listed in the study's table",
    "review": "marked on the recording",
    "protocol": "timed by the protocol",
    "annotations": "taken from the recording's annotations",
}


def phases_output(study: PhaseStudy) -> StudyOutput[PhaseStudy]:
    return StudyOutput(
        result=study,
        format=FORMAT,
        tables=output_tables(plain_tables(study), synthetic=study.synthetic),
        paper_tables=paper_tables(study),
        figures=phase_figures(study),
        methods=methods_text(study) + "\n",
        notices=(*[SYNTHETIC] * study.synthetic, *study.notices),
        title=f"Phases of {study.inputs[0].name}" if study.inputs else "Phases",
        finding=_finding(study),
        left_out=_left_out(study),
        summary=_summary(study),
        inputs=study.inputs,
    )


def _finding(study: PhaseStudy) -> list[str]:
    said = []
    for at, phase in enumerate(study.phases):
        found = {name: tests.contrasts.get(at, Contrast()) for name, tests in study.tests.items()}
        if tested := {name: c for name, c in found.items() if c.p_paired_holm <= 1}:
            changed = {name: c.change for name, c in tested.items() if c.p_paired_holm < ALPHA}
            told = [
                f"{listed(names)} {verb}"
                for verb, sign in (("rose", 1), ("fell", -1))
                if (names := [_NAMES.get(n, n) for n, by in changed.items() if sign * by > 0])
            ]
            pairs = max(c.pairs for c in tested.values())
            said.append((f"(n = {pairs}): {'; '.join(told) or 'no significant change'}.", phase))
    if not said:
        return [f"Nothing was tested, which takes {FEWEST} subjects with values in two phases."]
    how = f"paired t-tests, with P < {ALPHA} after Holm's adjustment across the phases"
    alike = (f"{listed(phases)} {text}" for text, phases in grouped(said).items())
    return [f"Changes from {study.baseline}, by {how}.", *alike]


def _left_out(study: PhaseStudy) -> list[tuple[str, str]]:
    found = []
    for subject in study.subjects:
        lacking = [phase for phase in study.phases if not study.pulse(subject, phase)]
        for why, phases in grouped((study.reason(subject, p), p) for p in lacking).items():
            where = "" if len(phases) == len(study.phases) else f" (only in {listed(phases)})"
            found.append((subject, why.removesuffix(".") + where))
    return found


def methods_text(study: PhaseStudy) -> str:
    """What was done to these very data, as a paper's paragraph."""
    pulses = [pulse for phase in study.phases for pulse in study.pulses(phase)]
    subjects = sum(any(study.pulse(s, phase) for phase in study.phases) for s in study.subjects)
    settings, total = study.settings, len(study.subjects) * len(study.phases)
    rates = listed([f"{rate:g}" for rate in study.rates_hz])
    used = [pulse.used for pulse in pulses]
    flagged = sum(bool(pulse.flags) for pulse in pulses)
    sentences = [
        SYNTHETIC if study.synthetic else "",
        f"The photoplethysmogram{f' ({rates} Hz)' if rates else ''} of "
        f"{counted(subjects, 'subject')} was analysed with Pulsewake {__version__} in "
        f"{counted(len(study.phases), 'phase')}: {listed(study.phases)}.",
        f"{counted(len(study.subjects) - subjects, 'further subject')} gave no result."
        if subjects < len(study.subjects)
        else "",
        _origin(study),
        f"The signal was band-pass filtered at {settings.ppg_low_hz:g} to "
        f"{settings.ppg_high_hz:g} Hz without phase shift.",
        f"Each pulse's foot was placed at {foot_words(settings.foot_rule, settings)}.",
        "A cycle was used if it lay wholly in the phase, agreed with its neighbours in length, "
        "amplitude and shape, was not clipped, touched no scored artefact and was not rejected on "
        "review.",
        "Each cycle was freed of drift by the straight line through its feet and scaled to "
        f"{POINTS} points and to a height of 1, and a phase's cycles were averaged"
        + (f" ({min(used)} to {max(used)} cycles)." if used else "."),
        "That mean pulse was fitted by least squares with three waves H exp(−2 (n − C)² / W²), "
        "as in Wang et al. (2017, doi:10.1016/j.mvr.2017.03.008), who call the positions N; "
        "T12 = C2 − C1, T13 = C3 − C1, R12 = H2 / H1 and R13 = H3 / H1.",
        fit_sentence(settings, of_mean=True),
        f"Of {total} possible results, {total - len(pulses)} were missing (a phase had to be "
        f"present and readable, with {FEWEST_CYCLES} usable cycles); none was imputed."
        if len(pulses) < total
        else "",
        f"{counted(flagged, 'result')} with a quality flag stayed in the analysis."
        if flagged
        else "",
        *_tests(study),
    ]
    return " ".join(filter(None, sentences))


def _origin(study: PhaseStudy) -> str:
    having = Counter(
        source
        for _, source in dict.fromkeys((s, o.source) for (s, _), o in study.observations.items())
    )
    words = [
        _ORIGINS[source] + (f" ({counted(count, 'subject')})" if len(having) > 1 else "")
        for source, count in having.items()
    ]
    text = f"Phases were {listed(words)}."
    if "protocol" in having:
        load_s = (study.request.protocol or Protocol()).load_s
        text += (
            f" The protocol takes the last minute of each load of {load_s:g} s, and each of the "
            "first four minutes of recovery."
        )
    if study.request.last_s is not None:
        text += f" Only the last {study.request.last_s:g} s of a phase were used."
    return text


def _tests(study: PhaseStudy) -> list[str]:
    tests = study.tests[MEASURES[0]]
    if tests.one_way.reason:
        return [f"No test was made, since {tests.one_way.reason}."]
    found = [
        "Values are mean ± SD. Each parameter, and the heart rate, was compared across phases by "
        "one-way analysis of variance."
    ]
    if tests.n[study.phases.index(study.baseline)] >= FEWEST:
        found.append(f"Each phase was compared with {study.baseline} by Dunnett's test.")
    if not tests.repeated.reason:
        found.append(
            "Because the phases come from the same people, a repeated-measures analysis of "
            "variance with the Greenhouse-Geisser correction was made too, on the "
            f"{tests.repeated.subjects} subjects with every tested phase."
        )
    if any(not contrast.reason for contrast in tests.contrasts.values()):
        found.append(
            f"Changes from {study.baseline} were tested by paired t-tests on all subjects with "
            "both phases, adjusted across phases by Holm's method."
        )
    if min(tests.n) < FEWEST:
        found.append(f"Phases with fewer than {FEWEST} subjects were not tested.")
    return [*found, f"Two-sided P < {ALPHA} was significant, without adjustment across parameters."]


def _summary(study: PhaseStudy) -> dict[str, Any]:
    summary = {
        "detector_version": DETECTOR_VERSION,
        "synthetic": study.synthetic,
        "settings": {**plain(study.settings), "points": POINTS},
        "subjects": len(study.subjects),
        "phases": dict(zip(study.phases, study.tests[MEASURES[0]].n, strict=True)),
        "baseline": study.baseline,
        "failed": study.failures,
        "notices": study.notices,
    }
    return dict(plain(summary))
