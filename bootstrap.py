"""Set up Pulsewake in .venv, then start it or test it.

    python3 bootstrap.py                      open the demo night; with no display, analyse it
    python3 bootstrap.py test [pytest args]   run the tests

Only the standard library is needed. The syntax is that of Python 3.6, so that an old Python
reaches the message about its version.
"""

import ctypes
import hashlib
import importlib.util
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036
    print(
        f"Pulsewake needs Python 3.11 or later, and this is Python {sys.version.split()[0]}.\n"
        "Install a newer one (https://www.python.org/downloads/) and run bootstrap.py with it.",
        file=sys.stderr,
    )
    sys.exit(2)

ROOT = Path(__file__).resolve().parent
RESULTS = "demo-results"
STATE = "pulsewake-install.json"

# Compiling one of these takes long and usually fails, so a version without a wheel is no choice.
WHEELS_ONLY = "numpy,scipy,pandas,numba,llvmlite,matplotlib,scikit-learn,statsmodels,lightgbm"

# What the wheels of Qt and LightGBM link to but do not bring: the library, its package for apt, and
# for pacman. dnf and zypper find a package by the library's own name.
LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgomp.so.1": ("libgomp1", "gcc-libs"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
FONT = "a font"
FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")

# For each package manager: the arguments that install, and a package with a font.
MANAGERS = {
    "apt-get": ("install -y --no-install-recommends", "fonts-dejavu-core"),
    "dnf": ("install -y", "dejavu-sans-fonts"),
    "pacman": ("-S --needed --noconfirm", "ttf-dejavu"),
    "zypper": ("--non-interactive install", "dejavu-fonts"),
}


class SetupError(Exception):
    """The set-up cannot go on. The message gives the remedy."""


def say(message: str) -> None:
    print(message, flush=True)


def run(command: list[str], *, quiet: bool = False, **variables: str) -> int:
    """Run a command in the checkout, with these environment variables added."""
    output = subprocess.DEVNULL if quiet else None
    environment = {**os.environ, **variables}
    try:
        return subprocess.call(command, cwd=ROOT, env=environment, stdout=output, stderr=output)
    except OSError:
        return 127


def run_briefly(command: list[str], **variables: str) -> int:
    """Run an installer. It shows a dot for each package, and its output only if it fails."""
    lines = []
    try:
        with subprocess.Popen(
            command,
            cwd=ROOT,
            env={**os.environ, "PYTHONUNBUFFERED": "1", **variables},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
        ) as child:
            for line in child.stdout or ():
                lines.append(line)
                if line.startswith(("Collecting ", "Setting up ")):
                    print(".", end="", flush=True)
                elif line.startswith("Installing collected packages:"):
                    print(f" unpacking {line.count(',') + 1} of them ...", end="", flush=True)
    except OSError as error:
        say(f"{command[0]}: {error}")
        return 127
    say(f" failed:\n{''.join(lines)}" if child.returncode else " done")
    return child.returncode


def library_loads(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def missing_system_parts() -> list[str]:
    """The libraries, and the font, that are missing on this Linux system."""
    missing = [name for name in LIBRARIES if not library_loads(name)]
    folders = (Path(os.path.expanduser(folder)) for folder in FONT_FOLDERS)  # noqa: PTH111
    if not any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders):
        missing.append(FONT)
    return missing


def system_commands(manager: str, missing: list[str]) -> list[list[str]]:
    """The commands with which root installs what is missing."""
    arguments, font = MANAGERS[manager]
    packages = {font} if FONT in missing else set()
    for name in LIBRARIES.keys() & missing:
        apt, pacman = LIBRARIES[name]
        packages.add({"apt-get": apt, "pacman": pacman}.get(manager, f"{name}()(64bit)"))
    install = [manager, *arguments.split(), *sorted(packages)]
    return [[manager, "update"], install] if manager == "apt-get" else [install]


def root_prefix() -> list[str] | None:
    """What goes before a command to run it as root without a question; None if nothing does."""
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    return ["sudo", "-n"] if run(["sudo", "-n", "true"], quiet=True) == 0 else None


def provide_system_parts() -> str:
    """Install what is missing if that is allowed. Return what the user has left to do, if any."""
    missing = missing_system_parts() if sys.platform == "linux" else []
    if not missing:
        return ""
    manager = next(filter(shutil.which, MANAGERS), None)
    if manager is None:
        return f"Pulsewake needs {', '.join(missing)}. Install them with your package manager."
    prefix = root_prefix()
    if prefix is not None:
        say(f"Installing what Pulsewake needs: {', '.join(missing)}")
        # An update fails if any one source is out of reach, so only the outcome is judged.
        for command in system_commands(manager, missing):
            run_briefly([*prefix, *command], DEBIAN_FRONTEND="noninteractive")
        missing = missing_system_parts()
        if not missing:
            return ""
    line = " && ".join(f"sudo {shlex.join(c)}" for c in system_commands(manager, missing))
    return f"Pulsewake needs system packages. Install them with:\n\n    {line}\n"


def venv_python() -> Path:
    return ROOT / ".venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def python_runs(code: str, **variables: str) -> bool:
    return run([str(venv_python()), "-c", code], quiet=True, **variables) == 0


def read_state() -> dict[str, str]:
    try:
        return dict(json.loads((ROOT / ".venv" / STATE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def write_state(**state: str) -> None:
    (ROOT / ".venv" / STATE).write_text(json.dumps({"root": str(ROOT), **state}), encoding="utf-8")


def make_environment() -> None:
    if not all(importlib.util.find_spec(module) for module in ("venv", "ensurepip")):
        raise SetupError(
            "This Python lacks the modules venv and ensurepip, which make an environment.\n"
            "Debian and Ubuntu ship them separately. Install them with:\n\n"
            f"    sudo apt-get install python3.{sys.version_info.minor}-venv\n"
        )
    say(f"Making an environment in {ROOT / '.venv'}")
    if run([sys.executable, "-m", "venv", "--clear", ".venv"]) != 0:
        raise SetupError(
            f"The environment could not be made. Check that {ROOT} is writable, delete .venv "
            "there and try again."
        )


def install_project(extra: str) -> bool:
    pip = [str(venv_python()), "-m", "pip", "install", "--disable-pip-version-check"]
    pip += ["--only-binary", WHEELS_ONLY, "--prefer-binary", "--no-compile", "-e"]
    project = f".[{extra or 'prescore'}]"
    say("Installing Pulsewake and its libraries. The first time, this takes a few minutes.")
    if run_briefly([*pip, project, "-c", "constraints.txt"]) == 0:
        return True
    say("\nThe tested versions in constraints.txt could not be installed. Trying untested ones.")
    if run_briefly([*pip, project]) == 0:
        return True
    if extra:
        return False
    say("\nThat failed too. Trying without the libraries that propose stages and arousals.")
    return run_briefly([*pip, "."]) == 0


def compile_ahead() -> None:
    """If this fails, the program compiles what it needs when it first needs it."""
    say("Compiling the pulse analysis, so that the first night need not wait for it.")
    # Unlike pip, this uses every core and leaves out the libraries' own tests.
    folders = ["-x", r"site-packages.*\Wtests\W", "app", ".venv"]
    run([str(venv_python()), "-m", "compileall", "-q", "-j", "0", *folders], quiet=True)
    python_runs("from pulsewake.core.pulse.kernels import compile_kernels; compile_kernels()")


def provide_environment(extra: str) -> None:
    """Bring .venv up to date, doing nothing if it already is."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(recipe).hexdigest()
    state = read_state()
    # An environment holds absolute paths, and pip takes a half-written package for a whole one.
    spoiled = state.get("root", str(ROOT)) != str(ROOT) or state.get("step") == "installing"
    if spoiled or not python_runs("import pip, sys; sys.exit(sys.version_info < (3, 11))"):
        make_environment()
    elif (
        state.get("digest") == digest
        and extra in ("", state.get("extra"))
        and python_runs("import pulsewake")
    ):
        return
    write_state(step="installing")
    if not install_project(extra):
        write_state(step="failed")
        raise SetupError(
            "The installation failed; pip gives the cause above. Check the network connection "
            "and the free disk space, then try again. If pyedflib could not be built, install a C "
            "compiler and Python's headers, or delete .venv and use Python 3.12."
        )
    write_state(step="done", digest=digest, extra=extra)
    compile_ahead()


def display_expected() -> bool:
    if os.environ.get("QT_QPA_PLATFORM") in ("offscreen", "minimal"):
        return False
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def qt_starts(**variables: str) -> bool:
    """Qt ends the process when it cannot reach a display, so ask in a process of its own."""
    return python_runs("from PySide6.QtWidgets import QApplication; QApplication([])", **variables)


def run_demo(advice: str) -> int:
    demo = [str(venv_python()), "-m", "pulsewake", "demo"]
    if not display_expected():
        say("There is no display, so the demo night is analysed without a window.")
    elif qt_starts():
        say(f"{advice}\nOpening the demo night.".lstrip())
        return run(demo)
    else:
        say("The window cannot be opened, so the demo night is analysed without it.")
    status = run([*demo, "--out", RESULTS])
    if status == 0:
        say(f"The results are in {ROOT / RESULTS}")
    if advice:
        say(advice)
    return status


def run_tests(arguments: list[str], advice: str) -> int:
    if not qt_starts(QT_QPA_PLATFORM="offscreen"):
        raise SetupError(advice or "Qt does not start. Delete .venv and try again.")
    if advice:
        say(advice)
    # A file's tests stay in one worker, because they share recordings that are slow to make.
    pytest = [str(venv_python()), "-m", "pytest", "-n", "auto", "--dist", "loadfile"]
    path = os.pathsep.join([str(venv_python().parent), os.environ.get("PATH", os.defpath)])
    return run([*pytest, *arguments], QT_QPA_PLATFORM="offscreen", PATH=path)


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    if arguments and not testing:
        asked = arguments[0] in ("-h", "--help")
        print("\n\n".join(__doc__.split("\n\n")[:2]), file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2
    try:
        provide_environment("test" if testing else "")
        advice = provide_system_parts()
        return run_tests(arguments[1:], advice) if testing else run_demo(advice)
    except (SetupError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
