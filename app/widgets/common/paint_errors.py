"""Keeping a fault of ours from passing through Qt in the middle of painting, which can crash it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QTimer


@contextmanager
def catch_paint_errors() -> Iterator[None]:
    """For a block or a method. An error is reported as any other, once painting has ended."""
    try:
        yield
    except Exception as error:
        report_later(error)


def report_later(error: Exception) -> None:
    report = (type(error), error, error.__traceback__)
    QTimer.singleShot(0, lambda: sys.excepthook(*report))
