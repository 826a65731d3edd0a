"""Install from a wheel and from a git URL, and use each outside the checkout.

    python benchmarks/install.py

Both take what is committed, get a new environment in a folder with an awkward name, and run the
demo, `analyze`, `launcher` and the window. It needs git, a package index and a few minutes.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
WINDOW = CHECKOUT / "tools" / "folder" / "show_window.py"


def run(folder, *command):
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables |= {"PULSEWAKE_HOME": str(folder / "home"), "XDG_DATA_HOME": str(folder / "share")}
    variables.setdefault("QT_QPA_PLATFORM", "offscreen")
    done = subprocess.run(
        list(map(str, command)), cwd=folder, env=variables, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))[:200]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


def use(folder, source):
    folder.mkdir()
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    python, pulsewake = programs / "python", programs / "pulsewake"
    run(folder, python, "-m", "pip", "install", "--prefer-binary", source)
    place = run(folder, python, "-X", "utf8", "-c", "import pulsewake; print(pulsewake.__file__)")
    assert "site-packages" in place, place
    run(folder, pulsewake, "demo", "--out", "demo", "--hours", 1)
    run(folder, pulsewake, "analyze", "demo/demo-night.edf", "--out", "again")
    first, again = ((folder / out / "segments.csv").read_bytes() for out in ("demo", "again"))
    assert first == again and first.count(b"\n") > 1
    print(run(folder, pulsewake, "launcher"))
    print(run(folder, python, "-I", WINDOW, "demo/demo-night.edf"))


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run(folder, "git", "clone", CHECKOUT, "clone")
        run(folder, sys.executable, "-m", "build", "--wheel", "--outdir", ".", "clone")
        sources = {"wheel": next(folder.glob("*.whl")), "git URL": f"git+{CHECKOUT.as_uri()}"}
        for kind, source in sources.items():
            print(f"From a {kind}")
            use(folder / f"{kind} (é) [1]", source)
    print("Both work.")


if __name__ == "__main__":
    main()
