import multiprocessing
import os
import socket
import sys
import time

import pytest

from pulsewake.core.errors import Cancelled, PulsewakeError
from pulsewake.core.study.common import cache, cluster
from pulsewake.core.study.common.cache import Cache, cache_key, digest_file
from pulsewake.core.study.common.tasks import CRASHED, run_tasks
from support.jobs import job


def test_a_failure_or_a_crash_costs_only_its_own_item():
    shares = []
    outcomes = run_tasks(job, [1, "crash", "bad", 0, 4], jobs=2, progress=shares.append)
    assert [o.value and o.value[0] for o in outcomes] == [1, None, None, None, 0.25]
    assert [o.error for o in outcomes[:3]] == ["", CRASHED, "This one is bad."]
    assert "a fault of its own (ZeroDivisionError" in outcomes[3].error
    assert outcomes[0].value[1] != os.getpid()
    assert shares == sorted(shares) and shares[-1] == 1


def test_cancelling_ends_a_busy_worker():
    def stop(outcome):
        raise Cancelled

    before = multiprocessing.active_children()
    with pytest.raises(Cancelled):
        run_tasks(job, ["endless", 1], jobs=2, on_done=stop)
    assert multiprocessing.active_children() == before


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(PulsewakeError, match="extra `cluster`"):
        run_tasks(job, [1], scheduler="tcp://127.0.0.1:1")


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(PulsewakeError, match=f"No Dask scheduler answers at '{address}'"):
            run_tasks(job, [1], scheduler=address)


def test_a_kept_result_follows_the_content_of_its_files_and_not_their_time(tmp_path):
    file, kept, key = tmp_path / "data", Cache(tmp_path / "cache"), cache_key("test", 1)
    file.write_bytes(b"one")
    kept.put(key, {"value": 0.1}, [digest_file(file)])
    os.utime(file, (1e9, 1e9))
    assert kept.get(key, [file])[0] == {"value": 0.1}
    file.write_bytes(b"two")
    assert kept.get(key, [file]) is None


def test_an_edit_that_keeps_the_size_and_puts_the_time_back_is_noticed(tmp_path):
    file, kept, key = tmp_path / "data", Cache(tmp_path / "cache"), cache_key("test", 1)
    file.write_bytes(b"one")
    os.utime(file, (1e9, 1e9))
    kept.put(key, 0.1, [digest_file(file)])
    time.sleep(0.05)  # a step of the file system's clock
    file.write_bytes(b"two")
    os.utime(file, (1e9, 1e9))
    assert kept.get(key, [file]) is None


def test_a_damaged_result_counts_as_absent(tmp_path):
    kept, key = Cache(tmp_path), cache_key("test")
    kept.put(key, 0.125, [])
    (path,) = tmp_path.iterdir()
    path.write_text(path.read_text().replace("0.125", "0.126"))
    assert kept.get(key, []) is None


def test_another_version_has_other_keys(monkeypatch):
    key = cache_key("test")
    monkeypatch.setattr(cache, "engine_version", lambda: "later")
    assert cache_key("test") != key
