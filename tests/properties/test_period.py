"""Whatever is marked, the values of a night agree with each other."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from pulsewake.core.analysis.period import scored_period
from pulsewake.core.model.scoring import Event, EventKind, Scoring, Stage, StageRun
from pulsewake.core.model.timeline import Timeline
from pulsewake.core.sleep.period import length_s
from pulsewake.core.sleep.statistics import Basis, sleep_statistics

NIGHT_S = 3600.0
MOMENTS = (
    *((EventKind.LIGHTS_OFF, ""), (EventKind.LIGHTS_ON, "")),
    *((EventKind.OTHER, "Analysis start"), (EventKind.OTHER, "Analysis stop")),
)
times = st.integers(-4, 250).map(lambda step: 15.0 * step)
spans = st.lists(st.tuples(times, times).map(lambda ends: tuple(sorted(ends))), max_size=2)


@st.composite
def nights(draw):
    stages = draw(st.just([]) | st.lists(st.sampled_from(Stage), max_size=12))
    runs = [StageRun(300.0 * i, 300.0 * (i + 1), stage) for i, stage in enumerate(stages)]
    marks = draw(st.lists(st.tuples(times, st.sampled_from(MOMENTS)), max_size=6))
    events = [Event(time_s, 0.0, *mark) for time_s, mark in marks]
    events += [Event(a, b - a, EventKind.ARTEFACT, "Invalid data") for a, b in draw(spans)]
    events += [Event(t, 20.0, EventKind.APNEA) for t in draw(st.sets(times, max_size=8))]
    timeline = Timeline(Scoring(tuple(runs), tuple(sorted(events)), events_scored=True), NIGHT_S)
    return timeline, scored_period(timeline, draw(spans), draw(spans))


@settings(max_examples=100, deadline=None)
@given(nights())
def test_sleep_never_exceeds_the_time_in_bed(night):
    timeline, period = night
    found = sleep_statistics(timeline, period=period)
    basis = Basis(timeline, (0, NIGHT_S), period, staged=found.tst_min is not None)

    if found.tst_min is None:
        assert 60 * found.monitoring_min == approx(length_s(basis.spans))
        assert found.monitoring_min <= 60
        return
    assert 60 * found.tst_min == approx(length_s(basis.spans))
    spent = found.tst_min + (found.sleep_latency_min or 0) + (found.waso_min or 0)
    assert spent <= found.time_in_bed_min + 1e-9 <= 60 + 2e-9
    assert sum(found.stage_min.values()) == approx(found.time_in_bed_min)
    if found.time_in_bed_min:
        assert found.efficiency_percent == approx(100 * found.tst_min / found.time_in_bed_min)


@settings(max_examples=80, deadline=None)
@given(nights())
def test_the_events_that_count_are_those_in_the_period_and_a_loss_is_told(night):
    timeline, period = night
    found = sleep_statistics(timeline, period=period)
    staged = found.tst_min is not None
    seconds = np.arange(0.5, NIGHT_S)
    inside = np.array([False] * len(seconds))
    for start_s, end_s in period.spans(staged):
        inside |= (seconds > start_s) & (seconds < end_s)
    asleep = np.isin(timeline.stage_codes(seconds), (1, 2, 3, 4)) | (not staged)

    told = any(note.startswith("No index counts") for note in found.notes)
    assert told == (asleep & ~inside).any()
    counted = seconds[asleep & inside]
    apneas = [(a, b) for a, b in timeline.times_of([EventKind.APNEA]) if a < NIGHT_S]
    count = sum(((counted > a) & (counted < b)).any() for a, b in apneas)
    if len(counted):
        assert (found.ahi if staged else found.rei) == approx(3600 * count / len(counted))


@settings(max_examples=40, deadline=None)
@given(nights(), st.integers(1, 3599))
def test_the_parts_add_up(night, cut_s):
    timeline, period = night
    whole, *parts = (
        sleep_statistics(timeline, span=span, period=period)
        for span in (None, (0, cut_s), (cut_s, NIGHT_S))
    )

    name = "monitoring_min" if whole.tst_min is None else "tst_min"
    assert sum(getattr(part, name) or 0 for part in parts) == approx(getattr(whole, name))
    assert all(part.tst_min <= part.time_in_bed_min + 1e-9 for part in parts if part.tst_min)
