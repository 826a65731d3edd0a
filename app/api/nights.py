"""Opening a night, from a file or from MNE."""

from dataclasses import replace
from typing import Any, Unpack

from ..console import progress_bar
from ..core.autoscore.running import prescored
from ..core.errors import PulsewakeError
from ..core.io.recordings.mne_raw import from_raw, is_raw
from ..core.results.batch import NightOptions, open_stored
from .arguments import PathLike, as_path
from .keywords import NightKeywords, as_night_options, check_keywords
from .night import OpenNight


def open_night(
    path: PathLike | Any, *, progress: bool = True, **options: Unpack[NightKeywords]
) -> OpenNight:
    """Open a night as its review presents it. Each result is computed when first asked for.

    Parameters
    ----------
    path : path or mne.io.Raw
        A recording, or a scoring file alone. A `Raw` is copied as it is now, with its annotations
        as the scoring. Times then count from its first sample, and no review is looked for.
    progress : bool
        Show a bar during slow steps, in a terminal or a notebook.
    **options
        Those of `analyze` for opening a night, from `scoring` to `prescore`.

    Returns
    -------
    OpenNight

    Notes
    -----
    Of a `Raw`, volts go back to the file's unit, or to µV, and `meas_date` is the local clock.
    Cropping keeps the clock and the epochs in place. An annotation `BAD_...` is an artefact, and
    `BAD_ACQ_SKIP` a gap. The types `ecg`, `eog` and `emg` give roles; other roles go by the label.
    Channels in `info["bads"]` are analysed only if they are named. No scoring file is looked for.

    Examples
    --------
    >>> night = pw.open_night("night.edf")
    >>> fits = pw.fit_pulses(night.cycles("N2"))
    >>> night.plot("fit", stage="N2").savefig("fit.pdf")
    """
    check_keywords("open_night", options, NightKeywords)
    chosen = as_night_options(options)
    if is_raw(path):
        night, review_file = open_stored(from_raw(path), _for_raw(path, chosen))
    else:
        night, review_file = open_stored(as_path(path, "path"), chosen)
    if chosen.prescore:
        with progress_bar("Pre-scoring", shown=progress) as advance:
            night = prescored(night, progress=advance)
    return OpenNight(night, review_file, chosen.files, progress=progress)


def _for_raw(raw: Any, options: NightOptions) -> NightOptions:
    """A file's review and scoring need not fit what a script has made of its data."""
    if options.review:
        raise PulsewakeError("A review belongs to a file, not to an MNE Raw. Open the file.")
    if options.scoring and raw.first_samp and options.offset_s is None:
        raise PulsewakeError(
            f"The Raw is cropped by {raw.first_time:g} s. Give offset_s={-raw.first_time:g} if the "
            "scoring counts from the uncropped start, or offset_s=0 if it has clock times."
        )
    return replace(options, no_review=True, no_scoring=not options.scoring)
