import gc
import os
import tempfile
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_collection_finish():
    """What the imports made is no garbage, and each collection would look through it all."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of public recordings and published tables beside the checkout."""
    if not (SHARED / "data").is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"CI must run the tests on real recordings, but {SHARED} is missing")
        pytest.skip("needs the public recordings in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def homes(tmp_path_factory):
    """Apart from pytest's numbered folders, all of which it lists to make one more."""
    return tmp_path_factory.mktemp("homes")


@pytest.fixture(autouse=True)
def own_home(homes, monkeypatch):
    """Keep each test away from the user's preferences, label mappings and reviews."""
    home = Path(tempfile.mkdtemp(prefix="home", dir=homes))
    monkeypatch.setenv("PULSEWAKE_HOME", str(home))
    return home
