"""A synthetic raw night of ten minutes, and scorers whose proposals are known."""

from pathlib import Path

import numpy as np

from pulsewake.core.autoscore.running import run_scorers
from pulsewake.core.autoscore.scorer import Scorer, ScorerOutput
from pulsewake.core.model.origins import Looked
from pulsewake.core.model.proposals import ProposedEvent, ProposedStage
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import AHI_KINDS, Event, EventKind, Stage, StageRun
from pulsewake.core.night import proposal_edits, scoring_edits
from pulsewake.core.night.proposal_edits import with_proposals
from pulsewake.core.night.proposals import open_proposals
from support.nights import signals, write_night

STAGES = tuple(
    ProposedStage(StageRun(30.0 * i, 30.0 * i + 30, Stage.N2 if i > 7 else Stage.W), 0.8 + i / 100)
    for i in range(20)
)
"""Six minutes of sleep, so each event adds 10 to the AHI."""
EVENTS = (
    ProposedEvent(Event(300.0, 15.0, EventKind.OBSTRUCTIVE_APNEA), 0.95, "flow down 94%"),
    ProposedEvent(Event(400.0, 20.0, EventKind.HYPOPNEA, fall_percent=4.0), 0.55, "flow down 35%"),
    ProposedEvent(Event(500.0, 12.0, EventKind.CENTRAL_APNEA), 0.9, "no effort"),
)


def fixed_scorers(events=EVENTS, version="1"):
    return (
        Scorer("stages", "1", (Role.SPO2,), frozenset(), lambda *_: ScorerOutput(STAGES)),
        Scorer("breathing", version, (Role.SPO2,), AHI_KINDS, lambda *_: ScorerOutput((), events)),
    )


def write_raw_night(folder: Path) -> Path:
    path = folder / "raw.csv"
    rows = (f"{t},{96 + np.sin(t / 9):.1f}" for t in range(600))
    path.write_text("time_s,SpO2\n" + "\n".join(rows) + "\n")
    return path


def raw_pulse(folder, name="night.edf", **options):
    return write_night(folder, name, annotations=(), channels=signals(600, **options))


def proposed(night, *args):
    return night.revised(with_proposals(night.review, run_scorers(night, fixed_scorers(*args))))


def _within(night, span):
    return [p for p in open_proposals(night) if span[0] <= (p.start_s + p.end_s) / 2 < span[1]]


def accept_span(night, span):
    """As when a page is accepted in the window."""
    agreeing = [p for p in _within(night, span) if not p.disagrees]
    return proposal_edits.accept(night, agreeing, Looked.PAGE)


def _one(items, number):
    return items[-1 - number % len(items) :][:1] if items else ()


def _page(number):
    return 30.0 * number, 30.0 * number + 60


EDITS = {
    "run": lambda night, _: proposed(night).review,
    "accept": lambda night, n: proposal_edits.accept(night, _one(open_proposals(night), n)),
    "reject": lambda night, n: proposal_edits.reject(night, _one(open_proposals(night), n)),
    "accept page": lambda night, n: accept_span(night, _page(n)),
    "reject page": lambda night, n: proposal_edits.reject(night, _within(night, _page(n))),
    "accept all": lambda night, _: proposal_edits.accept_all(night),
    "reject all": lambda night, _: proposal_edits.reject_all(night),
    "stage": lambda night, n: scoring_edits.set_stage(night.review, _page(n), Stage.R),
    "delete": lambda night, n: scoring_edits.change_events(
        night.review, _one(night.scoring.events, n)
    ),
    "restore": lambda night, n: scoring_edits.restore(night.review, _page(n)),
}
"""Each gives a night's new review, and takes a number from 0 to 19 for its place."""
