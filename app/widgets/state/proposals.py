"""Going through the open proposals, and deciding them."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QObject, Signal

from ...core.model.arrays import Span
from ...core.model.clock import clock_text
from ...core.model.origins import Looked
from ...core.model.review import Review
from ...core.model.scoring import Event, EventKind, StageRun
from ...core.model.workspaces import Workspace
from ...core.night import proposal_edits
from ...core.night.proposal_words import event_of, proposal_name, topic_of
from ...core.night.proposals import NONE_OPEN, OpenProposals, Proposal, certainty, open_proposals
from .document import Document
from .viewports import Viewports
from .workspaces import Workspaces

_EEG_PAGE_S, _BREATHING_PAGE_S = 30.0, 120.0


def shown_proposals(document: Document) -> OpenProposals:
    """A blind study shows none: they would tell who has apnea."""
    return NONE_OPEN if document.is_blind else open_proposals(document.night)


class ProposalCursor(QObject):
    """A tour goes from the least certain proposal to the surest. Off it, they come by time."""

    changed = Signal()
    listed_changed = Signal()
    status_message = Signal(str)
    decided = Signal()
    """An edit of many has been made."""

    def __init__(self, document: Document, viewports: Viewports, workspaces: Workspaces) -> None:
        super().__init__(document)
        self._document, self._viewport = document, viewports.main
        self._viewports, self._workspaces = viewports, workspaces
        self.open = NONE_OPEN
        self._of_topic: list[Proposal] | None = None
        self._visited: object = None
        """The pages that the last visit led to."""
        self.topic = ""
        self._place: Proposal | None = None
        self._place_is_open = self.touring = self._answered = self._put_down = False
        self._toured: Proposal | None = None
        """How far the tour has come."""
        document.opened.connect(self._reset)
        document.changed.connect(self._follow)
        document.blinding_changed.connect(self._follow)
        for viewport in (viewports.main, viewports.wide):
            viewport.moved.connect(self._follow_page)

    @property
    def listed(self) -> Sequence[Proposal]:
        """Those of the chosen topic, in order of time."""
        if self.topic and self._of_topic is None:
            self._of_topic = [p for p in self.open if topic_of(p) == self.topic]
        return self._of_topic or self.open

    @property
    def current(self) -> Proposal | None:
        """The one last gone to while it is in sight, or else the stage of the current epoch."""
        if self._put_down:
            return None
        if self._place_is_open and self._in_sight:
            return self._place
        start_s, end_s = self._document.night.timeline.epoch_span(self._viewport.epoch)
        time_s = (start_s + end_s) / 2
        here = self.open.between(time_s, time_s + 1e-9)
        return next((p for p in here if isinstance(p.item, StageRun)), None)

    @property
    def on_page(self) -> list[Proposal]:
        """An event that crosses the page's edge belongs to the page that holds its middle."""
        start_s, end_s = self._viewports.lead.span
        return [p for p in self._paged if start_s <= (p.start_s + p.end_s) / 2 < end_s]

    @property
    def _paged(self) -> list[Proposal]:
        """Minutes of breathing are no ground to accept a stage, nor the reverse."""
        return list(self._of_this_workspace(self.listed))

    def _of_this_workspace(self, proposals: Sequence[Proposal]) -> Iterator[Proposal]:
        shown = {workspace for workspace in Workspace if self._workspaces.shows({workspace})}
        return (p for p in proposals if _workspace_of(p) in shown)

    def set_topic(self, topic: str) -> None:
        self.topic, self._toured = topic, None
        self._list()

    def choose(self, proposal: Proposal) -> None:
        """One that is on the page."""
        self.touring = self.touring and proposal == self._place
        self._place, self._place_is_open = proposal, True
        self._answered = self._put_down = False
        self.changed.emit()

    def give_way(self, selected: bool) -> None:
        """While a scored event is selected, no proposal is current."""
        if selected != self._put_down:
            self._put_down = selected
            self.changed.emit()

    def visit(self, proposal: Proposal, *, touring: bool = False) -> None:
        """A tour also gives the workspace and the page on which the proposal can be judged."""
        if touring:
            self._toured = proposal
            if not self._workspaces.shows({home := _workspace_of(proposal)}):
                self._workspaces.choose(home)
        self._bring(proposal, self._viewports, touring=touring)
        self._visited = self._viewports.spans
        self._place, self.touring = proposal, touring
        self.choose(proposal)

    def next_pages(self) -> Sequence[Span]:
        """Where a decision would lead, while the person goes from one proposal to the next."""
        place, viewports = self._place, self._viewports
        if place is None or not self.listed or viewports.spans != self._visited:
            return ()
        following = self._along_tour(1) if self.touring else self._in_time(place.start_s, place)
        if following is None or not self._workspaces.shows({_workspace_of(following)}):
            return ()
        trial = viewports.trial()
        self._bring(following, trial, touring=self.touring)
        return trial.spans

    def _bring(self, proposal: Proposal, viewports: Viewports, *, touring: bool) -> None:
        main, on_eeg = viewports.main, _workspace_of(proposal) is Workspace.STAGING
        viewport = main if on_eeg else viewports.shown[-1]
        if touring and not (viewport.page_s <= 60 if on_eeg else 60 <= viewport.page_s <= 600):
            viewport.show(viewport.start_s, _EEG_PAGE_S if on_eeg else _BREATHING_PAGE_S)
        start_s = proposal.start_s
        end_s = min(proposal.end_s, start_s + 0.8 * viewport.page_s)
        if isinstance(proposal.item, StageRun):
            main.go_to_epoch(self._document.night.timeline.epoch_at((start_s + end_s) / 2))
        else:
            if touring:
                viewport.show((start_s + end_s - viewport.page_s) / 2)
            viewport.reveal(start_s, end_s)
            if viewport is not main:
                viewports.point_at(end_s)  # where an arousal would be

    def step(self, direction: int) -> None:
        """Along the tour, round and round. After a look elsewhere, first back to where it was."""
        if not self.listed:
            self.status_message.emit("That was the last proposal.")
            return
        last = self._toured
        self.visit(proposal := self._along_tour(direction), touring=True)
        if last and last.doubtful and not proposal.doubtful and not proposal.disagrees:
            skipped = sum(p.doubtful and not p.disagrees for p in self.listed)
            self.status_message.emit(
                f"The doubtful ones end here{f', with {skipped:,} skipped' if skipped else ''}. "
                "Go on, or accept the rest with Ctrl+Enter."
            )

    def _along_tour(self, direction: int) -> Proposal:
        order, last = sorted(self.listed, key=certainty), self._toured
        if last is None:
            return order[-(direction < 0)]
        index = bisect_left(order, certainty(last), key=certainty)
        if direction < 0:
            index -= 1
        elif last == self.current and last in order:
            index += 1
        return order[index % len(order)]

    def go_on(self) -> None:
        place = self._place if self._in_sight else None
        from_s = place.start_s if place else self._viewport.start_s
        if not (place and self.touring) and (following := self._in_time(from_s)):
            self.visit(following)
        else:
            self.step(1)

    def _in_time(self, from_s: float, but: Proposal | None = None) -> Proposal | None:
        """The next that this workspace is for; after the last, the first."""
        listed = self.listed
        first = bisect_left(listed, from_s, key=lambda p: p.start_s)
        found = self._of_this_workspace([*listed[first:], *listed[:first]])
        return next((p for p in found if p != but), None)

    def after_stage_key(self) -> None:
        """A stage that is given in answer to the tour's proposal leads on, as accepting does."""
        if self._answered:
            self._answered = False
            self.step(1)

    def decide(self, accepted: bool) -> None:
        """Without a current proposal, accepting only goes on."""
        if (proposal := self.current) is not None:
            self.choose(proposal)
            edit = proposal_edits.accept if accepted else proposal_edits.reject
            review = edit(self._document.night, [proposal])
            self._edit(f"{_verb(accepted)} {self._named(proposal)}", review, proposal)
        self.go_on()

    def correct(self, text: str, event: Event) -> None:
        """Score an event in the place of the current proposal."""
        if (proposal := self.current) is not None:
            review = proposal_edits.correct(self._document.night, proposal, event)
            self._edit(f"{text}, from a proposal", review, proposal)

    def decide_page(self, accepted: bool) -> None:
        """Then to the next page that has a proposal."""
        viewport, night = self._viewports.lead, self._document.night
        found = [p for p in self.on_page if not (accepted and p.disagrees)]
        if found:
            review = (
                proposal_edits.accept(night, found, Looked.PAGE)
                if accepted
                else proposal_edits.reject(night, found)
            )
            clock = clock_text(max(viewport.start_s, 0.0), night.start)
            text = f"{_verb(accepted)} {_count(found)} on the page at {clock}"
            self._edit(text, review, found[0])
            self.decided.emit()
        if left := self.on_page:
            self.visit(left[0])
            self.status_message.emit("Disagreements are accepted one by one.")
            return
        later = [s for p in self._paged if (s := (p.start_s + p.end_s) / 2) >= viewport.span[1]]
        if later:
            viewport.turn(int((min(later) - viewport.start_s) // viewport.page_s))
        elif self.listed:
            self.status_message.emit("No later page has a proposal here. Space goes to the rest.")

    def decide_all(self, accepted: bool) -> None:
        night = self._document.night
        if found := [p for p in self.listed if not (accepted and p.disagrees)]:
            of_topic = f" ({self.topic.lower()})" if self.topic else ""
            if accepted:
                review = proposal_edits.accept(night, found, Looked.ALL)
            elif self.topic:
                review = proposal_edits.reject(night, found)
            else:
                review = proposal_edits.reject_all(night)
            self._edit(f"{_verb(accepted)} all {_count(found)}{of_topic}", review)
            self.decided.emit()

    @property
    def _in_sight(self) -> bool:
        if (place := self._place) is None:
            return False
        if isinstance(place.item, StageRun):
            start_s, end_s = self._viewport.epochs_span
            return start_s <= (place.start_s + place.end_s) / 2 < end_s
        on_eeg = _workspace_of(place) is Workspace.STAGING
        start_s, end_s = self._viewports.shown[0 if on_eeg else -1].span
        return place.start_s < end_s and place.end_s >= start_s

    def _named(self, proposal: Proposal) -> str:
        clock = clock_text(proposal.start_s, self._document.night.start)
        return f"the proposal “{proposal_name(proposal)}” at {clock}"

    def _edit(self, text: str, review: Review, at: Proposal | None = None) -> None:
        self._document.edit(text, review, at_s=at and (at.start_s + at.end_s) / 2)
        self.status_message.emit(f"{text}.")

    def _reset(self) -> None:
        self._place = self._toured = None
        self._place_is_open = self.touring = self._answered = self._put_down = False
        self.open, self.topic = NONE_OPEN, ""
        self._list()

    def _follow(self) -> None:
        before, self.open = self.open, shown_proposals(self._document)
        if self.open is before:
            return
        place, was_current = self._place, self._place_is_open and self._in_sight
        self._place_is_open = place is not None and place in self.open.between(
            place.start_s - 1, place.start_s + 1
        )
        self._answered = was_current and self.touring and not self._place_is_open
        self._answered &= place is not None and isinstance(place.item, StageRun)
        if len(self.open) == len(before) + 1:  # Undo leads back to the proposal
            pairs = zip(self.open, (*before, None), strict=True)
            self._place = next(now for now, then in pairs if now != then)
            self._place_is_open, self._put_down = True, False
            self._toured = self._place if self.touring else self._toured
        elif len(self.open) > len(before):
            self._toured = None
        self._list()

    def _list(self) -> None:
        self._of_topic = None
        if self.topic and self.topic not in map(topic_of, self.open):
            self.topic = ""
        self.listed_changed.emit()
        self.changed.emit()

    def _follow_page(self) -> None:
        if self.open:
            self.changed.emit()


def _workspace_of(proposal: Proposal) -> Workspace:
    event = event_of(proposal)
    return (
        Workspace.BREATHING if event and event.kind is not EventKind.AROUSAL else Workspace.STAGING
    )


def _verb(accepted: bool) -> str:
    return "Accept" if accepted else "Reject"


def _count(proposals: Sequence[Proposal]) -> str:
    return f"{len(proposals):,} proposal{'s' if len(proposals) > 1 else ''}"
