"""One measurement on many recordings, each only if it is not up to date."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from ...errors import FileError, PulsewakeError
from ...io.recordings import open_recording
from ...model.progress import progress_between
from ...model.proposals import Proposals
from ...model.settings import Settings
from ...night.labels import as_reviewed
from ...night.night import Night
from .cache import Cache, FileDigest, cache_key, current_digests, digest_file
from .manifest import ManifestEntry
from .nights import RecordingInfo, SubjectTask, open_subject, signals_key
from .prescoring import for_scorers, proposals_of, propose, scorer_versions
from .tasks import Execution, Outcome, attempt, run_tasks

Request = TypeVar("Request")
MeasureNight = Callable[[Night, Request], dict[str, Any]]
"""A module-level function whose result is of JSON's own types. One that holds a true
`provisional` is not cached."""

_OPENING_SHARE = 0.1
_PROPOSALS = "proposals"
"""Their own folder in a cache."""


@dataclass(frozen=True)
class Measurement:
    info: RecordingInfo = field(default_factory=RecordingInfo)
    result: dict[str, Any] = field(default_factory=dict)
    digests: Sequence[FileDigest] = ()
    """Of the recording's files."""
    computed: bool = False
    """False if it was up to date."""
    error: str = ""


def measure_entries(
    measure: MeasureNight[Request],
    asked: Sequence[tuple[ManifestEntry, Request]],
    settings: Settings,
    execution: Execution,
    *,
    keep: Sequence[Request] | None = (),
    on_done: Callable[[int, Measurement], None] = lambda at, measured: None,
) -> list[Measurement]:
    """One for each of `asked`. `on_done` hears of each, with its index, as soon as it is done.

    The cache is left with these results, and those of the same nights for the requests in `keep`.
    If that is None, it loses nothing.
    """
    raw = list({id(entry): entry for entry, _ in asked if entry.options.prescore}.values())

    def open_raw(entry: ManifestEntry) -> tuple[RecordingInfo, SubjectTask]:
        info, task = open_subject(entry, settings)
        return info, for_scorers(task)

    proposed: dict[int, Measurement] = {}
    if raw:
        first = replace(
            execution,
            cache=execution.cache and execution.cache / _PROPOSALS,
            progress=progress_between(execution.progress, 0.0, 0.5),
        )
        wanted = [(entry, scorer_versions()) for entry in raw]
        found = _measure_all(propose, wanted, open_raw, first, None if keep is None else ())
        proposed = dict(zip(map(id, raw), found, strict=True))
        execution = replace(execution, progress=progress_between(execution.progress, 0.5, 1.0))

    def open_entry(entry: ManifestEntry) -> tuple[RecordingInfo, SubjectTask]:
        if (own := proposed.get(id(entry))) and own.error:
            raise PulsewakeError(own.error)
        return open_subject(entry, settings, proposals_of(own.result) if own else None)

    return _measure_all(measure, asked, open_entry, execution, keep, on_done)


def kept_proposals(
    entry: ManifestEntry, settings: Settings, cache: Path | None
) -> tuple[Proposals, ...] | None:
    """Those that a run left in its cache, if they are up to date."""
    if cache is None:
        return None
    try:
        task = for_scorers(open_subject(entry, settings)[1])
    except PulsewakeError:
        return None
    kept = Cache(cache / _PROPOSALS).get(_key(propose, task, scorer_versions()), task.files)
    return proposals_of(kept[0]) if kept else None


def _key(measure: MeasureNight[Request], task: SubjectTask, request: Request) -> str:
    return cache_key(measure.__module__, task.key, request)


def _measure_all(
    measure: MeasureNight[Request],
    asked: Sequence[tuple[ManifestEntry, Request]],
    open_entry: Callable[[ManifestEntry], tuple[RecordingInfo, SubjectTask]],
    execution: Execution,
    keep: Sequence[Request] | None,
    on_done: Callable[[int, Measurement], None] = lambda at, measured: None,
) -> list[Measurement]:
    cache = execution.cache and Cache(execution.cache)
    tasks, done, waiting = dict[int, SubjectTask](), dict[int, Measurement](), list[int]()
    infos: dict[int, RecordingInfo] = {}

    def key(at: int, request: Request) -> str:
        return _key(measure, tasks[at], request)

    def finish(at: int, measured: Measurement) -> None:
        done[at] = measured
        on_done(at, measured)

    def look_up(at: int) -> Measurement | None:
        infos[at], tasks[at] = open_entry(asked[at][0])
        kept = cache.get(key(at, asked[at][1]), tasks[at].files) if cache else None
        return Measurement(infos[at], *kept) if kept else None

    def store(outcome: Outcome[tuple[dict[str, Any], list[FileDigest]]]) -> None:
        at = waiting[outcome.index]
        if outcome.value is None:
            finish(at, Measurement(infos[at], error=outcome.error))
            return
        if cache and not outcome.value[0].get("provisional"):
            cache.put(key(at, asked[at][1]), *outcome.value)
        finish(at, Measurement(infos[at], *outcome.value, computed=True))

    for at in range(len(asked)):
        execution.progress(_OPENING_SHARE * at / len(asked))
        opened = attempt(look_up, at, at)
        if opened.value or opened.error:
            finish(at, opened.value or Measurement(error=opened.error))
        else:
            waiting.append(at)
    run_tasks(
        _measure,
        [(measure, tasks[at], asked[at][1]) for at in waiting],
        jobs=execution.jobs,
        scheduler=execution.scheduler,
        progress=progress_between(execution.progress, _OPENING_SHARE, 1.0),
        on_done=store,
    )
    # A drive that is not plugged in must not cost the results of its recordings.
    if cache and keep is not None and len(tasks) == len(asked):
        cache.keep_only({key(at, request) for at in tasks for request in (asked[at][1], *keep)})
    return [done[at] for at in range(len(asked))]


def _measure(
    item: tuple[MeasureNight[Any], SubjectTask, object],
) -> tuple[dict[str, Any], list[FileDigest]]:
    """In a worker: the result, and the digests of the files that it was made from."""
    measure, task, request = item
    if not task.files[0].exists():
        remedy = "On a cluster, every worker must see the recordings under the same paths"
        raise FileError(task.files[0], "the worker does not find this file", remedy)
    digests = [digest_file(path) for path in task.files]
    recording = open_recording(task.files[0], rate_hz=task.review.rate_hz)
    recording = as_reviewed(recording, task.review)
    changed = FileError(task.files[0], "the file changed during the run", "Run again")
    if signals_key(recording, recording.samples.fingerprint()) != task.signals:
        raise changed
    result = measure(Night(recording, task.scoring, task.review), request)
    if current_digests(task.files, digests) is None:
        raise changed
    return result, digests
