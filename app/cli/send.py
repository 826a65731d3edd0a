"""`pulsewake send`."""

import datetime as dt
import io
import math
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import PulsewakeError
from .options import argument, option
from .terminal import echo, print_error

if TYPE_CHECKING:
    from ..remote.gateway import Gateway
    from ..remote.protocol import EcgChunk, RrChunk

Chunks = Iterable["EcgChunk | RrChunk"]


def command(
    server: Annotated[str, option("ADDRESS", "Such as https://sleep.example.org:8750.")],
    source: Annotated[
        str | None,
        argument(
            "[RECORDING]",
            "A recording to replay, or - for standard input. Without it, the queue is sent.",
        ),
    ] = None,
    token_file: Annotated[
        Path | None, option("FILE", "Holds the device's token; else PULSEWAKE_TOKEN does.")
    ] = None,
    night: Annotated[str | None, option("NAME", "The night's name on the server.")] = None,
    rate: Annotated[float | None, option("HZ", "The ECG's rate, if nothing gives it.")] = None,
    rr: Annotated[bool, typer.Option("--rr", help="The input is RR intervals in ms.")] = False,
    ecg: Annotated[str | None, option("LABEL", "The recording's ECG channel.")] = None,
    speed: Annotated[str, option("N", "Replay N times as fast as recorded, or: max.")] = "1",
    wait: Annotated[
        float | None, option("SECONDS", "At the end, stop waiting for an absent server after this.")
    ] = None,
    tls_ca: Annotated[Path | None, option("FILE", "The certificate to trust, as PEM.")] = None,
) -> None:
    """Send an ECG or RR intervals to a monitoring server.

    Standard input has one number a line, with a decimal point. Empty lines, # comments and titles
    before the first number are passed over; any other line is a missing value.

    Without --night, a night is named by its start time or by a replayed file's fingerprint.
    Without --wait, an absent server is waited for without end. If chunks remain, the exit code
    is 2.
    """
    from ..remote import require_extra

    require_extra()
    from ..core.io.folders import data_folder
    from ..core.io.text import read_text
    from ..remote.client import Client
    from ..remote.gateway import Gateway, patient_of
    from ..remote.protocol import checked_name, explained

    token = read_text(token_file) if token_file else os.environ.get("PULSEWAKE_TOKEN")
    if not token:
        raise PulsewakeError("The device's token is missing. Give --token-file or PULSEWAKE_TOKEN.")
    patient = patient_of(token)
    now = dt.datetime.now()
    name, chunks = _live(rate, rr, now) if source == "-" else _replay(source, ecg, rate, speed)
    name = checked_name(night, "night") if night is not None else name
    with Client(server, token, tls_ca) as client:
        gateway = Gateway(client, patient, data_folder() / "queue", _notice)
        first = 0
        if source == "-" and night is not None:
            name, first, chunks = _go_on(gateway, name, chunks, rate, now)
        if source:
            _notice(f"Sending night {name} of patient {patient}.")
        with suppress(KeyboardInterrupt):
            try:
                with explained(source or ""):
                    gateway.take(name, chunks, live=source == "-", first=first)
            except BaseException:
                gateway.finish(wait_s=2)
                raise
            gateway.finish(wait)
    _conclude(gateway)


def _notice(text: str) -> None:
    print_error(text, "Notice")


def _live(rate: float | None, rr: bool, now: dt.datetime) -> tuple[str, Chunks]:
    from ..remote.sources import Lines, streamed_ecg, streamed_intervals

    if rr == (rate is not None):
        raise PulsewakeError("Say what the input is: give --rate HZ for an ECG, or else --rr.")
    if isinstance(sys.stdin, io.TextIOWrapper):
        # PowerShell and Excel write UTF-16.
        head = sys.stdin.buffer.peek(2) if isinstance(sys.stdin.buffer, io.BufferedReader) else b""
        encoding = "utf-16" if head.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8"
        sys.stdin.reconfigure(encoding=encoding, errors="replace", newline=None)
    lines, clock = Lines(sys.stdin), f"{now:%H:%M:%S}"

    def chunks() -> Chunks:
        try:
            if rate is None:
                yield from streamed_intervals(lines, clock, _notice)
            else:
                yield from streamed_ecg(lines, rate, clock, _notice)
        finally:
            lines.check()  # only now, so that the values before such a line are sent

    return f"{now:%Y%m%d-%H%M%S}", chunks()


def _go_on(
    gateway: "Gateway", name: str, chunks: Chunks, rate: float | None, now: dt.datetime
) -> tuple[str, int, Chunks]:
    """The night, the first number and the chunks, after what earlier runs sent."""
    from ..remote.sources import moved, restart_s

    end = gateway.end_of(name)
    if end is None or end.rate_hz != rate:
        return name, 0, chunks
    if (at_s := restart_s(end, now)) is None:
        _notice(f"Night {name} is long over, so this one gets a name of its own.")
        return f"{name[:24]}-{now:%Y%m%d-%H%M%S}", 0, chunks
    gap_s = at_s - end.end_s
    _notice(f"Night {name} goes on after its {end.next_number} chunks and a gap of {gap_s:.0f} s.")
    return name, end.next_number, moved(chunks, at_s, end.clock)


def _replay(
    source: str | None, ecg: str | None, rate: float | None, speed: str
) -> tuple[str, Chunks]:
    """The name comes from the data: a file's name may be a person's."""
    from ..core.model.recording import Role
    from ..core.results.batch import NightOptions, open_stored
    from ..remote.sources import paced, replayed

    factor = math.nan
    with suppress(ValueError):
        factor = math.inf if speed == "max" else float(speed)
    if not factor >= 0.1:
        raise PulsewakeError(f"--speed is {speed!r}. Give a factor of 0.1 or more, or: max.")
    if source is None:
        return "", ()
    options = NightOptions(no_scoring=True, ecg=ecg, rate=rate)
    night, _ = open_stored(Path(source), options, ask=[Role.ECG])
    lead = f"-{night.ecg.index}" if night.ecg else ""
    return f"replay-{night.source.samples.fingerprint()[-10:]}{lead}", paced(
        replayed(night), factor
    )


def _conclude(gateway: "Gateway") -> None:
    echo(f"The server has acknowledged {gateway.sent} chunks.")
    if waiting := len(gateway.queued()):
        raise PulsewakeError(
            f"{gateway.failure or 'The server did not take everything.'} {waiting} chunks wait in "
            f"{gateway.folder}. The next `pulsewake send` for this patient sends them."
        )
    if gateway.rejected:
        raise PulsewakeError(
            f"The server rejected {gateway.rejected} chunks. They are kept in {gateway.folder}."
        )
