"""Drawing a composed figure, and writing it with its numbers and its caption."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import Cancelled, PulsewakeError
from ..figures.export import Plot, figure_files, save_plot
from ..figures.fonts import font_families
from ..figures.frame import sentence
from ..figures.slot import GroupLook
from ..figures.style import FigureStyle, drawing
from ..io.written import note_written
from ..model.progress import Progress, no_progress, progress_between
from ..results.folder import spare_inputs
from .composition import Composition
from .layout import Cell, lay_out
from .piece import Box
from .sources import Sources


@dataclass(frozen=True, eq=False)
class Composed:
    """What is said of panels goes by their index in the composition."""

    plot: Plot
    style: FigureStyle
    boxes: Mapping[int, Box]
    """As shares of the figure, from its top left."""
    numeric: Mapping[int, str]
    """The axes that take limits: `x`, `y` or both."""
    groups: Sequence[GroupLook]
    errors: Mapping[int, str]
    notices: Sequence[str]
    inputs: Sequence[Path]

    def has_numbers_of(self, other: "Composed") -> bool:
        def text(plot: Plot) -> dict[str, list[str]]:
            return {name: list(map(str, column)) for name, column in plot.numbers.items()}

        return text(self.plot) == text(other.plot)


def compose(
    composition: Composition,
    sources: Sources,
    progress: Progress = no_progress,
    *,
    draft: bool = False,
) -> Composed:
    """In a `draft`, a panel that cannot be drawn says why, in its place."""
    if not composition.panels:
        raise PulsewakeError("The figure has no panel yet. Add one.")
    if composition.font not in ("", *font_families()):
        lacking = f"The font {composition.font!r} is not installed"
        if not draft:
            raise PulsewakeError(f"{lacking}. Install it, or choose another in the composer.")
        drawn = compose(replace(composition, font=""), sources, progress, draft=True)
        return replace(drawn, notices=[f"{lacking}. Choose another.", *drawn.notices])
    cells, titles, count = dict[int, Cell](), dict[int, str](), len(composition.panels) + 1
    notices, inputs = list(_mixed_choices(composition)), list[Path]()
    for done, at in enumerate(composition.order):
        panel = composition.panels[at]
        step = progress_between(progress, done / count, (done + 1) / count)
        cell = cells[at] = Cell(panel, composition.letter(at), None)
        try:
            step(0.0)
            figure, plots = sources.figure(panel, step), sources.plots(panel.source)
        except Cancelled:
            raise
        except PulsewakeError as error:
            cell.error = error
        else:
            cell.draw, titles[at] = figure.draw, figure.title
            notices += [f"{panel.source.path.name}: {notice}" for notice in plots.notices]
            inputs += plots.inputs
        _refuse(cell, draft)
    with drawing(composition.style):
        page = lay_out(composition, cells)
    for cell in cells.values():
        _refuse(cell, draft)
    pieces = {at: cell.piece for at, cell in cells.items() if cell.piece}
    looks = {name: look for piece in pieces.values() for name, look in piece.slot.groups.items()}
    numbers = {name: column for cell in cells.values() for name, column in _numbers(cell).items()}
    size = (page.width, page.height) * 2
    return Composed(
        Plot(page.figure, numbers, "\n".join(_caption(cells[at], titles[at]) for at in pieces)),
        composition.style,
        {at: Box(*(v / s for v, s in zip(c.outer, size, strict=True))) for at, c in cells.items()},
        {at: piece.numeric for at, piece in pieces.items()},
        list(looks.values()),
        {at: str(cell.error) for at, cell in cells.items() if cell.error},
        list(dict.fromkeys(notices)),
        inputs,
    )


def _mixed_choices(composition: Composition) -> Iterator[str]:
    """A panel keeps the choices that its study had when it was added."""
    first: dict[tuple[str, Path], int] = {}
    for at in composition.order:
        source = composition.panels[at].source
        other = first.setdefault((source.kind, source.path), at)
        if source != composition.panels[other].source:
            letters = f"{composition.letter(other)} and {composition.letter(at)}"
            yield f"{source.path.name}: Panels {letters} rest on different choices."


def save_composed(composed: Composed, path: Path) -> None:
    """With its numbers and its caption, and never in the place of what it is drawn from."""
    spare_inputs(figure_files(path), composed.inputs)
    for file in save_plot(composed.plot, path, composed.style):
        note_written(file)


def _refuse(cell: Cell, draft: bool) -> None:
    if cell.error and not draft:
        raise PulsewakeError(f"Panel {cell.letter}: {cell.error}") from cell.error


def _numbers(cell: Cell) -> dict[str, Sequence[object]]:
    if cell.piece is None:
        return {}
    numbers = dict(cell.piece.plot.numbers)
    if cell.piece.slot.synthetic:
        numbers.setdefault("synthetic", [True] * max(map(len, numbers.values()), default=1))
    return {f"{cell.letter}: {name}": column for name, column in numbers.items()}


def _caption(cell: Cell, title: str) -> str:
    assert cell.piece is not None
    slot = cell.piece.slot
    what, _, where = title.partition(", ")
    title = what if any(where in words for words in slot.words) else title
    first_words = " ".join(slot.words).replace(",", " ").split()[:1]
    if first_words == title.split()[:1]:  # its own words begin alike
        title = slot.title
    parts = [title, *slot.words, "Values beyond the axes' limits are not shown" * cell.piece.cut]
    parts += ["Synthetic data" * slot.synthetic, slot.caution]
    sentences = map(sentence, filter(None, parts))
    return f"({cell.letter}) {' '.join(dict.fromkeys(sentences))}"
