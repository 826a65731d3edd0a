"""Changes of the clocks, 12-hour times, numbers that are not seconds, and Luna's and STAGES' forms.

The inputs are synthetic.
"""

import datetime as dt

import pytest

import pulsewake as pw
from pulsewake.core.errors import FileError
from pulsewake.core.io.recordings import open_recording
from support.scorings import asked, events, load, night, runs, write

SPRING, AUTUMN = dt.datetime(2024, 3, 9, 22, 30), dt.datetime(2024, 11, 2, 22, 30)
NIGHT_S = 8 * 3600
STAGES = [(30 * n, 30, ("W", "N2", "N3", "R")[n // 7 % 4]) for n in range(960)]
APNEAS = [(time_s, 20, "Hypopnea") for time_s in range(590, NIGHT_S, 600)]
ROWS = sorted(STAGES + APNEAS)


def table(folder, rows, time=str, length=str, *, ends=False, name="scoring.csv"):
    lines = [f"{time(t)},{time(t + d) if ends else length(d)},{label}" for t, d, label in rows]
    return write(folder, "\n".join([f"onset,{'end' if ends else 'duration'},label", *lines]), name)


def recording(start=SPRING, duration_s=NIGHT_S):
    return night(duration_s, f"{start:%H:%M:%S}", date=start.date())


def codes(scoring):
    return {notice.code for notice in scoring.notices}


def assert_same(scoring, folder, rows=ROWS):
    clean = load(table(folder, rows, name="clean.csv"), recording=recording())
    assert not clean.notices
    assert (runs(scoring), events(scoring)) == (runs(clean), events(clean))


def wall(start, form, *, zoned=False):
    """New York's clock, which changes at 02:00."""
    before, after = (-5, -4) if start.month == 3 else (-4, -5)

    def text(time_s):
        changed = time_s >= 3.5 * 3600
        moment = start + dt.timedelta(hours=(after - before) * changed, seconds=time_s)
        return moment.strftime(form) + (f"{after if changed else before:03}:00" if zoned else "")

    return text


def steady(start, form):
    return lambda time_s: (start + dt.timedelta(seconds=time_s)).strftime(form)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("ends", [False, True])
@pytest.mark.parametrize(
    ("form", "zoned", "rows"),
    [
        ("%Y-%m-%dT%H:%M:%S", True, ROWS),
        ("%Y-%m-%d %H:%M:%S", False, ROWS),
        ("%H:%M:%S", False, STAGES + APNEAS),
        ("%I:%M:%S", False, ROWS),
    ],
)
def test_time_runs_on_through_a_change_of_the_clocks(tmp_path, start, ends, form, zoned, rows):
    path = table(tmp_path, rows, wall(start, form, zoned=zoned), ends=ends)
    scoring = load(path, recording=recording(start))
    assert_same(scoring, tmp_path)
    assert "clock_change" in codes(scoring)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_a_change_in_the_stages_holds_for_a_file_of_events(tmp_path, start):
    few = [APNEAS[2], APNEAS[35]]
    clock = wall(start, "%H:%M:%S")
    paths = table(tmp_path, few, clock, name="events.csv"), table(tmp_path, STAGES, clock)
    assert_same(load(*paths, recording=recording(start)), tmp_path, STAGES + few)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_events_alone_across_a_change_raise_a_question(tmp_path, start):
    path = table(tmp_path, APNEAS, wall(start, "%H:%M:%S"))
    assert "clock-changed" in asked(path, recording=recording(start)).choices
    scoring = load(path, recording=recording(start), time_style="clock-changed")
    assert_same(scoring, tmp_path, APNEAS)


def test_a_missing_hour_that_fits_the_recording_can_be_a_hole(tmp_path):
    path, longer = table(tmp_path, STAGES, wall(SPRING, "%H:%M:%S")), recording(SPRING, 9 * 3600)
    assert asked(path, recording=longer).option == "time_style"
    for style, end_s in (("clock-changed", NIGHT_S), ("clock-unchanged", 9 * 3600)):
        assert runs(load(path, recording=longer, time_style=style))[-1][1] == end_s


def test_a_night_of_change_is_named_only_if_the_file_cannot_show_it(tmp_path):
    clock, options = steady(AUTUMN, "%H:%M:%S"), {"recording": recording(AUTUMN)}
    assert codes(load(table(tmp_path, APNEAS, clock), **options)) == {"clock_change_possible"}
    assert not load(table(tmp_path, ROWS, clock), **options).notices


def test_a_repeated_hour_that_was_sorted_is_refused(tmp_path):
    clock = wall(AUTUMN, "%Y-%m-%d %H:%M:%S")
    path = table(tmp_path, sorted(STAGES, key=lambda row: clock(row[0])), clock)
    with pytest.raises(FileError, match="comes twice"):
        load(path, recording=recording(AUTUMN))


@pytest.mark.parametrize("hours", [-8, -1, 5.5, 9])
def test_utc_beside_a_local_recording(tmp_path, hours):
    clock = steady(SPRING - dt.timedelta(hours=hours), "%Y-%m-%dT%H:%M:%SZ")
    scoring = load(table(tmp_path, ROWS, clock), recording=recording())
    assert_same(scoring, tmp_path)
    assert codes(scoring) == {"other_time_zone"}
    path = table(tmp_path, APNEAS, clock)
    assert asked(path, recording=recording()).option == "offset_s"
    assert_same(load(path, recording=recording(), offset_s=hours * 3600), tmp_path, APNEAS)


@pytest.mark.parametrize("clock", ["22:30", "00:20", "09:00", "13:10"])
@pytest.mark.parametrize("form", ["%I:%M:%S", "%Y-%m-%d %I:%M:%S"])
def test_times_without_am_or_pm(tmp_path, clock, form):
    start = dt.datetime.fromisoformat(f"2024-01-15 {clock}")
    path = table(tmp_path, STAGES + APNEAS, steady(start, form), ends=True)
    scoring = load(path, recording=recording(start))
    assert_same(scoring, tmp_path)
    assert codes(scoring) == {"twelve_hour_clock"}
    if clock != "13:10":
        assert_same(load(path), tmp_path)


def test_a_morning_on_a_full_clock_is_left_alone(tmp_path):
    start = dt.datetime(2024, 1, 15, 4, 30)
    path = table(tmp_path, STAGES + APNEAS, steady(start, "%H:%M:%S"))
    assert not load(path, recording=recording(start)).notices
    assert_same(load(path), tmp_path)


UNITS = {"minutes": 60, "hours": 3600, "milliseconds": 0.001, "epochs": 30, "100hz": 0.01}


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("lengths_too", [True, False])
def test_numbers_that_are_not_seconds(tmp_path, unit, lengths_too):
    def number(seconds):
        return repr(round(seconds / UNITS[unit], 12))

    length = number if lengths_too else str
    scoring = load(table(tmp_path, ROWS, number, length), recording=recording())
    assert_same(scoring, tmp_path)
    assert codes(scoring) == {"time_unit"}
    path = table(tmp_path, APNEAS, number, length)
    assert unit in asked(path, recording=recording()).choices
    assert_same(load(path, recording=recording(), time_style=unit), tmp_path, APNEAS)


def test_durations_in_milliseconds_beside_clock_times(tmp_path):
    start = dt.datetime(2024, 1, 15, 22, 30)
    path = table(tmp_path, ROWS, steady(start, "%H:%M:%S"), lambda seconds: 1000 * seconds)
    assert_same(load(path, recording=recording(start)), tmp_path)


def test_one_stage_a_second_is_in_seconds(tmp_path):
    path = write(tmp_path, "time,stage\n" + "".join(f"{n},N2\n" for n in range(600)))
    assert runs(load(path, recording=night(600))) == [(0, 600, "N2")]


@pytest.mark.parametrize(("title", "first"), [("", 0), ('""', 1), ("Unnamed: 0", 0), ("index", 0)])
def test_row_numbers_with_a_row_dropped(tmp_path, title, first):
    kept = [row for row in STAGES if row[0] != 3000]
    lines = [f"{title},stage", *(f"{t // 30 + first},{label}" for t, _, label in kept)]
    assert_same(load(write(tmp_path, "\n".join(lines)), recording=recording()), tmp_path, kept)


def test_a_repeated_row_among_changes_of_stage(tmp_path):
    path = write(tmp_path, "onset,stage\n0,W\n120,N2\n120,N2\n300,R\n")
    assert runs(load(path, recording=night())) == [(0, 120, "W"), (120, 300, "N2"), (300, 600, "R")]


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [
        ("d1-23:59:30", "+10", (30, 10)),
        ("d1-23:59:30", "d2-00:01:00", (30, 90)),
        ("e:2:30:15", ".", (15, 30)),
        ("e:2:30:15", "e:4:30:15", (15, 60)),
        ("30", "00:00:10", (30, 40)),
        ("[23:59:30]", "70", (30, 40)),
        ("100", "...", (100, 500)),
    ],
)
def test_lunas_times(tmp_path, start, stop, expected):
    path = write(tmp_path, f"N2\t.\t.\t0\t600\t.\narousal\t.\t.\t{start}\t{stop}\t.\n", "a.annot")
    assert events(load(path, recording=night())) == [(*expected, "arousal")]


@pytest.mark.parametrize(
    "text",
    [
        "stop\tmeta\tclass\tstart\tinstance\n60\t.\tN2\t0\t.\n+15\t\thypopnea\t20\t.\n",
        "Night 3\nExported on 2024-01-15\n\nclass\tstart\tstop\nN2\t0\t60\nhypopnea\t20\t+15\n",
        "N2 . 0 60\nhypopnea . 11:59:20 pm 11:59:35 pm\n",
        "Scored by the lab\nN2\t.\t.\t0\t60\t.\nhypopnea\t.\t.\t20\t35\t.\n",
    ],
)
def test_luna_with_other_columns_or_titles(tmp_path, text):
    scoring = load(write(tmp_path, text, "a.annot"), recording=night())
    assert (runs(scoring), events(scoring)) == ([(0, 60, "N2")], [(20, 15, "hypopnea")])


def test_the_forms_of_stages_csv(tmp_path):
    text = (
        "Start Time,Duration (seconds),Event\n23:59:00,30.000, Wake\n23:59:30,0.000, Stage2\n"
        "23:59:41,0.000, Wake\n23:59:50,0.000, lead off, fixed\n00:00:00,2592000.000, REM\n"
    )
    scoring = load(write(tmp_path, text), recording=night())
    assert runs(scoring) == [(0, 30, "W"), (30, 60, "N2"), (60, 90, "R")]
    assert [event.label for event in scoring.events] == ["Wake", "lead off, fixed"]
    assert {"bare_commas", "stage_too_long"} <= codes(scoring)


def test_a_decimal_comma_is_not_taken_into_the_label(tmp_path):
    with pytest.raises(FileError, match="line 3"):
        load(write(tmp_path, "onset,duration,label\n0,30,W\n5,12,5,Hypopnea\n30,30,W\n"))


@pytest.fixture
def case(shared):
    def read(name):
        path = shared / "cases" / name
        own = path.with_name("night.edf")
        recording = open_recording(own if own.exists() else shared / "cases/night.edf")
        return load(path, recording=recording)

    return read


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("clock-change/iso_offsets.csv", "clock-change/seconds.csv"),
        ("twelve-hour/12h.csv", "twelve-hour/ref.csv"),
    ],
)
def test_cases_equal_their_twins(case, name, twin):
    assert (runs(case(name)), events(case(name))) == (runs(case(twin)), events(case(twin)))


@pytest.mark.parametrize(
    ("name", "minutes"),
    [
        ("index-as-seconds/one_row_dropped.csv", 449.5),
        ("index-as-seconds/minutes.csv", 450),
        ("stages-csv/mixed.csv", 55),
        ("stages-csv/comma.csv", 60),
        ("stages-csv/month.csv", 54.5),
        ("stages-csv/month-last.csv", 30),
    ],
)
def test_sleep_in_the_cases(case, name, minutes):
    asleep = [
        end - start for start, end, stage in runs(case(name)) if stage not in ("W", "unscored")
    ]
    assert sum(asleep) / 60 == minutes


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("day", [(300, 10)]),
        ("overlap", [(15, 30)]),
        ("mixed", [(300, 10)]),
        ("last-row", [(600, 3000)]),
        ("dated", [(300, 10), (360.5, 9.5), (420, 3), (570, 30)]),
    ],
)
def test_lunas_cases(case, name, expected):
    found = events(case(f"luna-times/{name}.annot"))
    assert [event[:2] for event in found if event[2] != "hypopnea"] == expected


@pytest.mark.parametrize(
    ("start", "change_s", "shift_s"),
    [("01:00", 3600, 3600), ("01:00", 3600, -3600), ("01:30", 5400, -3600), ("00:30", 1800, 3600)],
)
def test_two_hours_of_stages_round_a_change(tmp_path, start, change_s, shift_s):
    start = dt.datetime.fromisoformat(f"2024-03-31 {start}")
    clock = steady(start, "%H:%M:%S")
    path = table(tmp_path, STAGES[:240], lambda t: clock(t + shift_s * (t >= change_s)))
    scoring = load(path, recording=recording(start, 7200), time_style="clock")
    assert_same(scoring, tmp_path, STAGES[:240])
    assert_same(load(path, time_style="clock-changed"), tmp_path, STAGES[:240])


def test_stages_without_a_duration_give_the_right_ahi(shared):
    found = pw.analyze(shared / "cases/night.edf", scoring=shared / "cases/stages-csv/mixed.csv")

    assert found.summary["sleep"]["ahi"] == pytest.approx(21.8, abs=0.05)
