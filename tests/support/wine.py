"""The plugin of tools/wine_tests.py: a time limit for each test, and results as they come."""

import faulthandler
import os
import signal
import threading
from pathlib import Path

import pytest

RESULTS = Path(__file__).resolve().parents[2] / "build" / "wine-results.txt"
LIMIT_S = 900


def results():
    return RESULTS.open("a", encoding="utf-8", errors="backslashreplace", newline="\n")


def end_worker():
    """Not pytest's own limit: that exits in a way that unloads libraries, and can hang there."""
    with results() as file:
        faulthandler.dump_traceback(file)
    os.kill(os.getpid(), signal.SIGTERM)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol():
    limit = threading.Timer(LIMIT_S, end_worker)
    limit.start()
    try:
        return (yield)
    finally:
        limit.cancel()


def pytest_runtest_logreport(report):
    if "PYTEST_XDIST_WORKER" in os.environ or (report.passed and report.when != "call"):
        return
    with results() as file:
        print(report.outcome, f"{report.duration:.1f}s", report.nodeid, file=file)
        for line in report.longreprtext.splitlines():
            print("   ", line, file=file)
