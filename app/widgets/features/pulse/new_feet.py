"""Placing the kept segments' feet anew, after the rule or the filter has changed."""

from ....core.analysis.new_feet import review_with_new_feet
from ....core.model.review import Segment
from ...shell.window import Window

_TOPIC = "new_feet"


class _Offer:
    def __init__(self, window: Window) -> None:
        self._window, self._document = window, window.document
        self._offered: tuple[list[Segment], str] | None = None

    def follow(self) -> None:
        """Once dismissed, it returns only if the segments or the rule change."""
        analysis, rule = self._document.analysis, self._document.night.settings.foot_rule
        others = [s for s in analysis.kept if s.foot_rule != rule] if analysis else []
        if not others:
            self._window.banner.dismiss(_TOPIC)
        elif (others, rule) != self._offered:
            which = (
                "A kept segment has" if len(others) == 1 else f"{len(others)} kept segments have"
            )
            text = f"{which} feet by another rule than that of the settings ({rule})."
            self._window.banner.show_message(_TOPIC, text, [("Place them anew", self.place)])
        if analysis:
            self._offered = (others, rule)

    def forget(self) -> None:
        self._offered = None

    def place(self) -> None:
        if (analysis := self._document.analysis) is None:
            return
        review, stuck = review_with_new_feet(analysis)
        rule, moved = review.settings.foot_rule, review != self._document.review
        self._document.edit(f"Place the kept segments' feet anew by the {rule} rule", review)
        if stuck:
            text = f"{stuck} left unchanged, as a gap or an end of the recording hides a new foot."
        else:
            text = "The same beats have new feet." if moved else "The feet follow the settings."
        self._window.show_status(text)


def install(window: Window) -> None:
    document, offer = window.document, _Offer(window)
    window.commands.add(
        "new_feet",
        ("Analyse", 30),
        "Place the kept segments' feet anew",
        offer.place,
        enabled=lambda: document.analysis is not None and bool(document.analysis.kept),
    )
    document.opened.connect(offer.forget)
    document.settled.connect(lambda: offer.follow())  # the lambda keeps the offer alive
