"""Proposals, and the origins of what is scored, in words."""

from collections.abc import Iterable

from ..model.clock import clock_text
from ..model.origins import parse_origin
from ..model.proposals import Proposals
from ..model.scoring import RESPIRATORY, Event, EventKind, Stage, StageRun
from .event_list import event_name, length_text
from .night import Night
from .proposals import DOUBTFUL, Proposal, open_proposals

_TOPICS = {
    **dict.fromkeys(RESPIRATORY, "Breathing"),
    EventKind.DESATURATION: "Desaturations",
    EventKind.AROUSAL: "Arousals",
    EventKind.LIMB_MOVEMENT: "Limb movements",
    EventKind.ARTEFACT: "Artefacts",
}
TOPICS = ("Stages", *dict.fromkeys(_TOPICS.values()), "Others")


def outcome_text(night: Night) -> str:
    """For the window, when the scorers have run."""
    if open_proposals(night):
        return "Pre-scored. Space goes to the least certain proposal."
    if night.review.edits.rejected_stages or night.review.edits.rejected_events:
        return "Nothing new is proposed. What was rejected stays so, until you restore the scoring."
    return "The scorers have nothing to add to the scoring."


def refusals_text(runs: Iterable[Proposals]) -> str:
    """Why scorers did not run, for the window. Those that lack a channel share a sentence."""
    told = [(run.scorer, notice) for run in runs if not run.ran for notice in run.notices]
    texts = [notice for _, notice in told if notice.code != "scorer_lacks_channel"]
    if lacking := [name for name, notice in told if notice.code == "scorer_lacks_channel"]:
        return " ".join(
            [
                f"Not pre-scored, for lack of a channel: {', '.join(lacking)}.",
                "If the night has one, give it its role in the Channels panel.",
                *texts,
            ]
        )
    return " ".join(texts)


def event_of(proposal: Proposal) -> Event | None:
    """The event that is proposed or disputed; None for a stage."""
    said = proposal.item or proposal.scored
    return said if isinstance(said, Event) else None


def topic_of(proposal: Proposal) -> str:
    said = proposal.item or proposal.scored
    return event_topic(said) if type(said) is Event else "Stages"


def event_topic(event: Event) -> str:
    return _TOPICS.get(event.kind, "Others")


def proposal_name(proposal: Proposal) -> str:
    """Such as "N2", "hypopnea", "N1, not W" or "no hypopnea"."""
    item, scored = proposal.item, proposal.scored
    old = event_name(scored) if isinstance(scored, Event) else scored
    if item is None:
        return f"no {old}"
    new = str(item.stage) if isinstance(item, StageRun) else event_name(item)
    return f"{new}, not {old}" if old else new


def confidence_text(proposal: Proposal) -> str:
    """A doubtful one is never rounded up to a sure one. A scorer's silence has none."""
    shown = min(proposal.confidence, DOUBTFUL - 0.01) if proposal.doubtful else proposal.confidence
    return f"{shown:.0%}" if proposal.item else ""


def headline(proposal: Proposal) -> str:
    """Such as "Hypopnea? 18.0 s, confidence 55%"."""
    name, event, sure = proposal_name(proposal), event_of(proposal), confidence_text(proposal)
    facts = [length_text(event.duration_s) if event else "", sure and f"confidence {sure}"]
    return f"{name[0].upper()}{name[1:]}? {', '.join(filter(None, facts))}"


def origin_words(origin: str) -> str:
    scorer, looked = parse_origin(origin)
    return f"Proposed by the scorer “{scorer}”, {looked.words}"


def stage_origin(night: Night, time_s: float) -> str:
    """Such as "N2. Imported." Empty where there is no stage."""
    for runs, usual in (
        (night.review.edits.stages, "Scored in this review"),
        (night.scoring.stages, "Imported"),
    ):
        if run := next((run for run in runs if run.start_s <= time_s < run.end_s), None):
            words = origin_words(run.origin) if run.origin else usual
            return "" if run.stage is Stage.UNSCORED else f"{run.stage}. {words}."
    return ""


def describe_proposal(proposal: Proposal, night: Night) -> str:
    lines = (
        headline(proposal),
        proposal.evidence,
        "This disagrees with the scoring." if proposal.disagrees else "",
        f"{clock_text(proposal.start_s, night.start)}, "
        f"proposed by the scorer “{proposal.scorer}” {proposal.version}",
    )
    return "\n".join(filter(None, lines))
