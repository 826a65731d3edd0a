"""Stages and arousals that `pulsewake prescore` proposes for a real night, beside YASA itself.

    python benchmarks/prescore_stages.py [DATA]

DATA holds sleep-edf/, and is ../shared/data by default. Exits 1 if a target is missed.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import edfio
import mne
import numpy as np
import yasa
from scipy.signal import resample
from sklearn.metrics import cohen_kappa_score

from pulsewake.core.model.scoring import SCORED_STAGES, EventKind, ScoringOptions
from pulsewake.core.model.timeline import Timeline
from pulsewake.core.night.night import open_night

EEG, EOG = "EEG Fpz-Cz", "EOG horizontal"
ALLOWED = 0.02
"""In kappa, against YASA run directly."""


def directly(path: Path) -> list[str]:
    raw = mne.io.read_raw_edf(path, preload=True, verbose="error")
    with warnings.catch_warnings(action="ignore"):
        stages = yasa.SleepStaging(raw, EEG, eog_name=EOG).predict().hypno
    return [{"WAKE": "W", "REM": "R"}.get(stage, stage) for stage in stages]


def by_command(path: Path, only: str) -> Timeline:
    table = path.parent / "out" / f"{path.stem}.csv"
    table.parent.mkdir(exist_ok=True)
    command = [sys.executable, "-m", "pulsewake", "prescore", path, "--only", only, "--out", table]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return open_night(path, scoring=ScoringOptions(files=(table,)))[0].timeline


def rewritten(source: Path, path: Path, rate_hz: int = 100, eeg_unit: str = "uV") -> Path:
    signals = []
    for signal in edfio.read_edf(source).signals:
        unit = eeg_unit if signal.label.startswith("EEG") else "uV"
        values = resample(signal.data, len(signal.data) * rate_hz // 100)
        values *= {"uV": 1.0, "mV": 1e-3}[unit]
        signals.append(
            edfio.EdfSignal(values, rate_hz, label=signal.label, physical_dimension=unit)
        )
    edfio.Edf(signals).write(path)
    return path


def print_arousals(timeline: Timeline, expert: list[str]) -> None:
    starts_s = timeline.times_of([EventKind.AROUSAL])[:, 0]
    counts = Counter(expert[int(start_s // 30)] for start_s in starts_s)
    rates = (f"{s} {120 * counts[s] / expert.count(s):.1f}" for s in SCORED_STAGES)
    hours = (len(expert) - expert.count("W")) / 120
    print(f"{len(starts_s)} arousals, {len(starts_s) / hours:.1f} an hour of sleep")
    print(f"An hour, by the expert's stage: {', '.join(rates)}")
    around = (expert[max(0, int(s // 30) - 1) : int(s // 30) + 2] for s in starts_s)
    print(f"In the middle of three epochs of wake: {sum(set(e) == {'W'} for e in around)}")


def print_changes(stages: list[str], expert: list[str]) -> None:
    changes, same = np.array(stages[1:]) != stages[:-1], np.array(stages) == expert
    near = np.r_[changes, False] | np.r_[False, changes]
    print(f"Next to a change of the proposed stage, {same[near].mean():.1%} of {near.sum()} agree")
    print(f"Elsewhere, {same[~near].mean():.1%} of {(~near).sum()}")


def main() -> int:
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    source = (Path(sys.argv[1]) if sys.argv[1:] else default) / "sleep-edf" / "SC4001.edf"
    expert = source.with_suffix(".txt").read_text(encoding="utf-8").split()

    def agreement(name: str, stages: list[str]) -> float:
        kappa = float(cohen_kappa_score(expert, stages))
        same = np.mean(np.array(expert) == stages)
        print(f"{name:24} kappa {kappa:.3f}, {same:.1%} of {len(expert)} epochs", flush=True)
        return kappa

    peer = agreement("YASA directly", directly(source))
    kappas = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        nights = {
            "as recorded": Path(shutil.copyfile(source, folder / "plain.edf")),
            "at 256 Hz": rewritten(source, folder / "fast.edf", rate_hz=256),
            "with the EEG in mV": rewritten(source, folder / "milli.edf", eeg_unit="mV"),
        }
        for case, path in nights.items():
            timeline = by_command(path, "stages" if kappas else "stages,arousals")
            stages = [timeline.stage_at(30 * epoch + 15).value for epoch in range(len(expert))]
            if not kappas:
                print_arousals(timeline, expert)
                print_changes(stages, expert)
            kappas.append(agreement(case, stages))
    return int(min(kappas) < peer - ALLOWED)


if __name__ == "__main__":
    sys.exit(main())
