"""Kill the window at random moments of editing, and open the review that each kill leaves.

    python benchmarks/kills.py [--kills N]

All kills hit one review of the synthetic demo night, so it grows. By turns the window scores, or
writes the report and composes a figure. Exits with 1 if a file does not open, lacks an edit that
was shown as saved, or is no state that the window had.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from pulsewake.core.demo.night import write_demo

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.killing import WORKS, kill_once


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    kills = parser.parse_args().kills
    with tempfile.TemporaryDirectory() as folder:
        os.environ["PULSEWAKE_HOME"] = str(Path(folder, "home"))
        recording = write_demo(Path(folder), hours=1).path
        works = [WORKS[seed // 2 % len(WORKS)] for seed in range(kills)]
        outcomes = [kill_once(recording, seed, work=work) for seed, work in enumerate(works)]
    sound = sum(outcome.sound for outcome in outcomes)
    print(f"{sound} of {kills} kills left files that held every edit shown as saved.")
    figure_edits = sum(outcome.figure_edits for outcome in outcomes)
    print(f"{works.count('writing')} came while writing, after {figure_edits} edits of a figure.")
    print(f"{sum(o.made > o.shown_as_saved for o in outcomes)} kills came while a save was due.")
    print(
        f"At most {max(o.made - o.stored for o in outcomes)} edits, not shown as saved, were lost."
    )
    print(f"The last review has {outcomes[-1].stored} edits in its log.")
    return int(sound < kills)


if __name__ == "__main__":
    sys.exit(main())
