"""Run the tests with a Windows Python under Wine.

    python3 tools/wine_tests.py [pytest args]

It needs Linux, Wine and micromamba, and keeps what it fetches in build/. Each test's result goes
to build/wine-results.txt as it comes.
"""

import os
import shutil
import sys

import runtime
from runtime import BUILD, ROOT, TOOLS, WINDOWS

# A test that hangs or crashes ends its worker and fails. A new worker goes on with the rest.
OPTIONS = ["-p", "support.wine", "-n", "1", "--max-worker-restart", "20"]


def main(arguments: list[str]) -> int:
    wine, environment = runtime.wine()
    prefix = BUILD / "windows-tests"
    runtime.provide(WINDOWS, prefix, runtime.requirements(["test"]))
    runtime.install_pulsewake(WINDOWS, prefix)
    shutil.copy(TOOLS / "wine_site.py", WINDOWS.libraries(prefix) / "sitecustomize.py")
    environment["NUMBA_CACHE_DIR"] = runtime.on_drive(BUILD / "windows-kernels")
    runtime.remove(BUILD, "wine-results.txt")
    command = [wine, str(prefix / WINDOWS.python), "-m", "pytest", *OPTIONS, *arguments]
    return runtime.call(command, lambda data: os.write(1, data), cwd=ROOT, env=environment)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
