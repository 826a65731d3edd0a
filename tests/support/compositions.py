"""Every kind of edit that the figure composer makes."""

from dataclasses import replace

from pulsewake.core.composer.composition import LEGENDS, LETTERS, PanelSpec, Source
from pulsewake.core.figures.slot import MARKERS
from pulsewake.core.model.settings import Settings
from pulsewake.core.results.batch import NightOptions
from pulsewake.core.study.cohort.question import Question

_MOST_PANELS = 6


def _pick(items, number):
    return list(items)[number % len(items)]


def _source(folder, number, text):
    options = NightOptions(
        scoring=(folder.parent / "é 中.xml",),
        review=folder / "second" / "a.review.json",
        ppg=text,
        offset_s=0.0,
        settings=Settings(fit_method="steady"),
    )
    sources = (
        Source(kind="night", path=folder / "a.edf"),
        Source(kind="night", path=folder / "nights" / "b.edf", options=options),
        Source(kind="cohort", path=folder / "study.csv", question=Question(outcomes=(text,))),
    )
    return _pick(sources, number)


def _change(figure, number, **changes):
    return figure.changed(number % len(figure.panels), **changes)


FIGURE_EDITS = {
    "add": lambda f, n, text, source: f.added(
        PanelSpec(plot="fit", source=source, columns=1 + n % 3)
    ),
    "remove": lambda f, n, *_: f.removed(n % len(f.panels)),
    "swap": lambda f, n, *_: f.swapped(0, n % len(f.panels)),
    "move": lambda f, n, *_: _change(f, n, row=1 + n % 3, column=1 + n % 4),
    "span": lambda f, n, *_: _change(f, n, rows=1 + n % 2, columns=1 + n % 5),
    "source": lambda f, n, text, source: _change(f, n, source=source, plot="traces"),
    "words": lambda f, n, text, _: _change(f, n, title=text, channel=(text, "ECG"), stage=text),
    "montage": lambda f, n, text, _: _change(f, n, montage=f"Mine {n}", without=(text,)),
    "axes": lambda f, n, *_: _change(f, n, x_limits=(0.0, None), y_limits=(-n / 7, n * 1e-9)),
    "room": lambda f, n, *_: _change(f, n, legend=_pick(LEGENDS, n), height_mm=15.0 + n),
    "columns": lambda f, n, *_: f.with_columns(1 + n % 4),
    "look": lambda f, n, text, _: f.with_look(
        text[:1], colour=f"#{n:06x}", marker=_pick(MARKERS, n)
    ),
    "style": lambda f, n, text, _: replace(
        f, font=text, width_mm=85.0 + n, letters=_pick(LETTERS, n), greyscale=n % 2 == 0
    ),
}


def edited(figure, folder, name, number, text):
    """An empty figure gets a panel and a full one loses one, whichever edit is named."""
    if not figure.panels or len(figure.panels) > _MOST_PANELS:
        name = "remove" if figure.panels else "add"
    return FIGURE_EDITS[name](figure, number, text, _source(folder, number, text))
