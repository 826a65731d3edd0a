"""`python -m window.scoring keys NIGHT`: the keys of scoring, with all that a scorer has on show.

The night loses its stages and breathing events, and gets synthetic proposals in their place.
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NoReturn

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from pulsewake.core.model.proposals import Proposals, ProposedEvent, ProposedStage
from pulsewake.core.model.recording import Role
from pulsewake.core.model.scoring import Event, EventKind, Scoring, StageRun
from pulsewake.core.model.workspaces import Pane, Workspace
from pulsewake.core.night.night import Night
from pulsewake.core.night.proposal_words import topic_of
from pulsewake.core.night.segment_edits import give_role
from pulsewake.widgets.features.viewing.spectrogram_lane import SpectrogramLane
from pulsewake.widgets.state.proposals import ProposalCursor

from . import ours
from .probing import CHANNELS, PAGE_S, finish, on_screen, wait_until

PRESSES, EVENTS = 20, 1500
PAUSE_MS = 250
"""Between two keys of a quick scorer."""
KINDS = (EventKind.HYPOPNEA, EventKind.DESATURATION, EventKind.AROUSAL)
ROLES = (Role.FLOW, Role.EFFORT, Role.EFFORT, Role.SPO2, *[Role.SNORE] * 3)


def with_synthetic_proposals(night: Night) -> Night:
    """The events lie in the first six hours, so that clean segments remain to be ranked."""
    random, timeline, review = np.random.default_rng(0), night.timeline, night.review
    starts_s = np.arange(0, timeline.duration_s, PAGE_S).tolist()
    stages = tuple(
        ProposedStage(StageRun(s, s + PAGE_S, timeline.stage_at(s + 1)), random.uniform(0.4, 1))
        for s in starts_s
    )
    events = tuple(
        ProposedEvent(Event(s, 11.0, kind, kind.words), random.uniform(0.4, 1))
        for s, kind in zip(np.linspace(5, 6 * 3600, EVENTS).tolist(), KINDS * EVENTS, strict=False)
    )
    runs = (Proposals("stages", "1", stages), Proposals("events", "1", (), events, kinds=KINDS))
    others = (channel for channel in night.recording.channels if channel.label.startswith("Aux"))
    for channel, role in zip(others, ROLES, strict=True):
        review = give_role(review, night.key(channel), role)
    limbs = tuple(e for e in night.imported.events if e.kind is EventKind.LIMB_MOVEMENT)
    return Night(night.source, Scoring(events=limbs), replace(review, proposals=runs))


class Probe(ours.Probe):
    def keys(self) -> NoReturn:
        finish(**{name: self.times(*job) for name, *job in self.jobs()})

    def jobs(self) -> Iterator[tuple[str, Callable[[], object], Callable[[], object]]]:
        """Each has a name, what is timed, and what tells that it took effect."""
        window, document = self.window, self.window.document
        self._settle()
        document.edit("Take synthetic proposals", with_synthetic_proposals(document.night))
        window.workspaces.choose(Workspace.STAGING)
        for index in set(range(CHANNELS)) - set(window.display.in_view):
            window.display.place(index, Pane.LOWER)
        window.activateWindow()
        wait_until(lambda: window.isActiveWindow() and not window.tasks.running)
        on_screen()
        lanes = [lane for lane in window.overview._shown if isinstance(lane, SpectrogramLane)]
        assert lanes and lanes[0].inputs() and len(window.traces.panes) == 2
        assert sum(len(page.rows) for page in window.traces.pages) == CHANNELS
        places_s = iter(np.random.default_rng(0).permutation(np.arange(3600, 21600, 150)).tolist())
        cursor = window.findChild(ProposalCursor)

        def key(code: Qt.Key, modifier: Qt.KeyboardModifier = Qt.KeyboardModifier.NoModifier):
            return lambda: QTest.keyClick(window.traces, code, modifier)

        def page() -> object:
            return window.viewport.span

        def review() -> object:
            return document.review

        yield "turn", key(Qt.Key.Key_Right), page
        yield "jump", lambda: window.viewport.show(next(places_s)), page
        window.viewport.show(3600)
        yield "score an epoch", key(Qt.Key.Key_1), review
        cursor.visit(next(p for p in cursor.open if p.breathing and p.start_s > 7200))
        cursor.set_topic(topic_of(cursor.current))
        yield "accept an event", key(Qt.Key.Key_Return), review
        undo = key(Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        # T takes a hypopnea through the kinds of breathing, and a limb movement through the rest.
        for kind, name in ((EventKind.HYPOPNEA, "a hypopnea"), (EventKind.LIMB_MOVEMENT, "an LM")):
            chosen, events = window.docks["events"].widget().chosen, document.night.scoring.events
            index = next(i for i, event in enumerate(events) if event.kind is kind)
            chosen.show(events[index])
            chosen.select([index])
            yield f"move {name}", window.commands["event_later"].trigger, review
            yield f"retype {name}", key(Qt.Key.Key_T), review
            yield f"undo retyping {name}", undo, review

    def times(self, act: Callable[[], object], state: Callable[[], object]) -> dict[str, list]:
        times: dict[str, list[float]] = {"wall_ms": [], "cpu_ms": []}
        for _ in range(PRESSES):
            pause(PAUSE_MS)
            before, wall, cpu = state(), time.perf_counter(), time.thread_time()
            act()
            on_screen()
            times["wall_ms"].append(1000 * (time.perf_counter() - wall))
            times["cpu_ms"].append(1000 * (time.thread_time() - cpu))
            assert state() != before
        return times


def pause(ms: float) -> None:
    end = time.perf_counter() + ms / 1000
    wait_until(lambda: time.perf_counter() > end)


if __name__ == "__main__":
    ours.main(*sys.argv[1:], Probe)
