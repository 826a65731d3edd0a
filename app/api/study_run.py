"""What the functions of all studies share: their inputs, their folder and their progress."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from ..console import print_error, progress_bar
from ..core.errors import FileError, LineError, PulsewakeError
from ..core.io.csv_out import write_csv
from ..core.io.settings_file import read_settings
from ..core.model.arrays import DataFrame
from ..core.model.settings import DEFAULTS, Settings
from ..core.results.folder import reserved
from ..core.study.common.manifest import Manifest, read_manifest
from ..core.study.common.output import StudyOutput
from ..core.study.common.study_files import settings_path, work_folder
from ..core.study.common.tasks import Execution
from .arguments import PathLike, as_count, as_path
from .keywords import as_figure_options, as_night_options
from .study import Study

_OF_A_FRAME = "DataFrame"


class StudyRun(ExitStack):
    """One call of a study's function. Inside it, the folder `out` is this run's alone."""

    def __init__(
        self,
        command: str,
        source: PathLike | DataFrame,
        out: PathLike | None,
        keywords: Mapping[str, object],
        progress: bool,
        jobs: int | None = None,
        scheduler: str | None = None,
        flags: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self._command, self._source, self._keywords, self._flags = command, source, keywords, flags
        self._out = None if out is None else as_path(out, "out")
        self._jobs, self._scheduler = None if jobs is None else as_count(jobs, "jobs"), scheduler
        self._formats = as_figure_options(keywords).formats
        self._inputs: list[Path] = []
        self.options, self.progress = as_night_options(keywords), progress

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self.path = stack.enter_context(_as_file(self._source))
            self._inputs = [self.path, *self.options.files]
            if out := self._out:
                folder = reserved(out, self._command, self._formats, self._flags, self._inputs)
                stack.enter_context(folder)
            self.push(stack.pop_all())
        return self

    def manifest(self, *, prescore: bool = False) -> Manifest:
        folder = Path.cwd() if _is_frame(self._source) else None
        listed = read_manifest(self.path, self.options.encoding, folder)
        return listed.with_defaults(replace(self.options, prescore=prescore))

    def settings(self) -> Settings:
        """Those given, or else those kept beside the manifest."""
        given = self.options.settings
        if given is None and settings_path(self.path).exists():
            given = settings_path(self.path)
            self._inputs.append(given)
            print_error(f"The study's settings are those of {given.name}.", "Notice")
        return read_settings(given) if isinstance(given, Path) else given or DEFAULTS

    @contextmanager
    def step(self, description: str) -> Iterator[Execution]:
        """Under a progress bar. Without `out`, the cache lies in the user's cache folder."""
        known_as = Path(_OF_A_FRAME) if _is_frame(self._source) else self.path
        cache = self._out / "cache" if self._out else work_folder(known_as) / f"{self._command}-py"
        with progress_bar(description, shown=self.progress) as progress:
            yield Execution(cache, self._jobs, self._scheduler, progress)

    def finish(self, kind: str, output: StudyOutput[Any], facts: Mapping[str, str]) -> Study:
        inputs = [*output.inputs, *(path.absolute() for path in self._inputs)]
        title, output = f"{kind} of {self.path.name}", replace(output, inputs=inputs)
        study = Study(title, output, self._keywords, facts, progress=self.progress)
        if self._out:
            study.write(self._out)
        return study


def _is_frame(source: object) -> bool:
    import pandas as pd

    return isinstance(source, pd.DataFrame)


@contextmanager
def _as_file(source: Any) -> Iterator[Path]:
    """A DataFrame goes through the reader of files, and so through all of its checks."""
    if not _is_frame(source):
        yield as_path(source, "The study's table")
        return
    if source.columns.nlevels > 1:
        raise PulsewakeError("The DataFrame's columns have several levels. Give each one name.")
    named = [name for name in source.index.names if name and name not in source.columns]
    frame = source.reset_index(named) if named else source
    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    # pandas makes floats of whole numbers once one is missing, but subject 12 is not "12.0".
    rows = ([int(v) if isinstance(v, float) and v.is_integer() else v for v in r] for r in cells)
    with TemporaryDirectory(prefix="pulsewake-", ignore_cleanup_errors=True) as folder:
        path = Path(folder) / _OF_A_FRAME
        write_csv(path, list(map(str, frame.columns)), rows)
        try:
            yield path
        except FileError as error:
            if Path(error.path) != path:
                raise
            cause = error.cause
            if isinstance(error, LineError) and 0 <= error.line - 2 < len(source):
                cause = f"row {source.index[error.line - 2]} (as CSV, line {error.line}): "
                cause += error.fault
            raise FileError(f"The {_OF_A_FRAME}", cause, error.remedy) from None
