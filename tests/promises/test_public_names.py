"""`public.txt` lists the names that users' programs may rely on. Add to it; never take one out."""

import csv
import inspect
import json
import tomllib
from dataclasses import fields
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import typer
from fastapi import FastAPI

import pulsewake as pw
from pulsewake.api.study import Study
from pulsewake.cli import _application
from pulsewake.core.autoscore import running
from pulsewake.core.study.common.output import StudyOutput
from pulsewake.remote.server.routes import router
from support import awkward
from support.apnea import synthetic_beats, write_beat_cohort
from support.nights import run, signals, write_night
from support.proposals import fixed_scorers, write_raw_night

HERE = Path(__file__).parent


def assert_listed(kind, found):
    """Each line of the list is `KIND PLACE: NAME NAME ...`, and a place may have several."""
    lines = (HERE / "public.txt").read_text(encoding="utf-8").splitlines()
    parts = (line.removeprefix(f"{kind} ").split(": ") for line in lines if line.startswith(kind))
    listed = {(place, name) for place, names in parts for name in names.split()}
    there = {(place, name) for place, names in found.items() for name in names}
    # What was required may become optional: every call of before still works.
    kept = there | {(place, f"{name}!") for place, name in there}
    assert sorted(listed - kept) == [], "these are public, and must go on working"
    assert sorted(there - listed) == [], "add these to public.txt"


def options(command, line):
    places = iter(range(1, 99))
    names = [
        f"{next(places)}:{p.name}" + "!" * p.required if p.param_type_name == "argument" else word
        for p in command.params
        for word in (f"{opt}{'!' * p.required}" for opt in p.opts)
    ]
    yield line, ["--help", *names]
    for name, below in getattr(command, "commands", {}).items():
        yield from options(below, f"{line} {name}")


def test_commands_and_their_options():
    """A number is an argument's place, and ! marks what is required."""
    project = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
    found = dict(options(typer.main.get_command(_application()), "pulsewake"))
    assert_listed("command", found | {"programs": [*project["scripts"], *project["gui-scripts"]]})


def parameters(function):
    """`**options` stands for the keywords that its annotation lists."""
    listed = list(inspect.signature(function).parameters.values())
    further = listed.pop() if listed and listed[-1].kind is listed[-1].VAR_KEYWORD else None
    return [
        f"{at}:" * (p.kind is not p.KEYWORD_ONLY)
        + p.name
        + f"={p.default!r}" * (p.default is not p.empty)
        for at, p in enumerate(listed, 1)
    ] + list(get_args(further.annotation)[0].__annotations__ if further else ())


def members(folder, path):
    """What the objects have that `open_night`, the studies and the newer functions give."""
    night, wave = pw.open_night(path, progress=False), signals(30)[0].values
    study = Study(
        "", StudyOutput(result=None, format="", summary={}, inputs=()), {}, {}, progress=False
    )
    proposed, cycles = (
        pw.prescore(write_raw_night(folder), "desaturations"),
        pw.pulse_cycles(wave, 100),
    )
    objects = {"night": night, "study": study, "proposed": proposed, "cycles": cycles}
    found = {"pulse_points gives": list(pw.pulse_points(wave, 100))}
    for owner, value in objects.items():
        found[f"{owner} has"] = [name for name in dir(value) if not name.startswith("_")]
        for name in found[f"{owner} has"]:
            if inspect.isfunction(getattr(type(value), name, None)):
                found[f"{owner}.{name}()"] = parameters(getattr(value, name))
            elif isinstance(table := getattr(value, name), pd.DataFrame):
                found[f"{owner}.{name} has"] = list(table)
    return found


def test_functions_their_arguments_and_their_results(tmp_path):
    path, beats_s = write_night(tmp_path), synthetic_beats(3)
    recording, night = pw.open_recording(path), pw.analyze(path)
    called = {name: getattr(pw, name) for name in pw.__all__ if name != "PulsewakeError"}
    called |= {"recording.read": recording.read, "recording.channel": recording.channel}
    results = {
        "hrv": pw.hrv(beats_s),
        "estimate_apnea": pw.estimate_apnea(beats_s),
        "analyze": night,
    }
    found = {f"{name}()": parameters(function) for name, function in called.items()}
    found |= {f"{name} gives": [f.name for f in fields(got)] for name, got in results.items()}
    found |= members(tmp_path, path)
    found |= {
        "pulsewake": pw.__all__,
        "open_recording gives": {"duration_s", "gaps", "channels"} & set(dir(recording)),
        "channel has": {"index", "label", "rate_hz", "unit", "role"}
        & set(dir(recording.channels[0])),
        "detect_pulses gives": list(pw.detect_pulses(signals(30)[0].values, 100)),
        "fit_pulses gives": list(pw.fit_pulses([np.hanning(100)])),
        "wake_features has": list(night.wake_features),
    }
    assert_listed("python", found)


def test_routes_and_their_fields():
    application = FastAPI()
    application.include_router(router)
    described = application.openapi()
    found = {
        path: [*methods, *(p["name"] for m in methods.values() for p in m.get("parameters", ()))]
        for path, methods in described["paths"].items()
    }
    schemas = described["components"]["schemas"].items()
    assert_listed("http", found | {name: list(schema["properties"]) for name, schema in schemas})


def keys(data):
    """Those of the top level, and of the parts that are the same for every recording."""
    nested = ("sleep", "oximetry", "events", "stage_epochs", "apnea_estimate", "settings")
    inner = {key: data[key] for key in nested if isinstance(data.get(key), dict)}
    inner |= {"channels": data["channels"][0]} if "channels" in data else {}
    return [*data, *(f"{key}.{name}" for key, part in inner.items() for name in part)]


def test_files_their_columns_and_their_keys(tmp_path, monkeypatch):
    (beats := tmp_path / "beats").mkdir()
    cohort, phases, risk = awkward.write_study(tmp_path)
    night, one = write_night(tmp_path / "night"), ("--jobs", 1)
    lines = [
        ("analyze", night, "--every-pulse"),
        ("compare", night, night, night),
        ("cohort", cohort, "--every-pulse", "--reliability", *one),
        ("cohort", write_beat_cohort(beats), *one),
        ("stats", tmp_path / "out2/values.csv"),
        ("phases", phases, *one),
        ("risk", risk, "--strips", "--repeats", 1, *one),
    ]
    found = {"info --json": keys(json.loads(run("info", night, "--json").out))}
    for number, line in enumerate(lines):
        done = run(*line, "--out", out := tmp_path / f"out{number}", "--no-figures")
        assert done.code == 0, done.err
        for path in (*out.glob("*.csv"), *out.glob("*.json")):
            if path.with_suffix(".tex").exists():  # for a paper: laid out for reading
                continue
            text = path.read_text(encoding="utf-8-sig")
            table = path.suffix == ".csv"
            names = next(csv.reader(text.splitlines())) if table else keys(json.loads(text))
            found.setdefault(f"{line[0]} {path.name}", []).extend(names)
    raw, table = write_raw_night(beats), tmp_path / "proposals.csv"
    monkeypatch.setattr(running, "scorers", fixed_scorers)
    assert run("prescore", raw, "--out", table).code == 0
    found["prescore F.csv"] = table.read_text(encoding="utf-8-sig").splitlines()[0].split(",")
    assert_listed("file", found)
