"""A Python for Linux or Windows that can be moved, with Pulsewake and its libraries in it.

micromamba brings conda-forge's interpreter and uv brings the wheels. Both can do so for another
system than the one they run on. The scripts beside this one need only the standard library.
"""

import os
import runpy
import select
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import wine_dll

TOOLS = Path(__file__).resolve().parent
ROOT = TOOLS.parent
BUILD = ROOT / "build"
PYTHON = "3.11"


@dataclass(frozen=True)
class System:
    name: str
    conda_platform: str
    wheel_platform: str
    python: str
    standard_library: str
    conda_packages: tuple[str, ...] = ()

    def libraries(self, prefix: Path) -> Path:
        return prefix / self.standard_library / "site-packages"


LINUX = System(
    "linux",
    "linux-64",
    "x86_64-manylinux_2_34",
    f"bin/python{PYTHON}",
    f"lib/python{PYTHON}",
    # What the wheels of LightGBM and Qt link to, and many desktops lack.
    ("libgomp", "xcb-util-cursor", "xcb-util-keysyms", "xcb-util-wm"),
)
WINDOWS = System("windows", "win-64", "x86_64-pc-windows-msvc", "python.exe", "Lib")
SYSTEMS = {system.name: system for system in (LINUX, WINDOWS)}


def call(command: Sequence[object], write: Callable[[bytes], object], **options: Any) -> int:
    """Run a command, and hand its output to `write` as it comes.

    Under Wine, Python starts only on a pipe, and Wine's services hold that open after it has ended.
    """
    child = subprocess.Popen(
        [str(word) for word in command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        **options,
    )
    with child:
        pipe = child.stdout.fileno()
        while True:
            ended = child.poll() is not None
            while select.select([pipe], [], [], 0.1)[0]:
                if not (data := os.read(pipe, 65536)):
                    return child.wait()
                write(data)
            if ended:
                return child.returncode


def run(*command: object, **options: Any) -> str:
    """A command's output. It is shown only if the command fails, which ends the script."""
    parts: list[bytes] = []
    status = call(command, parts.append, **options)
    output = b"".join(parts).decode(errors="replace")
    if status:
        sys.exit(f"{output}\nThis failed with status {status}: {' '.join(map(str, command))[:300]}")
    return output


def need(program: str, remedy: str) -> str:
    return shutil.which(program) or sys.exit(f"{program} is not on the path. {remedy}.")


def remove(folder: Path, *patterns: str) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        elif os.path.lexists(path):
            path.unlink()


def conda(prefix: Path, *arguments: str) -> None:
    program = need("micromamba", "Install it; it is one file")
    remove(prefix.parent, prefix.name)
    options = ["--yes", "--always-copy", "--override-channels", "--channel", "conda-forge"]
    run(program, "create", "--prefix", prefix, *options, *arguments)


def tool(name: str) -> Path:
    """`uv`, or a `python` of the version that is shipped, for this machine."""
    path = BUILD / "tools" / "bin" / name
    if not path.exists():
        conda(BUILD / "tools", f"python={PYTHON}", "uv")
    return path


def install(system: System, target: Path, *arguments: object) -> None:
    command = [tool("uv"), "pip", "install", "--python", tool("python"), "--target", target]
    run(*command, "--python-platform", system.wheel_platform, "--link-mode", "copy", *arguments)


def project() -> dict:
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def version() -> str:
    return runpy.run_path(str(ROOT / "app" / "version.py"))["__version__"]


def built_folder(system: System) -> Path:
    return ROOT / "dist" / f"pulsewake-{version()}-{system.name}"


def requirements(extras: Iterable[str]) -> list[str]:
    """What pyproject.toml asks for, with these extras."""
    table = project()
    found = set(table["dependencies"])
    for line in (line for extra in extras for line in table["optional-dependencies"][extra]):
        name, _, inner = line.partition("[")
        found.update(requirements(inner[:-1].split(",")) if name == table["name"] else [line])
    return sorted(found)


def pins(system: System) -> list[str]:
    """The lines of constraints.txt, with those for Windows in their place there."""
    files = [ROOT / "constraints.txt"] + [TOOLS / "constraints-windows.txt"] * (system is WINDOWS)
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    return list({line.split("==")[0]: line for line in lines if line[:1].isalnum()}.values())


def provide_python(system: System, prefix: Path) -> None:
    packages = [f"python={PYTHON}", *system.conda_packages]
    stamp = prefix.with_suffix(".python")
    if prefix.exists() and stamp.exists() and stamp.read_text().split() == packages:
        return
    stamp.unlink(missing_ok=True)
    # OpenSSL reads its settings from the place that it was installed for: let that be root's.
    place = ["--relocate-prefix", "/opt/pulsewake"] if system is LINUX else []
    conda(prefix, "--platform", system.conda_platform, *place, *packages)
    remove(system.libraries(prefix), "*")
    if system is WINDOWS:
        remove(prefix, "lib", "bin")  # pip, laid out as on Linux; Windows takes `lib` for `Lib`
        for library in prefix.glob("Library/bin/*.dll"):  # found there only once conda is activated
            library.replace(prefix / library.name)
    stamp.write_text(" ".join(packages))


def provide(system: System, prefix: Path, wanted: list[str]) -> None:
    """Bring Python and these libraries up to date in `prefix`."""
    print(f"Getting Python and the libraries for {system.name}", flush=True)
    provide_python(system, prefix)
    constraints = prefix.with_suffix(".txt")
    constraints.write_text("\n".join(pins(system)), encoding="utf-8")
    # The system's own time zones are not found once the interpreter has moved.
    wheels = ["--exact", "--constraint", constraints, "tzdata", *wanted]
    install(system, system.libraries(prefix), *wheels)


def install_pulsewake(system: System, prefix: Path) -> None:
    """Install the checkout as it is now, from a copy: setuptools would keep deleted files."""
    libraries = system.libraries(prefix)
    remove(libraries, "pulsewake", "pulsewake-*")
    with tempfile.TemporaryDirectory() as name:
        source = Path(name)
        for folder in ("app", "resources"):
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / folder, source / folder, ignore=ignore)
        for file in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / file, source)
        install(system, libraries, "--no-deps", source)
    remove(libraries, "bin", "pulsewake-*/direct_url.json")


def wine(home: Path = BUILD / "wine") -> tuple[str, dict[str, str]]:
    """The program `wine`, and the environment for a Windows 10 of our own in `home`."""
    program = need("wine", "Install the packages wine and wine64")
    environment = {
        **os.environ,
        "WINEPREFIX": str(home),
        "WINEDEBUG": "-all",
        # Wine's C runtime lacks functions that numpy calls. The others are turned off: they ask to
        # download things, add to the desktop's menu, and make each look at a file six times slower.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe,mountmgr.sys=",
        "LC_ALL": "C.UTF-8",
        # Wine passes on a variable for Qt only under this longer name.
        "WINEQT_QPA_PLATFORM": "offscreen",
        "WINEQT_QPA_FONTDIR": "Z:/usr/share/fonts/truetype/dejavu",
    }
    if not (home / "ready").exists():
        print("Setting up Wine", flush=True)
        home.mkdir(parents=True, exist_ok=True)
        run(program, "winecfg", "-v", "win10", env=environment)
        # A crash is to end the process, not to open a debugger that waits.
        key = r"HKLM\Software\Microsoft\Windows NT\CurrentVersion\AeDebug"
        run(program, "reg", "delete", key, "/f", env=environment)
        (home / "ready").touch()
    if not (random := home / "drive_c/windows/system32/bcryptprimitives.dll").exists():
        random.write_bytes(wine_dll.forwarding("ProcessPrng", "advapi32.SystemFunction036"))
    return program, environment


def on_drive(path: Path) -> str:
    """A path of this machine as Wine's programs see it."""
    return "Z:" + str(path.absolute()).replace("/", "\\")
