"""The decisions of the scripts in tools/. tools/check_folder.py tries what they build."""

import ctypes
import importlib
import sys
from pathlib import Path

import numba.core.config
import pytest

TOOLS = Path(__file__).resolve().parents[1] / "tools"


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(TOOLS)
    monkeypatch.syspath_prepend(TOOLS / "folder")
    yield importlib.import_module
    for script in TOOLS.rglob("*.py"):
        sys.modules.pop(script.stem, None)


def test_an_extra_brings_the_extras_that_it_names(tool):
    names = {line.split(">")[0] for line in tool("runtime").requirements(["test"])}
    assert {"numpy", "pytest", "yasa", "fastapi"} <= names
    assert not [name for name in names if name.startswith(("pulsewake", "neurokit"))]


def test_the_pins_for_windows_replace_others(tool):
    runtime = tool("runtime")
    linux, windows = runtime.pins(runtime.LINUX), runtime.pins(runtime.WINDOWS)
    assert len(linux) == len(windows)
    assert "shiboken6==6.8.3" in set(windows) - set(linux)


@pytest.mark.parametrize(
    ("licence", "refused"),
    [
        ("GPL-3.0-only", True),
        ("GPLv2", True),
        ("MIT AND AGPL-3.0-or-later", True),
        ("GNU General Public License v2 (GPLv2)", True),
        ("GNU Lesser General Public License v3 (LGPLv3)", False),
        ("LGPL-3.0-only OR GPL-2.0-only OR GPL-3.0-only", False),
        ("GPL-3.0-only WITH GCC-exception-3.1", False),
    ],
)
def test_what_is_only_under_the_gpl_is_refused(tool, licence, refused):
    assert tool("licences").gpl_only(licence) is refused


def test_a_part_without_its_licence_ends_the_build(tool, tmp_path):
    licences = tool("licences")
    with pytest.raises(SystemExit, match=r"zlib \(Zlib\) comes without"):
        licences.write(tmp_path, [licences.Part("zlib", "1", "Zlib", {})], tmp_path, "")


def double(value):
    return 2 * value


def test_a_new_user_starts_with_the_shipped_kernels(tool, tmp_path, monkeypatch, own_home):
    shipped = tmp_path / "kernels"
    shipped.mkdir()
    (shipped / "edition").write_text("one")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "prefix", str(tmp_path))
        tool("pulsewake_kernels")
    numba.core.config.reload_config()  # or compiling does it, if an earlier test changed a variable
    monkeypatch.setattr(numba.core.config, "CACHE_LOCATOR_CLASSES", "pulsewake_kernels.Shipped")

    def loaded():
        kernel = numba.njit(cache=True)(double)
        assert kernel(2) == 4
        return bool(kernel.stats.cache_hits)

    assert not loaded()
    (compiled,) = (own_home / "cache/kernels/one").iterdir()
    compiled.rename(shipped / compiled.name)
    monkeypatch.setenv("PULSEWAKE_HOME", str(tmp_path / "new user"))
    assert loaded()


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows and Wine load a DLL")
def test_the_dll_for_wine_gives_random_bytes(tool, tmp_path):
    dll = tmp_path / "forward.dll"
    dll.write_bytes(tool("wine_dll").forwarding("ProcessPrng", "advapi32.SystemFunction036"))
    drawn = ctypes.create_string_buffer(64)
    assert ctypes.WinDLL(str(dll)).ProcessPrng(drawn, len(drawn))
    assert len(set(drawn.raw)) > 32
