"""Open a night as the window's program does, wait for a fit, save a picture and close."""

import sys
import time
from importlib.metadata import entry_points
from importlib.util import find_spec

if find_spec("pulsewake_folder"):  # and not an installation by pip
    import pulsewake_folder

    pulsewake_folder.prepare()

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


def instead_of_the_event_loop(*_):
    window = next(w for w in QApplication.topLevelWidgets() if hasattr(w, "document"))
    idle = 0
    while idle < 20:
        window.docks["fit"].show()  # a hidden panel is not filled
        window.docks["fit"].raise_()
        QTest.qWait(1)
        time.sleep(0.05)
        idle = 0 if window.tasks.running else idle + 1
    assert not window.windowIcon().pixmap(32).isNull()
    assert window.grab().save("window.png")
    centre = float(window.docks["fit"].widget().values.text("C1").split()[0])
    print(f"C1 = {centre}, on Qt's platform {QApplication.platformName()}")
    return int(not window.close())


QApplication.exec = instead_of_the_event_loop
sys.exit(entry_points(group="gui_scripts")["pulsewake-window"].load()())
